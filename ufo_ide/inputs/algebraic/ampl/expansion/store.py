"""A model's declarations, data and current values: all that commands and pages work with."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

import numpy as np

from ufo_ide.diagnostics import InputError, error, suggestion
from ufo_ide.inputs.algebraic.ampl.expansion.atoms import Column, first_true, item, spread
from ufo_ide.inputs.algebraic.ampl.expansion.building import Builder
from ufo_ide.inputs.algebraic.ampl.expansion.context import State
from ufo_ide.inputs.algebraic.ampl.expansion.entities import IS_LEFT_OUT, VALUE, Entity, Parameter
from ufo_ide.inputs.algebraic.ampl.expansion.frames import ROOT, Frame
from ufo_ide.inputs.algebraic.ampl.expansion.generator import size_of
from ufo_ide.inputs.algebraic.ampl.expansion.members import Members
from ufo_ide.inputs.algebraic.ampl.expansion.memos import Where
from ufo_ide.inputs.algebraic.ampl.expansion.named_sets import NamedSet
from ufo_ide.inputs.algebraic.ampl.expansion.names import Group
from ufo_ide.inputs.algebraic.ampl.expansion.suffixes import CurrentValues, is_computed, key_of
from ufo_ide.inputs.algebraic.ampl.expansion.variables import Variable
from ufo_ide.inputs.algebraic.ampl.tree import (
    Atom,
    Check,
    ConstraintDeclaration,
    Declaration,
    Indexing,
    ObjectiveDeclaration,
    ParameterData,
    ParameterDeclaration,
    Reference,
    SetData,
    SetDeclaration,
    SetNode,
    SetReference,
    VariableDeclaration,
)
from ufo_ide.inputs.algebraic.expressions.tokens import Tokens
from ufo_ide.inputs.algebraic.expressions.tree import Comparison, Node
from ufo_ide.inputs.algebraic.model import AlgebraicModel, Array

Scope = Mapping[str, Atom] | None  # the dummy indices that are bound
Member = tuple[Atom, ...]
Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

_ENTITIES: dict[type, type[Entity[Any]]] = {
    SetDeclaration: NamedSet,
    ParameterDeclaration: Parameter,
    VariableDeclaration: Variable,
}


def _evaluating(
    method: Callable[Concatenate[Store, Arguments], Returned],
) -> Callable[Concatenate[Store, Arguments], Returned]:
    """What is undefined gets a message of ours, and not a warning of NumPy's."""

    @wraps(method)
    def guarded(store: Store, /, *given: Arguments.args, **named: Arguments.kwargs) -> Returned:
        with np.errstate(all="ignore"):
            try:
                return method(store, *given, **named)
            except RecursionError:
                store._compute_in_order()
            try:
                return method(store, *given, **named)
            except RecursionError:
                raise error("the declarations depend on each other too deeply") from None

    return guarded


class Store:
    """Values are computed when they are needed. Any method may raise InputError."""

    def __init__(self, texts: Tokens, pulse: Callable[[], None] = lambda: None) -> None:
        self.declarations: dict[str, Declaration] = {}
        self._state = State(texts, pulse)
        self._atoms, self._evaluator = self._state.atoms, CurrentValues(self._state)
        self.expect_suffixes(())
        self._checks: list[Check] = []
        self._objective: tuple[str, list[float]] | None = None  # its name and subscripts
        self._built: tuple[list[Group], list[Group]] = [], []  # variables and constraints

    # Declarations and data.

    def declare(self, declaration: Declaration | Check) -> None:
        if isinstance(declaration, Check):
            self._checks.append(declaration)
            return
        self.forget(name := declaration.name)
        self.declarations[name] = declaration
        kind = _ENTITIES.get(type(declaration), Entity)
        self._state.entities[name] = entity = kind(self._evaluator, declaration)
        if isinstance(declaration, VariableDeclaration):
            for each in declaration.coefficients:
                self._state.columns.setdefault(each.row.name, []).append((entity, each))
                if each.row.name in self.declarations:
                    self._state.entities[each.row.name].recompute()

    def forget(self, name: str) -> None:
        if self.declarations.pop(name, None):
            entity = self._state.entities.pop(name)
            entity.reset()
            entity.index.invalidate()
            for row, columns in self._state.columns.items():
                kept = [each for each in columns if each[0] is not entity]
                if len(kept) < len(columns) and row in self.declarations:
                    self._state.entities[row].recompute()
                columns[:] = kept

    def delete(self, statement: Declaration | Check) -> None:
        if isinstance(statement, Check):
            self._checks = [each for each in self._checks if each is not statement]
        else:
            self.forget(statement.name)

    def take(self, data: SetData | ParameterData) -> None:
        """What is given again replaces what was there."""
        entity = self._named(data.name)
        self._refuse_defined(entity, data.at)
        if isinstance(data, SetData):
            entity.take_members(data)
        else:
            entity.take(data)

    def reset_data(self, names: Iterable[str] | None = None) -> None:
        for name in list(names or self.declarations):
            self._named(name).reset()

    def seed(self, seed: int) -> None:
        self._state.seed, self._state.random = abs(int(seed)), None

    # Values.

    @_evaluating
    def value(self, node: Node, scope: Scope = None) -> Atom:
        return self._atoms.atom(item(self._evaluator.constant(node, self._frame(scope)), 0) + 0.0)

    @_evaluating
    def values(
        self, indexing: Indexing, nodes: Sequence[Node], scope: Scope = None
    ) -> tuple[list[list[Atom]], list[list[Atom]]]:
        """A list for each component of the indexing's members, and one for each node."""
        frame, _, keys = self._evaluator.expand(indexing, self._frame(scope), with_keys=True)
        values = [self._evaluator.constant(node, frame) for node in nodes]
        return self._lists(keys, frame.size), self._lists(values, frame.size)

    @_evaluating
    def members(self, node: SetNode, scope: Scope = None) -> list[Member]:
        return self._tuples(self._evaluator.one_set(node, self._frame(scope)), node.at)

    @_evaluating
    def count(self, indexing: Indexing, scope: Scope = None) -> int:
        return self._rows(indexing, scope).size

    @_evaluating
    def bindings(self, indexing: Indexing, scope: Scope = None) -> Iterator[dict[str, Atom]]:
        """The members are settled at once, and each scope is made when its turn comes."""
        frame = self._rows(indexing, scope)
        names = frame.names()
        columns = [spread(frame[name], frame.size) for name in names]
        rows = zip(*columns, strict=True) if names else [()] * frame.size
        return (dict(zip(names, map(self._atoms.atom, map(float, x)), strict=True)) for x in rows)

    @_evaluating
    def entity(
        self, name: str, suffix: str = "", used_at: int | None = None
    ) -> tuple[list[list[Atom]], list[Atom]]:
        """A list for each subscript, and the values. A member without a value is left out."""
        entity = self._named(name)
        at, is_parameter = entity.declaration.at, isinstance(entity, Parameter)
        is_partial = is_parameter and entity.declaration.indexing
        where = entity.available() if is_partial else entity.index.everywhere()
        values: Column = 0.0
        if (size := size_of(where)) and is_parameter:
            values = entity.get(where, at)
        elif size:
            values = self._evaluator.member_value(entity, where, suffix, used_at or at)
        keys = entity.index.members().take(np.atleast_1d(where))
        return self._lists(keys, size), self._lists([values], size)[0]

    @_evaluating
    def sets(self, name: str) -> list[tuple[Member, list[Member]]]:
        """The subscripts and the members of each set of a collection that has a value."""
        entity = self._named(name)
        index, at = entity.index, entity.declaration.at
        return [
            (subscripts, self._tuples(entity.get(position, at), at))
            for position, subscripts in enumerate(self._tuples(index.members(), at))
            if not subscripts or entity.has_value(position)
        ]

    # Commands.

    @_evaluating
    def let(
        self,
        indexing: Indexing | None,
        target: Reference | SetReference,
        node: Node,
        scope: Scope = None,
    ) -> None:
        """All the values are computed before the first is assigned."""
        frame, evaluator = self._rows(indexing, scope), self._evaluator
        if not frame.size:
            return
        entity, where = self._located(target, frame)
        if isinstance(target, SetReference):
            assert isinstance(node, SetNode)
            self._refuse_defined(entity, target.at)
            value = evaluator.set_value(node, frame)
            for row, position in enumerate(np.atleast_1d(where).tolist()):
                members = value if isinstance(value, Members) else value.family[value.numbers[row]]
                entity.let(position, members, target.at)
            return
        key = key_of(entity, target.suffix)
        is_objective = isinstance(entity.declaration, ObjectiveDeclaration)
        if is_computed(key) or (is_objective and key in (VALUE, "val")):
            name = f"{target.name}.{key}" if key else target.name
            raise evaluator.error(f"{name} is computed, so let cannot assign it", target.at)
        if key == VALUE:
            self._refuse_defined(entity, target.at)
        may_be_string = key != VALUE or isinstance(entity, Parameter)
        values = (evaluator.constant if may_be_string else evaluator.number)(node, frame)
        evaluator.refuse(values != values, "this value is undefined", node.at, frame)
        if isinstance(entity, Parameter):
            entity.let(where, values, target.at)
        else:
            entity.assign(key, where, values)

    @_evaluating
    def assign(
        self,
        indexing: Indexing,
        target: Reference,
        rows: list[int],
        values: list[Atom],
        scope: Scope = None,
    ) -> None:
        """As `let` does, with a given value for some of the indexing's members."""
        if rows:
            frame = self._rows(indexing, scope)
            entity, where = self._located(target, frame)
            entity.let(
                np.broadcast_to(where, frame.size)[rows], self._atoms.codes(values), target.at
            )

    @_evaluating
    def fix(
        self,
        indexing: Indexing | None,
        target: Reference,
        scope: Scope = None,
        value: Node | None = None,
    ) -> None:
        self._leave_out(indexing, target, scope, value, 1.0)

    @_evaluating
    def unfix(
        self,
        indexing: Indexing | None,
        target: Reference,
        scope: Scope = None,
        value: Node | None = None,
    ) -> None:
        self._leave_out(indexing, target, scope, value, 0.0)

    drop, restore = fix, unfix  # of constraints and objectives

    @_evaluating
    def choose_objective(self, target: Reference, scope: Scope = None) -> None:
        entity, where = self._evaluator.locate(target, self._frame(scope))
        entity.assign(IS_LEFT_OUT, where, 0.0)
        self._objective = target.name, entity.index.members().member(where)

    @_evaluating
    def run_checks(self) -> None:
        evaluator = self._evaluator
        for check in self._checks:
            frame, condition = self._rows(check.indexing, None), check.condition
            fails = frame.size and evaluator.number(condition, frame) == 0
            if (row := first_true(fails)) is not None:
                message = "this check fails"
                if isinstance(condition, Comparison):
                    sides = (item(evaluator.constant(x, frame), row) for x in condition.operands)
                    first, *others = map(self._atoms.text, sides)
                    links = map("{} {}".format, condition.operators, others)
                    message += f": {first} {' '.join(links)} is false"
                raise evaluator.error(message, check.at, frame, row)

    # Solving.

    @_evaluating
    def build(self, relax_integrality: bool = False) -> AlgebraicModel:
        """It starts from the current values and multipliers."""
        self.run_checks()
        builder = Builder(self._state, relax_integrality)
        model = builder.build()
        for group in builder.objectives:
            if self._objective and group.name == self._objective[0]:
                position = group.members.find_one(self._objective[1])
                if (row := first_true(group.where == position)) is not None:
                    model.objective = group.first + row
        self._evaluator.maximizes = model.objective is not None and bool(
            model.objectives.maximize[model.objective]
        )
        self._built = builder.variables, builder.constraints
        return model

    @_evaluating
    def take_result(
        self, x: Array, multipliers: Array | None = None, bound_multipliers: Array | None = None
    ) -> None:
        """Of the model that was built last."""
        variables, constraints = self._built
        parts = (variables, VALUE, x), (variables, "rc", bound_multipliers)
        for groups, key, values in (*parts, (constraints, VALUE, multipliers)):
            for name, first, size, _, where, _ in groups:
                entity = self._state.entities.get(name)
                if entity is None:  # the model added it
                    continue
                if values is not None and len(values):
                    entity.assign(key, where, values[first : first + size])
                elif values is not x and key in entity.assigned_suffixes():
                    entity.assign(key, where, np.nan)  # those of an earlier solve

    def expect_suffixes(self, suffixes: Iterable[str]) -> None:
        """They have no values until `take_suffix` gives some."""
        self._evaluator.awaited = set(suffixes)

    def has_suffix(self, suffix: str) -> bool:
        return suffix not in self._evaluator.awaited

    def take_suffix(self, suffix: str, values: tuple[Sequence[Atom], ...] | None) -> None:
        """For the variables and the constraints of the model that was built last."""
        if values is None:
            self._evaluator.awaited.add(suffix)
            return
        self._evaluator.awaited.discard(suffix)
        for groups, atoms in zip(self._built, values, strict=True):
            codes = self._atoms.codes(list(atoms))
            for name, first, size, _, where, _ in groups:
                if entity := self._state.entities.get(name):
                    entity.assign(suffix, where, codes[first : first + size])

    @_evaluating
    def listed(self, of_variables: bool, suffix: str) -> list[Atom]:
        """A suffix of the last model's variables or constraints. It is 0 for those it added."""
        found: list[Atom] = []
        for name, _, size, _, where, _ in self._built[0 if of_variables else 1]:
            values: Column = 0.0
            if entity := self._state.entities.get(name):
                values = self._evaluator.member_value(entity, where, suffix, entity.declaration.at)
            found += self._lists([values], size)[0]
        return found

    def _named(self, name: str) -> Any:
        if name not in self.declarations:
            raise error(f"{name} is not declared{suggestion(name, self.declarations)}")
        return self._state.entities[name]

    def _refuse_defined(self, entity: Entity[Any], at: int) -> None:
        if getattr(entity.declaration, "value", None) is not None:
            name = entity.declaration.name
            hint = "" if type(entity) is Variable else ": declare it with default instead"
            message = f"{name} is defined in its declaration, so it takes no other value{hint}"
            raise self._evaluator.error(message, at)

    def _frame(self, scope: Scope) -> Frame:
        if not scope:
            return ROOT
        return Frame(1, {name: self._atoms.code(atom) for name, atom in scope.items()})

    def _rows(self, indexing: Indexing | None, scope: Scope) -> Frame:
        frame = self._frame(scope)
        return self._evaluator.expand(indexing, frame).frame if indexing else frame

    def _located(self, target: Reference | SetReference, frame: Frame) -> tuple[Any, Where]:
        entity, where = self._evaluator.locate(target, frame)
        return entity, np.broadcast_to(where, frame.size) if frame.size > 1 else where

    def _leave_out(
        self,
        indexing: Indexing | None,
        target: Reference,
        scope: Scope,
        value: Node | None,
        flag: float,
    ) -> None:
        frame, entity = self._rows(indexing, scope), self._named(target.name)
        if not isinstance(entity.declaration, (ConstraintDeclaration, ObjectiveDeclaration)):
            self._refuse_defined(entity, target.at)
        if frame.size:
            is_whole = entity.declaration.indexing and not target.subscripts
            where = entity.index.everywhere() if is_whole else self._located(target, frame)[1]
            if value is not None:
                entity.assign(VALUE, where, self._evaluator.number(value, frame))
            entity.assign(IS_LEFT_OUT, where, flag)

    def _lists(self, columns: Sequence[Column], size: int) -> list[list[Atom]]:
        return [self._atoms.atoms(spread(each, size) + 0.0) for each in columns]  # no -0

    def _tuples(self, members: Members, at: int) -> list[Member]:
        self._evaluator.limit(members.size, at)
        if not members.dimension:
            return [()] * members.size
        return list(zip(*self._lists(members.columns, members.size), strict=True))

    def _compute_in_order(self) -> None:
        """After this, a long chain of definitions is no deep recursion."""
        for entity in self._state.entities.values():
            if getattr(entity.declaration, "value", None) is not None:
                with suppress(InputError, RecursionError):
                    where = entity.index.everywhere()
                    if isinstance(entity, Variable):
                        entity.value(where)
                    else:
                        entity.get(where, entity.declaration.at)
