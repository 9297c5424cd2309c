"""Whoever has a say in how a control program's solves are carried out."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from solvers.options import Value
from solvers.result import Result

CarryOut = Callable[[dict[str, Value]], Result | None]


class Supervisor:
    """This one lets each solve go as the program says.

    `compiling` surrounds the compilation of a block, which comes when a solve first needs it.
    """

    wants_audit = True  # of the derivative blocks, after each solve

    def __init__(self, compiling: Callable[[], AbstractContextManager[None]]) -> None:
        self.compiling = compiling

    def problem_begins(self) -> None:
        """A collection is about to clear its variables for the next problem."""

    def solve(self, options: dict[str, Value], carry_out: CarryOut) -> None:
        """The program asks for a solve with these options."""
        carry_out(options)

    def method_ended(self) -> None:
        """The result is known; its audit and its report follow."""
