"""Draws a chart's title, legend and colour bar in the terminal."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ufo_ide.reports.pictures import data_layers
from ufo_ide.reports.pictures.canvas import Canvas, as_cells, shortened
from ufo_ide.reports.pictures.chart import EVENT_SIGN, Chart, Ink, Mark, Series
from ufo_ide.reports.pictures.palette import Palette, band_of

LINE_TONES = 24
HATCHES = np.array([ord(each) for each in " ·:░▒▓█"])
INFEASIBLE = "╱"
_LONGEST_LABEL, _LONGEST_VALUE = 60, 18
_ROOMY, _FEW_ENTRIES = 30, 9  # a legend of more entries takes two rows only in so high a window

T = TypeVar("T")


class Entry(NamedTuple):
    sign: str
    label: str
    colour: int

    @property
    def width(self) -> int:
        return len(self.sign) + len(self.label) + 3


Text = tuple[int, int, str, int]  # column, row, text and colour


def heading(chart: Chart, width: int, height: int, palette: Palette) -> list[Text]:
    """The title and the legend. The legend wraps if it must."""
    title = shortened(chart.title, width - 1)
    items = [(1, 0, title, palette.text)] if title else []
    entries = _entries(chart, palette)
    length = sum(each.width for each in entries)
    if len(title) + length + 2 < width:
        return items + _flowed(entries, width - length + 1, 0, width, palette)
    legend = _flowed(entries, 1, len(items), width, palette)
    if chart.legend_title:
        last_row = len(items) + (height >= _ROOMY or len(entries) <= _FEW_ENTRIES)
        for count in range(min(len(entries), width // 2), 1, -1):
            legend = _flowed(_entries(chart, palette, count), 1, len(items), width, palette)
            if legend[-1][1] <= last_row:
                break
    return items + legend


def in_frame(chart: Chart, width: int, margin: int, palette: Palette) -> list[Text]:
    """The legend in the upper edge of the frame, where it costs no row; empty if it won't fit."""
    entries = _entries(chart, palette)
    length = sum(each.width for each in entries)
    if chart.title or not entries or margin + len(as_cells(chart.y.label)) + length + 8 > width:
        return []
    left = width - length - 1
    return [(left - 1, 0, " " * length, palette.text), *_flowed(entries, left, 0, width, palette)]


def _flowed(
    entries: list[Entry], column: int, row: int, width: int, palette: Palette
) -> list[Text]:
    items = []
    for each in entries:
        if column > 1 and column + each.width - 2 > width:
            column, row = 1, row + 1
        sign = each.sign.replace("⠂", ".") if palette.is_ascii else each.sign
        items.append((column, row, sign, each.colour))
        items.append((column + len(each.sign) + 1, row, each.label, palette.text))
        column += each.width
    return items


def _entries(chart: Chart, palette: Palette, most: int | None = None) -> list[Entry]:
    """With `most`, an even choice of so many series."""
    numbers = {id(each): sign for sign, each in numbered(chart) if not palette.tells_curves_apart}
    entries = []
    for each in chart.series:
        if each.label:
            sign = "o" if each.mark is Mark.DATUM and palette.is_ascii else each.mark.value
            if each.mark is Mark.LINE:
                sign = f"─{numbers.get(id(each), '─')}"
            if each.dashed:
                sign = data_layers.DOTTED_SIGNS[each.ink == Ink.FAINT]
            label = shortened(each.label, _LONGEST_VALUE if chart.legend_title else _LONGEST_LABEL)
            entries.append(Entry(sign, label, palette.colour(each.ink)))
    if most is not None and most < len(entries):
        entries = evenly_chosen(entries, most)
    if chart.legend_title:
        title = shortened(chart.legend_title, 2 * _LONGEST_VALUE)
        entries.insert(0, Entry("", f"{title}:", palette.text))
    for band in chart.bands:
        if band.label:
            sign, colour = data_layers.band_sign(band, palette)
            entries.append(Entry(sign, band.label, colour))
    if chart.has_events and chart.names_events:
        entries.append(Entry(EVENT_SIGN, "event", palette.accent))
    if chart.shading and chart.shading.infeasible is not None and chart.shading.infeasible.any():
        entries.append(Entry(INFEASIBLE * 2, "infeasible", palette.faint))
    return entries


def evenly_chosen(items: Sequence[T], count: int) -> list[T]:
    """The first and the last among them."""
    places = np.linspace(0, len(items) - 1, min(count, len(items))).round().astype(int)
    return [items[each] for each in places]


def numbered(chart: Chart) -> list[tuple[str, Series]]:
    curves = [each for each in chart.series if each.label and each.mark is Mark.LINE]
    curves = [each for each in curves if not each.dashed]
    if chart.legend_title:
        curves = evenly_chosen(curves, 9)
    return list(zip("123456789", curves, strict=False)) if len(curves) > 1 else []


def ramp_bar(chart: Chart, canvas: Canvas, palette: Palette) -> None:
    rows, bar = canvas.height, canvas.part(0, 0, 2, canvas.height)
    tones = np.linspace(1, 0, 2 * rows)[:, None].repeat(2, axis=1)
    if chart.shading is None or chart.shading.tones is None:
        bar.fill(palette.line_colours(LINE_TONES)[band_of(tones, LINE_TONES)])
    elif palette.few_colours:
        bar.characters[:] = HATCHES[band_of(tones[::2], len(HATCHES))]
        bar.inks[:] = palette.faint
    else:
        light = None if chart.shading.light is None else np.ones_like(tones)
        bar.fill(palette.shades(chart.shading, tones, light))
    last = len(chart.ramp_labels) - 1
    for index in range(0, last + 1, 1 if rows > 2 * last else max(last, 1)):
        row = round((rows - 1) * (1 - index / max(last, 1)))
        canvas.write(3, row, chart.ramp_labels[index], palette.faint)
