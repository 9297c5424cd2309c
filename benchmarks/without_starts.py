"""Fits with no starts: their time, and whether they find the fit that the true values lead to."""

import argparse
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from measure import Row, Target, require_same, seconds

import ufo_ide

SAME_FIT = 1e-5  # relative, of two sums of squares


class Trial(NamedTuple):
    text: str
    text_with_starts: str  # at the values that made the data
    data: Any


TrialOf = Callable[[str, int], Trial]  # for a model's name and a seed


def searched(trial: Trial) -> tuple[float, bool]:
    """The seconds, and whether the fit is as good as one that starts at the truth."""
    best, found = ufo_ide.fit(trial.text_with_starts, trial.data).statistics["rss"], []
    taken = seconds(lambda: found.append(ufo_ide.fit(trial.text, trial.data)))
    return taken, found[0].success and found[0].statistics["rss"] <= best * (1 + SAME_FIT)


def slowest_row(work: str, names: Collection[str], trial_of: TrialOf, limit: float) -> Row:
    slowest = 0.0
    for name in names:
        taken, is_found = searched(trial_of(name, 0))
        require_same(f"Fit with no starts: {name}", is_found, True, 0)
        slowest = max(slowest, taken)
    return Row(f"{work} (slowest of {len(names)})", slowest, target=Target("under", limit))


def print_success_rates(names: Collection[str], trial_of: TrialOf) -> None:
    parser = argparse.ArgumentParser(description="The rate of success of fits with no starts.")
    parser.add_argument("--instances", type=int, default=10, help="of each model")
    n_instances, n_found = parser.parse_args().instances, 0
    for name in names:
        times, found = zip(*(searched(trial_of(name, k)) for k in range(n_instances)), strict=True)
        n_found += sum(found)
        print(f"{name:32} {sum(found):3} of {n_instances}, at most {max(times):.2f} s", flush=True)
    print(f"{n_found} of {n_instances * len(names)} reached the fit from the true values")
