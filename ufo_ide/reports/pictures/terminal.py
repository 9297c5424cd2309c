"""A picture laid out in terminal cells."""

from __future__ import annotations

import textwrap
from dataclasses import replace

import numpy as np

from ufo_ide.reports.pictures import plotext_adapter
from ufo_ide.reports.pictures.canvas import DOTS_ACROSS, DOTS_UP, Canvas
from ufo_ide.reports.pictures.chart import Chart, Ink, Mark, Picture, Series, Shading
from ufo_ide.reports.pictures.palette import Palette, band_of, mixed
from ufo_ide.reports.pictures.polylines import Segments, segments_of
from ufo_ide.reports.pictures.rulers import (
    NOTHING_FINITE,
    Ruler,
    Tick,
    between,
    fraction,
    rulers_of,
)
from ufo_ide.reports.pictures.sampling import sample

# plotext takes some 30 microseconds for a point. Longer curves are stroked with arrays.
_MOST_FOR_PLOTEXT = 900
_LINE_TONES = 24
_HATCHES = np.array([ord(each) for each in " ·:░▒▓█"])
_INFEASIBLE = "╱"
_SMALLEST_PLOT = 8, 2


def draw(picture: Picture, width: int, height: int, palette: Palette) -> Canvas:
    canvas = Canvas.blank(width, height, palette.text, palette.background)
    shares = np.cumsum([0, *(picture.shares or [1] * len(picture.charts))])
    edges = (shares * (width if picture.side_by_side else height) // shares[-1]).tolist()
    for chart, start, end in zip(picture.charts, edges, edges[1:], strict=False):
        if picture.side_by_side:
            room = canvas.part(start, 0, end - start, height)
        else:
            room = canvas.part(0, start, width, end - start)
        problem = chart.message or _draw_chart(chart, room, palette)
        if problem:
            _say(problem, room, palette)
    return canvas


def _say(message: str, canvas: Canvas, palette: Palette) -> None:
    lines = textwrap.wrap(message, max(min(canvas.width - 2, 64), 1))
    for row, line in enumerate(lines, max((canvas.height - len(lines)) // 2, 0)):
        canvas.write((canvas.width - len(line)) // 2, row, line, palette.faint)


def _draw_chart(chart: Chart, canvas: Canvas, palette: Palette) -> str:
    """Returns why there is no chart, if there is none."""
    heading = _heading(chart, canvas.width, palette)
    top = max((row + 1 for _, row, _, _ in heading), default=0)
    bar = 5 + max(map(len, chart.ramp_labels)) if chart.ramp_labels else 0
    width, height = canvas.width - bar, canvas.height - top
    rows = height - 3 if chart.framed else height
    too_small = "The window is too small for this picture."
    if width < _SMALLEST_PLOT[0] or rows < _SMALLEST_PLOT[1]:
        return too_small
    rulers = rulers_of(chart, width * DOTS_ACROSS / (rows * DOTS_UP))
    if rulers is None:
        return NOTHING_FINITE
    across, up = rulers
    body = plot = canvas.part(0, top, width, height)
    y_ticks = _one_to_a_row(up.ticks(min(max(rows // 2, 2), 3 + rows // 6)), rows)
    margin = 1 + max((len(tick.label) for tick in y_ticks), default=0)
    if chart.framed:
        if width - margin - 2 < _SMALLEST_PLOT[0]:
            return too_small
        plot = body.part(margin + 1, 1, width - margin - 2, rows)

    dots = plot.width * DOTS_ACROSS, rows * DOTS_UP
    layers = [(_fitted(each, plot), segments_of(each, across, up, *dots)) for each in chart.series]
    if chart.framed:
        plain = []
        if _suits_plotext(chart, layers):
            plain = [
                plotext_adapter.Layer(pieces, series.mark, palette.colour(series.ink))
                for series, pieces in layers
            ]
            layers = []
        frame = body.part(1, 0, width - 1, height)
        plotext_adapter.plot(frame, _x_ticks(across, plot.width), y_ticks, plain, palette.faint)
        _name_axes(chart, body, margin, palette)
    if chart.shading:
        _shade(chart.shading, plot, across, up, palette)
    for series, pieces in layers:
        _stroke(series, pieces, plot, palette)
    if palette.few_colours:
        _number_curves(chart, across, up, plot, palette)
    _write_captions(chart, across, up, plot, palette)
    plot.make_legible(palette.background)
    if bar:
        _ramp_bar(chart, canvas.part(width + 1, top + chart.framed, bar - 1, rows), palette)
    for item in heading:
        canvas.write(*item)
    return ""


def _heading(chart: Chart, width: int, palette: Palette) -> list[tuple[int, int, str, int]]:
    """The title and the legend, as column, row, text and colour. The legend wraps if it must."""
    numbers = {id(each): sign for sign, each in _numbered(chart) if palette.few_colours}
    entries = []
    for each in chart.series:
        sign = f"─{numbers.get(id(each), '─')}" if each.mark is Mark.LINE else each.mark.value
        if each.label:
            entries.append((sign, each.label, palette.colour(each.ink)))
    if chart.shading and chart.shading.infeasible is not None and chart.shading.infeasible.any():
        entries.append((_INFEASIBLE * 2, "infeasible", palette.faint))
    title = chart.title if len(chart.title) < width else chart.title[: max(width - 2, 0)] + "…"
    items = [(1, 0, title, palette.text)] if title else []
    length = sum(len(sign) + len(label) + 3 for sign, label, _ in entries)
    column, row = (width - length + 1, 0) if len(title) + length + 2 < width else (1, len(items))
    for sign, label, colour in entries:
        if column > 1 and column + len(sign) + len(label) + 1 > width:
            column, row = 1, row + 1
        items += [(column, row, sign, colour), (column + len(sign) + 1, row, label, palette.text)]
        column += len(sign) + len(label) + 3
    return items


def _numbered(chart: Chart) -> list[tuple[str, Series]]:
    curves = [each for each in chart.series if each.label and each.mark is Mark.LINE]
    return list(zip("123456789", curves, strict=False)) if len(curves) > 1 else []


def _number_curves(chart: Chart, across: Ruler, up: Ruler, plot: Canvas, palette: Palette) -> None:
    """Where colour may not tell curves apart, each bears its number from the legend."""
    for sign, series in _numbered(chart):
        x, y, *_ = segments_of(series, across, up, plot.width, plot.height)
        chosen = ((np.arange(3) + int(sign) / 5) / 3 % 1 * len(x)).astype(int)[: len(x)]
        plot.stamp(x[chosen], y[chosen], sign, np.full(len(chosen), palette.colour(series.ink)))


def _write_captions(chart: Chart, across: Ruler, up: Ruler, plot: Canvas, palette: Palette) -> None:
    """One that would touch an earlier one is left out."""
    taken = np.zeros((plot.height, plot.width + 2), dtype=bool)
    for x, y, text in chart.captions:
        column = int(across.place(x) * plot.width) - len(text) // 2
        column = max(min(column, plot.width - len(text)), 0)
        row = int(np.clip((1 - up.place(y)) * plot.height, 0, plot.height - 1))
        if not taken[row, column : column + len(text) + 2].any():
            taken[row, column + 1 : column + len(text) + 1] = True
            plot.write(column, row, text, palette.text)


def _one_to_a_row(ticks: list[Tick], rows: int) -> list[Tick]:
    return list({min(int(tick.place * rows), rows - 1): tick for tick in ticks}.values())


def _x_ticks(ruler: Ruler, width: int) -> list[Tick]:
    for most in range(min(max(width // 6, 2), 12), 1, -1):
        ticks = ruler.ticks(most)
        if sum(len(tick.label) + 3 for tick in ticks) <= width:
            break
    return ticks


def _name_axes(chart: Chart, body: Canvas, margin: int, palette: Palette) -> None:
    """The names stand in the frame, where they cost no room."""
    if chart.y.label:
        body.write(margin + 1, 0, f" ↑ {chart.y.label} ", palette.text)
    if chart.x.label:
        name = f" {chart.x.label} → "
        body.write(body.width - len(name) - 1, body.height - 2, name, palette.text)


def _fitted(series: Series, plot: Canvas) -> Series:
    """Points too many to have a cell each become dots."""
    crowded = series.mark is Mark.POINT and len(series.x) > 2 * plot.width
    return replace(series, mark=Mark.DOT) if crowded else series


def _suits_plotext(chart: Chart, layers: list[tuple[Series, Segments]]) -> bool:
    return (
        chart.shading is None
        and all(series.tones is None for series, _ in layers)
        and sum(len(pieces.x0) for _, pieces in layers) <= _MOST_FOR_PLOTEXT
    )


def _stroke(series: Series, pieces: Segments, plot: Canvas, palette: Palette) -> None:
    if pieces.tones is None:
        colours = np.full(len(pieces.x0), palette.colour(series.ink))
    else:
        colours = palette.line_colours(_LINE_TONES)[band_of(pieces.tones, _LINE_TONES)]
    if series.mark in (Mark.LINE, Mark.DOT):
        plot.stroke(pieces, colours)
    else:
        plot.stamp(pieces.x0, pieces.y0, series.mark.value, colours)


def _shade(shading: Shading, plot: Canvas, across: Ruler, up: Ruler, palette: Palette) -> None:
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
            plot.characters[:] = _HATCHES[band_of(shown[::2], len(_HATCHES))]
            plot.inks[:] = palette.faint
        else:
            light = None if shading.light is None else sample(shading.light, x, y)
            pixels = palette.shades(shading, tones, light)
            pixels[infeasible] = mixed(pixels[infeasible], palette.infeasible, 0.6)
            plot.fill(np.where(np.isnan(tones), palette.background, pixels))
    row, column = np.nonzero(infeasible[::2] & infeasible[1::2])
    row, column = (each[(row + column) % 4 == 0] for each in (row, column))
    hatch = np.full(len(row), palette.colour(Ink.FAINT))
    plot.stamp((column + 0.5) / plot.width, 1 - (row + 0.5) / plot.height, _INFEASIBLE, hatch)


def _ramp_bar(chart: Chart, canvas: Canvas, palette: Palette) -> None:
    rows, bar = canvas.height, canvas.part(0, 0, 2, canvas.height)
    tones = np.linspace(1, 0, 2 * rows)[:, None].repeat(2, axis=1)
    if chart.shading is None or chart.shading.tones is None:
        bar.fill(palette.line_colours(_LINE_TONES)[band_of(tones, _LINE_TONES)])
    elif palette.few_colours:
        bar.characters[:] = _HATCHES[band_of(tones[::2], len(_HATCHES))]
        bar.inks[:] = palette.faint
    else:
        light = None if chart.shading.light is None else np.ones_like(tones)
        bar.fill(palette.shades(chart.shading, tones, light))
    last = len(chart.ramp_labels) - 1
    for index in range(0, last + 1, 1 if rows > 2 * last else max(last, 1)):
        row = round((rows - 1) * (1 - index / max(last, 1)))
        canvas.write(3, row, chart.ramp_labels[index], palette.faint)
