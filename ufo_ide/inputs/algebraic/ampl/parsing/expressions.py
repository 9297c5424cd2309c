"""Extends the shared expressions by sets, iterated operators and piecewise-linear terms."""

from __future__ import annotations

import math
from collections.abc import Callable

from ufo_ide.inputs.algebraic.ampl import tree, words
from ufo_ide.inputs.algebraic.ampl.functions import (
    FUNCTIONS,
    GSL_FUNCTIONS,
    SET_FUNCTIONS,
    STRING_VALUED,
)
from ufo_ide.inputs.algebraic.ampl.parsing.names import VALUE
from ufo_ide.inputs.algebraic.ampl.parsing.sets import (
    CROSS,
    INTERSECTION,
    RANGE,
    SET_OPERATORS,
    SetParser,
    width,
)
from ufo_ide.inputs.algebraic.expressions import mistakes
from ufo_ide.inputs.algebraic.expressions.parser import (
    AND,
    BINARY_OPERATORS,
    COMPARISON,
    MAX_NESTING,
    OR,
    POWER,
    PRODUCT,
    SUM,
)
from ufo_ide.inputs.algebraic.expressions.tree import Call, Chain, Conditional, Node, Number, Unary

CONCATENATION = SUM - 1
# The precedence at which the operand of each iterated operator is read.
_ITERATED = {
    **dict.fromkeys(("sum", "prod", "min", "max"), PRODUCT),
    **dict.fromkeys(("forall", "exists"), AND),
    "setof": RANGE + 1,
    "union": INTERSECTION,
    "inter": CROSS,
}
_PREFIXES = frozenset({"-", "+", "not", "!", "if"})
COLUMN_MARKS = ("to_come", "net_in", "net_out")  # where later variables add their coefficients


class ModelExpressionParser(SetParser):
    binary_operators = {**BINARY_OPERATORS, **SET_OPERATORS, "&": ("&", CONCATENATION)}  # noqa: RUF012
    functions = FUNCTIONS
    column_mark: Node | None = None  # the last of COLUMN_MARKS that was read

    def deepen(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            limit = f"the limit of {MAX_NESTING} levels"
            raise self.fault(f"brackets, operators and commands are nested over {limit}")

    def expression(self, lowest: int = OR) -> Node:
        """As the shared rule, but an operand may be a set, and so each is checked for its kind."""
        items, first, depth = self.items, self.at, self.depth
        self.deepen()
        node = self.prefixed() if items[first] in _PREFIXES else self.primary()
        chain = None
        while (found := self.binary_operators.get(items[self.at])) and found[1] >= lowest:
            operator, precedence = found
            if precedence == COMPARISON:
                node = self.comparison(node)
                for each in node.operands:
                    self.as_scalar(each)
            elif operator in SET_OPERATORS:
                self.deepen()  # these make a tree as deep as they are many
                node = self.set_operation(node)
            else:
                checked = self.as_number if precedence >= SUM else self.as_scalar
                if node is not chain:
                    node = chain = Chain(first, checked(node), [])
                self.at += 1
                operand = self.expression(precedence + (precedence != POWER))
                chain.links.append((operator, checked(operand)))
        self.depth = depth
        return node

    def as_number(self, node: Node) -> Node:
        """As in MathProg, a string that a function gives may spell a number."""
        if isinstance(node, Call) and node.function in STRING_VALUED:
            return Call(node.at, "num", [node])
        return self.as_scalar(node)

    def prefixed(self) -> Node:
        if self.items[self.at] == "if":
            return self._branches()
        node = super().prefixed()
        self.as_scalar(node.operand if isinstance(node, Unary) else node)
        return node

    # branches = "if" expression "then" expression ["else" expression]
    def _branches(self) -> Node:
        node = self.conditional()
        self.as_scalar(node.condition)
        if not isinstance(node.if_true, tree.SetNode):
            self.as_scalar(node.if_true)
            self.as_scalar(node.if_false or node)
            return node
        if node.if_false is None:
            raise self.fault("an if that gives a set needs an else, such as: else {}", node.at)
        other = self.as_set(node.if_false)
        dimension = self.common_dimension(node.if_true.dimension, other.dimension, node.at)
        return tree.SetConditional(node.at, dimension, node.condition, node.if_true, other)

    def conditional(self) -> Conditional:
        self.deepen()  # a level of these takes more of Python's stack than others do
        node = super().conditional()
        self.depth -= 1
        return node

    def primary(self) -> Node:
        at = self.at
        token = self.items[at]
        if token == "(":
            return self._bracketed()
        if token == "{":
            return self.set_in_braces()
        if token == "<<":
            return self._piecewise()
        if not token.isidentifier():
            return self.entity() if token[:1] == "$" and token[1:] else super().primary()
        following = self.items[at + 1]
        if following == "{" and token in _ITERATED:
            return self._iterated()
        if following == "{" and token == "card":
            self.at += 1
            return tree.SetCall(at, token, self.set_in_braces(), [])
        if token not in self.symbols and token not in self.dummies and (node := self._keyword()):
            return node
        return self.call() if following == "(" and self._is_called(token) else self.reference()

    def _is_called(self, name: str) -> bool:
        declaration = self.symbols.get(name)
        if name in self.functions or not (declaration or name in self.dummies):
            return True
        if declaration and declaration.arity and name not in self.dummies:
            raise self.fault(f"subscripts stand in square brackets, as in {name}[i]")
        return False

    def _keyword(self) -> Node | None:
        at, token = self.at, self.items[self.at]
        if token in ("interval", "integer") and self.items[at + 1] in ("[", "("):
            return self.interval()
        node: Node
        if token == "Infinity":
            node = Number(at, math.inf)
        elif token in ("Reals", "Integers"):
            ends = Number(at, -math.inf), Number(at, math.inf)
            node = tree.Interval(at, 1, *ends, False, False, token == "Integers")
        elif token in COLUMN_MARKS:
            if self.column_mark or not self.declaring:
                raise self.fault(f"{token} can stand only once, in a constraint or an objective")
            node = self.column_mark = Number(at, 0.0)
        elif token in ("sum", "prod", "forall", "exists", "setof") and token not in self.faulty:
            raise self.fault(f"{token} needs an indexing expression, as in {token} {{i in S}} ...")
        elif token in words.RESERVED or token in words.REFUSED_OPERATORS:
            raise self.unexpected("a number, a name or '('")
        else:
            return None
        self.at += 1
        return node

    # bracketed = "(" expression {"," expression} ")"
    def _bracketed(self) -> Node:
        at = self.at
        self.at += 1
        items = [self.expression()]
        while self.accept(","):
            items.append(self.expression())
        self.expect(")", "an operator or ')'")
        if len(items) == 1:
            return items[0]
        self.limited(len(items), at)
        return tree.Tuple(at, [self.as_scalar(each) for each in items])

    # iterated = ("sum" | "prod" | "forall" | "setof" | ...) indexing expression
    def _iterated(self) -> Node:
        at, operator = self.at, self.items[self.at]
        self.at += 1
        with self.scope():
            indexing = self.indexing()
            operand = self.expression(_ITERATED[operator])
        if operator == "setof":
            return tree.IteratedSet(at, width(self.as_member(operand)), operator, indexing, operand)
        if operator in ("union", "inter"):
            return tree.IteratedSet(at, self.as_set(operand).dimension, operator, indexing, operand)
        return tree.Iterated(at, operator, indexing, self.as_scalar(operand))

    # piecewise = "<<" list ";" list ">>" (reference | "(" expression ["," expression] ")")
    def _piecewise(self) -> tree.Piecewise:
        at = self.at
        self.at += 1
        with self.constant("a breakpoint or a slope"):
            breakpoints = [] if self.items[self.at] == ";" else self.listed(self._value)
            self.expect(";", "',' or the ';' before the slopes")
            slopes = self.listed(self._value)
        self.expect(">>", "',' or '>>'")
        is_counted = not any(isinstance(each, tree.Repeated) for each in breakpoints + slopes)
        if is_counted and len(slopes) != len(breakpoints) + 1:
            wanted = f"one slope more than breakpoints: {len(breakpoints) + 1}, not {len(slopes)}"
            raise self.fault(f"a piecewise-linear term needs {wanted}", at)
        argument = self.expression(POWER + 1)
        if isinstance(argument, tree.Tuple) and len(argument.items) == 2:
            return tree.Piecewise(at, breakpoints, slopes, *argument.items)
        return tree.Piecewise(at, breakpoints, slopes, self.as_scalar(argument), None)

    def _value(self) -> Node:
        return self.scalar(VALUE)

    # list = item {"," item}
    def listed(self, rule: Callable[[], Node], has_operators: bool = True) -> list[Node]:
        """Where the rule has no operators, a bracket after an indexing always opens a list."""
        items = [self.list_item(rule, has_operators)]
        while self.accept(","):
            items.append(self.list_item(rule, has_operators))
        return items

    # item = rule | indexing (item | "(" list ")")
    def list_item(self, rule: Callable[[], Node], has_operators: bool = True) -> Node:
        at = self.at
        if self.items[at] != "{" or self._ends_operand(self._closing(at, "{", "}")):
            return rule()
        self.deepen()
        with self.scope():
            indexing = self.indexing()
            if self.items[self.at] == "(" and (
                not has_operators or self._ends_item(self._closing(self.at, "(", ")"))
            ):
                self.at += 1
                items = self.listed(rule, has_operators)
                self.expect(")", "an operator, ',' or ')'")
            else:
                items = [self.list_item(rule, has_operators)]
        self.depth -= 1
        return tree.Repeated(at, indexing, items)

    def _ends_item(self, at: int) -> bool:
        return not self.items[at] or self.items[at + 1] in (",", ";", ")", ">", ">>", "}")

    def _ends_operand(self, at: int) -> bool:
        return self._ends_item(at) or self.items[at + 1] in SET_OPERATORS

    # call = name "(" [list] ")"
    def call(self) -> Node:
        at, name = self.at, GSL_FUNCTIONS.get(self.items[self.at], self.items[self.at])
        if (function := self.functions.get(name)) is None:
            if name in self.faulty:
                self.declaration_of(name, at)
            raise self.fault(mistakes.unknown_function(name, self.functions))
        self.at += 2
        arguments = [] if self.items[self.at] == ")" else self.listed(self.expression)
        self.expect(")", "an operator, ',' or ')'")
        count = len(arguments)
        if name == "atan" and count == 2:  # as MathProg has it
            function = self.functions[name := "atan2"]
        if count < function.least or (function.most is not None and count > function.most):
            raise self.fault(mistakes.wrong_arguments(function, count), at)
        for each in arguments:
            if isinstance(each, tree.Repeated) and name not in ("min", "max"):
                raise self.fault(f"{name} takes no indexed list of arguments", each.at)
        if name in SET_FUNCTIONS:
            return self.set_call(at, name, arguments)
        self.all_scalar(arguments)
        return Call(at, name, arguments)

    def all_scalar(self, items: list[Node]) -> None:
        for each in items:
            if isinstance(each, tree.Repeated):
                self.all_scalar(each.items)
            self.as_scalar(each)
