"""What a fit of a formula gives besides the `Result`: plain data of bounded size.

Parameters are counted as in `Result.x`. NaN marks what is not determined or does not apply.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array = NDArray[np.float64]

CONFIDENCE = 0.95  # of every interval and band


class Loss(Enum):
    SQUARES = "squares"
    ABSOLUTE = "absolute"
    LARGEST = "largest"
    HUBER = "huber"
    CAUCHY = "cauchy"
    POISSON = "poisson"  # observed counts; the model is their mean
    BINOMIAL = "binomial"  # observed proportions of `weights` trials; the model is a probability


class Origin(NamedTuple):
    """Where the data came from. It is carried along for the report, and never read."""

    table: str = ""
    left_out: Sequence[tuple[int, str]] = ()  # the line of a row, and why
    date_origins: Sequence[tuple[str, str]] = ()  # a column, and the ISO time of its day 0
    captions: Sequence[tuple[str, str]] = ()  # a column or a response, and its label on an axis
    n_left_out: int = 0  # rows, of which `left_out` may list only the first


class Concern(Enum):
    ON_BOUND = "on bound"  # `parameters` has one, and `value` is its bound
    ON_CONSTRAINT = "on constraint"  # `subject` is the constraint's
    INSEPARABLE = "inseparable"  # the data fix only a combination of `parameters`
    NO_EFFECT = "no effect"  # the fitted values do not depend on `parameters`
    PATTERN = "pattern"  # of response `subject` along `column`; `value` is the p-value
    RIVAL = "rival"  # `rivals[subject]` is almost as good
    NO_FREEDOM = "no freedom"  # as many parameters as rows, so no errors
    SIGMA_MISMATCH = "sigma mismatch"  # `value` is the reduced chi-square, improbably far from 1
    OVERDISPERSED = "overdispersed"  # counts scatter `value` times their variance
    UNEQUAL_SCATTER = "unequal scatter"  # response `subject` has `value` times another's
    AT_EDGE = "at edge"  # the mean of response `subject` is held at `value`, an end of its range
    SEARCH_UNSURE = "search unsure"  # just one of `value` starts led to the best fit


class Finding(NamedTuple):
    concern: Concern
    parameters: tuple[int, ...] = ()
    subject: int = 0
    value: float = math.nan
    column: str = ""


class Estimate(NamedTuple):
    name: str
    value: float
    standard_error: float
    low: float  # by the delta method
    high: float


class Rival(NamedTuple):
    """Another local minimum, whose curve differs from the best one's."""

    x: Array
    rss: float
    excess: float  # of its chi-square (or deviance) over the best fit's


class Profile(NamedTuple):
    """The best fits with one parameter held at each of `values`, which ascend."""

    values: Array
    t: Array  # the signed root of the rise in chi-square; the interval ends at +-`critical_t`


class Curve(NamedTuple):
    """The model and its bands. `x` ascends, and is dense on a logarithmic axis too."""

    x: Array
    y: Array
    confidence_low: Array
    confidence_high: Array
    prediction_low: Array  # NaN where the scatter of a new observation is not known
    prediction_high: Array


class Solution(NamedTuple):
    """Of fitted differential equations, for one series of rows. Its curves have no prediction band.

    They run from the initial time to the last row, and have both sides of each jump.
    """

    group: str  # as that of a `Series`
    states: dict[str, Curve]  # over the time
    events: list[tuple[float, int]]  # the time and the line of each that happened
    helpers: dict[str, Curve]


@dataclass(slots=True)
class Series:
    """The rows of one response in one group, in the table's order, thinned if they are many.

    With differential equations, a group is also split by the columns that they use, as `dose=5`.
    """

    response: int
    group: str  # the level, or levels joined by commas; empty without groups
    n_rows: int  # before thinning
    lines: NDArray[np.integer]  # in the table's file
    observed: Array
    fitted: Array
    standardized: Array  # observed - fitted, in units of its standard deviation
    sigma: Array | None  # known, for error bars
    # These are by the name of a predictor. A curve holds the others at their medians.
    predictors: dict[str, Array]
    predictor_sigmas: dict[str, Array]
    curves: dict[str, Curve]


class ResponseSummary(NamedTuple):
    name: str
    formula: str
    predictors: tuple[str, ...]
    rows: int
    rss: float
    r2: float


@dataclass(slots=True)
class Regression:
    """Standard errors and correlations are in `Result.fit`, as for every least-squares fit."""

    loss: Loss
    rows: int
    dof: int
    rss: float  # the weighted sum of squares, not halved, whatever the loss
    r2: float
    responses: list[ResponseSummary]
    origin: Origin
    groupings: tuple[str, ...] = ()  # their names
    is_sigma_known: bool = False  # then errors are not rescaled by the residuals
    reduced_chi2: float = math.nan  # with known sigma; for counts, Pearson's
    p_value: float = math.nan  # of a chi-square as large
    deviance: float = math.nan  # of POISSON and BINOMIAL
    loss_scale: float = math.nan  # C of HUBER and CAUCHY, given or estimated
    aic: float = math.nan
    bic: float = math.nan
    critical_t: float = math.nan
    derived: list[Estimate] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    rivals: list[Rival] = field(default_factory=list)  # best first
    n_starts: int = 0  # that the search tried; 0 if all starts were given
    time_name: str = ""  # of the column, if differential equations were fitted

    # The details, which `Fitter.add_details` fills in.
    intervals: Array | None = None  # n by 2; an open end is infinite
    profiles: dict[int, Profile] = field(default_factory=dict)  # by parameter
    series: list[Series] = field(default_factory=list)
    n_series: int = 0  # those in `series`, and those left out for size
    solutions: list[Solution] = field(default_factory=list)
