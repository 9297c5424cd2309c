from solvers_cy.core.memory cimport Workspace
from solvers_cy.sparse.barrier cimport Barrier

cdef enum Verdict:  # as solvers.sparse.endings.Verdict
    GO_ON
    OPTIMAL
    SETTLED  # optimal, though rounding hides it from the gradient
    LOW_ENOUGH
    INFEASIBLE
    UNBOUNDED
    STALLED
    UNDEFINED_START
    NO_MINIMUM  # the objective levels off as the point runs away


cdef class Judge:
    # The conditions of optimality at a barrier's point, in ratios that no unit can change.
    cdef Barrier barrier
    cdef double gradient_tolerance, violation_tolerance, step_tolerance, low_enough

    # Set by `examine`, which needs the point to be the model's last evaluated one.
    cdef double objective, violation, optimality  # in the model's units
    cdef bint feasible, stationary, complementary
    cdef double allowed_gap  # how far the scaled objective may be from its least value
    cdef double least_mu
    cdef double dual_error, primal_error  # largest scaled residuals
    cdef double error  # a mean of all squared residuals, to judge progress
    cdef double* dual  # the Lagrangian's gradient

    cdef void examine(self) noexcept
    cdef int report(self) except -1
    cdef int beyond_limits(self) noexcept  # LOW_ENOUGH, UNBOUNDED or GO_ON
    cdef int little_to_gain(self) except -1  # by a Newton step with the factors at hand
    cdef void rescale(self, double factor) noexcept

    cdef Workspace memory
    cdef double* magnitudes  # for each variable, the sum of the moduli that make up `dual`
    cdef double* start
    cdef double first_f, first_size, first_variation, variation, gap
    cdef bint begun
    cdef bint nearly_feasible  # but for what rounding does at a point so far out
    cdef double examine_rows(self) noexcept
