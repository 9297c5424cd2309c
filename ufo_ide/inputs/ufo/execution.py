"""Runs a compiled control program, and supplies the subroutines that it calls."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote_to_bytes

import numpy as np

from solvers import clock
from solvers.listener import Listener
from solvers.options import TABLE, Options, Value, special, termination
from solvers.options import problem as described
from solvers.options.declaration import Depth
from solvers.problem import Problem
from solvers.result import Array, Note, Progress, Result
from solvers.solve import Solver
from ufo_ide.diagnostics import InputError, error, suggestion
from ufo_ide.inputs.loaded import Host, LoadedInput, ProblemSolver
from ufo_ide.inputs.ufo.binding import derivative_checks
from ufo_ide.inputs.ufo.binding.problem import Binding
from ufo_ide.inputs.ufo.codegen.routine import RoutineWriter
from ufo_ide.inputs.ufo.control.library import is_input_routine
from ufo_ide.inputs.ufo.control.names import LABELS, OPTION_VARIABLES, SIZES, VARIABLES
from ufo_ide.inputs.ufo.debugger import SourceDebugger
from ufo_ide.inputs.ufo.derivatives.compiled import DifferentiableProgram
from ufo_ide.inputs.ufo.fortran.check import CheckedProgram
from ufo_ide.inputs.ufo.program import ProgramStopped
from ufo_ide.inputs.ufo.runtime.files import Files
from ufo_ide.inputs.ufo.shared_data import SharedData
from ufo_ide.inputs.ufo.skipped_problems import SkippedProblems
from ufo_ide.inputs.ufo.symbolic.kinks import is_pure_formula, may_have_convex_kinks
from ufo_ide.inputs.ufo.tracing import traced_values
from ufo_ide.reports import screen
from ufo_ide.reports.numbers import clock_time

if TYPE_CHECKING:
    from solvers.dynamics.integration import InitialValueProblem
    from ufo_ide.inputs.ufo.binding.dynamics import IntegrationBinding

_CHECKING_ITERATIONS = 20  # enough to leave a point that only wrong derivatives make optimal


class ControlProgram(DifferentiableProgram):
    """A program whose blocks can be hidden from one solve, and are timed as compilation."""

    hidden: frozenset[str] = frozenset()
    compiling: Callable[[], AbstractContextManager[None]]

    def has_routine(self, name: str) -> bool:
        return name not in self.hidden and super().has_routine(name)

    @clock.untimed
    def build(self, name: str, writer: type[RoutineWriter], optimize: bool = True) -> int:
        with self.compiling():
            return super().build(name, writer, optimize)


class Execution(LoadedInput):
    def __init__(
        self,
        host: Host,
        checked: CheckedProgram,
        folders: tuple[Path, ...],
        debugger: SourceDebugger | None = None,
    ) -> None:
        super().__init__(host)
        self.debugger = debugger
        self._binding: Binding | IntegrationBinding | None = None  # of the last problem
        self._last_setting: object = None  # of the last integration: options, sizes and blocks
        self._given: dict[str, Value] = {}
        self._omitted: set[str] = set()
        self._collection: list[Result] = []
        self._skipped = SkippedProblems(any(map(is_input_routine, checked.units)))
        self._prints_time = False
        self._clock: float | None = None
        self._files = Files(folders, host.print, host.report, self._warn, host.keyboard)
        routines: dict[str, Callable[..., None]] = {
            "UFSET": self._set_option,
            "UFOMIT": lambda name: self._omitted.add(name.strip().upper()),
            "UFSOLV": self._request_solve,
            "UFZERO": self._clear_arrays,
            "UFHOME": self._add_folder,
            "UFHOMX": self._add_escaped_folder,
            "UFTIM1": self._start_clock,
            "UFTIM2": self._print_time,
            "UFFAIL": _fail,
        }
        self.program = ControlProgram(checked, routines, self._files, host.pulse, debugger)
        self.program.compiling = host.compiling
        self._data = SharedData(self.program)

    def run(self) -> None:
        began = clock.now()
        try:
            self.program.run()
        except ProgramStopped as stop:
            if stop.text:
                self.host.note(Note("note", f"the program ended with STOP {stop.text}"))
        finally:
            self._record_input()
            for message in self._skipped.warnings():
                self.host.note(Note("warning", message, "NEXT"))
            if self._collection and self._prints_time:
                self.host.show([screen.total_line(self._collection)])
            if self._prints_time and self._clock is None:
                self.host.show([f"TIME= {clock_time(clock.now() - began)}"])

    def pose(self, options: Options, listener: Listener | None) -> Problem | InitialValueProblem:
        if options[described.MODEL] == "NO":
            from ufo_ide.inputs.ufo.binding.dynamics import IntegrationBinding  # slow to import

            sizes = self._data.whole("NE"), self._data.whole("NF")
            setting = options.given_values(), sizes, self.program.hidden
            last = self._binding if setting == self._last_setting else None
            earlier = last if isinstance(last, IntegrationBinding) else None
            self._binding = IntegrationBinding(self.program, options, earlier)
            self._last_setting = setting
        else:
            self._binding = Binding(self.program, options, listener)
        return self._binding.problem

    def solver(
        self, problem: Problem, options: Options, listener: Listener | None, repeats: bool = False
    ) -> ProblemSolver:
        assert isinstance(self._binding, Binding)
        layout = self._binding.layout
        if layout and may_have_convex_kinks(self.program, layout, problem, options):
            from ufo_ide.inputs.ufo.symbolic.solver import SmoothSolver, smooth_program

            if smooth := smooth_program(self.program, self._binding, layout, self.host.pulse):
                return SmoothSolver(smooth, problem, options, listener)
        if layout and problem.is_discrete and is_pure_formula(self.program, layout, options):
            from ufo_ide.inputs.ufo.symbolic.solver import traced_structure

            problem.structure = traced_structure(
                self.program, self._binding, layout, self.host.pulse
            )
        return Solver(problem, options, listener, repeats)

    def test_derivatives(self, options: Options) -> None:
        assert isinstance(self._binding, Binding)
        problem = self._binding.problem
        comparisons = derivative_checks.compared(self.program, options, problem, problem.start)
        self.host.show(derivative_checks.test_lines(comparisons, problem.start))
        for note in derivative_checks.wrong_entries(comparisons, "at the start"):
            self.host.note(note)

    def complete(self, result: Result) -> None:
        assert self._binding
        self._binding.complete(result)

    def audit(self, result: Result, options: Options) -> None:
        if not (isinstance(self._binding, Binding) and self._binding.problem.supplied_gradients):
            return
        if options.given(special.RELAXATION) == "NO":  # differences would leave the integers
            return

        def solve_without_blocks(start: Array) -> Result:
            given = {name: result.options[name] for name in result.given if _describes(name)}
            checking = Options(given | {"EXTREM": "L"}).proposing(
                {termination.MAX_ITERATIONS: _CHECKING_ITERATIONS}
            )
            with self.silenced(ignores_derivative_blocks=True):
                binding = Binding(self.program, checking)
                second = Solver(binding.problem, checking).solve(start)
                binding.complete(second)
                return second

        compare = partial(derivative_checks.compared, self.program, options, self._binding.problem)
        derivative_checks.audit(result, compare, solve_without_blocks)

    def accept(self, result: Result, options: Options) -> None:
        assert self._binding
        self._binding.write_back(result)
        self._prints_time = options.effective["MOUT"] != 0
        if options[described.COLLECTION] == "YES" and self.problem_number:
            self._collection.append(result)

    def traced_values(self, options: Options) -> dict[str, Callable[[Progress], str]]:
        return traced_values(self.program, options)

    @contextmanager
    def silenced(self, ignores_derivative_blocks: bool = False) -> Iterator[None]:
        program, was_muted = self.program, self._files.muted
        self._files.muted, program.ignores_derivative_blocks = True, ignores_derivative_blocks
        try:
            yield
        finally:
            self._files.muted, program.ignores_derivative_blocks = was_muted, False

    def flush(self) -> None:
        self._files.close_all()

    def close(self) -> None:
        self.program.close()
        vars(self).clear()

    def reset(self) -> None:
        self.program.memory.reset()
        self._given, self._omitted, self._clock = {}, set(), None
        self._collection.clear()
        self._skipped.clear()

    @property
    def problem_number(self) -> int:
        return self._data.whole("NEXT")

    def skip_problem(self, is_skipped: bool) -> None:
        self._data.put("IUFSKP", int(is_skipped))

    def skip_reason(self) -> str:
        code = self._data.whole("IERR")
        return f"INPUT set IERR={code}" if code else ""

    def _record_input(self, is_solved: bool = False) -> None:
        self._skipped.record(self.problem_number, self._data.whole("IERR"), is_solved)

    def _request_solve(self) -> None:
        self._record_input(is_solved=True)
        try:
            self.host.solve(self._take_options())
        except ProgramStopped as stop:  # an error here, which `run` must not take for the end
            raise InputError(*stop.diagnostics) from None

    def _take_options(self) -> dict[str, Value]:
        """Those of this solve: what UFSET was told, and the variables that hold options."""
        given, self._given = self._given, {}
        self.program.hidden, self._omitted = frozenset(self._omitted), set()
        for name, unset in OPTION_VARIABLES.items():
            variable = self._data.get(name)
            if variable is not None and variable.item() not in (unset, TABLE[name].default):
                given[name] = TABLE[name].parse(variable.item())
        return given | {name: size for name in SIZES if (size := self._data.whole(name))}

    def _warn(self, message: str) -> None:
        self.host.note(Note("warning", message))

    def _set_option(self, name: str, value: str) -> None:
        name = name.strip().upper()
        if name in TABLE:
            self._given[name] = TABLE[name].parse(value)
        else:
            message = f"${name} is not an option here{suggestion(name, TABLE, '$')}"
            self.host.note(Note("warning", message, name))

    def _clear_arrays(self) -> None:
        self._record_input()
        self.host.problem_begins()
        for name in (*VARIABLES, "IUFANO", "IUFCNO"):
            variable = self._data.characters(name) if name in LABELS else self._data.get(name)
            if variable is not None and np.any(variable):
                variable[:] = 0

    def _add_folder(self, name: str) -> None:
        self._files.add_folder(Path(name.rstrip()))

    def _add_escaped_folder(self, name: str) -> None:
        self._files.add_folder(Path(os.fsdecode(unquote_to_bytes(name.rstrip()))))

    def _start_clock(self) -> None:
        self._clock = clock.now()

    def _print_time(self) -> None:
        if self._clock is None:
            raise error("$TSTOP has no $TSTART before it")
        self.host.show([f"TIME= {clock_time(clock.now() - self._clock)}"])


def _describes(name: str) -> bool:
    return TABLE[name].depth is Depth.PROBLEM


def _fail(message: str) -> None:
    raise error(message.strip())
