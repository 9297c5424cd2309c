"""What every group of benchmarks shares: the form of a row, and the ways to take a time."""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Literal, NamedTuple

Work = Callable[[], object]

UFO = Path(sys.executable).with_name("ufo")
_WARMING_SECONDS = 2
_BATCH_SECONDS = 0.005  # a shorter work is repeated, so that reading the clock does not count


class Target(NamedTuple):
    """Ours is at least so many times as fast as the peer, or within so many times, or under."""

    kind: Literal["faster", "within", "under"]
    figure: float


class Row(NamedTuple):
    """Times are in seconds. A row without a target is there to explain the others."""

    work: str
    ours: float
    peer: str = ""
    theirs: float = math.nan
    target: Target | None = None
    unit: Literal["s", "B"] = "s"


class Disagreement(Exception):
    """The two sides did not reach the same answer, so their times cannot be compared."""


def require_same(work: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance * max(1, abs(theirs)):
        raise Disagreement(f"{work}: ours is {ours!r}, and the peer's {theirs!r}")


def seconds(work: Work, repeats: int = 1) -> float:
    """Of the processor, for one call."""
    began = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - began) / repeats


def warm_up(work: Work) -> None:
    """A model's code is optimized once it has run for a while, as in any long use."""
    ends = time.process_time() + _WARMING_SECONDS
    while time.process_time() < ends:
        work()


def least_seconds(*works: Work, rounds: int = 7) -> list[float]:
    """The best time of each. They take turns, so that a busy spell of the machine slows all."""
    best = [seconds(work) for work in works]
    for _ in range(rounds):
        for k, work in enumerate(works):
            best[k] = min(best[k], seconds(work, math.ceil(_BATCH_SECONDS / max(best[k], 1e-6))))
    return best


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """Call it in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(function, *arguments).result()


def mean_row(work: str, peer: str, rows: Iterable[Row], target: Target | None = None) -> Row:
    ours, theirs = zip(*((row.ours, row.theirs) for row in rows), strict=True)
    work = f"{work}: geometric mean of {len(ours)}"
    return Row(work, geometric_mean(ours), peer, geometric_mean(theirs), target)


def loop(code: str, indices: str = "I=1,NF") -> str:
    return f"DO {indices}\n{code}\nEND DO\n"


def input_text(settings: str, **blocks: str) -> str:
    """An input file with these macrovariables and blocks."""
    parts = [f"$SET({name})\n  {code.strip()}\n$ENDSET" for name, code in blocks.items()]
    return "\n".join([*parts, settings, "$BATCH", "$STANDARD", ""])
