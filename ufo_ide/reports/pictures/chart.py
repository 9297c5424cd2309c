"""The data of a picture, independent of how it is rendered."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum, IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Ink(IntEnum):
    """Colours with a meaning. From 0 up, an ink is one of the theme's colours for series."""

    TEXT = -1
    FAINT = -2
    PATH = -3
    ACCENT = -4


RAMP_INKS = range(-124, -100)  # the colours of the ramp, for more series than the theme has colours


EVENT_SIGN = "▲"


class Mark(Enum):
    LINE = "─"
    DOT = "·"
    POINT = "•"  # takes a whole cell
    DATUM = "⠶"  # an observation, placed as finely as a curve
    START = "○"
    MINIMUM = "◆"
    SOLUTION = "★"


@dataclass(frozen=True)
class Series:
    """A value that is not finite leaves a gap."""

    x: Array
    y: Array
    label: str = ""  # for the legend
    ink: int = 0
    mark: Mark = Mark.LINE
    tones: Array | None = None  # from 0 to 1: each point's colour on the ramp, in place of `ink`
    as_stems: bool = False  # lines join each point to zero, not to the next point
    dashed: bool = False
    x_errors: Array | None = None  # half the lengths of the error bars
    y_errors: Array | None = None

    def part(self, chosen: NDArray[np.intp] | slice) -> Series:
        """Without error bars."""
        tones = None if self.tones is None else self.tones[chosen]
        x, y = self.x[chosen], self.y[chosen]
        return replace(self, x=x, y=y, tones=tones, x_errors=None, y_errors=None)


@dataclass(frozen=True)
class Band:
    """The area between two curves. It does not widen the axes."""

    x: Array  # rising
    low: Array
    high: Array
    label: str = ""
    ink: int = 0
    is_outer: bool = False  # it lies around another, and is paler


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    whole: bool = False  # it counts something
    limits: tuple[float, float] | None = None  # None: as the data need
    zero_at: float | None = None  # where zero stands on a logarithmic axis
    epoch: datetime | None = None  # the values are days since then, and the ticks are dates
    categories: Sequence[str] = ()  # the ticks' labels at 0, 1, 2 and so on


@dataclass(frozen=True)
class Shading:
    """Colour over a rectangle. Arrays have a row for each step up, the edges included."""

    x: tuple[float, float]
    y: tuple[float, float]
    tones: Array | None  # from 0 to 1; NaN stays blank
    bands: int = 64
    infeasible: Mask | None = None
    light: Array | None = None  # from 0 to 1, on a surface


class Caption(NamedTuple):
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Chart:
    title: str = ""
    series: Sequence[Series] = ()
    x: Axis = Axis()
    y: Axis = Axis()
    shading: Shading | None = None
    ramp_labels: Sequence[str] = ()  # what evenly spaced tones stand for, from 0 to 1
    captions: Sequence[Caption] = ()
    framed: bool = True  # a view in space has no frame and no ticks
    true_shape: bool = False  # a unit is as long across as up
    is_live: bool = False  # it follows a run, so it is drawn in the quickest way
    message: str = ""  # stands in place of the picture
    bands: Sequence[Band] = ()
    legend_title: str = ""  # what the labels are values of; such a legend may show only some
    joined: bool = False  # it stands on the next chart, which has the same x axis
    events: Array | None = None  # their times, which are marked on the x axis
    names_events: bool = True  # in the legend

    @property
    def has_data(self) -> bool:
        return any(each.mark is Mark.DATUM for each in self.series)

    @property
    def has_events(self) -> bool:
        return self.events is not None and len(self.events) > 0


@dataclass(frozen=True)
class Picture:
    """Charts one above the other; or side by side, and then with one title, legend and ramp."""

    charts: Sequence[Chart]
    side_by_side: bool = False
    shares: Sequence[int] = field(default=())  # of the room; equal if empty


def notice(message: str) -> Picture:
    return Picture([Chart(message=message)])


def line_chart(
    title: str, curves: Mapping[str, tuple[ArrayLike, ArrayLike]], x: Axis, y: Axis
) -> Picture:
    """Several named curves."""
    series = [
        Series(np.asarray(across, dtype=float), np.asarray(up, dtype=float), name, ink)
        for ink, (name, (across, up)) in enumerate(curves.items())
    ]
    return Picture([Chart(title, series, x, y)])


def strokes(*ends: ArrayLike) -> Array:
    """One coordinate of separate strokes, given that coordinate at each of their corners."""
    return np.column_stack(np.broadcast_arrays(*ends, np.nan)).astype(float).ravel()
