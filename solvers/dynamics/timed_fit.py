"""A fit whose terms are computed from the solution of differential equations at given times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solvers.dynamics.failures import unlocking_notes
from solvers.dynamics.objective import MAX_STEPS, ending_notes, misses_a_change
from solvers.dynamics.settings import IntegrationSettings, trajectory_of
from solvers.dynamics.system import Dynamics, sampler
from solvers.options import Options
from solvers.options.problem import DIFFERENCE_RULE, STORED_SOLUTION
from solvers.result import Array, Note, Result
from solvers.run import require_memory
from solvers_cy.core.function import Function
from solvers_cy.derivatives.checkpoint import Checkpoint
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from solvers_cy.dynamics.equations import Integrand
from solvers_cy.dynamics.sampled_terms import SampledTerms

_NUMBERS_PER_UNKNOWN = 50  # a stepper's stages, dense output and work vectors, roughly


@dataclass(slots=True)
class TimedModel:
    """The fields from `term` to `checkpoint` are those of `SampledTerms`."""

    dynamics: Dynamics
    interval: tuple[float, float]  # it holds all the times
    term: Function
    index: NDArray[np.int32]
    times: Array
    checkpoint: Checkpoint


class TimedTerms:
    """`function` goes into a Problem; `complete` adds to the result of its solve."""

    function: Function

    def __init__(self, model: TimedModel, options: Options) -> None:
        self._model, self._options = model, options
        self._stores_times = options[STORED_SOLUTION] == 2
        self._settings = IntegrationSettings(options, None if self._stores_times else 0)
        self._build(model.dynamics.rates.exact_gradients and model.term.exact_gradients)

    def check_gradient(self, start: Array, lower: Array, upper: Array) -> None:
        """Switch to finite differences if the derivatives at the start disagree with the values."""
        if self.function.exact_gradients and misses_a_change(
            self.function, self._settings, start, lower, upper
        ):
            self._build(False)
            message = "exact derivatives seem to miss a choice in the code, so differences are used"
            self._settings.notes.append(Note("note", message))

    def _build(self, is_exact: bool) -> None:
        model, options, dynamics = self._model, self._options, self._model.dynamics
        n_variables, n_terms = dynamics.initial.n, len(model.times)
        if is_exact:
            n_numbers = (n_terms + _NUMBERS_PER_UNKNOWN) * dynamics.n_states * (1 + n_variables)
            require_memory(n_numbers, "the sensitivities", "set $DERIVATIVES='NUMERIC'", "NA")
        self._sampler = sampler(dynamics, options, n_variables * is_exact)
        terms = SampledTerms(
            self._sampler,
            model.term,
            model.index,
            model.interval[0],
            model.times,
            model.checkpoint,
            is_exact,
        )
        self.function = FiniteDifferences(terms, 0 if is_exact else options[DIFFERENCE_RULE])

    def states(self, x: Array, times: Array) -> Array:
        """A row for each of the times, which may come in any order. The code leaves no trace."""
        distinct, slots = np.unique(times, return_inverse=True)
        with self._model.checkpoint:
            states: Array = self._sampler.sample(x, self._model.interval[0], distinct)[slots, 0]
        return states

    def complete(self, result: Result) -> None:
        """Adds the trajectory at the result's point, and the notes on its integration."""
        model, settings, dynamics = self._model, self._settings, self._model.dynamics
        times = np.unique(np.r_[model.interval[0], model.times])
        mesh = self.states(result.x, times) if self._stores_times else None
        equations = settings.equations(
            dynamics.rates, dynamics.n_states, Integrand.NONE, dynamics.branches
        )
        equations.set_variables(result.x)
        initial = dynamics.initial.values_at(result.x, keep=False)
        integrator = settings.integrator(equations, MAX_STEPS)
        recorder = settings.recorder(dynamics.n_states, model.interval)
        integrator.integrate(*model.interval, initial, recorder)
        result.trajectory = trajectory = trajectory_of(recorder)
        if mesh is not None:
            is_reached = times <= integrator.time
            trajectory.times, trajectory.states = times[is_reached], mesh[is_reached]
        result.notes += settings.notes + unlocking_notes(integrator)
        if not np.isnan(integrator.stiff_time):
            when = f"at TA={integrator.stiff_time:.4g}"
            result.notes.append(settings.stiffness_note(integrator.has_switched, when))
        result.notes += ending_notes(integrator, initial, result.names, result)
