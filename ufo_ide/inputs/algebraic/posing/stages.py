"""The solves that together make one for the user: they share its limits, counts and listener."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from solvers.listener import Listener
from solvers.names import Names
from solvers.options import Options, termination
from solvers.reasons import ENDINGS, Reason
from solvers.result import Counts, Progress, Result, Status
from solvers.time_limit import Deadline
from ufo_ide.inputs.algebraic.model import Array
from ufo_ide.inputs.algebraic.posing.program import Program
from ufo_ide.inputs.algebraic.posing.reformulation import Reformulation, Relay


def is_cut_short(result: Result) -> bool:
    return result.status in (Status.STOPPED, Status.LIMIT)


def ended(result: Result, reason: Reason) -> Result:
    """The result with another verdict."""
    status, word = ENDINGS[reason]
    return replace(result, status=status, termination=word, reason=reason)


class Stages:
    """`finish` puts a result into the model's terms. The model has n variables."""

    def __init__(
        self,
        n: int,
        names: Names,
        options: Options,
        listener: Listener | None,
        finish: Callable[[Result], Result],
        deadline: Deadline,
    ) -> None:
        self.deadline, self.listener = deadline, listener
        self._n, self._names, self._options, self._finish = n, names, options, finish
        self._spent = Counts()

    def reformulated(
        self,
        program: Program,
        seeks_root: bool = True,
        repeats: bool = False,
        max_iterations: int | None = None,
    ) -> Reformulation:
        options = self._remaining()
        if max_iterations is not None:
            options = options.proposing({termination.MAX_ITERATIONS: max_iterations})
        relay = self.listener and Relay(self.listener, self._progress, self._snapshot)
        return Reformulation(
            program, self._names, options, relay, seeks_root=seeks_root, repeats=repeats
        )

    def attempt(self, program: Program, start: Array, max_iterations: int) -> Result | None:
        """A solve that may well be in vain. None if it needs more iterations than these."""
        if self._remaining().is_set(termination.MAX_ITERATIONS) or program.is_linear:
            return self.solve(self.reformulated(program, seeks_root=False), start)
        brief = self.reformulated(program, seeks_root=False, max_iterations=max_iterations)
        result = self.solve(brief, start)
        return None if result.reason is Reason.ITERATIONS else result

    def solve(
        self,
        reformulation: Reformulation,
        start: Array,
        multipliers: Array | None = None,
        bound_multipliers: Array | None = None,
    ) -> Result:
        """The result has the counts of all stages so far."""
        result = reformulation.solve(start, multipliers, bound_multipliers, self.deadline)
        result.counts = self._spent = self._total(result.counts)
        limits = {
            Reason.ITERATIONS: self._options.given(termination.MAX_ITERATIONS),
            Reason.EVALUATIONS: self._options.given(termination.MAX_VALUES),
        }
        if result.reason is not None and (limit := limits.get(result.reason)):
            result.evidence = result.evidence._replace(limit=limit)
        return result

    def _remaining(self) -> Options:
        options = self._options
        for option, spent in (
            (termination.MAX_ITERATIONS, self._spent.iterations),
            (termination.MAX_VALUES, self._spent.values),
        ):
            if spent and (limit := options.given(option)) is not None:
                options = options.without(option).proposing({option: max(limit - spent, 0)})
        return options

    def _total(self, counts: Counts) -> Counts:
        return Counts(*map(sum, zip(self._spent, counts, strict=True)))

    def _progress(self, progress: Progress) -> Progress:
        return progress._replace(counts=self._total(progress.counts), x=progress.x[: self._n])

    def _snapshot(self, result: Result) -> Result:
        return self._finish(replace(result, counts=self._total(result.counts)))
