"""Parses the statements of differential equations: time, rates, initial values and events."""

from __future__ import annotations

from collections import defaultdict

from ufo_ide.inputs.algebraic.expressions.parser import RESERVED_WORDS, SUM
from ufo_ide.inputs.algebraic.expressions.tokens import is_number
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet import mistakes
from ufo_ide.inputs.algebraic.sheet.parts_parser import PartsParser
from ufo_ide.inputs.algebraic.sheet.scanning import LINE_ENDS
from ufo_ide.inputs.algebraic.sheet.statements import (
    Assignment,
    EventStatement,
    Expression,
    InitialValue,
    System,
    Time,
)


class RateParser(PartsParser):
    def _system(self, at: int) -> System:
        if self._sheet.system is None:
            self._sheet.system = System(at)
        return self._sheet.system

    # time = "time" name ["from" expression "to" expression]
    def time(self) -> None:
        system = self._system(self.at - 1)
        if system.time:
            raise self.repeated("the time", system.time.variable.at, self.at - 1)
        at, token = self.at, self.items[self.at]
        is_name = token.isidentifier() and token not in RESERVED_WORDS
        is_unnamed = token == "from" and self.items[at + 1] not in (*LINE_ENDS, "from")
        if is_unnamed or not (is_name or (token[:1] == "`" and len(token) > 1)):
            raise self.unexpected("the name of the time, as in: time t from 0 to 10")
        name, span = self.reference(), None
        if self.items[self.at] not in LINE_ENDS:
            self.expect("from", f"'from', as in: time {token} from 0 to 10")
            first = self.measured(SUM)
            self._word("to", f"'to' and the last time, as in: time {token} from 0 to 10")
            span = first, self.measured(SUM)
        system.time = Time(Expression(name, [name], at, at + 1), span)

    def _word(self, word: str, wanted: str) -> None:
        """After a number, `expect` would take another word for a product without its `*`."""
        if not self.accept(word):
            raise self.tokens.error(f"expected {wanted}", self.at)

    # rate = name "'" "=" expression
    def rate(self) -> None:
        name = Name(self.at, self.items[self.at][:-1])
        rates = self._system(name.at).rates
        self.at += 1
        if not self.accept("="):
            raise mistakes.no_rate(self, name.text)
        if earlier := rates.get(name.text):
            raise self.repeated(f"the rate of {name.text}", earlier.name.at, name.at)
        rates[name.text] = Assignment(name, self.measured())

    def begins_initial_value(self, is_keyword: bool) -> bool:
        """Unlike the constraint `log(a) = 1`, and unlike `weight (y) = 2`."""
        if (
            self.items[self.at + 3 : self.at + 5] == [")", "="]
            and self.items[self.at] in self.with_rates
        ):
            return True  # the usual form
        word, *rest = mistakes.rest_of_line(self)
        if not word.isidentifier() or word in RESERVED_WORDS:
            return False
        depth = 0
        for count, token in enumerate(rest, 1):
            depth += (token == "(") - (token == ")")
            if not depth:
                if rest[count : count + 1] != ["="]:
                    return False
                break
        if word in self.with_rates:
            return True
        if word in self.functions:
            return bool(self.with_rates) and self._is_used_as_name(word)
        return not is_keyword or (bool(self.with_rates) and is_number(rest[1]) and rest[2] == ")")

    def _is_used_as_name(self, word: str) -> bool:
        items = self.items
        return any(each == word and items[at + 1] != "(" for at, each in enumerate(items))

    # initial-value = name "(" expression ")" "=" expression
    def initial_value(self) -> None:
        name = self.name("a state")
        if not self.with_rates and self.items[self.at + 1].isidentifier():
            message = f"a sheet defines no functions: write a helper, {name.text} = ..., "
            raise self.tokens.error(f"{message}or a formula, COLUMN ~ ...", name.at)
        initial = self._system(name.at).initial
        if earlier := initial.get(name.text):
            raise self.repeated(f"the initial value of {name.text}", earlier.name.at, name.at)
        self.at += 1
        time = self.measured()
        self.expect(")", f"')', as in {name.text}(0) = 1")
        self.at += 1
        initial[name.text] = InitialValue(name, time, self.measured())

    # equation = "0" "=" expression
    def equation(self) -> None:
        system = self._system(self.at)
        self.at += 2
        system.equations.append(self.measured())

    # at = "at" expression {"," expression} actions
    def at_times(self) -> None:
        event = EventStatement(self.at - 1, [self.measured(SUM)])
        while self.accept(","):
            event.times.append(self.measured(SUM))
        self._actions(event, "at 0, 6")

    # every = "every" expression ["from" expression] ["to" expression] actions
    def every(self) -> None:
        event = EventStatement(self.at - 1, period=self.measured(SUM))
        if self.accept("from"):
            event.first = self.measured(SUM)
        if self.accept("to"):
            event.last = self.measured(SUM)
        self._actions(event, "every 12 from 0 to 36")

    # when = "when" expression actions
    def when(self) -> None:
        self._actions(EventStatement(self.at - 1, condition=self.measured()), "when y < 0")

    # actions = ":" action {"," action}
    # action = "stop" | name "=" expression
    def _actions(self, event: EventStatement, example: str) -> None:
        self._word(":", f"':' and what happens, as in: {example}: y = y + 1")
        while True:
            self._action(event)
            if self.items[self.at] != "," or is_number(self.items[self.at + 1]):
                break
            self.at += 1
        event.end, event.line = self.at, self.line_of(event.at)
        self._system(event.at).events.append(event)

    def _action(self, event: EventStatement) -> None:
        token = self.items[self.at]
        if token == "stop" and self.items[self.at + 1] != "=":
            event.stops = True
            self.at += 1
            return
        if token in self.primed:
            message = "an event changes states, and no rate: write if ... then ... else in the rate"
            raise self.tokens.error(message, self.at)
        name = self.name("a state and its new value, or stop")
        if any(each.name.text == name.text for each in event.jumps):
            raise self.tokens.error(f"this event already gives {name.text} a value", name.at)
        self.expect("=", f"'=' and the new value, as in {name.text} = {name.text} + 1")
        value = self.measured()
        self._refuse_joined_jumps(value)
        event.jumps.append(Assignment(name, value))
        if self.items[self.at].isidentifier() and self.items[self.at + 1] == "=":
            raise self.tokens.error("a comma is missing between two jumps", self.at)

    def _refuse_joined_jumps(self, value: Expression) -> None:
        """`y = 0 and v = 1` would give y the value of a condition."""
        depth, items = 0, self.items
        if "=" not in items[value.at : value.end]:
            return
        for at in range(value.at, value.end):
            depth += (items[at] in ("(", "if")) - (items[at] in (")", "then"))
            if not depth and items[at] == "=":
                message = "jumps are separated by commas, as in y = 0, v = 1; "
                raise self.tokens.error(f"{message}a condition as a value goes in brackets", at)

    def quote_columns_named_as_states(self, system: System) -> None:
        """Where only a column can stand, as on the left of `A ~ A`, the name is the column's."""
        users: dict[str, list[str]] = defaultdict(list)
        for text, definition in self._sheet.definitions.items():
            for name in definition.value.names:
                users[name.text].append(text)
        computed, pending = set(), system.states
        while pending:
            computed.add(text := pending.pop())
            pending += users.pop(text, ())
        for expression in self._sheet.data_expressions():
            for name in expression.names:
                if name.text in computed:
                    name.text = f"`{name.text}`"
