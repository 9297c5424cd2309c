"""What the rows say of the states: smoothed curves of those that a response shows directly."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.rows import SERIES, Rows
from solvers.fitting.structure import PRODUCTS
from solvers.result import Array
from solvers_cy.algebraic.block import column_values
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves

_WINDOWS = (5, 7, 11, 17, 27, 43)  # times, of a local parabola
_INVERSES = {Op.NEGATE: Op.NEGATE, Op.LOG: Op.EXP, Op.LOG1P: Op.EXPM1, Op.SQRT: Op.SQUARE}


class Curve(NamedTuple):
    """Of one response in one series. The times ascend, and do not repeat."""

    times: Array
    values: Array
    row: int  # one of the series, among the response's


class ObservedState:
    """`node` gives the state from the leaf `observation`, parameters and a series' constants."""

    def __init__(self, design: Design, rows: Rows, node: int, observation: int) -> None:
        assert design.integration
        self._design, self._time = design, design.integration.equations.time
        self.rows, self.node, self.observation = rows, node, observation

    @cached_property
    def smoothed(self) -> dict[int, Curve]:
        """The observations, by series."""
        return {
            series: curve._replace(values=smoothed(curve.times, curve.values))
            for series, curve in curves_of(self.rows, self._time).items()
        }

    @cached_property
    def states(self) -> dict[int, Curve]:
        """The state itself, by series; empty if that takes a parameter."""
        graph, found = self._design.graph, {}
        if leaves(graph, [self.node], Op.VARIABLE):
            return {}
        for series, (times, values, row) in self.smoothed.items():
            data = [np.full(len(times), column[row]) for column in self.rows.columns]
            data += [values] * (graph.index(self.observation) + 1 - len(data))
            states = column_values(graph, [self.node], (), data, len(times))[0]
            if (is_finite := np.isfinite(states)).any():
                found[series] = Curve(times[is_finite], states[is_finite], row)
        return found


def observed_states(design: Design) -> dict[int, ObservedState]:
    """By the index of the state. A response counts if it can be solved for its one state."""
    assert design.integration
    graph, equations = design.graph, design.integration.equations
    observation = graph.datum(equations.first_state + equations.n_states)
    groupings = {None, *(design.groupings[j] for j in equations.parameters)}
    found = {}
    for rows in sorted(design.responses, key=len):
        states = equations.states_of(rows.node)
        if len(states) != 1:
            continue
        node = _solved_for(graph, rows.node, equations.model.states[states[0]], observation)
        if (
            node is not None
            and set(leaves(graph, [node], Op.DATUM))
            <= {*equations.columns, graph.index(observation)}
            and {design.groupings[j] for j in leaves(graph, [node], Op.VARIABLE)} <= groupings
        ):
            found[states[0]] = ObservedState(design, rows, node, observation)
    return found


def _solved_for(graph: Graph, node: int, state: int, value: int) -> int | None:
    """The state at which `node` has this value, if it occurs once, under invertible operators."""
    column = graph.index(state)
    while node != state:
        op, operands = graph.operator(node), graph.operands(node)
        places = [k for k, each in enumerate(operands) if column in leaves(graph, [each], Op.DATUM)]
        if len(places) != 1:
            return None
        is_first = places[0] == 0
        node, other = operands[places[0]], operands[-1 if is_first else 0]
        if op in _INVERSES:
            value = graph.apply(_INVERSES[op], value)
        elif op is Op.LOG10:
            value = graph.apply(Op.POWER, graph.constant(10), value)
        elif op is Op.ADD or op in PRODUCTS:
            value = graph.apply(Op.SUBTRACT if op is Op.ADD else Op.DIVIDE, value, other)
        elif op in (Op.SUBTRACT, Op.DIVIDE) and is_first:
            value = graph.apply(Op.ADD if op is Op.SUBTRACT else Op.MULTIPLY, value, other)
        elif op in (Op.SUBTRACT, Op.DIVIDE):
            value = graph.apply(op, other, value)
        else:
            return None
    return value


def series_codes(rows: Rows) -> np.typing.NDArray[np.int32]:
    return rows.codes[SERIES] if SERIES in rows.codes else np.zeros(len(rows), np.int32)


def curves_of(rows: Rows, time: int) -> dict[int, Curve]:
    """By series, with the mean of repeated observations."""
    codes, found = series_codes(rows), {}
    for series in np.unique(codes).tolist():
        own = np.flatnonzero(codes == series)
        times, places = np.unique(rows.columns[time][own], return_inverse=True)
        means = np.bincount(places, rows.observed[own]) / np.bincount(places)
        found[series] = Curve(times, means, int(own[0]))
    return found


def smoothed(times: Array, values: Array) -> Array:
    """By local parabolas, whose window is chosen by leave-one-out cross-validation.

    If the narrowest is best, the rows are too sparse to be smoothed, and stay as they are.
    """
    n, best, least = len(times), values, np.inf
    for width in (each for each in _WINDOWS if each <= n):
        window = np.clip(np.arange(n) - width // 2, 0, n - width)[:, None] + np.arange(width)
        offsets = times[window] - times[:, None]
        powers = (offsets / np.ptp(offsets, axis=1, keepdims=True))[..., None] ** np.arange(3)
        normal = powers.transpose(0, 2, 1) @ powers + np.finfo(float).eps * width * np.eye(3)
        first_rows = np.linalg.inv(normal)[:, 0]
        fitted = ((powers @ first_rows[..., None])[..., 0] * values[window]).sum(axis=1)
        score = np.abs((values - fitted) / (1 - first_rows[:, 0]))[1:-1].mean()
        if not score < least:
            break
        best, least = fitted if width > _WINDOWS[0] else values, score
    return best
