from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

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
