"""The curves, points and areas of a chart, drawn by matplotlib in the unit square."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ufo_ide.reports.pictures.chart import (
    Array,
    Band,
    Chart,
    Mark,
    Series,
    Shading,
    strokes,
)
from ufo_ide.reports.pictures.palette import PAPER, band_of, channels
from ufo_ide.reports.pictures.polylines import (
    DENSE_CLOUD,
    band_edges,
    error_bars,
    isolated,
    segments_of,
)
from ufo_ide.reports.pictures.scales import Scale

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.colors import Colormap

_DOTS = 2800, 1900  # detail finer than this is left out
_CLOUD_DOTS = 900, 600  # of a cloud of points, each of which covers several pixels
_OUTLIER_GRID = 70, 40  # a point with next to no others within one of its squares is isolated
_FEW_DATA = 400  # more get smaller marks
_MOST_VECTOR_MARKS = 5000  # more are stored as pixels, also in SVG and PDF
_GROUP_SHAPES = "os^DvP"  # which tell groups apart in black and white too
_LINE_TONES = 32
_EVENT_DIGITS = 3  # of a place on the axis; marks that are nearer would cover each other
_MOST_EVENT_LINES = 40  # more would shade the plot
_MARKERS = {
    Mark.DOT: (".", 1.5),
    Mark.POINT: ("o", 3.0),
    Mark.DATUM: ("o", 3.8),
    Mark.START: ("o", 6.0),
    Mark.MINIMUM: ("D", 5.5),
    Mark.SOLUTION: ("*", 13.0),
}


def fill(band: Band, plot: Axes, across: Scale, up: Scale) -> Artist:
    stride = len(band.x) // (2 * _DOTS[0]) + 1
    low, high = band_edges(band, up)
    return plot.fill_between(
        across.place(band.x[::stride]),
        low[::stride],
        high[::stride],
        color=_colour(PAPER.colour(band.ink)),
        alpha=0.1 if band.is_outer else 0.25,
        linewidth=0,
    )


def mark_events(times: Array, plot: Axes, across: Scale, on_axis: bool) -> Artist:
    """With a faint line up from each, while they are few."""
    places = np.unique(across.place(times).round(_EVENT_DIGITS))
    places, grey = places[(places >= 0) & (places <= 1)], _colour(PAPER.faint)
    if len(places) <= _MOST_EVENT_LINES:
        plot.vlines(places, 0, 1, grey, ":", linewidth=0.6, zorder=1)
    places = places if on_axis else places[:0]
    (marks,) = plot.plot(places, 0 * places, "^", color=_colour(PAPER.accent), markersize=5)
    marks.set(clip_on=False, in_layout=False, zorder=4)
    return marks


def scatter(series: Series, counts: Sequence[int], plot: Axes, across: Scale, up: Scale) -> Artist:
    """`counts` has the points of each series of data. Curves lie over many, and under few."""
    n_data, has_shapes = sum(counts), 1 < len(counts) <= len(_GROUP_SHAPES) and series.ink > 0
    shape = _GROUP_SHAPES[series.ink if has_shapes else 0]
    is_few, colour = n_data <= _FEW_DATA, _colour(PAPER.colour(series.ink))
    if bars := error_bars(series, across, up):
        stroke(bars, plot, across, up)
    points = segments_of(series, across, up, *(_DOTS if is_few else _CLOUD_DOTS))
    x, y, *_ = points
    if len(series.x) > DENSE_CLOUD:
        outliers = isolated(points, *_OUTLIER_GRID)
        plot.plot(outliers.x0, outliers.y0, shape, color=colour, markersize=3, markeredgewidth=0)
    (marks,) = plot.plot(
        x,
        y,
        shape,
        color=colour,
        markersize=max(_MARKERS[Mark.DATUM][1] * min(_FEW_DATA / max(n_data, 1), 1) ** 0.25, 1.6),
        markeredgewidth=0,
        alpha=1 if is_few else 0.6,
        zorder=3 if is_few else 0.5,
        rasterized=len(x) > _MOST_VECTOR_MARKS,
    )
    return marks


def shade(shading: Shading, plot: Axes, across: Scale, up: Scale) -> None:
    def places(shape: tuple[int, ...]) -> list[Array]:
        (left, right), (bottom, top) = across.place(shading.x), up.place(shading.y)
        return [np.linspace(left, right, shape[1]), np.linspace(bottom, top, shape[0])]

    if shading.tones is not None and shading.light is not None:
        colours = channels(PAPER.shades(shading, shading.tones, shading.light)) / 255
        left, right, bottom, top = *across.place(shading.x), *up.place(shading.y)
        image = np.dstack((colours, np.isfinite(shading.tones)))
        plot.imshow(image, extent=(left, right, bottom, top), origin="lower", aspect="auto")
    elif shading.tones is not None:
        levels = np.linspace(-1e-9, 1 + 1e-9, shading.bands + 1)
        areas = plot.contourf(
            *places(shading.tones.shape), shading.tones, levels, cmap=_ramp(shading.bands, False)
        )
        areas.set_edgecolor("face")  # no hairlines between the bands of an SVG
    if shading.infeasible is not None and shading.infeasible.any():
        grid = *places(shading.infeasible.shape), shading.infeasible.astype(float)
        plot.contourf(*grid, [0.5, 1.5], colors="white", alpha=0.55, hatches=["//"])
        if not shading.infeasible.all():
            plot.contour(*grid, [0.5], colors="grey", linewidths=0.8)
        plot.fill([], [], facecolor="white", edgecolor="grey", hatch="////", label="infeasible")


def stroke(series: Series, plot: Axes, across: Scale, up: Scale) -> Artist:
    x0, y0, x1, y1, tones = segments_of(series, across, up, *_DOTS)
    if tones is None or not len(tones):
        groups = [(np.ones(len(x0), dtype=bool), PAPER.colour(series.ink))]
    else:
        bands = band_of(tones, _LINE_TONES)
        colours = PAPER.line_colours(_LINE_TONES).tolist()
        groups = [(bands == band, colours[band]) for band in np.unique(bands)]
    for chosen, colour in groups:
        if series.mark is Mark.LINE:
            (line,) = plot.plot(
                *_chained(x0[chosen], y0[chosen], x1[chosen], y1[chosen]),
                linestyle="--" if series.dashed else "-",
                linewidth=1.3 if tones is None and series.label else 0.7,
                solid_capstyle="round",
                zorder=1.5 if series.dashed else 2,
            )
        else:
            marker, size = _MARKERS[series.mark]
            (line,) = plot.plot(x0[chosen], y0[chosen], marker, markersize=size, clip_on=False)
            if size > 4:
                line.set(markeredgecolor="black", markeredgewidth=0.5)
            if series.mark is Mark.START:
                line.set_markerfacecolor("white")
        line.set_color(_colour(colour))
    return line


def _chained(x0: Array, y0: Array, x1: Array, y1: Array) -> tuple[Array, Array]:
    """Pieces that meet become one line, along which dashes run on."""
    kept = np.ones((len(x0), 3), dtype=bool)
    kept[1:, 0] = kept[:-1, 2] = (x0[1:] != x1[:-1]) | (y0[1:] != y1[:-1])
    return strokes(x0, x1)[kept.ravel()], strokes(y0, y1)[kept.ravel()]


def ramp_bar(chart: Chart, plot: Axes) -> None:
    from matplotlib.cm import ScalarMappable

    if chart.shading and chart.shading.tones is not None:
        ramp = _ramp(chart.shading.bands, chart.shading.light is not None)
    else:
        ramp = _ramp(_LINE_TONES, True)
    bar = plot.figure.colorbar(ScalarMappable(cmap=ramp), ax=plot)
    bar.set_ticks(
        np.linspace(0, 1, len(chart.ramp_labels)).tolist(),
        labels=chart.ramp_labels,
        parse_math=False,
    )


def _ramp(count: int, for_lines: bool) -> Colormap:
    from matplotlib.colors import ListedColormap

    colours = PAPER.line_colours(count) if for_lines else PAPER.area_colours(count)
    return ListedColormap(channels(colours) / 255)


def _colour(colour: int) -> str:
    return f"#{colour:06x}"
