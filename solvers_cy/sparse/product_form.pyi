from solvers_cy.common.gate import Model
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.updates import MetricUpdate

class ProductForm(Curvature):
    def __init__(self, model: Model, pattern: SparseMatrix, rule: MetricUpdate) -> None: ...
