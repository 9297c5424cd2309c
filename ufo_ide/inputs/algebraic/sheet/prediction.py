"""Reads new rows in the way in which a fit read its table."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.fitting.model import Grouping
from solvers.result import Array
from ufo_ide.diagnostics import error
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet.building import BuiltFit
from ufo_ide.inputs.algebraic.sheet.groups import level_name
from ufo_ide.inputs.algebraic.sheet.lowering import Datum, date_origin, days_between, indicator
from ufo_ide.inputs.algebraic.sheet.symbols import column_list
from ufo_ide.tables.names import Column
from ufo_ide.tables.table import Table


class NewRows:
    """The predictors and the levels of one formula. Raises InputError."""

    def __init__(self, built: BuiltFit, response: int, table: Table) -> None:
        self._built, self._table = built, table
        model, used = built.model, built.symbols.models[response].parameters
        needed = {each.grouping for each in model.parameters if each.name in used}
        self.is_complete = np.ones(table.n_rows, bool)
        self.columns = self._columns(built.models[response])[: len(model.columns)]
        self.codes = [
            self._codes(each) if index in needed else np.zeros(table.n_rows, np.int32)
            for index, each in enumerate(model.groupings)
        ]

    def _columns(self, node: int) -> list[Array]:
        """One for each datum. Those that the node does not use hold zeros."""
        data = self._built.lowering.data
        columns = [np.zeros(self._table.n_rows)] * len(data)
        for index in self._built.lowering.data_of(node):
            columns[index] = self._values(data[index])
            self.is_complete &= ~np.isnan(columns[index])
        return columns

    def _column(self, old: Column) -> Column:
        table = self._table
        spellings = [text for text, each in self._built.symbols.columns.items() if each == old]
        for text in (*spellings, old.header):
            if column := table.find(text.strip("`")):
                return column
        raise error(
            f"the model needs a column {spellings[0]} in {table.short_name}; {column_list(table)}"
        )

    def _values(self, datum: Datum) -> Array:
        if self._table is self._built.symbols.table:
            return datum.values
        if datum.formula is not None:
            columns = self._columns(datum.formula)
            values = self._built.lowering.values_over(datum.formula, columns, self._table.n_rows)
            return np.where(np.isinf(values), np.nan, values)
        column = self._column(datum.column)
        if datum.label is not None:
            return indicator(self._table, column, datum.label)
        values, unit = self._table.quantity(column)
        if (origin := date_origin(unit)) is None:
            return values
        if datum.date_origin is None:
            raise error(
                f"{datum.name} holds dates in {self._table.short_name}, and numbers were fitted"
            )
        return values + days_between(datum.date_origin, origin)

    def _codes(self, grouping: Grouping) -> NDArray[np.int32]:
        symbols, lowering = self._built.symbols, self._built.lowering
        statements = (each.column for each in symbols.sheet.groups)
        by = next(c for c in statements if symbols.sheet.text_of(c).strip("`") == grouping.name)
        if type(by.tree) is Name and by.tree.text in symbols.columns:
            names, codes = self._table.labels(self._column(symbols.columns[by.tree.text]))
        else:
            node = lowering.lower(by.tree)
            values = lowering.values_over(node, self._columns(node), self._table.n_rows)
            levels, inverse = np.unique(
                np.where(self.is_complete, values, np.nan), return_inverse=True
            )
            names = tuple(level_name(each) for each in levels if not np.isnan(each))
            codes = np.where(inverse < len(names), inverse, -1).astype(np.int32)
        known = {name: code for code, name in enumerate(grouping.levels)}
        unknown = [name for name in names if name not in known]
        if unknown and self._table is not symbols.table:  # whose rows `where` may have left out
            raise error(f'no row that was fitted has {grouping.name} = "{unknown[0]}"')
        codes = np.array([*(known.get(name, -1) for name in names), -1], np.int32)[codes]
        self.is_complete &= codes >= 0
        return codes.clip(0)
