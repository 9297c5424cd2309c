from solvers_cy.dense.parts import Curvature

class LimitedMemory(Curvature):
    def __init__(self, n: int, capacity: int, scaling: int = ..., extended: bool = ...) -> None: ...
