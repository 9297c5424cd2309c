from solvers_cy.dynamics.algebraic_states import AlgebraicStates
from solvers_cy.dynamics.interfaces import System

class StateSizes:
    cap: float
    def __init__(self, system: System, cap: float, algebraic: AlgebraicStates | None) -> None: ...
