from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function

_Array = NDArray[np.float64]

class Weighted(Function):
    def __init__(self, inner: Function, weights: _Array, observations: _Array) -> None: ...

class Scaled(Function):
    def __init__(self, inner: Function, factors: _Array, lower: _Array, upper: _Array) -> None: ...

class Rows(Function):
    def __init__(self, inner: Function, m: int, places: NDArray[np.int32]) -> None: ...

class Sum(Function):
    def __init__(self, n: int, m: int, parts: Sequence[tuple[int, Function]]) -> None: ...
