from solvers_cy.constrained.curvature cimport Curvature
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.judge cimport Judge, Limits
from solvers_cy.constrained.subproblem cimport Subproblem
from solvers_cy.core.gate cimport Model


cdef class Method:
    # What the methods that solve a program in each iteration share.
    cdef Model model
    cdef readonly Iterate iterate
    cdef Limits limits
    cdef Judge judge
    cdef Subproblem subproblem
    cdef Curvature curvature
    cdef double radius  # of the box that holds a step, in sizes
    cdef double* taken  # the step to the last trial
    cdef double* hessian  # the true one, for restoration and the last tests
    cdef double* target
    cdef bint suspect  # the true Hessian has not yet confirmed the point
    cdef int escapes

    cdef int iterate_from_start(self) except -1  # an Ending
    cdef bint renew_units(self) noexcept
    cdef bint tolerates(self) noexcept  # whether restoration may end at this point

    cdef int estimate_multipliers(self) except -1
    cdef int find_step(self) except -1  # an Answer
    cdef int test(self) except -1  # an Ending
    cdef bint assess(self) noexcept
    cdef bint can_afford_hessian(self) noexcept
    cdef int tell_trial(self, str label, double length, bint accepted) except -1
    cdef int tell_active_set(self) except -1
