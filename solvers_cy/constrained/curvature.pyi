from solvers_cy.constrained.iterate import Iterate
from solvers_cy.dense.updates import MetricUpdate

class Curvature:
    def __init__(self, iterate: Iterate) -> None: ...

class Newton(Curvature): ...

class Metric(Curvature):
    def __init__(self, iterate: Iterate, rule: MetricUpdate) -> None: ...
