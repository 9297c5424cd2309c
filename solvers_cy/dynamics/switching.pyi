from collections.abc import Callable

from solvers_cy.dynamics.equations import Equations

class Switching:
    timed_only_time: float
    unlocked_time: float
    def __init__(
        self, equations: Equations, find_sliding: Callable[..., object], may_unlock: bool
    ) -> None: ...
