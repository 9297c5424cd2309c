from collections.abc import Callable, Sequence
from typing import NoReturn, Protocol

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function

_Array = NDArray[np.float64]

RECORDING_BYTES: int

def recording_fields() -> dict[str, int]: ...

class _Mutable(Protocol):
    muted: bool

class Code:
    is_optimized: bool
    def __init__(self, compile: Callable[[bool], int]) -> None: ...
    def prepare(self) -> int: ...
    def optimize(self) -> None: ...

class Machine:
    def __init__(
        self,
        raise_fault: Callable[[], NoReturn],
        state: _Array,
        shadow_offset: int,
        tape_limit: int,
    ) -> None: ...

class Rehearsal:
    def __init__(self, files: _Mutable, arrays: Sequence[memoryview], prints: bool) -> None: ...

class Carryover:
    def __init__(self, n: int, arrays: Sequence[_Array], store: _Array) -> None: ...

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
