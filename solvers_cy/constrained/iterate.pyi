import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.gate import Model

class Iterate:
    f: float
    violation: float
    optimality: float
    def __init__(self, model: Model, n_linear: int) -> None: ...
    def point(self) -> NDArray[np.float64]: ...
    def rates(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...
