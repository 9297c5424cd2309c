"""What sequential programming methods share: restoration of feasibility, and the last tests."""

from libc.math cimport INFINITY, fabs

from solvers_cy.constrained.curvature cimport Curvature
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.judge cimport (
    GOING,
    GRADIENT_SMALL,
    INFEASIBLE,
    STALLED,
    STEP_SMALL,
    VALUE_STEADY,
    Judge,
    Limits,
)
from solvers_cy.constrained.program cimport NULL_SPACE, SOLVED
from solvers_cy.constrained.subproblem cimport FEASIBILITY, OPTIMUM, SQUARES, Goal, Subproblem
from solvers_cy.core.gate cimport ACTIVE_SET, DIRECTION, STEP
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport clear, copy, max_norm

import numpy as np

cdef int MOST_ESCAPES = 30


cdef class Method:
    """`iterate` has been started. `solver` is a Solver."""

    def __init__(self, Iterate iterate, Limits limits, Curvature curvature, int solver):
        self.model = iterate.model
        self.iterate, self.limits, self.curvature = iterate, limits, curvature
        self.judge = Judge(iterate, limits)
        self.subproblem = Subproblem(iterate, solver, limits.max_step)
        self.radius = 1
        self.taken = iterate.memory.doubles(iterate.n)
        self.target = iterate.memory.doubles(iterate.n)
        self.hessian = iterate.memory.doubles(iterate.n * iterate.n)

    def run(self):
        ending = self.iterate_from_start()
        self.iterate.report()
        return ending

    def find_least_violation(self):
        """Go on to where the largest violation, in the user's units, is least."""
        cdef Py_ssize_t j
        cdef Iterate iterate = self.iterate
        iterate.n_linear = 0
        for j in range(iterate.m):
            iterate.units[j] = iterate.violation or 1
        self.radius = 1
        ending = self.restore(True)
        iterate.report()
        return ending

    cdef int iterate_from_start(self) except -1:
        raise NotImplementedError

    cdef bint renew_units(self) noexcept:
        return self.iterate.renew_units(False)

    cdef bint tolerates(self) noexcept:
        return True

    cdef int estimate_multipliers(self) except -1:
        """Those of a short step of steepest descent, for the first Hessian."""
        cdef Subproblem subproblem = self.subproblem
        cdef Iterate iterate = self.iterate
        iterate.use_largest_piece()
        if iterate.n_rows == iterate.n_linear + 1 or not self.curvature.is_exact:
            return 0
        subproblem.curvature = NULL
        subproblem.damping = 1e-1 * iterate.variation or 1
        if subproblem.solve(1e2) == SOLVED:
            subproblem.store_multipliers()
        subproblem.damping = 0
        return 0

    cdef int find_step(self) except -1:
        cdef Subproblem subproblem = self.subproblem
        cdef int answer
        subproblem.curvature = self.curvature.matrix
        subproblem.lenient = False
        answer = subproblem.solve(self.radius)
        if answer != SOLVED and self.judge.is_feasible():
            subproblem.lenient = True
            answer = subproblem.solve(self.radius)
        return answer

    cdef int test(self) except -1:
        """Take the subproblem's multipliers, report the point, and judge it."""
        cdef Subproblem subproblem = self.subproblem
        cdef bint fresh = not self.iterate.reported
        cdef int ending
        self.assess()
        self.iterate.report()
        if fresh and self.model.topics:
            self.tell_active_set()
        self.suspect = (subproblem.at_edge or subproblem.program.bent
                        or not self.curvature.is_exact or subproblem.method.solver != NULL_SPACE)
        ending = self.judge.verdict(
            subproblem.step, subproblem.decrease, not subproblem.at_edge or self.radius >= 1e-3,
            self.curvature.matrix if self.curvature.is_exact else NULL)
        if ending == GOING:
            subproblem.store_multipliers()
        return ending

    cdef int assess(self) except -1:
        """Where multipliers grow without bound, the subproblem's never fit the gradient."""
        cdef double error
        self.subproblem.store_multipliers()
        error = self.judge.measure()
        if error > self.limits.gradient_tolerance and self.subproblem.length < 1e-2:
            self.subproblem.store_first_order_multipliers()
            if self.judge.measure() > error:
                self.subproblem.store_multipliers()
                self.judge.measure()
        return 0

    cdef int restore(self, bint to_the_end) except -1:
        """Reduce the violation, until the method can go on or no more can be gained.

        The sum of squares is the easier to descend; the largest violation gives the verdict.
        """
        cdef Goal goal = self.subproblem.goal
        cdef int ending = STALLED
        if not to_the_end:
            ending = self.reduce_violation(SQUARES, False)
        if ending != GOING:
            ending = self.reduce_violation(FEASIBILITY, to_the_end)
        self.subproblem.aim(goal)
        return ending

    cdef double distance(self, const double* values) noexcept:
        if self.subproblem.goal == SQUARES:
            return self.iterate.excess_norm(values)
        return self.iterate.largest_excess(values)

    cdef int reduce_violation(self, Goal goal, bint to_the_end) except -1:
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef int steps = 0, slow = 0
        cdef bint consistent, curved = False, rejected = False, accepted
        cdef double violation, predicted, achieved, length, milestone = INFINITY
        subproblem.aim(goal)
        subproblem.curvature = NULL
        self.radius = max(self.radius, 1e-3)
        while True:
            violation = self.distance(iterate.values)
            if ((steps or to_the_end) and self.judge.is_feasible()) or violation == 0:
                return GOING if steps or to_the_end else STALLED
            consistent = subproblem.project(self.radius) == SOLVED
            if consistent and steps and not rejected and not to_the_end and self.tolerates():
                return GOING
            predicted = violation
            if not consistent:
                if self.find_restoring_step(violation, curved) != SOLVED:
                    return STALLED
                predicted = subproblem.decrease
                if (0 < predicted <= 1e-9 * violation and subproblem.at_edge and not rejected
                        and self.radius < 1e15):
                    self.radius *= 100  # too short a step for its effect to be seen
                    continue
            length = subproblem.length
            iterate.optimality = max(predicted, 0) / violation
            if (predicted <= (1e-6 if goal == SQUARES else 1e-10) * violation or length < 1e-14
                    or slow >= (10 if goal == SQUARES else 30)):
                self.judge.measure_residual()
                if not consistent and self.judge.error(violation, NULL) <= 1e-2:
                    return INFEASIBLE
                return STALLED
            copy(iterate.n, subproblem.step, self.taken)
            achieved = -INFINITY
            if iterate.try_step(self.taken, 1):
                achieved = violation - self.distance(iterate.trial_values)
                if achieved < 0.25 * predicted and not consistent and (
                        subproblem.correct(self.radius, self.taken) == SOLVED
                        and subproblem.violation_left < violation - 0.5 * predicted
                        and self.is_small_correction(length, 1)
                        and iterate.try_step(subproblem.step, 1)):
                    achieved = violation - self.distance(iterate.trial_values)
            accepted = achieved >= 1e-2 * predicted and iterate.accept()
            self.tell_trial("restoration", length, accepted)
            rejected = not accepted
            if achieved < 0.5 * predicted:
                curved |= steps > 2 or self.model.function.exact_hessians
            if rejected:
                self.radius = 0.3 * length
                continue
            if achieved > 0.5 * predicted:
                self.radius = max(self.radius, (3 if achieved > 0.9 * predicted else 2) * length)
            steps += 1
            slow += 1
            if violation - achieved < 0.98 * milestone:
                milestone, slow = violation - achieved, 0
            subproblem.curvature = NULL
            if not to_the_end and self.renew_units():
                milestone = INFINITY

    cdef int find_restoring_step(self, double violation, bint curved) except -1:
        """The constraints' curvature is taken into account if `curved`, or where slopes fail."""
        cdef Subproblem subproblem = self.subproblem
        cdef int answer
        subproblem.damping = 1e-3 * violation / self.radius ** 2
        subproblem.target = self.downhill()
        answer = subproblem.solve(self.radius)
        if answer == SOLVED and subproblem.length > 0.3 * self.radius:
            # Variables of little effect should not all run to the corners of the box.
            subproblem.damping = 0.3 * max(subproblem.decrease, 1e-9 * violation) / self.radius ** 2
            answer = subproblem.solve(self.radius)
        if answer == SOLVED and subproblem.curvature == NULL and self.can_afford_hessian() and (
                curved or subproblem.decrease < 1e-3 * violation):
            subproblem.store_multipliers()
            self.iterate.hessian(self.hessian)
            subproblem.curvature = self.hessian
            answer = subproblem.solve(self.radius)
        if answer == SOLVED and subproblem.decrease < 1e-4 * violation:
            subproblem.damping = 0  # a verdict must not come from the damping
            answer = subproblem.solve(self.radius)
        if answer == SOLVED:
            subproblem.store_multipliers()
        subproblem.damping, subproblem.target = 0, NULL
        return answer

    cdef const double* downhill(self) noexcept:
        """A short step down the objective, to choose among ways that restore equally well."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t i
        if iterate.is_maximum or iterate.reach[0] == 0:
            return NULL
        for i in range(iterate.n):
            self.target[i] = (-1e-2 * self.radius * iterate.jacobian[i] * iterate.sizes[i] ** 2
                              / iterate.reach[0])
        return self.target

    cdef int confirm(self, int ending) except -1:
        """An ending that holds to first order stands unless the true Hessian shows a way down."""
        if not (ending in (GRADIENT_SMALL, STEP_SMALL, VALUE_STEADY) and self.can_afford_hessian()):
            return ending
        if self.curvature.is_exact:
            copy(self.iterate.n * self.iterate.n, self.curvature.matrix, self.hessian)
        else:
            self.iterate.hessian(self.hessian)
        if (self.suspect and self.escape()) or self.leave_flat() or self.pass_degeneracy():
            self.escapes += 1
            self.judge.near_count = self.judge.steady_count = 0
            self.radius = max(self.radius, self.iterate.relative_length(self.iterate.last_step))
            self.curvature.restart()
            return GOING if self.escapes <= MOST_ESCAPES else STALLED
        return ending

    cdef int conclude_stall(self) except -1:
        cdef Subproblem subproblem = self.subproblem
        cdef const double* hessian = self.curvature.matrix if self.curvature.is_exact else NULL
        cdef int ending = STALLED
        self.suspect = True
        self.radius = 1e-3
        if not self.judge.is_feasible():
            return STALLED
        if self.find_step() == SOLVED:
            self.assess()
            ending = self.judge.last_verdict(subproblem.decrease, hessian)
        if ending == STALLED and self.can_afford_hessian() and (
                hessian == NULL or subproblem.method.solver != NULL_SPACE):
            self.iterate.hessian(self.hessian)
            if self.solve_with_hessian(1e-3) == SOLVED:
                self.assess()
                ending = self.judge.last_verdict(subproblem.decrease, self.hessian)
        return self.confirm(ending)

    cdef bint can_afford_hessian(self) noexcept:
        return self.model.function.exact_hessians or self.iterate.n <= (
            200 if self.model.function.exact_gradients else 40)

    cdef int solve_with_hessian(self, double radius) except -1:
        cdef Subproblem subproblem = self.subproblem
        cdef Goal goal = subproblem.goal
        cdef int answer, solver = subproblem.method.solver
        subproblem.aim(OPTIMUM)
        subproblem.curvature, subproblem.lenient = self.hessian, True
        subproblem.method.solver = NULL_SPACE
        answer = subproblem.solve(radius)
        subproblem.method.solver = solver
        subproblem.aim(goal)
        return answer

    cdef double worthwhile(self) noexcept:
        return max(0.1 * self.limits.gradient_tolerance * self.judge.scale(),
                   1e3 * self.iterate.f_noise)

    cdef int escape(self) except -1:
        """Try the steps of the true second-order model; true if one of them was taken."""
        cdef Subproblem subproblem = self.subproblem
        cdef double radius = 0.25
        while (radius > 1e-10 and self.solve_with_hessian(radius) == SOLVED
               and subproblem.decrease > self.worthwhile()):
            radius = 0.15 * subproblem.length
            if self.try_escape(0.1 * subproblem.decrease, True):
                return True
        return False

    cdef int leave_flat(self) except -1:
        """Move the variables of which neither derivative says anything, as at 0 in x y z."""
        cdef Iterate iterate = self.iterate
        cdef Model model = self.model
        cdef Py_ssize_t i, pattern, n = iterate.n
        cdef int answer, count
        cdef bint inside = False
        cdef double sign
        for pattern in range(3):
            count = 0
            for i in range(n):
                self.target[i] = 0
                if (self.judge.terms[i] == 0 and self.hessian[i * n + i] == 0
                        and model.lower[i] < model.upper[i]):
                    sign = -1 if pattern == 1 or (pattern == 2 and count == 0) else 1
                    if iterate.x[i] == model.lower[i] or iterate.x[i] == model.upper[i]:
                        sign = 1 if iterate.x[i] == model.lower[i] else -1
                    else:
                        inside = True
                    self.target[i] = 0.25 * sign * iterate.sizes[i]
                    count += 1
            if count == 0 or (pattern > 0 and not inside) or (pattern == 2 and count == 1):
                return False
            self.subproblem.target, self.subproblem.damping = self.target, self.judge.scale()
            if iterate.variation == 0:
                self.subproblem.damping = 1
            answer = self.solve_with_hessian(1)
            self.subproblem.target, self.subproblem.damping = NULL, 0
            if answer == SOLVED and self.subproblem.length > 1e-3 and self.try_escape(
                    self.worthwhile(), True):
                return True
        return False

    cdef int pass_degeneracy(self) except -1:
        """Huge multipliers mean that the linearized constraints may close a way that is open."""
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef Py_ssize_t row
        cdef double pull = 0, push = 0
        cdef int answer
        for row in range(iterate.n_pieces):
            pull += fabs(iterate.weights[row]) * iterate.reach[row]
        for row in range(iterate.n_pieces + iterate.n_linear, iterate.n_rows):
            push += fabs(iterate.weights[row]) * iterate.units[row - iterate.n_pieces]
        if not push > 1e3 * pull > 0:
            return False
        clear(iterate.n * iterate.n, self.hessian)
        subproblem.relaxation, subproblem.damping = 1e-4, pull
        answer = self.solve_with_hessian(0.05)
        subproblem.relaxation = subproblem.damping = 0
        return (answer == SOLVED and subproblem.length > 1e-2
                and self.try_escape(max(0.1 * subproblem.decrease, self.worthwhile()), False))

    cdef int try_escape(self, double needed, bint tightly) except -1:
        """The subproblem's step and Newton's way back to the constraints, if f falls so much."""
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        cdef double length = subproblem.length, violation, earlier = INFINITY
        cdef bint accepted = False
        for _ in range(6):
            copy(iterate.n, subproblem.step, self.taken)
            if not iterate.try_step(self.taken, 1):
                break
            violation = iterate.largest_excess(iterate.trial_values)
            accepted = violation <= 1e-9 and iterate.trial_f < iterate.f - needed - (
                self.weighted_excess(iterate.trial_values) if tightly else 0)
            if accepted or violation > 0.2 * earlier + 1e-9 or (
                    iterate.trial_f >= iterate.f - needed and earlier < INFINITY) or (
                    iterate.n_rows == iterate.n_linear + 1):
                break
            earlier = violation
            if subproblem.follow(self.taken, tightly) != SOLVED:
                break
        accepted = accepted and iterate.accept()
        self.tell_trial("second-order step", length, accepted)
        return accepted

    cdef bint is_small_correction(self, double length, double share) noexcept:
        """Whether the subproblem's step differs from the one taken, but only by this share."""
        cdef Py_ssize_t i
        cdef double change = 0
        for i in range(self.iterate.n):
            change = max(change,
                         fabs(self.subproblem.step[i] - self.taken[i]) / self.iterate.spans[i])
        return 1e-6 * length < change < share * length

    cdef double weighted_excess(self, const double* values) noexcept:
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t j
        cdef double total = 0
        for j in range(iterate.m):
            total += 2 * fabs(iterate.weights[iterate.n_pieces + j]) * iterate.excess(values, j)
        return total

    cdef int tell_trial(self, str label, double length, bint accepted) except -1:
        if self.model.topics & STEP:
            self.model.detail(STEP, label, {
                "length": length, "radius": self.radius, "objective": self.iterate.trial_f,
                "violation": self.model.violation(), "accepted": int(accepted)})
        return 0

    cdef int tell_active_set(self) except -1:
        cdef Iterate iterate = self.iterate
        cdef Subproblem subproblem = self.subproblem
        if self.model.topics & DIRECTION:
            self.model.detail(DIRECTION, "direction", {
                "predicted decrease": subproblem.decrease,
                "largest component": max_norm(iterate.n, subproblem.step),
                "direction": to_vector(subproblem.step, iterate.n)})
        if self.model.topics & ACTIVE_SET:
            _, multipliers, bound_multipliers = iterate.rates()
            values = {"constraints": np.flatnonzero(multipliers) + 1,
                      "bounds": np.flatnonzero(bound_multipliers) + 1, "multipliers": multipliers}
            if iterate.is_maximum:
                weights = to_vector(iterate.weights, iterate.n_pieces)
                values["functions"] = np.flatnonzero(weights) + 1
            self.model.detail(ACTIVE_SET, "active set", values)
        return 0
