"""Parses the parts of a sheet's statements: names, and expressions with their extent."""

from __future__ import annotations

from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.expressions.parser import OR, RESERVED_WORDS, ExpressionParser
from ufo_ide.inputs.algebraic.expressions.tokens import Tokens
from ufo_ide.inputs.algebraic.expressions.tree import Call, Name, Node
from ufo_ide.inputs.algebraic.sheet import mistakes
from ufo_ide.inputs.algebraic.sheet.statements import Expression, Sheet

_SUMMARIES = frozenset({"min", "max", "mean", "median", "sum", "sd", "std"})


class PartsParser(ExpressionParser):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._sheet = Sheet(tokens)
        self._names: list[Name] = []
        self._line = 0  # the line ends passed, but for those within brackets
        distinct = set(self.items) if "'" in tokens.text else ()
        self.primed = {each for each in distinct if each[-1:] == "'" and each[0] != "'"}
        self.with_rates = {each[:-1] for each in self.primed}  # known before their lines are read

    def line_of(self, first: int) -> int:
        """Of the statement being read. A plain sheet spares finding the tokens' places."""
        return self.tokens.place(first).line if self.tokens.has_dropped else self._line + 1

    def measured(self, lowest: int = OR) -> Expression:
        """An expression, with its names and its extent."""
        at = self.at
        self._names = []
        return Expression(self.expression(lowest), self._names, at, self.at)

    def primary(self) -> Node:
        at = self.at
        token = self.items[at]
        if token.isidentifier() and self.items[at + 1] != "(" and token not in RESERVED_WORDS:
            return self.reference()
        if token in self.primed:
            raise self.tokens.error(mistakes.rate_in_expression(token), at)
        return self.reference() if token[:1] == "`" and len(token) > 1 else super().primary()

    def call(self) -> Node:
        at = self.at
        name = self.items[at]
        if name in self.with_rates and name not in self.functions:
            raise self.tokens.error(mistakes.state_as_function(name), at)
        if name not in _SUMMARIES or name in self.functions:
            node = super().call()
            if name not in _SUMMARIES or (type(node) is Call and len(node.arguments) > 1):
                return node
        message = f"functions work row by row, so there is no {name} of a column: type its value"
        raise self.tokens.error(message, at)

    def reference(self) -> Name:
        at = self.at
        self.at = at + 1
        self._names.append(name := Name(at, self.items[at]))
        return name

    def name(self, wanted: str) -> Name:
        token = self.items[self.at]
        if not token.isidentifier() or token in RESERVED_WORDS:
            raise self.unexpected(wanted)
        self.at += 1
        return Name(self.at - 1, token)

    def repeated(self, what: str, earlier: int, at: int) -> InputError:
        line = self.tokens.place(earlier).line
        return self.tokens.error(f"{what} is already given in line {line}", at)
