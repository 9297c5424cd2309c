"""Parses the statements of a sheet. It reports the first error of each."""

from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from solvers.options import OptionError
from solvers.regression import Loss
from ufo_ide.diagnostics import Diagnostic, InputError, suggestion
from ufo_ide.inputs.algebraic.expressions.parser import SUM
from ufo_ide.inputs.algebraic.expressions.tokens import END, Tokens, is_number, is_string, unquoted
from ufo_ide.inputs.algebraic.expressions.tree import Comparison, String
from ufo_ide.inputs.algebraic.sheet import mistakes
from ufo_ide.inputs.algebraic.sheet.mistakes import rest_of_line
from ufo_ide.inputs.algebraic.sheet.options import option_value
from ufo_ide.inputs.algebraic.sheet.rate_parser import RateParser
from ufo_ide.inputs.algebraic.sheet.scanning import LINE_ENDS, NEWLINE, scan
from ufo_ide.inputs.algebraic.sheet.statements import (
    Assignment,
    Each,
    Formula,
    LossChoice,
    Setting,
    Sheet,
    Weighting,
)
from ufo_ide.reports.option_names import without_macros

VERSION = 1  # of the language; a sheet that states none has this one, in every release
MAX_STATEMENTS = 2000
MOST_ERRORS = 20
_LOSSES = {each.value: each for each in Loss}
_SCALED_LOSSES = (Loss.HUBER, Loss.CAUCHY)


def parse_sheet(text: str, file: str) -> Sheet:
    """Raises InputError."""
    return SheetParser(scan(text, file)).sheet()


class SheetParser(RateParser):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._lines = tokens.text.split(NEWLINE)

    # sheet = {[statement] newline}
    def sheet(self) -> Sheet:
        items = self.items
        errors: list[Diagnostic] = []
        n_statements = 0
        while (token := items[self.at]) != END and len(errors) < MOST_ERRORS:
            if token == NEWLINE:
                self.at += 1
                self._line += 1
                continue
            if (n_statements := n_statements + 1) > MAX_STATEMENTS:
                message = f"the sheet is over the limit of {MAX_STATEMENTS:,} statements"
                raise self.tokens.error(message, self.at)
            try:
                self.statement()
                if items[self.at] not in LINE_ENDS:
                    raise mistakes.unfinished(self)
            except InputError as failure:
                if token == "version":  # a later version's statements are no errors of their own
                    raise
                errors += failure.diagnostics
                self.at, self.depth = self.at + len(rest_of_line(self)), 0
        if errors:
            raise InputError(*errors)
        if self._sheet.system and self._sheet.formulas:
            self.quote_columns_named_as_states(self._sheet.system)
        return self._sheet

    # statement = keyword-statement | rate | initial-value | equation | definition | formula
    #     | constraint
    def statement(self) -> None:
        word, following = self.items[self.at : self.at + 2]
        if following == "(" and self.begins_initial_value(word in self.RULES):
            self.initial_value()
        elif word in self.RULES and self._is_keyword(word, following):
            self.at += 1
            self.RULES[word](self)
        elif following == "=" and word.isidentifier():
            self.definition()
        elif word in self.primed:
            self.rate()
        elif word == "0" and following == "=":
            self.equation()
        else:
            self.relation()

    def _is_keyword(self, word: str, following: str) -> bool:
        """It is a name if an operator follows, as in `weight ~ a*height` or `sigma >= 0`."""
        if following == "-" and word in ("where", "when", "at"):
            return "~" not in rest_of_line(self)
        if following in ("-", "+") and word in ("when", "at", "every"):
            return ":" in rest_of_line(self)
        return following != "~" and following not in self.binary_operators

    # definition = name "=" expression
    def definition(self) -> None:
        name = self.name("a name")
        if earlier := self._sheet.definitions.get(name.text):
            raise self.repeated(f"the definition of {name.text}", earlier.name.at, name.at)
        self.at += 1
        if name.text in ("data", "sheet") and is_string(self.items[self.at]):
            message = f"leave out '=': write {name.text} {self.items[self.at]}"
            raise self.tokens.error(message, name.at + 1)
        self._sheet.definitions[name.text] = Assignment(name, self.measured())

    # formula = expression "~" expression
    # constraint = expression comparison-operator expression {comparison-operator expression}
    def relation(self) -> None:
        left = self.measured()
        if self.accept("~"):
            self._sheet.formulas.append(Formula(left, self.measured(), self._text_from(left.at)))
        elif self.items[self.at] not in LINE_ENDS:
            raise mistakes.no_statement(self, left, self.RULES)
        elif type(left.tree) is not Comparison:
            message = "this is no statement: a formula is written COLUMN ~ MODEL"
            if self.items[left.at] in ("+", "-"):
                message = "a line goes on only while a bracket is open: put the model in brackets"
            raise self.tokens.error(message, left.at)
        elif "!=" in left.tree.operators:
            message = "a constraint cannot have !=; rows are chosen by: where CONDITION"
            raise self.tokens.error(message, left.tree.at)
        else:
            self._sheet.constraints.append(left)

    def _text_from(self, first: int) -> str:
        """That of the statement just read. A plain line spares finding the tokens' places."""
        line, comment, _ = self._lines[self._line].partition("#")
        is_quoted = comment and any(each in line for each in "\"'`")
        if self.tokens.has_dropped or is_quoted or not line.isascii():
            return self.tokens.spelling(first, self.at)
        return " ".join(line.split())

    # version = "version" number
    def version(self) -> None:
        token = self.items[self.at]
        if not (token.isascii() and token.isdigit() and token.strip("0")):
            raise self.unexpected(f"the version of the sheet, which is {VERSION}")
        if token != str(VERSION):
            message = f"this sheet has version {token[:9]}, and this UFO IDE reads up to {VERSION}"
            raise self.tokens.error(f"{message}: install a newer release", self.at)
        self.at += 1

    # data = "data" string [worksheet]
    def data(self) -> None:
        if earlier := self._sheet.data:
            raise self.repeated("the table", earlier.at, self.at - 1)
        self._sheet.data = self._quoted('data "FILE"')
        if self.accept("sheet"):
            self.worksheet()

    # worksheet = "sheet" string
    def worksheet(self) -> None:
        if earlier := self._sheet.worksheet:
            raise self.repeated("the workbook's sheet", earlier.at, self.at - 1)
        self._sheet.worksheet = self._quoted('sheet "NAME"')

    def _quoted(self, form: str) -> String:
        token = self.items[self.at]
        if not is_string(token):
            raise self.unexpected(f"a name in quotes, as in {form}")
        self.at += 1
        return String(self.at - 1, unquoted(token))

    # start = "start" name "=" expression {"," name "=" expression}
    def start(self) -> None:
        starts = self._sheet.starts
        while True:
            name = self.name("a parameter, as in: start a = 1, k = 0.1")
            if name.text in starts:
                raise self.repeated(f"the start of {name.text}", starts[name.text].name.at, name.at)
            if self.items[self.at] == "[":
                message = f"the copies of {name.text} share one start: write {name.text} = ..."
                raise self.tokens.error(message, self.at)
            self.expect("=", f"'=' and the start of {name.text}")
            starts[name.text] = Assignment(name, self.measured(SUM))
            if self.items[self.at].isidentifier() and self.items[self.at + 1] == "=":
                raise self.tokens.error("a comma is missing between two starts", self.at)
            if self.items[self.at] != "," or is_number(self.items[self.at + 1]):
                return
            self.at += 1

    # sigma = "sigma" expression "=" expression
    def sigma(self) -> None:
        self._sheet.sigmas.append(self._weighting("sigma"))

    # weight = "weight" expression "=" expression
    def weight(self) -> None:
        self._sheet.weights.append(self._weighting("weight"))

    def _weighting(self, word: str) -> Weighting:
        target = self.measured(SUM)
        self.expect("=", f"'=', as in: {word} COLUMN = EXPRESSION")
        return Weighting(target, self.measured())

    # loss = "loss" name [expression]
    def loss(self) -> None:
        if earlier := self._sheet.loss:
            raise self.repeated("the loss", earlier.at, self.at - 1)
        choices = ", ".join(_LOSSES)
        name = self.name(f"one of {choices}")
        if (loss := _LOSSES.get(name.text.lower())) is None:
            near = suggestion(name.text.lower(), _LOSSES) or f"; there are {choices}"
            raise self.tokens.error(f"there is no loss {name.text}{near}", name.at)
        has_scale = self.items[self.at] not in LINE_ENDS
        if has_scale and loss not in _SCALED_LOSSES:
            hint = "; give the trials by: weight COLUMN = TRIALS" * (loss is Loss.BINOMIAL)
            raise self.tokens.error(f"nothing may follow loss {loss.value}{hint}", self.at)
        self._sheet.loss = LossChoice(name.at, loss, self.measured(SUM) if has_scale else None)

    # each = "each" expression [":" name {"," name}]
    def each(self) -> None:
        column = self.measured()
        if self.with_rates and self.items[self.at] in LINE_ENDS:
            self._sheet.groups.append(Each(column, []))
            return
        self.expect(":", "':', as in: each COLUMN: a, b")
        parameters = [self.name("a parameter")]
        while self.accept(","):
            parameters.append(self.name("a parameter"))
        self._sheet.groups.append(Each(column, parameters))

    # integer = "integer" name {"," name}
    def integer(self) -> None:
        self._sheet.integers.append(self.name("a parameter"))
        while self.accept(","):
            self._sheet.integers.append(self.name("a parameter"))

    # where = "where" expression
    def where(self) -> None:
        self._sheet.filters.append(self.measured())

    # option = "option" ["$"] name "=" (name | string | ["-"] number)
    def option(self) -> None:
        self.accept("$")
        name = self.name("the name of an option")
        key = name.text.upper()
        if earlier := self._sheet.options.get(key):
            raise self.repeated(f"option {key}", earlier.at, name.at)
        self.expect("=", f"'=' and the value of {key}")
        sign = "-" * self.accept("-")
        token = self.items[self.at]
        if not (token.isidentifier() or is_string(token) or is_number(token)):
            raise self.unexpected(f"the value of {key}")
        try:
            text = sign + (unquoted(token) if is_string(token) else token)
            value = option_value(key, text, simulates="~" not in self.items)
        except OptionError as failure:
            raise self.tokens.error(without_macros(str(failure)), name.at) from None
        self._sheet.options[key] = Setting(name.at, value)
        self.at += 1

    RULES: ClassVar[dict[str, Callable[[SheetParser], None]]] = {
        "data": data,
        "sheet": worksheet,
        "start": start,
        "sigma": sigma,
        "weight": weight,
        "loss": loss,
        "each": each,
        "integer": integer,
        "where": where,
        "option": option,
        "version": version,
        "time": RateParser.time,
        "at": RateParser.at_times,
        "every": RateParser.every,
        "when": RateParser.when,
    }
