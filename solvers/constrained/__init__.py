"""Dense methods for constraints, minimax and nonsmooth functions. See docs/constraints.md."""

from solvers.result import Array
from solvers.run import Outcome, Run


def solve(run: Run, start: Array) -> Outcome:
    # Not at the top: the sparse methods share `messages`, and need none of the rest.
    from solvers.constrained import choice

    return choice.solve(run, start)
