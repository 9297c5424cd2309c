from solvers_cy.dynamics.algebraic_states import AlgebraicStates
from solvers_cy.dynamics.events import Events
from solvers_cy.dynamics.integrator import Transitions
from solvers_cy.dynamics.interfaces import System
from solvers_cy.dynamics.switching import Switching

class Hybrid(Transitions):
    switching: Switching | None
    events: Events | None
    def __init__(
        self,
        system: System,
        switching: Switching | None,
        events: Events | None,
        algebraic: AlgebraicStates | None,
    ) -> None: ...
