import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function
from solvers_cy.derivatives.checkpoint import Checkpoint
from solvers_cy.dynamics.sampler import Sampler

class FixedState(Function):
    def __init__(self, n: int, state: NDArray[np.float64]) -> None: ...

class SampledTerms(Function):
    def __init__(
        self,
        sampler: Sampler,
        term: Function,
        index: NDArray[np.int32],
        start: float,
        instants: NDArray[np.float64],
        checkpoint: Checkpoint,
        with_derivatives: bool,
    ) -> None: ...
