import numpy as np
from numpy.typing import NDArray

from solvers_cy.common.gate import Model
from solvers_cy.optimality.proposal import Proposal

class Iterate:
    f: float
    violation: float
    optimality: float
    def __init__(self, model: Model) -> None: ...
    def point(self) -> NDArray[np.float64]: ...
    def adopt_multipliers(
        self, multipliers: NDArray[np.float64] | None, bound_multipliers: NDArray[np.float64] | None
    ) -> None: ...
    def proposal(self, stop: int) -> Proposal: ...
    def rates(self) -> tuple[NDArray[np.float64], NDArray[np.float64], NDArray[np.float64]]: ...
