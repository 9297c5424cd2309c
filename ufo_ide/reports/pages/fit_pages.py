"""The pages of a formula's fit: its summary, its parameters, and its rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np

from solvers.regression import CONFIDENCE, Regression, Rival, Series
from solvers.result import Array, Result
from ufo_ide.reports.fits import summary
from ufo_ide.reports.fits.rounding import near_one, significant
from ufo_ide.reports.messages import listed, one_line
from ufo_ide.reports.pages import summary_pages
from ufo_ide.reports.pages.runs import Snapshot
from ufo_ide.reports.pages.summary_pages import Fact, Summary
from ufo_ide.reports.pages.table import Column, Flag, Kind, Table, counted, naming, numbering

# An outlier lies so far out that normal noise would give one in only a tenth of such tables.
_OUTLIER_CHANCE, _LEAST_OUTLIER = 0.1, 3.0
_SHORT_NAMES = {
    "residual deviation": "deviation",
    "median |residual|": "median |r|",
    "largest |residual|": "max |r|",
    "reduced χ²": "χ²/DOF",
    "degrees of freedom": "DOF",
}


def overview(result: Result, regression: Regression, most_shown: int | None = None) -> Summary:
    """With at most `most_shown` parameters and derived quantities."""
    parameters, derived = (
        summary.parameters(result, regression),
        summary.derived(result, regression),
    )
    most_derived = None if most_shown is None else max(most_shown - len(parameters), 2)
    most = None if most_shown is None else max(most_shown - len(derived[:most_derived]), 2)
    statistics = [
        Fact(one_line(_SHORT_NAMES.get(e.name, e.name)), e.value, e.remark, shown=e.text)
        for e in summary.statistics(result, regression)
    ]
    sections = {
        "Parameters": _estimates(parameters, most),
        "Derived": _estimates(derived, most_derived),
        "Statistics": statistics,
    }
    return Summary({title: facts for title, facts in sections.items() if facts})


def _estimates(quantities: Sequence[summary.Quantity], most: int | None) -> list[Fact]:
    shown = quantities
    if most is not None and len(quantities) > most:  # those that all groups share come first
        shown = sorted(quantities, key=lambda each: each.name.endswith("]"))[: most - 1]
    facts = [
        Fact(one_line(e.name), float(e.value), _error(e), stressed=True, shown=e.text.value)
        for e in shown
    ]
    if len(shown) < len(quantities):
        facts.append(Fact("…", f"{len(quantities) - len(shown):,} more"))
    return facts


def _error(quantity: summary.Quantity) -> str:
    if quantity.remark in ("", "derived"):
        return summary.plus_minus(quantity.text).strip()
    return quantity.remark


def data(snapshot: Snapshot, regression: Regression) -> Summary:
    origin, general = regression.origin, summary_pages.data(snapshot).sections
    table = [Fact("Table", "", one_line(origin.table))] if origin.table else []
    table.append(Fact("Used", int(regression.rows), f"by {summary.method(regression)}"))
    if origin.n_left_out:
        table.append(Fact("Left out", origin.n_left_out))
    for reason in dict.fromkeys(reason for _, reason in origin.left_out):
        lines = [str(line) for line, why in origin.left_out if why == reason]
        table.append(
            Fact("", "", one_line(f"{reason} in line{'s' * (len(lines) > 1)} {listed(lines)}"))
        )
    if regression.groupings:
        groups = {each.group for each in regression.series}
        count = max(len(groups), regression.n_series // len(regression.responses))
        table.append(Fact("Groups", count, one_line(f"by {listed(regression.groupings)}")))
    if solutions := regression.solutions:
        states = one_line(listed(list(solutions[0].states)))
        table.append(
            Fact("Series", len(solutions), f"of {states}, over {one_line(regression.time_name)}")
        )
    formulas = [Fact("", "", " ".join(each.formula.split())) for each in regression.responses]
    sections = {"Problem": general["Problem"], "Formulas": formulas, "Rows": table}
    return Summary(sections | {title: general[title] for title in general.keys() & {"Seconds"}})


def rivals(result: Result, regression: Regression) -> Table:
    fits = [Rival(result.x, regression.rss, 0.0), *regression.rivals]
    columns = [
        numbering("No.", len(fits)),
        Column("rise in χ²", np.array([each.excess for each in fits]), Kind.SIZE),
        Column("rss", np.array([each.rss for each in fits]), Kind.BOUND),
    ]
    for index, each in enumerate(np.array([each.x for each in fits]).T):
        columns.append(Column(one_line(result.names.variable(index)), each, Kind.BOUND))
    return Table("The best fit, and those almost as good", columns)


def values(result: Result, regression: Regression) -> Table:
    """First as a paper would print them, and then with all their digits."""
    quantities = summary.parameters(result, regression) + summary.derived(result, regression)
    texts = [each.text for each in quantities]
    width = max((len(each.value) for each in texts), default=0)

    def words(title: str, cells: list[str]) -> list[Column]:
        return [Column(title, np.array(cells, dtype=object), Kind.TEXT)] if any(cells) else []

    def numbers(title: str, cells: Sequence[float], kind: Kind = Kind.VALUE) -> Column:
        missing = [math.nan] * (len(quantities) - len(cells))
        return Column(title, np.array([*cells, *missing], dtype=float), kind)

    columns = [
        numbering("I", len(quantities)),
        *naming([each.name for each in quantities]),
        *words(
            "value ± error", [each.value.rjust(width) + summary.plus_minus(each) for each in texts]
        ),
        *words(f"{CONFIDENCE:.0%} interval", list(map(summary.interval_text, quantities))),
        *words("note", [each.remark for each in quantities]),
        numbers("value", [each.value for each in quantities]),
        numbers("std. error", [each.error for each in quantities], Kind.SIZE),
        numbers("low", [each.low for each in quantities], Kind.BOUND),
        numbers("high", [each.high for each in quantities], Kind.BOUND),
    ]
    limits = (("start", result.start), ("lower bound", result.lower), ("upper bound", result.upper))
    columns += [
        numbers(title, each.tolist(), Kind.BOUND)
        for title, each in limits
        if np.isfinite(each).any()
    ]
    pairs = summary.notable_correlations(result)[:1]
    remark = "".join(f"corr({first}, {second}) {near_one(r, 2)}" for first, second, r in pairs)
    return Table("Parameters", columns, remark=one_line(remark))


def rows(result: Result, regression: Regression) -> Table:
    """In the order of the table's file."""
    series, title = regression.series, "Residuals, data − fit"
    if not series:
        return Table(title, remark="The rows of this fit are not kept.")
    lines = np.concatenate([each.lines for each in series])
    order = np.argsort(lines, kind="stable") if len(series) > 1 else slice(None)

    def gathered(pick: Callable[[Series], Array | float | None]) -> Array:
        parts = ((math.nan if (v := pick(each)) is None else v, len(each.lines)) for each in series)
        return np.concatenate([np.broadcast_to(value, count) for value, count in parts])[order]

    def labels(title: str, of: Callable[[Series], str]) -> list[Column]:
        codes = {name: code for code, name in enumerate(dict.fromkeys(map(of, series)))}
        if len(codes) < 2:
            return []
        return [Column(one_line(title), gathered(lambda e: codes[of(e)]), Kind.TEXT, list(codes))]

    def given(title: str, pick: Callable[[Series], Array | None]) -> list[Column]:
        is_known = any(pick(each) is not None for each in series)
        return [Column(one_line(title), gathered(pick), Kind.BOUND)] if is_known else []

    place = "line" if regression.origin.table else "row"
    columns = [
        Column(place, lines[order], Kind.COUNT),
        *labels("response", lambda each: regression.responses[each.response].name),
        *labels(", ".join(regression.groupings) or "series", lambda each: each.group),
    ]
    for name in dict.fromkeys(name for each in series for name in each.predictors):
        columns += given(name, lambda each: each.predictors.get(name))  # noqa: B023 (called at once)
    observed, fitted = gathered(lambda each: each.observed), gathered(lambda each: each.fitted)
    standardized = gathered(lambda each: each.standardized)
    response = regression.responses[0].name if len(regression.responses) == 1 else "observed"
    with np.errstate(all="ignore"):
        columns += [
            Column(one_line(response), observed, Kind.BOUND),
            *given("sigma", lambda each: each.sigma),
            Column("fitted", fitted, Kind.BOUND),
            Column("residual", observed - fitted, Kind.RESIDUAL),
        ]
    if len(lines) < regression.rows:
        title = f"Selection of {regression.rows:,} rows, data − fit"
    if np.isnan(standardized).all():
        return Table(title, columns)
    columns.append(Column("residual/σ", standardized, Kind.RESIDUAL))
    limit = max(-NormalDist().inv_cdf(_OUTLIER_CHANCE / 2 / regression.rows), _LEAST_OUTLIER)
    flags = (abs(standardized) > limit).astype(np.int8)
    worst = int(np.nanargmax(abs(standardized)))
    remark = f"worst {significant(standardized[worst], 3)}σ at {place} {lines[order][worst]}"
    if flags.any():
        remark = f"{counted(int(flags.sum()), 'outlier')} beyond {limit:.2g}σ; {remark}"
    filters = {Flag.NONE: "All rows", Flag.ACTIVE: "Only outliers"}
    return Table(title, columns, flags, remark, filters=filters)
