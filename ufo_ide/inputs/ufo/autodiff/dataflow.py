"""Flow-insensitive data-flow analysis of a routine and all that it calls."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from ufo_ide.inputs.ufo.autodiff.liveness import Cell, Liveness, cell_of, is_internal, targets_of
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import nodes, reached_routines, within

T = TypeVar("T")
AnyCall = tree.Call | tree.FunctionCall
_SCREEN_UNITS = (0, 6)


def reach(starts: Iterable[T], edges: Mapping[T, set[T]]) -> set[T]:
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = edges.get(pending.pop(), set()) - found
        found |= fresh
        pending += fresh
    return found


def calls_in(statement: tree.Statement) -> Iterator[AnyCall]:
    if isinstance(statement, tree.Call):
        yield statement
    yield from (each for each in nodes(statement) if isinstance(each, tree.FunctionCall))


@dataclass
class Flow:
    """Arrays count as wholes, so each answer errs on the safe side."""

    root: tree.Routine
    written: set[Cell] = field(default_factory=set)
    passed: set[Cell] = field(default_factory=set)  # by address
    transfers: list[tree.InputOutput] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.routines = reached_routines([self.root])
        self._sources: defaultdict[Cell, set[Cell]] = defaultdict(set)
        self._targets: defaultdict[Cell, set[Cell]] = defaultdict(set)
        self.actuals: defaultdict[Cell, set[Cell]] = defaultdict(set)  # of each dummy
        self._deciding: set[Cell] = set()  # reals that conditions and integers are made from
        self._procedures = [each for each in self.routines if each.may_recur]
        self.may_nest = bool(self._procedures)  # a routine may be active twice
        for routine in self.routines:
            for statement in routine.body:
                self._take(statement)
        self.written = reach(self.written, self.actuals)
        for dummy in self.written & self.actuals.keys():
            for actual in self.actuals[dummy]:
                self._connect([dummy], actual)

    @property
    def reads_input(self) -> bool:
        """Then the code cannot be run a second time to the same effect."""
        return any(each.verb == "READ" and not is_internal(each) for each in self.transfers)

    def dependents(self, inputs: Iterable[Cell]) -> set[Cell]:
        """The inputs, and the reals that are computed from them."""
        return reach(inputs, self._targets)

    def between(self, inputs: Iterable[Cell], outputs: Iterable[Cell]) -> set[Cell]:
        """What depends on an input and bears on an output."""
        return reach(inputs, self._targets) & reach(outputs, self._sources)

    def passes_through_text(self, inputs: Iterable[Cell], outputs: Iterable[Cell]) -> bool:
        """Whether a value may be written out and read back on its way, where no tape follows."""
        varied, useful = reach(inputs, self._targets), reach(outputs, self._sources)
        carriers = {"WRITE": varied, "READ": useful}
        units: dict[str, set[object]] = {"WRITE": set(), "READ": set()}
        for each in self.transfers:
            if not carriers.get(each.verb, set()).isdisjoint(self.reals(each.items)):
                units[each.verb].add(_channel(each))
        return bool(units["WRITE"] & units["READ"] - {None, *_SCREEN_UNITS})

    def chooses_by(self, inputs: Iterable[Cell]) -> bool:
        """Whether a condition or an integer depends on the inputs."""
        return not self._deciding.isdisjoint(reach(inputs, self._targets))

    def remembered(self, inputs: Iterable[Cell]) -> set[Cell]:
        """What one run keeps of its inputs for the next, if that may choose the next one's way.

        Such code may skip its work at a point that it has just seen.
        """
        kept = reach(inputs, self._targets) & self.written
        deciding = kept & reach(self._deciding, self._sources)
        if not deciding or deciding.isdisjoint(self.exposed):
            return set()
        return kept & self.exposed

    @cached_property
    def exposed(self) -> set[Cell]:
        """What the routine may read before it has set it."""
        return set().union(*(each.on_entry() for each in self.liveness.values()))

    @cached_property
    def liveness(self) -> dict[tree.Routine, Liveness]:
        return {routine: Liveness(routine) for routine in self.routines}

    def _take(self, statement: tree.Statement) -> None:
        self.written.update(cell_of(each.variable) for each in targets_of(statement))
        match statement:
            case tree.Assign(target=tree.Reference(type=tree.REAL | tree.COMPLEX) as target):
                self._connect(self.reals([statement.value]), cell_of(target.variable))
            case tree.LoopStart(loop=loop) if loop.counter.type is tree.REAL:
                self._connect(self.reals([loop.first, loop.step]), cell_of(loop.counter.variable))
            case (
                tree.Assign(value=value)
                | tree.ArithmeticIf(value=value)
                | tree.Branch(condition=value)
            ):
                self._deciding.update(self.reals([value]))
            case tree.InputOutput():
                self.transfers.append(statement)
        for call in calls_in(statement):
            self._take_call(call)

    def callees(self, call: AnyCall) -> list[tree.Routine]:
        if call.procedure.is_dummy:
            return self._procedures
        return [call.procedure.routine] if call.procedure.routine else []

    def _take_call(self, call: AnyCall) -> None:
        for routine in self.callees(call):
            for argument, dummy in zip(call.arguments, routine.dummies, strict=False):
                if isinstance(dummy, tree.Procedure):
                    continue
                self._connect(self.reals([argument]), dummy)
                actual = argument.base if isinstance(argument, tree.Substring) else argument
                if isinstance(actual, tree.Reference):
                    cell = cell_of(actual.variable)
                    self._connect([cell], dummy)  # of any type: work arrays are often reused
                    self.actuals[dummy].add(cell)
                    self.passed.add(cell)

    def reals(self, roots: Iterable[tree.Argument | tree.ImpliedLoop]) -> Iterator[Cell]:
        for node in within(roots):
            if isinstance(node, tree.Reference) and node.type in tree.FLOATING:
                yield cell_of(node.variable)
            elif isinstance(node, tree.FunctionCall) and node.type in tree.FLOATING:
                yield from (cell_of(each.result) for each in self.callees(node) if each.result)

    def _connect(self, sources: Iterable[Cell], target: Cell) -> None:
        for source in sources:
            self._sources[target].add(source)
            self._targets[source].add(target)


def _channel(transfer: tree.InputOutput) -> object:
    """Equal for two statements that name the same unit; None for the screen and the keyboard."""
    unit = transfer.inputs.get("UNIT")
    unit = unit.base if isinstance(unit, tree.Substring) else unit
    if isinstance(unit, tree.Reference):
        return cell_of(unit.variable)
    return unit.value if isinstance(unit, tree.Constant) else None
