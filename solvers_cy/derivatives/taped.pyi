from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.derivatives.code import Code
from solvers_cy.derivatives.native import Machine, Native
from solvers_cy.derivatives.rehearsal import Carryover, Rehearsal

_Array = NDArray[np.float64]

class Taped(Native):
    def __init__(
        self,
        machine: Machine,
        codes: Sequence[Code],
        inputs: Sequence[_Array],
        outputs: Sequence[_Array],
        carryover: Carryover | None,
        seeded: Sequence[bool],
        rehearsal: Rehearsal,
        least_order: int,
        is_hidden: bool = False,
    ) -> None: ...
    def expect(self, order: int) -> None: ...
