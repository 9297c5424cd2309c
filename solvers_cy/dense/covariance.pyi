import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

def screen(jacobian: _Array, x: _Array, terms: _Array) -> bool: ...
def count_above(correlations: _Array, limit: float) -> int: ...
def spreads(
    jacobian: _Array, tolerance: float
) -> tuple[int, _Array, _Array, tuple[int, ...], _Array, _Array]: ...
