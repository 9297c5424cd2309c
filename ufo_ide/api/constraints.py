"""Converts SciPy's bounds and constraints, by duck typing so that SciPy need not be imported."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.problem import Problem
from solvers.result import Array
from solvers_cy.core.composite import Sum
from solvers_cy.core.function import Function
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.core.polynomials import Linear
from solvers_cy.core.python_function import PythonFunction
from ufo_ide.api.arguments import real_array
from ufo_ide.api.callables import sized_function, with_arguments


@dataclass(slots=True, eq=False)
class Constraint:
    rows: SparseMatrix | PythonFunction
    lower: Array
    upper: Array
    first: int = 0  # its place among the constraints of the problem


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
    pairs = list(bounds)  # it may be an iterator, as from zip
    lower = [-np.inf if low is None else _number(low) for low, _ in pairs]
    upper = [np.inf if high is None else _number(high) for _, high in pairs]
    return _limits(lower, upper, n, "bounds")


def _number(limit: Any) -> Any:
    return limit.item() if isinstance(limit, np.ndarray) else limit


def _filled(low: Any, high: Any, count: int) -> tuple[Array, Array]:
    lower, upper = np.empty(count), np.empty(count)
    lower[:], upper[:] = low, high
    return lower, upper


def _limits(low: Any, high: Any, count: int, what: str) -> tuple[Array, Array]:
    low, high = real_array(low, f"the limits of {what}"), real_array(high, f"the limits of {what}")
    try:
        lower, upper = _filled(low, high, count)
    except ValueError:
        raise ValueError(
            f"the limits of {what} must be one number or {count} on each side"
        ) from None
    if np.count_nonzero(lower < upper) == count:  # the usual case, in one comparison
        return lower, upper
    ordered = (lower <= upper) & (lower < np.inf) & (upper > -np.inf)
    if np.count_nonzero(ordered) < count:
        k = ordered.argmin()
        raise ValueError(f"{what}, index {k}: nothing lies between {lower[k]} and {upper[k]}")
    return lower, upper


def constraints_of(given: Any, problem: Problem) -> list[Constraint]:
    listed = given if isinstance(given, (list, tuple)) else [] if given is None else [given]
    if not listed:
        return []
    start = np.minimum(np.maximum(problem.start, problem.lower), problem.upper)
    return [_constraint(each, f"constraint {k}", start) for k, each in enumerate(listed)]


def _constraint(given: Any, what: str, start: Array) -> Constraint:
    if hasattr(given, "keep_feasible") and np.count_nonzero(given.keep_feasible):
        raise ValueError(f"{what}: keep_feasible is not available; only bounds always hold")
    if hasattr(given, "A"):
        rows = _matrix(given.A, len(start), what)
        return Constraint(rows, *_limits(given.lb, given.ub, rows.n_rows, what))
    if isinstance(given, (dict, Mapping)):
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
        values = real_array(values, f"{what}: the matrix")
    else:
        dense = np.atleast_2d(real_array(given, f"{what}: the matrix"))
        rows, columns = np.nonzero(dense)
        shape, values = dense.shape, dense[rows, columns]
    if shape[1] != n or not np.isfinite(values).all():
        raise ValueError(f"{what}: the matrix must be finite and have {n} columns")
    return SparseMatrix.from_entries(shape[0], n, rows, columns, values)


def add_constraints(
    problem: Problem, listed: list[Constraint], completed: Callable[[Function, bool], Function]
) -> NDArray[np.intp] | None:
    """The linear ones go first. Gives the indices that restore the caller's order, if need be.

    `completed` gives a function the derivatives that it lacks, told whether it has the objective.
    """
    n, n_terms = problem.n, problem.function.m
    ranked = sorted(listed, key=lambda each: isinstance(each.rows, Function))
    problem.constraint_lower = _joined([each.lower for each in ranked])
    problem.constraint_upper = _joined([each.upper for each in ranked])
    coded, matrices, m = [(0, problem.function)], [], n_terms
    for each in ranked:
        each.first = m - n_terms
        if isinstance(each.rows, Function):
            coded.append((m, each.rows))
        else:
            matrices.append((each.first, each.rows))
        m += len(each.lower)
    if any(function.exact_gradients for _, function in coded):
        parts = [(row, completed(function, row == 0)) for row, function in coded]
    else:  # one set of differences serves them all
        parts = [(0, completed(Sum(n, m, coded), True))]
    if matrices:
        problem.linear_constraints = _stacked(matrices, n)
        parts.append((n_terms, Linear(problem.linear_constraints)))
    problem.function = Sum(n, m, parts)
    if ranked == listed:
        return None
    return np.concatenate([each.first + np.arange(len(each.lower)) for each in listed])


def _joined(arrays: list[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _stacked(matrices: list[tuple[int, SparseMatrix]], n: int) -> SparseMatrix:
    """One matrix from several, each with its first row."""
    if len(matrices) == 1:
        return matrices[0][1]
    return SparseMatrix.from_entries(
        sum(rows.n_rows for _, rows in matrices),
        n,
        np.concatenate([first + rows.row_indices() for first, rows in matrices]),
        np.concatenate([rows.column_array for _, rows in matrices]),
        np.concatenate([rows.value_array for _, rows in matrices]),
    )
