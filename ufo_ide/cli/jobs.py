"""`ufo run`, `generate`, `compile` and `check`."""

from __future__ import annotations

import argparse
import signal
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING

from ufo_ide.cli import exit_status
from ufo_ide.cli.debug import LineDebugger
from ufo_ide.cli.dialogue import ask
from ufo_ide.cli.picture_flags import PictureRequest, picture_request
from ufo_ide.cli.progress import ProgressLine
from ufo_ide.cli.streams import say
from ufo_ide.diagnostics import Diagnostic, InputError
from ufo_ide.engine import startup
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.protocol import Action, Command, Halted, Job
from ufo_ide.engine.runner import internal_error, run_job
from ufo_ide.engine.sources import find_input, kind_and_source, outline
from ufo_ide.files import read_text_file
from ufo_ide.inputs.table import DEFAULT_EXTENSION, default_kind, kind_of
from ufo_ide.reports.json_report import record_as_json
from ufo_ide.reports.messages import diagnostic_line, printable, with_caret
from ufo_ide.reports.record import Record

if TYPE_CHECKING:
    from solvers.result import Progress, Result

_VIEWS = ("DISPLAY", "GRAPH", "MAP", "HIL", "ISO", "SCAN")


class Terminal(JobObserver):
    """Prints as the job goes. Ctrl-C stops a run at its best point, and a second one at once."""

    def __init__(self, path: str, is_quiet: bool, is_whole_process: bool) -> None:
        self._path, self._is_whole_process = path, is_whole_process
        self.sees_screen = not is_quiet
        self.keyboard = sys.stdin
        self.interrupted = False
        self.picture = PictureRequest()
        self._solving = False
        self._line_debugger: LineDebugger | None = None
        self._shows_escapes = not sys.stdout.isatty()
        self.sees_iterations = sys.stderr.isatty()  # for the line of progress
        self.progress = ProgressLine()

    def loading(self) -> None:
        if self._is_whole_process:
            startup.load_linear_algebra()

    def printed(self, text: str) -> None:
        if self.sees_screen:
            self.progress.clear()
            sys.stdout.write(text if self._shows_escapes else printable(text))

    def fitted(self, result: Result) -> None:
        if self.sees_screen:
            from ufo_ide.cli.fit_output import print_fit  # only a fit needs it

            print_fit(result, self.picture)

    def simulated(self, result: Result) -> None:
        if self.sees_screen:
            from ufo_ide.cli.fit_output import print_simulation  # only a simulation needs it

            print_simulation(result, self.picture)

    def solve_began(self, paused: bool) -> None:
        self._solving = True

    def iterated(self, progress: Progress, snapshot: Callable[[], Result]) -> None:
        if self.sees_iterations:
            self.progress.update(progress)

    def pulse(self) -> None:
        if self.sees_iterations:  # a long phase would otherwise look like a hang
            self.progress.pulse()

    def solve_ended(self) -> None:
        self.progress.clear()
        self._solving = False

    def interrupt(self, number: int, frame: FrameType | None) -> None:
        again, self.interrupted = self.interrupted, True
        if again or not self._solving:
            raise KeyboardInterrupt
        from solvers.listener import Stopped

        raise Stopped

    def halted(self, halted: Halted) -> Command:
        assert self.debugger
        self.progress.clear()
        if self._line_debugger is None:
            self._line_debugger = LineDebugger(self.debugger, kind_of(self._path).language())
        return self._line_debugger.wait(halted)


def execute(arguments: argparse.Namespace) -> int:
    job = Job(
        Action[arguments.command.upper()],
        arguments.file or f"STANDARD{DEFAULT_EXTENSION.upper()}",
        None if arguments.file else default_kind().empty_text,
        settings=dict(arguments.set),
        data_files=tuple(getattr(arguments, "data", ())),
        debug=getattr(arguments, "debug", False),
    )
    if (name := getattr(arguments, "out", None)) is not None:
        job = replace(job, output_name=name.removesuffix(".OUT").removesuffix(".out"))
    return execute_job(job, arguments)


def execute_job(
    job: Job, arguments: argparse.Namespace, afterwards: Callable[[], None] | None = None
) -> int:
    """`afterwards` is called unless the job had an error, and may raise InputError itself."""
    if arguments.is_whole_process:
        startup.take_over_process()
    views: dict[str, str] = {}
    is_interactive = sys.stdin.isatty() and sys.stdout.isatty()
    if is_interactive and not arguments.json and job.action in (Action.RUN, Action.GENERATE):
        try:
            job, views = _after_dialogue(job)
        except EOFError:
            return exit_status.INTERRUPTED
    terminal = Terminal(job.path, arguments.json, arguments.is_whole_process)
    terminal.picture = picture_request(arguments)
    if views and job.action is Action.RUN and not job.debug:
        from ufo_ide.tui.results.viewer import view  # imports Textual

        record = view(job, views)
        terminal.printed(record.output)
        if record.result and record.result.regression:
            terminal.fitted(record.result)
    else:
        previous = signal.signal(signal.SIGINT, terminal.interrupt)
        try:
            record = run_job(job, terminal)
        except Exception as failure:
            record = internal_error(job, failure)
        finally:
            signal.signal(signal.SIGINT, previous)
            terminal.progress.clear()
    if afterwards and record.status != "error":
        try:
            afterwards()
        except InputError as failure:
            record.status = "error"
            record.diagnostics[:0] = failure.diagnostics
    if terminal.picture.is_asked_for:
        from ufo_ide.cli.picture_choice import with_picture_saved  # imports NumPy

        record = with_picture_saved(record, terminal.picture)
    if arguments.json:
        print(record_as_json(record))
    else:
        _conclude(job, record)
    return exit_status.INTERRUPTED if terminal.interrupted else exit_status.of_run(record.status)


def refuse(failure: InputError, arguments: argparse.Namespace) -> int:
    """End a command whose arguments make no job."""
    record = Record(f"ufo {arguments.command}", "error", diagnostics=list(failure.diagnostics))
    if arguments.json:
        print(record_as_json(record))
    else:
        say("\n".join(with_caret(each, record.path) for each in record.diagnostics))
    return exit_status.ERROR


def _after_dialogue(job: Job) -> tuple[Job, dict[str, str]]:
    """The job with the answers to what its file leaves open, and the views that it asks for."""
    found = outline(job)
    if not found.batch:

        def check(answers: dict[str, str]) -> list[Diagnostic]:
            checking = replace(job, action=Action.CHECK, settings=answers | job.settings)
            return run_job(checking).diagnostics

        text = job.text or read_text_file(Path(find_input(job.path, job.action)))
        kind = kind_and_source(job)[0]
        answers = ask(kind.dialogue(found), kind.extensions[0], text, check)
        job = replace(job, settings=answers | job.settings)
    chosen = {name: value.strip().upper() for name, value in (found.defined | job.settings).items()}
    return job, {name: chosen[name] for name in _VIEWS if chosen.get(name, "NO") != "NO"}


def _conclude(job: Job, record: Record) -> None:
    sys.stdout.flush()
    if job.action is Action.CHECK:
        for each in record.diagnostics:
            print(diagnostic_line(each, record.path))
        return
    for each in record.diagnostics:
        say(with_caret(each, record.path))
    result = record.result
    if record.description is not None:
        print(printable(record.description.rstrip("\n")))
    elif job.action is Action.GENERATE and record.listing_path and record.status != "error":
        name = Path(record.listing_path).name
        hint = " `ufo compile` runs it." if Action.COMPILE in kind_of(record.path).actions else ""
        print(f"{name} is written.{hint}")
    elif result and result.regression:
        return  # its report gives the verdict
    elif result and record.status != "error" and result.options.get("MOUT") != 0:
        shows_x = "NOUT" in result.given or kind_of(record.path).prints_summary
        hint = "; $NOUT=1 prints X" if len(result.x) and not shows_x else ""
        say(f"{record.status} ({result.termination}) by {result.method.name}{hint}")
