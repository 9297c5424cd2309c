"""Solves an initial value problem, and reports its progress and its result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solvers import clock
from solvers.dynamics.failures import describe_failure, unlocking_notes
from solvers.dynamics.settings import STIFF_METHOD, IntegrationSettings, trajectory_of
from solvers.listener import Listener, Stopped, Topic
from solvers.names import UNNAMED, Names
from solvers.options import Options, special, termination
from solvers.result import EMPTY, Array, Method, Note, Progress, Result, Status
from solvers.solve import counts_of, unread_options
from solvers.threads import one_thread
from solvers.time_limit import Deadline, TimeLimitReached
from solvers_cy.core.function import Function
from solvers_cy.dynamics.branches import Branches
from solvers_cy.dynamics.equations import Integrand
from solvers_cy.dynamics.events import Events
from solvers_cy.dynamics.interfaces import End

MAX_STEPS = 10_000_000  # seconds of work for a small system; more suggests chattering or stiffness
_VALUES_PER_STEP = 200  # above what EX1 takes at its highest order, so that $MIT is reached first


@dataclass(slots=True)
class InitialValueProblem:
    """`rates` is a function of the states, the parameters and the time, in that order."""

    rates: Function
    state: Array
    interval: tuple[float, float]
    parameters: Array | None = None
    n_points: int = 0  # of an equally spaced mesh
    names: Names = UNNAMED
    branches: Branches | None = None  # of `rates`, if it has switches
    events: Events | None = None
    algebraic: Sequence[int] = ()  # states whose row of `rates` is a residual, to be kept at 0
    time_name: str | None = None  # None if the model is Fortran, whose words messages then use


def integrate(
    problem: InitialValueProblem,
    options: Options,
    listener: Listener | None = None,
    deadline: Deadline | None = None,
) -> Result:
    """The result's `x` is the state reached. Raises OptionError, and whatever `rates` raises."""
    seconds = options.if_given(termination.TIME_LIMIT, math.inf)
    with one_thread(len(problem.state) ** 2):
        return _Integration(problem, options, listener).result(deadline or Deadline(seconds))


def _method(name: str, reason: str) -> Method:
    return Method(name, special.INTEGRATOR.values[name], reason)


class _Integration:
    def __init__(
        self, problem: InitialValueProblem, options: Options, listener: Listener | None
    ) -> None:
        self.began = clock.now()
        self.problem, self.options, self.listener = problem, options, listener
        self.settings = settings = IntegrationSettings(
            options, problem.n_points, problem.events, problem.algebraic
        )
        default = "for algebraic equations" if problem.algebraic else "while nothing is stiff"
        self.method = _method(
            settings.method, "named by $SOLVER" if settings.is_named else f"the default {default}"
        )
        n_states = len(problem.state)
        equations = settings.equations(problem.rates, n_states, Integrand.NONE, problem.branches)
        equations.set_variables(EMPTY if problem.parameters is None else problem.parameters)
        self.tally = equations.tally
        lower, upper = np.full(problem.rates.n, -np.inf), np.full(problem.rates.n, np.inf)
        lower[-1], upper[-1] = sorted(problem.interval)
        problem.rates.attach(self.tally, lower, upper)
        self.recorder = settings.recorder(n_states, problem.interval)
        self.integrator = integrator = settings.integrator(
            equations, options.get(termination.MAX_ITERATIONS, MAX_STEPS)
        )
        integrator.max_values = options.get(
            termination.MAX_VALUES, _VALUES_PER_STEP * max(integrator.max_steps, MAX_STEPS)
        )
        if listener:
            integrator.reports_every_step = bool(listener.topics & Topic.STEP)
            if listener.hears_iterations or integrator.reports_every_step:
                integrator.on_progress = lambda: self._report(listener)

    def result(self, deadline: Deadline) -> Result:
        self.tally.on_pulse = deadline.pulse_for(self.listener)
        if self.listener:
            self.listener.announce(self.method)
        try:
            self.integrator.integrate(*self.problem.interval, self.problem.state, self.recorder)
        except TimeLimitReached:
            reached = f"{deadline.seconds:g} s reached only {self._now()}"
            return self._result(Status.LIMIT, "TIME LIMIT", f"{reached}: raise $TIMELIMIT")
        except Stopped:
            message = f"the integration was stopped at {self._now()}"
            return self._result(Status.STOPPED, "STOPPED", message)
        finally:
            self.integrator.on_progress = self.tally.on_pulse = None
        result = self._ended()
        result.notes += unread_options(self.options, result.method.name)
        return result

    def _now(self) -> str:
        return f"{self.problem.time_name or 'TA'}={self.integrator.time:.10g}"

    def _ended(self) -> Result:
        integrator, problem = self.integrator, self.problem
        if integrator.end == End.REACHED:
            return self._result(Status.FINISHED, "END TIME", "")
        if integrator.end == End.STOP_EVENT:
            return self._result(Status.FINISHED, "EVENT", "")
        if integrator.end not in (End.STEP_LIMIT, End.VALUE_LIMIT):
            failure = describe_failure(integrator, problem.state, problem.names, problem.time_name)
            result = self._result(Status.FAILED, failure.word, failure.message)
            if failure.line:
                result.notes.append(Note("warning", failure.message, line=failure.line))
            return result
        word, spent, option = (
            ("ITER LIMIT", f"{integrator.max_steps} steps", "MIT")
            if integrator.end == End.STEP_LIMIT
            else ("EVAL LIMIT", f"{self.tally.values} evaluations", "MFV")
        )
        message = f"{spent} reached only {self._now()}: raise ${option} or $TOLR"
        if self.options.is_set(special.LONGEST_STEP):
            message += ", or $MAXSTEP"
        return self._result(Status.LIMIT, word, message)

    def _report(self, listener: Listener) -> None:
        integrator = self.integrator
        if self._note_switch():
            listener.announce(self.method)
        if integrator.reports_every_step and self.tally.iterations:
            length, error = integrator.last_step
            values = {"time": integrator.time, "length": length, "error in tolerances": error}
            listener.detail(Topic.STEP, "integration step", values)
        if listener.hears_iterations:
            progress = Progress(
                counts_of(self.tally),
                math.nan,
                math.nan,
                0.0,
                integrator.state,
                integrator.time,
                self.problem.interval,
            )
            listener.iteration(progress, lambda: self._result(Status.STOPPED, "PAUSED", ""))

    def _note_switch(self) -> bool:
        is_new = self.integrator.has_switched and self.method.name != STIFF_METHOD
        if is_new:
            self.method = _method(STIFF_METHOD, "the system turned out stiff")
        return is_new

    def _result(self, status: Status, word: str, message: str) -> Result:
        integrator = self.integrator
        self._note_switch()
        notes = self.settings.notes + unlocking_notes(integrator, self.problem.time_name)
        if not math.isnan(integrator.stiff_time):
            when = f"at {self.problem.time_name or 'TA'}={integrator.stiff_time:.4g}"
            notes.append(self.settings.stiffness_note(integrator.has_switched, when))
        return Result(
            status,
            word,
            self.method,
            counts_of(self.tally),
            message,
            x=integrator.state,
            start=self.problem.state,
            trajectory=trajectory_of(self.recorder),
            notes=notes,
            options=dict(self.options.effective),
            given=self.options.given_names(),
            seconds=clock.now() - self.began,
            names=self.problem.names,
        )
