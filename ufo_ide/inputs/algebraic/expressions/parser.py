"""Parses AMPL's expressions by precedence climbing.

A language adds its statements in a subclass. It adds primaries, such as subscripts and iterated
operators, by overriding `reference` or `primary`, and operators by extending `binary_operators`.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Final

from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.expressions import mistakes
from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS, Function
from ufo_ide.inputs.algebraic.expressions.tokens import Tokens, is_number, is_string, unquoted
from ufo_ide.inputs.algebraic.expressions.tree import (
    Call,
    Chain,
    Comparison,
    Conditional,
    Name,
    Node,
    Number,
    String,
    Unary,
)

# Every walk of the tree recurses, and this keeps it within Python's default stack.
MAX_NESTING = 120

# Precedences, with gaps for the set operators and the iterated operators.
OR: Final = 10
AND: Final = 20
NOT: Final = 30
COMPARISON: Final = 40
SUM: Final = 50
PRODUCT: Final = 60
SIGN: Final = 70
POWER: Final = 80

# Each spelling, with the one that the tree has.
BINARY_OPERATORS = {
    **dict.fromkeys(("or", "||"), ("or", OR)),
    **dict.fromkeys(("and", "&&"), ("and", AND)),
    **{each: (each, COMPARISON) for each in ("<", "<=", ">", ">=")},
    **dict.fromkeys(("=", "=="), ("==", COMPARISON)),
    **dict.fromkeys(("!=", "<>"), ("!=", COMPARISON)),
    **{each: (each, SUM) for each in ("+", "-", "less")},
    **{each: (each, PRODUCT) for each in ("*", "/", "div", "mod")},
    **dict.fromkeys(("^", "**"), ("^", POWER)),
}
RESERVED_WORDS = frozenset({"if", "then", "else", "and", "or", "not"})
_PREFIXES = frozenset({"-", "+", "not", "!", "if"})


class ExpressionParser:
    """Each rule begins at the token `at`, moves past what it reads, and raises InputError."""

    binary_operators: Mapping[str, tuple[str, int]] = BINARY_OPERATORS
    functions: Mapping[str, Function] = FUNCTIONS

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.items = tokens.items
        self.at = 0
        self.depth = 0

    def accept(self, token: str) -> bool:
        if self.items[self.at] != token:
            return False
        self.at += 1
        return True

    def expect(self, token: str, wanted: str = "") -> None:
        if self.items[self.at] != token:
            raise self.unexpected(wanted or f"'{token}'")
        self.at += 1

    def unexpected(self, wanted: str) -> InputError:
        return self.tokens.error(mistakes.unexpected(self.tokens, self.at, wanted), self.at)

    # expression = (prefixed | primary) {binary-operator expression}
    def expression(self, lowest: int = OR) -> Node:
        """It ends before an operator whose precedence is below `lowest`."""
        items, operators, first = self.items, self.binary_operators, self.at
        self.depth += 1
        if self.depth > MAX_NESTING:
            message = f"brackets and operators are nested over the limit of {MAX_NESTING} levels"
            raise self.tokens.error(message, first)
        node = self.prefixed() if items[first] in _PREFIXES else self.primary()
        links: list[tuple[str, Node]] = []
        while (found := operators.get(items[self.at])) and found[1] >= lowest:
            operator, precedence = found
            if precedence == COMPARISON:
                node, links = self.comparison(Chain(first, node, links) if links else node), []
                continue
            self.at += 1
            # Only the power groups to the right.
            links.append((operator, self.expression(precedence + (precedence != POWER))))
        self.depth -= 1
        return Chain(first, node, links) if links else node

    # comparison = expression {("<" | "<=" | "==" | "!=" | ">=" | ">") expression}
    def comparison(self, first: Node) -> Comparison:
        node = Comparison(self.at, [first], [])
        while (found := self.binary_operators.get(self.items[self.at])) and found[1] == COMPARISON:
            self.at += 1
            node.operators.append(found[0])
            node.operands.append(self.expression(COMPARISON + 1))
        return node

    # prefixed = ("-" | "+" | "not" | "!") expression | conditional
    def prefixed(self) -> Node:
        at = self.at
        token = self.items[at]
        if token == "if":
            return self.conditional()
        self.at += 1
        if token == "-":
            return Unary(at, "-", self.expression(SIGN))
        return self.expression(SIGN) if token == "+" else Unary(at, "not", self.expression(NOT))

    # conditional = "if" expression "then" expression ["else" expression]
    def conditional(self) -> Conditional:
        at = self.at
        self.at += 1
        condition = self.expression()
        if not self.accept("then"):
            message = "write a condition as: if CONDITION then A else B"
            raise self.tokens.error(message, self.at)
        if_true = self.expression(COMPARISON + 1)
        if self.items[self.at] in self.binary_operators and (
            mistake := mistakes.condition_before_else(self.tokens, self.at)
        ):
            raise self.tokens.error(mistake, self.at)
        if_false = self.expression(COMPARISON + 1) if self.accept("else") else None
        return Conditional(at, condition, if_true, if_false)

    # primary = call | reference | number | string | "(" expression ")"
    def primary(self) -> Node:
        at = self.at
        token = self.items[at]
        if token.isidentifier() and token not in RESERVED_WORDS:
            return self.call() if self.items[at + 1] == "(" else self.reference()
        if is_number(token):
            return self.number()
        if token == "(":
            self.at += 1
            node = self.expression()
            self.expect(")", "an operator or ')'")
            return node
        if is_string(token):
            self.at += 1
            return String(at, unquoted(token))
        raise self.unexpected("a number, a name or '('")

    # reference = name
    def reference(self) -> Node:
        at = self.at
        self.at = at + 1
        return Name(at, self.items[at])

    def number(self) -> Number:
        at = self.at
        token = self.items[at]
        try:
            value = float(token)
        except ValueError:
            value = float(token.lower().replace("d", "e"))
        if value == math.inf:
            raise self.tokens.error("this number is too large: the limit is about 1.8e308", at)
        self.at = at + 1
        return Number(at, value)

    # call = name "(" [expression {"," expression}] ")"
    def call(self) -> Node:
        at = self.at
        name = self.items[at]
        if (function := self.functions.get(name)) is None:
            raise self.tokens.error(mistakes.unknown_function(name, self.functions), at)
        self.at = at + 2
        arguments = [] if self.items[self.at] == ")" else [self.expression()]
        while self.accept(","):
            arguments.append(self.expression())
        self.expect(")", "an operator, ',' or ')'")
        count = len(arguments)
        if count < function.least or (function.most is not None and count > function.most):
            raise self.tokens.error(mistakes.wrong_arguments(function, count), at)
        return Call(at, name, arguments)
