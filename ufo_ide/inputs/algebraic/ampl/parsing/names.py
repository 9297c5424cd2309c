"""Resolves names: dummy indices, and declared names with their subscripts and suffixes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ufo_ide.diagnostics import InputError, suggestion
from ufo_ide.inputs.algebraic.ampl import tree, words
from ufo_ide.inputs.algebraic.ampl.symbols import (
    BUILT_IN,
    KIND_NAMES,
    LISTED_KINDS,
    SUFFIXES,
    SYNONYMS,
    built_in,
    counted,
)
from ufo_ide.inputs.algebraic.ampl.tokens import Texts
from ufo_ide.inputs.algebraic.expressions import mistakes
from ufo_ide.inputs.algebraic.expressions.parser import COMPARISON, OR, ExpressionParser
from ufo_ide.inputs.algebraic.expressions.tokens import END
from ufo_ide.inputs.algebraic.expressions.tree import Node

VALUE = COMPARISON + 3  # the precedence of a number, string or set, above `in` and `within`


class Bound(NamedTuple):
    """A dummy index in scope."""

    name: str  # in the tree, where it differs from any index that it hides
    set: tree.SetNode | None  # that it runs over, unless it is a component of a tuple


class NameParser(ExpressionParser):
    """An InputError without diagnostics follows from a fault that is already reported."""

    def __init__(self, texts: Texts) -> None:
        super().__init__(texts)
        self.texts = texts
        self.symbols: dict[str, tree.Declaration] = {}
        self.built_in: dict[str, tree.ParameterDeclaration] = {}  # those that are used
        self.faulty: set[str] = set()  # names whose declarations have errors
        self.own_suffixes: list[str] = []
        self.solver_suffixes: set[str] = set()  # those that are used
        self.problems = {"Initial": 0}  # each with its number of subscripts
        self.mentioned: set[str] = set()  # the names in the statement so far
        self.dummies: dict[str, Bound] = {}
        self.declaring: tree.Declaration | None = None
        self.has_solved = False
        self._constant = ""  # what is being read, if no variable may stand in it

    def fault(self, message: str, at: int | None = None) -> InputError:
        return self.texts.error(message, self.at if at is None else at)

    def unexpected(self, wanted: str) -> InputError:
        token = self.items[self.at]
        if token.startswith("/*"):
            return self.fault("this comment is not closed by */")
        if token in words.REFUSED_OPERATORS and token not in self.symbols:
            return self.fault(f"{token} is not supported")
        if "';'" in wanted and self._begins_statement():
            return self.fault("a ';' is missing after this", self.at - 1)
        if token in ("[", "]", "{", "}", "in", "if", "&", ","):  # a formula's hints do not hold
            return self.fault(f"expected {wanted}, not {mistakes.described(token)}")
        return super().unexpected(wanted)

    def _begins_statement(self) -> bool:
        token = self.items[self.at]
        if token.isidentifier() and token not in self.symbols and token not in self.dummies:
            before, here = self.texts.place(self.at - 1), self.texts.place(self.at)
            following = self.items[self.at + 1]
            if here.line > before.line and (following in (":", "{") or following.isidentifier()):
                return True  # a constraint's name, or a misspelt keyword
        return token in (END, *words.DECLARATIONS, *words.COMMANDS) and token not in self.symbols

    @contextmanager
    def scope(self) -> Iterator[None]:
        """The dummy indices that are bound inside it end with it."""
        outer = self.dummies
        self.dummies = dict(outer)
        try:
            yield
        finally:
            self.dummies = outer

    @contextmanager
    def constant(self, what: str) -> Iterator[None]:
        """Refuses variables in a part of a declaration. After a solve they are numbers."""
        outer = self._constant
        self._constant = what if self.declaring and not self.has_solved else ""
        try:
            yield
        finally:
            self._constant = outer

    def bind(self, name: str, members: tree.SetNode | None) -> str:
        hidden = self.dummies.get(name)
        self.dummies[name] = bound = Bound(f"{hidden.name}'" if hidden else name, members)
        return bound.name

    def word(self, wanted: str = "a name") -> str:
        token = self.items[self.at]
        if not token.isidentifier():
            raise self.unexpected(wanted)
        if token in words.RESERVED:
            raise self.fault(f"expected {wanted}, not the reserved word {token}")
        self.at += 1
        return token

    def scalar(self, lowest: int = OR) -> Node:
        """A number, a string or a truth value."""
        return self.as_scalar(self.expression(lowest))

    def as_scalar(self, node: Node) -> Node:
        if isinstance(node, tree.SetNode):
            what = node.name if isinstance(node, tree.SetReference) else "this"
            raise self.fault(f"{what} is a set, where a single value is needed", node.at)
        if isinstance(node, tree.Tuple):
            raise self.fault("this is a tuple, where a single value is needed", node.at)
        return node

    def declaration_of(self, name: str, at: int) -> tree.Declaration:
        self.mentioned |= {name, "" if name in self.symbols else BUILT_IN.get(name, "")} - {""}
        if (found := self.symbols.get(name) or self.built_in.get(name)) is not None:
            return found
        if name in self.faulty:
            raise InputError
        if name in BUILT_IN or (name.startswith("$") and name[1:]):
            if count := BUILT_IN.get(name):
                self.declaration_of(count, at)
            return self.built_in.setdefault(name, built_in(name, at))
        if name in self.problems:
            message = "only one without subscripts has suffixes, such as .result"
            raise self.fault(f"{name} is a problem: {message}", at)
        if name in words.REFUSED_OPERATORS:
            raise self.fault(f"{name} is not supported", at)
        raise self.fault(f"{name} is not declared{self._hint(name)}", at)

    def _hint(self, name: str) -> str:
        if name == "pi":
            return "; declare it by: param pi := 4*atan(1);"
        known = [*self.dummies, *self.symbols]
        if same := [each for each in known if each.lower() == name.lower()]:
            return f"; did you mean {same[0]}?"
        later = self.items[self.at :]
        if any(a in words.DECLARATIONS and b == name for a, b in zip(later, later[1:])):  # noqa: B905, RUF007
            return " yet: move its declaration before this use"
        return suggestion(name, known)

    # reference = dummy | name ["[" expression {"," expression} "]"] ["." suffix]
    def reference(self) -> Node:
        at = self.at
        if bound := self.dummies.get(self.items[at]):
            self.at += 1
            if self.items[self.at] == "[":
                raise self.fault(f"{self.items[at]} is an index here, so it has no subscripts", at)
            return tree.Dummy(at, bound.name)
        return self.entity()

    def entity(self, may_be_whole: bool = False) -> tree.Reference | tree.SetReference:
        at, name = self.at, self.items[self.at]
        if self.items[at + 1] == "." and self.items[at + 2] in words.RESULT_SUFFIXES:
            if (result := self._result_of(name)) is not None:
                return result
        elif name not in self.symbols:
            name = SYNONYMS.get(name, name)
        declaration = self.declaration_of(name, at)
        self.at += 1
        subscripts = self.subscripts() if self.accept("[") else []
        if len(subscripts) != declaration.arity and (subscripts or not may_be_whole):
            needed = counted(declaration.arity, "subscript")
            raise self.fault(f"{name} takes {needed}, but has {len(subscripts) or 'none'} here", at)
        if declaration is self.declaring:
            self._refers_to_itself(declaration, at)
        if isinstance(declaration, tree.SetDeclaration):
            return tree.SetReference(at, declaration.dimension, name, subscripts)
        if name in LISTED_KINDS and name not in self.symbols and self.accept("."):
            name += f".{self._suffix(LISTED_KINDS[name])}"
            self.built_in.setdefault(name, built_in(name, at))
            return tree.Reference(at, name, subscripts)
        suffix = self._suffix(type(declaration)) if self.accept(".") else ""
        if self._constant and not suffix and isinstance(declaration, tree.VariableDeclaration):
            raise self.fault(f"{name} is a variable, so it cannot stand in {self._constant}", at)
        return tree.Reference(at, name, subscripts, suffix)

    def _result_of(self, owner: str) -> tree.Reference | None:
        """`Sub.result` is a built-in parameter of that name."""
        at, declaration = self.at, self.symbols.get(owner)
        is_objective = isinstance(declaration, tree.ObjectiveDeclaration) and not declaration.arity
        suffix = self.items[at + 2]
        if not (is_objective or self.problems.get(owner) == 0) or suffix in self.own_suffixes:
            return None
        name = f"{owner}.{suffix}"
        self.built_in.setdefault(name, built_in(name, at))
        self.at += 3
        return tree.Reference(at, name, [])

    def _refers_to_itself(self, declaration: tree.Declaration, at: int) -> None:
        if not declaration.arity:
            raise self.fault(f"{declaration.name} is defined by itself", at)

    def subscripts(self) -> list[Node]:
        subscripts: list[Node] = []
        with self.constant("a subscript"):
            while not subscripts or self.accept(","):
                node = self.expression()
                subscripts += node.items if isinstance(node, tree.Tuple) else [self.as_scalar(node)]
        self.expect("]", "an operator, ',' or ']'")
        if self.items[self.at] == "[":
            raise self.fault("write all subscripts in one pair of brackets, as in x[i,j]")
        return subscripts

    def _suffix(self, kind: type[tree.Declaration]) -> str:
        at, known = self.at, SUFFIXES.get(kind, ())
        known = (*known, *self.own_suffixes) if known else ()
        if (suffix := self.word("a suffix")) not in known:
            has = f"its suffixes are {', '.join(known)}" if known else "it has no suffixes"
            hint = suggestion(suffix, known, ".") or f": {has}"
            raise self.fault(f".{suffix} is not supported for {KIND_NAMES[kind]}{hint}", at)
        if suffix in words.SOLVER_SUFFIXES and suffix not in self.own_suffixes:
            self.solver_suffixes.add(suffix)
        return suffix

    def entity_of(
        self, kinds: tuple[type[tree.Declaration], ...], user: str, may_be_whole: bool = False
    ) -> tree.Reference:
        """A reference to one of the kinds, which are not sets."""
        at = self.at
        if not self.items[at].isidentifier():
            raise self.unexpected("a name")
        node = self.entity(may_be_whole)
        declaration = self.declaration_of(node.name, at)
        if not isinstance(declaration, kinds) or not isinstance(node, tree.Reference):
            wanted = " or ".join(KIND_NAMES[each] for each in kinds)
            kind = KIND_NAMES[type(declaration)]
            raise self.fault(f"{user} takes {wanted}, and {node.name} is {kind}", at)
        return node
