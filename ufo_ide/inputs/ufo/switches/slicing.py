"""Program slicing: the statements that bear on some variables, by data or control dependence."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ufo_ide.inputs.ufo.autodiff.dataflow import Flow, calls_in, reach
from ufo_ide.inputs.ufo.autodiff.liveness import Cell, cell_of, targets_of
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import label_positions, nodes, successors

Part = Cell | tree.Statement | tree.Routine


def backward_slice(flow: Flow, outputs: Iterable[Cell]) -> set[Part]:
    """All that the outputs may depend on, if the code does not STOP."""
    needs: defaultdict[Part, set[Part]] = defaultdict(set)
    roots: list[Part] = [*outputs]
    for dummy, actuals in flow.actuals.items():
        needs[dummy] |= actuals
        for actual in actuals if dummy in flow.written else ():
            needs[actual].add(dummy)
    for routine in flow.routines:
        for statement, decision in _control_dependences(routine):
            needs[statement].add(decision)
        for statement in routine.body:
            needs[statement] |= {routine, *_reads(flow, statement)}
            for target in targets_of(statement):
                needs[cell_of(target.variable)].add(statement)
            if isinstance(statement, tree.LoopEnd):
                needs[cell_of(statement.loop.counter.variable)].add(statement)
            for call in calls_in(statement):
                for callee in flow.callees(call):
                    needs[callee].add(statement)
            if isinstance(statement, tree.Return) and statement.alternate:
                roots.append(statement)
    return reach(roots, needs)


def governed_by(flow: Flow, decisions: Iterable[tree.Statement]) -> set[Part]:
    """The statements and routines of which these statements decide whether they run."""
    governs: defaultdict[Part, set[Part]] = defaultdict(set)
    for routine in flow.routines:
        governs[routine].update(routine.body)
        for statement, decision in _control_dependences(routine):
            governs[decision].add(statement)
    starts = [each for decision in decisions for each in governs[decision]]
    for statement in (each for routine in flow.routines for each in routine.body):
        governs[statement].update(e for call in calls_in(statement) for e in flow.callees(call))
    return reach(starts, governs)


def _reads(flow: Flow, statement: tree.Statement) -> Iterator[Cell]:
    """A variable that is passed by address is left to the statements of the callee."""
    unread: set[tree.Argument] = set(targets_of(statement))
    for call in calls_in(statement):
        unread.update(call.arguments)
        yield from (cell_of(each.result) for each in flow.callees(call) if each.result)
    for node in nodes(statement):
        if isinstance(node, tree.Reference) and node not in unread:
            yield cell_of(node.variable)


def _control_dependences(routine: tree.Routine) -> Iterator[tuple[tree.Statement, tree.Statement]]:
    """Each statement with the ones that decide whether it runs."""
    body, labels = routine.body, label_positions(routine.body)
    ways = []
    for at, statement in enumerate(body):
        targets, goes_on = successors(statement)
        ways.append([labels[each] for each in targets] + [at + 1] * goes_on)
        if isinstance(statement, tree.Return):
            ways[-1].append(len(body))
    joins = _immediate_postdominators(ways)
    for at, following in enumerate(ways):
        for runner in following:
            while runner in joins and runner not in (joins.get(at), len(body)):
                yield body[runner], body[at]
                runner = joins[runner]


def _immediate_postdominators(ways: list[list[int]]) -> dict[int, int]:
    """By Cooper, Harvey and Kennedy's iteration. The exit is the node after the last."""
    end = len(ways)
    rank = _postorder_from_exit(ways)
    joins = {end: end}

    def common(one: int, other: int) -> int:
        while one != other:
            if rank[one] < rank[other]:
                one = joins[one]
            else:
                other = joins[other]
        return one

    has_changed = True
    while has_changed:
        has_changed = False
        for node in list(reversed(rank))[1:]:
            join, *others = (each for each in ways[node] if each in joins)
            for other in others:
                join = common(join, other)
            has_changed |= joins.get(node) != join
            joins[node] = join
    return joins


def _postorder_from_exit(ways: list[list[int]]) -> dict[int, int]:
    """Numbers the nodes from which the exit can be reached."""
    comers: list[list[int]] = [[] for _ in range(len(ways) + 1)]
    for at, following in enumerate(ways):
        for each in following:
            comers[each].append(at)
    rank: dict[int, int] = {}
    path, seen = [len(ways)], {len(ways)}
    while path:
        if not comers[path[-1]]:
            rank[path.pop()] = len(rank)
        elif (node := comers[path[-1]].pop()) not in seen:
            seen.add(node)
            path.append(node)
    return rank
