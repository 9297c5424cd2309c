import numpy as np
from numpy.typing import NDArray

from solvers_cy.sparse.standard_form import StandardForm

_Array = NDArray[np.float64]

class Interior:
    def __init__(
        self,
        form: StandardForm,
        tolerances: tuple[float, float, float, float],
        max_step: float,
        adaptive: bool,
    ) -> None: ...
    def run(self, start: _Array) -> int: ...
    def objectives(self) -> tuple[float, float]: ...
    def faded_variables(self) -> list[int]: ...
    def is_degenerate(self) -> bool: ...
    def solution(self) -> tuple[_Array, float, _Array, _Array, _Array]: ...
