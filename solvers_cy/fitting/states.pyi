from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from solvers_cy.algebraic.graph import Graph
from solvers_cy.core.function import Tally
from solvers_cy.dynamics.sampler import Sampler
from solvers_cy.fitting.predictor import FormulaPredictor

_Array = NDArray[np.float64]
_Indices = NDArray[np.int32]

class Accuracy:
    tolerance: float
    max_steps: int
    error: float
    n_runs: int
    n_cut_short: int
    most_steps: int
    def __init__(self, tolerance: float, max_steps: int) -> None: ...

class Samples:
    def __init__(
        self,
        sampler: Sampler,
        accuracy: Accuracy,
        tally: Tally,
        parameters: Sequence[int],
        constants: _Array,
        start: float | FormulaPredictor,
        is_onset: bool,
        evaluation_cost: float,
        codes: _Indices | None,
        times: _Array,
        order: _Indices,
    ) -> None: ...

class StatePredictor(FormulaPredictor):
    def __init__(
        self,
        graph: Graph,
        roots: Sequence[int],
        n_parameters: int,
        columns: Sequence[_Array],
        n_rows: int,
        samples: Samples,
        first_row: int,
        states: Sequence[int],
        places: Sequence[int],
    ) -> None: ...
