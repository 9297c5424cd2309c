"""Random starts whose scales come from the data, by propagating target values down the graph.

Each function asks for an argument in the range where it varies: an exponential for one that changes
by about 1 over the data, a sine for a frequency that the data resolve. A product passes that on,
divided by its other factor. A sum asks for terms that cancel within the data, or are of like size.
A parameter takes the value that first reaches it. A batch of starts is drawn at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.probes import Guide, Probe, log_uniform
from solvers.fitting.structure import COMPARISONS, PERIODIC, PRODUCTS, SUMS, Structure
from solvers.result import Array
from solvers_cy.algebraic.block import column_values
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import substitute

_UNINFORMED = (1e-2, 1e2)  # the range of a parameter of which the data say nothing
_NEAR_ONE = (0.3, 3.0)
_EXPONENTS = (0.25, 6.0)
_ACTIVE_ARGUMENTS = (0.05, 8.0)  # over which exp, tanh, erf and their like change
_LIKE_SIZE = (0.05, 20.0)  # the ratio of two terms that both matter
_POSITIVE_SHARE = 0.75  # people write their models so that most parameters are positive
_VISITS_PER_NODE = 50  # a graph with much sharing has far more paths than nodes
_BESSEL = (Op.BESSEL_J, Op.BESSEL_Y)
_CROSSINGS = (*COMPARISONS, Op.MIN, Op.MAX)
_INVERSES: dict[Op, Callable[[Array], Array]] = {
    Op.SQUARE: lambda value: np.sqrt(np.abs(value)),
    Op.SQRT: np.square,
    Op.ABS: np.abs,
}


class Aim(Enum):
    LEVEL = "the value at a row"
    VARIATION = "the change between two rows"
    PHASE = "the change over all rows"


class Target(NamedTuple):
    """For an expression without data, `value` is simply its value."""

    value: Array
    aim: Aim = Aim.LEVEL
    level: Array | None = None  # with VARIATION: what a constant term might make of the value


class Sampler:
    def __init__(self, design: Design, structure: Structure, rng: np.random.Generator) -> None:
        self.design, self.structure, self.rng = design, structure, rng
        self.wild_share = 0.0  # of the starts, roughly, in which a parameter ignores the rules
        graph, nodes, count = design.graph, list(structure.nodes), len(design.copies)
        # With the parameters as further columns, one pass evaluates a node for every start.
        self.n_columns = max(len(rows.columns) for rows in design.parts)
        old = [graph.variable(j) for j in range(count)]
        new = [graph.datum(self.n_columns + j) for j in range(count)]
        self.batched = dict(zip(nodes, substitute(graph, nodes, old, new).tolist(), strict=True))

    def draw(self, count: int, known: Mapping[int, float], guides: Sequence[Guide]) -> Array:
        """A row of parameters for each start. Linear ones that are not `known` are 0."""
        batch = Batch(self, count, known)
        with np.errstate(all="ignore"):
            while batch.unknown:
                n_unknown = len(batch.unknown)
                for k in self.rng.permutation(len(guides)):
                    batch.draw_model(guides[k])
                if len(batch.unknown) == n_unknown:
                    self._guess(batch, guides)
        return np.ascontiguousarray(batch.values[:, 0].T)

    def _guess(self, batch: Batch, guides: Sequence[Guide]) -> None:
        """One parameter, when no target reaches any."""
        batch.draw_uninformed(min(batch.unknown), guides)


class Batch:
    def __init__(self, sampler: Sampler, count: int, known: Mapping[int, float]) -> None:
        self._sampler, self._count, self._rng = sampler, count, sampler.rng
        self._nodes, self._linear = sampler.structure.nodes, set(sampler.structure.linear)
        self.unknown = set(sampler.structure.nonlinear).difference(known)
        self._wild_share, self._pivots = (
            sampler.wild_share / max(len(self.unknown), 1),
            list[Array](),
        )
        self.values = np.zeros((len(sampler.design.copies), len(Probe), count))
        for j, value in known.items():
            self.values[j] = value

    def draw_model(self, guide: Guide) -> None:
        if self._nodes[guide.rows.node].parameters & self.unknown:
            self._begin(guide)
            self._draw(guide.rows.node, Target(self._observed))

    def draw_uninformed(self, j: int, guides: Sequence[Guide]) -> None:
        """Nothing asks for a size. A product with data, as in (s/x)^6, is then taken as near 1."""
        for guide in guides:
            whole = self._nodes[guide.rows.node]
            for node, (op, _, parameters, columns) in self._nodes.items():
                is_scaled = j in parameters and (op in PRODUCTS or op is Op.DIVIDE)
                if is_scaled and columns and columns <= whole.columns and j in self.unknown:
                    self._begin(guide)
                    self._draw(node, Target(self.signed(*_NEAR_ONE)))
        if j in self.unknown:
            self.assign(j, self.signed(*_UNINFORMED))

    def _begin(self, guide: Guide) -> None:
        self._guide, self._visits = guide, _VISITS_PER_NODE * len(self._nodes)
        columns, self._observed = guide.probes(self._count, self._rng)
        self._data = [*columns, *self.values.reshape(len(self.values), -1)]
        used = self._nodes[guide.rows.node].columns
        self._pivots = [self._observed, *(columns[c][: self._count] for c in used)]

    def _wild(self, values: Array) -> Array:
        """For what the rules misjudge: a far larger or smaller value, or one of the data's own."""
        choices = [values * self.signed(*_UNINFORMED), self.signed(*_UNINFORMED)]
        if self._pivots:
            datum = self._pivots[self._rng.integers(len(self._pivots))]
            choices += [datum, self._pivots[-1], 1 / self._pivots[-1]]
        wild: Array = np.choose(self._rng.integers(len(choices), size=self._count), choices)
        return wild

    def assign(self, j: int, values: Array) -> None:
        low, high = self._sampler.design.least[j], self._sampler.design.greatest[j]
        values = self._either(self._wild_share, self._wild(values), values)
        values = np.where(np.isfinite(values), values, self.signed(*_UNINFORMED))
        if low > -math.inf or high < math.inf:
            if high - low < math.inf:
                inside = self._rng.uniform(low, high, self._count)
                if low > 0:
                    inside = self._either(
                        0.5, inside, log_uniform(self._rng, low, high, self._count)
                    )
                values = self._either(0.25, inside, values)
            else:
                inside = (
                    low + np.abs(values - low) if low > -math.inf else high - abs(high - values)
                )
            values = np.where((low <= values) & (values <= high), values, -values)
            values = np.where((low <= values) & (values <= high), values, inside)
        self.values[j] = values
        self.unknown.remove(j)

    def signed(self, low: float, high: float, positive: float = _POSITIVE_SHARE) -> Array:
        sizes = log_uniform(self._rng, low, high, self._count)
        return self._either(positive, sizes, -sizes)

    def _either(self, chance: float, first: Array, second: Array) -> Array:
        return np.where(self._rng.random(self._count) < chance, first, second)

    def _is_known(self, node: int) -> bool:
        parameters = self._nodes[node].parameters
        return parameters.isdisjoint(self.unknown) and parameters.isdisjoint(self._linear)

    def _at_probes(self, node: int) -> Array:
        graph, root = self._sampler.design.graph, self._sampler.batched[node]
        found = column_values(graph, [root], (), self._data, len(Probe) * self._count)
        return found.reshape(len(Probe), -1)

    def _size(self, values: Array, aim: Aim) -> Array:
        """Of an expression with these values at the probes, with the sign of its level."""
        level: Array = values[Probe.NEIGHBOUR]
        level = np.where(np.isfinite(level) & (level != 0), level, values[Probe.PIVOT])
        if aim is Aim.LEVEL:
            return level
        if aim is Aim.PHASE:
            inside = values[[Probe.PIVOT, Probe.LOW_END, Probe.HIGH_END]]
            change = np.ptp(inside, axis=0)
        else:
            change = np.abs(values[Probe.NEIGHBOUR] - values[Probe.PIVOT])
            change = self._either(0.75, change, np.abs(level))
        return np.where(np.isfinite(change) & (change > 0), change * np.sign(level), level)

    def _draw(self, node: int, target: Target | None) -> None:
        """Without a target, a parameter waits for another place that has one."""
        op, operands, parameters, columns = self._nodes[node]
        self._visits -= 1
        if parameters.isdisjoint(self.unknown) or self._visits < 0:
            return
        if op is Op.VARIABLE:
            if target is not None:
                self.assign(min(parameters), target.value)
        elif op in SUMS:
            self._draw_sum(self._sampler.structure.summands(node), target)
        elif op in PRODUCTS or op is Op.DIVIDE:
            self._draw_product(op is Op.DIVIDE, operands, target)
        elif op is Op.POWER:
            self._draw_power(operands[0], operands[1], target)
        elif op in _CROSSINGS and columns:
            summands = self._sampler.structure.summands
            opposed = [(-c, each) for c, each in summands(operands[1])]
            self._draw_sum(summands(operands[0]) + opposed, None, crosses=True)
            for each in operands if op in (Op.MIN, Op.MAX) else ():
                self._draw(each, target)
        elif op is Op.IF_ELSE:
            self._draw_branches(operands[0], operands[1:], target)
        elif op in (Op.HYPOT, Op.ATAN2):
            self._draw_sum([(1.0, each) for each in operands], target if op is Op.HYPOT else None)
        else:
            for each in operands:
                self._draw(each, self._argument(op, each, target))

    def _draw_branches(
        self, condition: int, branches: Sequence[int], target: Target | None
    ) -> None:
        """A test for equality only guards a special case, which says nothing of scales."""
        op, _, _, columns = self._nodes[condition]
        if op in (Op.EQUAL, Op.NOT_EQUAL):
            branches = branches[::-1] if op is Op.EQUAL else branches
        elif columns:
            self._draw(condition, None)
        for each in branches:
            self._draw(each, target)

    def _argument(self, op: Op, operand: int, target: Target | None) -> Target | None:
        columns = self._nodes[operand].columns
        if op in _INVERSES:
            return target and Target(_INVERSES[op](target.value))
        if op in (Op.EXP, Op.EXPM1):
            return self._exponent(bool(columns), target)
        if op in (Op.LOG, Op.LOG10, Op.LOG1P):
            sizes = self.signed(*(_LIKE_SIZE if columns else _UNINFORMED), positive=1)
            if target and (target.aim is Aim.LEVEL or not columns):
                sizes = self._either(0.7, (10 if op is Op.LOG10 else math.e) ** target.value, sizes)
            return Target(sizes) if columns or target else None
        if op in PERIODIC or op in _BESSEL:
            if columns:
                return Target(self._guide.phases(columns, self._count, self._rng), Aim.PHASE)
            return Target(self._rng.uniform(-math.pi, math.pi, self._count))
        if op in (Op.ASIN, Op.ACOS, Op.ATANH):
            return Target(self.signed(0.05, 1))
        return Target(self.signed(*_ACTIVE_ARGUMENTS), Aim.VARIATION)

    def _exponent(self, has_data: bool, target: Target | None) -> Target | None:
        level = None if target is None else np.log(np.abs(target.value))
        if has_data:
            return Target(self.signed(*_ACTIVE_ARGUMENTS, positive=0.35), Aim.VARIATION, level)
        return None if level is None else Target(level)

    def _draw_power(self, base: int, exponent: int, target: Target | None) -> None:
        if self._nodes[exponent].columns or (
            self._is_known(base) and not self._nodes[base].columns
        ):
            wanted = self._exponent(bool(self._nodes[exponent].columns), target)
            if wanted and self._is_known(exponent):
                logarithm = wanted.value / self._size(self._at_probes(exponent), wanted.aim)
                self._draw(base, Target(np.exp(logarithm)))
            elif wanted:
                self._draw(base, Target(self.signed(0.1, 10, positive=1)))
                size = np.log(np.abs(self._size(self._at_probes(base), Aim.LEVEL)))
                self._draw(exponent, _divided(wanted, size))
            return
        self._draw(exponent, Target(self.signed(*_EXPONENTS, positive=0.65)))
        power = self._at_probes(exponent)[Probe.PIVOT]
        self._draw(base, target and Target(np.abs(target.value) ** (1 / power)))

    def _draw_product(self, divides: bool, operands: Sequence[int], target: Target | None) -> None:
        """First the factor that has scales of its own; the other then makes up the target."""

        def priority(k: int) -> tuple[bool, bool, bool]:
            return self._is_known(operands[k]), bool(self._nodes[operands[k]].columns), k == 1

        first = max((0, 1), key=priority)
        self._draw(operands[first], None)
        if not self._is_known(operands[first]):
            first = 1 - first
            self._draw(operands[first], None)
        other = operands[1 - first]
        if target is None or not self._is_known(operands[first]):
            return self._draw(other, None)
        values = self._at_probes(operands[first])
        aim = Aim.LEVEL if self._nodes[other].columns else target.aim
        size = self._size(1 / values if divides and first == 1 else values, aim)
        if divides and first == 0:
            return self._draw(other, Target(size / target.value))
        return self._draw(other, _divided(target, size))

    def _draw_sum(
        self, terms: list[tuple[float, int]], target: Target | None, crosses: bool = False
    ) -> None:
        """Terms with data come first, and constant ones are then set against them."""
        is_absorbed = any(self._nodes[node].parameters & self._linear for _, node in terms)
        order = [terms[k] for k in self._rng.permutation(len(terms))]
        for coefficient, node in sorted(order, key=lambda term: not self._nodes[term[1]].columns):
            if self._nodes[node].parameters.isdisjoint(self.unknown):
                continue
            known = [] if is_absorbed else [each for each in terms if self._is_known(each[1])]
            wanted = target
            if known:
                rest = np.sum([c * self._at_probes(each) for c, each in known], axis=0)
                others = [each for _, each in known if self._nodes[each].columns]
                if others and not self._nodes[node].columns:
                    wanted = self._offset(coefficient, node, rest, others, target, crosses)
                else:
                    wanted = self._addend(coefficient, node, rest, target, crosses)
            elif crosses and len(terms) > 2:
                wanted = None
            self._draw(node, wanted and _divided(wanted, coefficient))

    def _like(self, coefficient: float, rest: Array) -> Array:
        sizes: Array = np.abs(self._size(rest, Aim.LEVEL)) * math.copysign(1, coefficient)
        return self.signed(*_LIKE_SIZE) * sizes

    def _addend(
        self, coefficient: float, node: int, rest: Array, target: Target | None, crosses: bool
    ) -> Target:
        columns = self._nodes[node].columns
        if crosses:
            return Target(-rest[Probe.NEIGHBOUR])
        if target is None:
            return Target(self._like(coefficient, rest))
        if not columns:
            difference = target.value - rest[Probe.PIVOT]
            return Target(self._either(0.6, difference, self._like(coefficient, rest)))
        if target.aim is Aim.PHASE:
            phases = self._guide.phases(columns, self._count, self._rng)
            return Target(phases * self.signed(0.3, 1, positive=0.6), Aim.PHASE)
        if target.aim is Aim.VARIATION:
            return Target(target.value * self.signed(0.2, 2, positive=0.6), Aim.VARIATION)
        return Target(self._either(0.3, target.value, self._like(coefficient, rest)))

    def _offset(
        self,
        coefficient: float,
        node: int,
        rest: Array,
        others: list[int],
        target: Target | None,
        crosses: bool,
    ) -> Target:
        """A constant that is added to terms with data."""
        cancelling = -rest[Probe.LOCATION]
        if crosses:
            is_at_zero = rest[Probe.PIVOT] == 0  # as is a distance from a location
            return Target(-np.where(is_at_zero, rest[Probe.NEIGHBOUR], rest[Probe.PIVOT]))
        if target and target.aim is Aim.PHASE:
            phase = self._rng.uniform(-math.pi, math.pi, self._count)
            return Target(phase - rest[Probe.LOW_END])
        if target and target.level is not None:
            return Target(self._either(0.6, target.level - rest[Probe.PIVOT], cancelling))
        like = self._like(coefficient, rest)
        if any(self._nodes[each].op is Op.SQUARE for each in (node, *others)):
            return Target(like)
        # A parameter that is subtracted from data is most often a location within them.
        is_subtracted = (cancelling * coefficient >= 0) | (coefficient < 0)
        chance = np.where(
            is_subtracted, 0.9, 0.7 if target and target.aim is Aim.VARIATION else 0.35
        )
        return Target(np.where(self._rng.random(self._count) < chance, cancelling, like))


def _divided(target: Target, size: Array | float) -> Target:
    return Target(
        target.value / size, target.aim, None if target.level is None else target.level / size
    )
