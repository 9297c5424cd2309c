"""A model's defined variables, which the pages list after the variables that were solved for."""

from __future__ import annotations

from dataclasses import replace
from itertools import chain

import numpy as np

from solvers.result import Array, Result
from ufo_ide.reports.families import Family, family_of
from ufo_ide.reports.pages.table import Column, Kind, Table, numbering


def families(result: Result) -> list[Family]:
    """Their positions follow those of the variables. One without subscripts is among them."""
    found, first = [], len(result.x)
    for name, (members, values) in (result.defined or {}).items():
        if values:
            found.append(family_of(name, first, members))
            first += len(values)
    return found


def values(result: Result) -> Array:
    return np.fromiter(chain(*(each for _, each in (result.defined or {}).values())), float)


def _names(family: Family) -> list[str]:
    members = zip(*(each.listed() for each in family.subscripts), strict=True)
    return [f"{family.name}[{','.join(map(str, each))}]" for each in members] or [family.name]


def appended_to(table: Table, result: Result) -> Table:
    """The table of the variables begins with their numbers, names and values."""
    if not (count := len(added := values(result))):
        return table
    _, names, own, *others = table.columns
    zeros = np.zeros(count, np.int8)
    more_names = np.array([name for each in families(result) for name in _names(each)], object)

    def longer(column: Column, more: Array | None = None) -> Column:
        blank = zeros if column.words else np.full(count, np.nan)
        return replace(column, values=np.r_[column.values, blank if more is None else more])

    is_defined = np.arange(len(table) + count) >= len(table)
    columns = [
        numbering("I", len(is_defined)),
        longer(names, more_names),
        longer(own, added),
        Column("kind", is_defined.astype(np.int8), Kind.TEXT, ("", "defined")),
        *map(longer, others),
    ]
    flags = None if table.flags is None else np.r_[table.flags, zeros]
    return replace(table, columns=columns, flags=flags)
