import numpy as np
from numpy.typing import NDArray

from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal
from solvers_cy.sparse.standard_form import StandardForm

_Array = NDArray[np.float64]

class Interior:
    has_linear_rows: bool
    def __init__(
        self,
        form: StandardForm,
        history: History,
        max_step: float,
        adaptive: bool,
    ) -> None: ...
    def propose_start(self, start: _Array, multipliers: _Array | None) -> Proposal | None: ...
    def run(self, start: _Array, is_warm: bool, multipliers: _Array | None) -> Proposal: ...
    def resume(self) -> Proposal | None: ...
