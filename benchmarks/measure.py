"""What the groups of benchmarks share: the rows of the table, and the timing functions."""

import math
import multiprocessing
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean
from typing import Any, Literal, NamedTuple

Work = Callable[[], object]
Solve = Callable[[], Any]
SetUp = Callable[[], Solve]  # does all that comes before the first solve

UFO = Path(sys.executable).with_name("ufo")
_WARMING_SECONDS = 2
_BATCH_SECONDS = 0.005  # a shorter work is repeated, so that reading the clock does not count
_FINALISTS = 2  # a first rough timing cannot tell the fastest peer from the next


class Target(NamedTuple):
    """Ours is at least so many times as fast as the peer, or within so many times, or under."""

    kind: Literal["faster", "within", "under"]
    figure: float


NO_SLOWER = Target("within", 1)


class Row(NamedTuple):
    """Times are in seconds. A row without a target is there to explain the others."""

    work: str
    ours: float
    peer: str = ""
    theirs: float = math.nan
    target: Target | None = None
    unit: Literal["s", "B"] = "s"
    is_headline: bool = False  # the README repeats it
    is_mean: bool = False


class Disagreement(Exception):
    """The two sides did not reach the same answer, so their times cannot be compared."""


def require_same(work: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance * max(1, abs(theirs)):
        raise Disagreement(f"{work}: ours is {ours!r}, and the peer's {theirs!r}")


def seconds(work: Work, repeats: int = 1) -> float:
    """The processor time of one call."""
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


def against_fastest(work: str, ours: Work, peers: Mapping[str, Work], rounds: int) -> Row:
    rough = sorted(zip(least_seconds(*peers.values(), rounds=1), peers, strict=True))
    names = [name for _, name in rough[:_FINALISTS]]
    own, *others = least_seconds(ours, *(peers[name] for name in names), rounds=rounds)
    theirs, name = min(zip(others, names, strict=True))
    return Row(work, own, name, theirs)


def with_set_up(set_up: SetUp, n_solves: int) -> Work:
    def work() -> None:
        solve = set_up()
        for _ in range(n_solves):
            solve()

    return work


def finalists(peers: Mapping[str, SetUp], n_solves: int) -> dict[str, Work]:
    """The peers that promise to be fastest at a set-up and so many solves, each with that work."""

    def estimate(name: str) -> float:
        set_up, solve = least_seconds(peers[name], peers[name](), rounds=1)
        return set_up + n_solves * solve

    names = sorted(peers, key=estimate)[:_FINALISTS]
    return {name: with_set_up(peers[name], n_solves) for name in names}


def apart(function: Callable[..., Any], *arguments: object) -> Any:
    """Call it in a fresh process."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(function, *arguments).result()


def mean_row(work: str, peer: str, rows: Iterable[Row], target: Target | None = None) -> Row:
    ours, theirs = zip(*((row.ours, row.theirs) for row in rows), strict=True)
    work = f"{work} (mean of {len(ours)})"
    return Row(work, geometric_mean(ours), peer, geometric_mean(theirs), target, is_mean=True)


def headline(row: Row) -> Row:
    """Only for a row against the fastest peer, whose time holds all that the user waits for."""
    return row._replace(is_headline=True)


def loop(code: str, indices: str = "I=1,NF") -> str:
    return f"DO {indices}\n{code}\nEND DO\n"


def input_text(settings: str, **blocks: str) -> str:
    """An input file with these macrovariables and blocks."""
    parts = [f"$SET({name})\n  {code.strip()}\n$ENDSET" for name, code in blocks.items()]
    return "\n".join([*parts, settings, "$BATCH", "$STANDARD", ""])
