from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.derivatives.harvest import Sweep

class Overlay(Function):
    on_stray: Callable[[NDArray[np.float64]], None] | None
    def replace_sweep(self, sweep: Sweep) -> None: ...

class SuppliedGradients(Overlay):
    def __init__(self, base: Function, sweep: Sweep, is_combined: bool = False) -> None: ...

class SuppliedHessians(Overlay):
    def __init__(self, base: Function, sweep: Sweep) -> None: ...
