"""Checks that the statements of differential equations are complete, and use the right names."""

from __future__ import annotations

from collections.abc import Iterator

from ufo_ide.diagnostics import Severity, suggestion
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet import times
from ufo_ide.inputs.algebraic.sheet.spelling import nearest_state
from ufo_ide.inputs.algebraic.sheet.statements import EventStatement, Expression, System
from ufo_ide.inputs.algebraic.sheet.symbols import NAME_A_TABLE, PI, Symbols, column_list
from ufo_ide.tables.wording import counted, listed

Finding = tuple[Severity, str, int]  # with the token that it points to
_USUAL_TIMES = ("t", "time")
_MOST_COMPARED = 200  # states, with each parameter that may be a misspelt one


def unpaired_equation(system: System) -> str:
    return (
        f"this equation cannot be solved for an algebraic state ({listed(system.algebraic, 'or')}),"
        " so the index of the system is above 1, and only index 1 is supported: differentiate the "
        "equation by the time until such a state stands in it"
    )


def unpaired_state(name: str) -> str:
    return (
        f"no equation 0 = ... determines the algebraic state {name}, so the index of the system "
        "is above 1, and only index 1 is supported"
    )


class RateChecks:
    def __init__(self, symbols: Symbols, system: System) -> None:
        self._symbols, self._sheet, self._system = symbols, symbols.sheet, system

    def structure(self) -> Iterator[Finding]:
        """Errors after which other messages would mislead."""
        system = self._system
        if not system.rates:
            yield "error", self._without_rates(), system.at
            return
        yield from self._time()
        for text in system.states:
            name = (system.rates.get(text) or system.initial[text]).name
            if definition := self._sheet.definitions.get(text):
                message = f"{text} is a state, and cannot be defined too; its initial value is "
                yield "error", f"{message}written {self._initial(text)} = ...", definition.name.at
            elif text in (PI, self._symbols.time):
                what = "a constant" if text == PI else "the time"
                yield "error", f"{text} is {what}: give the state another name", name.at
            elif text not in system.initial:
                message = f"{text} has no initial value: add a line {self._initial(text)} = ..."
                yield "error", message, name.at
        yield from self._counts()

    def _without_rates(self) -> str:
        word = self._sheet.tokens.items[self._system.at]
        if word == "0":
            return (
                "0 = ... is an algebraic equation of states, and the sheet has no rate such as "
                "y' = -k*y; a constraint on parameters is written ... = 0"
            )
        if word in self._system.initial:
            return f"{word} has an initial value and no rate: add a line {word}' = ..."
        return f"{word} belongs to differential equations: add a rate, such as y' = -k*y"

    def _initial(self, state: str) -> str:
        """The left side of its initial value."""
        system, time = self._system, self._system.time
        given = [each.time for each in system.initial.values()]
        given += time.span[:1] if time and time.span else ()
        return f"{state}({self._sheet.text_of(given[0]) if given else 0})"

    def _time(self) -> Iterator[Finding]:
        time, table = self._system.time, self._symbols.table
        if self._sheet.simulates:
            name = time.name.text if time else "t"
            if not (time and time.span):
                message = (
                    f"a simulation needs its span: write time {name} from 0 to 10. "
                    f"To fit instead, {NAME_A_TABLE}, and a formula"
                )
                yield "error", message, time.name.at if time else self._system.at
            elif name in self._sheet.definitions or name == PI:
                yield "error", f"{name} is defined, so it cannot be the time too", time.name.at
        elif time is None:
            message = f"name the column of the time, as in: time COLUMN; {column_list(table)}"
            yield "error", message, self._system.at
        elif time.span:
            message = "with a table, the rows give the span: leave out from and to; "
            yield "error", f"{message}where CONDITION chooses rows", time.span[0].at - 1
        else:
            uses, text = self._symbols.uses(time.variable), time.name.text
            if text in self._sheet.definitions and (uses.parameters or uses.states):
                message = f"the time must be known: define {text} by columns and constants alone"
                yield "error", message, time.name.at
            elif not uses.columns and text not in self._symbols.states:
                hint = suggestion(text, [each.name for each in table.columns])
                message = f"the time {text} is not a column of {table.short_name}"
                yield "error", message + (hint or f"; {column_list(table)}"), time.name.at

    def _counts(self) -> Iterator[Finding]:
        system = self._system
        algebraic, equations = system.algebraic, system.equations
        if len(equations) > len(algebraic):
            message = (
                f"there {'is' if len(equations) == 1 else 'are'} "
                f"{counted(len(equations), 'algebraic equation')} for "
                f"{counted(len(algebraic), 'algebraic state')}: each equation determines a state "
                f"that has no rate, and needs a first guess such as {self._initial('z')} = 1"
            )
            yield "error", message, equations[-1].at
        elif len(equations) < len(algebraic):
            used = self._symbols.uses(*equations).states
            text = next((each for each in algebraic if each not in used), algebraic[-1])
            lacking = [each for each in system.rates if each not in system.initial]
            message = f"{text} has an initial value and no rate" + (
                suggestion(text, lacking)
                or f": add {text}' = ..., or an equation 0 = ... that determines it. A state that "
                f"only events change has {text}' = 0"
            )
            yield "error", message, system.initial[text].name.at

    def details(self) -> Iterator[Finding]:
        system = self._system
        for each in system.initial.values():
            yield from self._fixed(each.time, "the initial time", "write a number, as in y(0)")
            remedy = "give the value a name, and use that in both places"
            yield from self._fixed(each.value, "an initial value", remedy)
        for end in (system.time and system.time.span) or ():
            yield from self._fixed(end, "the span", "to end at a condition, write when ...: stop")
        for event in system.events:
            yield from self._event(event)
        if system.equations:
            yield from self._index()
        for message, at in times.faults(self._sheet, system, times.literal):
            yield "error", message, at
        yield from self._simulation() if self._sheet.simulates else self._fit()

    def _fixed(self, expression: Expression, what: str, remedy: str) -> Iterator[Finding]:
        if expression.names and (name := self._symbols.uses(expression).varying):
            kind = "the state" if name.text in self._symbols.states else "the time"
            message = f"{what} cannot depend on {kind} {name.text}"
            is_explained = kind == "the state" or what != "an initial value"
            yield "error", message + f": {remedy}" * is_explained, expression.place_of(name)

    def _event(self, event: EventStatement) -> Iterator[Finding]:
        for each in event.schedule:
            yield from self._fixed(each, "the time of an event", "write when CONDITION: ...")
        if event.condition and not self._symbols.uses(event.condition).varying:
            message = "this condition has neither a state nor the time in it, so it never changes"
            yield "error", message, event.condition.at
        for name in (each.name for each in event.jumps):
            text = name.text
            if text in self._system.rates:
                continue
            if text in self._symbols.states:
                message = f"{text} is algebraic, so its equation gives its value, and no event can"
            else:
                message = f"{text} is not a state, and an event changes only states" + (
                    suggestion(text, self._system.rates)
                    or f": make it one by {text}' = 0 and {self._initial(text)} = ..."
                )
            yield "error", message, name.at

    def _index(self) -> Iterator[Finding]:
        """The plain cases. `equations` finds the others."""
        algebraic = set(self._system.algebraic)
        for equation in self._system.equations:
            if algebraic.isdisjoint(self._symbols.uses(equation).states):
                yield "error", unpaired_equation(self._system), equation.at

    def _fit(self) -> Iterator[Finding]:
        symbols, sheet = self._symbols, self._sheet
        if not any(each.states for each in symbols.models):
            first = next(iter(symbols.states))
            message = f"no formula uses a state: fit one to its column, as in COLUMN ~ {first}"
            yield "error", message, sheet.formulas[0].model.at
        states = [*symbols.states][:_MOST_COMPARED]
        for text, name in symbols.parameters.items():
            if text in sheet.starts:
                continue
            escape = f"if {text} is a parameter, give it a start"
            if text in _USUAL_TIMES:
                message = f"{text} is fitted as a parameter, and the time is {symbols.time}"
                yield "warning", f"{message}; {escape}", name.at
            elif near := nearest_state(text, states):
                message = f"{text} is fitted as a parameter, but is nearly the state {near}"
                yield "warning", f"{message}; {escape}", name.at

    def _simulation(self) -> Iterator[Finding]:
        sheet = self._sheet
        for name in self._symbols.parameters.values():
            if name.text not in sheet.starts:
                yield "error", self._unknown(name), name.at
        for_fits = [each.at for each in sheet.data_expressions()]
        for_fits += [each.at for each in sheet.integers] + ([sheet.loss.at] if sheet.loss else [])
        if for_fits:
            message = f"this statement is for a fit, and the sheet has no table: {NAME_A_TABLE}"
            yield "error", f"{message}, and a formula", min(for_fits)

    def _unknown(self, name: Name) -> str:
        text, symbols = name.text, self._symbols
        known = [*symbols.states, *self._sheet.definitions, *self._sheet.starts]
        if text == "e":
            hint = "; for e^x write exp(x)"
        elif text in _USUAL_TIMES:
            hint = f"; the time is {symbols.time}"
        else:
            near = (each for each in known[:_MOST_COMPARED] if each.lower() == text.lower())
            hint = suggestion(next(near, text), known[:_MOST_COMPARED])
        return (
            f"{text} has no value, and there is no table to fit it to: write {text} = VALUE, or "
            f"start {text} = VALUE{hint}"
        )
