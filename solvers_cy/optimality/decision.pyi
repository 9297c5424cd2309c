from enum import IntEnum

from solvers_cy.common.gate import Model
from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal, Tolerances
from solvers_cy.optimality.verdict import Verdict

class Decision(IntEnum):
    GRADIENT_SMALL = 0
    STEP_SMALL = 1
    DECREASE_SMALL = 2
    TARGET_REACHED = 3
    TARGET_WITHOUT_OPTIMUM = 4
    UNBOUNDED = 5
    POLE = 6
    INFEASIBLE = 7
    LOCALLY_INFEASIBLE = 8
    ASYMPTOTE = 9
    FLAT_FIT = 10
    LOWER_POINT = 11
    NO_PROGRESS = 12
    NOT_FEASIBLE = 13
    DOMAIN_EDGE = 14
    NOISY = 15
    WRONG_GRADIENT = 16
    WRONG_JACOBIAN = 17
    UNDEFINED_START = 18
    PENALTY_CHANGES = 19

class HessianForm(IntEnum):
    DENSE = 0
    SPARSE = 1
    PRODUCTS = 2
    LINEAR = 3
    NONSMOOTH = 4
    EQUATIONS = 5

class OptimalityTest:
    history: History
    def __init__(
        self,
        model: Model,
        tolerances: Tolerances,
        floor: bool,
        n_linear: int,
        checks_derivatives: bool,
        noise: float = 0.0,
    ) -> None: ...
    def decide(self, proposal: Proposal, form: HessianForm) -> Verdict: ...
