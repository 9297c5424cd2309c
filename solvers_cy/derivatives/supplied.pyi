from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.derivatives.code import Code
from solvers_cy.derivatives.native import Native
from solvers_cy.derivatives.rehearsal import Rehearsal

_Array = NDArray[np.float64]
_Indices = NDArray[np.int32]

class Harvest:
    values: _Array
    has_strayed: bool
    def __init__(
        self,
        source: _Array,
        first_row: int,
        starts: _Indices,
        places: _Indices,
        columns: _Indices,
        others: _Indices | None = None,
        is_sparse: bool = False,
    ) -> None: ...

class Family:
    def __init__(
        self,
        index: _Indices | None,
        first_index: int,
        count: int,
        value: _Array,
        steps: Sequence[tuple[Code, bool]],
        harvests: Sequence[Harvest],
    ) -> None: ...

class Sweep:
    def __init__(
        self,
        native: Native,
        families: Sequence[Family],
        rehearsal: Rehearsal,
        repeats: tuple[bool, bool],
        gaps: Sequence[tuple[int, int, int, int]],
    ) -> None: ...
    def run_at(self, x: _Array) -> None: ...

class Overlay(Function):
    on_stray: Callable[[_Array], None] | None
    def replace_sweep(self, sweep: Sweep) -> None: ...

class SuppliedGradients(Overlay):
    def __init__(self, base: Function, sweep: Sweep, is_combined: bool = False) -> None: ...

class SuppliedHessians(Overlay):
    def __init__(self, base: Function, sweep: Sweep) -> None: ...
