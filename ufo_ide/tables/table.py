"""A table: named columns that are converted, and checked, only when they are used."""

from __future__ import annotations

import math
import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ufo_ide.diagnostics import Diagnostic, Place, error
from ufo_ide.tables.names import Column, closest, columns_by_spelling, folded
from ufo_ide.tables.wording import counted, listed, numbered, quoted

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_MAX_CHOICES = 8
Kind = Literal["number", "date", "time", "text", "empty"]


class Quantity(NamedTuple):
    """A column as numbers."""

    values: NDArray[np.float64]  # NaN where a cell is missing, and never infinite
    unit: str  # for dates, "days since 2024-01-15"


class Labels(NamedTuple):
    """A column as text."""

    names: tuple[str, ...]  # each once, in the order in which they first appear
    codes: NDArray[np.int32]  # each row's index in `names`; -1 where a cell is missing


class Table(ABC):
    name: str  # of the file, as places give it
    columns: tuple[Column, ...]
    n_rows: int
    notes: list[Diagnostic]  # what the user must be told; reading a column may add to them
    row_noun = "line"  # what `lines` counts
    sheet: str | None = None  # of a workbook
    sheets: tuple[str, ...] = ()  # all that it shows
    has_aliases = False
    _by_spelling: dict[str, list[Column]] | None = None

    def find(self, name: str, place: Place | None = None) -> Column | None:
        """The column of a name, given without backquotes. It is an error if two answer to it."""
        if self._by_spelling is None:
            self._by_spelling = columns_by_spelling(self.columns)
        found = self._by_spelling.get(folded(name))
        if found is None:
            return self._find_alias(name, place) if self.has_aliases else None
        if len(found) > 1 and len(found := closest(found, name)) > 1:
            positions = numbered("column", [each.position + 1 for each in found])
            choices = listed([each.name for each in found[:_MAX_CHOICES]], "or")
            raise error(f"{name} names {positions} of {self.short_name}; write {choices}", place)
        return found[0]

    def _find_alias(self, name: str, place: Place | None) -> Column | None:
        """Under a title of two words, the header "minutes celsius" looks like a row of units."""
        found = [each for each in self.columns if each.alias == name.lower()]
        if len(found) != 1:
            return None
        message = f"{name} is taken for the column {quoted(found[0].header)}"
        if (note := Diagnostic("note", message, place)) not in self.notes:
            self.notes.append(note)
        return found[0]

    @abstractmethod
    def kind(self, column: Column) -> Kind:
        """What most of its cells hold. It raises nothing."""

    @abstractmethod
    def quantity(self, column: Column) -> Quantity:
        """Raises InputError at the first cell that is mistyped or ambiguous."""

    def numbers(self, column: Column) -> NDArray[np.float64]:
        return self.quantity(column).values

    @abstractmethod
    def labels(self, column: Column) -> Labels: ...

    @abstractmethod
    def lines(self) -> NDArray[np.int32]:
        """Each row's line in the file, from 1."""

    def row_name(self, row: int) -> str:
        """For a message, as in "line 4 of tea.csv". `row` counts from 0."""
        return f"{self.row_noun} {self.lines()[row]} of {self.short_name}"

    @property
    def short_name(self) -> str:
        return os.path.basename(self.name)

    def left_out(self, is_left_out: NDArray[np.bool_], reason: str) -> Diagnostic:
        """The warning about some rows. `reason` is a clause, such as "mass is missing"."""
        lines = self.lines()[is_left_out].tolist()
        verb = "is" if len(lines) == 1 else "are"
        count = f"{len(lines):,} of {counted(self.n_rows, 'row')} {verb} left out"
        where = f"{numbered(self.row_noun, lines)} of {self.short_name}"
        return Diagnostic("warning", f"{count} because {reason}: {where}")


class NoTable(Table):
    """Stands where an input names none. It has no column to ask about."""

    def __init__(self) -> None:
        self.name, self.columns, self.n_rows, self.notes = "", (), 0, []

    def kind(self, column: Column) -> Kind:
        raise KeyError(column)

    def quantity(self, column: Column) -> Quantity:
        raise KeyError(column)

    def labels(self, column: Column) -> Labels:
        raise KeyError(column)

    def lines(self) -> NDArray[np.int32]:
        import numpy as np

        return np.zeros(0, np.int32)


def merged_labels(names: Sequence[str | None], codes: NDArray[np.integer[Any]]) -> Labels:
    """From names that may repeat, or be None for a missing cell."""
    import numpy as np

    distinct: dict[str, int] = {}
    merged = [-1 if name is None else distinct.setdefault(name, len(distinct)) for name in names]
    return Labels(tuple(distinct), np.array(merged, np.int32)[codes])


def number_label(value: float) -> str | None:
    return None if math.isnan(value) else repr(value + 0.0).removesuffix(".0")
