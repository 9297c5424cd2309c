from solvers_cy.constrained.curvature cimport Curvature
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.judge cimport Judge, Limits
from solvers_cy.constrained.subproblem cimport Goal, Subproblem
from solvers_cy.core.gate cimport Model


cdef class Method:
    # What the methods that solve a program in each iteration share. All return an Ending.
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

    cdef int iterate_from_start(self) except -1
    cdef bint renew_units(self) noexcept
    cdef bint tolerates(self) noexcept  # whether restoration may end at this point

    cdef int estimate_multipliers(self) except -1
    cdef int find_step(self) except -1  # an Answer
    cdef int test(self) except -1
    cdef int restore(self, bint to_the_end) except -1
    cdef const double* downhill(self) noexcept
    cdef double worthwhile(self) noexcept
    cdef int reduce_violation(self, Goal goal, bint to_the_end) except -1
    cdef int find_restoring_step(self, double violation, bint curved) except -1
    cdef double distance(self, const double* values) noexcept
    cdef int confirm(self, int ending) except -1
    cdef int conclude_stall(self) except -1
    cdef bint can_afford_hessian(self) noexcept
    cdef int solve_with_hessian(self, double radius) except -1
    cdef int escape(self) except -1
    cdef int leave_flat(self) except -1
    cdef int pass_degeneracy(self) except -1
    cdef int try_escape(self, double needed, bint tightly) except -1
    cdef int assess(self) except -1
    cdef bint is_small_correction(self, double length, double share) noexcept
    cdef double weighted_excess(self, const double* values) noexcept
    cdef int tell_trial(self, str label, double length, bint accepted) except -1
    cdef int tell_active_set(self) except -1
