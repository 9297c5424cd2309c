from solvers_cy.dense.jacobians import JacobianEstimate

class BroydenUpdate(JacobianEstimate):
    def __init__(self, n: int, m: int, formula: int) -> None: ...

class ForwardDifferences(JacobianEstimate):
    def __init__(self, n: int, m: int) -> None: ...
