from enum import IntEnum

from solvers_cy.core.function import Tally

class End(IntEnum):
    REACHED = 0
    UNDEFINED = 1
    STALLED = 2
    STEP_LIMIT = 3
    VALUE_LIMIT = 4
    STOP_EVENT = 5
    PILE_UP = 6
    BAD_EVENT = 7
    SINGULAR = 8
    INCONSISTENT = 9

class System:
    size: int
    width: int
    n_states: int
    tally: Tally

class Stepper: ...
class Observer: ...
