"""Easier fits that lead to the true one, for a start from which the solution soon leaves the data.

A growing horizon fits the earliest rows first. Multiple shooting (Bock 1981) cuts the time into
segments. Here its nodes are not unknowns: at each, the observed states are set to the smoothed
data, and the others run on. The nodes then thin out until none is left.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from solvers.dynamics.rate_model import Event, Schedule
from solvers.fitting.design import Design
from solvers.fitting.equations import Equations, Integration
from solvers.fitting.kinetics.observations import ObservedState, curves_of, series_codes
from solvers.fitting.rows import Rows
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import substitute

_MOST_NODES, _FEWEST_NODES = 32, 5
_NODES_PER_SWING = 3  # from one crossing of the mean to the next
_THINNING = 3  # the factor by which segments grow from stage to stage
_HYSTERESIS = 0.5  # in standard deviations of a response: a smaller excursion is no swing
_JUST_AFTER = 1e-9  # of the span: the row at a node's time is still predicted
_HORIZON_GROWTH = 2.0


def count_swings(design: Design) -> int:
    """How often a response crosses its mean in a series, at most."""
    assert design.integration
    most = 0
    for rows in design.responses:
        if design.states_of(rows.node):
            for _, values, _ in curves_of(rows, design.integration.equations.time).values():
                centred = values - values.mean()
                signs = np.sign(centred[np.abs(centred) > _HYSTERESIS * centred.std()])
                most = max(most, int(np.count_nonzero(np.diff(signs))))
    return most


def horizons(design: Design) -> list[Design]:
    """The first has about one period, but enough rows for the parameters. None has all rows."""
    n_unknowns = len(design.copies_of(design.free))
    share = max(min(2 / (1 + count_swings(design)), 0.25), (n_unknowns + 2) / design.n_rows)
    found = []
    while share < 0.75:
        found.append(_earliest(design, share))
        share *= _HORIZON_GROWTH
    return found


def _earliest(design: Design, share: float) -> Design:
    """That share of the rows of each response in each series."""
    assert design.integration
    time = design.integration.equations.time

    def cut(rows: Rows) -> Rows:
        codes = series_codes(rows)
        order, sizes = np.lexsort((rows.columns[time], codes)), np.bincount(codes)
        ranks = np.empty(len(rows))
        ranks[order] = np.arange(len(rows)) - (sizes.cumsum() - sizes)[codes[order]]
        return rows.take(np.flatnonzero(ranks < share * sizes[codes]))

    return design.with_parts([cut(r) if design.states_of(r.node) else r for r in design.parts])


def shooting_stages(design: Design, observed: Mapping[int, ObservedState]) -> Iterator[Design]:
    """With ever longer segments. Where the nodes do not reach the end, the later rows wait."""
    assert design.integration
    equations, constants, accuracy, _ = design.integration
    observed = {i: each for i, each in observed.items() if equations.model.rates[i] is not None}
    if not observed:
        return
    times: dict[int, Array] = {}
    for each in observed.values():
        for series, curve in each.smoothed.items():
            times[series] = max(times.get(series, curve.times), curve.times, key=len)
    longest = max(map(len, times.values()))
    wanted = max(_NODES_PER_SWING * count_swings(design), _FEWEST_NODES)
    stride = max(longest // wanted, 1)
    n_nodes = min((longest - 1) // stride, _MOST_NODES)
    if n_nodes < 2:
        return
    values = tuple((i, each.node, each.observation) for i, each in observed.items())
    with_nodes = _with_nodes(equations, values, n_nodes, tuple(design.free))
    while stride < longest - 1:
        table = np.zeros((len(constants), n_nodes, 1 + 2 * len(observed)))
        table[:, :, 0] = max(each[-1] for each in times.values()) + np.ptp(times[min(times)]) + 1
        for series, own in times.items():
            nodes = own[stride - 1 : -1 : stride][:n_nodes]
            block = table[series, : len(nodes)]
            block[:, 0] = nodes + _JUST_AFTER * np.ptp(own)
            for k, each in enumerate(observed.values()):
                if series in each.smoothed:
                    curve = each.smoothed[series]
                    block[:, 1 + 2 * k] = (curve.times[0] <= nodes) & (nodes <= curve.times[-1])
                    block[:, 2 + 2 * k] = np.interp(nodes, curve.times, curve.values)
        both = np.hstack([constants, table.reshape(len(table), -1)])
        share = (n_nodes + 1) * stride / longest
        reached = design if share >= 1 else _earliest(design, share)
        yield reached.integrated_by(Integration(with_nodes, both, accuracy))
        stride *= _THINNING


def _with_nodes(
    equations: Equations,
    values: tuple[tuple[int, int, int], ...],
    n_nodes: int,
    free: tuple[int, ...],
) -> Equations:
    """A node's constants are its time, and for each state whether and as what it is observed.

    `values` has a state, the node of its value, and the leaf in that for the observation.
    """
    graph, model = equations.graph, equations.model
    leaves = map(graph.datum, range(equations.first_state + equations.n_states + 1, 2**31))
    events = list(model.events)
    for _ in range(n_nodes):
        schedule, jumps = Schedule(next(leaves)), {}
        for i, node, observation in values:
            is_observed = next(leaves)
            value = int(substitute(graph, [node], [observation], [next(leaves)])[0])
            jumps[i] = graph.apply(Op.IF_ELSE, is_observed, value, model.states[i])
        events.append(Event(0, schedule, jumps))
    kinetics = equations.kinetics._replace(model=replace(model, events=events))
    return Equations(kinetics, free, equations.options)
