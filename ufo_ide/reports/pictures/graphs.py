"""Values against their index, and a solution of differential equations against time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from solvers.names import UNNAMED, Names
from solvers.result import Result, Trajectory
from ufo_ide.reports.pages.catalogue import n_equations, only_integrates
from ufo_ide.reports.pages.table import counted
from ufo_ide.reports.pictures.chart import Array, Axis, Chart, Ink, Mark, Picture, Series, strokes
from ufo_ide.reports.pictures.scales import extent
from ufo_ide.reports.solutions import event_times, names_with_helpers, with_helpers

PAGE_LENGTH = 200
MOST_COLOURS = 6  # that a theme has for series
MOST_STACKED = 3  # charts of a solution, which still have some rows each on a low screen
_LEAST_SHARE = 0.1  # of a common axis, which each curve must span
_MOST_TIPS = 2000  # more ordinates merge into an area, in which no tip shows


class Drawing(Enum):
    VALUES = "V"
    ORDINATES = "O"
    CURVE = "C"
    MIXED = "M"


class Content(Enum):
    FUNCTIONS = "F"
    APPROXIMATION = "A"
    DIFFERENCES = "D"


@dataclass(frozen=True)
class Vector:
    """What the page V, A or C lists, and what it is compared with."""

    title: str
    name: str
    index: str
    values: Array
    references: dict[str, Array]  # bounds or observations, by name
    is_fit: bool = False
    abscissa: Array | None = None  # rising; it replaces the index
    labels: Sequence[str] = ()  # the input's own names; they replace the index too

    @property
    def drawing(self) -> Drawing:
        """The one that suits it."""
        if self.is_fit:
            return Drawing.CURVE
        return Drawing.VALUES if self.references else Drawing.ORDINATES

    @property
    def n_pages(self) -> int:
        return max(-(-len(self.values) // PAGE_LENGTH), 1)


def vector_of(result: Result, page: str) -> Vector:
    if page == "A":
        observed = {} if result.observations is None else {"observed": result.observations}
        values, given = result.terms, result.names.abscissa
        abscissa = np.asarray(given, float) if given else None
        if abscissa is not None and len(values):
            order = np.argsort(abscissa, kind="stable")
            values, abscissa = values[order], abscissa[order]
            observed = {name: each[order] for name, each in observed.items()}
        index = "KA" if abscissa is None else "AT"
        title = "Approximating functions"
        return Vector(title, "AF", index, values, observed, bool(observed), abscissa)
    if page == "V":
        names = (
            ("The state reached", "Y", "I") if only_integrates(result) else ("Variables", "X", "I")
        )
        values, bounds = result.x, (result.lower, result.upper)
        labels = result.names.states if only_integrates(result) else result.names.x
    else:
        names, values = ("Constraints", "CF", "KC"), result.constraints
        bounds = result.constraint_lower, result.constraint_upper
        labels = result.names.constraints
    sides = zip(("lower", "upper"), bounds, strict=True)
    references = {name: each for name, each in sides if np.isfinite(each).any()}
    if labels:
        names = names[0], "value", ""
    return Vector(*names, values, references, labels=labels)


def vector_graph(vector: Vector, drawing: Drawing, content: Content, page: int | None) -> Picture:
    """One page of the values; with None, all of them."""
    shown = slice(0, None) if page is None else slice(page * PAGE_LENGTH, (page + 1) * PAGE_LENGTH)
    values = vector.values[shown]
    if not len(values):
        return Picture([Chart(message="These values are not kept for this iteration.")])
    index = np.arange(shown.start + 1.0, shown.start + len(values) + 1)
    title = vector.title
    if vector.n_pages > 1:
        title += f" {index[0]:,.0f} to {index[-1]:,.0f} of {len(vector.values):,}"
    if vector.abscissa is None:
        labels = vector.labels[shown]
        index = index - index[0] if labels else index  # categories stand at 0, 1, 2 and so on
        ends = index[0] - 0.5, index[-1] + 0.5
        across = Axis(vector.index, whole=True, limits=ends, categories=labels)
    else:
        index = vector.abscissa[shown]
        ends, across = (index[0], index[-1]), Axis(vector.index)
    references = {name: each[shown] for name, each in vector.references.items()}

    def difference(name: str) -> Array:
        with np.errstate(all="ignore"):
            return values - references[name]

    zero = Series(np.array(ends), np.zeros(2), ink=Ink.FAINT)
    point = Mark.DATUM if vector.is_fit else Mark.POINT

    if content is Content.DIFFERENCES and references:
        series = [zero]
        for ink, name in enumerate(references, 1):
            label = f"{vector.name} − {name}"
            series += drawn(index, difference(name), drawing, label, ink, point=point)
        return Picture([Chart(title, series, across, Axis("difference"))])
    if content is Content.FUNCTIONS or not references:
        series = drawn(index, values, drawing, point=point)
        return Picture([Chart(title, series, across, Axis(vector.name))])
    if vector.is_fit:
        observed = Series(index, references["observed"], "observed", 1, Mark.DATUM)
        series = [*drawn(index, values, drawing, "model", point=point), observed]
        residuals = drawn(index, difference("observed"), Drawing.ORDINATES, ink=2, point=point)
        charts = [
            Chart(title, series, across, Axis(vector.name), joined=True),
            Chart("", [zero, *residuals], across, Axis("residual (model − data)")),
        ]
        return Picture(charts, shares=(5, 2))
    series = [
        Series(strokes(index - 0.4, index + 0.4), strokes(each, each), name, ink)
        if len(index) <= PAGE_LENGTH
        else Series(index, each, name, ink)
        for ink, (name, each) in enumerate(references.items(), 1)
    ]
    series += drawn(index, values, drawing, vector.name)
    return Picture([Chart(title, series, across, Axis(vector.name))])


def drawn(
    x: Array,
    y: Array,
    drawing: Drawing,
    label: str = "",
    ink: int = 0,
    curve: tuple[Array, Array] | None = None,
    point: Mark = Mark.POINT,
) -> list[Series]:
    """Points in one of the four ways. `curve` passes through them more finely."""
    if drawing is Drawing.ORDINATES and len(x) > _MOST_TIPS:
        return [Series(x, y, label, ink, as_stems=True)]
    series = []
    if drawing in (Drawing.ORDINATES, Drawing.MIXED):
        stem_ink = ink if drawing is Drawing.ORDINATES else Ink.FAINT
        series.append(Series(x, y, ink=stem_ink, as_stems=True))
    if drawing in (Drawing.CURVE, Drawing.MIXED) and len(x) > 1:
        return [*series, Series(*(curve or (x, y)), label, ink)]
    return [*series, Series(x, y, label, ink, point)]


def mesh_of(trajectory: Trajectory) -> tuple[Array, Array]:
    """The stored points; if they are only the two ends, some of the curve's."""
    if len(trajectory.times) > 2:
        return trajectory.times, trajectory.states
    stride = max(len(trajectory.curve_times) // PAGE_LENGTH, 1)
    return trajectory.curve_times[::stride], trajectory.curve_states[::stride]


def columns_of(states: Array, components: Sequence[int]) -> list[Array]:
    """Copies, on which each further pass is several times as fast."""
    return [states[:, each].copy() for each in components]


def spans_orders(curves: Sequence[Array]) -> bool:
    """Whether only a logarithmic axis would show what these values do."""
    low, high = extent(curves) or (0, 0)
    return bool(0 < low < high / 1000 and np.mean([each < high / 50 for each in curves]) > 0.5)


def time_graph(
    trajectory: Trajectory,
    components: Sequence[int],
    drawing: Drawing,
    log_time: bool = False,
    log_values: bool | None = None,
    names: Names = UNNAMED,
) -> Picture:
    """With `log_values` left open, the values decide."""
    curves = columns_of(trajectory.curve_states, components)
    if log_values is None:
        log_values = spans_orders(curves)
    times, states = mesh_of(trajectory)
    series = []
    curve_times = np.ascontiguousarray(trajectory.curve_times)
    for ink, (each, curve) in enumerate(zip(components, curves, strict=True)):
        label = names.state(each)
        series += drawn(times, states[:, each], drawing, label, ink, (curve_times, curve))
    across, up = Axis(names.time, log_time), Axis("" if names.states else "Y", log_values)
    events = event_times(trajectory) if trajectory.events else None
    return Picture([Chart("Solution against time", series, across, up, events=events)])


def of_like_size(curves: Sequence[Array], n_states: int) -> list[list[int]]:
    """Sets of curves that can share an axis, on which each still shows its course.

    The helpers, which follow the states, share none with those.
    """
    spans = [extent([each]) or (0.0, 0.0) for each in curves]
    parts: list[list[int]] = []
    for index in range(len(curves)):
        for part in (each for each in parts if (each[0] < n_states) == (index < n_states)):
            lows, highs = np.array([spans[each] for each in (*part, index)]).T / 2
            ranges = (highs - lows)[highs > lows]
            fits = (ranges >= _LEAST_SHARE * (highs.max() - lows.min())).all()
            if fits and len(part) < MOST_COLOURS:
                part.append(index)
                break
        else:
            parts.append([index])
    return parts


def simulation_picture(
    result: Result, log_time: bool = False, log_values: bool = False, most: int = MOST_STACKED
) -> Picture:
    """States and helpers against the time, in at most so many charts, one above the other."""
    assert result.trajectory
    path, names = with_helpers(result.trajectory), names_with_helpers(result.names)
    curves = list(path.curve_states.T[: most * MOST_COLOURS])
    parts = of_like_size(curves, n_equations(result))[:most]
    charts = [
        replace(
            time_graph(path, part, Drawing.CURVE, log_time, log_values, names).charts[0],
            title="",
            joined=part is not parts[-1],
            events=event_times(path),
            names_events=part is parts[0],
        )
        for part in parts
    ]
    if more := path.curve_states.shape[1] - sum(map(len, parts)):
        charts[0] = replace(charts[0], title=f"{counted(more, 'more curve')} not shown")
    return Picture(charts)
