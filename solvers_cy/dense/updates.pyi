import numpy as np
from numpy.typing import NDArray

_Array = NDArray[np.float64]

class MetricUpdate:
    formula: int
    scaling: int
    correction: int
    projected: bool
    fresh: bool
    gamma: float
    rho: float
    eta: float
    def __init__(
        self,
        capacity: int,
        formula: int = ...,
        scaling: int = ...,
        correction: int = ...,
        projected: bool = ...,
    ) -> None: ...
    def reset(self) -> None: ...
    def applied(
        self,
        matrix: _Array,
        step: _Array,
        change: _Array,
        gradient: _Array,
        decrease: float,
        inverse: bool,
    ) -> _Array | None: ...
