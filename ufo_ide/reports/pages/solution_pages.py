"""The pages of differential equations: the solution, its events, and the states of a fit."""

from __future__ import annotations

import numpy as np

from solvers.regression import Regression
from solvers.result import Result
from ufo_ide.reports.messages import one_line
from ufo_ide.reports.pages.runs import Snapshot
from ufo_ide.reports.pages.table import Column, Flag, Kind, Table, counted, numbering
from ufo_ide.reports.solutions import (
    curves_by_name,
    event_times,
    mesh_by_name,
    names_with_helpers,
    states_after,
    with_helpers,
)


def mesh(result: Result) -> Table:
    (time, times), *states = mesh_by_name(result).items()
    columns = [numbering("KA", len(times)), Column(one_line(time), times, Kind.BOUND)]
    columns += [Column(one_line(name), values) for name, values in states]
    return Table("Solution of the differential equations", columns)


def events(snapshot: Snapshot) -> Table:
    result, title = snapshot.result, "Events"
    if not (result.trajectory and result.trajectory.events):
        return Table(title, remark="None has happened up to this step.")
    path, names = with_helpers(result.trajectory), names_with_helpers(result.names)
    times = event_times(path)
    columns = [
        numbering("No.", len(times)),
        Column(one_line(names.time), times),
        Column("line", np.array([each.line for each in path.events]), Kind.COUNT),
    ]
    for index, values in enumerate(states_after(path, times).T):
        columns.append(Column(one_line(names.state(index)), values, Kind.BRIEF))
    return Table(title, columns, remark="with the values just after each")


def fitted_states(result: Result, regression: Regression) -> Table:
    """The points of the curves. An event stands in the row that has the values just after it."""
    solutions, title = regression.solutions, "Fitted states"
    if not solutions:
        return Table(title, remark="They are kept for the last iteration only.")
    parts = [curves_by_name(regression, each) for each in solutions]
    sizes = [len(each[regression.time_name]) for each in parts]
    columns = [numbering("No.", sum(sizes))]
    if len(solutions) > 1:
        codes = np.repeat(np.arange(len(sizes)), sizes)
        columns.append(Column("series", codes, Kind.TEXT, [each.group for each in solutions]))
    for name in parts[0]:
        values = np.concatenate([each[name] for each in parts])
        columns.append(Column(one_line(name), values, Kind.BRIEF))
    if not (count := sum(len(each.events) for each in solutions)):
        return Table(title, columns)
    words = np.full(sum(sizes), "", object)
    for solution, part, first in zip(solutions, parts, np.cumsum([0, *sizes]), strict=False):
        for time, line in solution.events:
            row = first + max(
                int(np.searchsorted(part[regression.time_name], time, "right")) - 1, 0
            )
            words[row] += f", {line}" if words[row] else f"line {line}"
    columns.insert(len(columns) - len(parts[0]) + 1, Column("event", words, Kind.TEXT))
    filters = {Flag.NONE: "All rows", Flag.ACTIVE: "Only events"}
    flags = (words != "").astype(np.int8)
    return Table(title, columns, flags, counted(count, "event"), filters=filters)
