"""Curves cut to the plot and thinned to what it can show."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ufo_ide.reports.pictures.chart import Array, Mark, Series
from ufo_ide.reports.pictures.rulers import Ruler

Indices = NDArray[np.intp]


class Segments(NamedTuple):
    """Straight pieces within the unit square. A lone point is a piece of no length."""

    x0: Array
    y0: Array
    x1: Array
    y1: Array
    tones: Array | None


def segments_of(series: Series, across: Ruler, up: Ruler, columns: int, rows: int) -> Segments:
    """What is visible of a series on a plot of so many dots."""
    x, y = across.place(series.x), up.place(series.y)
    if series.mark is Mark.LINE:
        kept = _outline(x, y, columns)
        kept = kept[_moves(x[kept], y[kept], columns, rows)]
        first, second = _neighbours(np.isfinite(x[kept] + y[kept]))
        first, second = kept[first], kept[second]
    else:
        inside = np.flatnonzero((x >= 0) & (x <= 1) & (y >= 0) & (y <= 1))
        dots = (x[inside] * columns).astype(np.intp) * (rows + 1) + (y[inside] * rows).astype(int)
        owners = np.full((columns + 1) * (rows + 1), -1)
        owners[dots] = inside
        first = second = np.sort(owners[owners >= 0])
    tones = None if series.tones is None else series.tones[first]
    return _clipped(Segments(x[first], y[first], x[second], y[second], tones))


def _outline(x: Array, y: Array, columns: int) -> Indices:
    """Of a long function of x, the lowest and highest point of each column: no spike is lost."""
    everything = np.arange(len(x))
    if len(x) <= 4 * columns or not (np.diff(x) >= 0).all():
        return everything
    column = np.floor(np.clip(x * columns, -1, columns))
    begins = np.diff(column, prepend=-2) != 0
    starts, group = np.flatnonzero(begins), np.cumsum(begins) - 1
    kept = [np.array([0, len(x) - 1])]
    for extreme in (np.fmin, np.fmax):
        found = np.where(y == extreme.reduceat(y, starts)[group], everything, -1)
        last = np.maximum.reduceat(found, starts)
        kept.append(np.where(last < 0, starts, last))  # a column with no value stays a gap
    return np.unique(np.concatenate(kept))


def _moves(x: Array, y: Array, columns: int, rows: int) -> Indices:
    """The points that lie on another dot than the one before."""
    moved = np.ones(len(x), dtype=bool)
    moved[1:] = (np.diff(np.floor(x * columns)) != 0) | (np.diff(np.floor(y * rows)) != 0)
    return np.flatnonzero(moved)


def _neighbours(finite: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """Pairs of consecutive finite points; one between two gaps is paired with itself."""
    padded = np.pad(finite, 1)
    followed = finite & padded[2:]
    first = np.flatnonzero(followed | (finite & ~padded[:-2]))
    return first, first + followed[first]


def _clipped(pieces: Segments) -> Segments:
    """Liang and Barsky's clipping, for all pieces at once."""
    x0, y0, x1, y1, tones = pieces
    enter, leave = np.zeros(len(x0)), np.ones(len(x0))
    for start, change in ((x0, x1 - x0), (y0, y1 - y0)):
        with np.errstate(all="ignore"):
            at_zero, at_one = -start / change, (1 - start) / change
        still = change == 0
        enter = np.where(still, enter, np.maximum(enter, np.minimum(at_zero, at_one)))
        leave = np.where(still, leave, np.minimum(leave, np.maximum(at_zero, at_one)))
        leave[still & ((start < 0) | (start > 1))] = -1
    seen = enter <= leave

    def at(start: Array, end: Array, part: Array) -> Array:
        return np.clip(start[seen] + part[seen] * (end - start)[seen], 0, 1)

    return Segments(
        at(x0, x1, enter),
        at(y0, y1, enter),
        at(x0, x1, leave),
        at(y0, y1, leave),
        None if tones is None else tones[seen],
    )
