from solvers_cy.common.factorizations import Factorization
from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.symmetric import SymmetricMatrix
from solvers_cy.dense.updates import MetricUpdate

class InverseMetric(Curvature):
    def __init__(self, n: int, rule: MetricUpdate) -> None: ...

class DirectMetric(SymmetricMatrix):
    def __init__(self, n: int, rule: MetricUpdate, factorization: Factorization) -> None: ...

class FactoredMetric(DirectMetric): ...
