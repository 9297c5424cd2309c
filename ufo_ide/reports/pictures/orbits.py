"""Two or three components of a solution of differential equations against each other."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.names import UNNAMED, Names
from solvers.result import Trajectory
from ufo_ide.reports.pictures.box import box_axes
from ufo_ide.reports.pictures.camera import Camera
from ufo_ide.reports.pictures.chart import (
    Array,
    Axis,
    Caption,
    Chart,
    Ink,
    Mark,
    Picture,
    Series,
    notice,
)
from ufo_ide.reports.pictures.decimation import blocks
from ufo_ide.reports.pictures.graphs import columns_of, mesh_of
from ufo_ide.reports.pictures.scales import between, distinct_labels, extent, fraction, widened
from ufo_ide.reports.solutions import event_times, states_after

_REACH = math.sqrt(3)  # of the cube from -1 to 1, however it is turned
_NO_ORBIT = "The solution has no finite point to draw."


def plane_orbit(
    trajectory: Trajectory, components: Sequence[int], as_curve: bool, names: Names = UNNAMED
) -> Picture:
    times, states = _points(trajectory, as_curve)
    if not len(times):
        return notice(_NO_ORBIT)
    x, y = columns_of(states, components)
    first, second = map(names.state, components)
    series, labels = _timed(x, y, times, as_curve)
    if trajectory.events:
        after = states_after(trajectory, event_times(trajectory))
        x, y = columns_of(after, components)
        series.insert(1, Series(x, y, "event", Ink.TEXT, Mark.POINT))
    title = f"Orbit, coloured by {names.time}"
    return Picture([Chart(title, series, Axis(first), Axis(second), ramp_labels=labels)])


def space_orbit(
    trajectory: Trajectory,
    components: Sequence[int],
    as_curve: bool,
    camera: Camera,
    with_axes: bool,
    scaled: bool,
    names: Names = UNNAMED,
) -> Picture:
    """Each component spans an edge of a cube. `scaled` stretches its image over the window."""
    times, states = _points(trajectory, as_curve)
    points = columns_of(states, components)
    whole = points if as_curve else [trajectory.curve_states[:, each] for each in components]
    found = [extent([each]) for each in whole]
    spans = [widened(*each) for each in found if each]
    if len(spans) < 3 or not len(times):
        return notice(_NO_ORBIT)
    series, labels = _timed(*_seen(points, spans, camera), times, as_curve)
    if trajectory.events:
        after = columns_of(states_after(trajectory, event_times(trajectory)), components)
        series.insert(1, Series(*_seen(after, spans, camera), "event", Ink.TEXT, Mark.POINT))
    shown = [names.state(each) for each in components]
    captions: list[Caption] = []
    if with_axes:
        edges, captions = box_axes(camera, shown, spans, -1.0)
        series.insert(0, Series(*camera.project(*edges), ink=Ink.FAINT))
    axis = Axis(limits=None if scaled else (-_REACH, _REACH))
    title = f"{' '.join(shown)}, coloured by {names.time}; {camera}"
    chart = Chart(
        title, series, axis, axis, None, labels, captions, framed=False, true_shape=not scaled
    )
    return Picture([chart])


def _seen(
    points: list[Array], spans: list[tuple[float, float]], camera: Camera
) -> tuple[Array, Array]:
    """Where the points are seen, when their spans are the edges of the cube from -1 to 1."""
    projection = np.array(camera.project(*np.eye(3)))
    seen = np.empty((2, len(points[0])))
    for block in blocks(len(points[0])):
        parts = [fraction(each[block], *span) for each, span in zip(points, spans, strict=True)]
        with np.errstate(all="ignore"):
            seen[:, block] = 2 * projection @ parts
            seen[:, block] -= projection.sum(axis=1, keepdims=True)
    return seen[0], seen[1]


def _points(trajectory: Trajectory, as_curve: bool) -> tuple[Array, Array]:
    return (trajectory.curve_times, trajectory.curve_states) if as_curve else mesh_of(trajectory)


def _timed(x: Array, y: Array, times: Array, as_curve: bool) -> tuple[list[Series], list[str]]:
    span = widened(float(times.min()), float(times.max()))
    mark = Mark.LINE if as_curve else Mark.POINT
    series = [
        Series(x, y, mark=mark, tones=fraction(times, *span)),
        Series(x[:1], y[:1], "start", Ink.TEXT, Mark.START),
        Series(x[-1:], y[-1:], "end", Ink.ACCENT, Mark.MINIMUM),
    ]
    return series, distinct_labels(between(*span, np.linspace(0, 1, 5)).tolist())
