from collections.abc import Callable

from solvers_cy.common.gate import Model
from solvers_cy.dense.parts import Curvature
from solvers_cy.optimality.proposal import Proposal

def use_schnabel_eskow(curvature: Curvature) -> None: ...
def system_lender(curvature: Curvature) -> Callable[[Proposal], None] | None: ...

class Newton(Curvature):
    def __init__(
        self, model: Model, definite: bool, second_order: bool, combined: bool
    ) -> None: ...
