from solvers_cy.common.gate cimport Model
from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.stopping cimport StoppingRule, Limits
from solvers_cy.constrained.subproblem cimport Subproblem


cdef class Method:
    # What the methods that solve a program in each iteration share.
    cdef Model model
    cdef readonly Iterate iterate
    cdef Limits limits
    cdef StoppingRule stopping
    cdef Subproblem subproblem
    cdef HessianModel curvature
    cdef double radius  # of the box that holds a step, in sizes
    cdef double* taken  # the step to the last trial
    cdef double* hessian  # the true one, for restoration
    cdef double* target
    cdef int n_rejections

    # These give a Stop.
    cdef int prepare(self) except -1
    cdef int make_step(self) except -1
    cdef int stall(self) except -1  # with the best multipliers that a short step gives
    cdef int after_stall(self) except -1  # which the test has rejected
    cdef int proceed(self, int stop) except -1

    cdef bint renew_units(self) noexcept
    cdef bint tolerates(self) noexcept  # whether restoration may end at this point

    cdef int estimate_multipliers(self) except -1
    cdef int find_step(self) except -1  # an Answer
    cdef int test(self) except -1  # a Stop
    cdef void count_active_set(self) noexcept
    cdef bint assess(self) noexcept
    cdef bint can_afford_hessian(self) noexcept
    cdef int tell_trial(self, str label, double length, bint accepted) except -1
    cdef int tell_active_set(self) except -1
