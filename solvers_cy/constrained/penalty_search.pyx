"""Sequential programming with a line search on an exact penalty function."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.method cimport Method
from solvers_cy.constrained.program cimport SOLVED
from solvers_cy.constrained.restoration cimport restore
from solvers_cy.constrained.stopping cimport Limits
from solvers_cy.constrained.subproblem cimport PENALIZED, Subproblem
from solvers_cy.core.vectors cimport clear, copy, dot
from solvers_cy.dense.line_search cimport LineSearch, Ray
from solvers_cy.optimality.proposal cimport GOING, PENALTY_LIMIT, STALLED


@cython.final
cdef class PenaltySearch(Method):
    """The penalty is on the largest violation if `by_largest`, else on a weighted sum.

    `general` is a line search for any function; if None, the one for penalties is used.
    """

    cdef bint by_largest
    cdef LineSearch general
    cdef int failures
    cdef double decrease_fraction
    cdef long changes_left  # of the penalty
    cdef double* penalties
    cdef double* slopes
    cdef double* modelled

    def __init__(self, Iterate iterate, Limits limits, HessianModel curvature, int solver,
                 bint by_largest, LineSearch general, double decrease_fraction, long most_changes):
        Method.__init__(self, iterate, limits, curvature, solver)
        self.by_largest = by_largest and iterate.m > iterate.n_linear
        self.general = general
        self.decrease_fraction, self.changes_left = decrease_fraction, most_changes
        self.penalties = iterate.memory.doubles(iterate.m)
        self.slopes = iterate.memory.doubles(iterate.model.n_terms + iterate.m)
        self.modelled = iterate.memory.doubles(iterate.n_rows)
        self.radius = 2

    cdef int prepare(self) except -1:
        self.iterate.inspect_hessian(self.hessian)
        self.estimate_multipliers()
        self.curvature.restart()
        if self.by_largest:
            self.subproblem.aim(PENALIZED)
            self.subproblem.penalty = self.iterate.variation or 1
        return GOING

    cdef int make_step(self) except -1:
        cdef Subproblem subproblem = self.subproblem
        cdef int stop
        cdef bint at_edge
        cdef double length, fraction
        if not (self.steer() if self.by_largest else self.find_step() == SOLVED):
            return self.recover()
        stop = self.test()
        if stop != GOING:
            return stop
        if not self.by_largest:
            self.renew_penalties()
        if self.changes_left < 0:
            return PENALTY_LIMIT
        length, at_edge = subproblem.length, subproblem.at_edge
        fraction = self.search()
        if fraction == 0:
            return self.recover()
        # The box only keeps a poor model from proposing absurd steps.
        if fraction < 0.2:
            self.radius = max(min(self.radius, 10 * fraction * length), 0.1 * self.radius, 1e-4)
        elif at_edge or self.radius < 2:
            self.radius *= 2
        self.curvature.update()
        stop = self.stopping.count_step()
        if fraction < 1e-4 and stop == GOING:
            self.failures += 1
            if self.failures % 5 == 0:
                return self.recover()
        return self.recover() if stop == STALLED else stop

    cdef int recover(self) except -1:
        """The subproblem has no solution, or its step does not help."""
        self.stopping.steady_count = 0
        self.failures += 1
        if self.stopping.is_feasible():
            self.failures += 9
            return self.stall()
        cdef int stop = restore(self, False) if self.failures <= 100 else STALLED
        if stop != GOING:
            return stop
        self.radius *= 2
        self.estimate_multipliers()
        return self.start_afresh()

    cdef int after_stall(self) except -1:
        if self.failures > 40 or self.curvature.is_exact or not self.stopping.is_feasible():
            return STALLED
        self.radius = 0.1
        return self.start_afresh()

    cdef int start_afresh(self) except -1:
        clear(self.iterate.m, self.penalties)
        self.model.tally.restarts += 1
        self.curvature.restart()
        return GOING

    cdef int steer(self) except -1:
        """Raise the penalty until the step gains most of the feasibility that it could."""
        cdef Subproblem subproblem = self.subproblem
        cdef double wanted, violation = self.iterate.largest_excess(self.iterate.values)
        cdef double first = subproblem.penalty
        if self.find_step() != SOLVED:
            return False
        if subproblem.violation_left > 1e-12 * subproblem.length:
            if subproblem.project(self.radius) != SOLVED and not self.stopping.is_feasible():
                return False
            for _ in range(12):
                subproblem.penalty *= 5
                if self.find_step() != SOLVED:
                    return False
                if subproblem.violation_left <= max(0.1 * violation, 1e-12 * subproblem.length):
                    break
        wanted = 0
        subproblem.store_multipliers()
        for j in range(self.iterate.n_linear, self.iterate.m):
            wanted += fabs(self.iterate.weights[self.iterate.n_pieces + j]) * self.iterate.units[j]
        if subproblem.penalty > first:
            self.changes_left -= 1
        elif subproblem.penalty > 10 * wanted > 0:  # too large a penalty forces short steps
            subproblem.penalty = max(3 * wanted, 0.3 * subproblem.penalty)
        return True

    cdef void renew_penalties(self) noexcept:
        """Powell's rule, with a margin."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        cdef double needed, least = 1e-6 * self.stopping.scale()
        cdef bint raised = False
        for j in range(iterate.n_linear, iterate.m):
            needed = fabs(iterate.weights[iterate.n_pieces + j])
            raised |= needed > self.penalties[j] > 0
            needed = 1.2 * needed + least / iterate.units[j]
            self.penalties[j] = max(needed, 0.5 * (needed + self.penalties[j]))
        self.changes_left -= raised
        if self.general is not None and iterate.total_excess(iterate.values) > 0 and raised:
            self.general.forget()

    cdef double merit(self, const double* values) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        cdef double total = iterate.objective(values)
        if self.by_largest:
            return total + self.subproblem.penalty * iterate.largest_excess(values)
        for j in range(iterate.n_linear, iterate.m):
            total += self.penalties[j] * iterate.excess(values, j)
        return total

    cdef double search(self) except -1:
        """The fraction of the subproblem's step that was taken; 0 if none would do."""
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef Py_ssize_t row, n = iterate.n
        cdef double here = self.merit(iterate.values), fraction = 1, length = subproblem.length
        cdef double merit, slope, following, room = iterate.f - self.limits.lowest_value
        cdef bint accepted
        copy(n, subproblem.step, self.taken)
        for row in range(iterate.n_rows):
            self.slopes[row] = dot(n, iterate.jacobian + row * n, self.taken)
            self.modelled[row] = iterate.values[row] + self.slopes[row]
        slope = min(self.merit(self.modelled) - here, 0)
        if 0 < 10 * room < -slope and length > 1e-3 and self.stopping.is_feasible():
            fraction = max(10 * room / -slope, 0.1)
        if self.general is not None and slope < -10 * iterate.f_noise:
            self.general.shortest = 1e-14 / length
            accepted = self.general.search(MeritRay(self), here, slope, fraction, 1)
            return self.general.length if accepted and iterate.accept() else 0
        here += iterate.f_noise
        while fraction * length > 1e-14:
            merit = self.merit_at(self.taken, fraction)
            accepted = merit <= here + self.decrease_fraction * fraction * slope
            following = 0.3 * fraction
            if not accepted and merit < INFINITY:
                following = self.least_of_models(fraction)
                if (fraction == 1 and self.suits_correction(slope)
                        and subproblem.correct(self.radius, self.taken, 0.5)):
                    self.tell_trial("line search", length, False)
                    accepted = self.merit_at(subproblem.step, 1) <= here + (
                        self.decrease_fraction * slope)
            accepted = accepted and iterate.accept()
            self.tell_trial("line search", fraction * length, accepted)
            if accepted:
                return fraction
            fraction = following
        return 0

    cdef double merit_at(self, const double* step, double fraction) except? -1:
        cdef Iterate iterate = self.iterate
        if not iterate.try_step(step, fraction):
            return INFINITY
        # A penalty function may be unbounded away from the constraints.
        if iterate.largest_excess(iterate.trial_values) > max(
                2 * iterate.largest_excess(iterate.values), 3):
            return INFINITY
        return self.merit(iterate.trial_values)

    cdef bint suits_correction(self, double slope) noexcept:
        """Whether the Lagrangian fell, so that only the bending of what is active is at fault."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t row
        cdef double change = 0
        if iterate.n_rows == iterate.n_linear + 1:
            return False
        for row in range(iterate.n_rows):
            change += iterate.weights[row] * (iterate.trial_values[row] - iterate.values[row])
        return change < -0.1 * slope

    cdef double least_of_models(self, double fraction) noexcept:
        """The merit function has kinks, but the functions in it do not: interpolate those."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t k, row
        cdef double share, merit, linear, best = 0, least = INFINITY
        for k in range(2, 15):
            share = 0.05 * k
            for row in range(iterate.n_rows):
                linear = fraction * self.slopes[row]
                self.modelled[row] = iterate.values[row] + share * (
                    linear + share * (iterate.trial_values[row] - iterate.values[row] - linear))
            merit = self.merit(self.modelled)
            if merit < least:
                best, least = share, merit
        return best * fraction

    cdef double slope_at_trial(self) except? -1:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t row, n_terms = self.model.n_terms
        cdef double short = 1e-4
        if not self.model.directional(self.taken, self.slopes):
            return NAN
        if not iterate.is_maximum:
            self.slopes[0] = dot(n_terms, self.model.lagrangian_weights(1, NULL), self.slopes)
            for row in range(iterate.m):
                self.slopes[1 + row] = self.slopes[n_terms + row]
        for row in range(iterate.n_rows):  # the slope on the side from which the search comes
            self.modelled[row] = iterate.trial_values[row] - short * self.slopes[row]
        return (self.merit(iterate.trial_values) - self.merit(self.modelled)) / short


cdef class MeritRay(Ray):
    cdef PenaltySearch method

    def __init__(self, PenaltySearch method):
        self.method = method

    cdef double value(self, double length) except? -1:
        return self.method.merit_at(self.method.taken, length)

    cdef double slope(self) except? -1:
        return self.method.slope_at_trial()
