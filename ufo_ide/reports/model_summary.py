"""The result of a model with names, in a few lines of ordinary numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from solvers.reasons import Reason
from solvers.result import Result, Status
from ufo_ide.reports.messages import one_line
from ufo_ide.reports.pages import activity
from ufo_ide.reports.pages.table import Flag, counted

_MOST_LISTED = 12
_MOST_OPTIMA = 4  # whose values fit on a line
_LONGEST_ALIGNED = 40  # one longer name does not push all values to the right
_WITHOUT_VALUES = (Status.INFEASIBLE, Status.UNBOUNDED)


def summary_lines(result: Result, lists_all: bool) -> Iterator[str]:
    """`lists_all` asks for every variable and constraint."""
    has_values = result.status not in _WITHOUT_VALUES and not math.isnan(result.f)
    yield from _aligned(list(_facts(result, has_values)))
    if lists_all:
        yield ""
        yield from _variables(result, range(len(result.x)))
        if len(result.constraints):
            yield ""
            yield from _constraints(result)
    elif has_values:
        yield ""
        yield from _some_variables(result)


def _number(value: float) -> str:
    return f"{value + 0.0:.10g}"


def _facts(result: Result, has_values: bool) -> Iterator[tuple[str, str]]:
    search, m = result.search, len(result.constraints)
    if result.reason is Reason.BEST_FOUND:
        yield "Best found", _number(result.f)
    elif result.status is Status.CONVERGED:
        yield "Maximum" if result.maximize else "Minimum", _number(result.f)
    elif has_values:
        yield "Objective", f"{_number(result.f)}, at a point that is not known to be optimal"
    else:
        yield "Objective", f"none ({result.status})"
    if search and math.isfinite(search.bound):
        gap = f", a gap of {100 * search.gap:.3g}%" if math.isfinite(search.gap) else ""
        yield "Bound", _number(search.bound) + gap
    if len(optima := result.extrema) > 1:
        values = ", ".join(f"{each.f + 0.0:.7g}" for each in optima[:_MOST_OPTIMA])
        yield "Local optima", f"{len(optima):,}: {values}{', ...' * (len(optima) > _MOST_OPTIMA)}"
    yield "Variables", ", ".join([f"{len(result.x):,}", *activity.discrete_counts(result)])
    if m:
        counts = np.bincount(activity.of_constraints(result).flags, minlength=len(Flag))
        words = f"{m:,}, {counts[Flag.ACTIVE]:,} active"
        if counts[Flag.VIOLATED] and not math.isnan(result.violation):
            words += f", {counts[Flag.VIOLATED]:,} violated by up to {result.violation:.3g}"
        yield "Constraints", words
    work = [counted(search.nodes, "node")] if search else []
    if result.counts.iterations or not search:
        work.append(counted(result.counts.iterations, "iteration"))
    yield "Work", f"{', '.join(work)}, {result.seconds:.2g} s"


def _some_variables(result: Result) -> Iterator[str]:
    n = len(result.x)
    chosen = range(n) if n <= _MOST_LISTED else np.flatnonzero(result.x).tolist()
    yield from _variables(result, chosen[:_MOST_LISTED])
    if n > _MOST_LISTED:
        counts = ((len(chosen) - _MOST_LISTED, "more"), (n - len(chosen), "at zero"))
        rest = " and ".join(f"{count:,} {words}" for count, words in counts if count > 0)
        yield f"({rest}; the option NOUT=1 lists all)"


def _variables(result: Result, indices: Sequence[int]) -> Iterator[str]:
    return _aligned([(result.names.variable(j), _number(result.x[j])) for j in indices])


def _constraints(result: Result) -> Iterator[str]:
    states = ("", "at its lower bound", "at its upper bound", "an equality", "VIOLATED")
    statuses, multipliers = activity.of_constraints(result).statuses, result.multipliers
    rows = []
    for i, value in enumerate(result.constraints.tolist()):
        words = states[statuses[i]]
        if words and multipliers is not None:
            words += f", multiplier {multipliers[i] + 0.0:.6g}"
        rows.append((result.names.constraint(i), f"{_number(value):<16}  {words}".rstrip()))
    return _aligned(rows)


def _aligned(rows: list[tuple[str, str]]) -> Iterator[str]:
    width = min(max((len(label) for label, _ in rows), default=0), _LONGEST_ALIGNED)
    return (f"{one_line(label):<{width}}  {text}" for label, text in rows)
