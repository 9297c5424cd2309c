"""A model's optimization problem in the form that reformulations read and write."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from solvers.problem import Domain
from solvers_cy.algebraic.evaluator import AlgebraicFunction
from solvers_cy.algebraic.graph import Graph
from ufo_ide.inputs.algebraic.model import AlgebraicModel, Array, Indices
from ufo_ide.inputs.algebraic.posing.functions import Rows, objective_row, rows_of, stacked


@dataclass(frozen=True, slots=True)
class Program:
    """A reformulation adds its variables and constraints after those that it was given."""

    graph: Graph
    objective: Rows  # a single row
    maximize: bool
    constraints: Rows
    constraint_lower: Array
    constraint_upper: Array
    lower: Array
    upper: Array
    domains: NDArray[np.int8]
    # These two are the model's own, and are not extended to what a reformulation adds.
    complements: Indices | None = None
    warm_start: tuple[Array | None, Array | None] = (None, None)  # multipliers of rows and bounds
    wants_ranges: bool = False

    @property
    def n(self) -> int:
        return len(self.lower)

    @property
    def m(self) -> int:
        return self.constraints.size

    @property
    def sign(self) -> float:
        """The objective times this is minimized."""
        return -1.0 if self.maximize else 1.0

    @property
    def is_linear(self) -> bool:
        return not (len(self.objective.nonlinear.rows) or len(self.constraints.nonlinear.rows))

    def function(self) -> AlgebraicFunction:
        """The objective, and then the constraints."""
        return stacked(self.objective, self.constraints).function(self.graph, self.n)

    def with_variables(self, lower: Array, upper: Array) -> Program:
        return replace(
            self,
            lower=np.r_[self.lower, lower],
            upper=np.r_[self.upper, upper],
            domains=np.r_[self.domains, np.zeros(len(lower), np.int8)],
        )

    def with_constraints(self, rows: Rows, lower: Array, upper: Array) -> Program:
        return replace(
            self,
            constraints=stacked(self.constraints, rows),
            constraint_lower=np.r_[self.constraint_lower, lower],
            constraint_upper=np.r_[self.constraint_upper, upper],
        )


def program_of(model: AlgebraicModel) -> Program:
    variables, constraints, n = model.variables, model.constraints, len(model.variables)
    lower, domains, complements = variables.lower, variables.domains, constraints.complements
    is_settled = (
        (domains == Domain.INTEGER) & (lower == variables.upper) & (lower == np.rint(lower))
    )
    return Program(
        model.graph,
        objective_row(model).merged(n),
        model.objective is not None and bool(model.objectives.maximize[model.objective]),
        rows_of(model.graph, constraints).merged(n),
        constraints.lower,
        constraints.upper,
        lower,
        variables.upper,
        np.where(is_settled, Domain.REAL, domains).astype(np.int8),
        complements if complements is not None and (complements >= 0).any() else None,
        (constraints.multipliers, model.bound_multipliers),
        model.wants_ranges,
    )
