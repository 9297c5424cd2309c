"""Finds inner iterations, such as Newton's method, bisection and the summing of a series.

Their tests are no switches of the model: the result is smooth to within a tolerance, however many
passes it takes. What marks them is a real that each pass computes from its value of the last pass.
A table look-up has none, and neither has a loop that only adds to a sum.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ufo_ide.inputs.ufo.autodiff.dataflow import Flow, calls_in, reach
from ufo_ide.inputs.ufo.autodiff.liveness import Cell, Liveness, cell_of
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import reached_routines, successors, within


class Iteration(NamedTuple):
    statements: set[tree.Statement]  # with those of the routines that it calls
    iterates: set[Cell]  # with what each pass computes from them


def iterations(flow: Flow) -> Iterator[Iteration]:
    """The root is left out, since its loop only runs through the equations."""
    for routine in flow.routines[1:]:
        for body in _loop_bodies(flow.liveness[routine]):
            loop = _Loop(flow, routine, body)
            if iterates := loop.iterates():
                yield Iteration(set(loop.statements), iterates)


def _loop_bodies(liveness: Liveness) -> Iterator[list[int]]:
    """The positions of their statements, in order. A jump back may also only lead to an ELSE."""
    comers: defaultdict[int, set[int]] = defaultdict(set)
    for at, statement in enumerate(liveness.body):
        for following in liveness.jumps[at] + [at + 1] * successors(statement)[1]:
            comers[following].add(at)
    for head in list(comers):
        pending = [each for each in comers[head] if each >= head]
        body = set(pending)
        while pending:
            if (at := pending.pop()) != head:
                pending += (fresh := [e for e in comers[at] if e >= head and e not in body])
                body.update(fresh)
        if head in body:
            yield sorted(body)


class _Loop:
    def __init__(self, flow: Flow, routine: tree.Routine, body: list[int]) -> None:
        self._flow, self._liveness, self._head = flow, flow.liveness[routine], body[0]
        self._own = [routine.body[at] for at in body]
        calls = (call for each in self._own for call in calls_in(each))
        self._callees = reached_routines(each for call in calls for each in flow.callees(call))
        self.statements = self._own + [each for callee in self._callees for each in callee.body]
        self._targets: defaultdict[Cell, set[Cell]] = defaultdict(set)
        self._sources: defaultdict[Cell, set[Cell]] = defaultdict(set)
        self._computations: list[tuple[Cell, Cell]] = []  # the edges that are no mere passing
        self._overwritten: set[Cell] = set()  # in the same place on each pass
        self._indices = self._running_indices()
        for statement in self.statements:
            self._take(statement)

    def iterates(self) -> set[Cell]:
        recurrent = (each for each in self._overwritten if self._is_carried(each))
        return reach(filter(self._is_recurrent, recurrent), self._targets)

    def _running_indices(self) -> set[tree.Variable]:
        """Integers that may have another value on each pass."""
        targets = [each.target for each in self._own if isinstance(each, tree.Assign)]
        if isinstance(end := self._own[-1], tree.LoopEnd):
            targets.append(end.loop.counter)
        references = (each for each in targets if isinstance(each, tree.Reference))
        return {each.variable for each in references if each.type is tree.INTEGER}

    def _take(self, statement: tree.Statement) -> None:
        flow = self._flow
        match statement:
            case tree.Assign(target=tree.Reference(type=tree.REAL | tree.COMPLEX) as target):
                for source in flow.reals(_increments(statement.value, target.variable)):
                    self._connect(source, self._stored(target))
                    self._computations.append((source, cell_of(target.variable)))
        for call in calls_in(statement):
            for callee in flow.callees(call):
                for argument, dummy in zip(call.arguments, callee.dummies, strict=False):
                    if isinstance(dummy, tree.Variable):
                        for source in flow.reals([argument]):
                            self._connect(source, dummy)
                        if isinstance(argument, tree.Reference) and dummy in flow.written:
                            self._connect(dummy, self._stored(argument))

    def _stored(self, target: tree.Reference) -> Cell:
        subscripts = (e for e in within(target.subscripts) if isinstance(e, tree.Reference))
        if self._indices.isdisjoint(each.variable for each in subscripts):
            self._overwritten.add(cell_of(target.variable))
        return cell_of(target.variable)

    def _connect(self, source: Cell, target: Cell) -> None:
        self._targets[source].add(target)
        self._sources[target].add(source)

    def _is_carried(self, cell: Cell) -> bool:
        return self._liveness.is_needed(cell, self._head) or (
            isinstance(cell, tree.Region)
            and any(
                liveness.is_needed(cell, liveness.start)
                for liveness in map(self._flow.liveness.__getitem__, self._callees)
            )
        )

    def _is_recurrent(self, cell: Cell) -> bool:
        cycle = reach([cell], self._targets) & reach([cell], self._sources)
        return any(source in cycle and target in cycle for source, target in self._computations)


def _increments(value: tree.Expression, variable: tree.Variable) -> list[tree.Expression]:
    """Of S+A-B, for the variable S, A and B. Of anything else, itself."""
    if not (isinstance(value, tree.Chain) and set(value.operators) <= {"+", "-"}):
        return [value]
    return [
        each
        for sign, each in zip(("+", *value.operators), value.operands, strict=True)
        if not (sign == "+" and isinstance(each, tree.Reference) and each.variable is variable)
    ]
