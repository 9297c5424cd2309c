"""Sends the text of a run to the screen, the report file and the record."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from io import TextIOWrapper
from pathlib import Path
from typing import TextIO

from solvers.listener import Listener, Topic
from solvers.options import Options, output
from solvers.result import Method, Progress, Result
from ufo_ide.engine.observer import JobObserver
from ufo_ide.files import cause, open_output_file
from ufo_ide.inputs.loaded import LoadedInput
from ufo_ide.reports import screen
from ufo_ide.reports.model_summary import summary_lines
from ufo_ide.reports.option_names import respell
from ufo_ide.reports.text_file import TextReport

MAX_KEPT_OUTPUT = 20_000_000
_SUBPROBLEM_TOPICS = {3: Topic.SUBPROBLEM, 4: Topic.SUBPROBLEM | Topic.SUBPROBLEM_STEP}


class JobOutput:
    """`report` is P.OUT. Unless `always_reports`, it is written only if the input asks for it."""

    def __init__(
        self, observer: JobObserver, report: Path, always_reports: bool, warn: Callable[[str], None]
    ) -> None:
        self.observer = observer
        self.always_reports = always_reports
        self.copies_screen = self.prints_summary = self.has_macros = False
        self._path = report
        self._stream: TextIO | None = None
        self._failed = False
        self._warn = warn
        self._output: list[str] = []
        self._output_size = 0

    @property
    def output(self) -> str:
        """What the user's own code wrote to the screen."""
        return "".join(self._output)

    def user_text(self, text: str) -> None:
        if self._output_size <= MAX_KEPT_OUTPUT:
            self._output.append(text)
            self._output_size += len(text)
            if self._output_size > MAX_KEPT_OUTPUT:
                self._warn(f"only the first {MAX_KEPT_OUTPUT:,} characters of output are kept")
        self.observer.printed(text)

    def show(self, lines: Iterable[str]) -> None:
        if (self.observer.sees_screen or self.copies_screen) and (text := _joined(lines)):
            self.observer.printed(text)
            if self.copies_screen:
                self.report_text(text)

    def report(self, lines: Iterable[str]) -> None:
        if text := _joined(lines):
            self.report_text(text)

    def report_text(self, text: str) -> None:
        if self._failed:
            return
        try:
            if self._stream is None:
                self._stream = TextIOWrapper(open_output_file(self._path), "utf-8", "replace")
            self._stream.write(text)
        except OSError as failure:
            self._fail(failure)

    def close(self) -> None:
        if self.always_reports:
            self.report_text("")  # an old report must not pass for this run's
        if self._stream:
            try:
                self._stream.close()
            except OSError as failure:
                self._fail(failure)

    def _fail(self, failure: OSError) -> None:
        self._failed = True
        self._warn(f"cannot write {self._path}: {cause(failure)}")
        if self._stream:
            with suppress(OSError):
                self._stream.close()
            self._stream = None


def _joined(lines: Iterable[str]) -> str:
    return "".join(f"{line}\n" for line in lines)


class SolveReporter(Listener):
    """Follows one solve for the screen, P.OUT and the observer."""

    def __init__(
        self, job_output: JobOutput, options: Options, loaded: LoadedInput, solve: int
    ) -> None:
        self._output = job_output
        self._observer = job_output.observer
        self._loaded, self._solve = loaded, solve
        self._level = options[output.SCREEN_LEVEL]
        self._with_vectors = options[output.SCREEN_VECTORS] == 1
        self._report = TextReport(options, default_extent=int(job_output.always_reports))
        self._screen_topics = _SUBPROBLEM_TOPICS.get(abs(self._level), Topic(0))
        self.topics = self._report.topics | self._screen_topics
        self._traced = None if options[output.TRACE] == "NO" else loaded.traced_values(options)
        self._constrained = bool(options.effective.get("NC"))
        self._iteration = 0
        self.hears_iterations = (
            self._observer.sees_iterations
            or abs(self._level) >= 2
            or self._report.is_full
            or self._traced is not None
        )
        job_output.copies_screen = self._report.copies_screen
        job_output.report(self._report.heading(options))
        self._observer.solve_began(paused=options[output.SCAN] == "YES")

    def problem_posed(self, n_constraints: int) -> None:
        self._constrained |= n_constraints > 0

    def announce(self, method: Method) -> None:
        self._output.report(self._report.method(method))
        self._observer.method_started(method, self._solve)

    def iteration(self, progress: Progress, snapshot: Callable[[], Result]) -> None:
        self._iteration = progress.counts.iterations
        if abs(self._level) >= 2:
            self._output.show([screen.iteration_line(progress, self._constrained)])
        if self._report.is_full:
            self._output.report(self._report.iteration(progress, self._constrained, snapshot))
        if self._traced is not None and self._report.lists(self._iteration):
            listed = (each for each in self._traced.items() if each[0] != "NIT")  # always shown
            cells = "".join(f"  {name}={shown(progress)}" for name, shown in listed)
            self._output.report([f"TRACE: METHOD {self._solve} NIT={self._iteration}{cells}"])
        self._observer.iterated(progress, lambda: self._sketched(snapshot()))

    def _sketched(self, result: Result) -> Result:
        self._loaded.sketch(result)
        if not self._output.has_macros:
            respell(result)
        return result

    def pulse(self) -> None:
        self._observer.pulse()

    def detail(self, topic: int, label: str, values: Mapping[str, object]) -> None:
        if topic & self._screen_topics:
            self._output.show([screen.detail_line(label, values)])
        if topic & self._report.topics:
            self._output.report(self._report.detail(self._iteration, label, values))

    def conclude(self, result: Result, number: int) -> None:
        """`number` is the problem's within a collection, else 0."""
        show = self._output.show
        self._observer.solve_ended()
        if self._level and result.regression:
            self._observer.fitted(result)
            if self._output.copies_screen:
                from ufo_ide.reports.fits.report import report_lines  # only a fit needs it

                self._output.report(report_lines(result))
        elif self._level and self._output.prints_summary and result.trajectory:
            from ufo_ide.reports import simulation_summary  # only a simulation needs it

            self._observer.simulated(result)
            show(simulation_summary.summary_lines(result, self._with_vectors))
        elif self._level and self._output.prints_summary:
            if self._with_vectors:
                show(screen.extrema_lines(result, True))
            show(summary_lines(result, self._with_vectors))
        elif self._level:
            show([screen.final_line(result, number, self._level < 0), *screen.ending_lines(result)])
            show(screen.extrema_lines(result, self._with_vectors))
            if self._with_vectors or not number:
                show(screen.value_line(result))
            if self._with_vectors:
                show(screen.vector_report(result))
        self._output.report(self._report.ending(result, number))
