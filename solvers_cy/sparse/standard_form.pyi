from enum import IntEnum

from solvers_cy.common.gate import Model
from solvers_cy.sparse.secant import SecantHessian

class TermHessian(IntEnum):
    EXACT = 0
    HYBRID = 1
    GAUSS_NEWTON = 2

class StandardForm:
    def __init__(
        self, model: Model, term_hessian: TermHessian, secant: SecantHessian | None = None
    ) -> None: ...
