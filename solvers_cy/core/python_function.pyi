from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function

_Array = NDArray[np.float64]

MOST_OPERATOR_ENTRIES: float

class PythonFunction(Function):
    def __init__(
        self,
        n: int,
        m: int,
        values: Callable[[_Array], object],
        jacobian: Callable[[_Array], object] | Literal[True] | None = None,
        hessian: Callable[[_Array, _Array], object] | None = None,
        product: Callable[[_Array, _Array, _Array], object] | None = None,
    ) -> None: ...
