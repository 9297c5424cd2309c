"""An optimization problem, as the methods see it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import IntEnum
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from solvers.names import UNNAMED, Names
from solvers.result import EMPTY, Array
from solvers.result import Domain as Domain
from solvers.structure import Structure
from solvers_cy.core.function import Function
from solvers_cy.core.matrices import SparseMatrix

if TYPE_CHECKING:
    from solvers_cy.derivatives.adaptive_differences import AdaptiveDifferences
    from solvers_cy.derivatives.finite_differences import FiniteDifferences


class Objective(IntEnum):
    """How the terms t make the objective."""

    SUM = 0  # a general objective is a sum of one term
    SQUARES = 1  # sum of t**2 / 2
    POWERS = 2  # sum of |t|**exponent / exponent
    MAXIMUM = 3
    MAXIMUM_MODULUS = 4


# A member of an enum is slow to look up.
_MAXIMA = (Objective.MAXIMUM, Objective.MAXIMUM_MODULUS)
_SUMS_OF_POWERS = (Objective.SQUARES, Objective.POWERS)


@dataclass(slots=True)
class Problem:
    """`function` gives the terms of the objective and then the constraints.

    A missing bound is infinite; equal bounds fix a value. `solve` folds `maximize`, `weights`,
    `observations` and `scale` into the function, so a method always minimizes and ignores them.
    """

    function: Function
    start: Array
    lower: Array
    upper: Array
    objective: Objective = Objective.SUM
    exponent: float = 2.0
    degree: int | None = None  # 1 or 2 if the objective is known to be linear or quadratic
    constraint_lower: Array = field(default_factory=lambda: EMPTY)
    constraint_upper: Array = field(default_factory=lambda: EMPTY)
    # The first constraints, if they are this matrix times x. `function` gives them as well.
    linear_constraints: SparseMatrix | None = None
    supplied_gradients: bool = False  # the user wrote them, so they may be wrong
    # Where a global search looks, if not within the bounds alone.
    region: tuple[Array, Array] | None = None
    maximize: bool = False
    weights: Array | None = None  # a term is weight * (function - observation)
    observations: Array | None = None
    scale: Array | None = None  # methods work on x / scale
    names: Names = UNNAMED
    n_ignored_terms: int = 0  # whose weights, which are folded into the function, are zero
    domains: NDArray[np.int8] | None = None  # values of Domain; None if all are real
    # Unless the options name a method, a linear program of any size goes to the simplex method.
    prefers_simplex: bool = False
    is_fit: bool = True  # a sum of squares gets standard errors
    structure: Structure | None = None  # of a discrete problem whose formulas are known
    wants_ranges: bool = False  # of a linear program, even where no page will show them
    noise: float = 0.0  # the error of the objective near its minimum, if known to exceed rounding
    # The part of `function` that estimates the objective's gradient, if it adapts to the methods.
    differences: AdaptiveDifferences | None = None
    # Its parts that estimate Hessians from gradients which may be noisy.
    gradient_differences: tuple[FiniteDifferences, ...] = ()

    def copy(self) -> Problem:
        """`dataclasses.replace` would take a tenth of a small solve's time."""
        return Problem(*_contents(self))

    @property
    def n(self) -> int:
        return self.function.n

    @property
    def n_constraints(self) -> int:
        return len(self.constraint_lower)

    @property
    def n_terms(self) -> int:
        return self.function.m - len(self.constraint_lower)

    @property
    def is_minimax(self) -> bool:
        return self.objective in _MAXIMA

    @property
    def is_sum_of_powers(self) -> bool:
        return self.objective in _SUMS_OF_POWERS

    @property
    def is_linear(self) -> bool:
        return self.degree == 1 and not self.has_nonlinear_constraints

    @property
    def is_discrete(self) -> bool:
        """Whether any variable is integer or semi-continuous."""
        return self.domains is not None and bool(self.domains.any())

    @property
    def has_nonlinear_constraints(self) -> bool:
        return self.n_constraints > self.n_linear_constraints

    @property
    def n_linear_constraints(self) -> int:
        return 0 if self.linear_constraints is None else self.linear_constraints.n_rows


_contents = attrgetter(*(each.name for each in fields(Problem)))
