"""The objective of optimal control and ODE fitting: an integral plus a terminal cost."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from solvers.dynamics.failures import describe_failure, unlocking_notes
from solvers.dynamics.settings import IntegrationSettings, trajectory_of
from solvers.names import UNNAMED, Names
from solvers.options import Options, method, special
from solvers.options.problem import DIFFERENCE_RULE
from solvers.result import Array, Note, Result, Status
from solvers.run import require_memory
from solvers_cy.core.function import Function
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from solvers_cy.dynamics.branches import Branches
from solvers_cy.dynamics.equations import Integrand
from solvers_cy.dynamics.integrator import Integrator
from solvers_cy.dynamics.interfaces import End
from solvers_cy.dynamics.objective import DynamicalObjective

MAX_STEPS = 500_000  # of one integration; a trial point that needs more is given up
_NUMBERS_PER_UNKNOWN = 50.0  # a stepper's stages, dense output and work vectors, roughly

# The gradient is tested by the trapezoidal rule over two relative steps. Curvature can explain a
# mismatch over the longer step, but hardly one of this relative size over both.
_TEST_STEPS = (1e-2, 1e-3)
_TOLERATED_MISMATCH = 0.01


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
    names: Names = UNNAMED
    branches: Branches | None = None  # of `rates`, if it has switches


class DynamicalFunction:
    """`function` goes into a Problem; `complete` adds to the result of its solve."""

    function: Function

    def __init__(self, model: DynamicalModel, options: Options) -> None:
        self.model, self._options = model, options
        self._settings = settings = IntegrationSettings(options, model.n_points)
        self._equations = settings.equations(
            model.rates, len(model.state), model.integrand, model.branches
        )
        self._recorder = settings.recorder(len(model.state), model.interval)
        # Gauss-Newton needs the sensitivities, even if differences stand behind them.
        self._needs_matrix = options.given(method.CLASS) == "GN"
        is_integrated = model.rates.exact_gradients or self._needs_matrix
        self._build(options[special.SENSITIVITY] if is_integrated else None)

    def check_gradient(self, start: Array, lower: Array, upper: Array) -> None:
        """Switch to finite differences if the gradient at the start disagrees with the values.

        Sensitivities and adjoints miss a moving discontinuity that is none of the known switches.
        """
        if self._objective.exact_gradients and misses_a_change(
            self._objective, self._settings, start, lower, upper
        ):
            self._settings.notes.append(self._use_differences())

    def _use_differences(self) -> Note:
        cause = "the solution seems to pass a switch that moves with the variables"
        if self._needs_matrix:
            return Note("warning", f"{cause}, which $CLASS='GN' cannot follow", "CLASS")
        self._build(None)
        severity = "warning" if self._options.given(special.SENSITIVITY) else "note"
        return Note(severity, f"{cause}, so the gradient is found by differences", "SYSTEM")

    def _build(self, system: str | None) -> None:
        """`system` is a value of $SYSTEM, or None for differences of the whole objective."""
        model, options = self.model, self._options
        is_squares = model.integrand is Integrand.SQUARES or model.end_weights is not None
        # The Gauss-Newton matrix needs the sensitivities, which the other ways are chosen to avoid.
        with_matrix = is_squares and (system == "F" or self._needs_matrix)
        if with_matrix or system == "F":
            n_variables = self._equations.n_variables
            require_memory(
                n_variables * (_NUMBERS_PER_UNKNOWN * len(model.state) + n_variables * is_squares),
                "the sensitivities",
                "set $SYSTEM='B'",
                "SYSTEM",
            )
        self._objective = DynamicalObjective(
            self._equations,
            model,
            partial(self._settings.integrator, max_steps=MAX_STEPS),
            system == "B",
            system == "F",
            with_matrix,
        )
        self.function = FiniteDifferences(
            self._objective, 0 if system else options[DIFFERENCE_RULE]
        )

    def complete(self, result: Result) -> None:
        """Adds the trajectory at the result's point, and the notes on the integrations."""
        objective = self._objective
        integrator = self._settings.integrator(self._equations, MAX_STEPS)
        initial = objective.initial_state(result.x)
        integrator.integrate(*self.model.interval, initial, self._recorder)
        result.trajectory = trajectory_of(self._recorder)
        result.notes += self._settings.notes + unlocking_notes(integrator)
        if objective.was_stiff:
            when = "at some of the points tried"
            result.notes.append(self._settings.stiffness_note(objective.has_switched, when))
        result.notes += ending_notes(integrator, initial, self.model.names, result)


def ending_notes(
    integrator: Integrator, initial: Array, names: Names, result: Result
) -> list[Note]:
    """On the integration at the last point of a solve."""
    if integrator.end == End.STEP_LIMIT:
        reason = f"{MAX_STEPS} steps reach only TA={integrator.time:.10g}"
    elif integrator.end != End.REACHED:
        reason = describe_failure(integrator, initial, names).message
    else:
        message = "the objective is no more exact than its integration: try a lower $TOLR and $TOLA"
        has_stalled = result.status is Status.FAILED and np.isfinite(result.f)
        return [Note("note", message, "TOLR")] if has_stalled else []
    return [Note("warning", f"the integration fails at this point: {reason}")]


def misses_a_change(
    function: Function, settings: IntegrationSettings, start: Array, lower: Array, upper: Array
) -> bool:
    """Whether the gradient of the sum of the function's rows disagrees with its values."""

    def disagrees(one: Array, other: Array) -> bool:
        values, changes = [], []
        for x in (one, other):
            values.append(float(function.values_at(x).sum()))
            changes.append(function.weighted_gradient(np.ones(function.m)) * (other - one) / 2)
        allowed = _TOLERATED_MISMATCH * np.abs(changes).sum() + settings.tolerance(values[0])
        return bool(abs(values[1] - values[0] - np.sum(changes)) > allowed)

    start = np.clip(start, lower, upper)
    return all(disagrees(start, _perturbed(start, each, lower, upper)) for each in _TEST_STEPS)


def _perturbed(x: Array, fraction: float, lower: Array, upper: Array) -> Array:
    """Move each variable towards its farther bound, by an irregular part of `fraction` of it."""
    step = fraction * np.where(x == 0, 1, np.abs(x)) * (0.75 + 0.25 * np.sin(np.arange(len(x))))
    return np.clip(np.where(upper - x >= x - lower, x + step, x - step), lower, upper)
