"""Compiles the model of a response, with its derivatives by some parameters.

Each function returns the predictor, and those of the parameters on which the model depends.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from solvers.fitting.rows import Rows
from solvers_cy.algebraic.differentiation import gradient
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.walks import substitute
from solvers_cy.fitting.predictor import FormulaPredictor, OrthogonalPredictor, Predictor
from solvers_cy.fitting.states import Samples, StatePredictor

if TYPE_CHECKING:
    from solvers.fitting.equations import Equations


def formula_predictor(
    graph: Graph, rows: Rows, n_parameters: int, wanted: Sequence[int]
) -> tuple[Predictor, list[int]]:
    partials = gradient(graph, rows.node) if wanted else {}
    derivatives = [j for j in wanted if j in partials]
    roots = [rows.node, *[partials[j] for j in derivatives]]
    if not rows.sigmas or rows.weights is None:
        return FormulaPredictor(graph, roots, n_parameters, rows.columns, len(rows)), derivatives
    roots += [_slope_along(graph, rows.node, column, n_parameters) for column in rows.sigmas]
    return OrthogonalPredictor(
        graph, roots, n_parameters, rows.columns, rows.observed, rows.weights, rows.sigmas
    ), derivatives


def state_predictor(
    equations: Equations,
    rows: Rows,
    n_parameters: int,
    wanted: Sequence[int],
    samples: Samples,
    first_row: int,
) -> tuple[Predictor, list[int]]:
    """The rows are those of `samples` from `first_row` on."""
    graph, varied, states = equations.graph, equations.varied, equations.states_of(rows.node)
    partials = gradient(graph, rows.node) if wanted else {}
    derivatives = [j for j in wanted if j in partials or j in varied]
    places = [varied.index(j) if j in varied else -1 for j in derivatives]
    zero, first = graph.constant(0), equations.first_state
    roots = [rows.node, *[partials.get(j, zero) for j in derivatives]]
    if derivatives:
        roots += [_slope_along(graph, rows.node, first + i, n_parameters) for i in states]
    return StatePredictor(
        graph, roots, n_parameters, rows.columns, len(rows), samples, first_row, states, places
    ), derivatives


def _slope_along(graph: Graph, node: int, column: int, n_parameters: int) -> int:
    """The derivative by a column, which for that stands in as one more variable."""
    if node == graph.datum(column):
        return graph.constant(1)
    datum, variable = [graph.datum(column)], [graph.variable(n_parameters)]
    partials = gradient(graph, int(substitute(graph, [node], datum, variable)[0]))
    slope = partials.get(n_parameters, graph.constant(0))
    return int(substitute(graph, [slope], variable, datum)[0])
