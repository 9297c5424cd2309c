"""Fits of differential equations: with starts against SciPy, and with none against the clock.

Run this file itself for the search's rate of success on the systems of `kinetic_models.py`.
"""

import argparse
import warnings
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from kinetic_models import SYSTEMS, instance_of
from measure import Row, Target, headline, least_seconds, mean_row, require_same, seconds
from scipy.optimize import least_squares

import ufo_ide

_PEER = "`least_squares` around `odeint`"
_WITH_STARTS = ("epidemic", "reaction network", "predator and prey", "repeated doses")
_START_FACTORS = (1.3, 0.75)  # the starts are the truth times these, in turn
_SAME_FIT = 1e-5  # relative, of two sums of squares


def against_scipy(name: str) -> Row:
    """SciPy has its defaults, and its functions are compiled beforehand. Each of our calls has a
    new text, so that each reads its sheet."""
    instance, numbers = instance_of(SYSTEMS[name], 0), count()
    start = np.array([*instance.truth.values()]) * np.resize(_START_FACTORS, len(instance.truth))
    text = instance.text(dict(zip(instance.truth, start.tolist(), strict=True)))
    residuals = instance.residuals()

    def own() -> Any:
        return ufo_ide.fit(f"{text}  # {next(numbers)}", instance.data)

    def peer() -> Any:
        return least_squares(residuals, start)

    work = f"Fit with starts: {name}"
    require_same(work, own().statistics["rss"] / (2 * peer().cost), 1, _SAME_FIT)
    mine, theirs = least_seconds(lambda: own().errors, peer)
    return Row(work, mine, _PEER, theirs)


def without_starts(name: str, seed: int) -> tuple[float, bool]:
    """The seconds, and whether the fit is as good as one that starts at the truth."""
    instance, found = instance_of(SYSTEMS[name], seed), []
    best = ufo_ide.fit(instance.text(instance.truth), instance.data).statistics["rss"]
    taken = seconds(lambda: found.append(ufo_ide.fit(instance.system.text, instance.data)))
    return taken, found[0].success and found[0].statistics["rss"] <= best * (1 + _SAME_FIT)


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer's trial points may overflow
    started = [against_scipy(name) for name in _WITH_STARTS]
    work = "Read differential equations and fit them"
    yield headline(mean_row(work, _PEER, started, Target("faster", 30)))
    slowest = 0.0
    for name in SYSTEMS:
        taken, is_found = without_starts(name, 0)
        require_same(f"Fit with no starts: {name}", is_found, True, 0)
        slowest = max(slowest, taken)
    work = f"Fit differential equations with no starts (slowest of {len(SYSTEMS)})"
    yield Row(work, slowest, target=Target("under", 3))
    yield from started


def main() -> None:
    parser = argparse.ArgumentParser(description="The rate of success of fits with no starts.")
    parser.add_argument("--instances", type=int, default=10, help="of each system")
    n_instances, n_found = parser.parse_args().instances, 0
    for name in SYSTEMS:
        times, found = zip(*(without_starts(name, k) for k in range(n_instances)), strict=True)
        n_found += sum(found)
        print(f"{name:32} {sum(found):3} of {n_instances}, at most {max(times):.2f} s", flush=True)
    print(f"{n_found} of {n_instances * len(SYSTEMS)} reached the fit from the true values")


if __name__ == "__main__":
    main()
