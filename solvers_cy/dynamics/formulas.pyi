from collections.abc import Sequence

from solvers_cy.algebraic.graph import Graph
from solvers_cy.core.function import Function
from solvers_cy.dynamics.branches import Branches, Kind

class Formulas(Function):
    def __init__(
        self,
        graph: Graph,
        roots: Sequence[int],
        n: int,
        n_varied: int,
        switches: Sequence[tuple[Kind, int, bool]] = (),
        branches: Branches | None = None,
    ) -> None: ...
