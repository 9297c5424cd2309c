"""What sequential programming methods share: a step from the subproblem, and its test."""

from solvers_cy.constrained.curvature cimport Curvature
from solvers_cy.constrained.iterate cimport Iterate
from solvers_cy.constrained.judge cimport GOING, Judge, Limits
from solvers_cy.constrained.program cimport NULL_SPACE, SOLVED
from solvers_cy.constrained.subproblem cimport Subproblem
from solvers_cy.core.gate cimport ACTIVE_SET, DIRECTION, STEP
from solvers_cy.core.memory cimport to_vector
from solvers_cy.core.vectors cimport max_norm

import numpy as np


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
        cdef bint fresh = not self.iterate.reported, refitted = self.assess()
        cdef int ending
        self.iterate.report()
        if fresh and self.model.topics:
            self.tell_active_set()
        self.suspect = (subproblem.at_edge or subproblem.program.bent
                        or not self.curvature.is_exact or subproblem.method.solver != NULL_SPACE)
        ending = self.judge.verdict(
            subproblem.step, subproblem.decrease, not subproblem.at_edge or self.radius >= 1e-3,
            self.curvature.matrix if self.curvature.is_exact else NULL)
        if ending == GOING and refitted:
            subproblem.store_multipliers()
        return ending

    cdef bint assess(self) noexcept:
        """Measure optimality. True if other multipliers than the subproblem's did better: where
        those grow without bound, they never fit the gradient."""
        cdef double error
        self.subproblem.store_multipliers()
        error = self.judge.measure()
        if (error > self.limits.gradient_tolerance and self.subproblem.length < 1e-2
                and self.judge.is_feasible()):
            self.subproblem.store_first_order_multipliers()
            if not self.judge.measure() > error:
                return True
            self.subproblem.store_multipliers()
            self.judge.measure()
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
