"""`minimize` with SciPy's signature and result."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.optimize import OptimizeResult, OptimizeWarning

from solvers.dense.selection import DENSE_LIMIT
from solvers.problem import Problem
from solvers.result import Array
from ufo_ide.api.arguments import starting_point
from ufo_ide.api.callables import Callback
from ufo_ide.api.constraints import constraints_of, variable_bounds
from ufo_ide.api.result import Result
from ufo_ide.api.solving import (
    CallbackListener,
    Differences,
    chosen_options,
    solve_functions,
    wants_result,
)
from ufo_ide.optimize._calls import Counted, difference_steps, parallel_map
from ufo_ide.optimize._methods import METHODS, known_options, macrovariables
from ufo_ide.optimize._minimum import Minimization
from ufo_ide.optimize._objective import Objective
from ufo_ide.optimize._verdict import indexed_names, warn

_UNUSED = {
    "jac": "gradient information",
    "hess": "Hessian information",
    "hessp": "Hessian-vector product information",
}
_BOUND_FAULTS = {  # SciPy's words, by which programs know them, go before ours
    "nothing lies between": "An upper bound is less than the corresponding lower bound. See ",
    "on each side": "The number of bounds is not compatible with the length of `x0`: ",
}
_GRADIENT_METHODS = ("bfgs", "cg", "newton-cg")
# Ends that a kink or a jump may explain, and which a method with no derivatives may get past.
_NOT_SMOOTH = ("NO PROGRESS", "PLATEAU", "UNDEFINED")


def minimize(
    fun: Callback,
    x0: ArrayLike,
    args: Any = (),
    method: str | Callback | None = None,
    jac: Callback | bool | str | None = None,
    hess: Any = None,
    hessp: Callback | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callback | None = None,
    options: Mapping[str, Any] | None = None,
) -> OptimizeResult:
    """Minimize fun(x, *args), as `scipy.optimize.minimize` does.

    `method` chooses the options and the fields of the result, but not the algorithm. The result
    also has `verdict`, `termination`, `algorithm` and `warnings`.
    """

    def by_scipy(start: ArrayLike, given: Mapping[str, Any] | None) -> Any:
        return optimize.minimize(
            fun, start, args, method, jac, hess, hessp, bounds, constraints, tol, callback, given
        )

    if callable(method):
        return by_scipy(x0, options)
    if bounds is not None and not hasattr(bounds, "lb"):
        bounds = list(bounds)  # it may be an iterator
    constraints = _listed(constraints)
    spelt = method or ("SLSQP" if constraints else "BFGS" if bounds is None else "L-BFGS-B")
    if (name := spelt.lower()) not in METHODS:
        raise ValueError(f"Unknown solver {spelt}: use one of {', '.join(METHODS)}")
    if np.ndim(x0) > 1:
        raise ValueError("'x0' must only have one dimension.")
    if np.asarray(x0).dtype.kind == "f" and not np.isfinite(x0).all():
        return _untested(by_scipy(x0, options), spelt, "the start is not finite")
    if name == "trust-constr" and any(map(_keeps_feasible, constraints)):
        return _untested(
            by_scipy(x0, options), spelt, "our methods cannot keep constraints feasible"
        )
    used = _used_arguments(spelt, jac, hess, hessp, bounds, constraints)
    followed, notes = known_options(name, options or {})
    start = starting_point(_first_vertex(followed.get("initial_simplex"), x0))
    args = args if isinstance(args, tuple) else (args,)
    objective = Objective(fun, args, jac, np.asarray(x0).dtype == np.float32, **used)
    problem = Problem(objective.function(len(start)), start, *_bounds(bounds, start, name))
    problem.names = indexed_names(problem.n)
    constraints = [_prepared(each, name) for each in constraints]
    listed = constraints_of(constraints, problem)
    chosen = macrovariables(name, followed, tol)
    if not listed:
        chosen = _hints(name, objective, problem.n) | chosen
    run = Minimization(name, problem, objective, listed, constraints, followed)
    differences = Differences(_steps(followed, jac, problem.n), jac == "3-point")
    differences.on_gradient = objective.record_gradient
    listener = _step_listener(callback, run)
    with parallel_map(followed.get("workers")) as mapper:
        differences.prefetch = objective.values.prefetcher(mapper)
        found = solve_functions(problem, listed, chosen_options(chosen), listener, differences)
    result = run.result(found)
    result.warnings += notes
    if "jac" not in METHODS[name].takes and found.termination in _NOT_SMOOTH:
        rest = _remaining(options or {}, name, result)
        return _continued(result, by_scipy(result.x.astype(objective.dtype), rest), spelt)
    if followed.get("disp") or max(followed.get("verbose", 0), followed.get("iprint", 0) - 1) > 0:
        counts = f"{result.nit} iterations and {result.nfev} evaluations"
        print(f"{result.verdict} after {counts}: {result.message}; f = {result.fun:.10g}")
        if not result.success:
            warn(result.message, OptimizeWarning if name in _GRADIENT_METHODS else RuntimeWarning)
    return result


def _listed(constraints: Any) -> list[Any]:
    if constraints is None:
        return []
    is_single = isinstance(constraints, Mapping) or not np.iterable(constraints)
    return [constraints] if is_single and constraints != {} else list(constraints)


def _keeps_feasible(constraint: Any) -> bool:
    return bool(np.any(getattr(constraint, "keep_feasible", False)))


def _prepared(constraint: Any, name: str) -> Any:
    """A copy that we can take, which counts its calls if the result is to tell of them."""
    if isinstance(constraint, Mapping):
        if "type" not in constraint:
            raise KeyError("a constraint has no 'type': give 'eq' or 'ineq'")
        constraint = fields = dict(constraint)
    else:
        constraint = copy.copy(constraint)
        fields = getattr(constraint, "__dict__", {})
    if _keeps_feasible(constraint):
        warn("Constraint option `keep_feasible` needs method='trust-constr'", OptimizeWarning)
        constraint.keep_feasible = False
    for key in ("fun", "jac", "hess") if name == "trust-constr" else ():
        if callable(fields.get(key)):
            fields[key] = Counted(fields[key])
    return constraint


def _used_arguments(
    spelt: str, jac: Any, hess: Any, hessp: Any, bounds: Any, constraints: list[Any]
) -> dict[str, Any]:
    """Derivatives that the named method would not use may be wrong, so we leave them too."""
    method = METHODS[spelt.lower()]
    takes, given = method.takes.split(), {"jac": jac or None, "hess": hess, "hessp": hessp}
    for key, words in _UNUSED.items():
        if given[key] is not None and key not in takes:
            warn(f"Method {spelt} does not use {words} ({key}).", RuntimeWarning)
            given[key] = None
    for key, is_given in (("constraints", bool(constraints)), ("bounds", bounds is not None)):
        if is_given and key not in takes:
            warn(f"Method {spelt} cannot handle {key}. Here they hold even so.", RuntimeWarning)
    if "jac" in method.needs and not (callable(jac) or jac is True):
        raise ValueError(f"Jacobian is required for {spelt}: give jac, or use BFGS")
    if "hess" in method.needs and given["hess"] is None and given["hessp"] is None:
        raise ValueError(f"Hessian is required for {spelt}: give hess, or use BFGS")
    return {"uses_jac": "jac" in takes, "hess": given["hess"], "hessp": given["hessp"]}


def _hints(name: str, objective: Objective, n: int) -> dict[str, Any]:
    """What the named method tells of the problem. Our own rules then choose."""
    if objective.product and n > DENSE_LIMIT:
        return {"CLASS": "CD", "DECOMP": "V"}
    if "hess" in METHODS[name].needs:
        return {"KSF": 2}  # ill-conditioned, which prefers Newton's method
    is_matrix_free = name in ("l-bfgs-b", "cg", "tnc")
    return {"KCF": 1} if is_matrix_free else {}  # cheap, which prefers L-BFGS when n is large


def _first_vertex(simplex: ArrayLike | None, x0: ArrayLike) -> ArrayLike:
    if simplex is None:
        return x0
    vertices, n = np.asarray(simplex), np.size(x0)
    if vertices.shape != (n + 1, n):
        raise ValueError(f"`initial_simplex` has shape {vertices.shape}, not {(n + 1, n)}")
    first: Array = vertices[0]
    return first


def _bounds(bounds: Any, start: Array, name: str) -> tuple[Array, Array]:
    try:
        lower, upper = variable_bounds(bounds, len(start), as_two_sides=False)
    except ValueError as fault:
        cause = next((each for words, each in _BOUND_FAULTS.items() if words in str(fault)), "")
        raise ValueError(f"{cause}{fault}") from None
    if name in ("nelder-mead", "powell") and ((start < lower) | (start > upper)).any():
        warn("Initial guess is not within the specified bounds", OptimizeWarning)
    return lower, upper


def _steps(options: Mapping[str, Any], jac: Any, n: int) -> Array | None:
    """As in SciPy, a named scheme takes the relative step, and no `jac` the absolute one."""
    if "eps" in options and not isinstance(jac, str):
        return difference_steps(options["eps"], n, "eps", is_absolute=True)
    return difference_steps(options.get("finite_diff_rel_step"), n, "finite_diff_rel_step")


def _step_listener(callback: Callback | None, run: Minimization) -> CallbackListener | None:
    takes_result = callback and wants_result(callback)
    prints = run.options.get("verbose", 0) > 1

    def on_step(x: Array, snapshot: Callable[[], Result]) -> None:
        if run.path is not None:
            run.path.append(x.copy())
        if prints:
            found = snapshot()
            print(f"iteration {found.nit:4}  f {found.f:.6e}  violation {found.violation:.2e}")
        if callback is None:
            return
        if takes_result:
            stops = callback(intermediate_result=run.state(snapshot()))
        else:
            stops = callback(x, run.state(snapshot())) if run.is_interior else callback(x)
        if run.is_interior and stops:
            raise StopIteration

    return CallbackListener(on_step) if callback or prints or run.path else None


def _remaining(options: Mapping[str, Any], name: str, done: OptimizeResult) -> dict[str, Any]:
    """The options for SciPy's method, less what our run has used of the limits."""
    used = {"maxfev": done.nfev, "maxiter": done.nfev if name == "cobyla" else done.nit}
    return {
        key: max(value - used[key], 1) if key in used and value is not None else value
        for key, value in options.items()
        if not key.isupper() and key != "initial_simplex"
    }


def _continued(ours: OptimizeResult, theirs: OptimizeResult, spelt: str) -> OptimizeResult:
    for count in ("nfev", "nit"):
        theirs[count] = theirs.get(count, 0) + ours[count]
    if "allvecs" in theirs:
        theirs.allvecs[:1] = ours.allvecs
    return _untested(theirs, spelt, f"it went on where {ours.algorithm} ended: {ours.message}")


def _untested(result: OptimizeResult, spelt: str, reason: str) -> OptimizeResult:
    note = f"this is the result of SciPy's {spelt}, which our test has not confirmed; {reason}"
    result.update(verdict="untested", termination="", algorithm=f"SciPy {spelt}", warnings=[note])
    return result
