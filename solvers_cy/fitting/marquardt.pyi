from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from solvers_cy.fitting.factor import BlockFactor
from solvers_cy.fitting.residuals import Residuals

_Array = NDArray[np.float64]

class Marquardt:
    residuals: Residuals
    linear: Residuals | None
    factor: BlockFactor
    lower: _Array
    upper: _Array
    is_converged: bool
    error: float
    work_limit: float
    def __init__(
        self, residuals: Residuals, linear: Residuals | None, lower: _Array, upper: _Array
    ) -> None: ...
    def use_logarithms(self, chosen: Collection[int]) -> None: ...
    def screen(self, points: _Array) -> _Array: ...
    def minimize(
        self,
        x: _Array,
        tolerance: float,
        max_iterations: int,
        damping: float = ...,
        goal: float = ...,
    ) -> float: ...
