"""`least_squares` with SciPy's signature and result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from solvers.fit import DIFFERENCE_RANK_TOLERANCE, covariance_of
from solvers.problem import Objective, Problem
from solvers.result import Array
from ufo_ide.api.callables import Callback
from ufo_ide.api.result import Result
from ufo_ide.api.solving import (
    CallbackListener,
    Differences,
    chosen_options,
    solve_functions,
    wants_result,
)
from ufo_ide.optimize import _fit_arguments as checked
from ufo_ide.optimize._calls import Bound, difference_steps, parallel_map
from ufo_ide.optimize._residuals import Residuals, as_dense, scaled_rows
from ufo_ide.optimize._verdict import indexed_names, verdict_fields, warn

_CONVERGED_CODES = {"FV TOL": 2, "STEP TOL": 3}  # and 1 for the gradient
_OTHER_CODES = {"limit": 0, "stopped": -2}
_START_MARGIN, _BOUND_MARGIN = 1e-10, 1e-15  # relative to the room, and to the way from the start
FAILED = -3  # SciPy has no code for a run that ends at no minimum


def least_squares(
    fun: Callback,
    x0: ArrayLike,
    jac: Callback | str = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: ArrayLike | str | None = None,
    loss: Callback | str = "linear",
    f_scale: float = 1.0,
    diff_step: ArrayLike | None = None,
    tr_solver: str | None = None,
    tr_options: Mapping[str, Any] | None = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callback | None = None,
    workers: Any = None,
) -> OptimizeResult:
    """Minimize half the sum of loss(fun(x)**2), as `scipy.optimize.least_squares` does.

    The result also has `verdict`, `termination`, `warnings` and `stderr`.
    """
    rho = checked.choices(method, jac, loss, tr_solver, verbose, max_nfev)
    start, lower, upper = checked.start_and_bounds(x0, bounds, method)
    scale = checked.scales(x_scale, len(start))
    options = checked.tolerances(ftol, xtol, gtol, method)
    extra = tuple(args), kwargs or {}
    has_pattern = jac_sparsity is not None and not callable(jac)
    given = (
        Bound(jac, *extra) if callable(jac) else jac if jac == "cs" and not has_pattern else None
    )
    if method == "trf":
        residuals, start = _strictly_inside(Bound(fun, *extra), given, start, lower, upper)
    else:
        residuals = Residuals(Bound(fun, *extra), given, start)
    pattern = checked.pattern(jac_sparsity, residuals) if has_pattern else None
    options |= checked.jacobian_form(residuals, start, has_pattern, method, tr_solver, x_scale)
    checked.solver_options(tr_options, tr_solver, residuals, start, has_pattern)
    problem = Problem(residuals.function(rho, f_scale), start, lower, upper, Objective.SQUARES)
    problem.scale, problem.names = scale, indexed_names(len(start))
    differences = Differences(
        difference_steps(diff_step, len(start), "diff_step"), jac in ("3-point", "cs"), pattern
    )
    if isinstance(max_nfev, checked.AllCalls) or (given and max_nfev and max_nfev < np.inf):
        options["MFV"] = int(max_nfev)
    elif max_nfev and max_nfev < np.inf:
        differences.max_points = int(max_nfev)
    if callback and method == "lm":
        warn("Callback function specified, but not supported with `lm` method.", UserWarning)
        callback = None
    steps = _step_listener(callback, verbose == 2, problem, residuals)
    with parallel_map(workers) as mapper:
        differences.prefetch = residuals.calls.prefetcher(mapper)
        found = solve_functions(problem, [], chosen_options(options), steps, differences)
    if isinstance(max_nfev, checked.AllCalls) and found.status == "limit":  # no call is left
        return OptimizeResult(status=0, **verdict_fields(found))
    result = _result(found, problem, residuals, has_pattern)
    if method == "lm" and not callable(jac):
        result.njev = None
    if verbose:
        first = _cost(residuals, residuals.first)
        print(f"{result.verdict}: {result.message}")
        print(
            f"Function evaluations {result.nfev}, initial cost {first:.4e}, final cost "
            f"{result.cost:.4e}, first-order optimality {result.optimality:.2e}."
        )
    return result


def _strictly_inside(
    fun: Callback, jac: Callback | str | None, start: Array, lower: Array, upper: Array
) -> tuple[Residuals, Array]:
    """SciPy's trf never touches a bound, so a model may divide by a parameter whose bound is 0.

    This moves the bounds inwards by a rounding error, and the start too if the model needs that.
    """
    try:
        residuals = Residuals(fun, jac, start)
    except (ArithmeticError, ValueError):
        inwards = (start == lower).astype(float) - (start == upper)
        if not inwards.any():
            raise
        room = np.minimum(np.maximum(np.abs(start), 1), upper - lower)
        start = start + _START_MARGIN * inwards * room
        residuals = Residuals(fun, jac, start)
    for side in (lower, upper):
        if (is_finite := np.isfinite(side)).any():
            bound, inside = side[is_finite], start[is_finite]
            margin = _BOUND_MARGIN * np.clip(inside - bound, -1, 1)
            side[is_finite] = np.nextafter(bound + margin, inside)
    return residuals, start


def _cost(residuals: Residuals, values: Array) -> float:
    return np.float64(residuals.loss.cost(values) if residuals.loss else 0.5 * values @ values)


def _state(found: Result, problem: Problem, residuals: Residuals) -> OptimizeResult:
    values = found.residuals
    if residuals.loss or values is None or np.isnan(values).any():
        values = residuals.plain(found.x)
    differences = problem.differences
    return OptimizeResult(
        x=found.x,
        cost=_cost(residuals, values),
        fun=values,
        nit=found.nit,
        nfev=differences.n_points if differences else found.nfv,
    )


def _step_listener(
    callback: Callback | None, prints: bool, problem: Problem, residuals: Residuals
) -> CallbackListener | None:
    takes_result = callback and wants_result(callback)

    def on_step(x: Array, snapshot: Callable[[], Result]) -> None:
        if prints:
            state = _state(snapshot(), problem, residuals)
            print(f"iteration {state.nit:4}  evaluations {state.nfev:5}  cost {state.cost:.6e}")
        if callback and takes_result:
            callback(intermediate_result=_state(snapshot(), problem, residuals))
        elif callback:
            callback(x)

    return CallbackListener(on_step) if callback or prints else None


def _result(
    found: Result, problem: Problem, residuals: Residuals, is_sparse: bool
) -> OptimizeResult:
    result, loss = _state(found, problem, residuals), residuals.loss
    x, values = result.x, result.fun
    plain = residuals.plain_jacobian(problem, x, values, is_sparse)
    gradient = np.ravel(plain.T @ (loss.influences(values) if loss else values))
    on_lower, on_upper = x <= problem.lower, x >= problem.upper
    is_held = (on_lower & (gradient > 0)) | (on_upper & (gradient < 0))
    derivatives = residuals.jacobian.n_calls if residuals.jacobian else 0
    codes = _CONVERGED_CODES if found.success else _OTHER_CODES
    result.update(
        jac=scaled_rows(loss.root_curvatures(values), plain) if loss else plain,
        grad=gradient,
        optimality=np.abs(gradient[~is_held]).max(initial=0),
        active_mask=on_upper.astype(int) - on_lower,
        njev=problem.differences.n_jacobians if problem.differences else derivatives,
        status=codes.get(found.termination, 1)
        if found.success
        else codes.get(found.status, FAILED),
        stderr=found.stderr,
        **verdict_fields(found),
    )
    if loss and found.stderr is not None:
        dense = np.array(as_dense(plain), float, order="C")
        spread = covariance_of(dense, is_held, None, DIFFERENCE_RANK_TOLERANCE)
        result.stderr = loss.deviation(values, len(values) - spread.rank) * spread.errors
    return result
