"""Runs a loaded input: solves each problem that it poses, and reports the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager

import numpy as np

from solvers import clock
from solvers.listener import Stopped
from solvers.options import TABLE, OptionError, Options, Value
from solvers.options import problem as described
from solvers.options.declaration import Depth
from solvers.options.output import TRACE
from solvers.options.termination import TIME_LIMIT
from solvers.problem import Problem
from solvers.result import Array, Method, Note, Result, Status
from solvers.time_limit import NO_DEADLINE, Deadline
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.output import JobOutput, SolveReporter
from ufo_ide.inputs.debugger import Halted
from ufo_ide.inputs.loaded import ProblemSolver
from ufo_ide.inputs.source import Source
from ufo_ide.job import Action, Command
from ufo_ide.reports.option_names import respell
from ufo_ide.reports.verdicts import explain

_NOT_CHOSEN = Method("no method yet", "the model is being tried", "")


class _Prepared(Exception):
    """Leaves the input where its first solve would begin."""


class Session:
    """The `Host` of one loaded input. Raises InputError, OptionError or Stopped."""

    def __init__(
        self,
        source: Source,
        output: JobOutput,
        compiling: Callable[[], AbstractContextManager[None]],
    ) -> None:
        self.solves: list[Result] = []
        self.notes: list[Note] = []  # those that belong to no solve
        self.problem: Problem | None = None  # of the last solve, if that was an optimization
        self.prepared: dict[str, Value] | None = None  # the options of the solve not begun
        self.keyboard = output.observer.keyboard
        self._output = output
        self._compiling = compiling
        self._only_prepares = source.job.action is Action.PREPARE
        self._start = None if source.job.start is None else np.array(source.job.start, float)
        self._is_posing = False
        self._deadline = NO_DEADLINE  # of the solve in progress, for loops in the user's code
        self._fixed = source.fixed_options()
        self.loaded = source.load(self)
        output.observer.debugger = self.loaded.debugger

    def run(self) -> None:
        try:
            self.loaded.run()
        except _Prepared:
            pass
        finally:
            self.loaded.flush()

    def close(self) -> None:
        self.problem = None
        self.loaded.close()

    def solve(self, given: dict[str, Value]) -> None:
        given = given | self._fixed
        if self._only_prepares:
            self.prepared = given
            raise _Prepared
        self.solve_with(given)

    def solve_with(self, given: dict[str, Value]) -> Result | None:
        """None if only the derivatives were tested."""
        options, loaded = Options(given), self.loaded
        _read_description(options)
        self.notes += _untraced(options)
        reporter = SolveReporter(self._output, options, loaded, len(self.solves) + 1)
        if (result := self._result(options, reporter)) is None:
            return None
        self.audit(result, options)
        loaded.accept(result, options)
        self.solves.append(result)
        is_collection = options[described.COLLECTION] == "YES"
        reporter.conclude(result, loaded.problem_number if is_collection else 0)
        if result.status is Status.STOPPED:
            raise Stopped
        return result

    def _result(self, options: Options, listener: SolveReporter) -> Result | None:
        self.problem, self._is_posing = None, True
        self._output.observer.problem_posed(self.loaded.names)
        problem = self.loaded.pose(options, listener)
        self._is_posing = False
        self._output.observer.problem_posed(problem.names)
        if not isinstance(problem, Problem):
            from solvers.dynamics.integration import integrate  # slow to import

            self._deadline = Deadline(options.if_given(TIME_LIMIT, math.inf))
            try:
                result = integrate(problem, options, listener, self._deadline)
            finally:
                self._deadline = NO_DEADLINE
            return self._completed(result)
        self.problem = problem
        listener.problem_posed(problem.n_constraints)
        if (test := options[described.DERIVATIVE_TEST]) != "NO":
            self.loaded.test_derivatives(options)
            if test == "ONLY":
                return None
        start, self._start = self._start, None
        return self.optimize(problem, self.loaded.solver(problem, options, listener), start)

    def optimize(
        self,
        problem: Problem,
        solver: ProblemSolver,
        start: Array | None,
        multipliers: Array | None = None,
    ) -> Result:
        """`problem` is the one last posed, and `solver` is one for it."""
        if start is None:
            start = problem.start
        elif len(start) != problem.n:
            message = f"the start has {len(start)} values, but there are {problem.n} variables"
            raise OptionError("NF", message)
        if multipliers is not None and len(multipliers) != problem.n_constraints:
            message = f"the start has {len(multipliers)} multipliers, but there are "
            raise OptionError("NC", f"{message}{problem.n_constraints} constraints")
        self._deadline = solver.new_deadline()
        try:
            result = solver.solve(start, multipliers, deadline=self._deadline)
        finally:
            self._deadline = NO_DEADLINE
        return self._completed(result)

    def _completed(self, result: Result) -> Result:
        """Every result of a file passes here, straight from its method."""
        self.loaded.complete(explain(result))
        if result.regression:
            from ufo_ide.reports.fits.findings import explain_fit  # only a fit needs it

            explain_fit(result)
        return result

    def audit(self, result: Result, options: Options) -> None:
        self.loaded.audit(result, options)
        if not self._output.has_macros:
            respell(result)

    def detach_observer(self) -> None:
        """For a copy of the process, which must neither take its commands nor halt."""
        if self.loaded.debugger:
            self.loaded.debugger.detach()
        self._output.observer = JobObserver()

    def problem_begins(self) -> None:
        pass

    def print(self, text: str) -> None:
        self._output.user_text(text)

    def show(self, lines: Iterable[str]) -> None:
        self._output.show(lines)

    def report(self, text: str) -> None:
        self._output.report_text(text)

    def note(self, note: Note) -> None:
        self.notes.append(note)

    def pulse(self) -> None:
        observer = self._output.observer
        if self._is_posing and observer.sees_iterations:  # a first trial of the model runs long
            self._is_posing = False
            observer.method_started(_NOT_CHOSEN, len(self.solves) + 1)
        observer.pulse()
        self._deadline.check()

    @clock.untimed
    def halted(self, halted: Halted) -> Command:
        return self._output.observer.halted(halted)

    def compiling(self) -> AbstractContextManager[None]:
        return self._compiling()


def _untraced(options: Options) -> Iterator[Note]:
    for name in options.given_names():
        if name in ("IDEB", "RDEB") and options[TABLE[name]] and options[TRACE] == "NO":
            yield Note("warning", f"${name} has no effect without $TRACE='YES'", name)


def _read_description(options: Options) -> None:
    """The pages list the options that were read, and these say what the problem is."""
    options[described.MODEL]
    for name in options.given_names():
        if TABLE[name].depth < Depth.METHOD or name in ("NEXT", "COLLECTION", "IDEB", "RDEB"):
            options.get(TABLE[name], 0)
