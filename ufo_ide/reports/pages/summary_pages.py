"""The pages that are lists of facts: F, D and O."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.names import Names
from solvers.options import TABLE
from solvers.options.declaration import Depth, spell
from solvers.result import Array, Fit, Result, Search
from ufo_ide.reports.messages import one_line
from ufo_ide.reports.option_names import without_macros
from ufo_ide.reports.pages.activity import discrete_counts
from ufo_ide.reports.pages.catalogue import only_integrates
from ufo_ide.reports.pages.runs import Snapshot
from ufo_ide.reports.pages.table import counted
from ufo_ide.reports.pages.table_pages import strongest_correlations
from ufo_ide.reports.solutions import names_with_helpers

_SET_BY_SIMULATIONS = ("MODEL", "MED")  # they count as given, though no user wrote them
_MOST_CONSTANTS = 3  # beside the states of a simulation


class Fact(NamedTuple):
    label: str
    value: float | int | str
    remark: str = ""
    digits: int = 4  # shown of a real number; an export has all
    stressed: bool = False
    shown: str = ""  # in place of the value's digits

    @property
    def text(self) -> str:
        if self.shown:
            return self.shown
        if isinstance(self.value, float):
            return "NaN" if math.isnan(self.value) else f"{self.value + 0.0:.{self.digits}g}"
        return f"{self.value:,}" if isinstance(self.value, int) else self.value


@dataclass(frozen=True)
class Summary:
    sections: dict[str, list[Fact]]


def _summary(sections: dict[str, list[Fact]]) -> Summary:
    return Summary({title: facts for title, facts in sections.items() if facts})


def outcome(result: Result) -> list[Fact]:
    """How the run ended, and all that the method had to say."""
    facts = [Fact("Status", result.status.value, result.message)]
    facts.append(Fact("Termination", result.termination))
    return facts + [Fact(note.severity.title(), "", note.message) for note in result.notes]


def function(snapshot: Snapshot, listed: int = 10) -> Summary:
    """The F page, with at most `listed` components of the point."""
    result, step = snapshot.result, snapshot.integration
    if step or (result.trajectory and only_integrates(result)):
        return _summary({"Integration": _integration(snapshot, listed), "Work": _work(snapshot)})
    facts = [
        Fact("F", float(result.f), "maximum" if result.maximize else "objective", 12, True),
        Fact("G", float(result.optimality), "optimality", 3),
    ]
    if result.search:
        facts = _search(result, result.search)
    elif len(result.constraint_lower) or result.violation:
        facts.append(Fact("C", float(result.violation), "violation", 3))
    if result.extrema:
        facts.append(Fact("Found", len(result.extrema), "maxima" if result.maximize else "minima"))
    errors = result.fit.standard_errors if result.fit else None
    point = _components(result.names.variable, result.x, listed, errors)
    if (result.search or result.ranges) and len(result.x) > listed:
        point = _nonzero_components(result, listed)
    return _summary(
        {
            "Result": facts,
            "Variables": point,
            "Fit": _fit(result.fit, result.names) if result.fit else [],
            "Work": _work(snapshot),
        }
    )


def _search(result: Result, search: Search) -> list[Fact]:
    best: float | str = float(result.f) if search.has_solution else "none"
    facts = [Fact("F", best, "best solution", 12, True)]
    if math.isfinite(search.bound):
        meaning = "an estimate" if search.is_estimate else "none is better"
        facts.append(Fact("Bound", float(search.bound), meaning, 12))
    if math.isfinite(search.gap):
        facts.append(Fact("Gap", f"{100 * search.gap:.3g}%"))
    return [*facts, Fact("Nodes", int(search.nodes), "searched")]


def _components(
    name: Callable[[int], str], point: Array, most: int, errors: Array | None = None
) -> list[Fact]:
    shown = len(point) if len(point) <= most else most - 1
    facts = [
        Fact(one_line(name(index)), float(point[index]), _error(errors, index), 10)
        for index in range(shown)
    ]
    if shown < len(point):
        facts.append(Fact("…", f"{len(point) - shown:,} more"))
    return facts


def _nonzero_components(result: Result, most: int) -> list[Fact]:
    """Most variables of a large linear model are zero."""
    chosen = np.flatnonzero(result.x)
    facts = _components(lambda k: result.names.variable(chosen[k]), result.x[chosen], most)
    if len(chosen) < len(result.x):
        facts.append(Fact("At zero", len(result.x) - len(chosen), "not listed"))
    return facts


def _error(errors: Array | None, index: int) -> str:
    if errors is None:
        return ""
    return f"± {errors[index]:.3g}" if math.isfinite(errors[index]) else "± ?"


def _fit(fit: Fit, names: Names) -> list[Fact]:
    facts = [
        Fact("s", float(fit.residual_deviation), "residual dev.", 7),
        Fact("DOF", int(fit.degrees_of_freedom), "deg. of freedom"),
    ]
    if len(fit.correlations) > 1:
        others, values = strongest_correlations(fit)
        if not np.isnan(values).all():
            first = int(np.nanargmax(abs(values)))
            pair = f"{names.variable(first)} with {names.variable(others[first])}"
            facts.append(Fact("max r", float(values[first]), pair, 5))
    if fit.unidentifiable:
        facts.append(Fact("Open", counted(len(fit.unidentifiable), "variable"), "not identifiable"))
    return facts


def _integration(snapshot: Snapshot, listed: int) -> list[Fact]:
    step, trajectory = snapshot.integration, snapshot.result.trajectory
    names, more = names_with_helpers(snapshot.result.names), []
    if snapshot.is_whole and trajectory and len(trajectory.curve_times):
        time, state = trajectory.curve_times[-1], trajectory.curve_states[-1]
        if trajectory.helpers:
            state = np.append(state, trajectory.helpers.curve[-1])
        defined = list((snapshot.result.defined or {}).items())[:_MOST_CONSTANTS]
        more = [Fact(one_line(name), values[0], digits=10) for name, (_, values) in defined]
        if trajectory.events:
            more.append(Fact("Events", len(trajectory.events)))
    elif step:
        time, state = step.time, step.x
    else:
        return []
    states = _components(names.state, state, listed)
    return [Fact(one_line(names.time), float(time), "time reached", 10, True), *states, *more]


def _work(snapshot: Snapshot) -> list[Fact]:
    counts = snapshot.result.counts
    facts = [
        Fact("NIT", int(counts.iterations), "steps" if snapshot.integration else "iterations"),
        Fact("NFV", int(counts.values), "values"),
        Fact("NFG", int(counts.gradients), "Jacobians" if snapshot.integration else "gradients"),
        Fact("NFH", int(counts.hessians), "Hessians"),
        Fact("NDC", int(counts.decompositions), "factorizations"),
        Fact("NRES", int(counts.restarts), "restarts"),
        Fact("NREM", int(counts.deletions), "constraints deleted"),
        Fact("NADD", int(counts.additions), "constraints added"),
    ]
    facts = facts[:2] + [fact for fact in facts[2:] if fact.value]
    if snapshot.result.search:  # HiGHS tells of its iterations only at its end
        facts = facts[:1] if counts.iterations else []
    if snapshot.is_whole:
        facts.append(Fact("Time", float(snapshot.result.seconds), "seconds", 3))
    return facts


def data(snapshot: Snapshot) -> Summary:
    result, run = snapshot.run.result or snapshot.result, snapshot.run
    sizes = []
    if not only_integrates(result):
        kinds = ", ".join([*discrete_counts(result), _sides(result.lower, result.upper, "fixed")])
        sizes.append(Fact("Variables", len(result.x), kinds))
    if len(result.terms):
        fitted = "" if result.observations is None else "fitted to observations"
        sizes.append(Fact("Functions", len(result.terms), fitted))
    if len(result.constraint_lower):
        kinds = _sides(result.constraint_lower, result.constraint_upper, "with equality")
        sizes.append(Fact("Constraints", len(result.constraint_lower), kinds))
    if result.trajectory and len(times := result.trajectory.curve_times):
        interval = f"from {one_line(result.names.time)}={times[0]:.7g} to {times[-1]:.7g}"
        sizes.append(Fact("Equations", result.trajectory.curve_states.shape[1], interval))
    seconds = run.record.seconds if run.record else {}
    return _summary(
        {
            "Problem": [Fact("File", run.name, run.path if run.path != run.name else ""), *sizes],
            "Specification": _options(result, Depth.PROBLEM),
            "Seconds": [Fact(name.title(), float(each), "", 3) for name, each in seconds.items()],
        }
    )


def _sides(lower: Array, upper: Array, equal: str) -> str:
    below, above, same = np.isfinite(lower), np.isfinite(upper), lower == upper
    kinds = {
        "free": ~below & ~above,
        "bounded below": below & ~above,
        "bounded above": ~below & above,
        "bounded on both sides": below & above & ~same,
        equal: same,
    }
    return ", ".join(f"{chosen.sum():,} {name}" for name, chosen in kinds.items() if chosen.any())


def options(snapshot: Snapshot) -> Summary:
    result = snapshot.run.result or snapshot.result
    name, description, reason = result.method
    method = [Fact("Name", name, description, stressed=True)]
    if reason:
        method.append(Fact("Why", "", reason))
    return _summary(
        {
            "Method": method,
            "Outcome": outcome(result) if snapshot.run.record else [],
            "Its parts": _options(result, Depth.METHOD),
            "Tolerances and limits": _options(result, Depth.IMPORTANT),
            "Details": _options(result, Depth.ALL),
            "Output": _options(result, Depth.OUTPUT),
        }
    )


def _options(result: Result, depth: Depth) -> list[Fact]:
    """Those in effect, in the table's order. The ones that the user set are stressed."""
    facts = []
    for name, option in TABLE.items():
        # Only a .UFO file describes its problem by options. Formulas say that themselves.
        is_chosen = name in result.given and name not in _SET_BY_SIMULATIONS
        is_relevant = depth is not Depth.PROBLEM or result.has_macros or is_chosen
        if option.depth is depth and name in result.options and is_relevant:
            value = result.options[name]
            meaning = option.values.get(value)
            remark = option.help
            if meaning:
                remark = f"{remark.partition('. ')[0].rstrip('.')}: {meaning}."
            if name in result.given:
                remark = f"(given) {remark}"
            text = f"{value:.6g}" if isinstance(value, float) else spell(value)
            label, remark = (
                (f"${name}", remark) if result.has_macros else (name, without_macros(remark))
            )
            facts.append(Fact(label, text, remark, stressed=name in result.given))
    return facts
