"""Runs one job of any kind of input in this process: text, problem, result, record."""

from __future__ import annotations

import traceback
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from solvers import clock
from solvers.options import OptionError
from ufo_ide.diagnostics import Diagnostic, InputError, Place, Severity, error
from ufo_ide.engine.listing_file import write_listing
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.sources import kind_and_source, other_language
from ufo_ide.files import cause
from ufo_ide.inputs.kind import InputKind
from ufo_ide.inputs.source import Source
from ufo_ide.job import Action, Job
from ufo_ide.reports.option_names import without_macros
from ufo_ide.reports.record import Record

if TYPE_CHECKING:
    from solvers.result import Note
    from ufo_ide.engine.session import Session

_MOST_NAMED = 10  # solves, in one message


def run_job(job: Job, observer: JobObserver | None = None) -> Record:
    with closing(Runner(job, observer or JobObserver())) as runner:
        return runner.run()


def internal_error(job: Job, failure: Exception) -> Record:
    """The record of a job that met a fault of ours, for callers that must go on."""
    frame = traceback.extract_tb(failure.__traceback__)[-1]
    message = f"internal error in {Path(frame.filename).name}, line {frame.lineno}: {failure!r}"
    return Record(job.path, "error", diagnostics=[Diagnostic("error", message)])


class Runner:
    """Until `close`, `session` still holds the loaded input and its last problem."""

    _kind: InputKind
    _source: Source

    def __init__(self, job: Job, observer: JobObserver) -> None:
        self._job = job
        self._observer = observer
        self._record = Record(job.path)
        self._found: list[Diagnostic] = []
        self.session: Session | None = None

    def run(self) -> Record:
        record = self._record
        try:
            with self._timed("generate"):
                self._kind, source = kind_and_source(self._job)
                self._source = source
        except InputError as failure:
            return replace(record, status="error", diagnostics=list(failure.diagnostics))
        record.path = source.path
        try:
            self._check()
            if self._job.action not in (Action.GENERATE, Action.CHECK):
                self._execute()
        except (InputError, OptionError) as failure:
            record.status = "error"
            self._found += other_language(self._kind, source) or self._diagnostics_of(failure)
        except MemoryError as failure:
            record.status = "error"
            self._found.append(Diagnostic("error", f"out of memory: {failure}".strip(": ")))
        except KeyboardInterrupt:
            record.status = "stopped"
        notes = self._noted(self.session.notes if self.session else ())
        found = [*self._found, *self._endings(), *source.warnings, *notes]
        record.diagnostics = source.presented(sorted(found, key=lambda d: d.severity != "error"))
        return record

    @property
    def source(self) -> Source | None:
        """None until `run` has found the file."""
        return getattr(self, "_source", None)

    def close(self) -> None:
        if session := self.session:
            self.session = None
            session.close()

    def located(self, failure: InputError | OptionError) -> InputError:
        """A fault met after `run`, at its place in the user's text."""
        return InputError(*self._source.presented(self._diagnostics_of(failure)))

    def _diagnostics_of(self, failure: InputError | OptionError) -> Iterable[Diagnostic]:
        if isinstance(failure, InputError):
            return self._source.attributed(failure.diagnostics)
        message = self._spelled(str(failure))
        return [Diagnostic("error", message, self._source.place_of(failure.name))]

    def _spelled(self, message: str) -> str:
        return message if self._kind.has_macros else without_macros(message)

    @contextmanager
    def _timed(self, phase: str) -> Iterator[None]:
        began = clock.now()
        try:
            yield
        finally:
            self._record.seconds[phase] += clock.now() - began

    def _warn(self, message: str) -> None:
        self._found.append(Diagnostic("warning", message))

    @property
    def _writes_unasked(self) -> bool:
        return self._job.writes_files and self._kind.writes_files_unasked

    def _check(self) -> None:
        action = self._job.action
        with self._timed("generate"):
            self._source.parse()
            is_wanted = (
                self._job.writes_files if action is Action.GENERATE else self._writes_unasked
            )
            if is_wanted and action is not Action.CHECK:
                self._write_listing()
        with self._timed("compile"):
            self._source.check()
        if action is Action.GENERATE and self._kind.listing_name is None:
            with self._timed("generate"):
                self._observer.loading()
                self._record.description = self._source.describe()

    def _write_listing(self) -> None:
        kind, text = self._kind, self._source.listing
        if text is None or (name := kind.listing_name) is None:
            return
        keeps_old = self._job.edited_listing == "back up" and kind.is_listing_edited()
        try:
            backup = write_listing(Path(name), text, keeps_old)
        except OSError as failure:
            message = f"cannot write {name}: {cause(failure)}"
            if self._job.action is Action.GENERATE:
                raise error(message) from None
            self._warn(message)
            return
        self._record.listing_path = str(Path(name).absolute())
        if backup:
            self._warn(f"{name} held your own edits, so it is kept as {backup}")

    def _execute(self) -> None:
        job, record = self._job, self._record
        with self._timed("compile"):
            # Checking and generating must not wait for NumPy and the solvers to load.
            self._observer.loading()
            from solvers.listener import Stopped
            from ufo_ide.engine.output import JobOutput
            from ufo_ide.engine.session import Session

        report = Path("P.OUT" if job.output_name is None else f"{job.output_name}.OUT")
        is_wanted = self._writes_unasked or job.output_name is not None
        output = JobOutput(self._observer, report, is_wanted, self._warn)
        output.prints_summary = self._kind.prints_summary
        output.has_macros = self._kind.has_macros
        try:
            with self._timed("compile"):
                compiling = partial(self._timed, "compile")
                self.session = session = Session(self._source, output, compiling)
            record.solves = session.solves
            with self._timed("solve"):
                session.run()
            record.status = str(record.result.status) if record.result else "finished"
        except Stopped:
            record.status = "stopped"
        finally:
            record.output = output.output
            output.close()

    def _endings(self) -> Iterator[Diagnostic]:
        """What was said of the solves, each thing once, with the solves that it concerns."""
        solves = self._record.solves
        numbers: dict[Diagnostic, list[int]] = {}
        for number, result in enumerate(solves, 1):
            is_said = any(note.message == result.message for note in result.notes)  # at its line
            ending = [Diagnostic("warning", result.message)] * bool(result.message and not is_said)
            for each in (*ending, *self._noted(result.notes)):
                numbers.setdefault(each, []).append(number)
        for each, concerned in numbers.items():
            which = "" if len(concerned) == len(solves) else f"{_solves_named(concerned)}: "
            yield replace(each, message=which + each.message)

    def _noted(self, notes: Iterable[Note]) -> Iterator[Diagnostic]:
        for note in dict.fromkeys(notes):
            place = self._source.place_of(note.option)
            place = Place(self._source.path, note.line) if note.line else place
            severity: Severity = "note" if note.severity == "note" else "warning"
            yield Diagnostic(severity, self._spelled(note.message), place)


def _solves_named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - _MOST_NAMED} more" if numbers[_MOST_NAMED:] else ""
    return f"solve{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_MOST_NAMED]))}{more}"
