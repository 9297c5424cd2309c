"""Compiles a `RateModel` into functions, with its switches made explicit."""

from __future__ import annotations

import math
from collections.abc import Sequence

from solvers.dynamics.rate_model import RateModel, Schedule
from solvers.dynamics.system import Dynamics
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import operators_in, reachable, substitute
from solvers_cy.dynamics.branches import Branches, Kind
from solvers_cy.dynamics.events import Event, Events
from solvers_cy.dynamics.formulas import Formulas

_COMPARISONS = (Op.LESS, Op.LESS_EQUAL, Op.GREATER, Op.GREATER_EQUAL, Op.EQUAL, Op.NOT_EQUAL)
_STEP_FUNCTIONS = {
    Op.SIGN: Kind.SIGN,
    Op.FLOOR: Kind.FLOOR,
    Op.CEIL: Kind.CEIL,
    Op.TRUNC: Kind.TRUNC,
    Op.ROUND: Kind.ROUND,
}
_TO_DECIMALS = {Op.ROUND_TO: Kind.ROUND, Op.TRUNC_TO: Kind.TRUNC}
_SWITCHING = frozenset(
    [*_COMPARISONS, *_STEP_FUNCTIONS, *_TO_DECIMALS, Op.ABS, Op.MIN, Op.MAX, Op.REMAINDER]
)


def dynamics_of(model: RateModel, parameters: Sequence[int] = (), n_varied: int = 0) -> Dynamics:
    """`parameters` are the leaves that get values at each run, first those with derivatives."""
    graph, n_states = model.graph, len(model.states)
    leaves = [*model.states, *parameters, model.time]
    variables = [graph.variable(j) for j in range(len(leaves))]
    n, n_differentiated = len(leaves), n_states + n_varied

    def of_z(roots: Sequence[int]) -> list[int]:
        return substitute(graph, roots, leaves, variables).tolist() if roots else []

    equations = iter(model.equations)
    rates = [next(equations) if rate is None else rate for rate in model.rates]
    conditions = [each.trigger for each in model.events if not isinstance(each.trigger, Schedule)]
    locker = _Locker(graph, variables[:n_states], variables[-1])
    locked = locker.locked(of_z([*rates, *conditions]))
    # A condition needs the search for crossings even if it has nothing that could cross.
    branches = Branches() if locker.switches or conditions else None
    switches = locker.listed()
    initial = substitute(graph, model.initial, parameters, variables[: len(parameters)])
    dynamics = Dynamics(
        Formulas(graph, locked[:n_states], n, n_differentiated, switches, branches),
        n_states,
        Formulas(graph, initial.tolist(), len(parameters), n_varied),
        branches,
        algebraic=[i for i, rate in enumerate(model.rates) if rate is None],
    )
    if not model.events:
        return dynamics
    events, n_conditions = [], 0
    times: list[int] = []
    jumps: dict[tuple[int, ...], Formulas | None] = {(): None}
    for line, trigger, assigned, stops in model.events:
        if (values := tuple(assigned.values())) not in jumps:
            jumps[values] = Formulas(graph, of_z(values), n, n_differentiated)
        if isinstance(trigger, Schedule):
            row, is_timed = len(times), True
            times += _times(graph, trigger)
        else:
            row, is_timed = n_conditions, False
            n_conditions += 1
        events.append(Event(line, is_timed, row, jumps[values], list(assigned), stops))
    dynamics.events = Events(
        events,
        Formulas(graph, locked[n_states:], n, 0, switches, branches),
        Formulas(graph, of_z(times), n, n_differentiated),
    )
    return dynamics


def _times(graph: Graph, schedule: Schedule) -> tuple[int, int, int]:
    first, period, last = schedule
    if period is None:
        return first, graph.constant(0), first
    return first, period, graph.constant(math.inf) if last is None else last


class _Locker:
    """Rewrites expressions so that switch k reads its branch from DATUM(k)."""

    def __init__(self, graph: Graph, states: list[int], time: int) -> None:
        self.graph, self.moving, self.of_states = graph, {*states, time}, set(states)
        self.switches: dict[tuple[Kind, int], int] = {}  # the leaf for a kind and an argument

    def locked(self, roots: list[int]) -> list[int]:
        graph = self.graph
        nodes = reachable(graph, roots)
        is_autonomous = self.moving.intersection(nodes.tolist()) <= self.of_states
        if is_autonomous and _SWITCHING.isdisjoint(operators_in(graph, roots)):
            return roots
        new: dict[int, int] = {}
        bases = []
        for node in nodes.tolist():
            op = graph.operator(node)
            operands = graph.operands(node) if op >= Op.NEGATE else ()
            if self.moving.isdisjoint(operands):
                continue
            self.moving.add(node)
            if not self.of_states.isdisjoint(operands):
                self.of_states.add(node)
            if self._is_even(op, operands):
                bases.append(operands[0])
            new[node] = self._rewritten(op, *(new.get(each, each) for each in operands))
        # A bump such as exp(-(t - 5)^2) may be narrower than any sampling, but its middle is known.
        compared = set(reachable(graph, [argument for _, argument in self.switches]).tolist())
        for base in bases:
            if base not in self.of_states and graph.operator(base) is not Op.VARIABLE:
                self._branch(Kind.PEAK, new[base])
            elif base in new and new[base] in compared:
                self._branch(Kind.KINK, new[base])
        return [new.get(root, root) for root in roots]

    def listed(self) -> list[tuple[Kind, int, bool]]:
        """Each switch, and whether it depends on the states, if only through an earlier one."""
        found = []
        for (kind, argument), leaf in self.switches.items():
            if not self.of_states.isdisjoint(reachable(self.graph, [argument]).tolist()):
                self.of_states.add(leaf)
            found.append((kind, argument, leaf in self.of_states))
        return found

    def _is_even(self, op: Op, operands: Sequence[int]) -> bool:
        if op is Op.POWER and self.graph.operator(operands[1]) is Op.CONSTANT:
            return self.graph.value(operands[1]) % 2 == 0
        return op in (Op.SQUARE, Op.COSH) or (op is Op.MULTIPLY and operands[0] == operands[1])

    def _rewritten(self, op: Op, *operands: int) -> int:
        if op not in _SWITCHING:
            return self.graph.apply(op, *operands)
        apply, zero, a, b = self.graph.apply, self.graph.constant(0), operands[0], operands[-1]
        if op in _STEP_FUNCTIONS:
            return self._branch(_STEP_FUNCTIONS[op], a)
        if op in _COMPARISONS:
            return apply(op, self._branch(Kind.SIGN, apply(Op.SUBTRACT, a, b)), zero)
        if op is Op.ABS:
            is_negative = apply(Op.LESS, self._branch(Kind.KINK, a), zero)
            return apply(Op.IF_ELSE, is_negative, apply(Op.NEGATE, a), a)
        if op is Op.REMAINDER:
            quotient = self._branch(Kind.TRUNC, apply(Op.DIVIDE, a, b))
            return apply(Op.SUBTRACT, a, apply(Op.MULTIPLY, b, quotient))
        if op in _TO_DECIMALS:
            unit = apply(Op.POWER, self.graph.constant(10), apply(Op.TRUNC, b))
            units = self._branch(_TO_DECIMALS[op], apply(Op.MULTIPLY, a, unit))
            return apply(Op.DIVIDE, units, unit)
        side = self._branch(Kind.KINK, apply(Op.SUBTRACT, a, b))
        takes_first = apply(Op.LESS_EQUAL if op is Op.MIN else Op.GREATER_EQUAL, side, zero)
        return apply(Op.IF_ELSE, takes_first, a, b)

    def _branch(self, kind: Kind, argument: int) -> int:
        return self.switches.setdefault((kind, argument), self.graph.datum(len(self.switches)))


def unmatched(model: RateModel) -> tuple[list[int], list[int]]:
    """The algebraic equations and states that no matching pairs, by their indices.

    If there are any, the equations cannot determine those states, and the index is above 1.
    """
    states = [i for i, rate in enumerate(model.rates) if rate is None]
    if not (states and model.equations):
        return list(range(len(model.equations))), states
    from scipy.sparse import csr_array  # slow to import, and only algebraic equations need it
    from scipy.sparse.csgraph import maximum_bipartite_matching

    used = [set(reachable(model.graph, [each]).tolist()) for each in model.equations]
    incidence = csr_array([[model.states[i] in nodes for i in states] for nodes in used])
    partners = maximum_bipartite_matching(incidence, "column").tolist()
    return (
        [k for k, partner in enumerate(partners) if partner < 0],
        [i for k, i in enumerate(states) if k not in partners],
    )
