import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.dynamics.parts import System

class Equations(System):
    n_variables: int
    def set_variables(self, x: NDArray[np.float64]) -> None: ...

def equations_of(
    function: Function, n_states: int, integrand: int, relative: float, absolute: float
) -> Equations: ...
