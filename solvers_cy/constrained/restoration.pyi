from solvers_cy.constrained.judge import Ending
from solvers_cy.constrained.method import Method

def find_least_violation(method: Method) -> Ending: ...
