"""The pages that are tables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from solvers.names import Names
from solvers.result import Array, Counts, Domain, Fit, Result
from ufo_ide.reports.messages import one_line
from ufo_ide.reports.pages import activity, defined, solution_pages
from ufo_ide.reports.pages.catalogue import only_integrates
from ufo_ide.reports.pages.history import n_searching, numbers
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pages.table import (
    FILTERS,
    Column,
    Flag,
    Kind,
    Table,
    counted,
    naming,
    numbering,
)

NOT_KEPT = "These values are kept for the last iteration only. L goes back to it."
AT_BOUNDS = {**FILTERS, Flag.ACTIVE: "At bounds"}


def variables(snapshot: Snapshot) -> Table:
    result, title = snapshot.result, "Variables"
    if snapshot.iterates and not (len(result.x) or snapshot.iterates[-1].has_point):
        return Table(title, remark="HiGHS has no point to show at this step.")
    if not len(result.x):
        return Table(title, remark="The points of so large a problem are not kept. L goes back.")
    heading, names = "X(I)", result.names.x
    if only_integrates(result):
        title, heading, names = "The state reached", "Y(I)", result.names.states
    columns = _values("I", heading, names, result.x)
    remarks, flags = [], None
    if result.fit:
        columns += _fit_columns(result.fit, result.names)
        remarks.append(
            f"residual deviation {result.fit.residual_deviation:.6g} with "
            + counted(result.fit.degrees_of_freedom, "degree of freedom", "degrees of freedom")
        )
    if result.domains is not None:
        words = [each.word if each and each in result.domains else "" for each in Domain]
        columns[-1] = replace(columns[-1], kind=Kind.BOUND)  # whole values without their zeros
        columns.append(Column("type", result.domains, Kind.TEXT, words))
    bounded = activity.has_bounds(result)
    if bounded:
        found = activity.of_variables(result)
        columns += _bound_columns(result.lower, result.upper, found, "fixed")
        flags = found.flags
        remarks.append(_tally(found))
    if bounded and result.bound_multipliers is not None:
        columns.append(Column("multiplier", result.bound_multipliers, Kind.SIZE))
    if result.gradient is not None:
        columns.append(Column("gradient", result.gradient, Kind.SIZE))
    if len(result.start) == len(result.x):
        columns.append(Column("start", result.start, Kind.BOUND))
    return defined.appended_to(Table(title, columns, flags, "; ".join(remarks), AT_BOUNDS), result)


def _values(index: str, heading: str, names: Sequence[str], values: Array) -> list[Column]:
    """The first columns of a vector's table. `heading` is for a vector without names."""
    return [
        numbering(index, len(values)),
        *naming(names),
        Column("value" if names else heading, values),
    ]


def _each_component(
    points: Array, name: Callable[[int], str], kind: Kind = Kind.VALUE
) -> list[Column]:
    return [Column(one_line(name(index)), each, kind) for index, each in enumerate(points.T)]


def strongest_correlations(fit: Fit) -> tuple[list[int], Array]:
    """For each variable, the other one that it correlates with most, and how much."""
    sizes = np.nan_to_num(abs(fit.correlations), nan=-1.0)
    np.fill_diagonal(sizes, -2.0)
    others = sizes.argmax(axis=1)
    return others.tolist(), fit.correlations[np.arange(len(others)), others]


def _fit_columns(fit: Fit, names: Names) -> list[Column]:
    columns = [Column("std. error", fit.standard_errors, Kind.SIZE)]
    if len(fit.correlations) > 1 or fit.unidentifiable:
        words = [""] * len(fit.standard_errors)
        if len(fit.correlations) > 1:
            words = [
                "" if np.isnan(value) else f"{names.variable(other)} {value:+.4f}"
                for other, value in zip(*strongest_correlations(fit), strict=True)
            ]
        for index in fit.unidentifiable:
            words[index] = "not identifiable"
        columns.append(Column("correlation", np.array(words, dtype=object), Kind.TEXT))
    return columns


def _bound_columns(lower: Array, upper: Array, found: activity.Activity, both: str) -> list[Column]:
    return [
        Column("lower", lower, Kind.BOUND),
        Column("upper", upper, Kind.BOUND),
        Column("slack", found.slack, Kind.BRIEF),
        Column("active", found.statuses, Kind.TEXT, ("", "lower", "upper", both, "VIOLATED")),
    ]


def _tally(found: activity.Activity) -> str:
    _, active, violated = np.bincount(found.flags, minlength=len(Flag)).tolist()
    return f"{active:,} active" + (f", {violated:,} violated" if violated else "")


def constraints(snapshot: Snapshot) -> Table:
    result, title = snapshot.result, "Constraints"
    if not len(result.constraints):
        return Table(title, remark=NOT_KEPT)
    found = activity.of_constraints(result)
    columns = _values("KC", "CF(KC)", result.names.constraints, result.constraints)
    columns += _bound_columns(result.constraint_lower, result.constraint_upper, found, "equal")
    if result.multipliers is not None:
        columns.append(Column("multiplier", result.multipliers, Kind.SIZE))
    is_conditional = result.search and result.multipliers is not None
    remark = _tally(found) + "; multipliers are for fixed integers" * bool(is_conditional)
    return Table(title, columns, found.flags, remark)


def approximation(snapshot: Snapshot) -> Table:
    result, title = snapshot.result, "Approximating functions"
    if result.trajectory and not len(result.terms):
        return solution_pages.mesh(result)
    if not len(result.terms):
        return Table(title, remark=NOT_KEPT)
    columns = _values("KA", "AF(KA)", result.names.terms, result.terms)
    if abscissa := result.names.abscissa:
        columns.insert(-1, Column("AT(KA)", np.asarray(abscissa, float), Kind.BOUND))
    residuals = residuals_of(result)
    if result.observations is not None:
        title = "Residuals, model − data"
        columns.append(Column("observed", result.observations, Kind.BOUND))
        columns.append(Column("residual", residuals, Kind.SIZE))
    if result.weights is not None:
        with np.errstate(all="ignore"):
            residuals = residuals * result.weights
        columns.append(Column("weight", result.weights, Kind.BOUND))
        columns.append(Column("weighted", residuals, Kind.SIZE))
    if np.isnan(residuals).all():
        return Table(title, columns)
    if result.options.get("MODEL") != "AM":
        worst = int(np.nanargmax(abs(residuals)))
        where = one_line(result.names.term(worst)) if result.names.terms else f"KA={worst + 1}"
        return Table(title, columns, remark=f"largest {residuals[worst]:.4g} at {where}")
    sense = int(result.options.get("IEXT", 0))
    sizes = -sense * residuals if sense else abs(residuals)
    top = np.nanmax(sizes)
    reach = activity.tolerance_of(result) * np.max(
        abs(residuals), where=np.isfinite(residuals), initial=0
    )
    flags = (sizes >= top - reach).astype(np.int8)
    columns.append(Column("active", flags, Kind.TEXT, ("", "largest")))
    return Table(title, columns, flags, f"{flags.sum():,} active")


def residuals_of(result: Result) -> Array:
    with np.errstate(all="ignore"):
        return result.terms if result.observations is None else result.terms - result.observations


def correlations(snapshot: Snapshot) -> Table:
    fit, title = snapshot.result.fit, "Correlations of the variables"
    if fit is None:
        return Table(title, remark=NOT_KEPT)
    names = snapshot.result.names
    columns = [numbering("I", len(fit.correlations)), *naming(names.x)]
    columns += _each_component(np.round(fit.correlations, 4), names.variable, Kind.BOUND)
    return Table(title, columns)


def extrema(snapshot: Snapshot) -> Table:
    found = snapshot.result.extrema
    title = f"Distinct local {'maxima' if snapshot.result.maximize else 'minima'}"
    if not found:
        return Table(title, remark=NOT_KEPT)
    columns = [numbering("No.", len(found)), Column("F", numbers(each.f for each in found))]
    points = np.array([each.x for each in found])
    columns += _each_component(points, snapshot.result.names.variable)
    return Table(title, columns, remark="best first")


def iterations(snapshot: Snapshot) -> Table:
    iterates = snapshot.run.history.iterates
    counts = np.array([each.counts for each in iterates], dtype=int).reshape(
        -1, len(Counts._fields)
    )
    columns = [Column("NIT", counts[:, 0], Kind.COUNT), Column("NFV", counts[:, 1], Kind.COUNT)]
    known = snapshot.run.result
    if known and known.regression and (first := n_searching(iterates)):
        stages = (np.arange(len(iterates)) >= first).astype(np.int8)
        columns.append(Column("stage", stages, Kind.TEXT, ("search", "final")))
    if snapshot.integration:
        time = one_line(snapshot.result.names.time)
        columns.append(Column(time, numbers(each.time for each in iterates)))
    else:
        columns.append(Column("F", numbers(each.f for each in iterates)))
        columns.append(Column("G", numbers(each.optimality for each in iterates), Kind.SIZE))
        violations = numbers(each.violation for each in iterates)
        if violations.any():
            columns.append(Column("violation", violations, Kind.SIZE))
    if len({len(each.x) for each in iterates}) == 1:
        points = np.array([each.x for each in iterates])
        names = snapshot.result.names
        columns += _each_component(points, names.state if snapshot.integration else names.variable)
    thinned = len(iterates) and len(iterates) <= counts[-1, 0] - counts[0, 0]
    return Table("Iterations", columns, remark="not every one is kept" if thinned else "")


def session_runs(runs: Sequence[Run]) -> Table:
    results = [run.snapshot().result for run in runs]

    def words(title: str, texts: list[str]) -> Column:
        return Column(title, np.array(texts, dtype=object), Kind.TEXT)

    counts = np.array([each.counts for each in results], dtype=int).reshape(-1, len(Counts._fields))
    states = [
        "running" if run.record is None else each.status.value
        for run, each in zip(runs, results, strict=True)
    ]
    columns = [
        words("Run", [run.label for run in runs]),
        words("file", [run.name for run in runs]),
        words("method", [each.method.name for each in results]),
        words("status", states),
        Column("F", numbers(each.f for each in results)),
        Column("NIT", counts[:, 0], Kind.COUNT),
        Column("NFV", counts[:, 1], Kind.COUNT),
        Column("NFG", counts[:, 2], Kind.COUNT),
        Column("G", numbers(each.optimality for each in results), Kind.SIZE),
        Column("violation", numbers(each.violation for each in results), Kind.SIZE),
        Column("seconds", numbers(each.seconds for each in results), Kind.SIZE),
    ]
    return Table("Runs of this session", columns)
