"""An objective made of an integral along a solution and a part at its end."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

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

    function: Function

    def __init__(self, model: DynamicalModel, options: Options) -> None:
        self.model, self._options = model, options
        self._settings = settings = Settings(options, model.n_points)
        self._equations = settings.equations(model.rates, len(model.state), model.integrand)
        self._recorder = settings.recorder(len(model.state), model.interval)
        # Gauss-Newton needs the sensitivities, even if differences stand behind them.
        self._needs_matrix = options.given(method.CLASS) == "GN"
        is_integrated = model.rates.exact_gradients or self._needs_matrix
        self._compose(options[special.SENSITIVITY] if is_integrated else None)

    def check_gradient(self, start: Array, lower: Array, upper: Array) -> None:
        """Changes to differences if the gradient at the start does not explain the values.

        Sensitivities and adjoints see nothing of a switch whose time moves with the variables.
        """
        start = np.clip(start, lower, upper)
        if self._criterion.exact_gradients and all(
            self._gradient_misleads(start, _moved(start, share, lower, upper))
            for share in (1e-2, 1e-3)
        ):
            self._settings.notes.append(self._follow_switch())

    def _follow_switch(self) -> Note:
        cause = "the solution seems to pass a switch that moves with the variables"
        if self._needs_matrix:
            return Note("warning", f"{cause}, which $CLASS='GN' cannot follow", "CLASS")
        self._compose(None)
        severity = "warning" if self._options.given(special.SENSITIVITY) else "note"
        return Note(severity, f"{cause}, so the gradient is found by differences", "SYSTEM")

    def _gradient_misleads(self, one: Array, other: Array) -> bool:
        values, changes = [], []
        for x in (one, other):
            values.append(float(self._criterion.values_at(x)[0]))
            changes.append(self._criterion.weighted_gradient(np.ones(1)) * (other - one) / 2)
        allowed = 0.01 * np.abs(changes).sum() + self._settings.tolerance(values[0])
        return bool(abs(values[1] - values[0] - np.sum(changes)) > allowed)

    def _compose(self, system: str | None) -> None:
        """`system` is a value of $SYSTEM, or None for differences of the whole objective."""
        model, options = self.model, self._options
        is_squares = model.integrand is Integrand.SQUARES or model.end_weights is not None
        # The Gauss-Newton matrix needs the sensitivities, which the other ways are chosen to avoid.
        with_matrix = is_squares and (system == "F" or self._needs_matrix)
        if with_matrix or system == "F":
            n_variables = self._equations.n_variables
            require_memory(
                n_variables * (50.0 * len(model.state) + n_variables * is_squares),
                "the sensitivities",
                "set $SYSTEM='B'",
                "SYSTEM",
            )
        self._criterion = Criterion(
            self._equations,
            model,
            partial(self._settings.integrator, max_steps=MAX_STEPS),
            system == "B",
            system == "F",
            with_matrix,
        )
        self.function = Differenced(self._criterion, 0 if system else options[DIFFERENCE_RULE])

    def complete(self, result: Result) -> None:
        """Adds the trajectory at the result's point, and what the integrations have to say."""
        criterion = self._criterion
        integrator = self._settings.integrator(self._equations, MAX_STEPS)
        initial = criterion.initial_state(result.x)
        integrator.integrate(*self.model.interval, initial, self._recorder)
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


def _moved(x: Array, share: float, lower: Array, upper: Array) -> Array:
    """Each variable by an irregular part of `share` of its size, towards its farther bound."""
    step = share * np.where(x == 0, 1, np.abs(x)) * (0.75 + 0.25 * np.sin(np.arange(len(x))))
    return np.clip(np.where(upper - x >= x - lower, x + step, x - step), lower, upper)
