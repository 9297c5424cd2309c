"""What is learnt and compiled once for a program, and serves all of its solves."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

import numpy as np

from solvers.result import Array
from solvers_cy.derivatives.native import (
    RECORDING_BYTES,
    Carryover,
    Code,
    Machine,
    Native,
    Rehearsal,
    Taped,
    recording_fields,
)
from solvers_cy.derivatives.tape import affordable_entries
from ufo_ide.engine.derivatives.layout import Layout
from ufo_ide.engine.shared_data import SCOPE, SharedData
from ufo_ide.language.codegen.routine import RoutineWriter
from ufo_ide.language.derivatives.activity import Activity, Input
from ufo_ide.language.derivatives.flow import Flow
from ufo_ide.language.derivatives.liveness import Cell, cell_of
from ufo_ide.language.derivatives.recording import recording_writer
from ufo_ide.language.fortran import tree
from ufo_ide.language.program import Program

_Signature = tuple[str, tuple[Input, ...], tuple[str, ...]]


class Compiled:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.data = SharedData(program)
        memory = program.memory
        start = memory.reserve(RECORDING_BYTES)
        state = memory.view(start, float, RECORDING_BYTES // 8)
        self._machine = Machine(program.raise_fault, state, memory.size, affordable_entries())
        self._fields = {name: start + offset for name, offset in recording_fields().items()}
        self._flows: dict[str, Flow] = {}
        self._carryovers: dict[tuple[str, int], tuple[Carryover, Array] | None] = {}
        self._activities: dict[_Signature, Activity] = {}
        self._codes: dict[str, Code] = {}
        self._variants: dict[_Signature, list[Code]] = {}
        self.untapeable: set[str] = set()  # drivers whose tapes were seen to miss slopes
        self._warnings: set[str] = set()

    @staticmethod
    def of(program: Program) -> Compiled:
        if not isinstance(known := program.derivatives, Compiled):
            program.derivatives = known = Compiled(program)
        return known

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

    def can_repeat(self, layout: Layout) -> bool:
        routines = (layout.driver, *(each.block for each in layout.supplies))
        return not any(self.flow(each).reads_input for each in routines)

    def trusts_tape(self, layout: Layout) -> bool:
        return not (layout.driver in self.untapeable or self.activity(layout).passes_through_text)

    def rehearsal(self, routines: list[str], sparing: Iterable[Cell] = ()) -> Rehearsal:
        """Undoes what the routines do, except to some cells."""
        flows = [self.flow(each) for each in routines]
        if any(each.reads_input for each in flows):  # a flag put back would have it read again
            return Rehearsal(self.program.files, [], False)
        runs = _runs(self.written(routines).difference(sparing))
        arrays = [self.program.memory.view(start, "u1", size).data for start, size in runs]
        arrays += [each[1].view("u1").data for each in self._carryovers.values() if each]
        is_heard = self.program.is_debugged or any(each.transfers for each in flows)
        return Rehearsal(self.program.files, arrays, is_heard)

    def _carryover(self, layout: Layout) -> Carryover | None:
        if (key := (layout.driver, layout.n)) not in self._carryovers:
            cells = self.flow(layout.driver).remembered(self.cell(e.name) for e in layout.columns)
            arrays = [self.program.memory.view(at, float, size // 8) for at, size in _runs(cells)]
            store = np.full(layout.n + sum(map(len, arrays)) if arrays else 0, np.nan)
            self._carryovers[key] = (Carryover(layout.n, arrays, store), store) if arrays else None
        return known[0] if (known := self._carryovers[key]) else None

    def activity(self, layout: Layout) -> Activity:
        driver, inputs, outputs = key = self._signature(layout)
        if key not in self._activities:
            self._activities[key] = Activity(
                self.flow(driver), list(inputs), [*map(self.variable, outputs)]
            )
        return self._activities[key]

    def code(self, routine: str) -> Code:
        if routine not in self._codes:
            self._codes[routine] = Code(partial(self.program.build, routine, RoutineWriter))
        return self._codes[routine]

    def variants(self, layout: Layout) -> list[Code]:
        """The driver, recording derivatives up to order 0, 1 and 2. Each is compiled when run."""
        if (key := self._signature(layout)) not in self._variants:
            activity, build = self.activity(layout), partial(self.program.build, layout.driver)
            writers = (recording_writer(activity, order, self._fields) for order in (1, 2))
            recorders = [Code(partial(build, each)) for each in writers]
            self._variants[key] = [self.code(layout.driver), *recorders]
        return self._variants[key]

    def native(self, layout: Layout) -> Native:
        code = self.code(layout.driver)
        return Native(
            self._machine,
            code,
            layout.inputs(self.data),
            layout.outputs(self.data),
            self._carryover(layout),
        )

    def taped(self, layout: Layout, least_order: int, is_hidden: bool = False) -> Taped:
        return Taped(
            self._machine,
            self.variants(layout),
            layout.inputs(self.data),
            layout.outputs(self.data),
            self._carryover(layout),
            self.activity(layout).seeded,
            self.rehearsal([layout.driver]),
            least_order,
            is_hidden,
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
