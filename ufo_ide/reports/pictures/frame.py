"""The frame of a chart in the terminal, with its ticks and the names of its axes."""

from __future__ import annotations

import numpy as np

from ufo_ide.reports.pictures.canvas import Canvas, shortened
from ufo_ide.reports.pictures.chart import EVENT_SIGN, Chart
from ufo_ide.reports.pictures.palette import Palette
from ufo_ide.reports.pictures.scales import Scale, Tick


def y_ticks(ruler: Scale, rows: int) -> list[Tick]:
    """At most one to a row: the nearest to its middle."""
    most = rows if ruler.categories else min(rows // 2, 3 + rows // 6)
    ticks = ruler.ticks(max(most, 2))
    ticks.sort(key=lambda tick: -abs(tick.place * rows - _cell(tick, rows) - 0.5))
    return list({_cell(tick, rows): tick for tick in ticks}.values())


def x_ticks(ruler: Scale, width: int) -> list[Tick]:
    for most in range(min(max(width // 6, 2), 12), 1, -1):
        ticks = ruler.ticks(most)
        if sum(len(tick.label) + 3 for tick in ticks) <= width:
            break
    return ticks


def _cell(tick: Tick, count: int) -> int:
    return min(int(tick.place * count), count - 1)


def draw(
    chart: Chart, body: Canvas, left: int, across: list[Tick], up: list[Tick], palette: Palette
) -> None:
    """Its left edge is the column `left`, and the last row takes the labels of x.

    A joined chart has neither those nor a lower edge.
    """
    right, bottom, ink = body.width - 1, body.height - (0 if chart.joined else 2), palette.faint
    box = body.part(left, 0, body.width - left, bottom + 1)
    box.inks[:] = ink
    box.characters[:, [0, -1]] = ord("│")
    body.write(left, 0, f"┌{'─' * (right - left - 1)}┐", ink)
    body.write(left, bottom, f"└{'─' * (right - left - 1)}┘", ink)
    for tick in up:
        row = bottom - 1 - _cell(tick, bottom - 1)
        body.write(left - len(tick.label), row, f"{tick.label}┤", ink)
    free = 0  # the first column in which a label may begin
    for tick in across:
        column, length = left + 1 + _cell(tick, right - left - 1), len(tick.label)
        if (start := min(max(column - length // 2, 0), body.width - length)) >= free:
            body.write(column, bottom, "┬", ink)
            body.write(start, bottom + 1, tick.label, ink)
            free = start + length + 1
    # The names stand in the frame, where they cost no room.
    room = right - left - 5
    if chart.y.label:
        body.write(left + 1, 0, f" ↑ {shortened(chart.y.label, room)} ", palette.text)
    if chart.x.label:
        name = f" {shortened(chart.x.label, room)} → "
        body.write(right - len(name), bottom, name, palette.text)


def mark_events(chart: Chart, edge: Canvas, ruler: Scale, palette: Palette) -> None:
    """On the lower edge, under the plot. Those behind the axis's name are left out."""
    places = ruler.place(() if chart.events is None else chart.events)
    places = places[(places >= 0) & (places <= 1)]
    for column in np.unique(np.minimum(places * edge.width, edge.width - 1).astype(int)).tolist():
        if chr(edge.characters[0, column]) in "─┬":
            edge.write(column, 0, EVENT_SIGN, palette.accent)


def join(body: Canvas) -> None:
    """Make the upper edge of a frame the lower edge of the chart above it too."""
    top = body.characters[:1]
    for corner, junction in zip("┌┐", "├┤", strict=True):
        top[top == ord(corner)] = ord(junction)
