import numpy as np
from numpy.typing import NDArray

from solvers_cy.dense.judge import Judge
from solvers_cy.dense.parts import Iterate

class Driver:
    at: Iterate
    judge: Judge
    @property
    def first_f(self) -> float: ...
    def run(
        self,
        start: NDArray[np.float64],
        patience: int = ...,
        first_f: float = ...,
        earlier: Judge | None = ...,
    ) -> int: ...
