"""What the rows and the equations show of the sizes of the states, and of the scale of time."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.kinetics.observations import ObservedState, curves_of
from solvers.result import Array
from solvers_cy.algebraic.block import column_values

_NEGATIVE_DATA = 0.1  # of a response's range: so far below 0, it is not noise on a concentration


class Scales(NamedTuple):
    first_time: float
    interval: float  # a short one between rows
    span: float  # of the longest series
    shown: dict[int, Array]  # by state: its observed values that are not 0
    firsts: dict[int, Array]  # by state: its first observed value in each series
    sizes: dict[int, float]  # by state: of those, or else of its initial value and doses, if known
    others: list[float]  # sizes that any other state may have
    is_signed: bool  # the states may be negative, as positions and voltages are


def scales_of(design: Design, observed: Mapping[int, ObservedState]) -> Scales:
    responses = [rows.observed for rows in design.responses if design.states_of(rows.node)]
    curves = {i: [c.values for c in each.states.values()] for i, each in observed.items()}
    values = {i: np.concatenate(each) for i, each in curves.items() if each}
    shown = {i: each[each != 0] for i, each in values.items() if each.any()}
    sizes = _stated_sizes(design) | {i: float(np.abs(each).max()) for i, each in shown.items()}
    others = [*sizes.values()]
    if not shown:
        others += [float(np.abs(each).max()) or 1.0 for each in responses]
    return Scales(
        *_times(design),
        shown,
        {i: np.array([each[0] for each in curves[i]]) for i in values},
        sizes,
        others,
        any(each.min() < -_NEGATIVE_DATA * np.ptp(each) for each in values.values() or responses),
    )


def _times(design: Design) -> tuple[float, float, float]:
    assert design.integration
    equations = design.integration.equations
    times = [
        curve.times
        for rows in design.responses
        if design.states_of(rows.node)
        for curve in curves_of(rows, equations.time).values()
    ]
    if isinstance(start := equations.start, float):
        times = [np.union1d(each, [start]) for each in times]
    span = max(float(np.ptp(each)) for each in times) or max(abs(each[0]) for each in times) or 1.0
    # Among irregular times, the very shortest interval is an accident.
    firsts = [each[1] - each[0] for each in times if len(each) > 1]
    intervals = np.concatenate([np.diff(each) for each in times])
    interval = min(float(np.median(intervals)), *firsts) if firsts else span
    return min(float(each[0]) for each in times), interval, span


def _stated_sizes(design: Design) -> dict[int, float]:
    assert design.integration
    model = design.integration.equations.model
    rows = next(each for each in design.responses if design.states_of(each.node))
    fixed = [math.nan if j in design.free else low for j, low in enumerate(design.least)]
    data, sizes = [*rows.columns, *[np.zeros(len(rows))] * len(model.states)], {}
    for i, initial in enumerate(model.initial):
        roots = [initial, *(event.jumps[i] for event in model.events if i in event.jumps)]
        values = np.abs(column_values(design.graph, roots, fixed, data, len(rows)))
        if size := float(np.max(values, where=np.isfinite(values), initial=0)):
            sizes[i] = size
    return sizes
