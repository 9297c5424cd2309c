from solvers_cy.constrained.curvature import Curvature
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Limits
from solvers_cy.constrained.method import Method
from solvers_cy.constrained.program import Solver

class TrustRegion(Method):
    def __init__(
        self,
        iterate: Iterate,
        limits: Limits,
        curvature: Curvature,
        solver: Solver,
        corrects: bool,
        first_radius: float,
    ) -> None: ...
