"""Steps of the dense and limited-memory methods, against SciPy and the speed of memory."""

from collections.abc import Callable, Iterator
from time import process_time

import numpy as np
from measure import Row, Target, least_seconds, require_same
from scipy import optimize

import ufo_ide
from solvers.result import Array


class Bowl:
    """A quadratic that keeps count of its own time."""

    def __init__(self, n: int, condition: float = 1e4) -> None:
        self.curvatures = np.geomspace(1, condition, n)
        self.spent = 0.0

    def __call__(self, x: Array) -> tuple[float, Array]:
        began = process_time()
        gradient = self.curvatures * x
        value = float(x @ gradient) / 2
        self.spent += process_time() - began
        return value, gradient

    def own_seconds(self, solve: Callable[[int], object], few: int, many: int) -> float:
        """The solver's time for one iteration, without its set-up and without the function."""
        spans = []
        for iterations in (few, many):
            best = np.inf
            for _ in range(2):
                self.spent, began = 0.0, process_time()
                solve(iterations)
                best = min(best, process_time() - began - self.spent)
            spans.append(best)
        return (spans[1] - spans[0]) / (many - few)


def dense_metric(n: int = 1000) -> Row:
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="VM", MIT=steps)

    def theirs(steps: int) -> object:
        return optimize.minimize(bowl, start, jac=True, method="BFGS", options={"maxiter": steps})

    own, other = bowl.own_seconds(ours, 5, 105), bowl.own_seconds(theirs, 1, 6)
    return Row(f"A variable metric step, n={n:,}", own, "SciPy BFGS", other)


def dense_solve(n: int = 1000) -> Row:
    bowl, start, ends = Bowl(n, 30), np.ones(n), {}

    def ours() -> None:
        ends["ours"] = ufo_ide.minimize(bowl, start, jac=True, CLASS="VM").fun

    def theirs() -> None:
        ends["theirs"] = optimize.minimize(bowl, start, jac=True, method="BFGS").fun

    work = f"A whole solve by a variable metric, n={n:,}"
    own, other = least_seconds(ours, theirs, rounds=0)
    require_same(work, ends["ours"], ends["theirs"], 1e-8)
    return Row(work, own, "SciPy BFGS", other, Target("faster", 10))


def limited_memory(n: int = 1_000_000, pairs: int = 5) -> Iterator[Row]:
    """The time includes the copies that a function in Python needs."""
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="CD", DECOMP="V", MF=pairs, MIT=steps)

    def theirs(steps: int) -> object:
        options = {"maxiter": steps, "maxcor": pairs}
        return optimize.minimize(bowl, start, jac=True, method="L-BFGS-B", options=options)

    work, own = f"A limited-memory step, n={n:,}", bowl.own_seconds(ours, 7, 27)
    # The pairs; point, gradient and their trials; the direction; the sizes; the gate's two points.
    vectors = np.ones((2 * pairs + 8, n))
    (streaming,) = least_seconds(lambda: [each @ each for each in vectors])
    yield Row(work, own, f"Reading its {len(vectors)} vectors once", streaming, Target("within", 2))
    yield Row(work, own, "SciPy L-BFGS-B", bowl.own_seconds(theirs, 6, 10))


def rows() -> Iterator[Row]:
    yield dense_solve()
    yield dense_metric()
    yield from limited_memory()
