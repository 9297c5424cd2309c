import numpy as np
import pytest
from pytest import approx
from scipy import optimize as reference
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from ufo_ide.optimize import OptimizeWarning, curve_fit, least_squares

TIMES = np.linspace(0, 4, 30)
TIGHT = {"ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}


def decay(t, a, b, c):
    return a * np.exp(-b * t) + c


def slopes(t, a, b, c):
    return np.column_stack([np.exp(-b * t), -a * t * np.exp(-b * t), np.ones_like(t)])


LEVELS = decay(TIMES, 2.5, 1.3, 0.5) + 0.05 * np.random.default_rng(0).normal(size=30)
STRAYED = LEVELS + 2 * (np.arange(30) % 7 == 3)


def misfit(p, t, *, seen):
    return decay(t, *p) - seen


def chain(x):
    return np.r_[(3 - x) * x + 1 - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0], x + 0.5]


def chain_slopes(x):
    n = len(x)
    band = sparse.diags_array(
        [-np.ones(n - 1), 3 - 2 * x, np.full(n - 1, -2.0)], offsets=[-1, 0, 1]
    )
    return sparse.vstack([band, sparse.eye_array(n)], format="csr")


@pytest.mark.parametrize("jac", ["2-point", "cs", lambda p, t, seen: slopes(t, *p)])
@pytest.mark.parametrize(
    "given",
    [
        {},
        {"method": "lm"},
        {"bounds": ([0, 0, 0.9], [9, 1.1, 9])},
        {"x_scale": [10, 0.1, 3]},
        {"diff_step": 1e-7},
        *({"loss": loss, "f_scale": 0.1} for loss in ("soft_l1", "huber", "cauchy", "arctan")),
        {"loss": lambda z: np.array([5 + np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2])},
    ],
)
@pytest.mark.filterwarnings("ignore:jac=")
def test_the_fields_are_scipys(given, jac):
    given = given | {"args": (TIMES,), "kwargs": {"seen": STRAYED}}
    ours = least_squares(misfit, [2, 1, 1], jac, **given)
    theirs = reference.least_squares(misfit, [2, 1, 1], jac, **given, **TIGHT)
    assert ours.success and ours.status in (1, 2, 3) and theirs.keys() <= ours.keys()
    assert ours.cost == approx(theirs.cost, rel=1e-9) and ours.optimality < 1e-4
    for field in ("x", "fun", "jac", "grad", "active_mask"):
        assert ours[field] == approx(theirs[field], abs=1e-3), field


def test_robust_errors_are_near_those_without_the_outliers():
    given = {"fun": misfit, "x0": [2, 1, 1], "args": (TIMES,)}
    clean = least_squares(**given, kwargs={"seen": LEVELS})
    robust = least_squares(**given, kwargs={"seen": STRAYED}, loss="cauchy", f_scale=0.15)
    assert robust.stderr == approx(clean.stderr, rel=0.3)


@pytest.mark.parametrize("form", ["pattern", "sparse", "operator"])
def test_a_large_fit_takes_few_calls_and_keeps_the_form_of_its_jacobian(form):
    calls, start = [], -np.ones(1000)
    given = {
        "pattern": {"jac_sparsity": chain_slopes(start)},
        "sparse": {"jac": chain_slopes},
        "operator": {"jac": lambda x: aslinearoperator(chain_slopes(x))},
    }[form]
    result = least_squares(lambda x: calls.append(1) or chain(x), start, **given)
    assert result.success and result.cost == approx(97.29015595) and len(calls) < 200
    assert (
        isinstance(result.jac, LinearOperator)
        if form == "operator"
        else sparse.issparse(result.jac)
    )


def test_max_nfev_leaves_out_the_differences_and_maxfev_does_not():
    result = least_squares(misfit, [1, 1, 1], max_nfev=2, args=(TIMES,), kwargs={"seen": LEVELS})
    assert (result.status, result.nfev) == (0, 2)
    assert result.jac == approx(slopes(TIMES, *result.x), abs=1e-6)
    calls = []
    with pytest.raises(RuntimeError, match="Optimal parameters not found"):
        curve_fit(lambda t, *p: calls.append(1) or decay(t, *p), TIMES, LEVELS, [1, 1, 1], maxfev=6)
    assert len(calls) <= 6


@pytest.mark.parametrize(
    "given",
    [
        {"x0": [9.0], "bounds": (0, 1)},
        {"bounds": (1, 1)},
        {"bounds": (0, 9), "method": "lm"},
        {"fun": lambda x: x * np.nan},
        {"fun": lambda x: np.ones((2, 2))},
        {"jac": lambda x: np.ones((3, 3))},
        {"loss": "hinge"},
        {"x_scale": -1},
        {"x0": [1j]},
        {"ftol": None, "xtol": None, "gtol": None},
    ],
)
def test_what_scipy_refuses(given):
    for solve in (least_squares, reference.least_squares):
        with pytest.raises(ValueError):
            solve(**{"fun": lambda x: x, "x0": [1.0]} | given)


DEVIATIONS = np.linspace(0.03, 0.1, 30)
COVARIANCE = np.outer(DEVIATIONS, DEVIATIONS) * 0.5 ** abs(np.subtract.outer(range(30), range(30)))


@pytest.mark.parametrize("jac", [None, slopes])
@pytest.mark.parametrize(
    "given",
    [
        {},
        {"sigma": DEVIATIONS},
        {"sigma": COVARIANCE, "absolute_sigma": True},
        {"bounds": (0, [3, 1, 0.6])},
        {"method": "trf", "loss": "soft_l1", "f_scale": 0.1},
    ],
)
def test_curve_fit_gives_scipys_parameters_and_covariance(given, jac):
    ours = curve_fit(decay, TIMES, LEVELS, jac=jac, **given)
    theirs = reference.curve_fit(decay, TIMES, LEVELS, jac=jac, **given, **TIGHT)
    assert ours[0] == approx(theirs[0], rel=1e-5) and ours[1] == approx(theirs[1], rel=1e-3)


@pytest.mark.parametrize("sigma", [None, DEVIATIONS, COVARIANCE])
def test_rows_with_nan_are_omitted(sigma):
    kept = np.arange(30) % 9 != 4
    fewer = sigma if sigma is None else sigma[kept] if sigma.ndim == 1 else sigma[kept][:, kept]
    holed = np.where(kept, LEVELS, np.nan)
    omitted = curve_fit(decay, TIMES, holed, sigma=sigma, nan_policy="omit")[0]
    assert omitted == approx(curve_fit(decay, TIMES[kept], LEVELS[kept], sigma=fewer)[0])
    for policy in (None, "raise"):
        with pytest.raises(ValueError, match=r"(?i)nan"):
            curve_fit(decay, TIMES, holed, nan_policy=policy)


def test_full_output_has_minpacks_factors():
    found, covariance, details, _, code = curve_fit(decay, TIMES, LEVELS, full_output=True)
    triangle = np.triu(details["fjac"].T[:3])
    jacobian = slopes(TIMES, *found)[:, details["ipvt"]]
    assert triangle.T @ triangle == approx(jacobian.T @ jacobian, rel=1e-3)
    assert code in (1, 2, 3, 4) and details["stderr"] ** 2 == approx(np.diag(covariance))
    assert details["fvec"] == approx(decay(TIMES, *found) - LEVELS)


@pytest.mark.parametrize("start", [1, 0])
def test_a_model_may_be_undefined_on_its_bounds(start):
    def saturation(t, top, half):
        return top * t / (1 / (1 / float(half)) + t)

    found = curve_fit(saturation, TIMES, 2.0 * (TIMES > 0), [1, start], bounds=(0, 9))[0]
    assert found == approx([2, 0], abs=1e-8)


def test_too_few_points_and_an_undefined_start():
    for count in (1, 2):
        with pytest.raises(TypeError, match="must not exceed"):
            curve_fit(decay, TIMES[:count], LEVELS[:count])
    with pytest.warns(OptimizeWarning, match="p0 is not finite"):
        assert np.isinf(curve_fit(decay, TIMES, LEVELS, [1, np.nan, 1])[1]).all()


def test_complex_data_is_fitted_whole():
    def spiral(t, rate, turn):
        return np.exp((1j * turn - rate) * t)

    assert curve_fit(spiral, TIMES, spiral(TIMES, 0.4, 1.5))[0] == approx([0.4, 1.5])


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_doubtful_fits_warn_and_raise_nothing():
    with pytest.warns(OptimizeWarning, match="Covariance"):
        assert np.isinf(curve_fit(lambda t, a, b: a * t, TIMES, LEVELS)[1]).all()
    with pytest.warns(OptimizeWarning, match="not finite"):
        assert list(curve_fit(lambda t, a: np.log(-a) * t, TIMES, LEVELS)[0]) == [1]
    with pytest.warns(OptimizeWarning) as caught:
        curve_fit(
            lambda t, a, b: a * t / (b + t), TIMES, TIMES * (1 + 0.01 * TIMES), bounds=(0, np.inf)
        )
    assert "no optimum" in str(caught[0].message)
