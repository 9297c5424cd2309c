"""What sequential programming methods share: a step from the subproblem, and its test."""

from libc.math cimport fabs

from solvers_cy.common.gate cimport ACTIVE_SET, DIRECTION, STEP
from solvers_cy.constrained.hessians cimport HessianModel
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.program cimport SOLVED
from solvers_cy.constrained.stopping cimport Limits, StoppingRule
from solvers_cy.constrained.subproblem cimport Subproblem
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport max_norm
from solvers_cy.optimality.proposal cimport AT_START, GOING, STALLED, TOLERANCE, Proposal

import numpy as np

cdef int MOST_REJECTIONS = 8  # of points that meet the method's own tolerances


cdef class Method:
    """`iterate` has been started. `solver` is a Solver."""

    def __init__(self, Iterate iterate, Limits limits, HessianModel curvature, int solver):
        self.model = iterate.model
        self.iterate, self.limits, self.curvature = iterate, limits, curvature
        self.stopping = StoppingRule(iterate, limits)
        self.subproblem = Subproblem(iterate, solver, limits.max_step)
        self.radius = 1
        self.taken = iterate.memory.doubles(iterate.n)
        self.target = iterate.memory.doubles(iterate.n)
        self.hessian = iterate.memory.doubles(iterate.n * iterate.n)

    def run(self):
        return self.proceed(self.stopping.record() or self.prepare())

    def resume(self, int stop):
        """The next Stop after this one was rejected, or GOING if the method can do no more."""
        self.stopping.is_rejected = True
        self.n_rejections += stop == TOLERANCE
        if self.n_rejections > MOST_REJECTIONS:
            return GOING if stop == STALLED else self.stall()
        if stop == STALLED and self.after_stall() != GOING:
            return GOING
        return self.proceed(GOING)

    def proposal(self, int stop):
        cdef Iterate iterate = self.iterate
        cdef Proposal made = iterate.proposal(stop)
        self.limits.history.variation = max(self.limits.history.variation, iterate.variation)
        if stop == TOLERANCE:
            made.step = to_vector(self.subproblem.step, iterate.n)
            made.decrease = fabs(self.subproblem.decrease)
        if stop == TOLERANCE and self.curvature.is_exact:
            made.last_step = to_vector(iterate.last_step, iterate.n)
        return made

    cdef int proceed(self, int stop) except -1:
        while stop == GOING:
            self.renew_units()
            stop = self.make_step()
        self.iterate.report()
        return stop

    cdef int prepare(self) except -1:
        return GOING

    cdef int make_step(self) except -1:
        raise NotImplementedError

    cdef int stall(self) except -1:
        self.radius = 1e-3
        if self.stopping.is_feasible() and self.find_step() == SOLVED:
            self.assess()
        return STALLED

    cdef int after_stall(self) except -1:
        return STALLED

    cdef bint renew_units(self) noexcept:
        return self.iterate.renew_units(False)

    cdef bint tolerates(self) noexcept:
        return True

    cdef int estimate_multipliers(self) except -1:
        """Those of a short step of steepest descent, for the first Hessian."""
        cdef Subproblem subproblem = self.subproblem
        cdef Iterate iterate = self.iterate
        if iterate.is_warm:
            iterate.is_warm = False
            return subproblem.guess_working_set()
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
        if answer != SOLVED and self.stopping.is_feasible():
            subproblem.lenient = True
            answer = subproblem.solve(self.radius)
        return answer

    cdef int test(self) except -1:
        """Take the subproblem's multipliers, report the point, and apply the stopping rule."""
        cdef Subproblem subproblem = self.subproblem
        cdef bint fresh = not self.iterate.reported, refitted = self.assess()
        self.count_active_set()
        self.iterate.report()
        if fresh and self.model.topics:
            self.tell_active_set()
        cdef bint is_start = self.limits.tests_start and self.stopping.is_feasible()
        self.limits.tests_start = False
        if self.stopping.is_met(
                subproblem.step, subproblem.decrease, not subproblem.at_edge or self.radius >= 1e-3,
                self.curvature.matrix if self.curvature.is_exact else NULL):
            return TOLERANCE
        if is_start and self.iterate.optimality * min(self.stopping.scale(), 1) <= (
                self.limits.tolerances.gradient):
            return AT_START
        if refitted:
            subproblem.store_multipliers()
        return GOING

    cdef void count_active_set(self) noexcept:
        """The bounds and constraints that have a multiplier."""
        cdef Iterate iterate = self.iterate
        cdef Py_ssize_t k
        for k in range(iterate.n):
            iterate.count_active(k, iterate.bound_multipliers[k] != 0)
        for k in range(iterate.m):
            iterate.count_active(iterate.n + k, iterate.weights[iterate.n_pieces + k] != 0)

    cdef bint assess(self) noexcept:
        """Measure optimality. True if other multipliers than the subproblem's did better: where
        those grow without bound, they never fit the gradient."""
        cdef double error
        self.subproblem.store_multipliers()
        error = self.stopping.measure()
        if (error > self.limits.tolerances.gradient and self.subproblem.length < 1e-2
                and self.stopping.is_feasible()):
            self.subproblem.store_first_order_multipliers()
            if not self.stopping.measure() > error:
                return True
            self.subproblem.store_multipliers()
            self.stopping.measure()
        return False

    cdef bint can_afford_hessian(self) noexcept:
        return self.model.function.exact_hessians or self.iterate.n <= (
            200 if self.model.function.exact_gradients else 40)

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
