"""A fit with integer parameters. Each choice of them gets a whole fit of the others."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from solvers import clock, domains
from solvers.fitting.criterion import LIKELIHOODS
from solvers.fitting.fitter import Fitter
from solvers.fitting.model import FitError, FitModel, Loss
from solvers.fitting.progress import SearchProgress
from solvers.listener import Listener, Stopped
from solvers.options import Options, Value, special, termination
from solvers.options.problem import FUNCTION_COST
from solvers.problem import Domain, Problem
from solvers.reasons import Reason
from solvers.result import Array, Note, Result, Status
from solvers.solve import solve
from solvers.time_limit import Deadline
from solvers_cy.algebraic.walks import substitute
from solvers_cy.core.python_function import PythonFunction

_FIRST_NODES = 2000  # of the branch and bound that only finds where to begin
_MOST_SEARCHES = 3  # among differential equations
_COSTLY = 3  # as $KCF
_CRITICAL_CHI2 = 3.84  # at 95%, for one degree of freedom
_OF_THE_SEARCH = (termination.MAX_NODES, termination.RELATIVE_GAP, special.RELAXATION)


class _Pulse(Listener):
    """An inner solve ends quietly when it is stopped, so the stop is kept to be raised again."""

    hears_iterations = False

    def __init__(self, pulse: Callable[[], None]) -> None:
        self._pulse = pulse
        self._stop: Stopped | None = None

    def pulse(self) -> None:
        if self._stop:
            raise self._stop
        try:
            self._pulse()
        except Stopped as stop:
            self._stop = stop
            raise

    def checked(self, result: Result) -> Result:
        if result.status is Status.STOPPED and not self._stop:
            raise Stopped  # by a signal
        self.pulse()
        return result


class IntegerFitter(Fitter):
    """After `pose` it is the fit with the best integers fixed. None of them may be grouped."""

    def __init__(self, model: FitModel) -> None:
        super().__init__(model)
        self._stated = model
        self._places = self._design.copies_of(model.integers)
        self.domains[self._places] = Domain.INTEGER
        self._costs: dict[tuple[float, ...], float] = {}
        self._points: dict[tuple[float, ...], Array] = {}
        self._ending: Reason | None = None

    def solve_directly(self) -> None:
        return None

    def pose(self, options: Options, listener: Listener | None = None) -> Problem:
        self._take(self._stated)
        began, design, places = clock.now(), self._design, self._places
        choices = Problem(
            PythonFunction(len(places), 1, self._cost),
            np.nan_to_num(self._given[places]),
            self.lower[places],
            self.upper[places],
            domains=self.domains[places],
        )
        whole = domains.tightened(choices)
        known = np.clip(np.nan_to_num(self._given), design.lower, design.upper)
        known[places] = choices.start = domains.rounded(whole, choices.start)
        deadline = Deadline(options.if_given(termination.TIME_LIMIT, math.inf))
        self._progress = SearchProgress(design, self.names, known, listener, deadline)
        self._pulse, self._costs, self._points = _Pulse(self._progress.pulse), {}, {}
        self._options = options.without(termination.TIME_LIMIT, *_OF_THE_SEARCH)
        self._options.effective = {}
        self._loss_scale = self._stated.loss_scale
        limits: dict[str, Value] = {special.RELAXATION.name: "NO", FUNCTION_COST.name: _COSTLY}
        if options.given(termination.MAX_NODES):
            limits[termination.MAX_NODES.name] = options.get(termination.MAX_NODES, 1)
        try:
            if options[special.RELAXATION] == "YES":
                with suppress(FitError):  # the model may be undefined between the integers
                    choices.start = self._first_choice(choices.start)
            best = self._pulse.checked(solve(choices, Options(limits), self._pulse))
        except Stopped as stop:
            return self._stopped(stop, self._progress.x)
        self._ending, searched = best.reason, clock.now() - began
        self._take(_with_values(self._stated, best.x, self._stated.loss_scale))
        problem = super().pose(options, listener)
        self._seconds += searched
        return problem

    def _first_choice(self, start: Array) -> Array:
        """By branch and bound from the best fit with real values."""
        problem = Fitter(self._stated).pose(self._options, self._pulse)
        problem.domains = self.domains
        options = Options({termination.MAX_NODES.name: _FIRST_NODES})
        result = self._pulse.checked(solve(problem, options, self._pulse))
        return start if math.isnan(result.f) else result.x[self._places]

    def _cost(self, values: Array) -> float:
        """Of the best fit with those integers; NaN if there is none."""
        if (key := tuple(values.tolist())) in self._costs:
            return self._costs[key]
        try:
            fitter = self._fitter_for(values)
            problem = fitter.pose(self._options, self._pulse)
        except FitError:
            return math.nan
        result = self._pulse.checked(solve(problem, self._options, self._pulse))
        if not result.violation <= self._options[termination.VIOLATION_TOLERANCE]:
            return math.nan
        if math.isfinite(result.f):
            if self._loss_scale is None and fitter.loss_scale > 0:
                self._loss_scale = fitter.loss_scale  # costs compare only at one scale
            self._progress.report(self._design, 2 * result.f, result.x)
            self._points[key] = result.x
        self._costs[key] = result.f
        return result.f

    def _fitter_for(self, values: Array) -> Fitter:
        """A search among differential equations is costly, and slowest for a choice that fits
        badly. So after a few searches, each choice starts from the best fit so far."""
        fitter = Fitter(_with_values(self._stated, values, self._loss_scale))
        if self._design.integration and len(self._points) >= _MOST_SEARCHES:
            fitter.keep_near(self._points[min(self._points, key=self._costs.__getitem__)])
        return fitter

    def complete(self, result: Result) -> None:
        super().complete(result)
        result.domains = self.domains
        if result.status is not Status.CONVERGED:
            return
        chosen = tuple(result.x[self._places].tolist())
        verdict = "is the best integer choice found, and a better one may exist"
        if self._ending is Reason.GAP_SMALL:
            verdict = "gave the best fit of all integer choices within the bounds"
        message = f"{self._spelled(chosen)} {verdict}; the errors and intervals treat it as exact"
        result.notes.append(Note("warning" if self._ending is Reason.NODES else "note", message))
        if rival := self._rival(chosen, result):
            message = f"{self._spelled(rival)} fits almost as well, so the data do not rule it out"
            result.notes.append(Note("warning", message))

    def _spelled(self, values: tuple[float, ...]) -> str:
        pairs = zip(self._places, values, strict=True)
        return ", ".join(f"{self.names.x[place]} = {value:.0f}" for place, value in pairs)

    def _rival(self, chosen: tuple[float, ...], result: Result) -> tuple[float, ...] | None:
        """The next best choice, if a likelihood-ratio test does not reject it."""
        model, costs = self._stated, self._costs
        others = [each for each, cost in costs.items() if each != chosen and math.isfinite(cost)]
        if not others or not (model.loss is Loss.SQUARES or model.loss in LIKELIHOODS):
            return None
        assert result.fit
        is_known = model.loss in LIKELIHOODS or model.responses[0].sigma is not None
        variance = 1.0 if is_known else result.fit.residual_deviation**2
        rival = min(others, key=costs.__getitem__)
        return rival if 2 * (costs[rival] - result.f) <= _CRITICAL_CHI2 * variance else None


def _with_values(model: FitModel, values: Array, loss_scale: float | None) -> FitModel:
    """The integers become constants, so that no derivative is taken with respect to them."""
    graph, parameters = model.graph, list(model.parameters)
    for index, value in zip(model.integers, values.tolist(), strict=True):
        parameters[index] = parameters[index]._replace(lower=value, upper=value)
    old, new = graph.variables(model.integers), graph.constants(values)

    def fixed(node: int) -> int:
        return int(substitute(graph, [node], old, new)[0])

    return replace(
        model,
        parameters=parameters,
        responses=[each._replace(model=fixed(each.model)) for each in model.responses],
        derived=[each._replace(node=fixed(each.node)) for each in model.derived],
        loss_scale=loss_scale,
    )
