"""Parameters, variables, constraints and objectives, with the values that they hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

import numpy as np

from ufo_ide.diagnostics import InputError, suggestion
from ufo_ide.inputs.algebraic.ampl.expansion.atoms import (
    Column,
    first_true,
    is_string,
    item,
)
from ufo_ide.inputs.algebraic.ampl.expansion.cells import Cell
from ufo_ide.inputs.algebraic.ampl.expansion.context import Context
from ufo_ide.inputs.algebraic.ampl.expansion.frames import Frame
from ufo_ide.inputs.algebraic.ampl.expansion.members import Listed, Members
from ufo_ide.inputs.algebraic.ampl.expansion.memos import Assigned, Index, Memo, Where
from ufo_ide.inputs.algebraic.ampl.symbols import BUILT_IN
from ufo_ide.inputs.algebraic.ampl.tree import (
    Declaration,
    ParameterData,
    ParameterDeclaration,
)
from ufo_ide.inputs.algebraic.expressions.tree import Node, Number

DeclarationType = TypeVar("DeclarationType", bound=Declaration)

VALUE = ""  # the key of an entity's own value among those of its suffixes
IS_LEFT_OUT = "left out"  # the key that marks fixed variables, and dropped constraints
_MAX_SEARCHED = 20_000  # members among which a misspelt one is looked for


def otherwise(values: Column, where: Where, fallback: Callable[[Where], Column]) -> Column:
    """Replaces NaN, in place, by what `fallback` gives for those members."""
    if isinstance(values, float):
        return fallback(where) if math.isnan(values) else values
    assert not isinstance(where, int)
    if (is_missing := np.isnan(values)).any():
        values[is_missing] = fallback(where[is_missing])
    return values


def nearest_member(context: Context, members: Members, key: Sequence[float]) -> str:
    """The end of a message about a key with a misspelt string."""
    if members.size <= _MAX_SEARCHED:
        for code, column in zip(key, members.columns, strict=False):
            if isinstance(atom := context.atoms.atom(code), str) and code not in column:
                known = {each for each in context.atoms.atoms(column) if isinstance(each, str)}
                return suggestion(atom, known)
    return ""


class Entity(Cell, Generic[DeclarationType]):
    """As a cell, it stands for its data and for which of its suffixes have been assigned."""

    __slots__ = ("_assigned", "_data", "_memos", "context", "declaration", "default", "index")

    def __init__(self, context: Context, declaration: DeclarationType) -> None:
        super().__init__()
        self.context, self.declaration = context, declaration
        self.index = Index(context, declaration)
        self._assigned: dict[str, Assigned] = {}
        self._memos: dict[str, Memo] = {}
        self._data: tuple[ParameterData, ...] = ()  # it waits, since the index may lack data yet
        self.default = math.nan  # that the data gives

    def locate(self, keys: Sequence[Column], frame: Frame, at: int) -> Where:
        members = self.index.members()
        where: Where
        if np.ndarray in map(type, keys):
            where = members.find(keys, frame.size)
            if where.min() >= 0:
                return where
            row = int(where.argmin())
        else:
            scalars: Any = keys
            where, row = members.find_one(scalars), 0
            if where >= 0:
                return where
        raise self.no_member([item(each, row) for each in keys], at, frame, row)

    def no_member(
        self, key: Sequence[float], at: int, frame: Frame | None = None, row: int = 0
    ) -> InputError:
        members, atoms, name = self.index.members(), self.context.atoms, self.declaration.name
        message = f"{atoms.name(name, key)} does not exist: "
        if not members.size:
            return self.context.error(f"{message}{name} is indexed over an empty set", at)
        first, last = (atoms.name(name, members.member(k)) for k in (0, members.size - 1))
        message += f"{name} runs from {first} to {last}" if first != last else f"only {first} does"
        if near := nearest_member(self.context, members, key):
            return self.context.error(message + near, at)
        return self.context.error(message, at, frame, row)

    def assigned(self, suffix: str, where: Where) -> Column:
        """NaN where nothing was assigned."""
        self.context.state.read(self)
        if self._data:
            self._load()
        held = self._assigned.get(suffix)
        return held.get(where) if held else math.nan

    def assigned_suffixes(self) -> list[str]:
        return list(self._assigned)

    def assign(self, suffix: str, where: Where, values: Column) -> None:
        if self._data:
            self._load()
        if suffix not in self._assigned:
            self._assigned[suffix] = Assigned(self.index)
            self.clear_users()
        self._assigned[suffix].put(where, values)

    def memo(self, key: str, compute: Callable[[Where, int], Column]) -> Memo:
        if key not in self._memos:
            self._memos[key] = Memo(self.index, compute)
        return self._memos[key]

    def attribute(self, key: str, node: Node | None, where: Where, absent: float) -> Column:
        """Of a phrase of the declaration, such as a bound. It is kept, since it may be random."""
        if node is None:
            return absent
        if type(node) is Number:
            return node.value
        memo = self.memo(key, lambda where, _: self.context.number(node, self.index.frame(where)))
        return memo.get(where, node.at)

    def take(self, data: ParameterData) -> None:
        self._data += (data,)
        self.clear_users()
        if data.default is not None:
            self.default = self.context.atoms.code(data.default)

    def reset(self) -> None:
        self._data, self.default = (), math.nan
        self._assigned.pop(VALUE, None)
        self.recompute()

    def recompute(self) -> None:
        self.clear_users()
        for memo in self._memos.values():
            memo.invalidate()

    def _load(self) -> None:
        if VALUE not in self._assigned:
            self._assigned[VALUE] = Assigned(self.index)
        held, atoms = self._assigned[VALUE], self.context.atoms
        while self._data:
            data = self._data[0]
            if size := len(data.values):
                keys, values = [atoms.codes(each) for each in data.keys], atoms.codes(data.values)
                where = self.index.members().find(keys, size)
                if (row := first_true(where < 0)) is not None:
                    raise self.no_member([each[row] for each in keys], _place(data, row))
                if len((table := Listed([where.astype(float)]).table).firsts) < size:
                    row = int((table.groups != np.arange(size)).argmax())
                    message = f"{self.index.name(where, row)} is given twice"
                    raise self.context.error(message, _place(data, row))
                self._check_type(values, where, partial(_place, data))
                self._loaded(data, where)
                held.values().put(where, values)
            self._data = self._data[1:]

    def _loaded(self, data: ParameterData, where: Any) -> None:
        """Tells a subclass which members the data gives."""

    def _check_type(self, values: Column, where: Where, place: Callable[[int], int]) -> None:
        if self.context.atoms.strings and (row := first_true(is_string(values))) is not None:
            text = self.context.atoms.atom(item(values, row))
            message = f"{self.index.name(where, row)} must be a number, and is the text '{text}'"
            raise self.context.error(message, place(row))


def _place(data: ParameterData, row: int) -> int:
    return data.places[row] if len(data.places) else data.at


class Parameter(Entity[ParameterDeclaration]):
    __slots__ = ("_sources", "_unchecked", "values")

    def __init__(self, context: Context, declaration: ParameterDeclaration) -> None:
        super().__init__(context, declaration)
        self.values = self.memo(VALUE, self._computed)
        self._sources: list[tuple[ParameterData, Any]] = []  # for the places in messages
        self._unchecked: list[Where] | None = None  # None stands for all that are assigned

    def get(self, where: Where, at: int) -> Column:
        values = self.values.get(where, at)
        while self._unchecked and not self.values.is_busy:
            self._check_conditions(self._unchecked.pop())
        return values

    def available(self) -> Where:
        """The members that have a value."""
        declaration = self.declaration
        if declaration.value or declaration.default or not math.isnan(self.default):
            return self.index.everywhere()
        self.assigned(VALUE, np.empty(0, np.intp))
        held = self._assigned.get(VALUE)
        return held.positions() if held else np.empty(0, np.intp)

    def let(self, where: Where, values: Column, at: int) -> None:
        self._check_type(values, where, lambda _: at)
        self._sources = [(ParameterData(at, self.declaration.name, [], [], ()), where)]
        if self._data or VALUE not in self._assigned:
            self.assign(VALUE, where, values)
        else:  # the other members stay as they are, so that a loop of `let` takes linear time
            self._assigned[VALUE].values().put(where, values)
        self.values.forget(where)

    def take(self, data: ParameterData) -> None:
        super().take(data)
        self._unchecked = None

    def reset(self) -> None:
        super().reset()
        self._sources, self._unchecked = [], None

    def _loaded(self, data: ParameterData, where: Any) -> None:
        self._sources.append((data, where))

    def _computed(self, where: Where, at: int) -> Column:
        values = otherwise(self.assigned(VALUE, where), where, lambda rest: self._defined(rest, at))
        declaration = self.declaration
        if (
            declaration.conditions
            or declaration.within
            or declaration.type in ("integer", "binary")
        ):
            # They are checked once the values are stored, since a condition may refer to them.
            if self._unchecked is None:
                held = self._assigned.get(VALUE)
                self._unchecked = [held.positions()] if held and declaration.indexing else []
            self._unchecked.append(where)
        return values

    def _defined(self, where: Where, at: int) -> Column:
        declaration = self.declaration
        if declaration.value is None and not math.isnan(self.default):
            values: Column = self.default
        elif node := declaration.value or declaration.default:
            values = self.context.constant(node, self.index.frame(where))
        else:
            is_built_in = declaration.name.partition(".")[0] in BUILT_IN
            advice = "no solve has set it" if is_built_in else "give it in the data, or a default"
            message = f"{self.index.name(where)} has no value: {advice}"
            raise self.context.error(message, at)
        self._check_type(values, where, lambda _: declaration.at)
        return values

    def _check_type(self, values: Column, where: Where, place: Callable[[int], int]) -> None:
        if self.declaration.type != "symbolic":
            super()._check_type(values, where, place)

    def _check_conditions(self, where: Where) -> None:
        declaration, context, state = self.declaration, self.context, self.context.state
        frame, values = self.index.frame(where), self.values.get(where, declaration.at)

        def require(holds: Any, wanted: Callable[[int], str]) -> None:
            if (row := first_true(np.logical_not(holds))) is not None:
                name, value = self.index.name(where, row), context.atoms.text(item(values, row))
                self.values.invalidate()
                message = f"{name} is {value}, but its declaration says that it is {wanted(row)}"
                raise context.error(message, self._place_of(where, row))

        if not frame.size:
            return
        if declaration.type == "integer":
            require(np.floor(values) == values, lambda _: "an integer")
        elif declaration.type == "binary":
            require((values == 0) | (values == 1), lambda _: "0 or 1")
        reader, state.reader = state.reader, self.values
        try:
            for operator, node in declaration.conditions:
                bound = context.constant(node, frame)
                require(
                    context.compare(operator, values, bound, node.at),
                    lambda row, operator=operator, bound=bound: (  # type: ignore[misc]
                        f"{operator} {context.atoms.text(item(bound, row))}"
                    ),
                )
            for each in declaration.within:
                require(context.contains(each, [values], frame), lambda _: "in another set")
        finally:
            state.reader = reader

    def _place_of(self, where: Where, row: int) -> int:
        position = where if isinstance(where, int) else where[row]
        for data, positions in reversed(self._sources):
            if (found := first_true(positions == position)) is not None:
                return _place(data, found)
        return self.declaration.at
