"""Turns a sheet's expressions into nodes of a graph, and reads the columns that they use."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np

from solvers.result import EMPTY, Array
from solvers_cy.algebraic.block import column_values
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, reachable
from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.expressions.lowering import COMPARISONS, Lowering
from ufo_ide.inputs.algebraic.expressions.tree import Name, Node, Number, String
from ufo_ide.inputs.algebraic.sheet.statements import Expression
from ufo_ide.inputs.algebraic.sheet.symbols import Symbols
from ufo_ide.tables.names import Column
from ufo_ide.tables.table import Table

_DAYS_SINCE = "days since "
_MOST_LISTED = 8


@dataclass(slots=True)
class Datum:
    """What a DATUM leaf holds for each row: a column, or whether a column has a label."""

    name: str  # as the sheet spells it
    column: Column
    values: Array  # NaN where the cell is missing
    unit: str = ""
    label: str | None = None
    formula: int | None = None  # of a time that the sheet computes; `column` is one that it uses

    @property
    def date_origin(self) -> str | None:
        return date_origin(self.unit)


def date_origin(unit: str) -> str | None:
    """The ISO time of day 0, if the unit is that of a column of dates."""
    return unit.removeprefix(_DAYS_SINCE) if unit.startswith(_DAYS_SINCE) else None


def days_between(earlier: str, later: str) -> float:
    """Of ISO times. Raises ValueError, and TypeError if only one has a time zone."""
    return (datetime.fromisoformat(later) - datetime.fromisoformat(earlier)) / timedelta(days=1)


def indicator(table: Table, column: Column, label: str) -> Array:
    """1 in the rows that have the label, and 0 in those that have another."""
    names, codes = table.labels(column)
    wanted = names.index(label) if label in names else len(names)
    return np.where(codes < 0, np.nan, codes == wanted)


class SheetLowering(Lowering):
    """VARIABLE(j) is the j-th parameter, and DATUM(j) is `data[j]`.

    States are the variables after the parameters. In a simulation each parameter is the constant
    of its start, and the time is DATUM(0).
    """

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(Graph(), symbols.sheet.tokens)
        self.symbols, self.table = symbols, symbols.table
        self.data: list[Datum] = []
        self.nodes = {text: self.graph.variable(j) for j, text in enumerate(symbols.parameters)}
        self._leaves: dict[tuple[int, str | None], int] = {}  # by column and label
        self.states = [self.graph.variable(len(self.nodes) + i) for i in range(len(symbols.states))]
        self.nodes.update(zip(symbols.states, self.states, strict=True))
        self.equations_data: list[int] = []  # the indices of those that the states depend on
        if symbols.sheet.simulates:
            self._take_starts()

    def _take_starts(self) -> None:
        symbols = self.symbols
        assert symbols.time
        self.nodes[symbols.time] = self.graph.datum(0)
        self.define(text for text, uses in symbols.definitions.items() if not uses.parameters)
        for text in symbols.parameters:
            value = self.constant(symbols.sheet.starts[text].value, "this start")
            self.nodes[text] = self.graph.constant(value)

    @cached_property
    def time(self) -> int:
        """The leaf of the independent variable of differential equations."""
        system = self.symbols.sheet.system
        assert system and system.time
        return self.name(system.time.name)

    def define(self, names: Iterable[str]) -> None:
        """Each name comes after those that its definition uses."""
        for text in names:
            self.nodes[text] = self.lower(self.symbols.sheet.definitions[text].value.tree)
            if text == self.symbols.time:
                self.nodes[text] = self._time_leaf(text, self.nodes[text])

    def _time_leaf(self, text: str, node: int) -> int:
        if self.graph.operator(node) == Op.DATUM:
            return node
        if not (used := self.data_of(node)):
            message = f"the time {text} is a constant, and must come from a column"
            raise self.tokens.error(message, self.symbols.sheet.definitions[text].name.at)
        values = self.values(node)
        values[np.isinf(values)] = np.nan
        column = self.data[used[0]].column._replace(name=text, title=text)
        self.data.append(Datum(text, column, values, formula=node))
        return self.graph.datum(len(self.data) - 1)

    def name(self, node: Name) -> int:
        text = node.text
        if (found := self.nodes.get(text)) is None:
            column = self.symbols.columns.get(text)
            found = self._leaf(text, column) if column else self.graph.constant(math.pi)
            self.nodes[text] = found
        return found

    def _leaf(self, text: str, column: Column, label: str | None = None) -> int:
        key = column.position, label
        if key not in self._leaves:
            if label is None:
                datum = Datum(text.strip("`"), column, *self.table.quantity(column))
            else:
                values = indicator(self.table, column, label)
                datum = Datum(f'{text} = "{label}"', column, values, label=label)
            self._leaves[key] = self.graph.datum(len(self.data))
            self.data.append(datum)
        return self._leaves[key]

    def compare(self, operator: str, left: Node, right: Node) -> int:
        for name, text, is_swapped in ((left, right, False), (right, left, True)):
            if type(name) is Name and type(text) is String and name.text in self.symbols.columns:
                if self.table.kind(self.symbols.columns[name.text]) != "date":
                    return self._has_label(operator, name, text)
                operands = self.name(name), self.day(self.name(name), text)
                return self.graph.apply(
                    COMPARISONS[operator], *operands[:: -1 if is_swapped else 1]
                )
        return super().compare(operator, left, right)

    def _has_label(self, operator: str, name: Name, label: String) -> int:
        column = self.symbols.columns[name.text]
        if operator not in ("==", "!="):
            raise self.tokens.error("text can be compared only by = and !=", label.at)
        names = self.table.labels(column).names
        if label.value not in names:
            listed = ", ".join(f'"{each}"' for each in names[:_MOST_LISTED])
            hint = suggestion(label.value, names) or f"; it has {listed}"
            message = f'no row of {name.text} is "{label.value}"{hint}'
            raise self.tokens.error(message, label.at)
        leaf = self._leaf(name.text, column, label.value)
        return leaf if operator == "==" else self.graph.apply(Op.NOT, leaf)

    def has_dates(self, leaf: int) -> bool:
        return bool(self.data and self.data[self.graph.index(leaf)].date_origin)

    def day(self, leaf: int, date: String) -> int:
        origin = self.data[self.graph.index(leaf)].date_origin
        try:
            return self.graph.constant(days_between(origin or "", date.value))
        except (ValueError, TypeError):
            message = 'a date is written as "2024-03-01", or "2024-03-01 14:30"'
            raise self.tokens.error(message, date.at) from None

    def constant(self, expression: Expression, what: str) -> float:
        """The value of an expression that has no column and no parameter."""
        if type(expression.tree) is Number:
            return expression.tree.value
        value = self.graph.value(self.lower(expression.tree))
        if not math.isfinite(value):
            raise self.tokens.error(f"{what} is not a finite number", expression.at)
        return value

    def values(self, node: int) -> Array:
        """For each row, of a node that has no parameter."""
        if self.graph.operator(node) == Op.DATUM:
            return self.data[self.graph.index(node)].values
        return self.values_over(node, [each.values for each in self.data], self.table.n_rows)

    def values_over(self, node: int, columns: list[Array], n_rows: int) -> Array:
        values: Array = column_values(self.graph, [node], EMPTY, columns, n_rows)[0]
        return values

    def data_of(self, *nodes: int) -> list[int]:
        """The indices of the data that the nodes use, through states too."""
        found = leaves(self.graph, nodes, Op.DATUM)
        if self.equations_data and not set(self.states).isdisjoint(reachable(self.graph, nodes)):
            return sorted({*found, *self.equations_data})
        return found
