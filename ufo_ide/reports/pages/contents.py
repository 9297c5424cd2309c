"""A page's content, by its key."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ufo_ide.reports.pages import (
    family_pages,
    fit_pages,
    linear_pages,
    solution_pages,
    summary_pages,
    table_pages,
)
from ufo_ide.reports.pages.catalogue import has_events
from ufo_ide.reports.pages.family_pages import FamilyView
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pages.summary_pages import Summary
from ufo_ide.reports.pages.table import Table

_MORE_FOR_FITS = 6  # their page lists neither F and G nor the work


def facts_of(snapshot: Snapshot, listed: int | None = None) -> Summary:
    """The F page, with about `listed` components of the point."""
    if regression := snapshot.result.regression:
        return fit_pages.overview(snapshot.result, regression, listed and listed + _MORE_FOR_FITS)
    return summary_pages.function(snapshot, listed or 10)


def _function(snapshot: Snapshot) -> Summary:
    outcome = summary_pages.outcome(snapshot.result)
    return Summary({"Outcome": outcome, **facts_of(snapshot).sections})


_MAKERS: dict[str, Callable[[Snapshot], Table | Summary]] = {
    "F": _function,
    "V": table_pages.variables,
    "A": table_pages.approximation,
    "C": table_pages.constraints,
    "N": family_pages.overview,
    "D": summary_pages.data,
    "O": summary_pages.options,
    "S": table_pages.correlations,
    "B": linear_pages.bounds,
    "E": table_pages.extrema,
    "T": table_pages.iterations,
}
_MAKERS_FOR_FITS = {
    "V": fit_pages.values,
    "A": fit_pages.rows,
    "E": fit_pages.rivals,
    "K": solution_pages.fitted_states,
}


def page_of(
    page: str, snapshot: Snapshot, runs: Sequence[Run], family: FamilyView | None = None
) -> Table | Summary:
    """`family` is the one that is open on the page N."""
    if page == "N" and family:
        return family_pages.table(snapshot, family)
    if snapshot.result.regression and page in _MAKERS_FOR_FITS:
        return _MAKERS_FOR_FITS[page](snapshot.result, snapshot.result.regression)
    if page == "D" and (regression := (snapshot.run.result or snapshot.result).regression):
        return fit_pages.data(snapshot, regression)
    if page == "S" and (snapshot.run.result or snapshot.result).ranges:
        return linear_pages.costs(snapshot)
    if page == "K":
        return Table("Fitted states", remark=table_pages.NOT_KEPT)
    if page == "E" and has_events(snapshot.run.result or snapshot.result):
        return solution_pages.events(snapshot)
    if page == "T" and snapshot.result.search:
        return linear_pages.search_trace(snapshot)
    return table_pages.session_runs(runs) if page == "R" else _MAKERS[page](snapshot)
