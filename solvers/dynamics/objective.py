"""An objective made of an integral along a solution and a part at its end."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from solvers.dynamics.settings import End, Integrand, Settings, failure, trajectory_of
from solvers.options import Options, method, special
from solvers.options.problem import DIFFERENCE_RULE
from solvers.result import Array, Note, Result, Status
from solvers.run import require_memory
from solvers_cy.core.function import Function
from solvers_cy.derivatives.differences import Differenced
from solvers_cy.dynamics.objective import Criterion

MAX_STEPS = 500_000  # of one integration; a trial point that needs more is given up


@dataclass(slots=True)
class DynamicalModel:
    """`rates` and `terminal` are functions of the states, the variables and the time."""

    rates: Function
    integrand: Integrand
    state: Array  # at the start, unless `initial` gives it from the variables
    interval: tuple[float, float]
    initial: Function | None = None
    terminal: Function | None = None
    end_weights: Array | None = None  # adds half the sum of weight * (state - target)**2
    end_targets: Array | None = None
    n_points: int = 0  # of an equally spaced mesh for the result


class DynamicalFunction:
    """`function` goes into a Problem; `complete` adds to the result of its solve."""

    def __init__(self, model: DynamicalModel, options: Options) -> None:
        self._interval = model.interval
        self._settings = settings = Settings(options, model.n_points)
        n_states = len(model.state)
        self._equations = settings.equations(model.rates, n_states, model.integrand)
        self._recorder = settings.recorder(n_states, model.interval)
        # Differences of the whole objective need no derivative of the equations, and so follow
        # a switch whose time depends on the variables.
        system = options[special.SENSITIVITY] if model.rates.exact_gradients else None
        is_squares = model.integrand is Integrand.SQUARES or model.end_weights is not None
        # The Gauss-Newton matrix needs the sensitivities, which the other ways are chosen to avoid.
        with_matrix = is_squares and (system == "F" or options.given(method.CLASS) == "GN")
        if with_matrix or system == "F":
            n_variables = self._equations.n_variables
            require_memory(
                n_variables * (50.0 * n_states + n_variables * is_squares),
                "the sensitivities",
                "set $SYSTEM='B'",
                "SYSTEM",
            )
        self._criterion = Criterion(
            self._equations,
            model,
            partial(settings.integrator, max_steps=MAX_STEPS),
            system == "B",
            system == "F",
            with_matrix,
        )
        rule = 0 if system else options[DIFFERENCE_RULE]
        self.function: Function = Differenced(self._criterion, rule)

    def complete(self, result: Result) -> None:
        """Adds the trajectory at the result's point, and what the integrations have to say."""
        criterion = self._criterion
        integrator = self._settings.integrator(self._equations, MAX_STEPS)
        initial = criterion.initial_state(result.x)
        integrator.integrate(*self._interval, initial, self._recorder)
        result.trajectory = trajectory_of(self._recorder)
        result.notes += self._settings.notes
        if criterion.was_stiff:
            when = "at some of the points tried"
            result.notes.append(self._settings.stiffness_note(criterion.has_changed, when))
        if integrator.end == End.STEP_LIMIT:
            reason = f"{MAX_STEPS} steps reach only TA={integrator.time:.10g}"
        elif integrator.end != End.REACHED:
            reason = failure(integrator, initial)[1]
        else:
            if result.status is Status.FAILED:
                message = "the objective is no more exact than its integration: try a lower $TOLR"
                result.notes.append(Note("note", f"{message} and $TOLA", "TOLR"))
            return
        result.notes.append(Note("warning", f"the integration fails at this point: {reason}"))
