from solvers_cy.dynamics.equations import Equations

class AlgebraicStates:
    def __init__(self, equations: Equations) -> None: ...
