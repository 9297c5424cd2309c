from solvers_cy.core.memory cimport Workspace
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.interfaces cimport Step, Stepper, System


cdef class StateSizes:
    # Keeps a system's absolute tolerances at the relative tolerance of each state's recent size.
    cdef System system
    cdef AlgebraicStates algebraic  # None if there are none
    cdef public double cap  # no absolute tolerance is larger
    cdef double horizon  # the time until the solution is first needed; 0 for the whole interval
    cdef double start, span, scale  # `scale` is the largest size that any state has had
    cdef long n_steps
    cdef Workspace memory
    cdef double* sizes
    cdef double* peaks  # the same, without fading
    cdef double* initial  # the moduli at the start
    cdef double* ages  # how long a state has been growing from zero; NaN if it is not
    cdef double* noise  # the absolute tolerance that rounding errors in its rate need
    cdef int* n_cuts  # of steps that would have changed its sign; at the limit once it has
    cdef double* work

    cdef int begin(self, const Step* step, double span) except -1  # sets lax tolerances
    cdef void set_tolerances(self) noexcept
    # If so, the step is void, and the next must end at its new t_new.
    cdef int overshoots_zero(self, Step* step, Stepper stepper) except -1
    cdef int advance(self, const Step* step) except -1
    cdef int allow_for_algebraic_rounding(self, const Step* step) except -1
    # These return whether they raised a tolerance. The second is for a step that cannot be shorter.
    cdef int allow_for_rounding(self, const Step* step) except -1
    cdef int allow_for_jump(self, const Step* step) except -1
    cdef bint allow_for_change(self, const Step* step, double time, double most) noexcept
