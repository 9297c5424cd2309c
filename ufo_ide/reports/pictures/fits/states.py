"""The fitted states of differential equations, observed or not, with their confidence bands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from solvers.regression import CONFIDENCE, Curve, Regression, Solution
from ufo_ide.reports.pictures.chart import Array, Axis, Band, Chart, Picture, Series
from ufo_ide.reports.pictures.fits import axes
from ufo_ide.reports.pictures.fits.view import Bands, FitView
from ufo_ide.reports.pictures.graphs import MOST_COLOURS, MOST_STACKED, of_like_size
from ufo_ide.reports.pictures.legends import evenly_chosen


def solutions_of(regression: Regression, group: str | None) -> list[Solution]:
    """Those behind a group of a response, whose name may have further levels in it."""
    parts = set((group or "").split(","))
    chosen = [each for each in regression.solutions if parts >= set(each.group.split(","))]
    return chosen if group and chosen else regression.solutions


def events_of(solutions: Sequence[Solution]) -> Array:
    return np.array([time for each in solutions for time, _ in each.events], float)


def _curves(solution: Solution) -> dict[str, Curve]:
    return solution.states | solution.helpers


def charts_of(regression: Regression, group: str | None = None) -> list[tuple[str, ...]]:
    """The names in each chart. With several series, colours tell those apart, and not the names."""
    first, *others = solutions_of(regression, group)
    names = list(_curves(first))
    if others:
        return [(each,) for each in names]
    parts = of_like_size([each.y for each in _curves(first).values()], len(first.states))
    return [tuple(names[index] for index in part) for part in parts]


def states_picture(regression: Regression, chosen: FitView) -> Picture:
    solutions = solutions_of(regression, chosen.group)
    parts = [chosen.states] if chosen.states else charts_of(regression, chosen.group)
    remarks = []
    if len(solutions) > MOST_COLOURS:
        remarks.append(f"{MOST_COLOURS} of {len(solutions):,} series")
        solutions = evenly_chosen(solutions, MOST_COLOURS)
    elif len(solutions) == 1 and solutions[0].group:
        remarks.append(solutions[0].group)
    if more := sum(map(len, parts[MOST_STACKED:])):
        remarks.append(f"{more:,} more curves are not shown")
    time, origin = regression.time_name, regression.origin
    across = Axis(dict(origin.captions).get(time, time), bool(chosen.log_x))
    if epoch := dict(origin.date_origins).get(time):
        across = replace(across, epoch=datetime.fromisoformat(epoch))
    times = [curve.x[curve.x > 0] if across.log else curve.x for curve in _firsts(solutions)]
    across = axes.horizontal(across, times, chosen.window)
    charts = [_chart(regression, solutions, part, across, chosen) for part in parts[:MOST_STACKED]]
    charts[0] = replace(charts[0], title="; ".join(remarks))
    for index, each in enumerate(charts[1:], 1):  # one legend explains the bands and the events
        bands = [replace(band, label="") for band in each.bands]
        charts[index] = replace(each, bands=bands, names_events=False)
    return Picture([replace(each, joined=each is not charts[-1]) for each in charts])


def _firsts(solutions: Sequence[Solution]) -> list[Curve]:
    return [next(iter(each.states.values())) for each in solutions]


def _chart(
    regression: Regression,
    solutions: Sequence[Solution],
    names: Sequence[str],
    across: Axis,
    chosen: FitView,
) -> Chart:
    is_grouped = len(solutions) > 1
    curves = [
        (solution.group if is_grouped else name * (len(names) > 1), _curves(solution)[name])
        for solution in solutions
        for name in names
    ]
    series = [Series(curve.x, curve.y, label, ink) for ink, (label, curve) in enumerate(curves)]
    bands: list[Band] = []
    for ink, (_, curve) in enumerate(curves if chosen.bands is not Bands.NONE else ()):
        if (curve.confidence_low < curve.confidence_high).any():
            label = "" if bands else f"{CONFIDENCE:.0%} confidence"
            bands.append(Band(curve.x, curve.confidence_low, curve.confidence_high, label, ink))
    up = Axis(names[0] if len(names) == 1 else "", bool(chosen.log_y))
    edges = [edge for each in bands for edge in (each.low, each.high)]
    up = axes.vertical(up, [each.y for each in series], [], edges)
    title = (", ".join(regression.groupings) or "series") if is_grouped else ""
    return Chart(
        "", series, across, up, bands=bands, legend_title=title, events=events_of(solutions)
    )
