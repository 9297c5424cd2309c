"""Caches a program's analyses and compiled routines for all of its solves."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Enum
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from solvers_cy.derivatives.checkpoint import CarriedState, Checkpoint
from solvers_cy.derivatives.compiled_function import (
    RECORDING_BYTES,
    CompiledFunction,
    ProgramState,
    recording_fields,
)
from solvers_cy.derivatives.jit import JitCode, Level
from solvers_cy.derivatives.tape import affordable_entries
from solvers_cy.derivatives.taped_function import TapedFunction
from ufo_ide.inputs.ufo.autodiff.activity import Activity, Input
from ufo_ide.inputs.ufo.autodiff.dataflow import Flow
from ufo_ide.inputs.ufo.autodiff.liveness import Cell, cell_of
from ufo_ide.inputs.ufo.autodiff.recording import recording_writer
from ufo_ide.inputs.ufo.autodiff.specializing import Sizes, specializing_writer
from ufo_ide.inputs.ufo.codegen.routine import RoutineWriter
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.program import Program
from ufo_ide.inputs.ufo.shared_data import SCOPE, SharedData

if TYPE_CHECKING:
    from ufo_ide.inputs.ufo.derivatives.layout import Layout
    from ufo_ide.inputs.ufo.derivatives.locking import Locking
    from ufo_ide.inputs.ufo.switches.analysis import Switches

RATES = "UFRATE"  # the driver of the right-hand side
_RESULTS_OF_RATES = ("EF", "FA", "EWF", "EYF")

_Signature = tuple[str, tuple[Input, ...], tuple[str, ...]]


class Obstacle(Enum):
    """What a model does that no tape can follow."""

    TEXT = "writes values out and reads them back (write all 17 digits)"
    CHOICES = "depends on X through its choices, as in bisection (let it run to full precision)"
    MEMORY = (
        "builds on its last evaluation, as with a cache or an iteration that starts from its last "
        "solution (let it work from X alone)"
    )


class DifferentiableProgram(Program):
    @cached_property
    def compiled(self) -> Compiled:
        return Compiled(self)

    def close(self) -> None:
        if "compiled" in vars(self):
            vars(self.compiled).clear()
        super().close()


class Compiled:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.data = SharedData(program)
        memory = program.memory
        start = memory.reserve(RECORDING_BYTES)
        state = memory.view(start, float, RECORDING_BYTES // 8)
        self._program_state = ProgramState(state, memory.size, affordable_entries())
        self._fields = {name: start + offset for name, offset in recording_fields().items()}
        self._flows: dict[str, Flow] = {}
        self._carried_states: dict[tuple[str, int], CarriedState | None] = {}
        self._activities: dict[_Signature, Activity] = {}
        self._codes: dict[tuple[str, bool], JitCode] = {}
        self._variants: dict[tuple[_Signature, bool], list[JitCode]] = {}
        self.obstacles: dict[str, Obstacle] = {}  # by driver, as trials have shown them
        self._warnings: set[str] = set()

    def warn_once(self, subject: str, message: str) -> None:
        if subject not in self._warnings:
            self._warnings.add(subject)
            self.program.files.warn(message)

    def flow(self, routine: str) -> Flow:
        if routine not in self._flows:
            self._flows[routine] = Flow(self.program.checked.routines[routine])
        return self._flows[routine]

    def variable(self, name: str) -> tree.Variable:
        return self.program.checked.units[SCOPE].variables[name]

    def cell(self, name: str) -> Cell:
        return cell_of(self.variable(name))

    def written(self, routines: Iterable[str]) -> set[Cell]:
        return set().union(*(self.flow(each).written for each in routines))

    @cached_property
    def switches(self) -> Switches:
        """Of the right-hand side."""
        from ufo_ide.inputs.ufo.switches.analysis import Switches  # only for such programs

        results = (name for name in _RESULTS_OF_RATES if self.data.get(name) is not None)
        return Switches(self.flow(RATES), self.cell("YA"), self.cell("TA"), map(self.cell, results))

    @cached_property
    def locking(self) -> Locking | None:
        if not self.switches:
            return None
        from ufo_ide.inputs.ufo.derivatives.locking import Locking

        return Locking(self.switches)

    def can_repeat(self, layout: Layout) -> bool:
        routines = (layout.driver, *(each.block for each in layout.supplies))
        return not any(self.flow(each).reads_input for each in routines)

    def obstacle(self, layout: Layout) -> Obstacle | None:
        if self.activity(layout).passes_through_text:
            return Obstacle.TEXT
        return self.obstacles.get(layout.driver)

    def checkpoint(self, routines: list[str], sparing: Iterable[Cell] = ()) -> Checkpoint:
        """Undoes what the routines do, except to some cells."""
        flows = [self.flow(each) for each in routines]
        if any(each.reads_input for each in flows):  # a flag put back would have it read again
            return Checkpoint(self.program.files, [], False)
        arrays = self._storage(self.written(routines).difference(sparing))
        arrays += [each.store.view("u1") for each in self._carried_states.values() if each]
        is_heard = self.program.is_debugged or any(each.transfers for each in flows)
        return Checkpoint(self.program.files, arrays, is_heard)

    def _carried_state(self, layout: Layout) -> CarriedState | None:
        if (key := (layout.driver, layout.n)) not in self._carried_states:
            cells = self.flow(layout.driver).remembered(self.cell(e.name) for e in layout.columns)
            self._carried_states[key] = (
                CarriedState(layout.n, self._storage(cells)) if cells else None
            )
        return self._carried_states[key]

    def _storage(self, cells: Iterable[Cell]) -> list[NDArray[np.uint8]]:
        return [self.program.memory.view(start, "u1", size) for start, size in _runs(cells)]

    def activity(self, layout: Layout) -> Activity:
        driver, inputs, outputs = key = self._signature(layout)
        if key not in self._activities:
            self._activities[key] = Activity(
                self.flow(driver), list(inputs), [*map(self.variable, outputs)]
            )
        return self._activities[key]

    def code(self, routine: str, reports_switches: bool = False) -> JitCode:
        if (key := (routine, reports_switches)) not in self._codes:
            self._codes[key] = self._code(*key, specializing_writer)
        return self._codes[key]

    def variants(self, layout: Layout) -> list[JitCode]:
        """The driver, recording derivatives up to order 0, 1 and 2. Each is compiled when run."""
        driver = layout.driver, layout.reports_switches
        if (key := (self._signature(layout), layout.reports_switches)) not in self._variants:
            writer = partial(recording_writer, self.activity(layout), self._fields)
            recorders = [self._code(*driver, partial(writer, order)) for order in (1, 2)]
            self._variants[key] = [self.code(*driver), *recorders]
        return self._variants[key]

    def _code(
        self,
        routine: str,
        reports_switches: bool,
        base: Callable[[Sizes | None], type[RoutineWriter]],
    ) -> JitCode:
        program, locking = self.program, self.locking if reports_switches else None

        def writer(sizes: Sizes | None) -> type[RoutineWriter]:
            return locking.writer(base(sizes)) if locking else base(sizes)

        general = writer(None)

        def address(level: Level) -> int:
            if level is Level.SPECIALIZED and not program.is_debugged:
                sizes = Sizes(self.flow(routine), program.memory)
                if sizes.passes:
                    return program.build(routine, writer(sizes))
            return program.build(routine, general, level > Level.QUICK)

        return JitCode(address, program.raise_fault)

    def native(self, layout: Layout) -> CompiledFunction:
        code = self.code(layout.driver, layout.reports_switches)
        return CompiledFunction(
            self._program_state,
            code,
            layout.inputs(self.data),
            layout.outputs(self.data),
            self._carried_state(layout),
        )

    def taped(
        self, layout: Layout, min_order: int, is_replay: bool = False, forgets: bool = True
    ) -> TapedFunction:
        return TapedFunction(
            self._program_state,
            self.variants(layout),
            layout.inputs(self.data),
            layout.outputs(self.data),
            self._carried_state(layout) if forgets else None,
            self.activity(layout).seeded,
            self.checkpoint([layout.driver]),
            min_order,
            is_replay,
        )

    def _signature(self, layout: Layout) -> _Signature:
        """All that recording code depends on."""
        arrays = ((self.variable(each.name), each.size) for each in layout.columns)
        inputs = tuple(Input(array, size == array.count) for array, size in arrays)
        return layout.driver, inputs, tuple(each.output for each in layout.rows)


def _runs(cells: Iterable[Cell]) -> list[tuple[int, int]]:
    """The offset and size of each stretch of storage that the cells cover."""
    regions = (cell for cell in cells if isinstance(cell, tree.Region))
    runs: list[list[int]] = []
    for start, size in sorted((v.offset, v.size) for each in regions for v in each.variables):
        if runs and start <= runs[-1][1]:
            runs[-1][1] = max(runs[-1][1], start + size)
        else:
            runs.append([start, start + size])
    return [(start, end - start) for start, end in runs]
