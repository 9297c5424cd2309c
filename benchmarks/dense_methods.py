"""BFGS and L-BFGS against the same methods of SciPy and NLopt, and the speed of memory."""

from collections.abc import Callable, Iterator
from functools import partial
from time import process_time

import nlopt
import numpy as np
from measure import Row, Target, against_fastest, least_seconds, require_same
from scipy import optimize

import ufo_ide
from solvers.result import Array

ACCURACY = 1e-8  # of the objective, whose minimum is 0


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
            for _ in range(4):
                self.spent, began = 0.0, process_time()
                solve(iterations)
                best = min(best, process_time() - began - self.spent)
            spans.append(best)
        return (spans[1] - spans[0]) / (many - few)


def by_nlopt(bowl: Bowl, start: Array, pairs: int, evaluations: int) -> float:
    """NLopt's L-BFGS. It counts evaluations, of which most iterations take one."""

    def objective(x: Array, gradient: Array) -> float:
        value, gradient[:] = bowl(x)
        return value

    solver = nlopt.opt(nlopt.LD_LBFGS, len(start))
    solver.set_min_objective(objective)
    solver.set_vector_storage(pairs)
    solver.set_maxeval(evaluations)
    solver.set_stopval(ACCURACY)
    solver.optimize(start)
    return float(solver.last_optimum_value())


def dense_metric(n: int = 1000) -> Row:
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="VM", MIT=steps)

    def theirs(steps: int) -> object:
        return optimize.minimize(bowl, start, jac=True, method="BFGS", options={"maxiter": steps})

    own, other = bowl.own_seconds(ours, 5, 105), bowl.own_seconds(theirs, 1, 6)
    return Row(f"A BFGS step, n={n:,}", own, "SciPy BFGS", other)


def dense_solve(n: int = 1000) -> Row:
    """Ours chooses its own method, and the peers are those that suit so many variables."""
    bowl, start = Bowl(n, 30), np.ones(n)

    def ours() -> float:
        return ufo_ide.minimize(bowl, start, jac=True).fun

    def by_scipy(method: str) -> float:
        return float(optimize.minimize(bowl, start, jac=True, method=method).fun)

    peers = {f"SciPy {each}": partial(by_scipy, each) for each in ("L-BFGS-B", "CG", "TNC")}
    peers["NLopt LBFGS"] = partial(by_nlopt, bowl, start, 5, 10_000)
    work = f"A whole solve of a quadratic in Python, n={n:,}"
    for peer in peers.values():
        require_same(work, ours(), peer(), ACCURACY)
    return against_fastest(work, ours, peers, rounds=3)


def limited_memory(n: int = 1_000_000, pairs: int = 5) -> Iterator[Row]:
    """The time includes the copies that a function in Python needs."""
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="CD", DECOMP="V", MF=pairs, MIT=steps)

    def theirs(steps: int) -> object:
        options = {"maxiter": steps, "maxcor": pairs}
        return optimize.minimize(bowl, start, jac=True, method="L-BFGS-B", options=options)

    work, own = f"An L-BFGS step, n={n:,}", bowl.own_seconds(ours, 7, 27)
    # The pairs; point, gradient and their trials; the direction; the sizes; the model's two points.
    vectors = np.ones((2 * pairs + 8, n))
    (streaming,) = least_seconds(lambda: [each @ each for each in vectors])
    yield Row(work, own, f"Reading its {len(vectors)} vectors once", streaming, Target("within", 2))
    peers = {"SciPy L-BFGS-B": theirs, "NLopt LBFGS": partial(by_nlopt, bowl, start, pairs)}
    other, name = min((bowl.own_seconds(peer, 7, 12), name) for name, peer in peers.items())
    yield Row(work, own, name, other)


def rows() -> Iterator[Row]:
    yield dense_solve()
    yield dense_metric()
    yield from limited_memory()
