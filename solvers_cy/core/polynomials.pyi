import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.core.matrices import SparseMatrix

_Array = NDArray[np.float64]

class Linear(Function):
    def __init__(self, matrix: SparseMatrix) -> None: ...

class Quadratic(Function):
    def __init__(self, constant: float, slope: _Array, curvature: SparseMatrix) -> None: ...
