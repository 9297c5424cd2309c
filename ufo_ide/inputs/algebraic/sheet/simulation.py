"""A sheet of differential equations and no table, which is integrated over its span."""

from __future__ import annotations

from dataclasses import replace

from solvers.dynamics.formulas import dynamics_of
from solvers.dynamics.integration import InitialValueProblem
from solvers.dynamics.system import initial_value_problem
from solvers.listener import Listener
from solvers.names import Names
from solvers.options import OptionError, Options, Value
from solvers.options.problem import N_TERMS, STORED_SOLUTION
from solvers.result import EMPTY, Array, Helpers, Result
from solvers_cy.algebraic.block import column_values
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.algebraic.sheet.equations import Equations
from ufo_ide.inputs.algebraic.sheet.lowering import SheetLowering
from ufo_ide.inputs.algebraic.sheet.symbols import Symbols, expressions_of
from ufo_ide.inputs.loaded import Host, LoadedInput

_EVEN_MESH = 2  # the value of MED
_MESH_POINTS = 201  # which divide a round span into round times


class Simulation:
    """Raises InputError, and adds what it finds to `warnings`."""

    def __init__(self, symbols: Symbols, warnings: list[Diagnostic]) -> None:
        self.symbols, sheet = symbols, symbols.sheet
        assert sheet.system and sheet.system.time and sheet.system.time.span
        self.lowering = lowering = SheetLowering(symbols)
        lowering.define(symbols.definitions)
        equations = Equations(lowering, sheet.system)
        warnings += equations.check_times() + equations.check_remainders()
        first, last = (lowering.constant(each, "this time") for each in sheet.system.time.span)
        self.span = first, last
        helpers = equations.helpers()
        self.model, self.helpers = equations.rate_model(1, list(helpers.values()))
        time = sheet.system.time.name.text
        self.names = Names(states=equations.names, helpers=list(helpers), time=time)
        self.constants = _reported_constants(lowering)
        self.options: dict[str, Value] = {"MODEL": "NO"}
        self.options |= {name: each.value for name, each in sheet.options.items()}

    def helpers_at(self, times: Array, states: Array) -> Array:
        """With a row for each time."""
        columns = [each.copy() for each in (times, *states.T)]
        values: Array = column_values(self.model.graph, self.helpers, EMPTY, columns, len(times))
        return values.T


def _reported_constants(lowering: SheetLowering) -> dict[str, float]:
    """Those that are computed from the parameters, or only for their own sake."""
    symbols, sheet = lowering.symbols, lowering.symbols.sheet
    if not sheet.definitions:
        return {}
    used = {name.text for expression in expressions_of(sheet) for name in expression.names}
    return {
        name: lowering.graph.value(lowering.nodes[name])
        for name in sheet.definitions
        if not (uses := symbols.definitions[name]).varying and (uses.parameters or name not in used)
    }


class LoadedSimulation(LoadedInput):
    def __init__(self, host: Host, simulation: Simulation) -> None:
        super().__init__(host)
        self._simulation, self.names = simulation, simulation.names

    def run(self) -> None:
        self.host.solve({"MED": _EVEN_MESH} | self._simulation.options)

    def pose(self, options: Options, listener: Listener | None) -> InitialValueProblem:
        simulation, n_points = self._simulation, 0
        if options[STORED_SOLUTION] == _EVEN_MESH:
            n_points = options.get(N_TERMS, _MESH_POINTS)
        elif options.given(N_TERMS) is not None:
            raise OptionError("NA", "NA counts equally spaced points, and so needs MED = 2")
        dynamics = dynamics_of(simulation.model)
        problem = initial_value_problem(dynamics, EMPTY, simulation.span, self.names, n_points)
        problem.time_name = self.names.time
        return problem

    def sketch(self, result: Result) -> None:
        self.complete(result)

    def complete(self, result: Result) -> None:
        simulation = self._simulation
        result.defined = {name: ([], [value]) for name, value in simulation.constants.items()}
        if simulation.helpers and (path := result.trajectory):
            helpers = Helpers(
                simulation.helpers_at(path.times, path.states),
                simulation.helpers_at(path.curve_times, path.curve_states),
            )
            result.trajectory = replace(path, helpers=helpers)
