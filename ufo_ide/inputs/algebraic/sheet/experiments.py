"""Checks the columns that differential equations use: each value of one is an experiment."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers.result import Array
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet.lowering import Datum, SheetLowering
from ufo_ide.inputs.algebraic.sheet.statements import System

Indices = NDArray[np.intp]
_FEWEST_ROWS_TO_DOUBT = 6  # fewer rows, each with its own value, are as likely a small design


def check_experiments(
    lowering: SheetLowering,
    system: System,
    columns: Sequence[Datum],
    rows: Indices,
    groups: Sequence[NDArray[np.int32]],
) -> list[Diagnostic]:
    """Raises InputError for a column that changes in the course of one experiment.

    Such an input would be fitted, wrongly, as many experiments with a constant each. The table
    shows it by the order of its rows: the time only advances while the column changes.
    """
    symbols, warnings = lowering.symbols, []
    declared = symbols.uses(*(each.column for each in symbols.sheet.groups)).columns
    exempt = {symbols.columns[text] for text in declared}
    rates = symbols.uses(*(each.value for each in system.rates.values()), *system.equations)
    in_rates = {symbols.columns[text] for text in rates.columns}
    time = lowering.values(lowering.time)[rows]
    keys: list[Array] = [each[rows].astype(float) for each in groups]
    for datum in sorted(columns, key=lambda each: each.column in in_rates):
        values, is_input = datum.values[rows], datum.column in in_rates
        if datum.column not in exempt and values.min() < values.max():
            name = next(n for t, n in symbols.equations.columns.items() if _is(lowering, t, datum))
            # A group of `each` is one experiment in whatever order its rows stand.
            order = np.lexsort([time if is_input and groups else np.arange(len(rows)), *keys])
            if change := _change_in_time(time, values, keys, order, is_input):
                message = _changes(lowering, name, datum, rows[list(change)])
                raise lowering.tokens.error(message, name.at)
            if len(rows) >= _FEWEST_ROWS_TO_DOUBT and _are_mostly_single(time, values):
                message = (
                    f"each value of {name.text} is solved as an experiment in which it is "
                    "constant, and most are measured at only one time; if that is meant, add a "
                    f"line: each {name.text}"
                )
                warnings.append(Diagnostic("warning", message, lowering.tokens.place(name.at)))
        if not is_input:
            keys.append(values)
    return warnings


def _are_mostly_single(time: Array, values: Array) -> bool:
    """As a measured input is, or a dose that stands only in the row at which it was given."""
    order = np.lexsort([time, values])
    time, firsts = time[order], np.flatnonzero(np.diff(values[order], prepend=np.nan) != 0)
    is_single = time[firsts] == time[np.r_[firsts[1:], len(time)] - 1]
    return bool(np.ptp(time) and is_single.mean() > 0.5)


def _is(lowering: SheetLowering, text: str, datum: Datum) -> bool:
    return lowering.symbols.columns[text] == datum.column


def _change_in_time(
    time: Array, values: Array, keys: Sequence[Array], order: Indices, may_return: bool
) -> tuple[int, int] | None:
    """Two consecutive rows of a group whose time never goes back or stands still at a change.

    Unless an input `may_return` to an earlier value, doing so shows experiments sorted by time.
    """
    begins = np.zeros(len(time) - 1, bool)
    for key in keys:
        begins |= np.diff(key[order]) != 0
    group = np.cumsum(begins)
    steps, changes = np.diff(time[order]), (np.diff(values[order]) != 0) & ~begins
    restarts = ((steps < 0) & ~begins) | ((steps == 0) & changes)
    for each in np.setdiff1d(group[changes], group[restarts]):
        at = np.flatnonzero(changes & (group == each))
        taken = values[order[[*at, at[-1] + 1]]]
        if may_return or len(np.unique(taken)) == len(taken):
            return int(order[at[0]]), int(order[at[0] + 1])
    return None


def _changes(lowering: SheetLowering, name: Name, datum: Datum, rows: Indices) -> str:
    first, second = datum.values[rows]
    values = f"from {first:.6g} to {second:.6g} " * (datum.label is None)
    return (
        f"{name.text} changes within a series, {values}in {lowering.table.row_name(int(rows[1]))}, "
        "and a column in the equations must be constant in each series. Write an input as a "
        f"formula of {lowering.symbols.time}, or as events. If each value is an experiment of its "
        f"own, add a line: each {name.text}"
    )
