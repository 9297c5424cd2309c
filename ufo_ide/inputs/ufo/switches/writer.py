"""Writes a right-hand side that asks for the branch of each switch, and takes that one."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ufo_ide.inputs.ufo.codegen.bridge import pointer_to
from ufo_ide.inputs.ufo.codegen.function import Long
from ufo_ide.inputs.ufo.codegen.module import UNLIKELY
from ufo_ide.inputs.ufo.codegen.routine import RoutineWriter
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.tree import INTEGER, REAL
from ufo_ide.inputs.ufo.switches.analysis import COMPARISONS, ROUNDINGS, Switches

_ENDLESS_PASSES = 100_000  # of a loop of jumps: far more than any iteration takes to converge


class Linkage(NamedTuple):
    """How compiled code reaches the integrator's trace of branches."""

    trace: int  # addresses
    is_timed_only: int
    take_branch: int
    kinds: Mapping[str, int]
    on_endless_loop: Callable[[], None]  # it may raise


def switching_writer(
    base: type[RoutineWriter], switches: Switches, linkage: Linkage
) -> type[RoutineWriter]:
    """Derivatives follow the same branches, since the values are made by the base's operations."""
    return type("Writer", (_SwitchWriter, base), {"switches": switches, "linkage": linkage})


class _SwitchWriter(RoutineWriter):
    switches: Switches
    linkage: Linkage
    _statement: tree.Statement
    _site: int  # the number of the switch being written

    def _enter(self) -> list[str]:
        self._statement = self.routine.body[0]  # bounds of arrays are evaluated on entry
        parameters = super()._enter()
        if self.routine is self.switches.flow.root:
            self.emit(f"store i64 0, ptr {pointer_to(self.linkage.trace)}")
            # The calls are said to touch no memory of this module's, so they might pass the store.
            self.emit('call void asm sideeffect "", "~{memory}"()')
        return parameters

    def write_statement(self, statement: tree.Statement) -> None:
        self._statement = statement
        super().write_statement(statement)

    def _label(self, number: int) -> None:
        """A loop may be endless only because a locked switch has let it start."""
        if number not in self._loop_heads:
            super()._label(number)
            return
        counter = self.local("i32")
        self.entry_lines.append(f"store i32 0, ptr {counter}")
        self.emit(f"store i32 0, ptr {counter}")
        super()._label(number)
        passes = self.value(f"add i32 {self.value(f'load i32, ptr {counter}')}, 1")
        self.emit(f"store i32 {passes}, ptr {counter}")
        with self.when(self.value(f"icmp eq i32 {passes}, {_ENDLESS_PASSES}"), UNLIKELY):
            self.ask(self.linkage.on_endless_loop)

    def _take(self, kind: str, argument: str) -> str:
        if self._site > 0 or kind in ROUNDINGS.values():
            return self._ask_branch(kind, argument)
        # A mesh has thousands of these, and they cost no call once the integrator has freed them.
        flag = f"ptr {pointer_to(self.linkage.is_timed_only)}{self.module.own_tag('trace')}"
        is_watched = self.value(f"icmp eq i32 {self.value(f'load i32, {flag}')}, 0")
        before = self.block
        with self.when(is_watched):
            branch, inside = self._ask_branch(kind, argument), self.block
        return self.value(f"phi double [{argument}, %{before}], [{branch}, %{inside}]")

    def _ask_branch(self, kind: str, argument: str) -> str:
        function, trace = pointer_to(self.linkage.take_branch), pointer_to(self.linkage.trace)
        switch = f"i32 {self._site}, i32 {self.linkage.kinds[kind]}, double {argument}"
        return self.value(
            f"call double {function}(ptr {trace}, {switch}) "
            "nounwind willreturn memory(inaccessiblemem: readwrite)"
        )

    def _side(self, kind: str, a: str, b: str) -> str:
        """The branch of a - b. Equal infinities have no difference."""
        is_equal, difference = self.compare(REAL, "EQ", a, b), self.value(f"fsub double {a}, {b}")
        return self._take(
            kind, self.value(f"select i1 {is_equal}, double 0.0, double {difference}")
        )

    def evaluate(self, expression: tree.Expression) -> str:
        value = super().evaluate(expression)
        if site := self.switches.number_of(self._statement, expression, is_peak=True):
            self._site = site
            self._take("PEAK", value)
        return value

    def _operation(self, operation: tree.Operation) -> str:
        if not (site := self.switches.number_of(self._statement, operation)):
            return super()._operation(operation)
        a, *others = [self.evaluate(each) for each in operation.operands]
        operator, zero, self._site = operation.operator, self.real_constant(0), site
        if operator in COMPARISONS:
            return self.compare(REAL, operator, self._side("SIGN", a, others[0]), zero)
        if operator in ROUNDINGS:
            whole = self._take(ROUNDINGS[operator], a)
            return self.rounded("INT", whole) if operation.type is INTEGER else whole
        match operator:
            case "ABS":
                return self._signed(a, self._take("KINK", a))
            case "SIGN":
                return self._transfer_sign(operation, a, others[0])
            case "MOD":
                return self._remainder(a, others[0])
            case "DIM":
                return self._extreme("MAX", self.real_operation("-", [a, others[0]]), zero)
        for other in others:
            a = self._extreme(operator, a, other)
        return a

    def _signed(self, value: str, side: str) -> str:
        sign = self.library_function("SIGN", [self.real_constant(1), side])
        return self.real_operation("*", [value, sign])

    def _transfer_sign(self, operation: tree.Operation, a: str, b: str) -> str:
        a_varies, b_varies = (
            self.switches.may_vary(self._statement, each) for each in operation.operands
        )
        size = self._signed(a, self._take("KINK", a) if a_varies else a)
        return self._signed(size, self._take("SIGN", b) if b_varies else b)

    def _extreme(self, operator: str, a: str, b: str) -> str:
        """As without a switch, a NaN wins, and a tie goes to the first."""
        test = "GE" if operator == "MAX" else "LE"
        wins = self.compare(REAL, test, self._side("KINK", a, b), self.real_constant(0))
        wins = self.value(f"and i1 {wins}, {self.compare(REAL, 'EQ', b, b)}")
        wins = self.value(f"or i1 {wins}, {self.compare(REAL, 'NE', a, a)}")
        return self._selected(wins, a, b)

    def _remainder(self, a: str, period: str) -> str:
        quotient = self.value(f"fdiv double {a}, {period}")
        return self.real_operation("REMAINDER", [a, period, self._take("TRUNC", quotient)])

    def _arithmetic_if(self, statement: tree.ArithmeticIf) -> None:
        value = self._take_for_statement("SIGN", self.evaluate(statement.value))
        self.jump_by_sign(statement.value.type, value, statement)

    def _passes_of_steps(self, steps: str) -> Long:
        return super()._passes_of_steps(self._take_for_statement("FLOOR", steps))

    def _take_for_statement(self, kind: str, argument: str) -> str:
        """The branch if the statement itself is a switch, and else the argument."""
        self._site = self.switches.number_of(self._statement, self._statement)
        return self._take(kind, argument) if self._site else argument
