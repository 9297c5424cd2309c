"""A page's content, by its key."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ufo_ide.reports.pages import listings, sheets
from ufo_ide.reports.pages.runs import Moment, Run
from ufo_ide.reports.pages.sheets import Sheet
from ufo_ide.reports.pages.table import Table


def _function(moment: Moment) -> Sheet:
    return Sheet({"Outcome": sheets.outcome(moment.result), **sheets.function(moment).sections})


_MAKERS: dict[str, Callable[[Moment], Table | Sheet]] = {
    "F": _function,
    "V": listings.variables,
    "A": listings.approximation,
    "C": listings.constraints,
    "D": sheets.data,
    "O": sheets.options,
    "S": listings.correlations,
    "E": listings.extrema,
    "T": listings.iterations,
}


def page_of(page: str, moment: Moment, runs: Sequence[Run]) -> Table | Sheet:
    return listings.sitting(runs) if page == "R" else _MAKERS[page](moment)
