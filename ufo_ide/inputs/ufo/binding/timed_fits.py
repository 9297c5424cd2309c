"""Binds a program with $MODEL='DA' to a fit of differential equations at given times."""

from __future__ import annotations

from solvers.dynamics.system import Dynamics
from solvers.dynamics.timed_fit import TimedModel, TimedTerms
from solvers.options import OptionError, Options
from solvers.options.problem import STORED_SOLUTION
from solvers.problem import Problem
from solvers.result import Array, Result
from solvers_cy.core.function import Function
from solvers_cy.dynamics.sampled_terms import FixedState
from ufo_ide.inputs.ufo.binding import functions
from ufo_ide.inputs.ufo.binding.dynamics import initial_state, initial_time, is_set
from ufo_ide.inputs.ufo.derivatives.compiled import RATES, DifferentiableProgram
from ufo_ide.inputs.ufo.shared_data import SharedData, first

_DRIVERS = (RATES, "UFINIT", "UFTERM")


class TimedFit:
    def __init__(
        self, program: DifferentiableProgram, options: Options, problem: Problem, n_terms: int
    ) -> None:
        self._data = data = SharedData(program)
        self._options = options
        if data.whole("NAL"):
            raise OptionError("NAL", "$MODEL='DA' has no linear functions: leave NAL at 0")
        name, self._start, self._notes = initial_time(program)
        self._times = times = _times(program, n_terms, name, self._start)
        end = float(times.max())
        if is_set(program, "TAMAX"):
            end = max(end, float(data.finite("TAMAX", 1)[0]))
        state = initial_state(data)
        dynamics = Dynamics(
            functions.state_function(program, options),
            len(state),
            functions.initial_function(program, options) or FixedState(len(problem.start), state),
            functions.branches_of(program),
        )
        term = functions.terminal_function(program, options)
        if term is None:
            raise OptionError(None, "the block FMODELA is missing, for $MODEL='DA'")
        checkpoint = functions.carried_by_rates(program.compiled)
        model = TimedModel(
            dynamics, (self._start, end), term, data.array("KA", 1), times, checkpoint
        )
        self._terms = TimedTerms(model, options)
        if _makes_choices(program) and not functions.has_supplied_gradients(program):
            with program.compiled.checkpoint([*filter(program.has_routine, _DRIVERS)]):
                self._terms.check_gradient(problem.start, problem.lower, problem.upper)
            data.put("X", problem.start)
        self.function: Function = self._terms.function

    def finish(self, result: Result) -> None:
        """Adds the trajectory, and puts the start back in TA and YA for the next solve."""
        if self._options[STORED_SOLUTION] == 2:
            self._data.put("AY", self._terms.states(result.x, self._times))
        self._terms.complete(result)
        result.notes += self._notes
        if result.trajectory:
            self._data.put("YA", result.trajectory.states[0])
        self._data.put("TA", self._start)


def _makes_choices(program: DifferentiableProgram) -> bool:
    """Only then can automatic derivatives be wrong, as they are for bisection."""
    compiled = program.compiled
    inputs = [compiled.cell(name) for name in ("YA", "X", "TA")]
    drivers = filter(program.has_routine, _DRIVERS)
    return any(compiled.flow(each).chooses_by(inputs) for each in drivers)


def _times(program: DifferentiableProgram, count: int, start_name: str, start: float) -> Array:
    times = SharedData(program).finite("AT", count)
    if not (times.any() or is_set(program, "AT")):
        raise OptionError(
            "MODEL", "$MODEL='DA' needs AT: set the time of each observation in INPUT"
        )
    if (index := first(~(times >= start))) is not None:
        element = f"AT({index + 1})"
        message = f"{element} is {times[index]:g}, before the initial time {start_name}={start:g}"
        raise OptionError(element, message)
    return times
