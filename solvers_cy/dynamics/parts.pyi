from solvers_cy.core.function import Tally

class System:
    size: int
    width: int
    order: int
    tally: Tally

class Stepper: ...
class Observer: ...
