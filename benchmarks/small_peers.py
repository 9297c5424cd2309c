"""The peers on small problems: SciPy and NLopt on NumPy functions, and CasADi's solvers."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import casadi
import nlopt
import numpy as np
from measure import SetUp, Solve
from scipy import optimize
from small_problems import FITS, Problem, scipy_arguments

Peer = Callable[[float], Solve]  # sets up a solve at a tolerance; the solve gives X

TOLERANCES = 10.0 ** -np.arange(3, 16)
ACCURACY = 1e-6  # of X, relative to its largest element


def as_minimization(fit: Problem) -> Problem:
    """A fit becomes its sum of squares. Any other problem stays as it is."""
    if fit not in FITS:
        return fit

    def value(x: Any) -> Any:
        residuals = fit.value(x)
        return residuals @ residuals / 2

    return fit._replace(value=value, derivative=lambda x: fit.value(x) @ fit.derivative(x))


def by_minimize(problem: Problem, method: str | None, tolerance: float) -> Solve:
    arguments = scipy_arguments(problem)
    return lambda: optimize.minimize(**arguments, method=method, tol=tolerance).x


def by_minpack(fit: Problem, tolerance: float) -> Solve:
    start, limits = np.array(fit.start), {"ftol": tolerance, "xtol": tolerance}
    return lambda: optimize.leastsq(fit.value, start, Dfun=fit.derivative, **limits)[0]


def by_nlopt(problem: Problem, method: str, tolerance: float) -> Solve:
    def objective(x: Any, gradient: Any) -> Any:
        if gradient.size:
            gradient[:] = problem.derivative(x)
        return problem.value(x)

    start = np.array(problem.start)
    solver = nlopt.opt(getattr(nlopt, f"LD_{method}"), len(start))
    solver.set_min_objective(objective)
    solver.set_xtol_rel(tolerance)
    solver.set_maxeval(2000)
    if problem.lower_bound is not None:
        solver.set_lower_bounds(problem.lower_bound)
    if problem.constraints:
        kind, values, jacobian = problem.constraints

        def negated(out: Any, x: Any, gradients: Any) -> None:
            out[:] = -values(x)
            if gradients.size:
                gradients[:] = -jacobian(x)

        add = solver.add_equality_mconstraint if kind == "eq" else solver.add_inequality_mconstraint
        add(negated, np.full(len(values(start)), 1e-8))
    return partial(solver.optimize, start)


def by_casadi(problem: Problem, settings: Callable[[float], Any], tolerance: float) -> Solve:
    x = casadi.SX.sym("x", len(problem.start))
    symbols = np.empty(len(problem.start), object)
    for k in range(len(symbols)):
        symbols[k] = x[k]
    model, limits = {"x": x, "f": problem.value(symbols)}, {"x0": casadi.DM(problem.start)}
    if problem.constraints:
        model["g"] = casadi.vertcat(*problem.constraints[1](symbols))
        limits |= {"lbg": 0, "ubg": 0 if problem.constraints[0] == "eq" else np.inf}
    if problem.lower_bound is not None:
        limits["lbx"] = problem.lower_bound
    plugin, options = settings(tolerance)
    quiet = {"print_time": False, "show_eval_warnings": False}
    solver = casadi.nlpsol("peer", plugin, model, options | quiet)
    return lambda: solver(**limits)["x"]


def ipopt(tolerance: float) -> Any:
    return "ipopt", {"ipopt": {"print_level": 0, "sb": "yes", "tol": tolerance}}


def fatrop(tolerance: float) -> Any:
    return "fatrop", {"fatrop": {"print_level": 0, "tol": tolerance}}


def sqp(tolerance: float) -> Any:
    quiet = dict.fromkeys(("print_header", "print_iteration", "print_status"), False)
    inner = dict.fromkeys(("print_header", "print_iter", "print_info", "error_on_fail"), False)
    tolerances = {"tol_pr": tolerance, "tol_du": tolerance}
    return "sqpmethod", {"qpsol": "qrqp", "qpsol_options": inner} | quiet | tolerances


def numpy_peers(problem: Problem) -> dict[str, Peer]:
    plain = as_minimization(problem)
    scipy = ("SLSQP",) if problem.constraints else ("BFGS", "L-BFGS-B", "TNC", "SLSQP")
    nlopts = ("SLSQP",) if problem.constraints else ("LBFGS", "VAR2", "TNEWTON_PRECOND", "SLSQP")
    return {
        **{f"SciPy {method}": partial(by_minimize, plain, method) for method in scipy},
        **{f"NLopt {method}": partial(by_nlopt, plain, method) for method in nlopts},
        **({"SciPy `leastsq`": partial(by_minpack, problem)} if problem in FITS else {}),
    }


def symbolic_peers(problem: Problem) -> dict[str, Peer]:
    solvers = {"Ipopt": ipopt, "Fatrop": fatrop, "CasADi SQP": sqp}
    plain = as_minimization(problem)
    return {name: partial(by_casadi, plain, settings) for name, settings in solvers.items()}


def agrees(x: Any, answer: Any) -> bool:
    return bool(np.abs(np.ravel(x) - answer).max() <= ACCURACY * max(1, np.abs(answer).max()))


def tuned(peers: Mapping[str, Peer], answer: Any) -> dict[str, SetUp]:
    """The peers that reach the answer, each at the loosest tolerance that does."""
    set_ups: dict[str, SetUp] = {}
    for name, peer in peers.items():
        for tolerance in TOLERANCES:
            with suppress(nlopt.RoundoffLimited, nlopt.runtime_error):
                if agrees(peer(tolerance)(), answer):
                    set_ups[name] = partial(peer, tolerance)
                    break
    return set_ups
