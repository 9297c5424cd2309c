from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.core.matrices import Entries

_Pattern = Callable[[NDArray[np.float64]], Entries | None]

class FiniteDifferences(Function):
    least_step: float
    on_gradient: Callable[[NDArray[np.float64], NDArray[np.float64]], None] | None
    last_hessian: NDArray[np.float64] | None
    def __init__(
        self,
        inner: Function,
        rule: int = 0,
        jacobian_pattern: _Pattern | None = None,
        hessian_pattern: _Pattern | None = None,
        on_detail: Callable[[int, str, Mapping[str, object]], object] | None = None,
        has_gradients: bool = False,
    ) -> None: ...
