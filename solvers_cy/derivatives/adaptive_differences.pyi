from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.core.matrices import Entries

_Array = NDArray[np.float64]

class AdaptiveDifferences(Function):
    is_noisy: bool
    has_kink: bool
    max_points: int
    n_points: int
    n_jacobians: int
    def __init__(
        self,
        inner: Function,
        n_terms: int,
        pattern_at: Callable[[_Array], Entries | None] | None = None,
        steps: _Array | None = None,
        prefetch: Callable[[list[_Array]], None] | None = None,
        always_central: bool = False,
    ) -> None: ...
    def final_jacobian(self, x: _Array) -> tuple[NDArray[np.int32], NDArray[np.int32], _Array]: ...
