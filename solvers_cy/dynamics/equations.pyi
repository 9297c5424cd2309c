from collections.abc import Iterable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.dynamics.interfaces import System

class Integrand(IntEnum):
    NONE = 0
    GIVEN = 1
    SQUARES = 2

class Equations(System):
    function: Function
    n_variables: int
    def set_algebraic(self, states: Iterable[int]) -> None: ...
    def set_variables(self, x: NDArray[np.float64]) -> None: ...

class Adjoint(System): ...

def equations_of(
    function: Function, n_states: int, integrand: int, relative: float, absolute: float
) -> Equations: ...
