import numpy as np
from numpy.typing import NDArray

from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending, Limits
from solvers_cy.constrained.program import Solver

class Bundle:
    nonconvex: bool
    def __init__(
        self,
        iterate: Iterate,
        limits: Limits,
        solver: Solver,
        locality: float,
        assumes_convex: bool,
        second_order: bool,
    ) -> None: ...
    def sharpen(self) -> None: ...
    def run(self, penalty: float) -> Ending: ...
    def is_feasible(self) -> bool: ...
    def tolerance(self) -> float: ...
    def aggregate_gradient(self) -> NDArray[np.float64]: ...
