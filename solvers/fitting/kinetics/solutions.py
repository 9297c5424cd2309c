"""The series of a fit of differential equations: their names, events, and times for curves."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.layout import groupings_among, groupings_of
from solvers.fitting.model import Derived, FitModel
from solvers.fitting.rows import SERIES, Rows
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, values_at

_JUST_BEFORE = 1e-9  # of the span: where a curve shows the state before an event
_MOST_JUMPS = 500  # that get points of their own in a curve
_MOST_EVENTS = 10_000  # that are listed for a series


class SeriesAt:
    """A series is named by any `Rows` that lie in it."""

    def __init__(self, model: FitModel, design: Design, x: Array) -> None:
        assert design.integration
        self._model, self._design, self._x = model, design, x
        self._equations, self._constants, *_ = design.integration
        self.groupings = groupings_among(model, self._equations.parameters)
        self._parts = [rows for rows in design.parts if design.states_of(rows.node)]
        self._events: dict[int, list[tuple[float, int]]] = {}

    @staticmethod
    def code(rows: Rows) -> int:
        return int(rows.codes[SERIES][0]) if SERIES in rows.codes else 0

    @cached_property
    def _ends(self) -> Array:
        """The last time of each."""
        ends = np.full(len(self._constants), -np.inf)
        for rows in self._parts:
            codes = rows.codes.get(SERIES, np.zeros(len(rows), int))
            np.maximum.at(ends, codes, rows.columns[self._equations.time])
        return ends

    @cached_property
    def _naming_columns(self) -> list[int]:
        """Those that differ between series, unless the levels alone tell them apart."""
        if SERIES not in self._parts[0].codes:
            return []
        keys = {
            key
            for rows in self._parts
            for key in zip(
                *(rows.codes[g][rows.bounds()[:-1]] for g in (SERIES, *self.groupings)), strict=True
            )
        }
        if len({key[1:] for key in keys}) == len(keys):
            return []
        varies = np.ptp(self._constants[[key[0] for key in keys]], axis=0) > 0
        return [c for c, each in zip(self._equations.columns, varies, strict=True) if each]

    def column_values(self, rows: Rows) -> list[str]:
        names = self._model.column_names
        return [f"{names[c]}={rows.columns[c][0]:.10g}" for c in self._naming_columns]

    def helpers(self) -> list[Derived]:
        """Those that are one curve in each series."""
        equations, model = self._equations, self._model
        allowed = {equations.time, *equations.columns}
        return [
            each
            for each in equations.kinetics.helpers
            if set(groupings_of(model, each.node)) <= set(self.groupings)
            and all(
                c in allowed or c >= equations.first_state
                for c in leaves(model.graph, [each.node], Op.DATUM)
            )
        ]

    def span(self, rows: Rows) -> tuple[float, float]:
        """From the initial time, or the first row if that is earlier, to the last of any row."""
        design, equations = self._design, self._equations
        parameters = self._x[design.variables(rows, np.zeros(1, np.intp))[0]]
        data = [column[0] for column in rows.columns]
        start = values_at(design.graph, [equations.kinetics.start], parameters, data)[0]
        return float(np.fmin(start, rows.columns[equations.time].min())), self._ends[
            self.code(rows)
        ]

    def events(self, rows: Rows) -> list[tuple[float, int]]:
        code, equations = self.code(rows), self._equations
        if equations.model.events and code not in self._events:
            last = rows.take(np.zeros(1, np.intp))
            last.columns = [*last.columns]
            last.columns[equations.time] = self._ends[[code]]
            self._design.model_at(last, self._x, with_slopes=False)
            listed = equations.sampler.event_rows()[:_MOST_EVENTS].tolist()
            self._events[code] = [(time, int(line)) for time, line in listed]
        return self._events.get(code, [])

    def with_events(self, grid: Array, rows: Rows) -> Array:
        """These times, and both sides of each event among them."""
        times = np.unique([time for time, _ in self.events(rows)])[:_MOST_JUMPS]
        sides = np.concatenate([times - _JUST_BEFORE * np.ptp(grid), times])
        return np.union1d(grid, sides[sides >= grid[0]])
