import numpy as np
from numpy.typing import NDArray

from solvers_cy.derivatives.adaptive_differences import AdaptiveDifferences
from solvers_cy.optimality.proposal import Tolerances

class History:
    tolerances: Tolerances
    first_f: float
    noise: float
    differences: AdaptiveDifferences | None
    def begin(self, start: NDArray[np.float64]) -> None: ...
