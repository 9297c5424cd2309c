"""Of the parameters that give one and the same fit, those that a person would write down.

These have the lowest frequency among aliases, positive widths and amplitudes, phases near 0, and
exchangeable terms in ascending order. The graph suggests each change, and the data confirm it.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.multistart import Context
from solvers.fitting.structure import PERIODIC, Structure
from solvers.result import Array
from solvers_cy.algebraic.differentiation import gradient
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, values_at

_SAME_COST = 1e-7  # relative
_ROUNDING = 1e-20  # of the observations' sum of squares
_ALIAS_CHI2 = 9.0  # on times that were rounded, an alias may fit so much better by chance
_ITERATIONS = 20  # from a point that is nearly equivalent
_MOST_FLIPPED = 3  # signs that change at once, unless all of a term's do
_LARGEST_TERM = 8  # parameters, beyond which signs are only changed singly


class Equivalents:
    """A start that is `given` (not NaN) chooses its own sign, alias and term."""

    def __init__(self, design: Design, structure: Structure, given: Array, context: Context):
        self._design, self._structure, self._context = design, structure, context
        self._marquardt = design.projecting(structure.linear, structure.nonlinear)
        self._sought = {j for j in structure.nonlinear if math.isnan(given[design.offsets[j]])}
        self._given, self._signs = given, np.where(given < 0, -1, 1)
        self._started = [i for i in design.copies_of(structure.free) if not math.isnan(given[i])]
        self._rounding = _ROUNDING * design.size**2
        self._error = 10 * design.expected_error  # of the residuals, by integration
        self._arguments = structure.arguments_of(PERIODIC)
        # A phase shifts a periodic argument by the same amount in every row.
        self._phases = {
            j: (argument, rate)
            for argument in reversed(self._arguments)
            for j, rate in gradient(design.graph, argument).items()
            if j in self._sought and self._is_uniform(rate)
        }

    def simplest(self, x: Array) -> Array:
        self._x = x.copy()
        self._cost = float(self._marquardt.screen(self._x[None])[0])
        if self._sought and self._cost < math.inf:
            with np.errstate(all="ignore"):
                for argument in self._arguments:
                    self._fold(argument, 2 * math.pi)
                    self._fold(argument, math.pi)  # the period of a tangent, or of a squared sine
                self._accept(self._wrapped(self._x))
                for term in self._structure.terms:
                    while self._prefer_positive(list(term)):
                        pass
                self._halve_phases()
                self._sort_terms()
        return self._x

    def negatives(self, x: Array) -> tuple[int, int]:
        """How many nonlinear, and linear, parameters are negative or oppose their starts."""
        copies_of, structure = self._design.copies_of, self._structure
        signed, x = [j for j in structure.nonlinear if j not in self._phases], x * self._signs
        return int((x[copies_of(signed)] < 0).sum()), int(
            (x[copies_of(structure.linear)] < 0).sum()
        )

    def _is_uniform(self, node: int) -> bool:
        return not leaves(self._design.graph, [node], Op.DATUM)

    def _span(self, j: int) -> slice:
        return slice(*self._design.offsets[j : j + 2])

    def _is_equivalent(self, x: Array) -> bool:
        """It solves for the linear parameters of `x`."""
        if not ((self._design.lower <= x) & (x <= self._design.upper)).all():
            return False
        cost = self._marquardt.screen(x[None])[0]
        noise = self._error * (self._error + 2 * math.sqrt(self._cost))
        return bool(cost <= self._cost * (1 + _SAME_COST) + self._rounding + noise)

    def _accept(self, x: Array) -> None:
        if x is not self._x and self._is_equivalent(x):
            self._x = x

    def _value(self, node: int, x: Array, argument: int, shift: float = 0.0) -> float:
        """At the least value of each column, of a response that has this periodic argument."""
        structure = self._structure
        needed = structure.nodes[argument].columns
        rows = next(r for r in self._design.parts if needed <= structure.nodes[r.node].columns)
        data = [
            rows.columns[c].min() + shift if c in needed else 0 for c in range(len(rows.columns))
        ]
        return float(values_at(self._design.graph, [node], x[self._design.offsets[:-1]], data)[0])

    def _wrapped(self, x: Array, turns: float = 0.0, among: Sequence[int] | None = None) -> Array:
        """Adds `turns` periods to the phases. Then an angle is brought nearest to 0, and a shift in
        time nearest to the first row."""
        for j, (argument, rate) in self._phases.items():
            if among is None or j in among:
                x, span = x.copy(), self._span(j)
                period = 2 * math.pi / np.float64(self._value(rate, x, argument))
                x[span] += turns * period
                if self._design.graph.degree(rate) == 0:
                    x[span] -= np.round(x[span] / period) * period
                else:
                    x[span] -= np.round(self._value(argument, x, argument) / (2 * math.pi)) * period
        return x

    def _fold(self, argument: int, period: float) -> None:
        """On evenly spaced rows, replace a frequency above Nyquist's by its lowest alias."""
        node = self._structure.nodes[argument]
        if len(node.columns) != 1:
            return
        spacing = self._context.spacing(min(node.columns))

        def advance(x: Array) -> float:
            return self._value(argument, x, argument, spacing.step) - self._value(
                argument, x, argument
            )

        old = advance(self._x)
        if not (spacing.is_regular and period / 2 < abs(old) < math.inf):
            return
        folded = math.remainder(old, period)
        allowed = self._cost * (1 + _ALIAS_CHI2 / self._design.n_rows) + self._rounding
        for j in sorted(node.parameters.intersection(self._sought).difference(self._phases)):
            for power in (1, -1):  # of a frequency, and of a period
                for x in self._aliases(argument, j, np.float64(folded / old) ** power):
                    is_lower = self._marquardt.minimize(x, _SAME_COST, _ITERATIONS) <= allowed
                    if is_lower and abs(advance(x)) <= period / 2:
                        self._x, self._cost = x, float(self._marquardt.screen(x[None])[0])
                        return

    def _aliases(self, argument: int, j: int, factor: float) -> Iterator[Array]:
        """Each has the old phase at the first row. One also runs backwards, for bounds' sake."""
        for sign in (1, -1):
            x = self._x.copy()
            x[self._span(j)] *= sign * factor
            for phase, (own, rate) in self._phases.items():
                if own == argument:
                    lag = sign * self._value(own, self._x, own) - self._value(own, x, own)
                    x[self._span(phase)] += lag / np.float64(self._value(rate, x, own))
            yield np.clip(self._wrapped(x), self._design.lower, self._design.upper)

    def _prefer_positive(self, term: list[int]) -> bool:
        """Returns whether it found a form with fewer negative parameters."""
        if self.negatives(self._x) == (0, 0):
            return False
        most = _MOST_FLIPPED if len(term) <= _LARGEST_TERM else 1
        subsets = [each for size in range(most + 1) for each in combinations(term, size)]
        # A quarter of a turn changes the sign of a squared sine, and half a turn that of a sine.
        shifts = [
            (0.0, -1),
            *((turns, j) for j in term if j in self._phases for turns in (0.5, 0.25)),
        ]
        original = self._x
        for subset in dict.fromkeys([*subsets, tuple(term)]):
            flipped = original.copy()
            flipped[self._design.copies_of(subset)] *= -1
            for turns, phase in shifts:
                x = self._wrapped(flipped, turns, [phase])
                if self.negatives(x)[0] > self.negatives(self._x)[0]:
                    continue
                if self._is_equivalent(x) and self.negatives(x) < self.negatives(self._x):
                    self._x = x
        return self._x is not original

    def _halve_phases(self) -> None:
        """Of a tangent or a squared sine, whose period is half a turn."""
        for j in self._phases:
            x, span = self._wrapped(self._x, 0.5, [j]), self._span(j)
            is_nearer = np.abs(x[span]).sum() < np.abs(self._x[span]).sum()
            if (
                is_nearer
                and self._is_equivalent(x)
                and self.negatives(x) <= self.negatives(self._x)
            ):
                self._x = x

    def _sort_terms(self) -> None:
        """Nearest to the given starts; else by their locations, or their first parameters."""
        design, structure = self._design, self._structure
        for first, second in combinations(structure.components, 2):
            if [design.copies[j] for j in first] != [design.copies[j] for j in second]:
                continue
            key = next((k for k, j in enumerate(first) if j in structure.locations), 0)
            is_ordered = self._x[design.offsets[first[key]]] <= self._x[design.offsets[second[key]]]
            if is_ordered and not self._started:
                continue
            a, b, x = design.copies_of(first), design.copies_of(second), self._x.copy()
            x[a + b] = x[b + a]
            if len(structure.components) > len(structure.terms) and not self._is_equivalent(x):
                x = self._refitted(x, first + second)
            if self._is_equivalent(x):
                gain = self.distance(self._x) - self.distance(x)
                if gain > 0 or (gain == 0 and not is_ordered):
                    self._x = x

    def distance(self, x: Array) -> float:
        """From the starts that were given, roughly, so that rounding leaves it alone."""
        values, starts = x[self._started], self._given[self._started]
        sizes = np.maximum(np.abs(values) + np.abs(starts), np.finfo(float).tiny)
        return float(f"{(np.abs(values - starts) / sizes).sum():.3g}")

    def _refitted(self, x: Array, held: Sequence[int]) -> Array:
        """When two terms change places, a fraction that they share becomes its complement."""
        marquardt, design = self._marquardt, self._design
        x, places = np.clip(x, design.lower, design.upper), design.copies_of(held)
        marquardt.lower[places] = marquardt.upper[places] = x[places]
        marquardt.minimize(x, _SAME_COST / 100, _ITERATIONS)
        marquardt.lower[:], marquardt.upper[:] = design.lower, design.upper
        return x
