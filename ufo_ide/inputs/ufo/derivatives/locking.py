"""Joins the switches of a program's right-hand side to the integrator's trace of branches."""

from __future__ import annotations

from solvers_cy.dynamics.branches import Branches, Kind
from solvers_cy.dynamics.switched_function import (
    TAKE_BRANCH_AT_ADDRESS,
    is_beyond_switch,
    timed_only_address,
)
from ufo_ide.diagnostics import error
from ufo_ide.inputs.ufo.codegen.routine import RoutineWriter
from ufo_ide.inputs.ufo.switches.analysis import Switches
from ufo_ide.inputs.ufo.switches.writer import Linkage, switching_writer


class Locking:
    """One for all solves of a program, since its compiled code holds the trace's address."""

    def __init__(self, switches: Switches) -> None:
        self.switches, self.branches = switches, Branches()

    def writer(self, base: type[RoutineWriter]) -> type[RoutineWriter]:
        kinds = {each.name: int(each) for each in Kind}
        linkage = Linkage(
            self.branches.address,
            timed_only_address(self.branches),
            TAKE_BRANCH_AT_ADDRESS,
            kinds,
            self._end_loop,
        )
        return switching_writer(base, self.switches, linkage)

    def _end_loop(self) -> None:
        if is_beyond_switch(self.branches):
            raise error("a loop does not end beyond a locked switch")
