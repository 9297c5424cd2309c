"""What is to be fitted. In its graph, VARIABLE(j) is `parameters[j]` and DATUM(j) is `columns[j]`.

The unknowns x are the parameters in order, each grouped one as a copy for each of its levels.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from solvers.regression import Loss as Loss
from solvers.regression import Origin as Origin

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from solvers.dynamics.rate_model import RateModel
    from solvers.result import Array
    from solvers_cy.algebraic.graph import Graph


class Parameter(NamedTuple):
    name: str
    start: float | None = None  # of every copy; None if it is to be found
    lower: float = -math.inf
    upper: float = math.inf
    grouping: int | None = None  # its place in `groupings`, if it has a copy for each level


class Grouping(NamedTuple):
    name: str
    levels: Sequence[str]  # each must occur in a row that is fitted
    codes: NDArray[np.int32]  # the level of each row of the table


class Response(NamedTuple):
    """Observations and their model. Its arrays have a finite entry for each of its own rows."""

    name: str  # the text of the observations
    model: int  # a node
    observed: Array
    rows: NDArray[np.intp] | None = None  # its rows of the table; None for all
    sigma: Array | None = None  # known standard deviations, all positive
    weights: Array | None = None  # relative weights of the squares; a row of weight 0 is left out
    formula: str = ""  # the text of the whole statement


class Constraint(NamedTuple):
    """On the parameters alone. With grouped parameters, it holds for each level."""

    name: str
    body: int
    lower: float = -math.inf
    upper: float = math.inf


class Derived(NamedTuple):
    """A function of the parameters alone. With grouped ones, it is reported for each level."""

    name: str
    node: int


class Kinetics(NamedTuple):
    """Differential equations, whose states the responses may use.

    State i is the leaf DATUM(len(columns) + i), and the time is the DATUM of its column. Rows are
    of one series, which is integrated once, if they agree in every other column that the equations
    use, and in the levels of their parameters.
    """

    model: RateModel  # on the fit's graph
    start: int  # a node of parameters and such columns: the time of the initial values
    state_names: Sequence[str]
    helpers: Sequence[Derived] = ()  # of the states and the time too; they are drawn with them

    @property
    def roots(self) -> list[int]:
        """Every expression on which the states depend."""
        model = self.model
        roots = [*model.rates, *model.initial, *model.equations, self.start]
        for event in model.events:
            roots += event.trigger if isinstance(event.trigger, tuple) else [event.trigger]
            roots += event.jumps.values()
        return [each for each in roots if each is not None]


@dataclass(slots=True)
class FitModel:
    graph: Graph
    parameters: Sequence[Parameter]
    columns: Sequence[Array]  # contiguous, with an entry for each row of the table
    column_names: Sequence[str]
    responses: Sequence[Response]
    constraints: Sequence[Constraint] = ()
    derived: Sequence[Derived] = ()
    groupings: Sequence[Grouping] = ()
    # By column: the known standard deviations of a predictor, for each row of the table.
    predictor_sigmas: Mapping[int, Array] = field(default_factory=dict)
    loss: Loss = Loss.SQUARES
    loss_scale: float | None = None  # C of HUBER and CAUCHY; None if it is to be estimated
    lines: NDArray[np.integer] | None = None  # of each row in the table's file; by default, from 1
    origin: Origin = field(default_factory=Origin)
    integers: Sequence[int] = ()  # places in `parameters`; `integers.IntegerFitter` honours them
    kinetics: Kinetics | None = None


class Fault(Enum):
    TOO_FEW_ROWS = "too few rows"  # `count` rows, and `limit` unknowns
    TOO_MANY_UNKNOWNS = "too many unknowns"  # `count` of them, and at most `limit`
    UNDEFINED = "undefined"  # no parameters were found at which `row` of `response` has a value
    NEGATIVE_COUNT = "negative count"  # POISSON, in `row` of `response`
    NOT_A_PROPORTION = "not a proportion"  # BINOMIAL, in `row` of `response`
    SIGMA_WITH_LIKELIHOOD = "sigma with likelihood"  # POISSON and BINOMIAL fix the variance
    PREDICTOR_SIGMA_WITH_LOSS = "predictor sigma with loss"  # it needs SQUARES
    PREDICTOR_SIGMA_ALONE = "predictor sigma alone"  # `response` needs a sigma too
    PREDICTOR_SIGMA_SHARED = "predictor sigma shared"  # several responses use that predictor
    MIXED_SIGMA = "mixed sigma"  # `response` has no sigma, and another has
    MIXED_GROUPINGS = "mixed groupings"  # the constraint or derived quantity `name` joins two
    BEFORE_START = "before start"  # `row` of `response` is earlier than the initial values
    PREDICTOR_SIGMA_WITH_RATES = "predictor sigma with rates"  # on column `name` of `response`
    NOT_INTEGRABLE = "not integrable"  # as UNDEFINED, but the integration failed; `name` says how


@dataclass
class FitError(Exception):
    """The model cannot be fitted. `row` counts the rows of the table from 0."""

    fault: Fault
    response: int = 0
    row: int = 0
    count: int = 0
    limit: int = 0
    name: str = ""
