from solvers_cy.dense.parts import Curvature

class Bend:
    def __init__(self, jacobian: Curvature, curvature: Curvature) -> None: ...
