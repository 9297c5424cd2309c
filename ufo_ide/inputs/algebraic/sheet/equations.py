"""From a checked sheet's differential equations and events to a `RateModel`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from solvers.dynamics.rate_model import Event, RateModel, Schedule
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import substitute
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.algebraic.expressions.tree import Number, String
from ufo_ide.inputs.algebraic.sheet import times
from ufo_ide.inputs.algebraic.sheet.instants import CONDITIONS, PERIODIC_INSTANTS, Instants
from ufo_ide.inputs.algebraic.sheet.lowering import SheetLowering
from ufo_ide.inputs.algebraic.sheet.rate_checks import unpaired_equation, unpaired_state
from ufo_ide.inputs.algebraic.sheet.statements import EventStatement, Expression, System

MOST_HELPERS = 100  # whose curves are kept beside those of the states


class Equations:
    """Its nodes have the lowering's leaves for the states. Raises InputError."""

    def __init__(self, lowering: SheetLowering, system: System) -> None:
        self._lowering, self._system = lowering, system
        self._sheet, self._graph = lowering.symbols.sheet, lowering.graph
        self.names = system.states
        self._rates = [lowering.lower(each.value.tree) for each in system.rates.values()]
        self._equations = [lowering.lower(each.tree) for each in system.equations]
        self._initial = [
            self._finite(system.initial[name].value, "this initial value") for name in self.names
        ]
        first, *others = times.starts_of(system)
        self.start = self._time(first)
        for other in others:
            if self._time(other) != self.start:
                message = times.differing_start(self._sheet, first, other)
                raise lowering.tokens.error(message, other.at)
        self._events: list[Event] = []
        for event in system.events:
            self._add(event)
        self.nodes = [self.start, *self._initial, *self._rates, *self._equations]
        for _, trigger, jumps, _ in self._events:
            timing = trigger if isinstance(trigger, Schedule) else [trigger]
            self.nodes += [*(each for each in timing if each is not None), *jumps.values()]

    def _finite(self, expression: Expression, what: str) -> int:
        if type(expression.tree) is Number:
            return self._graph.constant(expression.tree.value)
        node = self._lowering.lower(expression.tree)
        if self._graph.degree(node):  # it has a state or a parameter
            return node
        uses = self._lowering.symbols.uses(expression)
        is_constant = not (
            uses.varying or uses.columns or (uses.parameters and not self._sheet.simulates)
        )
        return (
            self._graph.constant(self._lowering.constant(expression, what)) if is_constant else node
        )

    def _time(self, expression: Expression) -> int:
        lowering = self._lowering
        if type(expression.tree) is String and lowering.has_dates(lowering.time):
            return lowering.day(lowering.time, expression.tree)
        return self._finite(expression, "this time")

    def value_of(self, time: Expression) -> float | None:
        """None if it depends on parameters or columns."""
        if type(time.tree) is Number:
            return time.tree.value
        node = self._time(time)
        return self._graph.value(node) if self._graph.operator(node) == Op.CONSTANT else None

    def _add(self, event: EventStatement) -> None:
        triggers: list[int | Schedule] = [Schedule(self._time(each)) for each in event.times]
        if event.period:
            first = self._time(event.first) if event.first else self.start
            last = self._time(event.last) if event.last else None
            triggers.append(Schedule(first, self._finite(event.period, "this period"), last))
        if event.condition:
            triggers.append(self._condition(event.condition))
        jumps = {
            self.names.index(each.name.text): self._finite(each.value, "this value")
            for each in event.jumps
        }
        self._events += [Event(event.line, each, jumps, event.stops) for each in triggers]

    def _condition(self, condition: Expression) -> int:
        graph, node = self._graph, self._lowering.lower(condition.tree)
        if graph.operator(node) not in (*CONDITIONS, Op.CONSTANT, Op.IF_ELSE):
            message = "when needs a condition, such as y < 0"
            raise self._sheet.tokens.error(message, condition.at)
        if mistake := self._instants.equality_in(node):
            raise self._sheet.tokens.error(mistake, condition.at)
        return node

    @cached_property
    def _instants(self) -> Instants:
        lowering, zero = self._lowering, self._graph.constant(0)
        still = {leaf for leaf, r in zip(lowering.states, self._rates, strict=False) if r == zero}
        return Instants(self._graph, {lowering.time, *lowering.states} - still)

    def check_remainders(self) -> list[Diagnostic]:
        """Warns of a dose or a pulse that is written as a test of `t mod 24`, and has no effect."""
        system, tokens = self._system, self._sheet.tokens
        if "mod" not in tokens.items:
            return []
        expressions = [each.value for each in system.rates.values()]
        expressions += [each.condition for each in system.events if each.condition]
        return [
            Diagnostic("warning", PERIODIC_INSTANTS, tokens.place(each.at))
            for each in expressions
            if self._instants.has_periodic(self._lowering.lower(each.tree))
        ]

    def check_times(self, last_row: float | None = None) -> list[Diagnostic]:
        """Gives the warnings."""
        tokens, system = self._sheet.tokens, self._system
        for message, at in times.faults(self._sheet, system, self.value_of, last_row):
            raise tokens.error(message, at)
        early = times.early_events(system, self.value_of) if system.events else ()
        return [Diagnostic("warning", message, tokens.place(at)) for message, at in early]

    def helpers(self) -> dict[str, int]:
        """The definitions that change along a solution, and need nothing that it lacks."""
        symbols = self._lowering.symbols
        known = symbols.equations.columns.keys()
        found = [
            name
            for name in self._sheet.definitions
            if name != symbols.time
            and (uses := symbols.definitions[name]).varying
            and uses.columns.keys() <= known
        ]
        return {name: self._lowering.nodes[name] for name in found[:MOST_HELPERS]}

    def rate_model(self, n_columns: int, others: Sequence[int]) -> tuple[RateModel, list[int]]:
        """With the states as the data after `n_columns`, in the model and in the other nodes."""
        graph, old = self._graph, [*self.nodes, *others]
        states = [graph.datum(n_columns + i) for i in range(len(self.names))]
        replaced = substitute(graph, old, self._lowering.states, states).tolist()
        new = dict(zip(old, replaced, strict=True))
        events = [
            Event(
                line,
                trigger if isinstance(trigger, Schedule) else new[trigger],
                {index: new[value] for index, value in jumps.items()},
                stops,
            )
            for line, trigger, jumps, stops in self._events
        ]
        rates = [*(new[each] for each in self._rates), *[None] * len(self._equations)]
        equations = [new[each] for each in self._equations]
        time = self._lowering.time
        model = RateModel(graph, states, time, rates, self._initial, equations, events)
        if equations:
            self._check_index(model)
        return model, replaced[len(self.nodes) :]

    def _check_index(self, model: RateModel) -> None:
        from solvers.dynamics.formulas import unmatched  # a plain fit never waits for this module

        system, error = self._system, self._sheet.tokens.error
        equations, states = unmatched(model)
        if equations:
            raise error(unpaired_equation(system), system.equations[equations[0]].at)
        if states:
            name = self.names[states[0]]
            raise error(unpaired_state(name), system.initial[name].name.at)
