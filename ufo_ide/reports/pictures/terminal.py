"""A picture laid out in terminal cells."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ufo_ide.reports.pictures import data_layers, frame, legends
from ufo_ide.reports.pictures.canvas import DOTS_ACROSS, DOTS_UP, Canvas, steps
from ufo_ide.reports.pictures.chart import Axis, Chart, Mark, Picture, Series, Shading
from ufo_ide.reports.pictures.interpolation import sample
from ufo_ide.reports.pictures.legends import HATCHES, INFEASIBLE, LINE_TONES, Text
from ufo_ide.reports.pictures.palette import PAPER, Palette, band_of, mixed
from ufo_ide.reports.pictures.polylines import Segments, segments_of
from ufo_ide.reports.pictures.scales import NOTHING_FINITE, Scale, between, fraction, scales_of

# plotext takes some 6 microseconds for a dot. What would take it long is stroked with arrays.
_MOST_FOR_PLOTEXT, _POINT_IN_DOTS = 1500, 6
_SMALLEST_PLOT = 8, 2
_LEAST_FOR_TWO = 13  # rows; with fewer, a chart does without the one that is joined to it
_USUAL_LABEL = 5  # the width of a tick's label

_Rulers = tuple[Scale, Scale] | None  # None if nothing is finite


def draw(picture: Picture, width: int, height: int, palette: Palette) -> Canvas:
    canvas = Canvas.blank(width, height, palette.text, palette.background)
    charts = [data_layers.without_thin_bands(each, height, palette) for each in picture.charts]
    shares = list(picture.shares or [1] * len(charts))
    if len(charts) == 2 and charts[0].joined and height < _LEAST_FOR_TWO:
        charts, shares = [replace(charts[0], joined=False)], [1]
    late: list[tuple[Canvas, Text]] = []  # what is written over the frames
    if picture.side_by_side:
        fullest = max(charts, key=lambda each: len(each.series))
        heading = legends.heading(fullest, width, height, palette)
        body = _inside_keys(fullest, heading, canvas, palette)
        edges = (np.cumsum([0, *shares]) * body.width // sum(shares)).tolist()
        rooms = [body.part(start, 0, end - start, body.height) for start, end in pairwise(edges)]
    else:
        rooms, late = _stacked(charts, shares, canvas, palette)
    rulers = [_rulers(chart, room) for chart, room in zip(charts, rooms, strict=True)]
    margin = 0 if picture.side_by_side else _common_margin(charts, rooms, rulers)
    is_joined = False
    for chart, room, axes in zip(charts, rooms, rulers, strict=True):
        if problem := chart.message or _draw_chart(chart, room, axes, margin, palette):
            if len(charts) == 1 or room.height < 2:  # without a title and legend of nothing
                canvas = room = Canvas.blank(width, height, palette.text, palette.background)
            late = []
            _say(problem, room, palette)
        elif is_joined:
            frame.join(room)
        is_joined = chart.joined and not problem
    for room, text in late:
        room.write(*text)
    return canvas


def _stacked(
    charts: Sequence[Chart], shares: Sequence[int], canvas: Canvas, palette: Palette
) -> tuple[list[Canvas], list[tuple[Canvas, Text]]]:
    """The charts' rooms, and the legends in their frames. The shares are of the plots alone."""
    width, height = canvas.width, canvas.height
    inner = [_legend_in_frame(each, width, height, palette) for each in charts]
    headings = [
        [] if legend else legends.heading(chart, width, height, palette)
        for chart, legend in zip(charts, inner, strict=True)
    ]
    extras = [
        _height(heading) + _frame_rows(chart)
        for chart, heading in zip(charts, headings, strict=True)
    ]
    free = max(height - sum(extras), 0)
    rows = np.diff(np.cumsum([0, *shares]) * free // sum(shares))
    for index, chart in enumerate(charts[:-1]):
        is_above_residuals = chart.joined and shares[index + 1] < shares[index]
        if is_above_residuals and rows[index + 1] % 2 == 0:  # so that zero has the middle row
            step = 1 if rows[index + 1] < 4 else -1
            rows[index : index + 2] += -step, step
    edges = np.cumsum([0, *(rows + extras)]).tolist()
    rooms = [
        _inside_keys(chart, heading, canvas.part(0, start, width, end - start), palette)
        for chart, heading, (start, end) in zip(charts, headings, pairwise(edges), strict=True)
    ]
    return rooms, [(room, text) for room, each in zip(rooms, inner, strict=True) for text in each]


def _legend_in_frame(chart: Chart, width: int, height: int, palette: Palette) -> list[Text]:
    if (
        chart.title
        or not (chart.has_data or chart.events is not None)
        or not (axes := scales_of(chart, 1))
    ):
        return []
    labels = [len(tick.label) for tick in frame.y_ticks(axes[1], max(height, 1))]
    return legends.in_frame(chart, width, 1 + max([_USUAL_LABEL, *labels]), palette)


def _height(heading: list[Text]) -> int:
    return max((row + 1 for _, row, _, _ in heading), default=0)


def warm_up() -> None:
    """Much of plotext and NumPy is loaded or set up only at its first use."""
    x = np.linspace(1, 2, 20)
    chart = Chart("Chart", [Series(x, x, "curve")], Axis("x"), Axis("y", log=True))
    draw(Picture([chart, replace(chart, is_live=True)]), 40, 24, PAPER).runs()
    np.quantile(x, 0.5, method="lower")


def _inside_keys(chart: Chart, heading: list[Text], canvas: Canvas, palette: Palette) -> Canvas:
    """Draw the title, the legend and the ramp's bar, and give the room that they leave."""
    top = _height(heading)
    bar = 5 + max(map(len, chart.ramp_labels)) if chart.ramp_labels else 0
    body = canvas.part(0, top, max(canvas.width - bar, 0), canvas.height)
    for item in heading:
        canvas.write(*item)
    if bar and body.width and _rows(chart, body) > 0:
        room = canvas.part(body.width + 1, top + chart.framed, bar - 1, _rows(chart, body))
        legends.ramp_bar(chart, room, palette)
    return body


def _rows(chart: Chart, body: Canvas) -> int:
    """Of the plot itself."""
    return body.height - _frame_rows(chart)


def _frame_rows(chart: Chart) -> int:
    return 1 if chart.joined else 3 if chart.framed else 0


def _rulers(chart: Chart, body: Canvas) -> _Rulers:
    shape = max(body.width, 1) * DOTS_ACROSS / (max(_rows(chart, body), 1) * DOTS_UP)
    return scales_of(chart, shape)


def _common_margin(charts: Sequence[Chart], rooms: list[Canvas], rulers: list[_Rulers]) -> int:
    """The width of labels that keeps charts one above the other in line."""
    widths = [0]
    for chart, room, axes in zip(charts, rooms, rulers, strict=True):
        if axes and len(charts) > 1:
            ticks = frame.y_ticks(axes[1], max(_rows(chart, room), 1))
            widths += [len(tick.label) for tick in ticks]
    return max(widths)


def _say(message: str, canvas: Canvas, palette: Palette) -> None:
    lines = textwrap.wrap(message, max(min(canvas.width - 2, 64), 1))
    for row, line in enumerate(lines, max((canvas.height - len(lines)) // 2, 0)):
        canvas.write((canvas.width - len(line)) // 2, row, line, palette.faint)


def _draw_chart(
    chart: Chart, body: Canvas, rulers: _Rulers, label_width: int, palette: Palette
) -> str:
    """Returns why there is no chart, if there is none."""
    width, rows = body.width, _rows(chart, body)
    too_small = "The window is too small for this picture."
    if width < _SMALLEST_PLOT[0] or rows < _SMALLEST_PLOT[1]:
        return too_small
    if rulers is None:
        return NOTHING_FINITE
    across, up = rulers
    plot = body
    if chart.framed:
        y_ticks = frame.y_ticks(up, rows)
        margin = 1 + max([label_width, *(len(tick.label) for tick in y_ticks)])
        if width - margin - 2 < _SMALLEST_PLOT[0]:
            return too_small
        plot = body.part(margin + 1, 1, width - margin - 2, rows)
        frame.draw(chart, body, margin, frame.x_ticks(across, plot.width), y_ticks, palette)
        if chart.has_events and not chart.joined:
            frame.mark_events(
                chart, body.part(margin + 1, rows + 1, plot.width, 1), across, palette
            )

    if chart.shading:
        _shade(chart.shading, plot, across, up, palette)
    if chart.has_data or chart.bands:
        data_layers.draw(chart, plot, across, up, palette)
    else:
        _draw_series(chart, plot, across, up, palette)
    if not palette.tells_curves_apart:
        _number_curves(chart, across, up, plot, palette)
    _write_captions(chart, across, up, plot, palette)
    plot.make_legible(palette.background, sparing=INFEASIBLE)
    return ""


def _draw_series(chart: Chart, plot: Canvas, across: Scale, up: Scale, palette: Palette) -> None:
    dots = plot.width * DOTS_ACROSS, plot.height * DOTS_UP
    layers = [(_fitted(each, plot), segments_of(each, across, up, *dots)) for each in chart.series]
    if _suits_plotext(chart, layers, dots):
        from ufo_ide.reports.pictures.plotext_adapter import Layer, plot_layers  # slow to import

        plain = [Layer(pieces, each.mark, palette.colour(each.ink)) for each, pieces in layers]
        plot_layers(plot, plain, palette.faint)
    else:
        for series, pieces in layers:
            _stroke(series, pieces, plot, palette)


def _number_curves(chart: Chart, across: Scale, up: Scale, plot: Canvas, palette: Palette) -> None:
    """Where colour may not tell curves apart, each bears its number from the legend."""
    for sign, series in legends.numbered(chart):
        x, y, *_ = segments_of(series, across, up, plot.width, plot.height)
        chosen = ((np.arange(3) + int(sign) / 5) / 3 % 1 * len(x)).astype(int)[: len(x)]
        plot.stamp(x[chosen], y[chosen], sign, np.full(len(chosen), palette.colour(series.ink)))


def _write_captions(chart: Chart, across: Scale, up: Scale, plot: Canvas, palette: Palette) -> None:
    """One that would touch an earlier one is left out."""
    taken = np.zeros((plot.height, plot.width + 2), dtype=bool)
    columns = across.place([each.x for each in chart.captions]) * plot.width
    rows = steps(1 - up.place([each.y for each in chart.captions]), plot.height)
    for (_, _, text), middle, row in zip(chart.captions, columns, rows.tolist(), strict=True):
        column = max(min(int(middle) - len(text) // 2, plot.width - len(text)), 0)
        if not taken[row, column : column + len(text) + 2].any():
            taken[row, column + 1 : column + len(text) + 1] = True
            plot.write(column, row, text, palette.text)


def _fitted(series: Series, plot: Canvas) -> Series:
    """Points too many to have a cell each become dots."""
    crowded = series.mark is Mark.POINT and len(series.x) > 2 * plot.width
    return replace(series, mark=Mark.DOT) if crowded else series


def _suits_plotext(
    chart: Chart, layers: list[tuple[Series, Segments]], dots: tuple[int, int]
) -> bool:
    if chart.is_live or chart.shading or any(series.tones is not None for series, _ in layers):
        return False
    work = 0.0
    for _, (x0, y0, x1, y1, _) in layers:
        work += (_POINT_IN_DOTS + np.maximum(abs(x1 - x0) * dots[0], abs(y1 - y0) * dots[1])).sum()
    return work <= _MOST_FOR_PLOTEXT


def _stroke(series: Series, pieces: Segments, plot: Canvas, palette: Palette) -> None:
    if pieces.tones is None:
        colours = np.full(len(pieces.x0), palette.colour(series.ink))
    else:
        colours = palette.line_colours(LINE_TONES)[band_of(pieces.tones, LINE_TONES)]
    if series.mark in (Mark.LINE, Mark.DOT):
        plot.stroke(pieces, colours)
    else:
        plot.stamp(pieces.x0, pieces.y0, series.mark.value, colours)


def _shade(shading: Shading, plot: Canvas, across: Scale, up: Scale, palette: Palette) -> None:
    rows = 2 * plot.height
    centres = between(across.low, across.high, (np.arange(plot.width) + 0.5) / plot.width)
    x = fraction(centres, *shading.x)[None, :]
    y = fraction(between(up.low, up.high, 1 - (np.arange(rows) + 0.5) / rows), *shading.y)[:, None]
    infeasible = np.zeros((rows, plot.width), dtype=bool)
    if shading.infeasible is not None and shading.infeasible.any():
        infeasible = sample(shading.infeasible.astype(float), x, y) > 0.5
    if shading.tones is not None:
        tones = sample(shading.tones, x, y)
        if palette.few_colours:
            shown = tones if shading.light is None else 0.15 + 0.85 * sample(shading.light, x, y)
            plot.characters[:] = HATCHES[band_of(shown[::2], len(HATCHES))]
            plot.inks[:] = palette.faint
        else:
            light = None if shading.light is None else sample(shading.light, x, y)
            pixels = palette.shades(shading, tones, light)
            pixels[infeasible] = mixed(pixels[infeasible], palette.infeasible, 0.6)
            plot.fill(np.where(np.isnan(tones), palette.background, pixels))
    row, column = np.nonzero(infeasible[::2] & infeasible[1::2])
    row, column = (each[(row + column) % 4 == 0] for each in (row, column))
    hatch = mixed(plot.grounds[row, column], palette.text, 0.4)
    plot.stamp((column + 0.5) / plot.width, 1 - (row + 0.5) / plot.height, INFEASIBLE, hatch)
