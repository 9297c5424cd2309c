"""How a caller follows a solve, and stops it."""

from collections.abc import Callable, Mapping
from enum import IntFlag

from solvers.result import Method, Progress, Result


class Stopped(Exception):
    """Raised by a listener to end the run at its best point."""


class Topic(IntFlag):
    STEP = 1
    DIRECTION = 2  # and updates
    ACTIVE_SET = 4
    DIFFERENCES = 8
    SUBPROBLEM = 16  # the end of a linear or quadratic subproblem
    SUBPROBLEM_STEP = 32


class Listener:
    """Override what is of interest. `iteration` and `pulse` may block, or raise Stopped."""

    topics = Topic(0)
    hears_iterations = True  # false spares the iterations their calls to Python

    def announce(self, method: Method) -> None:
        """A method starts."""

    def iteration(self, progress: Progress, snapshot: Callable[[], Result]) -> None:
        """The start, or a step. `snapshot` gives the result so far, and evaluates nothing."""

    def pulse(self) -> None:
        """Time has passed, within an iteration too."""

    def detail(self, topic: int, label: str, values: Mapping[str, object]) -> None:
        """Numbers, vectors and matrices from inside an iteration, on one of `topics`."""
