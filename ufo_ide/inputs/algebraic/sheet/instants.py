"""Finds conditions that hold only at single instants, which an integration steps over."""

from __future__ import annotations

from collections.abc import Sequence

from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import reachable
from ufo_ide.inputs.algebraic.expressions.lowering import COMPARISONS

CONDITIONS = frozenset({*COMPARISONS.values(), Op.AND, Op.OR, Op.NOT})
_STEPWISE = CONDITIONS | {Op.SIGN, Op.FLOOR, Op.CEIL, Op.ROUND, Op.TRUNC, Op.ROUND_TO, Op.TRUNC_TO}

PERIODIC_INSTANTS = (
    "a remainder that changes smoothly has this value only at single instants, which the "
    "integration steps over: for an event at regular times, write every PERIOD from FIRST: ..."
)
_SINGLE_INSTANT = (
    "a value that changes smoothly is equal to another for no more than an instant: write < or > "
    "for the direction in which it crosses, and at TIME: ... for a given time"
)


class Instants:
    """`moving` has the time, and the states whose rate is not 0."""

    def __init__(self, graph: Graph, moving: set[int]) -> None:
        self._graph, self._moving = graph, moving

    def equality_in(self, condition: int) -> str | None:
        """The message, if one of the comparisons that it combines is such an equality."""
        graph = self._graph
        pending, seen = [condition], set()
        while pending:
            seen.add(part := pending.pop())
            op, operands = graph.operator(part), graph.operands(part)
            if op in (Op.AND, Op.OR, Op.NOT):
                pending += set(operands) - seen
            elif op == Op.EQUAL and self._changes_smoothly(operands):
                return PERIODIC_INSTANTS if self._tests_remainder(part) else _SINGLE_INSTANT
        return None

    def has_periodic(self, root: int) -> bool:
        """Whether it has a test such as `t mod 24 <= 0`, however deep."""
        return any(map(self._tests_remainder, reachable(self._graph, [root]).tolist()))

    def _tests_remainder(self, node: int) -> bool:
        graph = self._graph
        op, tested = graph.operator(node), graph.operands(node)
        if op in (Op.LESS_EQUAL, Op.GREATER_EQUAL):
            lower, upper = tested if op == Op.LESS_EQUAL else tested[::-1]
            tested = (lower,) if graph.value(upper) == 0 else ()
        elif op not in (Op.EQUAL, Op.NOT):
            return False
        remainders = [each for each in tested if graph.operator(each) == Op.REMAINDER]
        return self._changes_smoothly(remainders)

    def _changes_smoothly(self, nodes: Sequence[int]) -> bool:
        """Unlike a state of rate 0, a count, or a choice between constants."""
        graph = self._graph
        pending, seen = list(nodes), set(nodes)
        while pending:
            if (node := pending.pop()) in self._moving:
                return True
            if (op := graph.operator(node)) not in _STEPWISE:
                fresh = set(graph.operands(node)[op == Op.IF_ELSE :]) - seen
                seen |= fresh
                pending += fresh
        return False
