"""Complementarity, by Scholtes's relaxation and then a solve on the branch that it points to.

A complementing constraint c gets a slack for each finite bound of its variable x: c = s - t, with
the pairs (x - lower, s) and (upper - x, t). In each pair both are at least 0, and one is 0.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.reasons import Reason
from solvers.result import Note, Result, Status
from solvers_cy.algebraic.operators import Op
from solvers_cy.core.function import Function
from ufo_ide.inputs.algebraic.model import Array, Indices
from ufo_ide.inputs.algebraic.posing.functions import Mask, entries_of, joined, rows_of_nodes
from ufo_ide.inputs.algebraic.posing.program import Program
from ufo_ide.inputs.algebraic.posing.stages import Stages, ended, is_cut_short

# The bounds on each pair's product. At the last, a pair's smaller member is within the default
# $TOLC of 0. A branch is tried from each of the later ones on, since most are clear early.
_RELAXATIONS = (1.0, 1e-1, 1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12)
_FIRST_BRANCH = 1e-4
_EARLY_ITERATIONS = 30  # the right branch begins near its solution, and a wrong one may have none
_MAX_SWITCHES = 10  # of the branch; each must lower the objective
_ZERO = 1e-6  # a member of a pair, or a multiplier relative to the largest, that counts as 0
_DECREASE = 1e-8  # relative; less is no more than the methods' own accuracy


def complementarity_error(x: Array, lower: Array, upper: Array, values: Array) -> Array:
    """The natural residual, which is 0 just where each value complements its variable."""
    error: Array = np.abs(np.clip(values, x - upper, x - lower))
    return error


class Complementarity:
    def __init__(self, program: Program, complements: Indices) -> None:
        self._given = program
        rows = np.flatnonzero(complements >= 0)
        lower, upper = program.lower[complements[rows]], program.upper[complements[rows]]
        has_lower, has_upper = (np.isfinite(each) & (lower != upper) for each in (lower, upper))
        self._rows = np.r_[rows[has_lower], rows[has_upper]]  # these four are by pair
        self._variables = complements[self._rows]
        self._bounds = np.r_[lower[has_lower], upper[has_upper]]
        self._sides = np.r_[np.ones(has_lower.sum()), -np.ones(has_upper.sum())]
        count = len(self._rows)
        self._slacks = program.n + np.arange(count)
        constraints = program.constraints
        slacks = entries_of(self._rows, self._slacks, -self._sides)
        low, high = program.constraint_lower.copy(), program.constraint_upper.copy()
        low[rows] = np.where(lower == upper, -np.inf, 0)  # a fixed variable leaves its row free
        high[rows] = -low[rows]
        self._program = replace(
            program,
            constraints=constraints._replace(linear=joined(constraints.linear, slacks)),
            constraint_lower=low,
            constraint_upper=high,
        ).with_variables(np.zeros(count), np.full(count, np.inf))
        graph = program.graph
        distances = graph.apply_each(
            Op.SUBTRACT, graph.variables(self._variables), graph.constants(self._bounds)
        )
        products = graph.apply_each(Op.MULTIPLY, distances, graph.variables(self._slacks))
        self._products = rows_of_nodes(graph, products).scaled(self._sides)

    def solve(self, stages: Stages, function: Function, start: Array) -> Result:
        """`function` is the program's. The result has the slacks after the program's variables."""
        start = np.clip(start, self._given.lower, self._given.upper)
        values = function.values_at(start)[1:][self._rows]
        slacks = np.nan_to_num(np.maximum(self._sides * values, 0), posinf=0)
        result = self._solve(stages, np.r_[start, slacks])
        result.ranges = None  # they would hold on one branch alone
        if result.search:  # a search over integers has proved its bound for one branch at most
            unknown = -self._given.sign * np.inf
            result.search = result.search._replace(bound=unknown, gap=np.inf)
            if result.status is Status.CONVERGED:
                return ended(result, Reason.BEST_FOUND)
        return result

    def _solve(self, stages: Stages, point: Array) -> Result:
        tried = None
        for bound in _RELAXATIONS:
            relaxed = stages.solve(stages.reformulated(self._relaxed(bound)), point)
            if is_cut_short(relaxed) or relaxed.reason is Reason.UNDEFINED_START:
                return relaxed
            if relaxed.status is Status.INFEASIBLE and tried is None:
                return relaxed
            if relaxed.status is not Status.UNBOUNDED:
                point = relaxed.x
            distances, slacks = self._members(relaxed.x)
            at_bound = distances <= slacks
            if bound <= _FIRST_BRANCH and (tried is None or (at_bound != tried).any()):
                if bound == _RELAXATIONS[-1]:
                    result = self._on_branch(stages, at_bound, point)
                elif early := stages.attempt(self._branch(at_bound), point, _EARLY_ITERATIONS):
                    result = early
                else:
                    continue
                tried = at_bound
                if result.status is Status.CONVERGED:
                    return self._improved(stages, at_bound, result)
                if is_cut_short(result) or result.status is Status.UNBOUNDED:
                    return result
        # What holds for one branch, or for a relaxation, is not shown for the problem.
        reason = Reason.LOCALLY_INFEASIBLE if relaxed.status is Status.INFEASIBLE else None
        return ended(relaxed, reason or Reason.NOT_COMPLEMENTARY)

    def _members(self, x: Array) -> tuple[Array, Array]:
        return self._sides * (x[self._variables] - self._bounds), x[self._slacks]

    def _relaxed(self, bound: float) -> Program:
        count = len(self._rows)
        return self._program.with_constraints(
            self._products, np.full(count, -np.inf), np.full(count, bound)
        )

    def _branch(self, at_bound: Mask) -> Program:
        lower, upper = self._program.lower.copy(), self._program.upper.copy()
        held = self._variables[at_bound]
        lower[held] = upper[held] = self._bounds[at_bound]
        upper[self._slacks[~at_bound]] = 0
        return replace(self._program, lower=lower, upper=upper)

    def _on_branch(self, stages: Stages, at_bound: Mask, start: Array) -> Result:
        return stages.solve(stages.reformulated(self._branch(at_bound), seeks_root=False), start)

    def _improved(self, stages: Stages, at_bound: Mask, best: Result) -> Result:
        """Where both members of a pair are 0, the other branch may lead further down."""
        sign = self._program.sign
        for _ in range(_MAX_SWITCHES):
            if not (is_wrong := self._wrongly_held(at_bound, best)).any():
                return best
            found = self._on_branch(stages, at_bound ^ is_wrong, best.x)
            if is_cut_short(found) or found.status is Status.UNBOUNDED:
                return found
            best.counts = found.counts
            gain = sign * (best.f - found.f) / max(1, abs(best.f))
            if found.status is not Status.CONVERGED or not gain > _DECREASE:
                if found.status is Status.CONVERGED and self._degenerate(best).sum() == 1:
                    return best  # both branches were solved
                break
            at_bound, best = at_bound ^ is_wrong, found
        best.notes.append(
            Note(
                "warning",
                "some complementarity conditions hold here with both sides at zero, and the "
                "multipliers do not show strong stationarity: the point is optimal on the branches "
                "that were tried, and another may improve it",
            )
        )
        return best

    def _degenerate(self, result: Result) -> Mask:
        """The pairs with both members at 0."""
        is_degenerate: Mask = np.maximum(*self._members(result.x)) <= _ZERO
        return is_degenerate

    def _wrongly_held(self, at_bound: Mask, result: Result) -> Mask:
        """The degenerate pairs whose held member's multiplier asks for release."""
        if result.bound_multipliers is None:
            return np.zeros_like(at_bound)
        rates = self._program.sign * result.bound_multipliers
        held = np.where(at_bound, self._sides * rates[self._variables], rates[self._slacks])
        is_wrong: Mask = self._degenerate(result) & (held < -_ZERO * max(1, np.abs(rates).max()))
        return is_wrong
