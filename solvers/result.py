"""What a solve gives. Plain data, in the user's own sign and scale."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.names import UNNAMED, Members, Names
from solvers.options import Value
from solvers.reasons import NO_EVIDENCE, Evidence, Fallback, Reason
from solvers.reasons import Status as Status

if TYPE_CHECKING:
    from solvers.regression import Regression

Array = NDArray[np.float64]
EMPTY: Array = np.zeros(0)


class Domain(IntEnum):
    """The values that a variable may take within its bounds. The last two may also be zero."""

    REAL = 0
    INTEGER = 1
    SEMICONTINUOUS = 2
    SEMIINTEGER = 3

    @property
    def word(self) -> str:
        return self.name.lower().replace("semi", "semi-")


class Method(NamedTuple):
    name: str  # such as "VM L-I-1"
    description: str  # its parts in plain words
    reason: str  # why it was chosen


class Note(NamedTuple):
    """Something that the user should know. `option` leads to the line that it concerns."""

    severity: str  # "note" or "warning"
    message: str
    option: str | None = None
    line: int | None = None  # of the event that it concerns


class Counts(NamedTuple):
    iterations: int = 0
    values: int = 0
    gradients: int = 0
    hessians: int = 0
    decompositions: int = 0
    restarts: int = 0
    deletions: int = 0  # of bounds and constraints from the active set
    additions: int = 0


class Search(NamedTuple):
    """The state of a search over integers."""

    nodes: int
    bound: float  # no feasible point has a better objective; infinite while none is known
    gap: float  # |f - bound| / |f|; infinite without a solution
    has_solution: bool = False
    seconds: float = 0.0  # since it began
    is_estimate: bool = False  # the bound rests on local minima; that of a final result never does


class Progress(NamedTuple):
    """One iterate. In an integration `x` is the state, `time` is set, and `f` is NaN."""

    counts: Counts
    f: float
    optimality: float
    violation: float
    x: Array
    time: float | None = None
    interval: tuple[float, float] | None = None  # the first and last time of that integration
    search: Search | None = None
    has_point: bool = True  # false while HiGHS has only its measures to show; then `x` is empty


class Extremum(NamedTuple):
    f: float
    x: Array


@dataclass(slots=True)
class Fit:
    """Statistics of a least-squares fit. NaN marks what the data do not determine."""

    standard_errors: Array
    correlations: Array  # n by n; empty for a problem too large for it
    residual_deviation: float
    degrees_of_freedom: int
    unidentifiable: tuple[int, ...] = ()  # variables, counted from 0


class Occurrence(NamedTuple):
    """An event that happened, with the line that states it."""

    time: float
    line: int


class Helpers(NamedTuple):
    """The values of `Names.helpers`, with a row for each time of the mesh and of the curve."""

    mesh: Array
    curve: Array


@dataclass(slots=True)
class Trajectory:
    """A solution of differential equations. States have a row for each time."""

    times: Array  # the mesh that $MED asks for; with $MED=0, the two ends
    states: Array
    curve_times: Array  # dense enough to draw smooth curves, and bounded in size
    curve_states: Array
    events: list[Occurrence] = field(default_factory=list)
    helpers: Helpers | None = None


@dataclass(slots=True)
class Ranges:
    """Of a linear program: how far each number may move, alone, while the basis stays optimal.

    Each array has two columns, the lowest and the highest value.
    """

    costs: Array  # for each variable
    sides: Array  # for each constraint: of its active bound, or else of its nearer one


@dataclass(slots=True)
class Result:
    status: Status
    termination: str  # such as "GRAD TOL"
    method: Method
    counts: Counts
    message: str = ""  # for any end but success: why, and what to try. `reports` words a reason.
    f: float = math.nan
    optimality: float = math.nan
    violation: float = 0.0
    maximize: bool = False
    x: Array = field(default_factory=lambda: EMPTY)
    start: Array = field(default_factory=lambda: EMPTY)
    lower: Array = field(default_factory=lambda: EMPTY)
    upper: Array = field(default_factory=lambda: EMPTY)
    region: tuple[Array, Array] | None = None  # where a global search looked
    gradient: Array | None = None
    # A multiplier is the rate at which the optimal f changes with the active bound.
    bound_multipliers: Array | None = None
    terms: Array = field(default_factory=lambda: EMPTY)  # approximating functions, unweighted
    observations: Array | None = None
    weights: Array | None = None
    constraints: Array = field(default_factory=lambda: EMPTY)
    constraint_lower: Array = field(default_factory=lambda: EMPTY)
    constraint_upper: Array = field(default_factory=lambda: EMPTY)
    multipliers: Array | None = None
    fit: Fit | None = None
    extrema: list[Extremum] = field(default_factory=list)  # best first
    trajectory: Trajectory | None = None
    notes: list[Note] = field(default_factory=list)
    options: dict[str, Value] = field(default_factory=dict)  # those in effect, by name
    given: frozenset[str] = frozenset()  # the names that the user set
    seconds: float = 0.0
    names: Names = UNNAMED
    reason: Reason | None = None  # of an optimization
    evidence: Evidence = NO_EVIDENCE
    fallbacks: tuple[Fallback, ...] = ()
    regression: Regression | None = None  # of a formula that was fitted to a table
    domains: NDArray[np.int8] | None = None  # as in the problem
    search: Search | None = None
    ranges: Ranges | None = None
    defined: dict[str, tuple[Members, list[float]]] | None = None  # named expressions, at x
    has_macros: bool = True  # its input writes an option as $NAME
