"""Adapts the user's Python functions to the forms that the solvers call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.result import Array
from solvers_cy.core.python_function import PythonFunction

Callback = Callable[..., Any]


def with_arguments(function: Any, arguments: tuple[Any, ...]) -> Callback | None:
    """None for whatever is no function, such as SciPy's '2-point'."""
    if not callable(function):
        return None
    return (lambda *leading: function(*leading, *arguments)) if arguments else function


def sized_function(
    values: Callback, jacobian: Callback | None, hessian: Callback | None, start: Array
) -> PythonFunction:
    """Learns the number of values from a call at the start, which then serves as the first."""
    first = np.array(values(start.copy()), ndmin=1)
    return PythonFunction(
        len(start), first.size, replaying(values, start, first), jacobian, hessian
    )


def replaying(values: Callback, start: Array, first: Any) -> Callback:
    """`values`, which is known to give `first` at the start and need not be called there again."""
    known = [first]

    def replayed(x: Array) -> object:
        if known and x.tobytes() == start.tobytes():
            return known.pop()
        known.clear()
        return values(x)

    return replayed


def real_residuals(
    values: Callback, jacobian: Callback | None, start: Array
) -> tuple[Callback, Callback | None, Any]:
    """The functions, and the residuals at the start.

    Complex residuals become their real parts and then their imaginary parts.
    """
    first = values(start.copy())
    if first is None:
        raise TypeError("the function returned None")
    first = np.array(first, ndmin=1)
    if not first.size:
        raise ValueError("fun returned no residuals")
    if first.dtype.kind != "c":
        return replaying(values, start, first), jacobian, first
    shape = first.size, len(start)
    first = _both_parts(first.ravel())
    return (
        replaying(lambda x: _both_parts(np.ravel(values(x))), start, first),
        jacobian and (lambda x: _both_parts(_as_matrix(jacobian(x), shape))),
        first,
    )


def _as_matrix(matrix: Any, shape: tuple[int, int]) -> Any:
    if hasattr(matrix, "tocoo"):
        return matrix
    if hasattr(matrix, "matvec"):
        return matrix @ np.eye(shape[1])
    return np.reshape(matrix, shape) if np.ndim(matrix) < 2 else np.asarray(matrix)


def _both_parts(numbers: Any) -> Any:
    if hasattr(numbers, "tocoo"):
        from scipy import sparse

        return sparse.vstack([numbers.real, numbers.imag])
    return np.concatenate([numbers.real, numbers.imag])


def scalar_function(
    n: int, values: Callback, gradient: Any, hessian: Callback | None, product: Callback | None
) -> PythonFunction:
    """`gradient` is a function, None, or True if `values` gives it too."""
    if hessian:
        return PythonFunction(n, 1, values, gradient, lambda x, w: w[0] * _numbers(hessian(x)))
    if product is None:
        return PythonFunction(n, 1, values, gradient)

    def times(x: Array, weights: Array, direction: Array) -> Any:
        return weights[0] * np.ravel(product(x, direction))

    def operator(x: Array, weights: Array) -> Any:
        from scipy.sparse.linalg import LinearOperator

        return LinearOperator((n, n), lambda v: times(x, weights, np.ravel(v)), dtype=float)

    return PythonFunction(n, 1, values, gradient, operator, times)


def _numbers(matrix: Any) -> Any:
    return matrix if hasattr(matrix, "tocoo") or hasattr(matrix, "matvec") else np.asarray(matrix)
