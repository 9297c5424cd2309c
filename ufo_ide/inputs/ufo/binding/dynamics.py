"""Binds a program's differential equations to the integrators."""

from __future__ import annotations

import math
from typing import NamedTuple

from solvers.dynamics.integration import InitialValueProblem
from solvers.dynamics.objective import DynamicalFunction, DynamicalModel
from solvers.options import OptionError, Options, Value
from solvers.options import problem as described
from solvers.problem import Problem
from solvers.result import Array, Note, Result, Trajectory
from solvers_cy.core.function import Function
from solvers_cy.dynamics.equations import Integrand
from ufo_ide.inputs.ufo.binding.functions import (
    branches_of,
    has_supplied_gradients,
    initial_function,
    state_function,
    terminal_function,
)
from ufo_ide.inputs.ufo.binding.labels import read_names
from ufo_ide.inputs.ufo.derivatives.compiled import DifferentiableProgram
from ufo_ide.inputs.ufo.shared_data import SCOPE, SharedData


class _Functions(NamedTuple):
    rates: Function
    initial: Function | None
    read: dict[str, Value]  # the options on which they depend


class IntegrationBinding:
    """The initial-value problem of $MODEL='NO'.

    `earlier` is the last solve's, if that had the same options, sizes and blocks. A loop over
    integrations then assembles the functions once.
    """

    def __init__(
        self,
        program: DifferentiableProgram,
        options: Options,
        earlier: IntegrationBinding | None = None,
    ) -> None:
        self._data = data = program.compiled.data
        self._options = options
        interval, self._notes = _interval(program)
        state = initial_state(data)
        # A function with switches remembers how locating them went, so each solve has its own.
        if earlier and earlier.problem.branches is None:
            self._functions: _Functions = earlier._functions
            options.effective |= self._functions.read
        else:
            made = state_function(program, options), initial_function(program, options)
            self._functions = _Functions(*made, dict(options.effective))
        rates, initial, _ = self._functions
        n_parameters = rates.n - len(state) - 1
        parameters = data.finite("X", n_parameters) if n_parameters else None
        if initial:
            state = initial.values_at(state[:0] if parameters is None else parameters, keep=False)
        names = read_names(data, n_parameters, n_states=len(state))
        self.problem: InitialValueProblem = InitialValueProblem(
            rates, state, interval, parameters, data.whole("NA"), names, branches_of(program)
        )

    def complete(self, result: Result) -> None:
        result.notes += self._notes

    def write_back(self, result: Result) -> None:
        """Leaves the point reached in YA and TA, so that a second call goes on from it."""
        if result.trajectory:
            self._data.put("YA", result.trajectory.states[-1])
            self._data.put("TA", result.trajectory.times[-1])
            _store_mesh(self._data, self._options, result.trajectory)


class DynamicalObjective:
    """The objective of $MODEL='DF' or 'DQ'."""

    def __init__(
        self, data: SharedData, options: Options, objective: DynamicalFunction, notes: list[Note]
    ) -> None:
        self._data, self._options, self._objective, self._notes = data, options, objective, notes
        self.function: Function = objective.function

    def finish(self, result: Result) -> None:
        """Adds the trajectory, and puts the start back in TA and YA for the next solve."""
        self._objective.complete(result)
        result.notes += self._notes
        if result.trajectory:
            self._data.put("YA", result.trajectory.states[0])
            self._data.put("TA", result.trajectory.times[0])
            _store_mesh(self._data, self._options, result.trajectory)


def dynamical_objective(
    program: DifferentiableProgram, options: Options, problem: Problem
) -> DynamicalObjective:
    """Of the problem it needs only the start and the bounds."""
    data = SharedData(program)
    interval, notes = _interval(program)
    model = DynamicalModel(
        state_function(program, options),
        Integrand.GIVEN,
        initial_state(data),
        interval,
        initial_function(program, options),
        n_points=data.whole("NA"),
        names=read_names(data, n_states=data.whole("NE")),
        branches=branches_of(program),
    )
    if options[described.MODEL] == "DF":
        model.terminal = terminal_function(program, options)
    else:
        _add_squares(model, data, options)
    objective = DynamicalFunction(model, options)
    if not has_supplied_gradients(program):  # else a wrong one is to be named, not worked around
        was_muted, program.files.muted = program.files.muted, True
        try:
            objective.check_gradient(problem.start, problem.lower, problem.upper)
        finally:
            program.files.muted = was_muted
            data.put("X", problem.start)
            data.put("YA", model.state)
            data.put("TA", model.interval[0])
    return DynamicalObjective(data, options, objective, notes)


def _add_squares(model: DynamicalModel, data: SharedData, options: Options) -> None:
    has_integral = options[described.INTEGRAL_PART] == "YES"
    model.integrand = Integrand.SQUARES if has_integral else Integrand.NONE
    if options[described.TERMINAL_PART] == "YES":
        model.end_weights = data.finite("EW", len(model.state))
        model.end_targets = data.finite("EY", len(model.state))
    elif not has_integral:
        raise OptionError(
            "MODEL",
            "$MODEL='DQ' has nothing to minimize: set $MODELA='YES' to follow YE over the "
            "interval, or $MODELF='YES' to reach EY at its end",
        )


def initial_state(data: SharedData) -> Array:
    if (n_states := data.whole("NE")) < 1:
        raise OptionError("NE", "differential equations need their number in $NE, at least 1")
    return data.finite("YA", n_states)


def initial_time(program: DifferentiableProgram) -> tuple[str, float, list[Note]]:
    """With its name and warnings. Leaves it in TA, and in a TAMIN that is only read."""
    data, notes = program.compiled.data, []
    name, start = "TA", float(data.array("TA", 1)[0])
    stated = _stated_tamin(program)
    if stated is None:
        data.put("TAMIN", start)
    elif not is_set(program, "TA"):
        name, start = "TAMIN", stated
        data.put("TA", start)
    elif stated != start:
        message = f"TAMIN={stated:g} has no effect: the program also sets TA, which is {start:g}"
        notes.append(Note("warning", message, "TAMIN"))
    return name, start, notes


def _interval(program: DifferentiableProgram) -> tuple[tuple[float, float], list[Note]]:
    name, start, notes = initial_time(program)
    end = float(program.compiled.data.array("TAMAX", 1)[0])
    if not math.isfinite(end - start):
        raise OptionError("TAMAX", f"the interval from {name}={start} to TAMAX={end} is not finite")
    if start == end:
        message = f"{name} and TAMAX are both {end:g}, so nothing is integrated: set TAMAX in INPUT"
        notes.append(Note("warning", message, "TAMAX"))
    return (start, end), notes


def _stated_tamin(program: DifferentiableProgram) -> float | None:
    constant = program.checked.units[SCOPE].constants.get("TAMIN")
    if constant and isinstance(constant.value, int | float):
        return float(constant.value)
    values = program.variable(SCOPE, "TAMIN")
    is_stated = values is not None and len(values) == 1 and is_set(program, "TAMIN")
    return float(values[0]) if values is not None and is_stated else None


def is_set(program: DifferentiableProgram, name: str) -> bool:
    region = program.checked.units[SCOPE].variables[name].region
    return any(e.is_assigned or e.is_set_by_call for e in (region.variables if region else ()))


def _store_mesh(data: SharedData, options: Options, trajectory: Trajectory) -> None:
    if options[described.STORED_SOLUTION] == 2:
        data.put("AT", trajectory.times)
        data.put("AY", trajectory.states)
