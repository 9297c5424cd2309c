"""`ufo run` as a whole process, by the clock on the wall."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from measure import UFO, Row, Target, require_same

from ufo_ide.resources import data_folder

REPEATS = 5
OURS = [UFO, "run", data_folder("samples") / "rosenbrock.ufo"]
SCRIPT = """
from scipy.optimize import minimize, rosen, rosen_der
print("FF =", minimize(rosen, [-1.2, 1.0], jac=rosen_der).fun)
"""


def timed(command: list[str | Path], folder: str) -> tuple[float, float]:
    """The seconds, and the objective that it printed."""
    began = time.perf_counter()
    ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - began
    return seconds, float(ended.stdout.partition("FF =")[2].split()[0].replace("D", "E"))


def rows() -> Iterator[Row]:
    work, commands = "`ufo run` on Rosenbrock's valley", (OURS, [sys.executable, "-c", SCRIPT])
    with tempfile.TemporaryDirectory() as folder:
        runs = [[timed(command, folder) for command in commands] for _ in range(REPEATS)]
    (ours, f), (theirs, their_f) = map(min, zip(*runs, strict=True))
    require_same(work, f, their_f, 1e-10)
    yield Row(work, ours, "A script that solves it with SciPy", theirs, Target("within", 1))
