"""The algebraic model, which every reader builds. It knows no syntax and no solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers_cy.algebraic.graph import Graph

Array = NDArray[np.float64]
Indices = NDArray[np.int32]


class Coefficients(NamedTuple):
    """The entries of a sparse matrix, in any order. Repeated ones add up."""

    rows: Indices
    columns: Indices
    values: Array


@dataclass(slots=True)
class Variables:
    """A missing bound is infinite."""

    names: Sequence[str]
    lower: Array
    upper: Array
    start: Array  # NaN where the input gives none
    domains: NDArray[np.int8]  # values of solvers.problem.Domain

    def __len__(self) -> int:
        return len(self.lower)


@dataclass(slots=True)
class Expressions:
    """Expression i is the graph's node `nodes[i]` plus row i of `linear` times x."""

    names: Sequence[str]
    nodes: Indices
    linear: Coefficients
    lines: Indices  # where the input states each; 0 if it has no lines

    def __len__(self) -> int:
        return len(self.nodes)


@dataclass(slots=True)
class Objectives(Expressions):
    maximize: NDArray[np.bool_]


@dataclass(slots=True)
class Constraints(Expressions):
    """A multiplier is the rate at which the optimal objective changes with the active bound."""

    lower: Array
    upper: Array
    multipliers: Array | None = None  # for a warm start
    # The variable that each constraint complements, or -1. Such a constraint has no bounds: it is
    # at least 0 if its variable is at its lower bound, at most 0 at the upper, and otherwise 0.
    complements: Indices | None = None


class Suffix(NamedTuple):
    """Numbers that the input attaches to some of its variables, constraints or objectives."""

    name: str
    owner: str  # "variables", "constraints", "objectives" or "problem"
    indices: Indices
    values: Array


@dataclass(slots=True)
class AlgebraicModel:
    """Variable i is the node `graph.variable(i)`."""

    graph: Graph
    variables: Variables
    objectives: Objectives
    constraints: Constraints
    objective: int | None = 0  # the one to optimize; with None, any feasible point will do
    bound_multipliers: Array | None = None  # for a warm start
    suffixes: list[Suffix] = field(default_factory=list)
    wants_ranges: bool = False  # of a linear program, even where no page will show them
