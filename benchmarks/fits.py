"""Formula fits: with starts against lmfit and curve_fit, and with none against the clock.

Run this file itself for the search's rate of success on the models of `fit_models.py`.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from fit_models import FAMILIES, Array, instance_of
from measure import Row, Target, headline, least_seconds, mean_row, require_same
from without_starts import SAME_FIT, Trial, print_success_rates, slowest_row

import ufo_ide

MANY_ROWS = 1_000_000
_BLIND = ("Hill", "Arrhenius", "rational", "two exponentials", "two peaks", "three sines", "chirp")


class Case(NamedTuple):
    name: str
    formula: str
    function: Callable[..., Array]
    span: tuple[float, float]
    n_rows: int
    truth: dict[str, float]
    start: dict[str, float]

    def data(self, n_rows: int) -> dict[str, Array]:
        x = np.linspace(*self.span, n_rows)
        y = self.function(x, **self.truth)
        return {"x": x, "y": y + np.random.default_rng(0).normal(0, 0.02 * y.std(), n_rows)}


def decay(x: Array, c: float, a: float, tau: float) -> Array:
    return c + a * np.exp(-x / tau)


def hill(x: Array, low: float, high: float, k: float, h: float) -> Array:
    return low + (high - low) / (1 + (k / x) ** h)


def peak(x: Array, c: float, a: float, m: float, s: float) -> Array:
    return c + a * np.exp(-(((x - m) / s) ** 2) / 2)


def ringing(x: Array, a: float, d: float, w: float, p: float, c: float) -> Array:
    return a * np.exp(-d * x) * np.sin(w * x + p) + c


CASES = (
    Case("decay", "c + a*exp(-x/tau)", decay, (0, 60), 25,
         {"c": 21, "a": 66, "tau": 17}, {"c": 15, "a": 50, "tau": 10}),
    Case("dose response", "low + (high - low)/(1 + (k/x)^h)", hill, (0.1, 20), 24,
         {"low": 5, "high": 95, "k": 4, "h": 1.8}, {"low": 1, "high": 80, "k": 3, "h": 1}),
    Case("peak", "c + a*exp(-((x - m)/s)^2/2)", peak, (0, 10), 100,
         {"c": 1, "a": 5, "m": 4.2, "s": 0.8}, {"c": 0.5, "a": 4, "m": 4.6, "s": 1}),
    Case("ringing", "a*exp(-d*x)*sin(w*x + p) + c", ringing, (0, 10), 200,
         {"a": 3, "d": 0.3, "w": 4, "p": 0.5, "c": 1},
         {"a": 2, "d": 0.2, "w": 3.9, "p": 1, "c": 0.5}),
)  # fmt: skip


def ours(case: Case, data: dict[str, Array]) -> Callable[[], Any]:
    """Each call has a new text, so that each reads its sheet."""
    starts = ", ".join(f"{name} = {value}" for name, value in case.start.items())
    numbers = count()
    return lambda: ufo_ide.fit(f"y ~ {case.formula}\nstart {starts}  # {next(numbers)}", data)


def against_lmfit(case: Case) -> Row:
    import lmfit

    data = case.data(case.n_rows)
    own = ours(case, data)

    def peer() -> Any:
        return lmfit.Model(case.function).fit(data["y"], x=data["x"], **case.start)

    work = f"Fit with starts: {case.name}, {case.n_rows} rows"
    require_same(work, own().statistics["rss"] / peer().chisqr, 1, SAME_FIT)
    mine, theirs = least_seconds(lambda: own().errors, peer, rounds=15)
    return Row(work, mine, "lmfit", theirs)


def against_curve_fit(case: Case) -> Row:
    from scipy.optimize import curve_fit

    data = case.data(MANY_ROWS)
    own = ours(case, data)
    peer = partial(curve_fit, case.function, data["x"], data["y"], list(case.start.values()))
    work = f"Fit with starts: {case.name}, a million rows"
    rss = np.sum((case.function(data["x"], *peer()[0]) - data["y"]) ** 2)
    require_same(work, own().statistics["rss"] / rss, 1, SAME_FIT)
    mine, theirs = least_seconds(lambda: own().errors, peer, rounds=2)
    return Row(work, mine, "`scipy.optimize.curve_fit`", theirs)


def trial_of(name: str, seed: int) -> Trial:
    instance = instance_of(FAMILIES[name], seed)
    return Trial(instance.text, instance.text_with_starts, instance.data)


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer's trial points may overflow
    small = [against_lmfit(case) for case in CASES]
    large = [against_curve_fit(case) for case in CASES]
    work = "Read a formula and fit it to a small table"
    yield headline(mean_row(work, "lmfit", small, Target("faster", 10)))
    work = "Fit a formula to a million rows"
    yield headline(mean_row(work, large[0].peer, large, Target("faster", 5)))
    yield slowest_row("Fit with no starts", _BLIND, trial_of, 1)
    yield from small + large


if __name__ == "__main__":
    print_success_rates(FAMILIES, trial_of)
