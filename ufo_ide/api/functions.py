"""`minimize` and `least_squares`, for problems stated by Python functions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from solvers import domains
from solvers.problem import Objective, Problem
from solvers.result import Array
from solvers_cy.core.function import Function
from solvers_cy.core.python_function import PythonFunction
from ufo_ide.api.arguments import starting_point, variable_domains
from ufo_ide.api.callables import Callback, real_residuals, scalar_function, with_arguments
from ufo_ide.api.constraints import constraints_of, variable_bounds
from ufo_ide.api.result import Result
from ufo_ide.api.solving import (
    AUTOMATIC,
    CallbackListener,
    Differences,
    chosen_options,
    solve_functions,
    wants_result,
)

# Of two names for one macrovariable the later holds, and the macrovariable's own name over both.
_SCIPY_NAMES = {
    "tol": "TOLG",
    "gtol": "TOLG",
    "ftol": "TOLF",
    "xtol": "TOLX",
    "maxiter": "MIT",
    "max_nfev": "MFV",
    "maxfun": "MFV",
    "maxfev": "MFV",
}
_NO_FUNCTION = Function(0, 0)  # until the number of residuals is known


def minimize(
    fun: Callback,
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Callback | bool | str | None = None,
    hess: Any = None,
    hessp: Callback | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callback | None = None,
    integrality: ArrayLike | None = None,
    **options: object,
) -> Result:
    """Minimize fun(x, *args). The arguments are SciPy's, so this can be its `method=`."""
    args = args if isinstance(args, tuple) else (args,)
    start = starting_point(x0)
    values, gradient = with_arguments(fun, args), jac is True or with_arguments(jac, args)
    if values is None:
        raise TypeError("fun must be a function")
    hessian, product = with_arguments(hess, args), with_arguments(hessp, args)
    if (hessian or product) and not gradient:
        raise ValueError("a Hessian needs the gradient too: give jac")
    objective = scalar_function(len(start), values, gradient, hessian, product)
    problem = Problem(objective, start, *variable_bounds(bounds, len(start), as_two_sides=False))
    if integrality is not None:
        _set_domains(problem, integrality)
    return _solved(problem, jac, constraints, callback, options)


def least_squares(
    fun: Callback,
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Callback | str | None = None,
    bounds: Any = None,
    constraints: Any = (),
    callback: Callback | None = None,
    integrality: ArrayLike | None = None,
    **options: object,
) -> Result:
    """Minimize half the sum of the squares of fun(x, *args), with standard errors."""
    args = args if isinstance(args, tuple) else (args,)
    start = starting_point(x0)
    lower, upper = variable_bounds(bounds, len(start), as_two_sides=True)
    values = with_arguments(fun, args)
    if values is None:
        raise TypeError("fun must be a function")
    problem = Problem(_NO_FUNCTION, start, lower, upper, Objective.SQUARES)
    if integrality is not None:
        _set_domains(problem, integrality)
    first = problem.start if bounds is None else problem.start.clip(lower, upper)
    values, jacobian, residuals = real_residuals(values, with_arguments(jac, args), first)
    problem.function = PythonFunction(len(start), residuals.size, values, jacobian)
    return _solved(problem, jac, constraints, callback, options)


def _set_domains(problem: Problem, integrality: ArrayLike) -> None:
    """The start moves into them, since the functions may be undefined elsewhere."""
    problem.domains = variable_domains(integrality, len(problem.start))
    if problem.domains is not None:
        tight = domains.tightened(problem)
        problem.start = domains.rounded(tight, problem.start)
        if (tight.lower <= tight.upper).all():
            problem.lower, problem.upper = tight.lower, tight.upper


def _listener(callback: Callback) -> CallbackListener:
    def with_result(x: Array, snapshot: Callable[[], Result]) -> None:
        callback(intermediate_result=snapshot())

    return CallbackListener(with_result if wants_result(callback) else lambda x, _: callback(x))


def _solved(
    problem: Problem, jac: Any, constraints: Any, callback: Callback | None, options: dict[str, Any]
) -> Result:
    shows = options.pop("disp", False)
    if options:
        given = {name: value for name, value in options.items() if value is not None}
        options = {own: given.pop(name) for name, own in _SCIPY_NAMES.items() if name in given}
        options |= {name.upper(): value for name, value in given.items()}
    chosen, listener = chosen_options(options), callback and _listener(callback)
    differences = Differences(is_central=True) if jac == "3-point" else AUTOMATIC
    listed = constraints_of(constraints, problem)
    result = solve_functions(problem, listed, chosen, listener, differences)
    if shows:
        print(f"{result.status} by {result.method}: {result.message}; f = {result.f:.10g}")
    return result
