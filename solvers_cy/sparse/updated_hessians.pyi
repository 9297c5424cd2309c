from solvers_cy.common.gate import Model
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.dense.parts import Curvature

class Projected(Curvature):
    def __init__(
        self, model: Model, definite: bool, pattern: SparseMatrix, exact: bool, formula: int
    ) -> None: ...

class PartitionedMetric(Curvature):
    def __init__(self, model: Model, definite: bool, formula: int) -> None: ...

class StructuredHybrid(Curvature):
    def __init__(
        self, model: Model, definite: bool, formula: int, unweighted: bool, rule: int
    ) -> None: ...

class UpdatedHybrid(Curvature):
    def __init__(
        self, model: Model, definite: bool, formula: int, target: int | None, cumulative: bool
    ) -> None: ...
