"""Builds a RateModel from Python expressions, given as text."""

import numpy as np

from solvers.dynamics.formulas import dynamics_of
from solvers.dynamics.integration import integrate
from solvers.dynamics.rate_model import Event, RateModel, Schedule
from solvers.dynamics.system import initial_value_problem, sampler
from solvers.names import Names
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from support.problems import options_of

_METHODS = {
    "add": Op.ADD, "sub": Op.SUBTRACT, "mul": Op.MULTIPLY, "truediv": Op.DIVIDE, "pow": Op.POWER,
    "mod": Op.REMAINDER, "and": Op.AND, "or": Op.OR, "lt": Op.LESS, "le": Op.LESS_EQUAL,
    "gt": Op.GREATER, "ge": Op.GREATER_EQUAL, "eq": Op.EQUAL, "neg": Op.NEGATE,
}  # fmt: skip


class Term:
    def __init__(self, graph, node):
        self.graph, self.node = graph, node


def _node(graph, value):
    return value.node if isinstance(value, Term) else graph.constant(value)


def _applied(graph, op, *operands):
    return Term(graph, graph.apply(op, *(_node(graph, each) for each in operands)))


for _name, _op in _METHODS.items():
    setattr(Term, f"__{_name}__", lambda *terms, op=_op: _applied(terms[0].graph, op, *terms))
    setattr(Term, f"__r{_name}__", lambda b, a, op=_op: _applied(b.graph, op, a, b))


class System:
    """`states` maps a name to its rate, or None, and its initial value.

    An event is a trigger and its jumps, or "stop". A tuple as a trigger is a schedule.
    """

    def __init__(self, states, equations=(), events=(), **parameters):
        self.graph = graph = Graph()
        self.names, self.parameters = list(states), np.array([*parameters.values()], float)
        leaves = [graph.variable(j) for j in range(len(parameters))]
        data = [graph.datum(j) for j in range(len(states) + 1)]
        self.scope = {
            op.name.lower(): lambda *operands, op=op: _applied(graph, op, *operands) for op in Op
        }
        for name, leaf in zip([*parameters, *states, "t"], leaves + data, strict=True):
            self.scope[name] = Term(graph, leaf)
        self.model = RateModel(
            graph,
            data[:-1],
            data[-1],
            [None if rate is None else self._node(rate) for rate, _ in states.values()],
            [self._node(value) for _, value in states.values()],
            [self._node(each) for each in equations],
            [self._event(line, *each) for line, each in enumerate(events, 1)],
        )
        self.dynamics = dynamics_of(self.model, leaves, len(leaves))

    def _node(self, text):
        return _node(self.graph, eval(str(text), self.scope))

    def _event(self, line, trigger, jumps):
        is_timed = isinstance(trigger, tuple)
        trigger = Schedule(*map(self._node, trigger)) if is_timed else self._node(trigger)
        if jumps == "stop":
            return Event(line, trigger, {}, True)
        return Event(line, trigger, {self.names.index(y): self._node(e) for y, e in jumps.items()})

    def run(self, end, start=0, n_points=0, **given):
        names = Names(states=self.names)
        problem = initial_value_problem(
            self.dynamics, self.parameters, (start, end), names, n_points
        )
        problem.time_name = "t"
        return integrate(problem, options_of(**given))

    def sampler(self, **given):
        return sampler(self.dynamics, options_of(**given), len(self.parameters))
