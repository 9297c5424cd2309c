from solvers_cy.dense.bends import Bend
from solvers_cy.dense.driver import Driver
from solvers_cy.dense.judge import Judge
from solvers_cy.dense.parts import Direction, Iterate

class RadiusRule: ...
class InterpolatingRule(RadiusRule): ...
class OpenRule(RadiusRule): ...

class SimpleRule(RadiusRule):
    def __init__(self, shrinking: RadiusRule) -> None: ...

class RegionDriver(Driver):
    def __init__(
        self,
        at: Iterate,
        direction: Direction,
        judge: Judge,
        max_step: float,
        rule: RadiusRule,
        radius: float = ...,
        scaled: bool = ...,
        memory_steps: int = ...,
        bend: Bend | None = ...,
        lowest: float = ...,
    ) -> None: ...
