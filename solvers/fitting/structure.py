"""What the graph shows of how the parameters enter a model."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import reachable

SUMS = (Op.ADD, Op.SUBTRACT, Op.NEGATE)
PRODUCTS = (Op.MULTIPLY, Op.CHAIN)
PERIODIC = (Op.SIN, Op.COS, Op.TAN)
COMPARISONS = (Op.LESS, Op.LESS_EQUAL, Op.GREATER, Op.GREATER_EQUAL)
STEPS = frozenset((*COMPARISONS, Op.SIGN, Op.FLOOR, Op.CEIL, Op.ROUND, Op.TRUNC))
NOT_SMOOTH = STEPS | {Op.ABS, Op.MIN, Op.MAX}
_NONE: frozenset[int] = frozenset()


class Node(NamedTuple):
    op: Op
    operands: tuple[int, ...]
    parameters: frozenset[int]  # on which it depends, of those that are free
    columns: frozenset[int]


class Structure:
    """Of the `free` parameters in the models `roots`. The others count as constants.

    `states` describes the leaves that stand for solutions of differential equations, and `forcings`
    are periodic functions within those equations.
    """

    def __init__(
        self,
        graph: Graph,
        roots: Sequence[int],
        free: Sequence[int],
        states: Mapping[int, Node] | None = None,
        forcings: Sequence[int] = (),
    ) -> None:
        self.graph, self.roots, self.free = graph, roots, free
        self.nodes: dict[int, Node] = {}
        self._with_states = set(states or ())
        for node in reachable(graph, [*roots, *forcings]).tolist():
            if states and node in states:
                self.nodes[node] = states[node]
                continue
            op, operands = graph.operator(node), graph.operands(node)
            parameters = _NONE.union(*(self.nodes[each].parameters for each in operands))
            columns = _NONE.union(*(self.nodes[each].columns for each in operands))
            if op is Op.VARIABLE and graph.index(node) in free:
                parameters = frozenset([graph.index(node)])
            elif op is Op.DATUM:
                columns = frozenset([graph.index(node)])
            if states and not self._with_states.isdisjoint(operands):
                self._with_states.add(node)
            self.nodes[node] = Node(op, operands, parameters, columns)
        self.linear = self._linear()
        self.nonlinear = [j for j in free if j not in self.linear]

    def _linear(self) -> list[int]:
        """As many parameters as a greedy choice finds in which the model is jointly linear."""
        barred: set[int] = set()
        partners: dict[int, set[int]] = {j: set() for j in self.free}
        for op, operands, parameters, _ in self.nodes.values():
            below = [self.nodes[each].parameters for each in operands]
            if op in PRODUCTS:
                for one, other in (below, below[::-1]):
                    for j in one:
                        partners[j] |= other
            elif op is Op.DIVIDE:
                barred |= below[1]
            elif op is Op.IF_ELSE:
                barred |= below[0]
            elif op is not Op.VARIABLE and op not in SUMS:
                barred |= parameters
        candidates = {j for j in self.free if j not in barred and j not in partners[j]}
        chosen: set[int] = set()
        for j in sorted(candidates, key=lambda j: (len(partners[j] & candidates), j)):
            if not partners[j] & chosen:
                chosen.add(j)
        return sorted(chosen)

    def arguments_of(self, ops: Collection[Op]) -> list[int]:
        """The operands of these functions that depend on a parameter, and on no state."""
        operands = (
            each for node in self.nodes.values() if node.op in ops for each in node.operands
        )
        return [
            each
            for each in dict.fromkeys(operands)
            if self.nodes[each].parameters and each not in self._with_states
        ]

    @cached_property
    def thresholds(self) -> list[int]:
        """Parameters at which the model may jump, which its derivatives do not show."""
        steps = [node for node in self.nodes.values() if node.op in STEPS and node.columns]
        return sorted(_NONE.union(*(node.parameters for node in steps)))

    @cached_property
    def locations(self) -> frozenset[int]:
        """Parameters that are added to, or subtracted from, an expression of the data alone."""
        found: set[int] = set()
        for node in self.nodes.values():
            if node.op in (Op.ADD, Op.SUBTRACT) and len(node.parameters) == 1:
                a, b = (self.nodes[each] for each in node.operands)
                if bool(a.columns) != bool(b.columns) and not (a if a.columns else b).parameters:
                    found |= node.parameters
        return frozenset(found)

    @cached_property
    def terms(self) -> list[tuple[int, ...]]:
        """The nonlinear parameters of each additive term, such as a peak's centre and width."""
        found = (
            tuple(sorted(term.difference(self.linear)))
            for root in self.roots
            for term in self._terms_of(root)
        )
        return [term for term in dict.fromkeys(found) if term]

    @cached_property
    def components(self) -> list[tuple[int, ...]]:
        """The nonlinear parameters, with those together that occur in just the same terms."""
        by_terms: dict[tuple[bool, ...], list[int]] = {}
        for j in self.nonlinear:
            by_terms.setdefault(tuple(j in term for term in self.terms), []).append(j)
        return [tuple(each) for each in by_terms.values()]

    def _terms_of(self, root: int) -> Iterator[frozenset[int]]:
        """Sums are multiplied out where the other factor has no data."""
        pending, seen = [(root, _NONE)], set()
        while pending:
            node, factors = pending.pop()
            if node in seen:
                continue
            seen.add(node)
            op, operands, parameters, _ = self.nodes[node]
            scalars = [each for each in operands if not self.nodes[each].columns]
            if op in SUMS or (op is Op.IF_ELSE and not self.nodes[operands[0]].parameters):
                pending += [(each, factors) for each in operands]
            elif len(scalars) == 1 and (
                op in PRODUCTS or (op is Op.DIVIDE and scalars[0] == operands[1])
            ):
                other = operands[scalars[0] == operands[0]]
                pending.append((other, factors | self.nodes[scalars[0]].parameters))
            else:
                yield parameters | factors

    def summands(self, root: int) -> list[tuple[float, int]]:
        """The terms of a sum, each once with its coefficient."""
        coefficients, found = {root: 1.0}, []
        while coefficients:
            node = max(coefficients)  # a node is higher than its operands
            coefficient = coefficients.pop(node)
            op, operands, _, _ = self.nodes[node]
            if op not in SUMS:
                found.append((coefficient, node))
                continue
            signs = {Op.ADD: (1, 1), Op.SUBTRACT: (1, -1), Op.NEGATE: (-1,)}[op]
            for sign, each in zip(signs, operands, strict=True):
                coefficients[each] = coefficients.get(each, 0) + sign * coefficient
        return [each for each in reversed(found) if each[0]]
