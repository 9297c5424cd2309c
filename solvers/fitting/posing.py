"""The fit as a `Problem` in its parameters, for the methods and the test of optimality."""

from __future__ import annotations

import math

import numpy as np

from solvers.fitting.constraints import Constraints
from solvers.fitting.design import Design
from solvers.names import Names
from solvers.problem import Objective, Problem
from solvers.result import Array
from solvers_cy.algebraic.block import Block
from solvers_cy.algebraic.evaluator import AlgebraicFunction
from solvers_cy.algebraic.operators import Op
from solvers_cy.core.composite import Sum
from solvers_cy.core.function import Function
from solvers_cy.core.python_function import PythonFunction
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from solvers_cy.fitting.condensed import (
    clear_faint_columns,
    has_small_pivot,
    in_order_of_x,
    reflected,
)
from solvers_cy.fitting.factor import BlockFactor
from solvers_cy.fitting.residuals import Residuals

_CLEAR = 100.0  # times the expected error of an integration
_FAINT = 1e-4  # of the residuals' norm: no statistic feels a smaller change


def problem_of(
    terms: Function,
    objective: Objective,
    design: Design,
    constraints: Constraints | None,
    start: Array,
    names: Names,
) -> Problem:
    problem = Problem(
        terms, start, design.lower, design.upper, objective, names=names, is_fit=False
    )
    if constraints:
        parts = [(0, terms), (terms.m, constraints.function)]
        problem.function = Sum(design.n, terms.m + len(constraints.names), parts)
        problem.constraint_lower, problem.constraint_upper = constraints.lower, constraints.upper
    return problem


def row_terms(design: Design) -> Function:
    """The weighted residual of each row, with its first and second derivatives."""
    if design.integration:
        return _integrated_terms(design)
    graph, blocks, first = design.graph, [], 0
    for rows in design.parts:
        data, count = [*rows.columns, rows.observed], len(rows.observed)
        term = graph.apply(Op.SUBTRACT, rows.node, graph.datum(len(data) - 1))
        if rows.weights is not None:
            term = graph.apply(Op.MULTIPLY, term, graph.datum(len(data)))
            data.append(rows.weights)
        places = np.arange(first, first + count, dtype=np.int32)
        variables = design.variables(rows, places - first if rows.codes else places[:1]).T
        blocks.append(Block(graph, [term], places[None], variables, data))
        first += count
    return AlgebraicFunction(design.n, first, blocks)


def _integrated_terms(design: Design) -> Function:
    """Their second derivatives are finite differences of the sensitivities."""
    residuals, indices = design.residuals(design.free), range(len(design.parts))

    def values(x: Array) -> Array:
        return -np.concatenate([residuals.rows(x, index)[1] for index in indices])

    def jacobian(x: Array) -> Array:
        blocks = []
        for index, rows in enumerate(design.parts):
            _, slopes, used = residuals.slopes(x, index)
            block, each = np.zeros((len(rows), design.n)), np.arange(len(rows))
            block[each[:, None], design.variables(rows, each)[:, used]] = slopes.T
            blocks.append(block if rows.weights is None else block * rows.weights[:, None])
        return np.concatenate(blocks)

    n_terms = sum(map(len, design.parts))
    return FiniteDifferences(PythonFunction(design.n, n_terms, values, jacobian))


class Linearizations:
    """The cost and the factor at a point. The last is kept, since a pass may be long."""

    def __init__(self, residuals: Residuals, design: Design) -> None:
        self.residuals, self._design = residuals, design
        self._key = b""

    def remember(self, x: Array, cost: float, factor: BlockFactor) -> None:
        self._key, self._cost = x.tobytes(), cost
        self._matrix = in_order_of_x(factor.dense(), self.residuals.unknowns, self.residuals.n)
        if self._design.integration and cost < math.inf:
            # What is left of a parameter that has faded out is mostly the integration's error.
            faint = min(_CLEAR * self._design.expected_error, _FAINT * math.sqrt(cost))
            clear_faint_columns(self._matrix, x, faint)

    def cost(self, x: Array, alone: Residuals) -> float:
        """`alone` gives the same cost without the derivatives."""
        return self._cost if x.tobytes() == self._key else alone.cost(x)

    def at(self, x: Array) -> tuple[float, Array]:
        """The matrix is [R z], with the columns of R in the order of x."""
        if x.tobytes() != self._key:
            self.remember(x, *self.residuals.linearized(x))
        return self._cost, self._matrix


def condensed_terms(linearizations: Linearizations, design: Design) -> Function:
    """A few terms with the cost, the gradient and the Gauss-Newton matrix of any number of rows.

    They are the residuals after an orthogonal transformation that leaves only the last nonzero,
    so their values need no derivatives.
    """
    n, unknowns = linearizations.residuals.n, linearizations.residuals.unknowns
    m = max(len(unknowns), n) + 1
    alone = linearizations.residuals
    if not design.integration:  # whose costly derivatives are found only on demand
        alone = design.residuals((), alone.measure, alone.scale)

    def values(x: Array) -> Array:
        terms, cost = np.zeros(m), linearizations.cost(x, alone)
        terms[-1] = math.sqrt(cost) if cost < math.inf else math.nan
        return terms

    def jacobian(x: Array) -> Array:
        cost, matrix = linearizations.at(x)
        rows = np.zeros((m, n + 1))
        rows[: len(matrix) - 1] = matrix[:-1]
        if not 0 < cost < math.inf:
            return rows[:, :n]
        if design.integration and has_small_pivot(rows, unknowns, _CLEAR * design.rank_tolerance):
            _truncate(rows[:, :n], design.rank_tolerance)
        return reflected(rows, cost)

    return PythonFunction(n, m, values, jacobian, lambda x, weights: np.zeros((n, n)))


def _truncate(factor: Array, tolerance: float) -> None:
    """Makes singular values that are only the error of integration zero. Else they would promise
    a gain along a combination of parameters that has no effect."""
    lengths = np.sqrt((factor * factor).sum(axis=0))
    used = np.flatnonzero(lengths)
    left, values, right = np.linalg.svd(factor[:, used] / lengths[used], full_matrices=False)
    values[values < tolerance * values[0]] = 0
    factor[:, used] = left * values @ right * lengths[used]
