from solvers_cy.dense.parts import Curvature

class ConjugateGradients(Curvature):
    def __init__(self, n: int, formula: int, restart_rule: int, scaled: bool) -> None: ...

class GeneralizedGradients(ConjugateGradients):
    def __init__(self, n: int, restart_rule: int) -> None: ...
