from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn

class Level(IntEnum):
    UNCOMPILED = 0
    QUICK = 1
    OPTIMIZED = 2
    SPECIALIZED = 3

class JitCode:
    level: int
    def __init__(
        self,
        compile: Callable[[Level], int],
        raise_fault: Callable[[], NoReturn],
    ) -> None: ...
    def optimize(self, level: Level = ...) -> None: ...
