from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.symmetric import SymmetricMatrix
from solvers_cy.dense.updates import MetricUpdate

class Hybrid(Curvature):
    normal: Curvature

class NewtonHybrid(Hybrid):
    def __init__(self, normal: Curvature, fuller: SymmetricMatrix) -> None: ...

class UpdatedHybrid(Hybrid):
    def __init__(
        self,
        normal: Curvature,
        fuller: SymmetricMatrix,
        rule: MetricUpdate,
        cumulative: bool,
        threshold: float,
        wary: bool,
    ) -> None: ...

class StructuredHybrid(Hybrid):
    def __init__(self, normal: Curvature, fuller: SymmetricMatrix, formula: int) -> None: ...
