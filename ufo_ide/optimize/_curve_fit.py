"""`curve_fit` with SciPy's signature and results, by way of `least_squares`."""

from __future__ import annotations

import inspect
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, sparse
from scipy.optimize import OptimizeResult, OptimizeWarning

from solvers.fit import covariance_of
from solvers.result import Array
from ufo_ide.api.callables import Callback
from ufo_ide.optimize._fit_arguments import AllCalls, two_sides
from ufo_ide.optimize._least_squares import FAILED, least_squares
from ufo_ide.optimize._residuals import UndefinedStartError, as_dense, scaled_rows
from ufo_ide.optimize._verdict import warn

_SINGULAR = 1e-14  # of the largest singular value; above it a huge variance tells more than inf
_INDEPENDENT = 1e-6  # likewise; a step along a weaker mode would follow the errors of differences
_MINPACK_CODES = {1: 4, 2: 1, 3: 2, FAILED: 0}  # from those of least_squares
_MINPACK_KEYWORDS = {"ftol", "xtol", "gtol", "maxfev", "epsfcn", "factor", "diag", "col_deriv"}
_MINPACK_FTOL = 1.5e-8
_EPSILON = float(np.finfo(float).eps)


@dataclass(slots=True)
class _Misfit:
    """A model's residuals, in units of the observations' errors."""

    model: Callback
    derivatives: Callback | None
    xdata: Any
    ydata: Any
    sigma: Array | None  # deviations, or the Cholesky factor of a covariance matrix
    has_rows_by_parameter: bool = False

    def __call__(self, parameters: Array) -> Any:
        differences = np.asarray(self.model(self.xdata, *parameters) - self.ydata)
        if differences.ndim > 1 and differences.size > self.ydata.size > 1:
            shapes = f"shape {differences.shape}, and ydata has {self.ydata.shape}"
            raise ValueError(f"the model's values less ydata have {shapes}")
        return self._whitened(differences.reshape(-1, 1))[:, 0]

    def jacobian(self, parameters: Array) -> Any:
        assert self.derivatives
        matrix = self.derivatives(self.xdata, *parameters)
        if not (sparse.issparse(matrix) or hasattr(matrix, "matvec")):
            matrix = np.asarray(matrix).T if self.has_rows_by_parameter else np.asarray(matrix)
            matrix = matrix.reshape(-1, len(parameters)) if matrix.ndim < 2 else matrix
        return self._whitened(matrix)

    def _whitened(self, matrix: Any) -> Any:
        if self.sigma is None:
            return matrix
        if self.sigma.ndim == 1:
            return scaled_rows(np.broadcast_to(1 / self.sigma, matrix.shape[:1]), matrix)
        return linalg.solve_triangular(self.sigma, as_dense(matrix), lower=True, check_finite=False)


def curve_fit(
    f: Callback,
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Callback | str | None = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Fit f(xdata, *parameters) to ydata, as `scipy.optimize.curve_fit` does.

    With `full_output`, the dict also has `verdict`, `termination`, `warnings` and `stderr`.
    """
    n = _n_parameters(f) if p0 is None else np.size(p0)
    lower, upper = two_sides(bounds, n)
    is_bounded = np.isfinite(lower).any() or np.isfinite(upper).any()
    method = method or ("trf" if is_bounded else "lm")
    if method == "lm" and is_bounded:
        raise ValueError("Method 'lm' only works for unconstrained problems: use 'trf'")
    if "args" in kwargs:
        raise ValueError("'args' is not a supported keyword argument: bind them in f")
    xdata, values, kept = _observations(xdata, ydata, check_finite, nan_policy)
    misfit = _Misfit(f, jac if callable(jac) else None, xdata, values, _errors(sigma, values, kept))
    start = _neutral_start(lower, upper) if p0 is None else np.ravel(p0)
    if method == "lm":
        if not np.isfinite(start).all():
            return _undefined(misfit, start, "p0 is not finite.", full_output)
        m = values.size if values.size > 1 else misfit(start).size  # one value may serve for all
        if n > m:
            sizes = f"parameters={n} must not exceed the number of data points={m}"
            raise TypeError(f"The number of func {sizes}")
        misfit.has_rows_by_parameter = bool(kwargs.get("col_deriv"))
        kwargs = _from_minpack(kwargs)
    elif "max_nfev" not in kwargs:
        kwargs["max_nfev"] = kwargs.pop("maxfev", None)
    derivatives = misfit.jacobian if callable(jac) else jac or "2-point"
    try:
        fit = least_squares(misfit, start, derivatives, (lower, upper), method, **kwargs)
    except UndefinedStartError as refusal:
        if method != "lm":
            raise
        return _undefined(misfit, start, str(refusal), full_output)
    if not fit.success and fit.status != FAILED:
        raise RuntimeError(f"Optimal parameters not found: {fit.message}")
    if fit.success and method == "lm" and fit.nfev * (n + 1) < kwargs.get("max_nfev", np.inf):
        _take_last_step(fit, misfit)
    if not fit.success:
        warn(f"The parameters are the best found, but no optimum: {fit.message}", OptimizeWarning)
    covariance = _covariance(fit, absolute_sigma, method)
    if not full_output:
        return fit.x, covariance
    details = {name: fit[name] for name in ("nfev", "verdict", "termination", "warnings")}
    details |= {"fvec": fit.fun, "stderr": np.sqrt(np.diag(covariance))}
    if method != "lm":
        return fit.x, covariance, details, fit.message, fit.status
    return fit.x, covariance, details | _factors(fit), fit.message, _MINPACK_CODES[fit.status]


def _n_parameters(model: Callback) -> int:
    parameters = inspect.signature(model).parameters.values()
    n = sum(each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD) for each in parameters)
    if n < 2:
        raise ValueError("Unable to determine number of fit parameters. Give p0.")
    return n - 1


@np.errstate(invalid="ignore")
def _neutral_start(lower: Array, upper: Array) -> Array:
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    choices = [(lower + upper) / 2, lower + 1, upper - 1]
    return np.select([has_lower & has_upper, has_lower, has_upper], choices, 1.0)


def _numbers(data: Any, is_checked: bool) -> Any:
    array = np.asarray(data)
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    return np.asarray_chkfinite(array) if is_checked else array


def _observations(
    xdata: Any, ydata: ArrayLike, check_finite: bool | None, nan_policy: str | None
) -> tuple[Any, Any, Any]:
    """The data, and a mask of the rows that are kept, or None for all."""
    is_checked = nan_policy is None if check_finite is None else check_finite
    values = _numbers(ydata, is_checked)
    if isinstance(xdata, list | tuple | np.ndarray):  # any other object is the model's business
        xdata = _numbers(xdata, is_checked)
    if not values.size:
        raise ValueError("`ydata` must not be empty!")
    if is_checked or nan_policy is None:
        return xdata, values, None
    if nan_policy == "propagate":
        raise ValueError("`nan_policy='propagate'` is not supported by this function.")
    if nan_policy not in ("raise", "omit"):
        raise ValueError("nan_policy must be one of {None, 'raise', 'omit'}")
    predictors = _numbers(xdata, False)
    if not (np.isnan(predictors).any() or np.isnan(values).any()):
        return xdata, values, None
    if nan_policy == "raise":
        raise ValueError("The input contains nan values")
    kept = ~(np.isnan(predictors).reshape(-1, *values.shape).any(axis=0) | np.isnan(values))
    if not kept.any():
        raise ValueError("every observation has a NaN")
    return predictors[..., kept], values[kept], kept.ravel()


def _errors(sigma: ArrayLike | None, values: Any, kept: Any) -> Array | None:
    if sigma is None:
        return None
    errors, m = np.asarray(sigma, float), values.size if kept is None else len(kept)
    rows = slice(None) if kept is None else kept
    if errors.size == 1:
        return errors.ravel()
    if errors.shape == (m,):
        return errors[rows]
    if errors.shape != (m, m):
        raise ValueError(f"`sigma` has incorrect shape: {errors.shape}, not ({m},) or {(m, m)}")
    try:
        factor: Array = linalg.cholesky(errors[rows][:, rows], lower=True)
    except linalg.LinAlgError as failure:
        raise ValueError("`sigma` must be positive definite.") from failure
    return factor


def _from_minpack(given: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `leastsq` as those of `least_squares`."""
    for name in given.keys() - _MINPACK_KEYWORDS:
        raise TypeError(f"method 'lm' got an unexpected keyword argument '{name}': use 'trf'")
    keywords = {name: max(given[name], _EPSILON) for name in given if name.endswith("tol")}
    # MINPACK stops once a step gains less than ftol. The test accepts such a step as negligible at
    # this gtol, and _take_last_step then makes it.
    keywords["gtol"] = max(given.get("gtol", 0), np.sqrt(keywords.get("ftol", _MINPACK_FTOL) / 10))
    if given.get("maxfev"):
        keywords["max_nfev"] = AllCalls(given["maxfev"])
    if given.get("epsfcn"):
        keywords["diff_step"] = np.sqrt(max(given["epsfcn"], _EPSILON))
    if given.get("diag") is not None:
        keywords["x_scale"] = 1 / np.asarray(given["diag"], float)
    return keywords


def _take_last_step(fit: OptimizeResult, misfit: _Misfit) -> None:
    """That of Gauss-Newton. It is too short to call for a new Jacobian."""
    lengths = np.linalg.norm(fit.jac, axis=0)
    if not (lengths.all() and np.isfinite(lengths).all() and fit.cost > 0):
        return
    x = fit.x - np.linalg.lstsq(fit.jac / lengths, fit.fun, _INDEPENDENT)[0] / lengths
    values = misfit(x)
    values = np.concatenate([values.real, values.imag]) if np.iscomplexobj(values) else values
    fit.nfev += 1
    if (cost := 0.5 * values @ values) <= fit.cost:
        fit.update(x=x, fun=values, cost=cost)


def _undefined(misfit: _Misfit, start: Array, message: str, full_output: bool) -> tuple[Any, ...]:
    """MINPACK hands such a start back, and programs that fit many curves count on no exception."""
    warn(f"Covariance of the parameters could not be estimated. {message}", OptimizeWarning)
    answer = start.astype(float), np.full((len(start), len(start)), np.inf)
    details = {"nfev": 1, "verdict": "failed", "termination": "UNDEFINED", "warnings": []}
    return (*answer, details | {"fvec": misfit(answer[0])}, message, 0) if full_output else answer


def _covariance(fit: OptimizeResult, is_absolute: bool, method: str) -> Array:
    jacobian = np.array(as_dense(fit.jac), float, order="C")
    m, n = jacobian.shape
    covariance = np.full((n, n), np.inf)
    if np.isfinite(jacobian).all() and (is_absolute or m > n):
        found = covariance_of(jacobian, None, None, _SINGULAR)
        if not (found.undetermined and method == "lm"):
            variance = 1.0 if is_absolute else 2 * fit.cost / (m - n)
            covariance = variance * np.outer(found.errors, found.errors) * found.correlations
            covariance[np.isnan(covariance)] = np.inf
    if np.isinf(covariance).any():
        warn("Covariance of the parameters could not be estimated", OptimizeWarning)
    return covariance


def _factors(fit: OptimizeResult) -> dict[str, Any]:
    """The Jacobian's QR factors with column pivoting, as MINPACK lays them out."""
    orthogonal, triangle, order = linalg.qr(
        fit.jac, mode="economic", pivoting=True, check_finite=False
    )
    transposed = np.zeros(fit.jac.shape[::-1])
    transposed[:, : len(triangle)] = triangle.T
    return {"fjac": transposed, "ipvt": order, "qtf": orthogonal.T @ fit.fun}
