from solvers_cy.core.gate import Model
from solvers_cy.sparse.secant import Secant

class StandardForm:
    def __init__(
        self, model: Model, curvature: int, secant: Secant | None = None, checked: bool = False
    ) -> None: ...
