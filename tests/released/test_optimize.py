"""`ufo_ide.optimize` and the additions to the top-level functions, as they were released."""

import inspect

import numpy as np
import pytest
from pytest import approx

import ufo_ide
from ufo_ide.optimize import Bounds, OptimizeResult, curve_fit, least_squares, minimize, rosen

SIGNATURES = {
    minimize: """fun, x0, args=(), method=None, jac=None, hess=None, hessp=None, bounds=None,
        constraints=(), tol=None, callback=None, options=None""",
    least_squares: """fun, x0, jac='2-point', bounds=(-np.inf, np.inf), method='trf', ftol=1e-8,
        xtol=1e-8, gtol=1e-8, x_scale=None, loss='linear', f_scale=1.0, diff_step=None,
        tr_solver=None, tr_options=None, jac_sparsity=None, max_nfev=None, verbose=0, args=(),
        kwargs=None, callback=None, workers=None""",
    curve_fit: """f, xdata, ydata, p0=None, sigma=None, absolute_sigma=False, check_finite=None,
        bounds=(-np.inf, np.inf), method=None, jac=None, *, full_output=False, nan_policy=None""",
}
VERDICT = {"verdict", "termination", "warnings"}


@pytest.mark.parametrize("function", SIGNATURES)
def test_signatures(function):
    released, present = (
        [(p.name, p.kind, p.default) for p in inspect.signature(each).parameters.values()]
        for each in (eval(f"(lambda {SIGNATURES[function]}: None)"), function)
    )
    assert present[: len(released)] == released


def test_the_results():
    assert ufo_ide.optimize.minimize is minimize
    least = minimize(rosen, [0, 0], bounds=Bounds(0, 2), options={"MIT": 500})
    assert isinstance(least, OptimizeResult) and (least.status, least.verdict) == (0, "converged")
    fields = "x fun jac hess_inv maxcv nit nfev njev nhev success message algorithm"
    assert VERDICT | set(fields.split()) <= least.keys()
    fit = least_squares(lambda x: x - [1, 3], [0])
    fields = "x cost fun jac grad optimality active_mask nfev njev status success stderr algorithm"
    assert VERDICT | set(fields.split()) <= fit.keys() and fit.stderr == approx([1])
    assert least_squares(lambda x: np.ones(2), [0]).status == -3
    details = curve_fit(lambda t, a: a * t, [1, 2], [2, 5], full_output=True)[2]
    assert VERDICT | {"nfev", "fvec", "stderr"} <= details.keys()


def test_the_top_level_functions():
    result = ufo_ide.minimize(rosen, [0, 0], ftol=1e-12, xtol=1e-9, maxfun=999)
    assert "x" in result and result.get("fun") == dict(result)["f"] == dict(result.items())["f"]
    assert ufo_ide.least_squares(lambda x: x - 1 + 1j * (x - 3), [0]).residuals == approx([1, -1])
