"""The end of a simulation with names, in a few lines of ordinary numbers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.result import Result, Trajectory
from ufo_ide.reports.messages import cell_width, one_line
from ufo_ide.reports.pages.table import counted
from ufo_ide.reports.solutions import mesh_by_name, names_with_helpers, with_helpers

_MOST_LISTED = 12  # states and helpers, or lines with events
_MOST_TIMES = 4  # of one line's events
_DIGITS = 7  # which the default tolerances give
_EXTREME_DIGITS = 4  # the extremes are only those of the points of the curve


def summary_lines(result: Result, lists_all: bool) -> Iterator[str]:
    """`lists_all` asks for every state, and for the mesh."""
    assert result.trajectory
    path, time = with_helpers(result.trajectory), one_line(result.names.time)
    if not len(path.curve_times) or not (result.counts.iterations or path.events):
        return
    names = names_with_helpers(result.names).states
    states, ends = path.curve_states, path.curve_times[[0, -1]].tolist()
    extremes = np.fmin.reduce(states), np.fmax.reduce(states)
    rows = [["", *(f"{time} = {each:.10g}" for each in ends), "least", "greatest"]]
    for name, first, last, *span in zip(names, states[0], states[-1], *extremes, strict=True):
        rows.append([one_line(name), _number(first), _number(last), *_extremes(*map(float, span))])
    shown = rows if lists_all else rows[: _MOST_LISTED + 1]
    yield from _aligned(shown)
    if len(shown) < len(rows):
        yield f"({len(rows) - len(shown):,} more; the option NOUT=1 lists all)"
    for name, (_, [value]) in (result.defined or {}).items():
        yield f"{one_line(name)} = {_number(value)}"
    yield from _events(path, time)
    yield f"{counted(result.counts.iterations, 'step')}, {result.seconds:.2g} s"
    if lists_all:
        columns = [[one_line(n), *map(_number, each)] for n, each in mesh_by_name(result).items()]
        yield ""
        yield from _aligned(list(zip(*columns, strict=True)))


def _number(value: float) -> str:
    return f"{value + 0.0:.{_DIGITS}g}"


def _extremes(least: float, greatest: float) -> list[str]:
    """A rounding error beside zero does not show."""
    noise = 10.0**-_DIGITS * max(abs(least), abs(greatest))
    return ["0" if abs(e) < noise else f"{e + 0.0:.{_EXTREME_DIGITS}g}" for e in (least, greatest)]


def _events(path: Trajectory, time: str) -> Iterator[str]:
    by_line: dict[int, list[float]] = defaultdict(list)
    for each in path.events:
        by_line[each.line].append(each.time)
    for line, times in sorted(by_line.items())[:_MOST_LISTED]:
        listed = list(map(_number, times[:_MOST_TIMES]))
        if len(times) > _MOST_TIMES:
            listed[-1:] = "...", _number(times[-1])
        yield f"Line {line}: {counted(len(times), 'event')}, at {time} = {', '.join(listed)}"
    if len(by_line) > _MOST_LISTED:
        yield f"(and events of {counted(len(by_line) - _MOST_LISTED, 'more line')})"


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """The first column to the left, and the others to the right."""
    widths = [max(map(cell_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        gaps = [" " * (width - cell_width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (f"  {gap}{cell}" for gap, cell in zip(gaps[1:], row[1:], strict=True))
        yield row[0] + gaps[0] + "".join(cells)
