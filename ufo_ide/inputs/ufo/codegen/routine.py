"""One subroutine, function or entry as an LLVM function."""

from collections.abc import Mapping
from functools import partial

from ufo_ide.inputs.ufo.codegen.addressing import Address
from ufo_ide.inputs.ufo.codegen.debug_hooks import DebugHooks
from ufo_ide.inputs.ufo.codegen.function import UNWIND
from ufo_ide.inputs.ufo.codegen.input_output import InputOutputWriter, label_name
from ufo_ide.inputs.ufo.codegen.module import Module, symbol
from ufo_ide.inputs.ufo.codegen.rerolling import StatementWriter, rows, write_row
from ufo_ide.inputs.ufo.codegen.strings import Text
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.limits import MAX_CALL_DEPTH
from ufo_ide.inputs.ufo.fortran.tree import CHARACTER, COMPLEX, FLOATING
from ufo_ide.inputs.ufo.fortran.walk import successors, within

_PASS_OF_A_JUMP = 16  # counts as so many passes of a DO loop, as nothing bounds it


class RoutineWriter(StatementWriter):
    """Every real goes through `real_constant`, `load_real`, `store_real`, `real_operation`,
    `temporary` and `overwritten`, so that a subclass can follow them all.
    """

    def __init__(self, module: Module, routine: tree.Routine) -> None:
        super().__init__(module, routine)
        debugger, table = self.services.debugger, self.services.stops
        self.debug_hooks = DebugHooks(self, debugger, table) if debugger else None
        self.frame = self.debug_hooks.frame if self.debug_hooks else None
        self._counts_depth = routine.may_recur or debugger is not None
        self._depth = f"ptr {module.static(self.services.depth)}{module.own_tag('depth')}"
        self._unreached = ""
        self._loop_heads = _backward_targets(routine.body)

    def write(self, is_exported: bool) -> None:
        """Adds the function to the module."""
        parameters = self._enter()
        self.jump(label_name(self.routine.start))
        body = self.routine.body
        for part in rows(body) if self.module.runs_once and not self.debug_hooks else body:
            if isinstance(part, list):
                write_row(self, part)
            else:
                self.write_statement(part)
        self.emit("unreachable")
        self.start_block(UNWIND)
        self._leave("-1")
        self.module.functions.append(
            f'define {"" if is_exported else "internal "}i32 @"{symbol(self.routine)}"'
            f"({', '.join(parameters)}) nounwind {{\n{self.body_text()}\n}}"
        )

    def _enter(self) -> list[str]:
        routine = self.routine
        parameters = ["ptr %result"] if routine.result else []
        if self._counts_depth:
            depth = self._deepen(1)
            message = f"calls of {routine.name} nest beyond the limit of {MAX_CALL_DEPTH}"
            if routine.may_recur:
                is_deep = self.value(f"icmp sgt i32 {depth}, {MAX_CALL_DEPTH}")
                frame, self.frame = self.frame, None  # its arguments are not noted yet
                self.fault_if(is_deep, 0, f"{message}; Fortran 77 has no recursion")
                self.frame = frame
        for index, dummy in enumerate(routine.dummies):
            pointer, room, length = f"%address{index}", f"%room{index}", f"%length{index}"
            parameters += [f"ptr {pointer}", f"i64 {room}"]
            if isinstance(dummy, tree.Procedure):
                self.procedures[dummy] = (pointer, room)
                continue
            self.receive(dummy, pointer, room, length)
            if dummy.type is CHARACTER:
                parameters.append(f"i64 {length}")
        arrays = [dummy for dummy in self.layouts if dummy.bounds]
        for dummy in sorted(arrays, key=lambda each: len(_needed_dummies(each))):
            if _needed_dummies(dummy) <= self.layouts.keys():
                self.locate = dummy.origin[0].place if dummy.origin else self.locate
                self.measure(dummy)
        if self.debug_hooks:
            self.debug_hooks.note_arguments()
        return parameters

    def _deepen(self, change: int) -> str:
        depth = self.value(f"add i32 {self.value(f'load i32, {self._depth}')}, {change}")
        self.emit(f"store i32 {depth}, {self._depth}")
        return depth

    def _leave(self, status: str) -> None:
        if self._counts_depth:
            self._deepen(-1)
        self.emit(f"ret i32 {status}")

    # Code always has an open block; after a jump it is one that nothing reaches.

    def jump(self, label: str) -> None:
        self.emit(f"br label %{label}")
        self._go_on()

    def _go_on(self) -> None:
        self._unreached = self.new_label()
        self.start_block(self._unreached)

    def switch(self, value: str, cases: Mapping[int, str], otherwise: str) -> None:
        """Ends the block."""
        arms = " ".join(f"i32 {case}, label %{label}" for case, label in cases.items())
        self.emit(f"switch i32 {value}, label %{otherwise} [{arms}]")

    def write_statement(self, statement: tree.Statement) -> None:
        self.locate = statement.source.place
        if self.debug_hooks:
            self.debug_hooks.before(statement)
        match statement:
            case tree.Assign():
                self.assign(statement)
            case tree.Label():
                self._label(statement.number)
            case tree.Call():
                self.call_subroutine(statement)
            case tree.Jump():
                self.jump(label_name(statement.target))
            case tree.Branch():
                holds, inside = self.evaluate(statement.condition), self.new_label()
                self.emit(
                    f"br i1 {holds}, label %{inside}, label %{label_name(statement.otherwise)}"
                )
                self.start_block(inside)
            case tree.Select():
                self._select(statement)
            case tree.LoopStart() | tree.LoopEnd():
                loop = statement.loop
                write = self.start_loop if isinstance(statement, tree.LoopStart) else self.end_loop
                write(loop, label_name(loop.body), label_name(loop.after))
                self._go_on()
            case tree.ArithmeticIf():
                self._arithmetic_if(statement)
            case tree.Return():
                self._return(statement)
            case tree.Stop():
                self._stop(statement)
            case tree.InputOutput():
                InputOutputWriter(self, statement).write()

    def _label(self, number: int) -> None:
        if self.lines[-1] == f"{self._unreached}:":
            self.lines.pop()
        else:
            self.emit(f"br label %{label_name(number)}")
        self.start_block(label_name(number))
        if number in self._loop_heads:
            self.charge(_PASS_OF_A_JUMP)

    def assign(self, statement: tree.Assign) -> None:
        target = statement.target
        if isinstance(target, tree.Substring) or target.type is CHARACTER:
            text = self.text(statement.value)
            self.assign_text(self.text(target), text)
            return
        if target.type is COMPLEX:
            real, imag = number = self.evaluate_complex(statement.value)
            self.store_complex(self.address(target), number)
        else:
            real = imag = self.evaluate(statement.value)
            self.store(target.type, self.address(target), real)
        if self.debug_hooks and target.type in FLOATING:
            self.debug_hooks.after_store(statement, target.variable.name, real, imag)

    def call_subroutine(self, call: tree.Call) -> None:
        if call.procedure.routine is None and not call.procedure.is_dummy:
            self.call_host(call)
            return
        status = self.call(call, [])
        for number, label in enumerate(call.returns, 1):
            self.branch(self.value(f"icmp eq i32 {status}, {number}"), label_name(label))

    def _select(self, statement: tree.Select) -> None:
        value = self.evaluate(statement.value)
        cases = {case: label_name(label) for case, label in statement.cases.items()}
        if statement.otherwise is not None:
            self.switch(value, cases, label_name(statement.otherwise))
        else:
            astray = self.new_label()
            self.switch(value, cases, astray)
            self.start_block(astray)
            message = "the variable holds {0}, which is not a label that this GO TO can reach"
            self.fault_if("true", 0, message, self.long(value))
            self.emit("unreachable")
        self._go_on()

    def _arithmetic_if(self, statement: tree.ArithmeticIf) -> None:
        self.jump_by_sign(statement.value.type, self.evaluate(statement.value), statement)

    def jump_by_sign(self, type: tree.Type, value: str, statement: tree.ArithmeticIf) -> None:
        below, zero, above = map(label_name, statement.targets)
        self.branch(self.compare(type, "LT", value, self.constant(type, 0)), below)
        self.branch(self.compare(type, "EQ", value, self.constant(type, 0)), zero)
        self.jump(above)

    def _return(self, statement: tree.Return) -> None:
        result, status = self.routine.result, "0"
        if result:
            reference = tree.Reference(result.type, result, (), 0)
            if result.type is CHARACTER:
                self.assign_text(Text("%result", result.element_size), self.text(reference))
            else:
                self.copy(reference, Address("%result", self.module.argument_tag(result.type)))
        elif statement.alternate:
            number = self.evaluate(statement.alternate)
            exists = self.value(f"icmp ule i32 {number}, {self.routine.alternate_returns}")
            status = self.value(f"select i1 {exists}, i32 {number}, i32 0")
        self._leave(status)
        self._go_on()

    def _stop(self, statement: tree.Stop) -> None:
        place = statement.source.place()
        if statement.is_pause:
            self.ask(partial(self.services.pause, statement.text))
            return
        self.ask(partial(self.services.stop, statement.text, place))
        self.jump(UNWIND)


def _needed_dummies(array: tree.Variable) -> set[tree.Variable]:
    limits = (limit for bound in array.bounds for limit in (bound.lower, bound.upper))
    references = (node for node in within(limits) if isinstance(node, tree.Reference))
    return {each.variable for each in references if each.variable.is_dummy}


def _backward_targets(body: list[tree.Statement]) -> set[int]:
    """Labels that head a loop of jumps."""
    passed: set[int] = set()
    heads: set[int] = set()
    for statement in body:
        if isinstance(statement, tree.Label):
            passed.add(statement.number)
        elif not isinstance(statement, (tree.Assign, tree.LoopEnd)):
            heads |= passed.intersection(successors(statement)[0])
    return heads
