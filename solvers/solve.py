"""From a problem and options to a result."""

from __future__ import annotations

import math

import numpy as np

from solvers import clock, discrete
from solvers.choice import solve_locally
from solvers.domains import relaxation
from solvers.listener import Listener, Stopped
from solvers.local import Start
from solvers.minimization import (
    as_minimization,
    as_minimized_rates,
    is_plain,
    negated,
    restore,
    unscaled,
)
from solvers.options import TABLE, Options, method, termination
from solvers.options.declaration import Depth
from solvers.options.problem import EXTENT
from solvers.problem import Objective, Problem
from solvers.reasons import ENDINGS, Reason
from solvers.result import EMPTY, Array, Counts, Note, Progress, Result, Status
from solvers.run import NO_METHOD, Journal, Outcome, Run, cut_short, gate_to
from solvers.threads import one_thread
from solvers.time_limit import NO_DEADLINE, Deadline, TimeLimitReached
from solvers_cy.common.gate import LimitReached
from solvers_cy.core.function import Tally
from solvers_cy.derivatives.differencing import LimitedTally

_OWN_PARTS = (method.OWN_DIRECTION, method.OWN_METRIC, method.OWN_STEP_RULE)
_LARGEST_KEPT = 100_000  # entries of a matrix; a larger method is not worth its memory
_STOPPED, _LIMIT = Status.STOPPED, Status.LIMIT  # a member of an enum is slow to look up

State = tuple[float, Array, Array, float]  # objective, terms, constraints, violation


def solve(problem: Problem, options: Options, listener: Listener | None = None) -> Result:
    """Raises OptionError for options that do not fit, and whatever the user's functions raise."""
    return Solver(problem, options, listener).solve(problem.start)


def counts_of(tally: Tally) -> Counts:
    return Counts(
        tally.iterations, tally.values, tally.gradients, tally.hessians, tally.decompositions,
        tally.restarts, tally.deletions, tally.additions,
    )  # fmt: skip


def unread_options(options: Options, method_name: str) -> list[Note]:
    """Warnings for options of methods that the run did not look at."""
    return [
        Note("warning", f"${name} has no effect on method {method_name}", name)
        for name in options.unread()
        if TABLE[name].depth >= Depth.METHOD
    ]


def _mark_unknown_slopes(result: Result, gradient: Array) -> None:
    """Finite differences stay within the bounds, so they say nothing of a fixed variable."""
    unknown = (result.lower == result.upper) & (gradient == 0)
    if unknown.any():
        result.gradient = np.where(unknown, np.nan, gradient)
        if result.bound_multipliers is not None:
            result.bound_multipliers = np.where(unknown, np.nan, result.bound_multipliers)


class Solver:
    """A problem with its options. If it `repeats`, its method is composed once for all starts."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        listener: Listener | None = None,
        repeats: bool = False,
    ) -> None:
        self._began = clock.now()
        self._posed, self._start = problem, problem.start
        self._is_plain = is_plain(problem)
        inner = as_minimization(problem)
        self._discrete: Problem | None = None
        if problem.domains is not None and problem.is_discrete:
            discrete.require_method(problem, options)
            self._discrete, inner = inner, relaxation(inner)
        self._value_limit = options.given(termination.MAX_VALUES)
        self._model = model = gate_to(inner, self._new_tally())
        self._run = Run(inner, model, options, Journal(listener))
        self._is_global = options[EXTENT] == "G"
        # A global search is many local runs; differences cost an evaluation for each variable.
        iterations = (3000 + 20 * min(model.n, 5000)) * (100 if self._is_global else 1)
        values_each = 10 if inner.function.exact_gradients else 10 + 2 * model.n
        model.max_iterations = self._max_iterations = options.get(
            termination.MAX_ITERATIONS, iterations
        )
        model.max_values = self._max_values = options.get(
            termination.MAX_VALUES, max(iterations, model.max_iterations) * values_each
        )
        self._seconds = options.if_given(termination.TIME_LIMIT, math.inf)
        self._shows_terms = (
            model.n_terms != 1
            or problem.objective is not Objective.SUM
            or problem.observations is not None
        )
        self._given = options.given_names()
        self._shapes_method = any(TABLE[name].depth >= Depth.METHOD for name in self._given)
        self._read_at_first = dict(options.effective)
        self._is_used = False
        n_entries = model.n * max(model.n, inner.function.m)
        self._threads = one_thread(n_entries)
        # A part of the user's own is promised a new object for each run.
        if repeats and n_entries <= _LARGEST_KEPT and not any(map(options.given, _OWN_PARTS)):
            self._run.keep_plans()

    def _new_tally(self) -> Tally:
        return Tally() if self._value_limit is None else LimitedTally(self._value_limit)

    def new_deadline(self) -> Deadline:
        return NO_DEADLINE if self._seconds == math.inf else Deadline(self._seconds)

    def solve(
        self,
        start: Array,
        multipliers: Array | None = None,
        bound_multipliers: Array | None = None,
        deadline: Deadline | None = None,
    ) -> Result:
        """The multipliers of an earlier result, as it gives them, make a warm start.

        Solves that make one for the user share a `deadline`. Otherwise the time counts from now.
        """
        model, run = self._model, self._run
        run.deadline = deadline or self.new_deadline()
        if self._is_used:
            self._renew()
        self._is_used, self._start = True, start
        scale = self._posed.scale
        run.problem.start = model.within_bounds(start if scale is None else start / scale)
        if not self._is_plain:
            multipliers, bound_multipliers = as_minimized_rates(
                self._posed, multipliers, bound_multipliers
            )
        with self._threads:
            return self._result(Start(run.problem.start, multipliers, bound_multipliers))

    def _renew(self) -> None:
        model, run = self._model, self._run
        self._began = clock.now()
        model.renew(self._new_tally(), run.problem.lower, run.problem.upper)
        model.max_iterations, model.max_values = self._max_iterations, self._max_values
        run.journal.method, run.journal.notes, run.journal.fallbacks = NO_METHOD, [], []
        run.journal.search = None
        effective = run.options.effective
        effective.clear()
        effective |= self._read_at_first

    def _result(self, start: Start) -> Result:
        model, run = self._model, self._run
        if listener := run.journal.listener:
            self._connect(listener)
        model.tally.on_pulse = run.deadline.pulse_for(listener)
        try:
            if self._discrete:
                outcome = discrete.solve(run, self._discrete, start)
            elif self._is_global:
                from solvers import search

                outcome = search.solve(run, start.x)
            else:
                outcome = solve_locally(run, start)
        except (Stopped, LimitReached) as interruption:
            outcome = cut_short(run, interruption)
        finally:
            model.on_iteration = model.tally.on_pulse = None
        if outcome.status is _STOPPED:  # the model may be what would not end
            return self._described(outcome, self._known_state(outcome.x))
        model.max_values = self._value_limit or model.tally.values + 1
        try:
            state = model.state_at(outcome.x)
        except (TimeLimitReached, LimitReached):  # the first from a loop within the model
            state = self._known_state(outcome.x)
        result = self._described(outcome, state)
        # A limit may come before the method, or a phase of a global search, has read its options.
        is_early = outcome.status is _LIMIT and (self._is_global or not model.tally.iterations)
        if self._shapes_method and not is_early:
            result.notes += unread_options(run.options, result.method.name)
        return result

    def _connect(self, listener: Listener) -> None:
        model = self._model
        model.topics = listener.topics
        model.on_detail = listener.detail
        if listener.hears_iterations:
            model.on_iteration = lambda: listener.iteration(self._progress(), self._snapshot)

    def _known_state(self, x: Array) -> State:
        model = self._model
        reported, state = model.reported_point(), model.reported_state()
        if reported and np.array_equal(reported[0], x):
            f, violation = reported[1], model.reported_violation
            if state:
                return state
        else:
            f = violation = math.nan
        return f, np.full(model.n_terms, np.nan), np.full(model.n_constraints, np.nan), violation

    def _progress(self) -> Progress:
        model = self._model
        x, f = model.reported_point() or (self._run.problem.start, math.nan)
        journal, maximize = self._run.journal, self._posed.maximize
        optimality, violation = model.reported_optimality, model.reported_violation
        if journal.estimates:
            (f, optimality, violation), x = journal.estimates, EMPTY
        return Progress(
            counts_of(model.tally),
            -f if maximize else f,
            optimality,
            violation,
            unscaled(self._posed, x) if len(x) else x,
            None,
            None,
            negated(journal.search) if maximize else journal.search,
            not journal.estimates,
        )

    def _snapshot(self) -> Result:
        outcome = cut_short(self._run, Stopped())
        outcome.reason = Reason.PAUSED
        return self._described(outcome, self._known_state(outcome.x))

    def _described(self, outcome: Outcome, state: State) -> Result:
        posed, journal = self._posed, self._run.journal
        f, terms, constraints, violation = state
        if journal.search and not journal.search.has_solution:
            f = math.nan
        result = Result(  # by position, which is twice as quick
            *ENDINGS[outcome.reason],
            journal.method,
            counts_of(self._model.tally),
            "",
            f if -math.inf < f < math.inf else math.nan,
            outcome.optimality,
            violation,
            posed.maximize,
            outcome.x,
            self._start,
            posed.lower,
            posed.upper,
            posed.region,
            outcome.gradient,
            outcome.bound_multipliers,
            terms if self._shows_terms else EMPTY,
            posed.observations,
            posed.weights,
            constraints,
            posed.constraint_lower,
            posed.constraint_upper,
            outcome.multipliers,
            outcome.fit,
            list(outcome.extrema),
            None,
            list(dict.fromkeys(journal.notes)) if journal.notes else [],
            self._run.options.effective.copy(),
            self._given,
            clock.now() - self._began,
            posed.names,
            outcome.reason,
            outcome.evidence,
            tuple(journal.fallbacks),
        )
        result.domains, result.search, result.ranges = posed.domains, journal.search, outcome.ranges
        if not (posed.function.exact_gradients or result.gradient is None):
            _mark_unknown_slopes(result, result.gradient)
        if not self._is_plain:
            restore(posed, result)
        return result
