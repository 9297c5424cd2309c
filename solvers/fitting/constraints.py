"""Functions of the parameters alone: constraints and derived quantities, for each level."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.layout import groupings_of
from solvers.fitting.model import Constraint, Derived, FitModel
from solvers.fitting.rows import Rows
from solvers.result import Array
from solvers_cy.algebraic.block import Block
from solvers_cy.algebraic.evaluator import AlgebraicFunction
from solvers_cy.algebraic.operators import Op
from solvers_cy.core.memory import is_finite

_FEASIBLE = 1e-6  # relative to the size of a constraint's terms


class Quantities:
    """`function` has a row for each node, or for each level of one with grouped parameters."""

    def __init__(
        self, model: FitModel, design: Design, named: Sequence[Constraint] | Sequence[Derived]
    ) -> None:
        self.names: list[str] = []
        self.parts: list[Rows] = []
        blocks = []
        for name, node, *_ in named:
            codes, names = {}, [name]
            for grouping in groupings_of(model, node):
                levels = model.groupings[grouping].levels
                codes[grouping] = np.arange(len(levels), dtype=np.int32)
                names = [f"{name}[{level}]" for level in levels]
            rows, each = Rows(node, np.zeros(len(names)), None, [], codes), np.arange(len(names))
            variables = design.variables(rows, each).T
            blocks.append(Block(model.graph, [node], [each + len(self.names)], variables))
            self.names += names
            self.parts.append(rows)
        self.function = AlgebraicFunction(design.n, len(self.names), blocks)


class Constraints(Quantities):
    def __init__(self, model: FitModel, design: Design) -> None:
        super().__init__(model, design, model.constraints)
        self._stated, self._design = model.constraints, design
        sizes = [len(rows) for rows in self.parts]
        self.lower = np.repeat([float(each.lower) for each in model.constraints], sizes)
        self.upper = np.repeat([float(each.upper) for each in model.constraints], sizes)

    def violations(self, x: Array) -> Array:
        values = self.function.values_at(x)
        return np.nan_to_num(np.abs(values - np.clip(values, self.lower, self.upper)), nan=np.inf)

    def hold_at(self, x: Array) -> bool:
        violations = self.violations(x)
        return bool((violations <= self._tolerances(x)).all())

    def _tolerances(self, x: Array) -> Array:
        """`x` is the point last evaluated."""
        sizes: Array = np.abs(self.function.dense_jacobian()) @ np.abs(x)
        return _FEASIBLE * (sizes if is_finite(sizes) else np.nan_to_num(sizes))

    def are_slack_at(self, x: Array) -> bool:
        """Whether all hold, and none is active."""
        values = self.function.values_at(x)
        margins = self._tolerances(x)
        return bool(((self.lower + margins < values) & (values < self.upper - margins)).all())

    def penalized(self, design: Design, units: Array) -> Design:
        """With a row for each constraint, whose residual is its violation over its unit."""
        graph, parts, first = design.graph, list(design.parts), 0
        for rows, (_, body, lower, upper) in zip(self.parts, self._stated, strict=True):
            nearest = graph.constant(lower)
            if lower < upper:
                nearest = graph.apply(Op.MAX, body, nearest) if lower > -np.inf else body
                if upper < np.inf:
                    nearest = graph.apply(Op.MIN, nearest, graph.constant(upper))
            node = graph.apply(Op.SUBTRACT, body, nearest)
            weights = 1 / units[first : first + len(rows)]
            parts.append(Rows(node, rows.observed, weights, [], rows.codes, is_penalty=True))
            first += len(rows)
        return design.with_parts(parts)
