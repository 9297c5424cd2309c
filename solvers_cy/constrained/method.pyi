from solvers_cy.constrained.curvature import Curvature
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending, Limits
from solvers_cy.constrained.program import Solver

class Method:
    iterate: Iterate
    def __init__(
        self, iterate: Iterate, limits: Limits, curvature: Curvature, solver: Solver
    ) -> None: ...
    def run(self) -> Ending: ...
