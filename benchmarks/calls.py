"""Calls of a function with no derivatives, against SciPy's default methods.

Ours runs with its defaults, and all its calls count, those of the confirmation too. SciPy runs with
its own defaults, and then with ever tighter tolerances until it is as accurate as ours, or has six
digits of X. The counts do not depend on the machine's load.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from statistics import geometric_mean
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize as theirs
from small_problems import CONSTRAINED, FITS, SMOOTH, Problem, scipy_arguments

import ufo_ide
from ufo_ide import optimize as ours
from ufo_ide.collections import catalogue

ACCURACY = 1e-6  # of X, relative to its largest element
TOLERANCES = (None, *10.0 ** -np.arange(6, 15))
TIMES = np.linspace(0, 4, 50)
CURVES: list[tuple[Callable[..., Any], list[float], list[float]]] = [  # with the truth and a start
    (lambda t, a, b: a * t + b, [2.5, 1.3], [1, 1]),
    (lambda t, a, b, c, d: ((a * t + b) * t + c) * t + d, [2.5, 1.3, -2, 4], [1, 1, 1, 1]),
    (lambda t, a, b, c: a * np.exp(-b * t) + c, [2.5, 1.3, 0.5], [1, 1, 1]),
    (lambda t, a, b, c: a * np.exp(-0.5 * ((t - b) / c) ** 2), [3, 1.8, 0.5], [1, 1, 1]),
    (lambda t, a, b: a * t / (b + t), [3, 0.8], [1, 1]),
    (lambda t, a, b, c: a / (1 + np.exp(-b * (t - c))), [5, 3, 2], [1, 1, 1]),
    (lambda t, a, b, c, d: a * np.sin(b * t + c) + d, [2, 3, 0.5, 1], [1, 2.8, 0, 0]),
    (lambda t, a, b: a * (t + 0.1) ** b, [2, 1.7], [1, 1]),
    (
        lambda t, a, b, c, d: a * np.exp(-b * t) * np.cos(c * t + d),
        [2, 0.5, 6, 0.3],
        [1, 1, 5.5, 0],
    ),
    (lambda t, a, b, c, d: a / (1 + ((t - b) / c) ** 2) + d, [5, 2, 0.3, 1], [4, 1.9, 0.5, 0]),
]
N_MORE_GARBOW_HILLSTROM = 19  # those of a fixed size


class Case(NamedTuple):
    function: Callable[..., Any]  # the objective, or the residuals
    start: Any
    more: dict[str, Any]
    refined: Callable[[Any], Any]  # the solution near a point, to full accuracy


class Count(NamedTuple):
    calls: int
    x: Any


def fit(residuals: Callable[..., Any], start: Any) -> Case:
    tight = {"ftol": None, "xtol": 1e-15, "gtol": None, "x_scale": "jac"}
    return Case(
        residuals, start, {}, lambda x: theirs.least_squares(residuals, x, "3-point", **tight).x
    )


def minimization(problem: Problem) -> Case:
    exact = scipy_arguments(problem)
    more = {name: exact[name] for name in exact.keys() & {"bounds"}}
    if problem.constraints:
        more["constraints"] = exact["constraints"] | {"jac": None}
    return Case(problem.value, problem.start, more, lambda x: ufo_ide.minimize(**exact, TOLG=0).x)


def curves() -> Iterator[Case]:
    scatter = np.random.default_rng(0).normal
    for model, truth, start in CURVES:
        seen = model(TIMES, *truth) + scatter(0, 0.1, len(TIMES))
        yield fit(lambda x, model=model, seen=seen: model(TIMES, *x) - seen, start)
    yield from (fit(each.value, each.start) for each in FITS)


def collection() -> Iterator[Case]:
    """The compiled residuals serve as a Python function, with their derivatives left out."""
    for number in range(1, N_MORE_GARBOW_HILLSTROM + 1):
        model = ufo_ide.compile_model(catalogue()["TEST02"].path, COLLECTION="NO", NEXT=number)
        yield fit(
            lambda x, m=model: m._problem.function.values_at(x.copy(), False), model._problem.start
        )


def summed(case: Case) -> Case:
    return case._replace(function=lambda x: (case.function(x) ** 2).sum())


def run(module: Any, name: str, case: Case, tolerance: float | None) -> Count:
    calls, start = [], np.array(case.start, float)

    def function(x: Any) -> Any:
        calls.append(None)
        return case.function(x)

    given = dict.fromkeys(["tol"] if name == "minimize" else ["ftol", "xtol", "gtol"], tolerance)
    given = case.more | (given if tolerance else {})
    if name != "curve_fit":
        x = getattr(module, name)(function, start, **given).x
        return Count(len(calls), x)
    zeros = np.zeros(len(case.function(start)))
    try:
        x = module.curve_fit(lambda _, *p: function(np.array(p)), None, zeros, start, **given)[0]
    except RuntimeError:
        x = start
    return Count(len(calls), x)


def row(label: str, name: str, cases: list[Case]) -> str:
    by_default, as_accurate, digits = [], [], []
    for case in cases:
        own = run(ours, name, case, None)
        answer = case.refined(own.x)

        def error(count: Count, answer: Any = answer) -> float:
            return max(np.abs(count.x - answer).max() / max(1, np.abs(answer).max()), 1e-12)

        peers = [run(theirs, name, case, tolerance) for tolerance in TOLERANCES]
        by_default.append(own.calls / peers[0].calls)
        digits.append(-np.log10([error(own), error(peers[0])]))
        matching = [each.calls for each in peers if error(each) <= max(error(own), ACCURACY)]
        as_accurate += [own.calls / min(matching)] if matching else []
    ours_digits, their_digits = np.median(digits, axis=0)
    cells = (
        f"`{name}`: {label} ({len(cases)})",
        f"{geometric_mean(by_default):.2f}",
        f"{ours_digits:.1f} and {their_digits:.1f}",
        f"{geometric_mean(as_accurate):.2f}",
        str(len(cases) - len(as_accurate)),
    )
    return f"| {' | '.join(cells)} |"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    warnings.simplefilter("ignore")  # trial points may overflow
    fits, hard = list(curves()), list(collection())
    smooth = list(map(minimization, SMOOTH))
    print("| Problems | Ratio, defaults | Digits of X | Ratio, same accuracy | SciPy falls short |")
    print("| --- " * 5 + "|")
    print(row("small smooth functions", "minimize", smooth + list(map(summed, fits))))
    print(row("Moré, Garbow and Hillstrom", "minimize", list(map(summed, hard))))
    print(row("with constraints", "minimize", list(map(minimization, CONSTRAINED))))
    for name in ("least_squares", "curve_fit"):
        print(row("common curves", name, fits))
        print(row("Moré, Garbow and Hillstrom", name, hard))


if __name__ == "__main__":
    main()
