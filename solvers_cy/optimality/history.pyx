"""What the path of a solve tells of its scales, and when a step is negligible beside them."""

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.common.gate cimport POWERS, SQUARES, Model
from solvers_cy.core.memory cimport Workspace, doubles_of
from solvers_cy.core.vectors cimport clear, copy
from solvers_cy.optimality.proposal cimport DIVERGING, DRIFTING, GOING, TARGET, Tolerances
from solvers_cy.optimality.thresholds cimport MINUS_INFINITY, PRECISION, RUNAWAY

# Short steps take long to get far, so a run is also checked for divergence at these intervals.
cdef long DIVERGENCE_INTERVAL = 256, DRIFT_INTERVAL = 1024
cdef const double HORIZON_GROWTH = 1e3  # between checks of a run that has passed RUNAWAY
# Of f: a smaller change over two milestones is a levelling off.
cdef const double LEVEL_SHARE = 0.01
# A single prediction may be small by chance, so it must be far smaller than a lasting one.
cdef const double SINGLE_SHARE = 1e-4
# The Gauss-Newton prediction is more reliable, and one more step would cost a whole Jacobian.
cdef const double FIT_SHARE = 1e-3
# A Hessian from values may take this share of the solve's evaluations, and in any case as many as
# it takes for ten variables. With noise a method's own step says less, and it is twenty.
cdef double HESSIAN_SHARE = 0.2, HESSIAN_VALUES = 65, NOISY_VALUES = 420


@cython.final
cdef class History:
    def __init__(self, Model model, Tolerances tolerances):
        self.model, self.tolerances = model, tolerances
        self.memory = Workspace()
        self.start, self.extent = self.memory.doubles(model.n), self.memory.doubles(model.n)
        self.first_constraints = self.memory.doubles(model.n_constraints)
        self.milestone_x = [self.memory.doubles(model.n), self.memory.doubles(model.n)]

    def begin(self, start):
        """Forget all, for a solve from this point."""
        copy(self.model.n, doubles_of(start, self.model.n), self.start)
        clear(self.model.n, self.extent)
        self.first_f, self.first_size, self.was_feasible = NAN, 1, False
        self.first_violation, self.noise = INFINITY, 0
        self.variation = self.first_variation = self.next_milestone = self.horizon = 0
        self.milestone_f = [INFINITY, INFINITY, INFINITY]
        self.n_steps = self.n_far_steps = self.test_values = 0
        self.first_values = self.model.tally.values
        self.first_iteration = self.model.tally.iterations
        if self.differences is not None:
            self.differences.is_guided = self.differences.defers_check = False

    cdef double extend(self, const double* x) noexcept:
        cdef double largest = 0
        cdef Py_ssize_t i
        for i in range(self.model.n):
            self.extent[i] = max(self.extent[i], fabs(x[i]))
            largest = max(largest, fabs(x[i]))
        return largest

    cdef int record(self, const double* x, double f, double largest, bint feasible) noexcept:
        cdef double target = self.tolerances.target
        cdef bint nonnegative = self.model.objective in (SQUARES, POWERS)
        if self.horizon == 0:
            self.first_f, self.first_variation = f, self.variation
            self.first_violation = self.model.violation()
            copy(self.model.n_constraints, self.model.constraints, self.first_constraints)
            self.first_size = self.next_milestone = max(largest, 1)
            self.horizon = RUNAWAY * self.first_size
        self.n_steps += 1
        self.n_far_steps = self.n_far_steps + 1 if largest > RUNAWAY * self.first_size else 0
        if largest >= self.next_milestone:
            self.milestone_f = [self.milestone_f[1], self.milestone_f[2], f]
            self.milestone_x = [self.milestone_x[1], self.milestone_x[0]]
            copy(self.model.n if self.model.n_constraints else 0, x, self.milestone_x[1])
            self.next_milestone = 10 * largest
        if not feasible:
            return GOING
        self.was_feasible |= largest <= self.first_size / PRECISION
        if MINUS_INFINITY < target >= f and not (f == 0 and nonnegative):  # it may be an underflow
            return TARGET
        if f <= min(target, MINUS_INFINITY) and f < RUNAWAY * -fabs(self.first_f):
            return DIVERGING
        if (self.n_steps % DRIFT_INTERVAL == 0 and largest > 0.1 * self.next_milestone
                and self.levels_off(f)):
            return DRIFTING
        if nonnegative:
            return GOING
        if largest >= self.horizon:
            self.horizon = HORIZON_GROWTH * largest
            return DIVERGING
        if self.n_steps % DIVERGENCE_INTERVAL == 0 and self.milestone_f[1] < INFINITY:
            return DIVERGING
        return GOING

    cdef bint levels_off(self, double f) noexcept:
        """Whether f has hardly changed while the variables grew a hundredfold."""
        return fabs(self.milestone_f[0] - f) <= LEVEL_SHARE * min(fabs(f), self.first_f - f)

    cdef void read_noise(self) noexcept:
        if self.differences is not None and not self.model.n_constraints:
            self.noise = self.differences.noise(self.model.lagrangian_weights(1, NULL))

    cdef bint affords_hessian(self) noexcept:
        cdef double spent = self.model.tally.values - self.first_values - self.test_values
        return self.differences.hessian_cost() <= max(
            HESSIAN_SHARE * spent - self.test_values,
            NOISY_VALUES if self.differences.is_noisy else HESSIAN_VALUES)

    cdef bint is_within(self, const Estimate* estimate, double tolerance, bint floored) noexcept:
        """Whether the step is so small beside each variable: its size if `floored`, else itself."""
        cdef const double* x = estimate.x
        cdef Py_ssize_t i
        tolerance /= estimate.length
        for i in range(self.model.n):
            if not fabs(estimate.step[i]) <= tolerance * (
                    size_of(self, x, estimate.largest, i) if floored else fabs(x[i])):
                return False
        return True

    cdef Criterion criterion(self, const Estimate* estimate) noexcept:
        cdef Tolerances tolerances = self.tolerances
        cdef double decrease = estimate.decrease, gained = self.first_f - estimate.f
        cdef double loosest = max(tolerances.gradient, tolerances.step, PRECISION)
        cdef double negligible = tolerances.decrease * fabs(estimate.f)
        cdef bint settled = decrease <= loosest * fabs(estimate.f)
        # Where f goes to zero no decrease is small beside it, so the whole gain is the measure.
        cdef double small_gain = loosest * loosest * loosest * gained
        if settled or decrease <= small_gain:
            if estimate.optimality <= tolerances.gradient and self.is_within(
                    estimate, tolerances.gradient, True):
                return BY_GRADIENT
            if (settled or decrease <= loosest * small_gain) and self.is_within(
                    estimate, tolerances.step, settled):
                return BY_STEP
        # The absolute limit keeps an enormous first value from excusing one that is still huge.
        if self.is_within(estimate, 2 * DBL_EPSILON,
                          decrease <= min(DBL_EPSILON ** 2 * gained, PRECISION)):
            return BY_STEP
        if decrease <= (negligible if estimate.is_steady else SINGLE_SHARE * negligible):
            return BY_DECREASE
        if self.differences is not None and self.model.objective == SQUARES and (
                decrease <= fabs(estimate.f) * max(FIT_SHARE * tolerances.decrease,
                                                   10 * tolerances.gradient ** 2)):
            return BY_DECREASE
        if decrease <= max(self.vanishing_decrease(estimate.f, estimate.optimality), self.noise):
            return BY_DECREASE
        return NO_CRITERION

    cdef double vanishing_decrease(self, double f, double optimality) noexcept:
        """One that counts as none even where f goes to a zero too flat for Newton's step."""
        # The absolute limit keeps an enormous first value from excusing a plateau.
        if not optimality <= PRECISION:
            return 0
        return min(PRECISION ** 6 * (self.first_f - f), PRECISION ** 4)
