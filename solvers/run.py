"""What a family of methods is handed, and what it hands back."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from solvers.listener import Listener, Stopped
from solvers.options import OptionError, Options, Value
from solvers.problem import Problem
from solvers.reasons import ENDINGS, NO_EVIDENCE, Evidence, Fallback, Reason, Status
from solvers.result import Array, Extremum, Fit, Method, Note, Ranges, Search
from solvers.time_limit import NO_DEADLINE, Deadline, TimeLimitReached
from solvers_cy.common.gate import LimitReached, Model
from solvers_cy.core.function import Tally
from solvers_cy.machine import available_memory

Plan = TypeVar("Plan")

NO_METHOD = Method("", "", "")


@dataclass(slots=True)
class Outcome:
    """The end of a method, for the minimization that it saw.

    At a solution, gradient = J' multipliers + bound_multipliers: a multiplier is positive at a
    lower bound and negative at an upper one.
    """

    reason: Reason
    x: Array
    optimality: float = math.nan
    gradient: Array | None = None
    multipliers: Array | None = None
    bound_multipliers: Array | None = None
    evidence: Evidence = NO_EVIDENCE
    fit: Fit | None = None
    extrema: Sequence[Extremum] = ()
    ranges: Ranges | None = None

    @property
    def status(self) -> Status:
        return ENDINGS[self.reason][0]


class Estimates(NamedTuple):
    """The progress of a method that has no point to show for it. NaN marks what is unknown."""

    f: float
    optimality: float
    violation: float


@dataclass(slots=True)
class Journal:
    """What the methods of one solve have told the user."""

    listener: Listener | None = None
    method: Method = NO_METHOD
    notes: list[Note] = field(default_factory=list)
    fallbacks: list[Fallback] = field(default_factory=list)
    estimates: Estimates | None = None  # shown in place of the last reported point's values
    search: Search | None = None

    def announce(self, method: Method) -> None:
        self.method = method
        if self.listener:
            self.listener.announce(method)


@dataclass(slots=True)
class Run:
    """One problem behind its gate. For an inner problem or other options, use `replace`."""

    problem: Problem
    model: Model
    options: Options
    journal: Journal
    is_final: bool = True  # false for inner runs, which need no statistics and no second opinion
    deadline: Deadline = NO_DEADLINE  # every pulse checks it; a library may be told what remains
    _plans: dict[object, tuple[Any, dict[str, Value], list[Note]]] | None = field(
        default=None, init=False
    )

    def keep_plans(self) -> None:
        """For a run that is to be solved many times, from any start."""
        self._plans = {}

    def planned(self, make: Callable[[Run], Plan]) -> Plan:
        """`make(self)`, or what it gave in an earlier solve of a run that keeps its plans.

        `make` depends on the options and the form of the problem alone, and evaluates nothing.
        The options that it read and the notes that it made count for each solve.
        """
        if self._plans is None:
            return make(self)
        effective, notes = self.options.effective, self.journal.notes
        if kept := self._plans.get(make):
            effective |= kept[1]
            notes += kept[2]
            return kept[0]  # type: ignore[no-any-return]
        read_earlier, n_notes = dict(effective), len(notes)
        effective.clear()
        try:
            plan = make(self)
            self._plans[make] = plan, dict(effective), notes[n_notes:]
        finally:
            read_earlier |= effective
            effective.clear()
            effective |= read_earlier
        return plan

    def announce(self, name: str, description: str, reason: str) -> None:
        """Name the method before it starts, so that a run cut short has it too."""
        self.journal.announce(Method(name, description, reason))

    @contextmanager
    def unheard(self) -> Iterator[None]:
        """Within it the listener is told nothing, and nothing stops the run."""
        model, tally = self.model, self.model.tally
        hooks = model.on_iteration, tally.on_pulse
        model.on_iteration = tally.on_pulse = None
        try:
            yield
        finally:
            model.on_iteration, tally.on_pulse = hooks

    def note(self, message: str) -> None:
        self.journal.notes.append(Note("note", message))

    def warn(self, message: str, option: str | None = None) -> None:
        self.journal.notes.append(Note("warning", message, option))


def cut_short(run: Run, interruption: Stopped | LimitReached) -> Outcome:
    """The outcome of a run that was stopped, or met a limit: its last reported point."""
    model = run.model
    reported = model.reported_point()
    x, optimality = (
        (reported[0], model.reported_optimality) if reported else (run.problem.start, math.nan)
    )
    if isinstance(interruption, TimeLimitReached):
        return Outcome(Reason.TIME, x, optimality)
    if isinstance(interruption, Stopped):
        return Outcome(Reason.STOPPED, x, optimality)
    reason, limit = Reason.EVALUATIONS, model.max_values
    if interruption.args[0] == "MIT":
        reason, limit = Reason.ITERATIONS, model.max_iterations
    return Outcome(reason, x, optimality, evidence=Evidence(limit=limit))


def gate_to(problem: Problem, tally: Tally) -> Model:
    return Model(
        problem.function,
        tally,
        problem.objective,
        problem.exponent,
        problem.lower,
        problem.upper,
        problem.constraint_lower,
        problem.constraint_upper,
    )


def open_gate(problem: Problem, outer: Model) -> Model:
    """A gate to an inner problem whose work counts towards `outer`'s, unheard by listeners."""
    model = gate_to(problem, outer.tally)
    model.max_iterations, model.max_values = outer.max_iterations, outer.max_values
    return model


def require_memory(n_numbers: float, purpose: str, advice: str, option: str | None = None) -> None:
    """Refuse work space that the machine does not have, before any of it is allocated."""
    needed = 8 * n_numbers
    if needed < 1e8:
        return
    available = available_memory()
    if needed > 0.8 * available:
        raise OptionError(
            option,
            f"{purpose} would take {needed / 1e9:,.1f} GB of memory, and this machine has "
            f"{available / 1e9:.1f} GB: {advice}",
        )
