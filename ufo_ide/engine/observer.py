"""The callbacks by which a front end follows a job."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, TextIO

from ufo_ide.engine.protocol import Command, Halted

if TYPE_CHECKING:
    from solvers.names import Names
    from solvers.result import Method, Progress, Result
    from ufo_ide.inputs.debugger import Debugger


class JobObserver:
    """Ignores everything. `iterated` and `pulse` may block, or raise solvers.listener.Stopped."""

    sees_screen = False
    sees_iterations = False
    keyboard: TextIO | None = None  # what the user's own code reads
    debugger: Debugger | None = None  # set by the engine for a job in the debugger

    def loading(self) -> None:
        """The input has no errors, and NumPy and the solvers are about to be imported."""

    def printed(self, text: str) -> None:
        """Screen output, the user's own and that of $MOUT."""

    def solve_began(self, paused: bool) -> None:
        """`paused` is the wish of $SCAN."""

    def problem_posed(self, names: Names) -> None:
        """They hold for the iterates that follow."""

    def method_started(self, method: Method, solve: int) -> None:
        """A solve may try several methods."""

    def iterated(self, progress: Progress, snapshot: Callable[[], Result]) -> None:
        """The start, or a step."""

    def solve_ended(self) -> None:
        """No more iterates will come from this solve."""

    def simulated(self, result: Result) -> None:
        """An integration of named states has ended, and its summary follows."""

    def fitted(self, result: Result) -> None:
        """The fit of a formula has ended. Its report takes the place of the final lines."""
        if self.sees_screen:
            from ufo_ide.reports.fits.report import report_lines  # only a fit needs it

            self.printed("".join(f"{line}\n" for line in report_lines(result)))

    def pulse(self) -> None:
        """Time has passed, in a method or in the user's code."""

    def halted(self, halted: Halted) -> Command:
        """The debugger waits for a command."""
        return Command.RESUME
