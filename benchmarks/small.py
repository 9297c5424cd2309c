"""Small problems against the best of SciPy, NLopt and Ipopt on each.

Ours runs with its defaults. Each peer gets the loosest tolerance at which it has six digits of
our X. Compilation, and the peers' set-up, are not timed.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import cycle
from typing import Any

import casadi
import nlopt
import numpy as np
from measure import Disagreement, Row, Target, least_seconds, mean_row, warm_up
from scipy import optimize
from small_problems import CONSTRAINED, FITS, SMOOTH, Problem

import ufo_ide

Solve = Callable[[], Any]  # gives X
Peer = Callable[[float], Solve]  # prepares a solve at a tolerance

TOLERANCES = 10.0 ** -np.arange(3, 16)
ROUNDS = 30  # so that each side meets a quiet spell of the machine


def as_minimization(fit: Problem) -> Problem:
    def value(x: Any) -> Any:
        residuals = fit.value(x)
        return residuals @ residuals / 2

    return fit._replace(value=value, slopes=lambda x: fit.value(x) @ fit.slopes(x))


def scipy_arguments(problem: Problem) -> dict[str, Any]:
    arguments = {"fun": problem.value, "x0": np.array(problem.start), "jac": problem.slopes}
    if problem.constraints:
        arguments["constraints"] = dict(
            zip(("type", "fun", "jac"), problem.constraints, strict=True)
        )
    if problem.lowest is not None:
        arguments["bounds"] = optimize.Bounds(np.full(len(problem.start), problem.lowest), np.inf)
    return arguments


def by_minimize(problem: Problem, method: str | None, tolerance: float) -> Solve:
    arguments = scipy_arguments(problem)
    return lambda: optimize.minimize(**arguments, method=method, tol=tolerance).x


def by_minpack(fit: Problem, tolerance: float) -> Solve:
    start, limits = np.array(fit.start), {"ftol": tolerance, "xtol": tolerance}
    return lambda: optimize.leastsq(fit.value, start, Dfun=fit.slopes, **limits)[0]


def by_nlopt(problem: Problem, method: str, tolerance: float) -> Solve:
    def objective(x: Any, gradient: Any) -> Any:
        if gradient.size:
            gradient[:] = problem.slopes(x)
        return problem.value(x)

    start = np.array(problem.start)
    solver = nlopt.opt(getattr(nlopt, f"LD_{method}"), len(start))
    solver.set_min_objective(objective)
    solver.set_xtol_rel(tolerance)
    solver.set_maxeval(2000)
    if problem.lowest is not None:
        solver.set_lower_bounds(problem.lowest)
    if problem.constraints:
        kind, values, jacobian = problem.constraints

        def negated(out: Any, x: Any, gradients: Any) -> None:
            out[:] = -values(x)
            if gradients.size:
                gradients[:] = -jacobian(x)

        add = solver.add_equality_mconstraint if kind == "eq" else solver.add_inequality_mconstraint
        add(negated, np.full(len(values(start)), 1e-8))
    return partial(solver.optimize, start)


def by_ipopt(problem: Problem, tolerance: float) -> Solve:
    x = casadi.SX.sym("x", len(problem.start))
    symbols = np.empty(len(problem.start), object)
    for k in range(len(symbols)):
        symbols[k] = x[k]
    model, limits = {"x": x, "f": problem.value(symbols)}, {"x0": casadi.DM(problem.start)}
    if problem.constraints:
        model["g"] = casadi.vertcat(*problem.constraints[1](symbols))
        limits |= {"lbg": 0, "ubg": 0 if problem.constraints[0] == "eq" else np.inf}
    if problem.lowest is not None:
        limits["lbx"] = problem.lowest
    settings = {"print_level": 0, "sb": "yes", "tol": tolerance}
    solver = casadi.nlpsol("peer", "ipopt", model, {"ipopt": settings, "print_time": False})
    return lambda: solver(**limits)["x"]


def peers_for(problem: Problem) -> dict[str, Peer]:
    general = ("SLSQP",) if problem.constraints else ("BFGS", "L-BFGS-B", "TNC", "SLSQP")
    own = ("SLSQP",) if problem.constraints else ("LBFGS", "VAR2", "TNEWTON_PRECOND", "SLSQP")
    return {
        **{f"SciPy {method}": partial(by_minimize, problem, method) for method in general},
        **{f"NLopt {method}": partial(by_nlopt, problem, method) for method in own},
        "Ipopt": partial(by_ipopt, problem),
    }


def agrees(x: Any, answer: Any) -> bool:
    return bool(np.abs(np.ravel(x) - answer).max() <= 1e-6 * max(1, np.abs(answer).max()))


def warm(problem: Problem) -> Callable[..., Any]:
    solve = partial(ufo_ide.compile_model(text=problem.text).solve, np.array(problem.start))
    warm_up(solve)
    return solve


def with_new_options(solve: Callable[..., Any]) -> Callable[[], Any]:
    """Then no call can use the method that the last one composed."""
    limits = cycle((3000, 3001))
    return lambda: solve(MIT=next(limits))


def fastest(problem: Problem, peers: dict[str, Peer], *ours: Callable[[], Any]) -> list[Row]:
    """A row for each of our ways, against the quickest peer."""
    work, result = f"{problem.name}, n={len(problem.start)}", ours[0]()
    solves = {}
    for name, peer in peers.items():
        for tolerance in TOLERANCES:
            with suppress(nlopt.RoundoffLimited, nlopt.runtime_error):
                if agrees((solve := peer(tolerance))(), result.x):
                    solves[name] = solve
                    break
    if not (result.success and solves):
        raise Disagreement(f"{work}: no peer reaches our {result}")
    times = least_seconds(*ours, *solves.values(), rounds=ROUNDS)
    theirs, name = min(zip(times[len(ours) :], solves, strict=True))
    return [Row(work, own, name, theirs) for own in times[: len(ours)]]


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer's trial points may overflow, or leave the bounds
    compiled, composed, called = [], [], []
    for problem in (*SMOOTH, *FITS, *CONSTRAINED):
        plain = as_minimization(problem) if problem in FITS else problem
        peers = peers_for(plain)
        if problem in FITS:
            peers["SciPy leastsq"] = partial(by_minpack, problem)
        row, anew = fastest(problem, peers, warm(problem), with_new_options(warm(problem)))
        compiled.append(row)
        composed.append(anew)
        ours = partial(ufo_ide.minimize, **scipy_arguments(plain))
        called += fastest(problem, {"": partial(by_minimize, plain, None)}, ours)
    best, scipy = "The best of SciPy, NLopt and Ipopt on each", "`scipy.optimize.minimize`"
    yield mean_row("Compiled models", best, compiled, Target("faster", 30))
    yield mean_row("The same with new options in each call", best, composed)
    yield mean_row("The same by `ufo_ide.minimize`", scipy, called, Target("faster", 3))
    yield from compiled
