"""The data with the fitted values, and the model's curves with their bands."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from solvers.fitting.criterion import LIKELIHOODS
from solvers.fitting.design import Design
from solvers.fitting.inference import Inference
from solvers.fitting.kinetics.solutions import SeriesAt
from solvers.fitting.layout import groupings_among
from solvers.fitting.model import FitModel
from solvers.fitting.rows import SERIES, Indices, Rows, Selection
from solvers.regression import Curve, Loss, Regression, Series, Solution
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves

MOST_POINTS = 200_000  # in all series together; so many pass quickly between processes
_MOST_SERIES = 1000
_GRID_POINTS, _ALL_GRID_POINTS = (40, 600), 40_000  # of one curve, and of all
_POINTS_PER_ROW = 4  # a model may turn at every row
_FEWEST_ALONE = 200  # points of a curve, where the curves are few
_WIDE_RATIO = 10.0  # over a narrower range, an even grid also serves a logarithmic axis


class Curves:
    """The model at `x`. It has bands if `at` is given."""

    def __init__(self, model: FitModel, design: Design, x: Array, at: Inference | None) -> None:
        if design.integration:  # a prediction may reach far beyond the rows
            design = design.integrated_by(design.integration.unlimited())
        self._model, self._design, self._x, self._at = model, design, x, at

    def predict(
        self, response: int, columns: Sequence[Array], codes: Sequence[Indices], n_rows: int
    ) -> Curve:
        """At any rows, with a code in each for every grouping."""
        design, fitted = self._design, self._design.parts[response]
        found = np.full((len(Curve._fields), n_rows), np.nan)
        if not n_rows:
            return Curve(*found)
        own = {g: codes[g] for g in fitted.codes if g != SERIES}
        if design.integration and SERIES in fitted.codes:
            equations = design.integration.equations
            levels = [codes[g] for g in groupings_among(self._model, equations.parameters)]
            series, constants = equations.series_of(columns, levels)
            assert series is not None
            own[SERIES] = series
            design = design.integrated_by(design.integration._replace(constants=constants))
        new = Rows(fitted.node, np.zeros(n_rows), None, columns, own)
        new = new.take(np.lexsort(np.array([np.arange(n_rows), *new.codes.values()])))
        for first, end in pairwise(new.bounds().tolist()):
            part = new.take(np.arange(first, end))
            found[1:, part.table_rows] = self._values(design, part, fitted)
        return Curve(*found)

    def add_to(self, made: Regression) -> None:
        """Its series, and the solutions of differential equations."""
        design, at = self._design, self._at
        squares = at.squares if at else design.residuals()
        scatter = at.dispersion.scatter if at and at.dispersion.scatter > 0 else 1.0
        spans = [list(pairwise(rows.bounds().tolist())) for rows in design.parts]
        n_series = sum(map(len, spans))
        found = []
        solutions: dict[int, Solution] = {}
        for index, rows in enumerate(design.parts):
            fitted, residuals, _ = squares.rows(self._x, index)
            if rows.sigmas:  # those were of the tangents
                plain = design.with_parts([replace(rows, sigmas={})])
                fitted = plain.residuals().rows(self._x, 0)[0]
            for first, end in spans[index][: _MOST_SERIES // len(spans) + 1]:
                most = math.ceil((end - first) * MOST_POINTS / design.n_rows)
                kept = first + _most_telling(residuals[first:end], most)
                part = rows.take(kept)
                series = self._series(index, part, fitted[kept], residuals[kept] / scatter)
                series.n_rows = end - first
                for column in design.predictors_of(rows.node):
                    name = self._model.column_names[column]
                    series.predictors[name] = part.columns[column]
                    if column in part.sigmas:
                        series.predictor_sigmas[name] = part.sigmas[column]
                    values = rows.columns[column][first:end]
                    is_time = name == made.time_name and design.states_of(rows.node)
                    grid = (
                        self._times(part, values, n_series) if is_time else _grid(values, n_series)
                    )
                    series.curves[name] = self._curve(part, column, grid)
                    if is_time and SeriesAt.code(part) not in solutions:
                        solutions[SeriesAt.code(part)] = self._solution(part, grid)
                found.append(series)
        made.series, made.n_series = found, n_series
        made.solutions = [solutions[code] for code in sorted(solutions)]

    @cached_property
    def _integrated(self) -> SeriesAt:
        return SeriesAt(self._model, self._design, self._x)

    def _times(self, part: Rows, times: Array, n_series: int) -> Array:
        """A solution may turn many times between two rows, so its curve has all the points."""
        first, last = self._integrated.span(part)
        since = np.concatenate([[0, last - first], times - first])
        grid = np.clip(first + _grid(since, n_series, _GRID_POINTS[1]), first, last)
        return self._integrated.with_events(grid, part)

    def _solution(self, part: Rows, grid: Array) -> Solution:
        assert self._design.integration
        equations, series, size = self._design.integration.equations, self._integrated, len(grid)
        named = [*zip(equations.kinetics.state_names, equations.model.states, strict=True)]
        columns = [np.full(size, each[0]) for each in part.columns]
        columns[equations.time] = grid
        codes = {
            g: np.full(size, each[0])
            for g, each in part.codes.items()
            if g == SERIES or g in series.groupings
        }
        parts = [Rows(node, grid, None, columns, codes) for _, node in named + series.helpers()]
        design = self._design.with_parts(parts)
        residuals = design.residuals(design.free if self._at else ())
        variables, curves = design.variables(parts[0], np.zeros(1, np.intp))[0], []
        for index, (name, _) in enumerate(named + series.helpers()):
            y, slopes, used = residuals.slopes(self._x, index)
            y, unknown = np.where(np.isfinite(y), y, np.nan), np.full(size, np.nan)
            half = unknown
            if at := self._at:
                half = at.dispersion.critical_t * at.errors_of(slopes.T, variables[used])
            curves.append((name, Curve(grid, y, y - half, y + half, unknown, unknown)))
        states, helpers = dict(curves[: len(named)]), dict(curves[len(named) :])
        return Solution(self._group(parts[0], True), states, series.events(part), helpers)

    def _group(self, part: Rows, has_states: bool) -> str:
        groupings = self._model.groupings
        names = [groupings[g].levels[codes[0]] for g, codes in part.codes.items() if g != SERIES]
        return ",".join(names + (self._integrated.column_values(part) if has_states else []))

    def _series(self, index: int, part: Rows, fitted: Array, standardized: Array) -> Series:
        model, table_rows = self._model, part.table_rows
        assert table_rows is not None
        response, sigma = model.responses[index], None
        if response.sigma is not None:
            own = response.rows
            order = None if own is None else np.argsort(own)
            places = (
                table_rows
                if own is None or order is None
                else order[np.searchsorted(own, table_rows, sorter=order)]
            )
            sigma = response.sigma[places]
        group = self._group(part, SERIES in part.codes)
        lines = table_rows + 1 if model.lines is None else model.lines[table_rows]
        return Series(
            index, group, len(part), lines, part.observed, fitted, standardized, sigma, {}, {}, {}
        )

    def _curve(self, part: Rows, column: int, grid: Array) -> Curve:
        size = len(grid)
        used = {
            *leaves(self._design.graph, [part.node], Op.DATUM),
            *self._design.predictors_of(part.node),
        }
        columns = [
            np.full(size, np.median(values)) if c in used and c != column else grid
            for c, values in enumerate(part.columns)
        ]
        codes = {g: np.full(size, each[0]) for g, each in part.codes.items()}
        new = Rows(part.node, grid, None, columns, codes)
        return Curve(grid, *self._values(self._design, new, part))

    def _values(self, design: Design, new: Rows, fitted: Rows) -> Array:
        """The model and the four ends of its bands, for rows of one group."""
        at = self._at
        values, slopes, variables = design.model_at(new, self._x, at is not None)
        y = np.where(np.isfinite(values), values, np.nan)
        if at is None:
            return np.array([y, *np.full((4, len(y)), np.nan)])
        with np.errstate(all="ignore"):
            errors = at.errors_of(slopes.T, variables)
            scatter = self._scatter(at, y, new, fitted)
            ends = [
                y + sign * at.dispersion.critical_t * spread
                for spread in (errors, np.hypot(errors, scatter))
                for sign in (-1, 1)
            ]
        if at.criterion.loss in LIKELIHOODS:
            ends = list(np.clip(ends, 0, 1 if at.criterion.loss is Loss.BINOMIAL else np.inf))
        return np.array([y, *ends])

    def _scatter(self, at: Inference, y: Array, new: Rows, fitted: Rows) -> Array:
        """Of a new observation, with the weight of the rows near it."""
        loss = at.criterion.loss
        variances = y * (1 - y) if loss is Loss.BINOMIAL else y if loss is Loss.POISSON else 1.0
        scatter = np.sqrt(variances) * at.dispersion.scatter * np.ones(len(y))
        if fitted.weights is None:
            return scatter
        used = self._design.predictors_of(new.node)
        if len(used) != 1:  # no rows are near in one sense
            return scatter / np.median(fitted.weights)
        places, rows = np.unique(fitted.columns[used[0]], return_inverse=True)
        deviations = np.bincount(rows, 1 / fitted.weights) / np.bincount(rows)
        return scatter * np.interp(new.columns[used[0]], places, deviations)


def _most_telling(residuals: Array, most: int) -> Selection:
    """Of each stretch of rows, the first, and those with the least and the greatest residual."""
    n = len(residuals)
    if n <= most:
        return np.arange(n)
    length = math.ceil(3 * n / most)
    stretches = np.pad(residuals, (0, -n % length), mode="edge").reshape(-1, length)
    places = np.zeros((len(stretches), 3), np.intp)
    places[:, 1], places[:, 2] = stretches.argmin(axis=1), stretches.argmax(axis=1)
    is_kept = np.zeros(n, bool)
    is_kept[places + length * np.arange(len(stretches))[:, None]] = True
    return np.flatnonzero(is_kept)


def _grid(values: Array, n_curves: int, least_wanted: int = _FEWEST_ALONE) -> Array:
    fewest, most = _GRID_POINTS
    wanted = min(max(_POINTS_PER_ROW * len(values), least_wanted), most)
    size = max(min(wanted, _ALL_GRID_POINTS // n_curves), fewest)
    low, high = values.min(), values.max()
    grid = np.linspace(low, high, size)
    least = low if low > 0 else np.min(values, where=values > 0, initial=np.inf)
    if high > _WIDE_RATIO * least:
        grid = np.concatenate([grid, np.geomspace(least, high, size // 2)])
    return np.unique(grid)
