from solvers_cy.sparse.interior import Interior
from solvers_cy.sparse.krylov import KktIteration
from solvers_cy.sparse.standard_form import StandardForm

class Equalities(Interior):
    out_of_penalty_changes: bool
    def __init__(
        self,
        form: StandardForm,
        tolerances: tuple[float, float, float, float],
        max_step: float,
        equations: KktIteration,
        rules: object,
    ) -> None: ...
