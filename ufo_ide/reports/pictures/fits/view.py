"""What to show of a fit, and what is shown where the user has not chosen."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from solvers.regression import Regression, Series
from ufo_ide.reports.pictures.scales import extent

_LEAST_SHARE = 0.2  # of a common axis, which each response must span for them to share it


class Against(Enum):
    """What can stand on the horizontal axis besides a predictor."""

    FITTED = "fitted"
    LINE = "line"


class Bands(Enum):
    BOTH = "both"
    CONFIDENCE = "confidence"
    NONE = "none"


class Panels(Enum):
    BOTH = "both"
    DATA = "data"
    RESIDUALS = "residuals"


@dataclass(frozen=True)
class FitView:
    """None leaves a choice to the data."""

    responses: Sequence[int] | None = None  # None: all
    against: str | Against | None = None
    log_x: bool | None = None
    log_y: bool | None = None
    group: str | None = None  # None: all
    bands: Bands | None = None
    panels: Panels = Panels.BOTH
    window: tuple[float, float] = (0.0, 1.0)  # the part of the horizontal axis
    profile: int | None = None  # a parameter, whose profile takes the place of all this
    states: Sequence[str] | None = None  # fitted ones, in place of the data; if empty, all


def series_of(regression: Regression, responses: Sequence[int]) -> list[Series]:
    return [each for each in regression.series if each.response in responses and len(each.lines)]


def groups_of(series: Sequence[Series]) -> list[str]:
    """Numbers in ascending order; names in the table's order."""
    groups = list(dict.fromkeys(each.group for each in series if each.group))
    try:
        return sorted(groups, key=float)
    except ValueError:
        return groups


def abscissas_of(series: Sequence[Series]) -> list[str | Against]:
    """All that these rows can be drawn against."""
    names = series[0].predictors if series else ()
    common = (name for name in names if all(name in each.predictors for each in series))
    return [Against.FITTED, *common, Against.LINE]


def varying_predictors(series: Series) -> list[str]:
    """Without those that are constant, as a temperature may be within a run."""
    return [name for name, values in series.predictors.items() if values.min() < values.max()]


def usual_abscissa(series: Sequence[Series]) -> str | Against:
    """The predictor if one alone varies. With several, no single curve passes through the data."""
    varying = {name for each in series for name in varying_predictors(each)}
    if not varying:
        return Against.LINE
    name = varying.pop()
    return Against.FITTED if varying or name not in abscissas_of(series) else name


def charts_of(regression: Regression) -> list[tuple[int, ...]]:
    """The responses in each chart. They share one if they have one predictor and like sizes."""
    everything = tuple(dict.fromkeys(each.response for each in regression.series))
    series = series_of(regression, everything)
    if len(everything) > 1 and not groups_of(series) and isinstance(usual_abscissa(series), str):
        low, high = extent(each.observed for each in series) or (0, 0)
        if all(np.ptp(each.observed / 2) >= _LEAST_SHARE * (high / 2 - low / 2) for each in series):
            return [everything]
    return [(each,) for each in everything]
