"""The list of a model's indexed variables and constraints, and the table of one of them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from solvers.result import Array, Result
from ufo_ide.reports.families import Family, Subscript, families_in
from ufo_ide.reports.pages import defined, table_pages
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pages.table import Column, Kind, Table, counted, naming, numbering

_LABELS = "first subscript", "last subscript"
_DIGITS = 6  # of the largest value in a grid
_MOST_COLUMNS = 2000
_MOST_CELLS = 4_000_000  # of a grid that has more cells than members
_PLAIN_SIZES = 1e-4, 1e9  # of the largest value, within which no exponent is needed


class Indexed(NamedTuple):
    family: Family
    is_constraint: bool
    is_defined: bool = False  # by an expression, so it has no bounds and no multipliers


@dataclass(frozen=True)
class FamilyView:
    """Which of `indexed(run)` is shown, and how."""

    number: int
    shows_multipliers: bool = False
    is_transposed: bool = False
    is_listed: bool = False  # a row for each member, with its bounds, in place of the grid


class Grid(NamedTuple):
    rows: Subscript  # all subscripts but one, joined
    columns: Subscript
    values: Array  # NaN where there is no member
    labels: tuple[str, str]  # of the rows and the columns


_found: WeakKeyDictionary[Run, list[Indexed]] = WeakKeyDictionary()


def indexed(run: Run) -> list[Indexed]:
    if run.result is None:
        return []
    if run not in _found:
        names = run.result.names
        _found[run] = [
            *(Indexed(each, False) for each in families_in(names.x)),
            *(
                Indexed(each, False, True)
                for each in defined.families(run.result)
                if each.subscripts
            ),
            *(Indexed(each, True) for each in families_in(names.constraints)),
        ]
    return _found[run]


def number_at(run: Run, position: int, is_constraint: bool) -> int | None:
    """That of the family of a variable or a constraint."""
    kind = ((at, each) for at, each in enumerate(indexed(run)) if each[1] == is_constraint)
    return next((at for at, each in kind if position in each.family.positions), None)


def values_of(shown: Indexed, result: Result, multipliers: bool = False) -> Array | None:
    """None if they are not kept."""
    if shown.is_defined:
        is_kept = result.defined and not multipliers
        return defined.values(result)[shown.family.positions - len(result.x)] if is_kept else None
    if shown.is_constraint:
        values = result.multipliers if multipliers else result.constraints
    else:
        values = result.bound_multipliers if multipliers else result.x
    return values[shown.family.positions] if values is not None and len(values) else None


def joined(subscripts: list[Subscript]) -> Subscript:
    """One subscript whose members are the combinations that occur."""
    if len(subscripts) == 1:
        return subscripts[0]
    used, codes = np.unique([each.codes for each in subscripts], axis=1, return_inverse=True)
    parts = (Subscript(each.members, used[at]).listed() for at, each in enumerate(subscripts))
    members = zip(*parts, strict=True)
    return Subscript([",".join(map(str, each)) for each in members], codes.ravel())


def grid_of(family: Family, values: Array, is_transposed: bool) -> Grid | None:
    """None for one subscript, and for a family too sparse for a grid."""
    if len(family.subscripts) < 2:
        return None
    first, *middle, last = family.subscripts
    rows, columns = ([*middle, last], first) if is_transposed else ([first, *middle], last)
    down = joined(rows)
    shape = len(down.members), len(columns.members)
    if math.prod(shape) > max(_MOST_CELLS, len(values)):
        return None
    cells = np.full(shape, np.nan)
    cells[down.codes, columns.codes] = values
    return Grid(down, columns, cells, _LABELS[::-1] if is_transposed else _LABELS)


def overview(snapshot: Snapshot) -> Table:
    found = indexed(snapshot.run)
    values = [values_of(each, snapshot.result) for each in found]
    shapes = [" × ".join(f"{len(s.members):,}" for s in each.family.subscripts) for each in found]
    kinds = np.array([each.is_constraint + 2 * each.is_defined for each in found], int)
    columns = [
        numbering("No.", len(found)),
        *naming([each.family.name for each in found]),
        Column("kind", kinds, Kind.TEXT, ("variable", "constraint", "defined")),
        Column("shape", np.array(shapes, object), Kind.TEXT),
        Column(
            "members", np.array([len(each.family.positions) for each in found], int), Kind.COUNT
        ),
        *(
            Column(title, np.array([np.nan if v is None else end(v) for v in values]), Kind.BRIEF)
            for title, end in (("least", np.min), ("greatest", np.max))
        ),
    ]
    return Table("Indexed names", columns, remark="Enter opens one as a table, and G draws it")


def title_of(shown: Indexed, view: FamilyView) -> str:
    return "Multipliers of " * view.shows_multipliers + shown.family.name


def table(snapshot: Snapshot, view: FamilyView) -> Table:
    shown = indexed(snapshot.run)[view.number]
    values, title = values_of(shown, snapshot.result, view.shows_multipliers), title_of(shown, view)
    if values is None:
        return Table(title, remark=table_pages.NOT_KEPT)
    grid = None if view.is_listed else grid_of(shown.family, values, view.is_transposed)
    if grid is None or len(grid.columns.members) > _MOST_COLUMNS:
        return _listed(snapshot, shown)
    layout = _common_layout(values)
    columns = [
        Column(str(member), cells, Kind.BOUND, shared_layout=layout)
        for member, cells in zip(grid.columns.members, grid.values.T, strict=True)
    ]
    remark = f"{counted(len(columns), 'column')}, for the {grid.labels[1]}"
    return Table(title, [_labels(shown, grid.rows.members), *columns], remark=remark)


def _labels(shown: Indexed, members: list[int | float | str]) -> Column:
    texts = np.array(list(map(str, members)), object)
    return Column(shown.family.name, texts, Kind.TEXT, holds_names=True)


def _listed(snapshot: Snapshot, shown: Indexed) -> Table:
    """Its rows of the page V or C."""
    whole = (table_pages.constraints if shown.is_constraint else table_pages.variables)(snapshot)
    rows = shown.family.positions
    kept = whole.columns[2:3] if shown.is_defined else whole.columns[2:]
    columns = [replace(each, values=each.values[rows]) for each in kept if each.title != "kind"]
    labels = _labels(shown, joined(shown.family.subscripts).listed())
    flags = None if whole.flags is None else whole.flags[rows]
    return Table(shown.family.name, [labels, *columns], flags, filters=whole.filters)


def _common_layout(values: Array) -> tuple[str, int]:
    """One format for a whole grid, without the zeros that all values end in."""
    finite = values[np.isfinite(values)]
    greatest = float(abs(finite).max(initial=0)) or 1.0
    if not _PLAIN_SIZES[0] <= greatest < _PLAIN_SIZES[1]:
        return f".{_DIGITS}g", _DIGITS + len("-.e+00")
    most = max(_DIGITS - 1 - math.floor(math.log10(greatest)), 0)
    shown = finite.round(most)
    decimals = next(d for d in range(most + 1) if d == most or (shown.round(d) == shown).all())
    spec = f"z.{decimals}f"
    return spec, max(len(format(end, spec)) for end in (shown.min(initial=0), greatest))
