from solvers_cy.common.gate import Model
from solvers_cy.dense.parts import JacobianCurvature

class SparseJacobian(JacobianCurvature):
    def __init__(self, model: Model) -> None: ...

class CorrectedJacobian(SparseJacobian):
    def __init__(self, model: Model, by_row: bool, rule: int) -> None: ...

class Schubert(SparseJacobian): ...
