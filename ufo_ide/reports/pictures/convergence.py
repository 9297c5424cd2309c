"""Convergence plots, and the states of a running integration against time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from enum import Enum

import numpy as np

from solvers.names import Names
from solvers.result import Progress, Status
from ufo_ide.reports.pages.catalogue import only_integrates
from ufo_ide.reports.pages.history import n_searching, numbers
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pictures.chart import Array, Axis, Chart, Ink, Mark, Picture, Series, notice
from ufo_ide.reports.pictures.graphs import Drawing, simulation_picture, time_graph
from ufo_ide.reports.pictures.search import search_picture

MOST_EARLIER_RUNS = 3
_MOST_STATES = 4
_MOST_CHARTS = 2
_FEW_ITERATES = 12


class Measure(Enum):
    ALL = "all"
    OBJECTIVE = "F"
    OPTIMALITY = "G"
    VIOLATION = "C"


def overview(snapshot: Snapshot, earlier: Sequence[Run] = ()) -> Picture:
    """The chart beside the facts of the F page."""
    return Picture([replace(each, is_live=True) for each in _course(snapshot, earlier).charts])


def _course(snapshot: Snapshot, earlier: Sequence[Run]) -> Picture:
    trajectory = snapshot.result.trajectory
    if trajectory and only_integrates(snapshot.result):
        if snapshot.result.names.states:
            return simulation_picture(snapshot.result, most=_MOST_CHARTS)
        shown = range(min(trajectory.curve_states.shape[1], _MOST_STATES))
        return time_graph(trajectory, shown, Drawing.CURVE, names=snapshot.result.names)
    if snapshot.integration:
        return _steps(snapshot.iterates, snapshot.result.names)
    return convergence(snapshot, earlier)


def _steps(iterates: list[Progress], names: Names) -> Picture:
    times = numbers(each.time for each in iterates)
    count = min(_MOST_STATES, *(len(each.x) for each in iterates))
    series = [
        Series(times, numbers(each.x[index] for each in iterates), names.state(index), index)
        for index in range(count)
    ] or [Series(times, _work(iterates, False), "steps")]
    interval = iterates[-1].interval
    across, up = Axis(names.time, limits=interval), Axis("" if names.states else "Y")
    return Picture([Chart("Solution so far", series, across, up)])


def earlier_runs(run: Run, runs: Sequence[Run]) -> list[Run]:
    """The last few optimizations of the same file. Those of one job are other problems."""
    same = [
        each
        for each in runs
        if each.job < run.job
        and (each.path, each.solve) == (run.path, run.solve)
        and each.history.iterates
        and not each.history.integrates
    ]
    return same[-MOST_EARLIER_RUNS:]


def convergence(
    snapshot: Snapshot,
    earlier: Sequence[Run] = (),
    measure: Measure = Measure.ALL,
    by_values: bool = False,
) -> Picture:
    """On a logarithmic scale. With all measures shown, earlier runs add their objective."""
    iterates = snapshot.run.history.iterates
    if not iterates:
        return notice("No iteration has been reported.")
    if iterates[-1].search:
        return search_picture(snapshot)
    work = _work(iterates, by_values)
    as_gap = not all(_shows_objective(run) for run in (snapshot.run, *earlier))
    measures = list(Measure)[1:] if measure is Measure.ALL else [measure]
    series = []
    for ink, run in enumerate(earlier, len(Measure) - 1):
        values = _measured(run.history.iterates, measures[0], as_gap)
        label = f"run {run.label} {run.method.name}"
        series.append(Series(_work(run.history.iterates, by_values), values, label, ink))
    own = []
    for each in measures:
        values, ink = _measured(iterates, each, as_gap), list(Measure).index(each) - 1
        if (values > 0).any():
            label = "|F − last F|" if as_gap and each is Measure.OBJECTIVE else each.value
            own.append(Series(work, values, label, ink))
            if len(iterates) <= _FEW_ITERATES:
                own.append(Series(work, values, "", ink, Mark.POINT))
    if not own and not series:
        return notice("Nothing above zero has been measured, so a log scale shows nothing.")
    if own and len(snapshot.iterates) < len(iterates):
        heights = np.concatenate([each.y[each.y > 0] for each in own])
        at = np.full(2, work[len(snapshot.iterates) - 1])
        series.append(Series(at, np.array([heights.min(), heights.max()]), ink=Ink.TEXT))
    across = Axis("NFV" if by_values else "NIT", whole=True)
    return Picture([Chart("Convergence", series + own, across, Axis(log=True))])


def _work(iterates: list[Progress], by_values: bool) -> Array:
    """A fit's method counts anew after the search for a start, and is drawn after that."""
    work = numbers(each.counts.values if by_values else each.counts.iterations for each in iterates)
    first = n_searching(iterates)
    if first:
        work[first:] += work[first - 1] + (not by_values)
    return work


def _shows_objective(run: Run) -> bool:
    """Whether to draw F itself. The distance from a last F that is no optimum would flatter."""
    values = numbers(each.f for each in run.history.iterates)
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return True
    converged = run.record and run.result and run.result.status is Status.CONVERGED
    return bool(values.min() >= 0 and (not converged or values[-1] <= 1e-6 * values.max()))


def _measured(iterates: list[Progress], measure: Measure, as_gap: bool) -> Array:
    if measure is Measure.OPTIMALITY:
        return numbers(each.optimality for each in iterates)
    if measure is Measure.VIOLATION:
        return numbers(each.violation for each in iterates)
    values = numbers(each.f for each in iterates)
    with np.errstate(all="ignore"):
        return abs(values - values[-1]) if as_gap else values
