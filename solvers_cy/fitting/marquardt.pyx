"""A Levenberg-Marquardt method with bounds and variable projection, made for many short runs."""

cimport cython
from libc.math cimport INFINITY, exp, fabs, sqrt
from libc.string cimport memset

from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport copy
from solvers_cy.fitting.factor cimport BlockFactor
from solvers_cy.fitting.residuals cimport Residuals

import numpy as np

cdef enum:
    PACE_STEPS = 6  # over which the pace of a descent is measured

# Of a column's norm. It only keeps a step finite where columns are dependent.
cdef const double RIDGE = 1e-13
cdef const double LEAST_DAMPING = 1e-26  # its square
cdef const double MOST_DAMPING = 1e20  # beyond it, no step is longer than a rounding error
cdef const double LEAST_RATIO = 1e-4  # of the actual to the predicted decrease
cdef const double GOOD_RATIO = 0.1  # the most by which a good step lowers the damping
# A column's scale may fall by this factor in a step, so a parameter that fades does not run away.
cdef const double SCALE_MEMORY = 0.5
# Of the way to a bound, for the first step that would cross it. On the bound itself a parameter may
# have no effect, and could then never leave.
cdef const double FIRST_APPROACH = 0.9
cdef const double LONGEST_LOG_STEP = 3  # the linear model says little of a larger factor


@cython.final
cdef class Step:
    """A linear least-squares problem in the unknowns of some `Residuals`, and its solution."""

    cdef Workspace memory
    cdef BlockFactor work
    cdef Py_ssize_t n
    cdef const int* unknowns
    cdef double* step
    cdef double* norms
    cdef double* slopes
    cdef double* damping
    cdef char* is_held
    cdef char* is_linear
    cdef char* may_land  # on a bound
    cdef char* crosses
    cdef char* is_logarithmic

    def __init__(self, Residuals residuals):
        self.memory, self.work = Workspace(), factor_for(residuals)
        self.n = n = self.work.n
        self.unknowns = integers_of(residuals.unknowns, n)
        self.step, self.norms = self.memory.doubles(n), self.memory.doubles(n)
        self.slopes, self.damping = self.memory.doubles(n), self.memory.doubles(n)
        self.is_held = <char*>self.memory.take(n, 1)
        self.is_linear = <char*>self.memory.take(n, 1)
        self.may_land = <char*>self.memory.take(n, 1)
        self.crosses = <char*>self.memory.take(n, 1)
        self.is_logarithmic = <char*>self.memory.take(n, 1)
        memset(self.may_land, True, n)

    cdef void solve(
        self, BlockFactor factor, const double* x, const double* lower, const double* upper
    ) noexcept:
        """An unknown that would cross its bound is held there, and the others are solved again."""
        cdef Py_ssize_t i, j
        cdef bint is_inside = False
        memset(self.crosses, False, self.n)
        while not is_inside:
            factor.solve(self.work, self.damping, self.is_held, self.step)
            is_inside = True
            for i in range(self.n):
                j = self.unknowns[i]
                if not self.is_held[i] and (
                        x[j] + self.step[i] < lower[j] or x[j] + self.step[i] > upper[j]):
                    self.step[i] = (lower[j] if x[j] + self.step[i] < lower[j] else upper[j]) - x[j]
                    self.step[i] *= 1 if self.may_land[i] else FIRST_APPROACH
                    self.is_held[i], self.crosses[i], is_inside = True, True, False

    cdef void move(self, double* x, const double* lower, const double* upper) noexcept:
        cdef Py_ssize_t i, j
        for i in range(self.n):
            j = self.unknowns[i]
            if self.is_logarithmic[i] and x[j] != 0:
                x[j] *= exp(min(max(self.step[i] / x[j], -LONGEST_LOG_STEP), LONGEST_LOG_STEP))
                x[j] = min(max(x[j], lower[j]), upper[j])
            elif self.crosses[i] and self.may_land[i] and self.step[i] != 0:
                x[j] = lower[j] if self.step[i] < 0 else upper[j]  # which a sum might miss
            else:
                x[j] = min(max(x[j] + self.step[i], lower[j]), upper[j])


cdef BlockFactor factor_for(Residuals residuals):
    return BlockFactor(residuals.n_blocks, residuals.n_local, residuals.n_shared)


@cython.final
cdef class Marquardt:
    """`linear`, if given, is the same sum of squares in the unknowns that enter it linearly. They
    must come first among the local and among the shared unknowns of `residuals`. They are solved
    for at each point and are not damped, which gives Kaufman's variable projection.

    `lower` and `upper` may be changed between runs. Equal bounds hold an unknown. `error` is the
    norm of the residuals' error, if that is above rounding. A failure within it ends a run.
    """

    cdef readonly Residuals residuals, linear
    cdef readonly BlockFactor factor  # at the point that `minimize` returned
    cdef readonly object lower, upper
    cdef readonly bint is_converged
    cdef public double error
    cdef public double work_limit  # no step is tried once that of `residuals` has passed it
    cdef BlockFactor trial_factor, linear_factor
    cdef Step full, projection
    cdef const double* low
    cdef const double* high
    cdef double* trial
    cdef double* scales

    def __init__(self, Residuals residuals not None, Residuals linear, lower, upper):
        cdef Py_ssize_t i
        self.residuals, self.linear, self.lower, self.upper = residuals, linear, lower, upper
        self.low, self.high = doubles_of(lower, residuals.n), doubles_of(upper, residuals.n)
        self.factor, self.trial_factor = factor_for(residuals), factor_for(residuals)
        self.full, self.work_limit = Step(residuals), INFINITY
        self.trial = self.full.memory.doubles(residuals.n)
        self.scales = self.full.memory.doubles(self.full.n)
        if linear is not None:
            self.projection, self.linear_factor = Step(linear), factor_for(linear)
            projected = set(linear.unknowns.tolist())
            for i in range(self.full.n):
                self.full.is_linear[i] = self.full.unknowns[i] in projected

    def use_logarithms(self, chosen):
        """These entries of x change by factors, keep their signs, and are damped alike.

        Scaling by the Jacobian's columns would let a rate that hardly matters run off to 0 or to
        infinity in one step (Transtrum and Sethna 2012).
        """
        cdef Py_ssize_t i
        for i in range(self.full.n):
            self.full.is_logarithmic[i] = (
                self.full.unknowns[i] in chosen and not self.full.is_linear[i])

    def screen(self, points):
        """The cost at each row of `points`, whose linear unknowns get their best values."""
        cdef Py_ssize_t k, count = len(points), n = self.residuals.n
        cdef double* x = doubles_of(points, count * n)
        costs = np.empty(count)
        cdef double* out = doubles_of(costs, count)
        for k in range(count):
            out[k] = (self.residuals.sweep(x + k * n, None) if self.linear is None
                      else self.project(x + k * n))
        return costs

    cdef double project(self, double* x) except -1:
        cdef Step solver = self.projection
        cdef Py_ssize_t i, j
        for i in range(solver.n):  # from 0, since the last values may be far too large to cancel
            j = solver.unknowns[i]
            x[j] = min(max(0, self.low[j]), self.high[j])
        if self.linear.sweep(x, self.linear_factor) == INFINITY:
            return INFINITY
        self.linear_factor.column_sums(solver.is_linear, solver.norms, solver.slopes)
        for i in range(solver.n):
            j = solver.unknowns[i]
            solver.damping[i], solver.step[i] = RIDGE * solver.norms[i], 0
            solver.is_held[i] = self.low[j] == self.high[j]
        solver.solve(self.linear_factor, x, self.low, self.high)
        solver.move(x, self.low, self.high)
        for i in range(solver.n):
            if not -INFINITY < solver.step[i] < INFINITY:
                return INFINITY
        return solver.work.remainder()

    def minimize(self, point, double tolerance, long max_iterations, double damping=1e-2,
                 double goal=INFINITY):
        """Moves `point` downhill until a step could gain less than `tolerance` times the cost.

        It gives up if, at its pace, it would not reach `goal` in the iterations that it has left.
        Returns the cost, which is infinite if the model is undefined at the start.
        """
        cdef double* x = doubles_of(point, self.residuals.n)
        cdef double cost, predicted, ratio, trial_cost, growth = 2
        cdef Py_ssize_t i
        cdef bint has_failed = False
        self.is_converged = False
        if self.linear is not None and self.project(x) == INFINITY:
            return INFINITY
        cost = self.residuals.sweep(x, self.factor)
        if cost == INFINITY:
            return cost
        for i in range(self.full.n):
            self.scales[i] = self.full.crosses[i] = 0
        self.rescale()
        cdef double earlier_cost = cost
        for i in range(1, max_iterations + 1):
            if self.residuals.work > self.work_limit:
                break
            if i % PACE_STEPS == 0:
                if cost * (cost / earlier_cost) ** ((max_iterations - i) // PACE_STEPS) > goal:
                    break
                earlier_cost = cost
            predicted = self.propose(x, cost, damping)
            # A small gain may be the damping's fault, until a longer step has failed.
            while 0 <= predicted <= tolerance * cost and damping > LEAST_DAMPING and not has_failed:
                damping = max(damping * 1e-3, LEAST_DAMPING)
                predicted = self.propose(x, cost, damping)
            if 0 <= predicted <= tolerance * cost or damping > MOST_DAMPING:
                self.is_converged = True
                break
            trial_cost = self.try_step(x, cost) if predicted > 0 else INFINITY
            ratio = (cost - trial_cost) / predicted if predicted > 0 else 0
            has_failed = not ratio > LEAST_RATIO
            if has_failed and 0 < predicted <= self.error * (self.error + 2 * sqrt(cost)):
                self.is_converged = True
                break
            if has_failed:
                damping, growth = damping * growth, 2 * growth
                continue
            copy(self.residuals.n, self.trial, x)
            self.factor, self.trial_factor = self.trial_factor, self.factor
            self.residuals.tally.iterations += 1
            self.rescale()
            cost, growth, ratio = trial_cost, 2, 2 * ratio - 1
            damping = max(damping * max(GOOD_RATIO, 1 - ratio * ratio * ratio), LEAST_DAMPING)
        return cost

    cdef void rescale(self) noexcept:
        cdef Step solver = self.full
        cdef Py_ssize_t i
        self.factor.column_sums(solver.is_linear, solver.norms, solver.slopes)
        for i in range(solver.n):
            self.scales[i] = max(SCALE_MEMORY * self.scales[i], solver.norms[i])
            solver.may_land[i] = solver.crosses[i] or solver.is_linear[i]

    cdef double propose(self, const double* x, double cost, double damping) noexcept:
        """The decrease that the step predicts."""
        cdef Step solver = self.full
        cdef Py_ssize_t i, j
        for i in range(solver.n):
            j = solver.unknowns[i]
            solver.step[i] = 0
            solver.damping[i] = (RIDGE * solver.norms[i] if solver.is_linear[i]
                                 else sqrt(damping) * self.scales[i])
            if solver.is_logarithmic[i] and x[j] != 0:
                solver.damping[i] = sqrt(damping * cost) / fabs(x[j])
            solver.is_held[i] = (x[j] <= self.low[j] and solver.slopes[i] <= 0
                                 or x[j] >= self.high[j] and solver.slopes[i] >= 0)
        solver.solve(self.factor, x, self.low, self.high)
        return self.factor.decrease(solver.step)

    cdef double try_step(self, const double* x, double cost) except -1:
        copy(self.residuals.n, x, self.trial)
        self.full.move(self.trial, self.low, self.high)
        if self.linear is not None and not self.project(self.trial) < cost:
            return INFINITY
        return self.residuals.sweep(self.trial, self.trial_factor)
