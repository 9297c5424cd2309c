from solvers_cy.core.function import Tally
from solvers_cy.core.matrices import SparseMatrix

def predicted_work(lower: SparseMatrix, tally: Tally) -> float: ...
