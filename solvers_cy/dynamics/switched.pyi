from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.dynamics.branches import Branches, Pattern

_Array = NDArray[np.float64]

class Mode:
    n_surfaces: int

class Switched(Function):
    n_states: int
    def __init__(self, function: Function, branches: Branches, n_states: int) -> None: ...
    def pattern_at(self, z: _Array) -> Pattern: ...
    def rates_at(self, pattern: Pattern, z: _Array) -> _Array: ...
    def margins_at(self, pattern: Pattern, z: _Array) -> _Array: ...
    def normals_at(
        self, pattern: Pattern, indices: Sequence[int], z: _Array, steps: _Array
    ) -> _Array: ...
