"""Parses the declarations of sets, parameters, variables, objectives and constraints."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from ufo_ide.inputs.algebraic.ampl import tree
from ufo_ide.inputs.algebraic.ampl.functions import GSL_FUNCTIONS
from ufo_ide.inputs.algebraic.ampl.parsing.expressions import ModelExpressionParser
from ufo_ide.inputs.algebraic.ampl.parsing.names import VALUE
from ufo_ide.inputs.algebraic.ampl.parsing.sets import MAX_DIMENSION
from ufo_ide.inputs.algebraic.ampl.symbols import KIND_NAMES
from ufo_ide.inputs.algebraic.ampl.tokens import Texts
from ufo_ide.inputs.algebraic.expressions.parser import COMPARISON
from ufo_ide.inputs.algebraic.expressions.tokens import is_string, unquoted
from ufo_ide.inputs.algebraic.expressions.tree import Chain, Node, Number, Unary

_Declared = TypeVar("_Declared", bound=tree.Declaration)
_REVERSED = {"<=": ">=", ">=": "<=", "==": "=="}
_LOGICAL = ("or", "and", "||", "&&")
_ROWS = (tree.ConstraintDeclaration, tree.ObjectiveDeclaration)


class DeclarationParser(ModelExpressionParser):
    """Each rule begins after its keyword, within a scope, and ends before the semicolon."""

    def __init__(self, texts: Texts) -> None:
        super().__init__(texts)
        self._outflow_nodes: set[str] = set()  # those whose balance is stated by net_out

    def imported_function(self, at: int) -> list[tree.Statement]:
        """No library is loaded, but some of the GSL's functions are built in."""
        if (name := self.word("the name of a function")) not in GSL_FUNCTIONS:
            self.faulty.add(name)
            raise self.fault("function is not supported: only built-in functions can be called", at)
        return []

    # head = name [alias] [indexing]
    def _head(self, create: Callable[[int, str], _Declared]) -> _Declared:
        at = self.at
        name = self.word()
        if (earlier := self.symbols.get(name)) is not None:
            place = self.texts.place(earlier.at)
            where = "" if place.file == self.texts.place(at).file else f" of {place.file}"
            message = f"{name} is already declared as {KIND_NAMES[type(earlier)]}"
            hint = "; data follows `data;`" if self.items[self.at] in (":=", ":") else ""
            is_data = isinstance(earlier, tree.SetDeclaration | tree.ParameterDeclaration)
            raise self.fault(f"{message}, in line {place.line}{where}{hint * is_data}", at)
        self.declaring = declaration = create(at, name)
        if is_string(self.items[self.at]):
            declaration.alias = unquoted(self.items[self.at])
            self.at += 1
        if self.items[self.at] in ("[", "("):
            raise self.fault(f"index a declaration in braces, as in {name} {{i in 1..n}}")
        declaration.indexing = self.optional_indexing()
        self.symbols[name] = declaration
        return declaration

    def _attributes(self) -> Iterator[str]:
        """The first token of each, which has been read when it is given."""
        while True:
            self.accept(",")
            if self.items[self.at] == ":" and self.items[self.at + 1] in ("integer", "binary"):
                self.at += 1
            if (token := self.items[self.at]) == ";":
                return
            self.at += 1
            yield token

    def _not_an_attribute(self, examples: str) -> Exception:
        self.at -= 1
        return self.unexpected(f"';' or an attribute such as {examples}")

    def _once(self, earlier: Node | None, what: str) -> None:
        if earlier is not None and self.declaring:
            raise self.fault(f"{self.declaring.name} already has {what}", self.at - 1)

    # set = head {"dimen" n | "within" set | ":=" set | "default" set | "ordered" ["by" set]}
    def set_declaration(self) -> tree.SetDeclaration:
        node = self._head(tree.SetDeclaration)
        dimension = 0
        for word in self._attributes():
            at = self.at - 1
            if word in ("ordered", "circular"):
                self._order(node, word)
                found = 1
            elif word == "dimen":
                found = self._dimension()
            elif word in ("within", "in", ":=", "=", "default"):
                found = self._set_attribute(node, word).dimension
            else:
                raise self._not_an_attribute("within, dimen or :=")
            dimension = self.common_dimension(dimension, found, at)
            node.dimension = dimension or 1
        return node

    def _dimension(self) -> int:
        token = self.items[self.at]
        if token not in map(str, range(1, MAX_DIMENSION + 1)):
            raise self.unexpected(f"a dimension from 1 to {MAX_DIMENSION}")
        self.at += 1
        return int(token)

    def _order(self, node: tree.SetDeclaration, word: str) -> None:
        node.order = word
        if self.accept("by"):
            node.is_reversed = self.accept("reversed")
            node.order_by = self._values()

    def _set_attribute(self, node: tree.SetDeclaration, word: str) -> tree.SetNode:
        if word not in ("within", "in"):
            self._once(node.value or node.default, "a value or a default")
        with self.constant("a set"):
            members = self.set_expression()
        if word in ("within", "in"):
            node.within.append(members)
        elif word == "default":
            node.default = members
        else:
            node.value = members
        return members

    # param = head {type | comparison expression | "in" set | (":=" | "default") expression}
    def parameter_declaration(self) -> tree.ParameterDeclaration:
        node = self._head(tree.ParameterDeclaration)
        with self.constant("a parameter"):
            for word in self._attributes():
                operator, precedence = self.binary_operators.get(word, ("", 0))
                if word in ("integer", "binary", "logical", "symbolic"):
                    node.type = "binary" if word == "logical" else word
                elif word in (":=", "=", "default"):
                    self._once(node.value or node.default, "a value or a default")
                    value = self.scalar() if node.type == "binary" else self.scalar(VALUE)
                    node.default, node.value = (value, None) if word == "default" else (None, value)
                elif precedence == COMPARISON:
                    node.conditions.append((operator, self.scalar(VALUE)))
                elif word in ("in", "within"):
                    node.within.append(self._values())
                else:
                    raise self._not_an_attribute(">= 0, default or :=")
        if node.value and node.type != "symbolic":
            node.value = self.as_number(node.value)
        return node

    def _values(self) -> tree.SetNode:
        is_interval = self.items[self.at] == "["
        members = self.interval() if is_interval else self.set_expression()
        self.common_dimension(1, members.dimension, members.at)
        return members

    # var = head {type | (">=" | "<=" | ":=" | "default" | "=") expression | "in" set | column}
    def variable_declaration(self, is_arc: bool = False) -> tree.VariableDeclaration:
        node = self._head(tree.VariableDeclaration)
        for word in self._attributes():
            if word in ("integer", "binary", "logical"):
                node.type = "binary" if word != "integer" else node.type or word
            elif word == ">=":
                node.lower = self._bound(node.lower, "a lower bound")
            elif word == "<=":
                node.upper = self._bound(node.upper, "an upper bound")
            elif word in (":=", "default"):
                self._once(node.start, "a start")
                node.start = self.scalar(VALUE)
            elif word in ("=", "=="):
                self._once(node.value, "a definition")
                node.value = self.scalar(VALUE)
            elif word == "in":
                node.within = self._values()
            elif word in ("coeff", "cover", "obj") or (is_arc and word in ("from", "to")):
                node.coefficients.append(self._coefficient(word))
                while word == "coeff" and self._is_another_coefficient():
                    node.coefficients.append(self._coefficient(word))
            elif word in ("<", ">"):
                raise self.fault(f"a bound cannot be strict: write {word}=", self.at - 1)
            else:
                raise self._not_an_attribute(">= 0, integer or := 1")
        return node

    def _bound(self, earlier: Node | None, what: str) -> Node:
        self._once(earlier, what)
        with self.constant("a bound: write a constraint"):
            return self.scalar(VALUE)

    def _is_another_coefficient(self) -> bool:
        following = self.items[self.at + 1] if self.items[self.at] == "," else ""
        is_row = isinstance(self.symbols.get(following), tree.ConstraintDeclaration)
        return (is_row or following == "{") and self.accept(",")

    # column = ("coeff" | "cover" | "obj" | "from" | "to") [indexing] reference [expression]
    def _coefficient(self, word: str) -> tree.Coefficient:
        with self.scope(), self.constant("a coefficient"):
            indexing = self.optional_indexing()
            row = self.entity_of(_ROWS, word)
            is_flow = word in ("from", "to")
            value: Node = Number(row.at, 1.0)
            attributes = (",", ";", "from", "to", "obj", "coeff", ">=", "<=", ":=", "=", "integer")
            if word != "cover" and not (is_flow and self.items[self.at] in attributes):
                value = self.scalar(VALUE)
        if is_flow and (word == "from") != (row.name in self._outflow_nodes):
            value = Unary(row.at, "-", value)
        return tree.Coefficient(indexing, row, value)

    # objective = head [":" expression]
    def objective_declaration(self, maximize: bool) -> tree.ObjectiveDeclaration:
        if self.items[self.at] and self.items[self.at + 1] not in (":", "{", ";"):
            self._require_name("an objective", f"{self.items[self.at - 1]} cost: ...")
        node = self._head(
            lambda at, name: tree.ObjectiveDeclaration(
                at, name, maximize=maximize, expression=Number(at, 0.0)
            )
        )
        if self.items[self.at] != ";":
            self.expect(":")
            node.expression = self.scalar()
            self._require_added(node.expression)
        return node

    def _require_name(self, what: str, example: str) -> None:
        token = self.items[self.at]
        if not token.isidentifier() or token in self.symbols or token == "sum":
            raise self.fault(f"{what} needs a name and a colon, as in {example}")

    # constraint = head [":=" expression] [":" relation ["complements" relation]]
    def constraint_declaration(self, is_node: bool = False) -> tree.ConstraintDeclaration:
        if self.items[self.at] and self.items[self.at + 1] not in (":", "{", ";"):
            self._require_name("a constraint", "subject to limit: ...")
        balance = tree.Relation([Number(self.at, 0.0), Number(self.at, 0.0)], ["=="])
        node = self._head(lambda at, name: tree.ConstraintDeclaration(at, name, relation=balance))
        if self.accept(":=") or self.accept("default"):
            node.start = self.scalar(VALUE)
        if not (is_node and self.items[self.at] == ";"):
            self.expect(":")
            node.relation = self._relation()
        if self.items[self.at] in _LOGICAL:
            raise self.fault("logical constraints are not supported: use binary variables")
        if self.accept("complements"):
            node.complement = self._relation()
            self._check_complements(node.relation, node.complement, node.at)
        elif not node.relation.operators:
            raise self.unexpected("an operator, or one of <=, >= and =")
        if mark := self.column_mark:
            self._put_mark_in_body(node.relation, mark)
        if mark and self.items[mark.at] == "net_out":
            self._outflow_nodes.add(node.name)
        else:
            self._outflow_nodes.discard(node.name)
        return node

    # relation = expression {[","] ("<=" | ">=" | "=") expression}
    def _relation(self) -> tree.Relation:
        relation = tree.Relation([self.scalar(VALUE)], [])
        while True:
            self.accept(",")
            operator, precedence = self.binary_operators.get(self.items[self.at], ("", 0))
            if precedence != COMPARISON:
                return relation
            if operator not in _REVERSED:
                raise self.fault(f"a constraint has <=, >= or =, and not {self.items[self.at]}")
            if relation.operators not in ([], [operator]) or relation.operators == ["=="]:
                raise self.fault("a constraint with two sides is a <= b <= c, or a >= b >= c")
            self.at += 1
            if operator == "==" and self.items[self.at] in ("<", ">"):
                raise self.unexpected("a number, a name or '('")
            relation.operators.append(operator)
            relation.operands.append(self.scalar(VALUE))

    def _check_complements(self, first: tree.Relation, second: tree.Relation, at: int) -> None:
        if sum(1 + (each == "==") for each in first.operators + second.operators) != 2:
            message = "the two sides of complements need two inequalities in all, or one equation"
            raise self.fault(message, at)

    def _put_mark_in_body(self, relation: tree.Relation, mark: Node) -> None:
        """Columns add to the first of two operands, and to the middle one of three."""
        if len(relation.operands) == 2 and mark.at >= relation.operands[1].at:
            relation.operands.reverse()
            relation.operators = [_REVERSED[relation.operators[0]]]
        self._require_added(relation.operands[len(relation.operands) == 3])

    def _require_added(self, body: Node) -> None:
        if (mark := self.column_mark) is None or body is mark:
            return
        if isinstance(body, Chain):
            links = [("+", body.first), *body.links]
            for operator, operand in reversed(links):
                if operand is mark and operator == "+":
                    return
                if operator not in ("+", "-"):
                    break
        raise self.fault(f"{self.items[mark.at]} can only be added to the other terms", mark.at)
