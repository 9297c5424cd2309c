"""Fits of differential equations: with starts against SciPy, and with none against the clock.

Run this file itself for the search's rate of success on the systems of `kinetic_models.py`.
"""

import warnings
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np
from kinetic_models import SYSTEMS, instance_of
from measure import Row, Target, headline, least_seconds, mean_row, require_same
from scipy.optimize import least_squares
from without_starts import SAME_FIT, Trial, print_success_rates, slowest_row

import ufo_ide

_PEER = "`least_squares` around `odeint`"
_WITH_STARTS = ("epidemic", "reaction network", "predator and prey", "repeated doses")
_START_FACTORS = (1.3, 0.75)  # the starts are the truth times these, in turn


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
    require_same(work, own().statistics["rss"] / (2 * peer().cost), 1, SAME_FIT)
    mine, theirs = least_seconds(lambda: own().errors, peer)
    return Row(work, mine, _PEER, theirs)


def trial_of(name: str, seed: int) -> Trial:
    instance = instance_of(SYSTEMS[name], seed)
    return Trial(instance.system.text, instance.text(instance.truth), instance.data)


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer's trial points may overflow
    started = [against_scipy(name) for name in _WITH_STARTS]
    work = "Read differential equations and fit them"
    yield headline(mean_row(work, _PEER, started, Target("faster", 30)))
    yield slowest_row("Fit differential equations with no starts", SYSTEMS, trial_of, 3)
    yield from started


if __name__ == "__main__":
    print_success_rates(SYSTEMS, trial_of)
