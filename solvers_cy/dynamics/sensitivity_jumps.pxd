from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.equations cimport Equations, Sensitivities
from solvers_cy.dynamics.events cimport Event, Events


cdef class SensitivityJumps:
    # Carries sensitivities across a transition whose time depends on the variables. In between,
    # they are total derivatives: those of the state at that moving time. `y` is all unknowns.
    cdef Equations equations
    cdef Sensitivities sensitivities
    cdef Entries entries
    cdef Workspace memory
    cdef double* delays  # the time's derivative by each variable
    cdef double* change  # of z, for one variable
    cdef bint is_delayed  # not all delays are 0

    cdef double* change_of(self, const double* y, Py_ssize_t j) noexcept
    # The time is where a margin with this normal reaches 0, falling at this speed.
    cdef void delay_by_surface(self, const double* y, const double* normal, double speed) noexcept
    cdef int delay_by_schedule(self, Events events, Event event) except -1
    cdef void shift(self, double* y, double sign, const double* slope) noexcept
    cdef int apply_jump(self, double* y, Event event) except -1  # whose function has kept z
    cdef void make_consistent(self, double* y, AlgebraicStates algebraic) noexcept
    cdef void project(self, double* y, const double* normal, const double* direction) noexcept
