"""Two or three components of a solution of differential equations against each other."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from solvers.result import Trajectory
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
    strokes,
)
from ufo_ide.reports.pictures.graphs import mesh_of
from ufo_ide.reports.pictures.rulers import between, distinct_labels, extent, fraction, widened

_REACH = math.sqrt(3)  # of the cube from -1 to 1, however it is turned
_NO_ORBIT = "The solution has no finite point to draw."


def plane_orbit(trajectory: Trajectory, components: Sequence[int], as_curve: bool) -> Picture:
    times, states = _points(trajectory, as_curve)
    if not len(times):
        return notice(_NO_ORBIT)
    x, y = states[:, components].T
    first, second = (f"Y({each + 1})" for each in components)
    series, labels = _timed(x, y, times, as_curve)
    title = f"Orbit of {first} and {second}, coloured by time"
    return Picture([Chart(title, series, Axis(first), Axis(second), ramp_labels=labels)])


def space_orbit(
    trajectory: Trajectory,
    components: Sequence[int],
    as_curve: bool,
    camera: Camera,
    with_axes: bool,
    scaled: bool,
) -> Picture:
    """Each component spans an edge of a cube. `scaled` stretches its image over the window."""
    times, states = _points(trajectory, as_curve)
    found = [extent([trajectory.curve_states[:, each]]) for each in components]
    spans = [widened(*each) for each in found if each]
    if len(spans) < 3 or not len(times):
        return notice(_NO_ORBIT)
    with np.errstate(all="ignore"):
        seen = camera.project(
            *(
                2 * fraction(states[:, each], *span) - 1
                for each, span in zip(components, spans, strict=True)
            )
        )
    series, labels = _timed(seen.across, seen.up, times, as_curve)
    names = [f"Y({each + 1})" for each in components]
    captions: list[Caption] = []
    if with_axes:
        edges, captions = box_axes(camera, names, spans, (-1.0, 1.0))
        series.insert(0, edges)
    axis = Axis(limits=None if scaled else (-_REACH, _REACH))
    title = f"Orbit of {', '.join(names)}, coloured by time; {camera}"
    chart = Chart(
        title, series, axis, axis, None, labels, captions, framed=False, true_shape=not scaled
    )
    return Picture([chart])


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


def box_axes(
    camera: Camera,
    names: Sequence[str],
    spans: Sequence[tuple[float, float]],
    heights: tuple[float, float],
) -> tuple[Series, list[Caption]]:
    """The floor of a box and, given a third name, its leftmost upright edge, with captions."""
    floor, roof = heights
    corners = np.array([(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)])
    across, ahead = camera.turned(*corners.T)
    (near_x, near_y), left = corners[ahead.argmin()], corners[across.argmin()]
    starts = np.column_stack((corners, np.full(4, floor)))
    ends = np.roll(starts, 1, axis=0)
    labelled = [
        ((-1, near_y, floor), (1, near_y, floor), (0, near_y, 0)),
        ((near_x, -1, floor), (near_x, 1, floor), (near_x, 0, 0)),
        ((*left, floor), (*left, roof), (*left / 2, 0)),
    ]
    if len(names) > 2:
        starts, ends = np.vstack((starts, labelled[2][0])), np.vstack((ends, labelled[2][1]))
    captions: list[Caption] = []
    for name, span, (start, end, outward) in zip(names, spans, labelled, strict=False):
        along = np.array([0.12, 0.5, 0.88])
        low, high = distinct_labels(between(*span, along[::2]).tolist())
        places = np.add(start, np.outer(along, np.subtract(end, start))) + 0.14 * np.array(outward)
        seen = camera.project(*places.T)
        captions += map(Caption, seen.across.tolist(), seen.up.tolist(), (low, name, high))
    seen = camera.project(*map(strokes, starts.T, ends.T))
    return Series(seen.across, seen.up, ink=Ink.FAINT), captions
