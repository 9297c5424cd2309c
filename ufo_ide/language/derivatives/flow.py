"""Where values flow in a routine and all that it calls, whatever the order of statements."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ufo_ide.language.fortran import tree
from ufo_ide.language.fortran.walk import nodes, reached_routines, successors, within

Cell = tree.Region | tree.Variable  # storage of its own, or a dummy argument
AnyCall = tree.Call | tree.FunctionCall
_SCREEN_UNITS = (0, 6)


def cell_of(variable: tree.Variable) -> Cell:
    return variable.region or variable


def reach(starts: Iterable[Cell], edges: Mapping[Cell, set[Cell]]) -> set[Cell]:
    found = set(starts)
    pending = list(found)
    while pending:
        fresh = edges.get(pending.pop(), set()) - found
        found |= fresh
        pending += fresh
    return found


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
        self._actuals: defaultdict[Cell, set[Cell]] = defaultdict(set)
        self._deciding: set[Cell] = set()  # reals that conditions and integers are made from
        self._procedures = [each for each in self.routines if each.may_recur]
        self.may_nest = bool(self._procedures)  # a routine may be active twice
        for routine in self.routines:
            for statement in routine.body:
                self._take(statement)
        self.written = reach(self.written, self._actuals)
        for dummy in self.written & self._actuals.keys():
            for actual in self._actuals[dummy]:
                self._connect([dummy], actual)

    @property
    def reads_input(self) -> bool:
        """Then the code cannot be run a second time to the same effect."""
        return any(each.verb == "READ" and not _is_internal(each) for each in self.transfers)

    def between(self, inputs: Iterable[Cell], outputs: Iterable[Cell]) -> set[Cell]:
        """What depends on an input and bears on an output."""
        return reach(inputs, self._targets) & reach(outputs, self._sources)

    def passes_through_text(self, inputs: Iterable[Cell], outputs: Iterable[Cell]) -> bool:
        """Whether a value may be written out and read back on its way, where no tape follows."""
        varied, useful = reach(inputs, self._targets), reach(outputs, self._sources)
        carriers = {"WRITE": varied, "READ": useful}
        units: dict[str, set[object]] = {"WRITE": set(), "READ": set()}
        for each in self.transfers:
            if not carriers.get(each.verb, set()).isdisjoint(self._reals(each.items)):
                units[each.verb].add(_channel(each))
        return bool(units["WRITE"] & units["READ"] - {None, *_SCREEN_UNITS})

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
        found = _read_before_set(self.root.body, self.root.start)
        for routine in self.routines[1:]:
            found |= _read_before_set(routine.body, routine.start)
        return found

    def _take(self, statement: tree.Statement) -> None:
        self.written.update(cell_of(each.variable) for each in _targets_of(statement))
        match statement:
            case tree.Assign(target=tree.Reference(type=tree.REAL) as target):
                self._connect(self._reals([statement.value]), cell_of(target.variable))
            case tree.LoopStart(loop=loop) if loop.counter.type is tree.REAL:
                self._connect(self._reals([loop.first, loop.step]), cell_of(loop.counter.variable))
            case tree.Assign(value=value) | tree.ArithmeticIf(value=value) | tree.Branch(condition=value):
                self._deciding.update(self._reals([value]))
            case tree.Call():
                self._take_call(statement)
            case tree.InputOutput():
                self.transfers.append(statement)
        for node in nodes(statement):
            if isinstance(node, tree.FunctionCall):
                self._take_call(node)

    def _callees(self, call: AnyCall) -> list[tree.Routine]:
        if call.procedure.is_dummy:
            return self._procedures
        return [call.procedure.routine] if call.procedure.routine else []

    def _take_call(self, call: AnyCall) -> None:
        for routine in self._callees(call):
            for argument, dummy in zip(call.arguments, routine.dummies, strict=False):
                if isinstance(dummy, tree.Procedure):
                    continue
                self._connect(self._reals([argument]), dummy)
                actual = argument.base if isinstance(argument, tree.Substring) else argument
                if isinstance(actual, tree.Reference):
                    cell = cell_of(actual.variable)
                    self._connect([cell], dummy)  # of any type: work arrays are often reused
                    self._actuals[dummy].add(cell)
                    self.passed.add(cell)

    def _reals(self, roots: Iterable[tree.Argument | tree.ImpliedLoop]) -> Iterator[Cell]:
        for node in within(roots):
            if isinstance(node, tree.Reference) and node.type is tree.REAL:
                yield cell_of(node.variable)
            elif isinstance(node, tree.FunctionCall) and node.type is tree.REAL:
                yield from (cell_of(each.result) for each in self._callees(node) if each.result)

    def _connect(self, sources: Iterable[Cell], target: Cell) -> None:
        for source in sources:
            self._sources[target].add(source)
            self._targets[source].add(target)


def _is_internal(transfer: tree.InputOutput) -> bool:
    return "UNIT" in transfer.inputs and transfer.inputs["UNIT"].type is tree.CHARACTER


def _channel(transfer: tree.InputOutput) -> object:
    """Equal for two statements that name the same unit; None for the screen and the keyboard."""
    unit = transfer.inputs.get("UNIT")
    unit = unit.base if isinstance(unit, tree.Substring) else unit
    if isinstance(unit, tree.Reference):
        return cell_of(unit.variable)
    return unit.value if isinstance(unit, tree.Constant) else None


def _targets_of(statement: tree.Statement) -> Iterator[tree.Reference]:
    """What a statement itself stores into."""
    targets: list[tree.Item] = []
    match statement:
        case tree.Assign():
            targets = [statement.target]
        case tree.LoopStart():
            targets = [statement.loop.counter]
        case tree.InputOutput():
            targets = [*statement.outputs.values()]
            if statement.verb == "WRITE" and _is_internal(statement):
                targets.append(statement.inputs["UNIT"])
            items = list(statement.items)
            for item in items:
                if isinstance(item, tree.ImpliedLoop):
                    targets.append(item.loop.counter)
                    items += item.items
                elif statement.verb == "READ":
                    targets.append(item)
    for target in targets:
        base = target.base if isinstance(target, tree.Substring) else target
        if isinstance(base, tree.Reference):
            yield base


def _surely_set(statement: tree.Statement) -> tree.Reference | None:
    """The reference, if the statement gives a new value to a whole cell."""
    match statement:
        case tree.Assign(target=tree.Reference() as target):
            pass
        case tree.LoopStart():
            target = statement.loop.counter
        case _:
            return None
    region = target.variable.region
    size = target.variable.element_size
    return target if region and all(each.size == size for each in region.variables) else None


def _read_before_set(body: list[tree.Statement], start: int) -> set[Cell]:
    labels = {each.number: at for at, each in enumerate(body) if isinstance(each, tree.Label)}
    bits: defaultdict[Cell, int] = defaultdict(lambda: 1 << len(bits))
    set_before = {labels[start]: 0}  # the cells that are set on every way to each statement
    pending = [labels[start]]
    while pending:
        at = pending.pop()
        target = _surely_set(body[at])
        after = set_before[at] | (bits[cell_of(target.variable)] if target else 0)
        jumps, goes_on = successors(body[at])
        for following in (*(labels[each] for each in jumps), *[at + 1] * goes_on):
            merged = set_before.get(following, after) & after
            if following < len(body) and set_before.get(following) != merged:
                set_before[following] = merged
                pending.append(following)
    found = set()
    for at, known in set_before.items():
        stored = set(_targets_of(body[at]))
        for node in nodes(body[at]):
            if isinstance(node, tree.Reference) and node not in stored:
                cell = cell_of(node.variable)
                if not known & bits.get(cell, 0):
                    found.add(cell)
    return found
