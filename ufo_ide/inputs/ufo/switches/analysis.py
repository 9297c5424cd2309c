"""Which comparisons, kinks and roundings of a right-hand side an integrator must know of."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from ufo_ide.inputs.ufo.autodiff.dataflow import Flow
from ufo_ide.inputs.ufo.autodiff.liveness import Cell, cell_of
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import nodes, within
from ufo_ide.inputs.ufo.switches.iterations import iterations
from ufo_ide.inputs.ufo.switches.pulses import centres
from ufo_ide.inputs.ufo.switches.slicing import backward_slice, governed_by

COMPARISONS = frozenset(("EQ", "NE", "LT", "LE", "GT", "GE"))
KINKS = frozenset(("ABS", "MAX", "MIN", "DIM"))
ROUNDINGS = {
    **dict.fromkeys(("INT", "AINT"), "TRUNC"),
    **dict.fromkeys(("NINT", "ANINT"), "ROUND"),
    "FLOOR": "FLOOR",
    "CEILING": "CEIL",
}
_OPERATORS = {*COMPARISONS, *KINKS, *ROUNDINGS, "MOD", "SIGN"}

Node = tree.Argument | tree.Statement


class Site(NamedTuple):
    statement: tree.Statement
    node: Node
    operands: list[tree.Expression]
    is_peak: bool = False  # the node is then the centre of a smooth pulse

    @property
    def is_kink(self) -> bool:
        return isinstance(self.node, tree.Operation) and self.node.operator in KINKS


class Switches:
    """Those that change with the states or the time and bear on the outputs, outside iterations."""

    def __init__(self, flow: Flow, states: Cell, time: Cell, outputs: Iterable[Cell]) -> None:
        self.flow, self._time = flow, time
        self._by_states = flow.dependents([states])
        self._varied = self._by_states | flow.dependents([time])
        self._numbers: dict[tuple[tree.Statement, Node, bool], int] = {}
        self.misses_timed = False  # a switch of the time alone lies within an iteration
        sites = [site for each in flow.routines for s in each.body for site in _sites(s)]
        if any(map(self._varies, sites)):
            free = self._iterating([each for each in sites if not each.is_peak])
            needed = backward_slice(flow, outputs)
            sites = [each for each in sites if each.statement in needed and self._varies(each)]
            self._number([each for each in sites if each.statement not in free])
            self.misses_timed = any(
                each.statement in free and not self._moves(each) for each in sites
            )

    def __bool__(self) -> bool:
        return bool(self._numbers)

    @property
    def has_timed(self) -> bool:
        return any(number > 0 for number in self._numbers.values())

    def number_of(self, statement: tree.Statement, node: Node, is_peak: bool = False) -> int:
        """0 if it is no switch, and negative if it, or whether it is met, depends on the states.

        A statement function may hold a switch in some statements only.
        """
        return self._numbers.get((statement, node, is_peak), 0)

    def may_vary(self, statement: tree.Statement, value: tree.Expression) -> bool:
        return self._depends(statement, [value], self._varied)

    def _number(self, sites: list[Site]) -> None:
        moving = {(each.statement, each.node) for each in sites if self._moves(each)}
        holders = {statement for statement, _ in moving}
        behind = governed_by(self.flow, holders) if 0 < len(moving) < len(sites) else set()
        behind.update(each for each in holders if _short_circuits(each))
        for number, (statement, node, _, is_peak) in enumerate(sites, 1):
            is_timed = (statement, node) not in moving and statement not in behind
            self._numbers[statement, node, is_peak] = number if is_timed else -number

    def _moves(self, site: Site) -> bool:
        return self._depends(site.statement, site.operands, self._by_states)

    def _varies(self, site: Site) -> bool:
        node = site.node
        is_time = isinstance(node, tree.Reference) and cell_of(node.variable) is self._time
        if site.is_peak and (is_time or self._moves(site)):
            return False
        return self._depends(site.statement, site.operands, self._varied)

    def _depends(
        self, statement: tree.Statement, values: list[tree.Expression], cells: set[Cell]
    ) -> bool:
        if any(isinstance(each, tree.Formal) for each in within(values)):
            values = [*values, *(e for e in nodes(statement) if isinstance(e, tree.Expansion))]
        return not cells.isdisjoint(self.flow.reals(values))

    def _iterating(self, sites: list[Site]) -> set[tree.Statement]:
        """The statements that stay free. An iteration with a test leaves all of its own so."""
        sites_in = {key: [*group] for key, group in groupby(sites, lambda each: each.statement)}
        free: set[tree.Statement] = set()
        loops = sorted(iterations(self.flow), key=lambda each: len(each.statements))
        n_varied = 0
        while n_varied < len(self._varied):
            n_varied = len(self._varied)
            tested: list[set[tree.Statement]] = []
            for statements, iterates in loops:
                inner = (each for each in tested if each <= statements)
                tests = [
                    site
                    for statement in statements.difference(*inner)
                    for site in sites_in.get(statement, ())
                    if self._varies(site) and self._depends(statement, site.operands, iterates)
                ]
                free.update(site.statement for site in tests)
                if not all(site.is_kink for site in tests):
                    free |= statements
                    tested.append(statements)
                    # Bisection follows the inputs through its choices alone.
                    results = self.flow.dependents(iterates)
                    self._varied |= results
                    self._by_states |= results
        return free


def _short_circuits(statement: tree.Statement) -> bool:
    operations = (each for each in nodes(statement) if isinstance(each, tree.Operation))
    return any(each.operator in ("AND", "OR") for each in operations)


def _sites(statement: tree.Statement) -> Iterator[Site]:
    match statement:
        case tree.ArithmeticIf(value=value) if value.type is tree.REAL:
            yield Site(statement, statement, [value])
        case tree.LoopStart(loop=loop) if loop.counter.type is tree.REAL:
            yield Site(statement, statement, [loop.first, loop.last, loop.step])
    for node in nodes(statement):
        if (
            not isinstance(node, (tree.Operation, tree.Chain))
            or node.operands[0].type is not tree.REAL
        ):
            continue
        if isinstance(node, tree.Operation) and node.operator in _OPERATORS:
            yield Site(statement, node, node.operands)
        yield from (Site(statement, each, [each], True) for each in centres(node))
