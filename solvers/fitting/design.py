"""The unknowns of a fit and its responses' rows, laid out for passes over them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from solvers.fit import EXACT_RANK_TOLERANCE
from solvers.fitting.predictors import formula_predictor, state_predictor
from solvers.fitting.rows import SERIES, Indices, Rows, Selection
from solvers.fitting.structure import Node, Structure
from solvers.result import Array
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves
from solvers_cy.core.function import Tally
from solvers_cy.fitting.marquardt import Marquardt
from solvers_cy.fitting.residuals import Measure, Part, Residuals

if TYPE_CHECKING:
    from solvers.fitting.equations import Integration
    from solvers_cy.fitting.states import Samples

_SENSITIVITY_ERROR = 100.0  # times the tolerance: they have a few digits less than the states
_RANK_TOLERANCES = (1e-8, 1e-5)
_FIRST_BLOCK: Indices = np.zeros(1, np.int32)


class Design:
    """`groupings`, `least` and `greatest` have an entry for each parameter; x, for each copy."""

    def __init__(
        self,
        graph: Graph,
        parts: Sequence[Rows],
        groupings: Sequence[int | None],
        n_levels: Sequence[int],
        least: Sequence[float],
        greatest: Sequence[float],
        tally: Tally,
        integration: Integration | None = None,
    ) -> None:
        self.graph, self.parts, self.tally, self.integration = graph, parts, tally, integration
        self.groupings, self.n_levels = groupings, n_levels
        self.least, self.greatest = least, greatest
        self.copies = [1 if each is None else n_levels[each] for each in groupings]
        self.offsets = [0, *accumulate(self.copies)]
        self.n = self.offsets[-1]
        self.lower, self.upper = self.expanded(least), self.expanded(greatest)
        self.free = [j for j, low in enumerate(least) if low < greatest[j]]

    @property
    def responses(self) -> list[Rows]:
        return [rows for rows in self.parts if not rows.is_penalty]

    @property
    def n_rows(self) -> int:
        return sum(len(rows.observed) for rows in self.parts if not rows.is_penalty)

    @property
    def is_bounded(self) -> bool:
        return max(self.least) > -np.inf or min(self.greatest) < np.inf

    @property
    def is_grouped(self) -> bool:
        return self.n > len(self.copies)

    @property
    def main_grouping(self) -> int | None:
        """The one with the most unknowns. Its levels are the blocks of the Jacobian."""
        if not self.is_grouped:
            return None
        sizes = [self.groupings.count(g) * count for g, count in enumerate(self.n_levels)]
        return sizes.index(max(sizes))

    def with_parts(self, parts: Sequence[Rows], n_levels: Sequence[int] | None = None) -> Design:
        return Design(
            self.graph, parts, self.groupings, n_levels or self.n_levels, self.least, self.greatest,
            self.tally, self.integration,
        )  # fmt: skip

    def integrated_by(self, integration: Integration) -> Design:
        design = self.with_parts(self.parts)
        design.integration = integration
        return design

    def limit_steps_near(self, x: Array) -> None:
        if self.integration:
            fresh = self.with_parts(self.parts).residuals(self.free)
            self.integration.limit_steps(lambda: fresh.linearized(x))

    def states_of(self, node: int) -> list[int]:
        return self.integration.equations.states_of(node) if self.integration else []

    def predictors_of(self, node: int) -> list[int]:
        """The columns along which a model varies within a series. The time is first."""
        columns = leaves(self.graph, [node], Op.DATUM)
        if not (self.integration and self.states_of(node)):
            return columns
        equations = self.integration.equations
        others = set(columns).difference([equations.time, *equations.columns])
        return [equations.time, *sorted(c for c in others if c < equations.first_state)]

    def structure(self, free: Sequence[int] | None = None) -> Structure:
        roots, free = [rows.node for rows in self.parts], self.free if free is None else free
        if not self.integration:
            return Structure(self.graph, roots, free)
        equations = self.integration.equations
        parameters = frozenset(equations.varied).intersection(free)
        state = Node(Op.DATUM, (), parameters, frozenset([equations.time]))
        states = dict.fromkeys(equations.model.states, state)
        return Structure(self.graph, roots, free, states, equations.forcings)

    def expanded(self, values: Sequence[float] | Array) -> Array:
        """From a value for each parameter, along the last axis, to one for each copy."""
        array = np.array(values, float)
        return array.repeat(self.copies, -1) if self.is_grouped else array

    def copies_of(self, parameters: Sequence[int]) -> list[int]:
        return [i for j in parameters for i in range(self.offsets[j], self.offsets[j + 1])]

    def variables(self, rows: Rows, chosen: Indices | Selection) -> Indices:
        """For each of the chosen rows, the index in x of each parameter."""
        table = np.array([self.offsets[:-1]], np.int32)
        if len(chosen) != 1:
            table = table.repeat(len(chosen), 0)
        for j, grouping in enumerate(self.groupings if rows.codes else ()):
            if grouping is not None and grouping in rows.codes:
                table[:, j] += rows.codes[grouping][chosen]
        return table

    def of_levels(self, grouping: int, levels: Sequence[int]) -> tuple[Design, Selection]:
        """The fit of these levels alone, which ascend, and where its unknowns lie in x."""
        renumbered = np.full(self.n_levels[grouping], -1, np.int32)
        renumbered[levels] = np.arange(len(levels))
        parts = []
        for rows in self.parts:
            if grouping in rows.codes:
                rows = rows.take(np.flatnonzero(renumbered[rows.codes[grouping]] >= 0))
                rows.codes = {**rows.codes, grouping: renumbered[rows.codes[grouping]]}
            if len(rows):
                parts.append(rows)
        n_levels = [len(levels) if g == grouping else n for g, n in enumerate(self.n_levels)]
        places = [
            self.offsets[j] + level
            for j, each in enumerate(self.groupings)
            for level in (levels if each == grouping else range(self.copies[j]))
        ]
        return self.with_parts(parts, n_levels), np.array(places)

    def residuals(
        self, parameters: Sequence[int] = (), measure: int = Measure.SQUARES, scale: float = 0.0
    ) -> Residuals:
        """With derivatives by these parameters, which keep their order within a block."""
        main = self.main_grouping
        if main is None:
            local, shared, n_blocks = [], list(parameters), 1
            unknowns = shared
        else:
            local = [j for j in parameters if self.groupings[j] == main]
            shared = [j for j in parameters if self.groupings[j] != main]
            n_blocks = self.n_levels[main]
            unknowns = [self.offsets[j] + level for level in range(n_blocks) for j in local]
            unknowns += self.copies_of(shared)
        parts = [self._part(k, local + shared, main) for k in range(len(self.parts))]
        made = Residuals(parts, self.n, np.array(unknowns, np.int32), n_blocks, len(local))
        made.measure, made.scale, made.tally = measure, scale, self.tally
        return made

    def model_at(self, rows: Rows, x: Array, with_slopes: bool) -> tuple[Array, Array, Indices]:
        """For rows of one group: the values, and their derivatives by some entries of x."""
        alone = self.with_parts([replace(rows, sigmas={})])
        values, slopes, used = alone.residuals(self.free if with_slopes else ()).slopes(x, 0)
        return values, slopes, self.variables(rows, np.zeros(1, np.intp))[0, used]

    def marquardt(
        self, parameters: Sequence[int], measure: int = Measure.SQUARES, scale: float = 0.0
    ) -> Marquardt:
        residuals = self.residuals(parameters, measure, scale)
        return self._descent(residuals, None)

    def projecting(self, linear: Sequence[int], nonlinear: Sequence[int]) -> Marquardt:
        """For squares, with variable projection."""
        if not linear or any(rows.sigmas for rows in self.parts):
            return self.marquardt([*linear, *nonlinear])
        full = self.residuals([*linear, *nonlinear])
        return self._descent(full, self.residuals(linear))

    def _descent(self, residuals: Residuals, linear: Residuals | None) -> Marquardt:
        made = Marquardt(residuals, linear, self.lower.copy(), self.upper.copy())
        if residuals.measure == Measure.SQUARES:
            made.error = self.expected_error
        return made

    @property
    def expected_error(self) -> float:
        """The norm of what the integration's tolerance leaves in the weighted residuals."""
        return self.integration.accuracy.tolerance * self.size if self.integration else 0.0

    @property
    def rank_tolerance(self) -> float:
        """Of the largest singular value of the scaled Jacobian: a smaller one is only its error."""
        if not self.integration:
            return EXACT_RANK_TOLERANCE
        least, most = _RANK_TOLERANCES
        return min(max(_SENSITIVITY_ERROR * self.integration.accuracy.tolerance, least), most)

    @cached_property
    def size(self) -> float:
        """The norm of the weighted observations."""
        weighted = (
            rows.observed if rows.weights is None else rows.observed * rows.weights
            for rows in self.responses
        )
        return math.sqrt(sum(float(each @ each) for each in weighted))

    def _part(self, index: int, parameters: Sequence[int], main: int | None) -> Part:
        rows, count = self.parts[index], len(self.copies)
        if self.integration and self.states_of(rows.node):
            samples, first_rows = self._samples
            predictor, derivatives = state_predictor(
                self.integration.equations, rows, count, parameters, samples, first_rows[index]
            )
        else:
            predictor, derivatives = formula_predictor(self.graph, rows, count, parameters)
        bounds = rows.bounds()
        firsts, blocks = bounds[:-1], _FIRST_BLOCK
        if rows.codes:
            is_blocked = main is not None and main in rows.codes
            blocks = rows.codes[main or 0][firsts] if is_blocked else np.zeros_like(firsts)
        return Part(
            predictor, rows.observed, rows.weights, bounds, blocks, self.variables(rows, firsts),
            derivatives, rows.is_penalty,
        )  # fmt: skip

    @cached_property
    def _samples(self) -> tuple[Samples, list[int]]:
        """With the first row of each part among them."""
        assert self.integration
        sizes = [len(rows) * bool(self.states_of(rows.node)) for rows in self.parts]
        parts = [rows for rows in self.parts if self.states_of(rows.node)]
        times = np.concatenate([rows.columns[self.integration.equations.time] for rows in parts])
        codes = None
        if SERIES in parts[0].codes:
            codes = np.concatenate([rows.codes[SERIES] for rows in parts])
        return self.integration.samples(times, codes, self.tally), [0, *accumulate(sizes)]
