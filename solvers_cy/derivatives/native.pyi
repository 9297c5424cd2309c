from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.derivatives.code import Code
from solvers_cy.derivatives.rehearsal import Carryover

_Array = NDArray[np.float64]

RECORDING_BYTES: int

def recording_fields() -> dict[str, int]: ...

class Machine:
    def __init__(self, state: _Array, shadow_offset: int, tape_limit: int) -> None: ...

class Native(Function):
    on_point: Callable[[_Array], None] | None
    def __init__(
        self,
        machine: Machine,
        code: Code,
        inputs: Sequence[_Array],
        outputs: Sequence[_Array],
        carryover: Carryover | None,
    ) -> None: ...
