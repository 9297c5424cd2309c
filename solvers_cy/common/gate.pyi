from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solvers_cy.core.function import Function, Tally

_Array = NDArray[np.float64]

class LimitReached(Exception): ...

class Model:
    function: Function
    tally: Tally
    n: int
    n_terms: int
    n_constraints: int
    bounded: bool
    max_iterations: int
    max_values: int
    topics: int
    on_iteration: Callable[[], None] | None
    on_detail: Callable[[int, str, dict[str, object]], None] | None
    reported_optimality: float
    reported_violation: float
    def __init__(
        self,
        function: Function,
        tally: Tally,
        objective: int,
        exponent: float,
        lower: _Array,
        upper: _Array,
        constraint_lower: _Array,
        constraint_upper: _Array,
    ) -> None: ...
    def renew(self, tally: Tally, lower: _Array, upper: _Array) -> None: ...
    def within_bounds(self, x: _Array) -> _Array: ...
    def detail(self, topic: int, label: str, values: dict[str, object]) -> int: ...
    def value_at(self, x: _Array, keep: bool = True) -> float: ...
    def gradient_at(self, x: _Array) -> _Array: ...
    def jacobian_at(self, x: _Array) -> _Array: ...
    def state_at(self, x: _Array) -> tuple[float, _Array, _Array, float]: ...
    def report_at(self, x: _Array, f: float, optimality: float, violation: float) -> None: ...
    def begin_iteration(self) -> None: ...
    def reported_point(self) -> tuple[_Array, float] | None: ...
    def reported_state(self) -> tuple[float, _Array, _Array, float] | None: ...
