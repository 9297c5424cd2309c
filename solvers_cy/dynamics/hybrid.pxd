from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.equations cimport Equations
from solvers_cy.dynamics.events cimport Event, Events
from solvers_cy.dynamics.integrator cimport Transitions
from solvers_cy.dynamics.interfaces cimport Observer, Step, System
from solvers_cy.dynamics.sensitivity_jumps cimport SensitivityJumps
from solvers_cy.dynamics.switched cimport Mode
from solvers_cy.dynamics.switching cimport Switching


cdef class Segment:
    # From `start` on a run was in this mode. On entering it, each sensitivity fell by
    # direction * (normal . its change of z), for each pair (direction, normal) in turn.
    cdef double start
    cdef Mode mode
    cdef list corrections


cdef class Hybrid(Transitions):
    # Each of its four parts may be None.
    cdef readonly Switching switching
    cdef readonly Events events
    cdef AlgebraicStates algebraic
    cdef SensitivityJumps jumps
    cdef System system
    cdef Equations equations
    cdef list segments  # of the last run, for the adjoint method; None if it needs none
    cdef Workspace memory
    cdef double* slope  # before the transition
    cdef double* old_slope  # the same, with the residuals of algebraic states
    cdef double* normal
    cdef double* values
    cdef double repaired_time
    cdef double last_firing  # the time of the last conditional event
    cdef double speed  # of the crossed margin; NaN if its time does not depend on the variables

    cdef int cross(self, Step* step, Observer observer) except -1
    cdef int fire_timed(self, Step* step, Observer observer) except -1
    cdef int keep_slope(self, const Step* step) except -1
    cdef int fire(self, Event event, Step* step, Observer observer) except -1
    cdef int settle(self, Step* step, bint may_fire) except -1
    cdef int fire_pending(self, Step* step, Observer observer) except -1
    cdef int resume(self, Step* step, bint has_jumped) except -1
    cdef bint has_slope_jumped(self, const Step* step) noexcept
    cdef int check_on_surface(self, const Step* step) except -1
    cdef double* load(self, const Step* step) noexcept
