import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.gate import Model

def change_towards(
    model: Model, start: NDArray[np.float64], x: NDArray[np.float64], gradient: NDArray[np.float64]
) -> float: ...
