from collections.abc import Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Tally
from solvers_cy.fitting.factor import BlockFactor
from solvers_cy.fitting.predictor import Predictor

_Array = NDArray[np.float64]
_Indices = NDArray[np.int32]

class Measure(IntEnum):
    SQUARES = ...
    HUBER = ...
    CAUCHY = ...
    MODULUS = ...
    POISSON = ...
    BINOMIAL = ...
    POISSON_PEARSON = ...
    BINOMIAL_PEARSON = ...

class Part:
    def __init__(
        self,
        predictor: Predictor,
        observed: _Array,
        weights: _Array | None,
        bounds: _Indices,
        blocks: _Indices,
        variables: _Indices,
        derivatives: Sequence[int],
        is_penalty: bool = False,
    ) -> None: ...

class Residuals:
    n: int
    n_blocks: int
    n_local: int
    n_shared: int
    unknowns: _Indices
    measure: int
    scale: float
    work: float
    tally: Tally
    def __init__(
        self, parts: Sequence[Part], n: int, unknowns: _Indices, n_blocks: int, n_local: int
    ) -> None: ...
    def cost(self, x: _Array) -> float: ...
    def linearized(self, x: _Array) -> tuple[float, BlockFactor]: ...
    def rows(self, x: _Array, part: int) -> tuple[_Array, _Array, _Array]: ...
    def slopes(self, x: _Array, part: int) -> tuple[_Array, _Array, _Indices]: ...
