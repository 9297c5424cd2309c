from solvers_cy.core.gate import Model
from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.survey import Survey

class FactoredSurvey(Survey):
    def __init__(self, model: Model, used: Curvature) -> None: ...

class Newton(Curvature):
    def __init__(
        self, model: Model, definite: bool, second_order: bool, combined: bool
    ) -> None: ...
