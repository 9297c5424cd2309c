from solvers_cy.dense.parts import Curvature
from solvers_cy.dense.survey import Survey

class Judge:
    faded: list[int]
    def __init__(
        self,
        n: int,
        survey: Survey | None,
        gradient_tolerance: float,
        step_tolerance: float,
        decrease_tolerance: float,
        target: float,
        trusts_roots: bool = ...,
        doubts_gradient: bool = ...,
        equations: Curvature | None = ...,
    ) -> None: ...
