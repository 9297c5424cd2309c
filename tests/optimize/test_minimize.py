import inspect
import pickle
import warnings

import numpy as np
import pytest
import scipy
from pytest import approx
from scipy import optimize as reference
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod
from scipy.sparse.linalg import aslinearoperator

from ufo_ide import optimize
from ufo_ide.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    minimize,
)

START = [-1.2, 1.0]
FIRST, SECOND = {"jac": rosen_der}, {"jac": rosen_der, "hess": rosen_hess}
METHODS = {
    **dict.fromkeys(["Nelder-Mead", "Powell", "COBYLA"], {}),  # noqa: RUF024
    **dict.fromkeys(["CG", "BFGS", "L-BFGS-B", "TNC", "SLSQP"], FIRST),
    **dict.fromkeys(["Newton-CG", "dogleg", "trust-exact", "trust-ncg", "trust-constr"], SECOND),
}
IS_RECENT = tuple(map(int, scipy.__version__.split(".")[:2])) >= (1, 16)


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2


@pytest.mark.parametrize("name", ["minimize", "least_squares", "curve_fit"])
def test_the_signatures_begin_with_scipys(name):
    ours, theirs = (
        [(p.name, p.kind, p.default) for p in inspect.signature(each).parameters.values()]
        for each in (getattr(optimize, name), getattr(reference, name))
    )
    assert [each[:2] for each in ours[: len(theirs)]] == [each[:2] for each in theirs]
    assert ours == theirs or not IS_RECENT


def test_every_other_name_is_scipys():
    assert optimize.brentq is reference.brentq and optimize.minimize is not reference.minimize
    assert set(dir(optimize)) == set(reference.__all__)
    assert not hasattr(optimize, "absent")


@pytest.mark.parametrize("method", METHODS)
def test_each_method_gives_the_fields_that_it_has_in_scipy(method):
    result = minimize(rosen, START, method=method, **METHODS[method])
    theirs = reference.minimize(rosen, [1.0, 1.01], method=method, **METHODS[method])
    assert type(result) is reference.OptimizeResult and theirs.keys() <= result.keys()
    assert (result.success, result.verdict, result.x) == (
        True,
        "converged",
        approx([1, 1], abs=1e-5),
    )
    assert result.status in {"TNC": (0, 1, 2), "trust-constr": (1, 2)}.get(method, (0,))
    assert pickle.loads(pickle.dumps(result)).fun == result.fun


@pytest.mark.parametrize("method", [each for each in METHODS if each not in ("TNC", "COBYLA")])
def test_a_limit_has_scipys_status(method):
    given = METHODS[method] | {"method": method, "options": {"maxiter": 2}}
    ours, theirs = minimize(rosen, START, **given), reference.minimize(rosen, START, **given)
    assert (ours.success, ours.status, ours.nit) == (False, theirs.status, 2)


@pytest.mark.parametrize("jac", [None, "3-point", "cs", rosen_der])
def test_the_inverse_hessian(jac):
    exact = np.linalg.inv(rosen_hess(np.ones(2)))
    assert minimize(rosen, START, jac=jac).hess_inv == approx(exact, rel=0.1)
    operator = minimize(rosen, START, method="L-BFGS-B", jac=jac).hess_inv
    assert operator.todense() == approx(exact, rel=0.1)


def test_a_run_that_is_cut_short_has_a_gradient_and_an_inverse_hessian():
    result = minimize(rosen, START, options={"maxiter": 4})
    assert result.jac == approx(rosen_der(result.x), rel=1e-4)
    assert np.linalg.eigvalsh(result.hess_inv).min() > 0


@pytest.mark.parametrize(
    "given", [{"hessp": rosen_hess_prod}, {"hess": lambda x: aslinearoperator(rosen_hess(x))}]
)
def test_hessians_by_products(given):
    result = minimize(rosen, np.zeros(6), method="trust-ncg", jac=rosen_der, **given)
    assert result.x == approx(np.ones(6)) and result.nhev > 0


def test_multipliers_in_the_orders_and_signs_of_scipy():
    line, ring = (
        LinearConstraint([[1, -1]], -0.5, 3),
        NonlinearConstraint(lambda x: x @ x, 2.5, 2.5),
    )
    result = minimize(bowl, [1, 1], constraints=[line, ring])
    pull = result.multipliers[0] * 2 * result.x + result.multipliers[1] * np.array([1, -1])
    assert result.jac == approx(pull, abs=1e-5) and result.multipliers[2] == 0
    assert result.maxcv < 1e-8
    given = {"method": "trust-constr", "constraints": [line, ring], "bounds": Bounds(0, 9)}
    ours, theirs = minimize(bowl, [1, 1], **given), reference.minimize(bowl, [1, 1], **given)
    for field in ("v", "constr"):
        assert np.concatenate(ours[field]) == approx(np.concatenate(theirs[field]), abs=1e-3)
    assert ours.optimality < 1e-5 and ours.constr_nfev[1] > 0 == ours.constr_nfev[0]


def test_callbacks_of_each_kind():
    path = []
    result = minimize(rosen, START, callback=path.append, options={"return_all": True})
    assert np.array_equal([START, *path], result.allvecs) and len(path) == result.nit

    def enough(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    assert minimize(rosen, START, callback=enough).status == 99
    stopped = minimize(rosen, START, method="trust-constr", callback=lambda x, at: at.nit == 3)
    assert (stopped.status, stopped.nit) == (3, 3)


def test_steps_and_workers():
    points, batches = [], []
    minimize(lambda x: points.append(x) or bowl(x), [5, 5], options={"eps": [1e-3, 1e-4]})
    assert np.array(points[1:3]) - 5 == approx(np.diag([1e-3, 1e-4]))

    def mapper(function, points):
        batches.append(len(points))
        return map(function, points)

    plain, mapped = minimize(rosen, START), minimize(rosen, START, options={"workers": mapper})
    assert (mapped.nfev, list(mapped.x)) == (plain.nfev, list(plain.x))
    assert sum(batches) > plain.nfev / 3


def test_a_start_in_single_precision():
    kinds = set()
    result = minimize(lambda x: kinds.add(x.dtype) or rosen(x), np.float32(START))
    assert kinds == {np.dtype(np.float32)} and result.x == approx([1, 1], abs=1e-3)


def test_options_are_followed_named_or_warned_of():
    assert minimize(rosen, START, jac=rosen_der, options={"CLASS": "MN"}).algorithm[:2] == "MN"
    assert (
        abs(minimize(rosen, START, jac=rosen_der, tol=0.1, options={"gtol": 1e-9}).jac).max() < 1e-8
    )
    assert "maxcor" in minimize(rosen, START, method="L-BFGS-B", options={"maxcor": 3}).warnings[0]
    with pytest.warns(OptimizeWarning, match="Unknown solver options: maxcor") as caught:
        minimize(rosen, START, options={"maxcor": 3})
    assert caught[0].filename == __file__
    with pytest.warns(RuntimeWarning, match="cannot handle bounds"):
        assert minimize(bowl, [0, 0], method="BFGS", bounds=[(0, 2)] * 2).x == approx([1, 2])


@pytest.mark.parametrize(
    "given",
    [
        {"method": "simplex"},
        {"x0": np.ones((2, 2))},
        {"fun": lambda x: x},
        {"method": "Newton-CG"},
        {"method": "dogleg", "jac": rosen_der},
        {"bounds": [(1, 0), (0, 1)]},
        {"bounds": [(0, 1)] * 3},
        {"constraints": {"fun": sum}},
        {"constraints": {"type": "less", "fun": sum}},
    ],
)
def test_what_scipy_refuses_raises_the_same_kind(given):
    arguments = {"fun": rosen, "x0": START} | given
    with pytest.raises((ValueError, KeyError, IndexError)) as theirs:
        reference.minimize(**arguments)
    with pytest.raises(theirs.type if IS_RECENT else Exception):
        minimize(**arguments)


def test_no_minimum_is_no_success():
    assert not minimize(rosen, [np.nan, 0]).success
    result = minimize(lambda x: x[0] + x[1] ** 2, [0, 1])
    assert (result.success, result.verdict) == (False, "unbounded") and "x[0]" in result.message


def test_scipy_runs_what_our_methods_cannot_and_the_result_says_so():
    def stairs(x):
        return np.floor(abs(x[0] - 3)) + np.floor(abs(x[1] - 30))

    result = minimize(stairs, [10.5, 50.5], method="Powell")
    assert (result.fun, result.success) == (0, True)
    inside = NonlinearConstraint(lambda x: x @ x, 0, 1, keep_feasible=True)
    with warnings.catch_warnings(action="ignore"):
        kept = minimize(bowl, [0.1, 0.1], method="trust-constr", constraints=inside)
    assert (kept.verdict, kept.algorithm) == ("untested", "SciPy trust-constr")
    wall = minimize(lambda x: np.inf if x[0] < 1 else x @ x, [5, 1], method="Nelder-Mead")
    assert (wall.success, wall.verdict, wall.fun) == (True, "untested", approx(1, abs=1e-3))
    assert minimize(rosen, START, method=lambda fun, x0, **_: fun(x0)) == rosen(START)
