"""From the starts that are given, or none, to the best fit and its rivals.

The global search is always for weighted squares. Other losses choose those weights, and then
refine what it finds.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers.fitting.constraints import Constraints
from solvers.fitting.criterion import ROBUST, Criterion, robust_deviation
from solvers.fitting.design import Design
from solvers.fitting.equivalents import Equivalents
from solvers.fitting.groups import search_groups
from solvers.fitting.kinetics.quality import is_poor, leaves_little
from solvers.fitting.misfits import deviations, misfits, total_deviation
from solvers.fitting.multistart import (
    LEAST_GAIN,
    SAME_COST,
    Context,
    Minimum,
    has_pattern,
    is_rearranged,
    work_of,
)
from solvers.fitting.refinement import (
    CONTENDER_CHI2,
    MEDIUM_ROWS,
    MEDIUM_TOLERANCE,
    RIVALS_WORK,
    ROWS_PER_PARAMETER,
    Found,
    medium_of,
    refined,
)
from solvers.fitting.rows import Rows
from solvers.fitting.subsample import importance_sample, thinned
from solvers.regression import Loss
from solvers.result import Array

_SAMPLE_ROWS = 400
_LARGER_SAMPLES = ((1, 1.0), (8, 0.5), (64, 0.5))  # as multiples of the first, with their efforts
_MOST_CANDIDATES = 6
_PENALTY = 1e3  # times the observations' own deviations: the cost of the violation that was found
_FAR_BETTER = 0.8  # times the cost that the user's starts led to
_MEDIAN_WINDOW = 5  # rows
_OUTLYING = 3.0  # standard deviations at which a row's weight is halved


class Search:
    """`given` is an x with NaN for what is sought."""

    def __init__(self, design: Design, criterion: Criterion, given: Array, context: Context):
        self._design, self._criterion = design, criterion
        self._given, self._context = given, context
        self._structure = structure = design.structure()
        self.is_global = bool(np.isnan(given[design.copies_of(structure.nonlinear)]).any())

    def run(self, constraints: Constraints | None) -> Found:
        found = self._unconstrained()
        if constraints is None or not found.minima:
            return found
        feasible = [each for each in found.minima if constraints.hold_at(each.x)]
        best = found.minima[0]
        if feasible and feasible[0].cost <= best.cost * (1 + SAME_COST):
            if feasible[0] is best:
                return found._replace(minima=feasible)
            return self._refined(feasible) if found.pinned else Found(feasible)
        # The constraints bind, so the search is repeated with a penalty for their violation.
        violations = constraints.violations(best.x)
        sizes = np.abs(constraints.function.dense_jacobian()) @ np.abs(best.x)
        units = np.fmax(violations, np.nan_to_num(sizes))
        units[(units == 0) | np.isinf(units)] = 1
        design = constraints.penalized(
            self._design, units / (_PENALTY * total_deviation(self._design))
        )
        given = (
            self._given if self.is_global else np.where(np.isnan(self._given), best.x, self._given)
        )
        minima, _, pinned = Search(design, self._criterion, given, self._context).run(None)
        if pinned:  # the pins stay, and the penalties go
            pinned = design.with_parts([*self._design.parts, *pinned.parts[len(design.parts) :]])
        return Found(minima, None, pinned)

    def trial_points(self) -> Array:
        """Some of the starts that a search would try."""
        squares = self._weighted_for(Loss.SQUARES)
        search = self._context.multistart(squares, self._structure, self._given, self._context)
        points = search.fresh_points(_MOST_CANDIDATES, search.guides(deviations(self._design)))
        points[:, self._design.copies_of(self._structure.linear)] = 1
        return points

    def _unconstrained(self) -> Found:
        design, loss = self._design, self._criterion.loss
        if not (self.is_global or design.integration):
            x = np.clip(np.nan_to_num(self._given), design.lower, design.upper)
            if np.isnan(self._given).any():
                sample = thinned(self._weighted_for(loss), MEDIUM_ROWS, len(design.free))
                sample.projecting(self._structure.linear, self._structure.nonlinear).screen(x[None])
            return self._refined([Minimum(0.0, x, hits=2)])
        self._context.expects_misfit = loss in ROBUST
        minima = self._least_squares(squares := self._weighted_for(loss))
        if design.integration:
            minima = self._unless_starts_mislead(squares, minima)
        self._context.expects_misfit = False
        if loss in ROBUST and minima and self.is_global:
            smoothed = [_off_running_median(rows, self._columns(rows)) for rows in design.responses]
            minima += self._least_squares(_without_outliers(squares, smoothed))
            if minima := self._refined(minima).minima:
                minima += self._least_squares(
                    _without_outliers(squares, misfits(design, minima[0].x))
                )
        return self._simplified(self._refined(minima))

    def _unless_starts_mislead(self, design: Design, minima: list[Minimum]) -> list[Minimum]:
        """Differential equations have so many local minima that a start is only a first guess."""
        unstarted = np.where(design.lower < design.upper, np.nan, self._given)
        nonlinear = design.copies_of(self._structure.nonlinear)
        if self._context.trusts_starts or np.isnan(self._given[nonlinear]).all():
            return minima
        cost_at = design.residuals().cost
        cost = cost_at(minima[0].x) if minima else math.inf
        if minima and (leaves_little(design, cost) or not is_poor(design, minima[0].x, cost)):
            return minima
        search = Search(self._design, self._criterion, unstarted, self._context)
        others = search._least_squares(self._weighted_for(self._criterion.loss))
        if not (others and cost_at(others[0].x) < _FAR_BETTER * cost):
            return minima
        self._given, self.is_global, self._context.has_left_starts = unstarted, True, True
        return others

    def _simplified(self, found: Found) -> Found:
        """A long descent with the true loss may have changed signs, or the order of terms."""
        design, nonlinear = self._design, self._structure.nonlinear
        if design.is_grouped or not found.minima:
            return found
        sample = thinned(self._weighted_for(self._criterion.loss), 2 * _SAMPLE_ROWS)
        best = found.minima[0]
        x = Equivalents(sample, self._structure, self._given, self._context).simplest(best.x)
        if np.allclose(x[nonlinear], best.x[nonlinear], SAME_COST, 0):
            return found
        again = self._refined([replace(best, x=x)])
        if not again.minima or again.minima[0].cost > best.cost * (1 + SAME_COST / design.n_rows):
            return found
        return again._replace(minima=[again.minima[0], *found.minima[1:]])

    def _columns(self, rows: Rows) -> frozenset[int]:
        return self._structure.nodes[rows.node].columns

    def _weighted_for(self, loss: Loss) -> Design:
        """Squares that are near the loss."""
        parts = []
        for rows in self._design.parts:
            if loss is Loss.POISSON and not rows.is_penalty:
                rows = rows.reweighted((rows.observed + 1) ** -0.5)
            parts.append(replace(rows, sigmas={}))
        design = self._design.with_parts(parts)
        if design.integration:
            longest = max(int(np.diff(rows.bounds()).max()) for rows in design.responses)
            return design.integrated_by(design.integration.for_search(longest))
        return design

    def _least_squares(self, design: Design) -> list[Minimum]:
        structure, given, context = self._structure, self._given, self._context
        if not self.is_global:
            return context.multistart(thinned(design, MEDIUM_ROWS), structure, given, context).run()
        if design.is_grouped:
            return search_groups(design, given, context)
        size = max(_SAMPLE_ROWS, ROWS_PER_PARAMETER * len(design.free))
        if design.n_rows <= 2 * size:
            return list(
                self._contenders(
                    design, context.multistart(design, structure, given, context).run()
                )
            )
        medium = thinned(design, MEDIUM_ROWS)
        descent = medium.projecting(structure.linear, structure.nonlinear)
        minima: list[Minimum] = []
        for multiple, effort in _LARGER_SAMPLES:
            unexplained = misfits(design, minima[0].x) if minima else deviations(design)
            sample = importance_sample(design, multiple * size, unexplained, context.rng)
            search = context.multistart(sample, structure, given, context)
            before = minima[0].cost if minima else math.inf
            for each in self._contenders(sample, search.run([m.x for m in minima[:1]], effort)):
                each.cost = descent.minimize(each.x, MEDIUM_TOLERANCE, 100)
                minima += [each] * (each.cost < math.inf)
                if work_of(descent) > RIVALS_WORK:
                    break
            minima.sort(key=lambda each: each.cost)
            if sample.n_rows == design.n_rows or (minima and (
                minima[0].cost > before * (1 - LEAST_GAIN)
                or not has_pattern(medium, structure, misfits(medium, minima[0].x))
            )):  # fmt: skip
                break
        return minima

    def _contenders(self, design: Design, minima: list[Minimum]) -> Iterator[Minimum]:
        """Those that may be the best fit or a rival, each in its simplest form."""
        if not minima:
            return
        equivalents = Equivalents(design, self._structure, self._given, self._context)
        freedom = max(design.n_rows - len(design.free), 1)
        is_exact = design is self._design or self._criterion.loss is Loss.SQUARES
        most = minima[0].cost * (1 + CONTENDER_CHI2 / freedom) * (1 if is_exact else 2)
        order = -1 if design.integration else 1  # absorption is written first, and is the faster
        for each in [each for each in minima if each.cost <= most][:_MOST_CANDIDATES]:
            forms = [equivalents.simplest(x) for x in each.twins or [each.x]]
            forms.sort(
                key=lambda x: (
                    equivalents.distance(x),
                    equivalents.negatives(x),
                    (order * x).astype(np.float32).tolist(),
                )
            )
            for k, x in enumerate(forms):
                is_as_plain = equivalents.negatives(x) <= equivalents.negatives(forms[0])
                if is_as_plain and not any(is_rearranged(x, other) for other in forms[:k]):
                    yield replace(each, x=x, twins=[])

    def _refined(self, minima: list[Minimum]) -> Found:
        if minima:
            self._design.limit_steps_near(minima[0].x)
        if minima and self._criterion.loss in ROBUST and math.isnan(self._criterion.scale):
            self._estimate_scale(medium_of(self._design), minima)
        return refined(self._design, self._structure, self._criterion, minima)

    def _estimate_scale(self, design: Design, minima: list[Minimum]) -> None:
        """From the candidate that leaves the least median residual."""
        if not self.is_global:  # a start that the user gave may be far from any fit
            design.marquardt(design.free).minimize(minima[0].x, MEDIUM_TOLERANCE, 100)
        spreads = [robust_deviation(np.concatenate(misfits(design, m.x)), 0) for m in minima]
        self._criterion.estimate_scale(design, minima[int(np.argsort(spreads)[0])].x)


def _off_running_median(rows: Rows, columns: frozenset[int]) -> Array:
    """The weighted distance of each observation from its neighbours along the predictors."""
    order = np.lexsort(
        np.array([np.arange(len(rows)), *(rows.columns[c] for c in columns), *rows.codes.values()])
    )
    padded = np.pad(rows.observed[order], _MEDIAN_WINDOW // 2, mode="reflect")
    medians = np.median(np.lib.stride_tricks.sliding_window_view(padded, _MEDIAN_WINDOW), axis=1)
    distances = np.empty(len(rows))
    distances[order] = rows.observed[order] - medians
    return distances if rows.weights is None else distances * rows.weights


def _without_outliers(design: Design, residuals: list[Array]) -> Design:
    parts = []
    for rows, each in zip(design.responses, residuals, strict=True):
        scale = _OUTLYING * robust_deviation(each, int(np.count_nonzero(each == 0)))
        parts.append(rows.reweighted(1 / (1 + (each / scale) ** 2)) if scale > 0 else rows)
    return design.with_parts(parts + [rows for rows in design.parts if rows.is_penalty])
