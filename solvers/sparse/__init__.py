"""Methods for large sparse problems. Importing this package loads none of them."""

from solvers.result import Array
from solvers.run import Outcome, Run


def suits(run: Run) -> bool:
    return False


def solve(run: Run, start: Array) -> Outcome:
    raise NotImplementedError
