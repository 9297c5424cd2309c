"""Differential equations with parameters, ready to be simulated or sampled for a fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from solvers.dynamics.integration import InitialValueProblem
from solvers.dynamics.objective import MAX_STEPS
from solvers.dynamics.settings import IntegrationSettings
from solvers.names import Names
from solvers.options import Options
from solvers.result import Array
from solvers_cy.core.function import Function
from solvers_cy.dynamics.branches import Branches
from solvers_cy.dynamics.equations import Integrand
from solvers_cy.dynamics.events import Events
from solvers_cy.dynamics.sampler import Sampler


@dataclass(slots=True)
class Dynamics:
    """`initial` is a function of the parameters. The rest is as in `InitialValueProblem`."""

    rates: Function
    n_states: int
    initial: Function
    branches: Branches | None = None
    events: Events | None = None
    algebraic: Sequence[int] = ()


def sampler(dynamics: Dynamics, options: Options, n_varied: int) -> Sampler:
    """With derivatives by the first `n_varied` parameters. Raises OptionError."""
    settings = IntegrationSettings(options, None, dynamics.events, dynamics.algebraic)
    equations = settings.equations(
        dynamics.rates, dynamics.n_states, Integrand.NONE, dynamics.branches
    )
    make_integrator = partial(settings.integrator, max_steps=MAX_STEPS)
    return Sampler(equations, dynamics.initial, n_varied, make_integrator)


def initial_value_problem(
    dynamics: Dynamics,
    parameters: Array,
    interval: tuple[float, float],
    names: Names,
    n_points: int = 0,
) -> InitialValueProblem:
    return InitialValueProblem(
        dynamics.rates,
        dynamics.initial.values_at(parameters, keep=False),
        interval,
        parameters,
        n_points,
        names,
        dynamics.branches,
        dynamics.events,
        dynamics.algebraic,
    )
