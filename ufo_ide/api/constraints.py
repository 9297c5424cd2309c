"""SciPy's bounds and constraints, known by their attributes so that SciPy need not be loaded."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.problem import Problem
from solvers.result import Array
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.core.python_function import PythonFunction

Callback = Callable[..., Any]


@dataclass
class Constraint:
    rows: SparseMatrix | PythonFunction
    lower: Array
    upper: Array


def variable_bounds(bounds: Any, n: int, as_two_sides: bool) -> tuple[Array, Array]:
    """From Bounds; or from a pair for each variable; or, `as_two_sides`, from (lower, upper)."""
    if bounds is None:
        return _filled(-np.inf, np.inf, n)
    if hasattr(bounds, "lb"):
        return _limits(bounds.lb, bounds.ub, n, "bounds")
    if as_two_sides:
        if len(bounds) != 2:
            raise ValueError("bounds must be (lower, upper), or SciPy's Bounds")
        return _limits(bounds[0], bounds[1], n, "bounds")
    lower = [-np.inf if low is None else low for low, _ in bounds]
    return _limits(lower, [np.inf if high is None else high for _, high in bounds], n, "bounds")


def _filled(low: Any, high: Any, count: int) -> tuple[Array, Array]:
    lower, upper = np.empty(count), np.empty(count)
    lower[:], upper[:] = low, high
    return lower, upper


def _limits(low: Any, high: Any, count: int, what: str) -> tuple[Array, Array]:
    try:
        lower, upper = _filled(low, high, count)
    except ValueError:
        raise ValueError(
            f"the limits of {what} must be one number or {count} on each side"
        ) from None
    ordered = (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    if np.count_nonzero(ordered) < count:
        k = ordered.argmin()
        raise ValueError(f"{what}, index {k}: nothing lies between {lower[k]} and {upper[k]}")
    return lower, upper


def sized_function(
    values: Callback, jacobian: Callback | None, hessian: Callback | None, start: Array
) -> PythonFunction:
    """Learns the number of values from a call at the start, which then serves as the first."""
    known = [np.array(values(start.copy()), float, ndmin=1)]
    count = known[0].size

    def remembering(x: Array) -> object:
        if known and x.tobytes() == start.tobytes():
            return known.pop()
        known.clear()
        return values(x)

    return PythonFunction(len(start), count, remembering, jacobian, hessian)


def with_arguments(function: Any, arguments: tuple[Any, ...]) -> Callback | None:
    """None for whatever is no function, such as SciPy's '2-point'."""
    if not callable(function):
        return None
    return (lambda *leading: function(*leading, *arguments)) if arguments else function


def constraints_of(given: Any, problem: Problem) -> list[Constraint]:
    listed = given if isinstance(given, (list, tuple)) else [] if given is None else [given]
    if not listed:
        return []
    start = problem.start.clip(problem.lower, problem.upper)
    return [_constraint(each, f"constraint {k}", start) for k, each in enumerate(listed)]


def _constraint(given: Any, what: str, start: Array) -> Constraint:
    if hasattr(given, "keep_feasible") and np.any(given.keep_feasible):
        raise ValueError(f"{what}: keep_feasible is not available; only bounds always hold")
    if hasattr(given, "A"):
        rows = _matrix(given.A, len(start), what)
        return Constraint(rows, *_limits(given.lb, given.ub, rows.n_rows, what))
    if isinstance(given, Mapping):
        kind, arguments = str(given.get("type")).lower(), tuple(given.get("args", ()))
        values = with_arguments(given.get("fun"), arguments)
        if kind not in ("eq", "ineq") or values is None:
            raise ValueError(f"{what} needs a 'type', 'eq' or 'ineq', and a function 'fun'")
        function = sized_function(values, with_arguments(given.get("jac"), arguments), None, start)
        return Constraint(function, *_filled(0, 0 if kind == "eq" else np.inf, function.m))
    if not hasattr(given, "fun"):
        raise TypeError(f"{what} must be a LinearConstraint, a NonlinearConstraint or a dict")
    jacobian, hessian = with_arguments(given.jac, ()), with_arguments(given.hess, ())
    function = sized_function(given.fun, jacobian, jacobian and hessian, start)
    return Constraint(function, *_limits(given.lb, given.ub, function.m, what))


def _matrix(given: Any, n: int, what: str) -> SparseMatrix:
    if hasattr(given, "tocoo"):
        entries = given.tocoo()
        shape, rows, columns, values = entries.shape, entries.row, entries.col, entries.data
    else:
        dense = np.array(given, float, ndmin=2)
        rows, columns = np.nonzero(dense)
        shape, values = dense.shape, dense[rows, columns]
    if shape[1] != n or not np.isfinite(values).all():
        raise ValueError(f"{what}: the matrix must be finite and have {n} columns")
    return SparseMatrix.from_entries(shape[0], n, rows, columns, values)
