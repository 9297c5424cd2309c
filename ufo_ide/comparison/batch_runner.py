"""Runs the tasks of one batch on one loaded input, in the process that may crash."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from solvers.options import TABLE, OptionError, Options, Value
from solvers.result import Method, Note, Result
from ufo_ide.comparison.job_files import ScratchFolders
from ufo_ide.comparison.pending import PendingTasks, Position
from ufo_ide.comparison.plan import METHOD_OPTIONS
from ufo_ide.comparison.request import Task
from ufo_ide.diagnostics import Diagnostic, InputError
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.output import JobOutput
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.session import Session
from ufo_ide.engine.sources import open_source
from ufo_ide.inputs.source import Source
from ufo_ide.reports.comparison import SKIPPED, Row
from ufo_ide.reports.option_names import without_macros

Report = Callable[[Position | Row], None]

_FAILURES = (InputError, OptionError, MemoryError)
# A method that is named by one of these does not inherit the parts of the file's own method.
_PARTS = {
    ("CLASS", "FORM"): METHOD_OPTIONS
    - {"SOLVER", "SYSTEM", "GCLASS", "GTYPE", "MNRND", "MNLMIN", "GAMA", "SIGMA", "SEED"},
    ("GCLASS",): frozenset({"GTYPE"}),
}


def run_batch(tasks: PendingTasks, scratch: Path, report: Report) -> None:
    batch = tasks.batch
    place = ScratchFolders(batch, scratch)
    os.chdir(place.fresh_folder())
    source = None
    try:
        source = open_source(Job(Action.RUN, place.path, batch.text, batch.settings), place.folders)
        source.parse()
        source.check()
        session = _BatchSession(source, tasks, report)
    except _FAILURES as failure:
        for row in tasks.cut_short(
            "error", _explained(source, failure) if source else str(failure)
        ):
            report(row)
        return
    while tasks.pending:
        os.chdir(place.fresh_folder(source.output_folders()))
        session.run_method(next(iter(tasks.pending)).method)


def _explained(source: Source, failure: Exception) -> str:
    if isinstance(failure, InputError):
        return _lines(source, source.attributed(failure.diagnostics))[0]
    return "out of memory" if isinstance(failure, MemoryError) else without_macros(str(failure))


def _lines(source: Source, diagnostics: Iterable[Diagnostic]) -> list[str]:
    return [
        f"{Path(each.place.file).name}:{each.place.line}: {each.message}"
        if each.place
        else each.message
        for each in source.presented(diagnostics)
    ]


class _CpuTimer(JobObserver):
    """The processor's time from a solve's first method on: what comes before serves all methods."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._began: float | None = None
        self._seconds: float | None = None

    def method_started(self, method: Method, solve: int) -> None:
        if self._began is None:
            self._began = time.process_time()

    @contextmanager
    def paused(self) -> Iterator[None]:
        since = time.process_time()
        yield
        if self._began is not None:
            self._began += time.process_time() - since

    def stop(self) -> float:
        if self._seconds is None:
            self._seconds = 0.0 if self._began is None else time.process_time() - self._began
        return self._seconds


class _Done(Exception):
    """Leaves the program when the method has no task left."""


class _BatchSession(Session):
    """Runs the whole input for each method, and solves only the problems that are pending.

    The others are still set up, since that may read on in a file that a later problem needs.
    """

    def __init__(self, source: Source, tasks: PendingTasks, report: Report) -> None:
        self._source, self._tasks, self._send = source, tasks, report
        warnings = (each for each in source.warnings if each.severity == "warning")
        self._warnings = _lines(source, warnings)
        self._timer = _CpuTimer()
        output = JobOutput(
            self._timer, Path("P.OUT"), False, lambda text: self.note(Note("warning", text))
        )
        super().__init__(source, output, self._timer.paused)
        self._method = 0
        self._row: Row | None = None  # is reported once the problem's OUTPUT has run too

    def run_method(self, method: int) -> None:
        """Settles a task at least, or finds a problem that must be passed over."""
        self.loaded.reset()
        self.notes.clear()
        self._method, self._row = method, None
        self._go_to(0 if Task(method, 0) in self._tasks.pending else None)
        try:
            self.run()
            if self._conclude_problem():
                return
            message = "the program ended, and had solved nothing"
        except _Done:
            return
        except _FAILURES as failure:
            message = _explained(self._source, failure)
        for row in self._tasks.cut_short("error", message):
            self._send(row)

    @property
    def _task(self) -> Task:
        return Task(self._method, self._tasks.position.number or 0)

    def _go_to(self, number: int | None, is_solving: bool = False) -> None:
        """A file that is one problem counts as solving throughout."""
        position = Position(self._method, number, number == 0 or is_solving)
        if position != self._tasks.position:
            self._tasks.position = position
            self._send(position)

    def _conclude_problem(self) -> bool:
        row, self._row = self._row, None
        task, reason = self._task, self.loaded.skip_reason()
        if row is None and reason and task.number and task in self._tasks.pending:
            row = self._bare_row(SKIPPED, f"skipped: {reason}")
        if row:
            self._tasks.settle(row)
            self._send(row)
        return row is not None

    def _bare_row(self, status: str, message: str) -> Row:
        return Row(*self._tasks.batch.place_of(self._task), status, message)

    def problem_begins(self) -> None:
        tasks, number = self._tasks, self._tasks.position.number
        if number == 0:
            return
        if not self._conclude_problem() and self._task in tasks.pending:
            self._row = self._bare_row(SKIPPED, "skipped: the program did not solve it")
            self._conclude_problem()
        if not any(task.method == self._method for task in tasks.pending):
            raise _Done
        self._go_to(number := (number or 0) + 1)
        self.loaded.skip_problem(number in tasks.failing_problems)

    def solve(self, given: dict[str, Value]) -> None:
        task = self._task
        if task not in self._tasks.pending:
            self.loaded.skip_problem(True)
            return
        self._go_to(task.number, is_solving=True)
        self._timer.reset()
        self.solves.clear()
        try:
            result = self.solve_with(self._with_method(given | self._fixed))
        except _FAILURES as failure:
            if not task.number:
                raise
            self._row = self._bare_row("error", _explained(self._source, failure))
            self.loaded.skip_problem(True)
        else:
            self._row = self._row_of(result) if result else self._row
        self.notes.clear()

    def audit(self, result: Result, options: Options) -> None:
        self._timer.stop()
        if not self._tasks.batch.is_shipped:  # whose derivatives are known to be right
            super().audit(result, options)

    def _with_method(self, given: dict[str, Value]) -> dict[str, Value]:
        settings = self._tasks.batch.methods[self._method]
        for names, parts in _PARTS.items():
            if settings.keys() & names:
                given = {n: v for n, v in given.items() if n not in parts or n in settings}
        shaping = self._tasks.batch.settings
        late = {name: value for name, value in settings.items() if shaping.get(name) != value}
        return given | {name: TABLE[name].parse(value) for name, value in late.items()}

    def _row_of(self, result: Result) -> Row:
        notes: list[Note] = [*self.notes, *result.notes]
        noted = (without_macros(each.message) for each in notes if each.severity == "warning")
        warnings = [*self._warnings, *noted]
        return Row(
            *self._tasks.batch.place_of(self._task),
            str(result.status),
            result.message,
            result.termination,
            result.method.name,
            float(result.f),
            float(result.optimality),
            float(result.violation),
            bool(result.maximize),
            len(result.x),
            *result.counts[:4],
            seconds=self._timer.stop(),
            warnings=tuple(dict.fromkeys(warnings)),
        )
