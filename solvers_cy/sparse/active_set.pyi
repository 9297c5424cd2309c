import numpy as np
from numpy.typing import NDArray

from solvers_cy.common.gate import Model
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.dense.parts import Curvature, Iterate

_Array = NDArray[np.float64]

class FeasibleIterate(Iterate):
    def __init__(self, model: Model, rows: SparseMatrix, projects_change: bool) -> None: ...
    def nearest_feasible(self, start: _Array) -> _Array | None: ...
    def multipliers(self) -> tuple[_Array, _Array]: ...

class FactoredOnFace(Curvature):
    def __init__(self, at: FeasibleIterate, matrix: Curvature) -> None: ...
