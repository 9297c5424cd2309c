"""A fit from its model to its statistics. The engine's own solver gives the verdict in between:

fitter = Fitter(model)
problem = fitter.pose(options, listener)
result = Solver(problem, options, listener).solve(problem.start)
fitter.complete(result)
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from solvers import clock
from solvers.fitting import checks, direct, measures
from solvers.fitting.constraints import Constraints, Quantities
from solvers.fitting.criterion import ROBUST, WARM, Criterion
from solvers.fitting.findings import findings_of, rivals_of
from solvers.fitting.frequencies import Spacing, spacing_of
from solvers.fitting.inference import PEARSON, Inference
from solvers.fitting.kinetics import accuracy
from solvers.fitting.layout import design_of
from solvers.fitting.misfits import misfits
from solvers.fitting.model import FitModel, Parameter
from solvers.fitting.moduli import with_bounds_for_moduli
from solvers.fitting.multistart import Context, Minimum, Multistart
from solvers.fitting.posing import Linearizations, condensed_terms, problem_of, row_terms
from solvers.fitting.profiles import intervals_of
from solvers.fitting.progress import SearchProgress
from solvers.fitting.refinement import Found
from solvers.fitting.rows import Indices
from solvers.fitting.search import Search
from solvers.fitting.series import Curves
from solvers.fitting.structure import NOT_SMOOTH
from solvers.listener import Listener, Stopped
from solvers.names import Names
from solvers.options import Options, special, termination
from solvers.problem import Objective, Problem
from solvers.reasons import Reason
from solvers.regression import Concern, Curve, Estimate, Finding, Loss, Regression
from solvers.result import EMPTY, Array, Fit, Note, Result, Status
from solvers.threads import one_thread
from solvers.time_limit import Deadline
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import operators_in
from solvers_cy.core.python_function import PythonFunction
from solvers_cy.fitting.residuals import Measure

_MOST_STORED_ROWS = 5000  # for more, the methods see the rows condensed to a triangle
_MOST_DIRECT_UNKNOWNS = 20  # with more, the solve outlasts the composing of a method
_MOST_CORRELATED = 300  # unknowns whose correlations a result carries
_LEFT_STARTS = "the starts that you gave led to a poor fit, and a search without them to this one"


class Fitter:
    """Raises FitError."""

    def __init__(self, model: FitModel) -> None:
        self._take(model)
        self.lower, self.upper = self._design.lower, self._design.upper
        self._near: Array | None = None
        self.domains = np.zeros(self._design.n, np.int8)

    def _take(self, model: FitModel, options: Options | None = None) -> None:
        if Op.ABS in (ops := _operators_of(model)):
            model = with_bounds_for_moduli(model)
            ops = _operators_of(model)
        self._is_smooth = NOT_SMOOTH.isdisjoint(ops)
        self._model, self._design = model, (design := design_of(model, options))
        checks.check(model, design)
        self._constraints = Constraints(model, design) if model.constraints else None
        scale = model.loss_scale
        self._criterion = Criterion(model.loss, math.nan if scale is None else scale)
        self.names = Names(
            _names_of(model), (), self._constraints.names if self._constraints else ()
        )
        starts = [_start_of(each) for each in model.parameters]
        self._given, self._lacks_starts = design.expanded(starts), any(map(math.isnan, starts))
        self.starts = self._given  # after `pose`, with those that were found
        self._squares = Linearizations(
            design.residuals(design.free, PEARSON.get(model.loss, Measure.SQUARES)), design
        )
        self._minima: list[Minimum] = []
        self._n_starts, self._seconds, self._noise = 0, 0.0, 0.0
        self._notes: list[Note] = []
        self._inference: Inference | None = None

    @property
    def loss_scale(self) -> float:
        """Of a robust loss. One that is estimated is known after `pose`; else it is NaN."""
        return self._criterion.scale if self._model.loss in ROBUST else math.nan

    def keep_near(self, x: Array) -> None:
        """Start there, and seek no other minimum however poor the fit."""
        self._near = np.clip(x, self.lower, self.upper)

    def pose(self, options: Options, listener: Listener | None = None) -> Problem:
        """A search that is stopped leaves a problem whose solve stops at once, at the best fit."""
        if self._design.integration:
            self._take(self._model, options)
        design, loss = self._design, self._model.loss
        has_rows = loss is Loss.LARGEST or (
            loss is Loss.SQUARES
            and (design.n_rows <= _MOST_STORED_ROWS or design.is_grouped)
            and not (self._model.predictor_sigmas or design.integration)
        )
        found, start = Found([]), self._given
        if design.integration or not (has_rows and self._suits_engine()):
            began, known = clock.now(), np.clip(np.nan_to_num(start), design.lower, design.upper)
            deadline = Deadline(options.if_given(termination.TIME_LIMIT, math.inf))
            progress = SearchProgress(design, self.names, known, listener, deadline)
            try:
                found = self._search(options, progress)
            except Stopped as stop:
                return self._stopped(stop, progress.x)
            finally:
                design.tally.on_pulse, self._seconds = None, clock.now() - began
            start = found.minima[0].x if found.minima else known
            self.starts = np.where(np.isnan(self._given), start, self._given)
        if has_rows:
            terms = row_terms(found.pinned or design)
        else:
            costs = self._squares
            if loss is not Loss.SQUARES or found.pinned:
                costs = Linearizations(
                    self._criterion.marquardt(found.pinned or design).residuals, design
                )
            if found.marquardt:
                costs.remember(start, found.minima[0].cost, found.marquardt.factor)
            terms = condensed_terms(costs, found.pinned or design)
        objective = Objective.MAXIMUM_MODULUS if loss is Loss.LARGEST else Objective.SQUARES
        problem = problem_of(terms, objective, design, self._constraints, start, self.names)
        problem.noise = self._noise
        return problem

    def solve_directly(self) -> Result | None:
        """For a caller with no options and no listener, in place of `pose` and a solver.

        The result has its errors, and `complete` can wait. None if the fit needs the solver.
        """
        design, model = self._design, self._model
        is_plain = model.loss is Loss.SQUARES and not model.predictor_sigmas
        is_plain &= not model.constraints or design.integration is not None
        is_small = design.n_rows <= _MOST_STORED_ROWS and design.n <= _MOST_DIRECT_UNKNOWNS
        if not (is_plain and is_small and len(design.free) == design.n and self._suits_engine()):
            return None
        is_sigma_known = model.responses[0].sigma is not None
        return direct.solved(
            design, self._squares, self._constraints, self._given, self.names, is_sigma_known
        )

    def _suits_engine(self) -> bool:
        """Whether its methods can go from the given starts, where the user may watch each step."""
        return self._is_smooth and not (self._design.is_grouped or self._lacks_starts)

    def _search(self, options: Options, progress: SearchProgress) -> Found:
        design = self._design

        @cache
        def spacing(column: int) -> Spacing:
            values = np.concatenate([rows.columns[column] for rows in design.parts])
            return spacing_of(values[np.isfinite(values)])

        rng = np.random.default_rng(options[special.SEED])
        context = Context(rng, spacing, progress.report, Multistart)
        if design.integration:
            from solvers.fitting.kinetics.multistart import multistart_for

            context.multistart = multistart_for
        context.trusts_starts = self._near is not None
        given = self._given if self._near is None else self._near
        search = Search(design, self._criterion, given, context)
        design.tally.on_pulse = progress.pulse
        with one_thread(design.n_rows * design.n), np.errstate(all="ignore"):
            found = search.run(self._constraints)
            if (search.is_global or design.integration) and not found.minima:
                raise checks.undefined(design, search.trial_points())
            if design.integration:
                found = self._settled(found)
        if context.has_left_starts:
            self._notes.append(Note("note", _LEFT_STARTS))
        self._minima, self._n_starts = found.minima, context.n_starts
        return found

    def _settled(self, found: Found) -> Found:
        """At a tolerance of integration whose error is negligible beside the residuals."""
        design, criterion, x = found.pinned or self._design, self._criterion, found.minima[0].x
        descent = criterion.marquardt(design)

        def minimize() -> None:
            if not self._constraints or self._constraints.are_slack_at(x):
                criterion.minimize(criterion.marquardt(design), x, damping=WARM)

        self._noise = accuracy.settle(design, descent.residuals, x, minimize)
        if criterion.loss is Loss.LARGEST and design.integration:
            self._noise = design.integration.accuracy.error
        return found._replace(marquardt=None)

    def _stopped(self, stop: Stopped, x: Array) -> Problem:
        def values(_: Array) -> Array:
            raise stop

        self.starts, design = x, self._design
        function = PythonFunction(design.n, design.n + 1, values, values)
        return Problem(function, x, design.lower, design.upper, Objective.SQUARES, names=self.names)

    @np.errstate(all="ignore")
    def complete(self, result: Result) -> None:
        """Gives the result its statistics. Those of a fit that has not converged are NaN."""
        result.terms = EMPTY
        result.seconds += self._seconds
        result.notes += self._notes
        if result.status is not Status.CONVERGED:
            if result.reason is Reason.UNDEFINED_START and not all(
                np.isfinite(each).all() for each in misfits(self._design, result.x)
            ):
                raise checks.undefined(self._design, result.x[None])
            self._describe(result)
            return
        at = self._inference_at(result)
        result.regression = made = measures.measured(self._model, at)
        errors = at.errors.copy()
        if at.thresholds:
            ends = intervals_of(at, at.thresholds)[0][at.thresholds]
            widths = np.ptp(ends, axis=1) / (2 * at.dispersion.critical_t)
            errors[at.thresholds] = np.where(np.isfinite(widths), widths, np.nan)
        if at.on_bounds:
            errors[at.on_bounds] = np.nan
        result.fit = Fit(
            errors,
            at.correlations if len(errors) <= _MOST_CORRELATED else np.zeros((0, 0)),
            math.sqrt(made.rss / at.dof) if at.dof else math.nan,
            at.dof,
            tuple(i for i in at.covariance.undetermined if i not in at.thresholds),
        )
        made.derived, made.n_starts = self._derived(result.x, at), self._n_starts
        if self._design.integration:
            result.notes += accuracy.notes_on(self._design, made.rss)
        made.rivals = rivals_of(at, self._minima)
        made.findings = list(findings_of(at, made, self._model.column_names))
        if self._minima and self._minima[0].hits == 1:
            made.findings.append(Finding(Concern.SEARCH_UNSURE, value=self._n_starts))

    @np.errstate(all="ignore")
    def add_details(self, result: Result, pulse: Callable[[], None] | None = None) -> None:
        """Intervals, profiles and all that pictures need, for a result that is complete.

        If `pulse` raises Stopped, the intervals are left out and the fit stays.
        """
        assert result.regression
        made, at = result.regression, None
        with one_thread(self._design.n_rows * self._design.n):
            if result.status is Status.CONVERGED:
                at = self._inference_at(result)
                self._design.tally.on_pulse = pulse
                with suppress(Stopped):
                    made.intervals, made.profiles = intervals_of(at)
                self._design.tally.on_pulse = None
            Curves(self._model, self._design, result.x, at).add_to(made)

    @np.errstate(all="ignore")
    def sketch(self, result: Result) -> None:
        """For a paused solve: the data and the curves, with no statistics."""
        design, tally = self._design, self._design.tally
        pulse, tally.on_pulse = tally.on_pulse, None  # a paused search must not pause again
        try:
            if design.integration:  # the pause may have come in the middle of an integration
                self._design = design_of(self._model, design.integration.equations.options)
            result.terms = EMPTY
            Curves(self._model, self._design, result.x, None).add_to(self._describe(result))
        finally:
            self._design, tally.on_pulse = design, pulse

    @np.errstate(all="ignore")
    def predict(
        self,
        result: Result,
        response: int,
        columns: Sequence[Array],
        codes: Sequence[Indices],
        n_rows: int,
        with_bands: bool,
    ) -> Curve:
        """At any rows, with a code in each for every grouping. The curve's `x` is NaN."""
        is_known = with_bands and result.status is Status.CONVERGED
        at = self._inference_at(result) if is_known else None
        curves = Curves(self._model, self._design, result.x, at)
        return curves.predict(response, columns, codes, n_rows)

    def _inference_at(self, result: Result) -> Inference:
        if self._inference is None or self._inference.x is not result.x:
            is_sigma_known = self._model.responses[0].sigma is not None
            self._inference = Inference(
                self._design,
                self._criterion,
                is_sigma_known,
                self._constraints,
                self._squares,
                result,
            )
        return self._inference

    def _describe(self, result: Result) -> Regression:
        n, design = len(result.x), self._design
        dof = max(design.n_rows - len(design.copies_of(design.free)), 0)
        result.regression = made = measures.described(
            self._model, design, measures.residual_squares(misfits(design, result.x)), dof
        )
        result.fit = Fit(np.full(n, np.nan), np.zeros((0, 0)), math.nan, dof)
        made.derived, made.n_starts = self._derived(result.x, None), self._n_starts
        return made

    def _derived(self, x: Array, at: Inference | None) -> list[Estimate]:
        if not self._model.derived:
            return []
        quantities = Quantities(self._model, self._design, self._model.derived)
        values = quantities.function.values_at(x)
        errors = half_widths = np.full(len(values), np.nan)
        if at:
            with np.errstate(all="ignore"):
                errors = at.errors_of(quantities.function.dense_jacobian())
            half_widths = at.dispersion.critical_t * errors
        columns = np.array([values, errors, values - half_widths, values + half_widths]).T.tolist()
        return [Estimate(name, *each) for name, each in zip(quantities.names, columns, strict=True)]


def _operators_of(model: FitModel) -> set[int]:
    return operators_in(model.graph, [each.model for each in model.responses])


def _start_of(parameter: Parameter) -> float:
    _, start, lower, upper, _ = parameter
    if lower == upper:
        return lower
    return math.nan if start is None else min(max(start, lower), upper)


def _names_of(model: FitModel) -> list[str]:
    names = []
    for each in model.parameters:
        if each.grouping is None:
            names.append(each.name)
        else:
            names += [f"{each.name}[{level}]" for level in model.groupings[each.grouping].levels]
    return names
