from solvers_cy.dense.parts import Iterate

class Driver:
    at: Iterate
    patience: int
    @property
    def first_f(self) -> float: ...
    def run(self, first_f: float = ...) -> int: ...
