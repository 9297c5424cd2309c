"""The dense and limited-memory methods against SciPy, and against the speed of memory.

Times are processor seconds, the best of several runs.
"""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

import ufo_ide

Array = NDArray[np.float64]

VALLEY = """
$SET(FMODELF)
  FF=1.0D2*(X(1)**2-X(2))**2+(X(1)-ONE)**2
$ENDSET
$NF=2
$BATCH
$STANDARD
"""
DECAY = """
$SET(FMODELA)
  FA=X(1)*EXP(-X(2)*KA/1.0D1)+X(3)-THREE*EXP(-0.07D0*KA)-ONE-0.01D0*SIN(DBLE(KA*KA))
$ENDSET
$MODEL='AQ'; $NF=3; $NA=30
$BATCH
$STANDARD
"""
TIMES = np.arange(1, 31) / 10
OBSERVED = 3 * np.exp(-0.7 * TIMES) + 1 + 0.01 * np.sin(np.arange(1, 31) ** 2)


def seconds(work: Callable[[], object], repeats: int = 1, runs: int = 3) -> float:
    best = np.inf
    for _ in range(runs):
        began = time.process_time()
        for _ in range(repeats):
            work()
        best = min(best, (time.process_time() - began) / repeats)
    return best


def valley(x: Array) -> tuple[float, Array]:
    bend = x[0] ** 2 - x[1]
    return 100 * bend**2 + (x[0] - 1) ** 2, np.array(
        [400 * bend * x[0] + 2 * x[0] - 2, -200 * bend]
    )


def decay(x: Array) -> Array:
    return np.asarray(x[0] * np.exp(-x[1] * TIMES) + x[2] - OBSERVED)


def decay_jacobian(x: Array) -> Array:
    wave = np.exp(-x[1] * TIMES)
    return np.column_stack([wave, -x[0] * TIMES * wave, np.ones(len(TIMES))])


def row(task: str, ours: float, peer: str, theirs: float) -> None:
    print(f"| {task} | {1e3 * ours:.2f} | {peer} | {1e3 * theirs:.2f} | {theirs / ours:.2f} |")


def small_problems() -> None:
    model, start = ufo_ide.compile_model(text=VALLEY), np.array([-1.2, 1.0])
    ours = seconds(lambda: model.solve(start), 200)
    theirs = seconds(lambda: optimize.minimize(valley, start, jac=True, method="BFGS"), 10)
    row("Rosenbrock's valley", ours, "SciPy's BFGS", theirs)
    fit, guess = ufo_ide.compile_model(text=DECAY), np.array([1.0, 0.1, 0.0])
    ours = seconds(lambda: fit.solve(guess), 200)
    theirs = seconds(lambda: optimize.least_squares(decay, guess, decay_jacobian), 10)
    row("A fit of 3 parameters, with statistics", ours, "SciPy's least_squares", theirs)


class Bowl:
    """An ill-conditioned quadratic that keeps count of its own time."""

    def __init__(self, n: int) -> None:
        self.curvatures = np.geomspace(1, 1e4, n)
        self.spent = 0.0

    def __call__(self, x: Array) -> tuple[float, Array]:
        began = time.process_time()
        gradient = self.curvatures * x
        value = float(x @ gradient) / 2
        self.spent += time.process_time() - began
        return value, gradient

    def own_seconds(self, solve: Callable[[int], object], few: int, many: int) -> float:
        """The solver's time for one iteration, without its set-up and without the function."""
        spans = []
        for iterations in (few, many):
            best = np.inf
            for _ in range(2):
                self.spent, began = 0.0, time.process_time()
                solve(iterations)
                best = min(best, time.process_time() - began - self.spent)
            spans.append(best)
        return (spans[1] - spans[0]) / (many - few)


def dense_metric(n: int = 1000) -> None:
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="VM", MIT=steps)

    def theirs(steps: int) -> object:
        return optimize.minimize(bowl, start, jac=True, method="BFGS", options={"maxiter": steps})

    task = f"A variable metric step, n={n:,}"
    row(task, bowl.own_seconds(ours, 5, 50), "SciPy's BFGS", bowl.own_seconds(theirs, 1, 4))


def limited_memory(n: int = 1_000_000, pairs: int = 5) -> None:
    """The time includes the copies that a function in Python needs."""
    bowl, start = Bowl(n), np.ones(n)

    def ours(steps: int) -> object:
        return ufo_ide.minimize(bowl, start, jac=True, CLASS="CD", DECOMP="V", MF=pairs, MIT=steps)

    def theirs(steps: int) -> object:
        options = {"maxiter": steps, "maxcor": pairs}
        return optimize.minimize(bowl, start, jac=True, method="L-BFGS-B", options=options)

    task, own = f"A limited-memory step, n={n:,}", bowl.own_seconds(ours, 7, 27)
    row(task, own, "SciPy's L-BFGS-B", bowl.own_seconds(theirs, 6, 10))
    # The pairs; point, gradient and their trials; the direction; the sizes; the gate's two points.
    vectors = np.ones((2 * pairs + 8, n))
    row(task, own, "reading its vectors once", seconds(lambda: [each @ each for each in vectors]))


def main() -> None:
    print("| Task | ms | Peer | Peer's ms | Times as fast |\n| --- | --- | --- | --- | --- |")
    small_problems()
    dense_metric()
    limited_memory()


if __name__ == "__main__":
    main()
