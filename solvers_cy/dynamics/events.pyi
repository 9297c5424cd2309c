from collections.abc import Iterable, Sequence

from solvers_cy.core.function import Function

class Event:
    line: int
    def __init__(
        self,
        line: int,
        is_timed: bool,
        row: int,
        jump: Function | None,
        targets: Sequence[int],
        stops: bool,
    ) -> None: ...

class Events:
    last: Event | None
    def __init__(
        self, events: Iterable[Event], conditions: Function, schedules: Function
    ) -> None: ...
