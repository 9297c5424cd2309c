"""DO loops, implied ones too. The number of passes is fixed when a loop starts."""

from typing import NamedTuple

from ufo_ide.inputs.ufo.codegen.addressing import Address
from ufo_ide.inputs.ufo.codegen.expressions import ExpressionWriter
from ufo_ide.inputs.ufo.codegen.function import Long
from ufo_ide.inputs.ufo.codegen.hoisting import hoistable
from ufo_ide.inputs.ufo.codegen.module import UNLIKELY, Module
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.tree import INTEGER, REAL

_FEW_PASSES = 32  # such an innermost loop is not worth counting towards a poll
_POLL_MASK = (1 << 16) - 1


class _State(NamedTuple):
    left: str  # where the number of passes still to make is
    step: Address | None  # None for a constant


class LoopWriter(ExpressionWriter):
    def __init__(self, module: Module, routine: tree.Routine) -> None:
        super().__init__(module, routine)
        self._states: dict[tree.Loop, _State] = {}
        mixes_types = self.services.checked.mixes_types
        self._hoisted = hoistable(routine.body, mixes_types) if module.optimize else {}

    def start_loop(self, loop: tree.Loop, body: str, after: str) -> None:
        """Ends the block."""
        type, state = loop.counter.type, self._state(loop)
        first, last, step = (self.evaluate(each) for each in (loop.first, loop.last, loop.step))
        if state.step:
            is_zero = self.compare(type, "EQ", step, self.constant(type, 0))
            self.fault_if(is_zero, loop.counter.at, "the loop's step is zero")
            self.store(type, state.step, step)
        passes = (
            self._real_passes(first, last, step)
            if type is REAL
            else self._passes(first, last, step)
        )
        self.store(type, self.address(loop.counter), first)
        self.emit(f"store i64 {passes}, ptr {state.left}")
        self.branch(self.value(f"icmp sle i64 {passes}, 0"), after)
        if not (loop.is_innermost and _most_passes(loop) <= _FEW_PASSES):
            self.charge(passes)
        if hoisted := self._hoisted.get(loop):
            start = self.long(first)
            end = self.add(start, self.multiply(self.subtract(passes, 1), self.long(step)))
            for source, reference in hoisted:
                self.locate = source.place
                self.check_ahead(reference, loop.counter.variable, start, end)
        self.subscripted.discard(loop.counter.variable)
        self.emit(f"br label %{body}")

    def end_loop(self, loop: tree.Loop, body: str, after: str) -> None:
        """Ends the block."""
        type, state, counter = loop.counter.type, self._state(loop), self.address(loop.counter)
        step = self.load(type, state.step) if state.step else self.evaluate(loop.step)
        value = self.load(type, counter)
        if type is REAL:
            self.store(REAL, counter, self.real_operation("+", [value, step]))
        else:
            self.store(INTEGER, counter, self.value(f"add nsw i32 {value}, {step}"))
        left = self.value(f"sub nsw i64 {self.value(f'load i64, ptr {state.left}')}, 1")
        self.emit(f"store i64 {left}, ptr {state.left}")
        # A loop that runs through an array is as short as the array.
        is_short = loop.is_innermost and loop.counter.variable in self.subscripted
        if not is_short and _most_passes(loop) > _POLL_MASK:
            phase = self.value(f"and i64 {left}, {_POLL_MASK}")
            with self.when(self.value(f"icmp eq i64 {phase}, {_POLL_MASK}"), UNLIKELY):
                self.poll()
        self.emit(f"br i1 {self.value(f'icmp sgt i64 {left}, 0')}, label %{body}, label %{after}")

    def _state(self, loop: tree.Loop) -> _State:
        if loop not in self._states:
            is_constant = isinstance(loop.step, tree.Constant)
            state = _State(
                self.local("i64"), None if is_constant else self.temporary(loop.step.type)
            )
            self._states[loop] = state
            self.entry_lines.append(f"store i64 0, ptr {state.left}")  # a jump may pass the DO
            if state.step:
                self.entry_lines.append(f"store i64 0, ptr {state.step.pointer}")
        return self._states[loop]

    def _passes(self, first: str, last: str, step: str) -> Long:
        stride = self.long(step)
        reach = self.add(self.subtract(self.long(last), self.long(first)), stride)
        return reach if stride == 1 else self.value(f"sdiv i64 {reach}, {stride}")

    def _real_passes(self, first: str, last: str, step: str) -> Long:
        distance = self.value(f"fsub double {last}, {first}")
        return self._passes_of_steps(self.value(f"fdiv double {distance}, {step}"))

    def _passes_of_steps(self, steps: str) -> Long:
        whole = self.value(f"freeze i64 {self.value(f'fptosi double {steps} to i64')}")
        is_forward = self.value(f"fcmp oge double {steps}, 0.0")
        return self.value(f"select i1 {is_forward}, i64 {self.add(whole, 1)}, i64 0")


def _most_passes(loop: tree.Loop) -> float:
    return known if (known := known_passes(loop)) is not None else float("inf")


def known_passes(loop: tree.Loop) -> float | None:
    first, last, step = loop.first, loop.last, loop.step
    if (
        isinstance(first, tree.Constant)
        and isinstance(last, tree.Constant)
        and isinstance(step, tree.Constant)
    ):
        return max((last.number - first.number) / step.number + 1, 0)
    return None
