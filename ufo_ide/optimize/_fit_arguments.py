"""Checks the arguments of `least_squares`, and refuses what SciPy refuses."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, lsmr

from solvers.result import Array
from solvers_cy.core.matrices import Entries
from solvers_cy.core.python_function import MOST_OPERATOR_ENTRIES
from ufo_ide.api.arguments import starting_point
from ufo_ide.optimize._calls import DIFFERENCE_SCHEMES
from ufo_ide.optimize._losses import LOSSES, Rho
from ufo_ide.optimize._residuals import Residuals
from ufo_ide.optimize._verdict import warn

_EPSILON = float(np.finfo(float).eps)


class AllCalls(int):
    """A `max_nfev` that counts the calls for differences too, as MINPACK's `maxfev` does."""


def _one_of(name: str, value: Any, allowed: tuple[Any, ...], more: str = "") -> None:
    if np.ndim(value) or value not in allowed:
        raise ValueError(f"`{name}` must be one of {', '.join(map(repr, allowed))}{more}")


def choices(
    method: str, jac: Any, loss: Any, tr_solver: Any, verbose: Any, max_nfev: Any
) -> Rho | None:
    """Gives the loss, or None for plain squares."""
    _one_of("method", method, ("trf", "dogbox", "lm"))
    _one_of("tr_solver", tr_solver, (None, "exact", "lsmr"))
    _one_of("verbose", verbose, (0, 1, 2))
    if not callable(jac):
        _one_of("jac", jac, DIFFERENCE_SCHEMES, ", or a function")
    if not callable(loss):
        _one_of("loss", loss, tuple(LOSSES), ", or a function")
    if method == "lm" and loss != "linear":
        raise ValueError("method='lm' supports only 'linear' loss: use 'trf'")
    if max_nfev is not None and not max_nfev >= 1:
        raise ValueError("`max_nfev` must be None or positive")
    return loss if callable(loss) else LOSSES[loss]


def two_sides(bounds: Any, n: int) -> tuple[Array, Array]:
    is_object = hasattr(bounds, "lb")
    sides = [np.asarray(each, float) for each in ((bounds.lb, bounds.ub) if is_object else bounds)]
    if len(sides) != 2:
        raise ValueError("`bounds` must contain 2 elements, the lower and the upper bounds")
    for side in sides:
        if side.shape not in ((), (n,)) and not (is_object and side.size == 1):
            raise ValueError(f"Inconsistent shapes between bounds and `x0`: {side.shape}, ({n},)")
    return np.full(n, sides[0]), np.full(n, sides[1])


def start_and_bounds(x0: ArrayLike, bounds: Any, method: str) -> tuple[Array, Array, Array]:
    start = starting_point(x0)
    lower, upper = two_sides(bounds, len(start))
    if method == "lm" and (np.isfinite(lower).any() or np.isfinite(upper).any()):
        raise ValueError("Method 'lm' doesn't support bounds: use 'trf'")
    if not (ordered := lower < upper).all():
        message = "Each lower bound must be strictly less than each upper bound"
        raise ValueError(f"{message}. See index {ordered.argmin()}.")
    if not (inside := (lower <= start) & (start <= upper)).all():
        raise ValueError(f"Initial guess is outside of provided bounds, at index {inside.argmin()}")
    return start, lower, upper


def scales(x_scale: Any, n: int) -> Array | None:
    """Powers of two, so that the scaled variables lose no bit. None for no scaling."""
    if x_scale is None or (isinstance(x_scale, str) and x_scale == "jac"):
        return None
    given = np.asarray(x_scale)
    if given.dtype.kind not in "iuf" or not (np.isfinite(given) & (given > 0)).all():
        raise ValueError("`x_scale` must be 'jac' or array_like with positive numbers")
    if given.shape not in ((), (n,)):
        raise ValueError(f"Inconsistent shapes between `x_scale` and `x0`: {given.shape}, ({n},)")
    return None if (given == 1).all() else np.full(n, 2 ** np.round(np.log2(given)))


def tolerances(ftol: Any, xtol: Any, gtol: Any, method: str) -> dict[str, Any]:
    given = {"ftol": ftol, "xtol": xtol, "gtol": gtol}
    disabled = [name for name, value in given.items() if value is None or value < _EPSILON]
    for name in disabled:
        if given[name] is not None:
            warn(f"Setting `{name}` below the machine epsilon disables that test", UserWarning)
    if len(disabled) >= (1 if method == "lm" else 3):
        how_many = "All tolerances" if method == "lm" else "At least one of the tolerances"
        raise ValueError(f"{how_many} must be higher than machine epsilon for method '{method}'")
    return {
        f"TOL{name[0].upper()}": 0.0 if name in disabled else float(value)
        for name, value in given.items()
    }


def pattern(sparsity: Any, residuals: Residuals) -> Entries:
    matrix = sparse.coo_array(sparsity if sparse.issparse(sparsity) else np.atleast_2d(sparsity))
    if matrix.shape != (residuals.m, residuals.n):
        shapes = f"{matrix.shape}, not {(residuals.m, residuals.n)}"
        raise ValueError(f"`jac_sparsity` has wrong shape: {shapes}")
    entries, (rows, columns) = Entries(), matrix.nonzero()
    entries.extend(rows, columns, np.zeros(len(rows)))
    return entries


def _is_dense(residuals: Residuals, start: Array, has_pattern: bool) -> bool:
    if residuals.jacobian:
        return isinstance(residuals.jacobian(start.copy()), np.ndarray)
    return not has_pattern


def jacobian_form(
    residuals: Residuals, start: Array, has_pattern: bool, method: str, tr_solver: Any, x_scale: Any
) -> dict[str, Any]:
    """The options that the form of the Jacobian calls for."""
    if method == "lm" and residuals.m < residuals.n:
        raise ValueError("Method 'lm' needs as many residuals as variables: use 'trf'")
    if _is_dense(residuals, start, has_pattern):
        return {}
    if method == "lm" or tr_solver == "exact":
        named = "method='lm'" if method == "lm" else "tr_solver='exact'"
        raise ValueError(f"{named} works only with dense Jacobian matrices")
    if residuals.jacobian and isinstance(residuals.jacobian(start.copy()), LinearOperator):
        if isinstance(x_scale, str):
            raise ValueError("x_scale='jac' needs the Jacobian's entries, not a LinearOperator")
        if residuals.m * residuals.n > MOST_OPERATOR_ENTRIES:
            return {"JACA": "NO"}
    return {}


def solver_options(
    given: Mapping[str, Any] | None,
    tr_solver: Any,
    residuals: Residuals,
    start: Array,
    has_pattern: bool,
) -> None:
    """They tune SciPy's LSMR, which does not run here, so only their names are checked."""
    if given and (tr_solver == "lsmr" or not _is_dense(residuals, start, has_pattern)):
        for name in given.keys() - {"regularize", *inspect.signature(lsmr).parameters}:
            raise TypeError(f"tr_options has the unexpected keyword '{name}'")
