from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers_cy.core.function import Function, Tally
from solvers_cy.dynamics.equations import Equations
from solvers_cy.dynamics.integrator import Integrator
from solvers_cy.dynamics.interfaces import Observer, System

class Sampler(Observer):
    n_states: int
    n_parameters: int
    n_varied: int
    stop_tally: Tally
    max_steps: int
    work: int
    integrator: Integrator
    def __init__(
        self,
        equations: Equations,
        initial: Function,
        n_varied: int,
        make_integrator: Callable[[System], Integrator],
    ) -> None: ...
    def set_tolerance(self, relative: float) -> None: ...
    def event_rows(self) -> NDArray[np.float64]: ...
    def sample(
        self, parameters: ArrayLike, start: float, times: ArrayLike, with_derivatives: bool = False
    ) -> NDArray[np.float64]: ...
