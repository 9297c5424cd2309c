"""From a problem and options to a result."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from solvers import clock
from solvers.choice import solve_locally
from solvers.listener import Listener, Stopped
from solvers.minimization import as_minimization
from solvers.options import TABLE, Options, termination
from solvers.options.declaration import Depth
from solvers.options.problem import EXTENT
from solvers.problem import Objective, Problem
from solvers.result import EMPTY, Array, Counts, Extremum, Fit, Note, Progress, Result, Status
from solvers.run import Journal, Outcome, Run, gate_to
from solvers.threads import one_thread
from solvers_cy.core.function import Tally
from solvers_cy.core.gate import LimitReached

_LIMITS = {"MIT": ("ITER LIMIT", "iterations"), "MFV": ("EVAL LIMIT", "evaluations")}

State = tuple[float, Array, Array, float]  # objective, terms, constraints, violation


def solve(problem: Problem, options: Options, listener: Listener | None = None) -> Result:
    """Raises OptionError for options that do not fit, and whatever the user's functions raise."""
    n, m = problem.function.n, problem.function.m
    with one_thread(n * max(n, m)):
        return _Solve(problem, options, listener).result()


def counts_of(tally: Tally) -> Counts:
    return Counts(
        tally.iterations, tally.values, tally.gradients, tally.hessians, tally.decompositions
    )


def unread_options(options: Options, method_name: str) -> list[Note]:
    """Warnings for options of methods that the run did not look at."""
    return [
        Note("warning", f"${name} has no effect on method {method_name}", name)
        for name in options.unread()
        if TABLE[name].depth >= Depth.METHOD
    ]


class _Solve:
    def __init__(self, problem: Problem, options: Options, listener: Listener | None) -> None:
        self.began = clock.now()
        self.posed = problem
        self.sign = -1.0 if problem.maximize else 1.0
        inner = as_minimization(problem)
        self.model = model = gate_to(inner, Tally())
        self.run = Run(inner, model, options, Journal(listener))
        self.is_global = options[EXTENT] == "G"
        # A global search is many local runs; differences cost an evaluation for each variable.
        iterations = (3000 + 20 * min(inner.n, 5000)) * (100 if self.is_global else 1)
        values_each = 10 if inner.function.exact_gradients else 10 + 2 * inner.n
        model.max_iterations = options.get(termination.MAX_ITERATIONS, iterations)
        model.max_values = options.get(
            termination.MAX_VALUES, max(iterations, model.max_iterations) * values_each
        )
        if listener:
            model.topics = listener.topics
            model.on_detail = listener.detail
            model.tally.on_pulse = listener.pulse
            if listener.hears_iterations:
                model.on_iteration = lambda: listener.iteration(self._progress(), self._snapshot)

    def result(self) -> Result:
        model = self.model
        try:
            outcome = self._outcome()
        finally:
            model.on_iteration = model.tally.on_pulse = None
        model.max_values = model.tally.values + 1
        if outcome.status is Status.STOPPED:  # the model may be what would not end
            state = self._known_state(outcome.x)
        else:
            state = model.state_at(outcome.x)
        result = self._result(outcome, state)
        if outcome.status not in (Status.STOPPED, Status.LIMIT):
            result.notes += unread_options(self.run.options, result.method.name)
        return result

    def _outcome(self) -> Outcome:
        run = self.run
        try:
            if self.is_global:
                from solvers import search

                return search.solve(run, run.problem.start)
            return solve_locally(run, run.problem.start)
        except (Stopped, LimitReached) as interruption:
            return cut_short(run, interruption)

    def _known_state(self, x: Array) -> State:
        model = self.model
        reported, state = model.reported_point(), model.reported_state()
        if reported and np.array_equal(reported[0], x):
            f, violation = reported[1], model.reported_violation
            if state:
                return state
        else:
            f = violation = math.nan
        return f, np.full(model.n_terms, np.nan), np.full(model.n_constraints, np.nan), violation

    def _unscaled(self, x: Array) -> Array:
        scale = self.posed.scale
        return x if scale is None else np.clip(x * scale, self.posed.lower, self.posed.upper)

    def _signed(self, rates: Array | None) -> Array | None:
        return -rates if self.posed.maximize and rates is not None else rates

    def _per_variable(self, rates: Array | None) -> Array | None:
        scale = self.posed.scale
        return self._signed(rates if rates is None or scale is None else rates / scale)

    def _progress(self) -> Progress:
        model = self.model
        x, f = model.reported_point() or (self.run.problem.start, math.nan)
        return Progress(
            counts_of(model.tally),
            self.sign * f,
            model.reported_optimality,
            model.reported_violation,
            self._unscaled(x),
        )

    def _snapshot(self) -> Result:
        outcome = cut_short(self.run, Stopped())
        outcome.termination, outcome.message = "PAUSED", ""
        return self._result(outcome, self._known_state(outcome.x))

    def _result(self, outcome: Outcome, state: State) -> Result:
        posed, run = self.posed, self.run
        f, terms, constraints, violation = state
        return Result(
            outcome.status,
            outcome.termination,
            run.journal.method,
            counts_of(self.model.tally),
            outcome.message,
            f=self.sign * f if math.isfinite(f) else math.nan,
            optimality=outcome.optimality,
            violation=violation,
            maximize=posed.maximize,
            x=self._unscaled(outcome.x),
            start=posed.start,
            lower=posed.lower,
            upper=posed.upper,
            region=posed.region,
            gradient=self._per_variable(outcome.gradient),
            bound_multipliers=self._per_variable(outcome.bound_multipliers),
            terms=self._raw_terms(terms),
            observations=posed.observations,
            weights=posed.weights,
            constraints=constraints,
            constraint_lower=posed.constraint_lower,
            constraint_upper=posed.constraint_upper,
            multipliers=self._signed(outcome.multipliers),
            fit=self._unscaled_fit(outcome.fit),
            extrema=[Extremum(self.sign * f, self._unscaled(x)) for f, x in outcome.extrema],
            notes=list(dict.fromkeys(run.journal.notes)),
            options=dict(run.options.effective),
            given=run.options.given_names(),
            seconds=clock.now() - self.began,
        )

    def _raw_terms(self, terms: Array) -> Array:
        """The functions behind the terms; NaN where a zero weight has hidden one."""
        posed = self.posed
        if len(terms) == 1 and posed.objective is Objective.SUM and posed.observations is None:
            return EMPTY
        if posed.maximize:
            terms = -terms
        if posed.weights is not None:
            terms = terms / np.where(posed.weights == 0, np.nan, posed.weights)
        return terms if posed.observations is None else terms + posed.observations

    def _unscaled_fit(self, fit: Fit | None) -> Fit | None:
        if fit is None or self.posed.scale is None:
            return fit
        return replace(fit, standard_errors=fit.standard_errors * self.posed.scale)


def cut_short(run: Run, interruption: Stopped | LimitReached) -> Outcome:
    """The outcome of a run that was stopped, or met a limit: its last reported point."""
    model = run.model
    reported = model.reported_point()
    x, optimality = (
        (reported[0], model.reported_optimality) if reported else (run.problem.start, math.nan)
    )
    if isinstance(interruption, Stopped):
        message = "the run was stopped before it reached an optimum; it can go on from this point"
        return Outcome(Status.STOPPED, "STOPPED", x, optimality, message)
    option = interruption.args[0]
    word, what = _LIMITS[option]
    limit = model.max_iterations if option == "MIT" else model.max_values
    message = f"no optimum within {limit} {what}: raise ${option}, or go on from this point"
    return Outcome(Status.LIMIT, word, x, optimality, message)
