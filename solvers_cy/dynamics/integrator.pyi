from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers_cy.dynamics.interfaces import Observer, Stepper
from solvers_cy.dynamics.state_sizes import StateSizes

_Array = NDArray[np.float64]

class Transitions: ...

class Integrator:
    transitions: Transitions | None
    sizes: StateSizes | None
    longest_step: float
    max_steps: int
    max_values: int
    on_progress: Callable[[], None] | None
    reports_every_step: bool
    end: int
    n_steps: int
    elapsed: float
    stiff_time: float
    has_switched: bool
    time: float
    state: _Array
    slope: _Array
    last_step: tuple[float, float]
    def __init__(
        self, stepper: Stepper, make_stiff_stepper: Callable[[], Stepper] | None = None
    ) -> None: ...
    def integrate(
        self, start: float, end: float, state: _Array, observer: Observer | None = None
    ) -> int: ...
