"""What each name of a sheet stands for: a state or a definition, else a column or a parameter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet.statements import Expression, Sheet
from ufo_ide.tables.names import Column
from ufo_ide.tables.table import Table

# Each name is compared with each header, and this keeps that quick.
MAX_NAMES = 2000
PI = "pi"
NAME_A_TABLE = 'add a line such as data "measurements.csv"'


@dataclass(slots=True)
class Uses:
    """What an expression depends on, through definitions too: the first use of each name."""

    columns: dict[str, Name] = field(default_factory=dict)
    parameters: dict[str, Name] = field(default_factory=dict)
    states: dict[str, Name] = field(default_factory=dict)
    time: Name | None = None  # of differential equations; in a fit it is among the columns too

    @property
    def varying(self) -> Name | None:
        """A state or the time, if it has one."""
        return next(iter(self.states.values()), self.time)

    def add(self, other: Uses) -> None:
        for found, more in (
            (self.columns, other.columns),
            (self.parameters, other.parameters),
            (self.states, other.states),
        ):
            for text, name in more.items():
                found.setdefault(text, name)
        self.time = self.time or other.time


class Symbols:
    """Raises InputError for a circle of definitions, or for a name of no column or of two."""

    def __init__(self, sheet: Sheet, table: Table) -> None:
        self.sheet, self.table = sheet, table
        self.columns: dict[str, Column] = {}
        self.case_twins: dict[str, Column] = {}  # parameters that are columns but for letter case
        self.definitions: dict[str, Uses] = {}  # each after those that it uses
        system = sheet.system
        self.states = dict.fromkeys(system.states) if system else {}
        self.time = system.time.name.text if system and system.time else None
        self._find_columns()
        self._time_column = self.columns.get(self.time) if self.time else None
        equations = sorted(system.expressions(), key=lambda each: each.at) if system else []
        models = [formula.model for formula in sheet.formulas]
        if sheet.definitions:
            self._order_definitions(name for each in equations + models for name in each.names)
        self.n_model_definitions = len(self.definitions)  # the first ones, which the models use
        if sheet.definitions:
            self._order_definitions(each.name for each in sheet.definitions.values())
        self.equations = self.uses(*equations)
        self.models = [self.uses(model) for model in models]
        self.parameters = dict(self.equations.parameters)  # in the order of their first use
        for each in self.models:
            for text, name in each.parameters.items():
                self.parameters.setdefault(text, name)
            if each.states:
                each.add(self.equations)
        if sheet.simulates:  # its helpers are results
            for each in self.definitions.values():
                self.parameters |= each.parameters | self.parameters

    def uses(self, *expressions: Expression) -> Uses:
        """A name that stands for nothing else counts as a parameter, even if no formula has it."""
        found = Uses()
        for expression in expressions:
            for name in expression.names:
                text = name.text
                if column := self.columns.get(text):
                    found.columns.setdefault(text, name)
                elif inner := self.definitions.get(text):
                    found.add(inner)
                elif text in self.states:
                    found.states.setdefault(text, name)
                elif text not in (PI, self.time):
                    found.parameters.setdefault(text, name)
                if text == self.time or (column and column is self._time_column):
                    found.time = found.time or name
        return found

    def _find_columns(self) -> None:
        sheet, table = self.sheet, self.table
        names: dict[str, Name] = {}
        for expression in expressions_of(sheet):
            for name in expression.names:
                names.setdefault(name.text, name)
        if len(names.keys() | sheet.definitions) > MAX_NAMES:
            raise sheet.tokens.error(f"the sheet has over {MAX_NAMES:,} names, the limit", 0)
        for text, name in names.items():
            if text in sheet.definitions or text in self.states:
                continue
            is_quoted = text[0] == "`"
            try:
                column = table.find(text[1:-1] if is_quoted else text)
            except InputError as failure:
                raise sheet.tokens.error(failure.diagnostics[0].message, name.at) from None
            if column is None:
                if is_quoted:
                    raise sheet.tokens.error(self._no_column(name), name.at)
            elif is_quoted or text in (column.header, column.title, self.time):
                self.columns[text] = column
            elif column.title in names or self._is_declared(text):
                self.case_twins[text] = column  # as T in sin(2*pi*t/T), with a column t
            elif text != PI:
                self.columns[text] = column

    def _no_column(self, name: Name) -> str:
        table, written = self.table, self.sheet.tokens.items[name.at]
        if self.sheet.simulates:
            return f"a name in backquotes is a column, and the sheet has no table: {NAME_A_TABLE}"
        if written == name.text:
            return f"{table.short_name} has no column {written}; {column_list(table)}"
        return (
            f"a column is needed here, and {written} is computed from the equations: a formula is "
            f"written COLUMN ~ {written}. {table.short_name} has no such column; "
            + column_list(table)
        )

    def _is_declared(self, text: str) -> bool:
        grouped = (name.text for each in self.sheet.groups for name in each.parameters)
        return text in self.sheet.starts or text in grouped

    def _order_definitions(self, roots: Iterable[Name]) -> None:
        """Depth first, with a stack of our own: a chain of definitions may be long."""
        definitions = self.sheet.definitions
        path: dict[str, Iterator[Name]] = {"": iter(roots)}
        while path:
            last = next(reversed(path))
            name = next(path[last], None)
            if name is None:
                del path[last]
                if last:
                    self.definitions[last] = self.uses(definitions[last].value)
            elif name.text in path:
                raise self._circle([*path][[*path].index(name.text) :], name)
            elif name.text in definitions and name.text not in self.definitions:
                path[name.text] = iter(definitions[name.text].value.names)

    def _circle(self, members: list[str], use: Name) -> InputError:
        message = f"these definitions form a circle: {' -> '.join([*members, use.text])}"
        if len(members) == 1:
            message = f"{use.text} is defined by itself"
        if any(use.text == column.name for column in self.table.columns):
            message += "; give the definition a name that no column has"
        return self.sheet.tokens.error(message, use.at)


def expressions_of(sheet: Sheet) -> Iterator[Expression]:
    for formula in sheet.formulas:
        yield formula.observed
        yield formula.model
    for assignment in (*sheet.definitions.values(), *sheet.starts.values()):
        yield assignment.value
    yield from sheet.constraints
    if sheet.sigmas or sheet.weights or sheet.filters or sheet.groups:
        yield from islice(sheet.data_expressions(), len(sheet.formulas), None)
    if sheet.system:
        yield from sheet.system.expressions()
    if sheet.loss and sheet.loss.scale:
        yield sheet.loss.scale


def column_list(table: Table, most: int = 12) -> str:
    names = [each.name for each in table.columns]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"its columns are {', '.join(names[:most])}{more}"
