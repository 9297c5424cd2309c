"""Small problems against the fastest of SciPy, NLopt and CasADi's solvers on each.

Ours runs with its defaults. Each peer gets the loosest tolerance at which it has six digits of
our X.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
from measure import (
    NO_SLOWER,
    Disagreement,
    Row,
    Solve,
    Target,
    against_fastest,
    finalists,
    headline,
    mean_row,
    warm_up,
    with_set_up,
)
from small_peers import (
    agrees,
    as_minimization,
    by_minimize,
    numpy_peers,
    symbolic_peers,
    tuned,
)
from small_problems import CONSTRAINED, FITS, SMOOTH, Problem, scipy_arguments

import ufo_ide

MANY = 1000  # solves, as in a bootstrap or a sweep over a parameter
ROUNDS = 15  # so that each side meets a quiet spell of the machine


class Comparisons(NamedTuple):
    once: Row
    many: Row
    further: Row
    further_with_new_options: Row
    python: Row
    python_against_default: Row
    calls_alone: Row


def compiled(problem: Problem) -> Callable[..., Any]:
    return partial(ufo_ide.compile_model(text=problem.text).solve, np.array(problem.start))


def with_new_options(solve: Callable[..., Any]) -> Solve:
    """Then no call can reuse the method that the last one set up."""
    limits = cycle((3000, 3001))
    return lambda: solve(MIT=next(limits))


def from_python(problem: Problem) -> Callable[..., Any]:
    arguments = scipy_arguments(problem)
    return partial(ufo_ide.least_squares if problem in FITS else ufo_ide.minimize, **arguments)


def calls_alone(problem: Problem) -> Solve:
    """Repeats the calls of the functions that our solve makes, without the solver."""
    calls = []

    def recorded(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(x: Any) -> Any:
            calls.append(partial(function, x.copy()))
            return function(x)

        return call

    arguments = scipy_arguments(problem)
    for each in (arguments, arguments.get("constraints", {})):
        each |= {key: recorded(each[key]) for key in ("fun", "jac") if key in each}
    from_python(problem)(**arguments)
    return lambda: [call() for call in calls]


def comparisons(problem: Problem) -> Comparisons:
    work, plain = f"{problem.name}, n={len(problem.start)}", as_minimization(problem)
    solve, minimize = compiled(problem), partial(ufo_ide.minimize, **scipy_arguments(plain))
    answer = solve().x
    numeric = tuned(numpy_peers(problem), answer)
    default = tuned({"": partial(by_minimize, plain, None)}, answer)
    results = [each() for each in (solve, minimize, from_python(problem))]
    if not (
        numeric and default and all(each.success and agrees(each.x, answer) for each in results)
    ):
        raise Disagreement(f"{work}: the answers differ; ours are {results}")
    peers = numeric | tuned(symbolic_peers(problem), answer)
    ready = {name: set_up() for name, set_up in peers.items()}
    ours = partial(compiled, problem)
    warm_up(solve)
    return Comparisons(
        against_fastest(work, with_set_up(ours, 1), finalists(peers, 1), ROUNDS),
        against_fastest(work, with_set_up(ours, MANY), finalists(peers, MANY), rounds=1),
        against_fastest(work, solve, ready, ROUNDS),
        against_fastest(work, with_new_options(solve), ready, ROUNDS),
        against_fastest(work, from_python(problem), finalists(numeric, 1), ROUNDS),
        against_fastest(work, minimize, finalists(default, 1), ROUNDS),
        against_fastest(work, calls_alone(problem), finalists(numeric, 1), ROUNDS),
    )


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer's trial points may overflow, or leave the bounds
    measured = [comparisons(problem) for problem in (*SMOOTH, *FITS, *CONSTRAINED)]
    once, many, further, new_options, python, default, calls = zip(*measured, strict=True)
    best, numeric = "The fastest of SciPy, NLopt and CasADi", "The fastest of SciPy and NLopt"
    yield headline(mean_row("Compile a small model and solve it once", best, once))
    yield headline(mean_row(f"Compile it and solve it {MANY:,} times", best, many, NO_SLOWER))
    work = "Solve a small problem given as Python functions"
    yield headline(mean_row(work, numeric, python, Target("faster", 10)))
    yield mean_row("Of that, our calls of the functions alone", numeric, calls)
    work, scipy = "Solve it by `ufo_ide.minimize`", "`scipy.optimize.minimize`, its default method"
    yield mean_row(work, scipy, default, Target("faster", 3))
    yield mean_row("One more solve of a compiled model", best, further, Target("faster", 30))
    yield mean_row("One more solve with new options", best, new_options)
    yield from (row._replace(work=f"One more solve: {row.work}") for row in further)
