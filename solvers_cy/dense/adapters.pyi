from collections.abc import Callable

from solvers_cy.dense.line_search import LineSearch
from solvers_cy.dense.parts import Curvature

class PythonDirection(Curvature):
    def __init__(self, n: int, factory: Callable[[], Callable[..., object]]) -> None: ...

class PythonMetric(Curvature):
    def __init__(self, n: int, factory: Callable[[], Callable[..., object]]) -> None: ...

class PythonStepRule(LineSearch):
    def __init__(self, rule: Callable[..., object], lowest: float) -> None: ...
