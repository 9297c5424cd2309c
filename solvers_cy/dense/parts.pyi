import numpy as np
from numpy.typing import NDArray

from solvers_cy.common.gate import Model

_Array = NDArray[np.float64]

class Iterate:
    model: Model
    n: int
    f: float
    optimality: float
    n_steps: int
    n_undefined: int
    def __init__(self, model: Model) -> None: ...
    def point(self) -> _Array: ...
    def slopes(self) -> tuple[_Array, _Array | None]: ...

class Curvature:
    n: int
    estimates_gradient: bool
    sized: bool

class JacobianCurvature(Curvature):
    m: int

class Direction:
    curvature: Curvature
    n: int
