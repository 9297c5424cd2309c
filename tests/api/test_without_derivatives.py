"""Functions that give only values: their noise, their scales, and the calls that they cost."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, special
from scipy.optimize import rosen, rosen_der

import ufo_ide

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

START = [-1.2, 1.0]
TIMES = np.linspace(0, 5, 40)
SCATTER = np.random.default_rng(0).normal(size=40)


def decay(p, t=TIMES):
    return p[0] * np.exp(-p[1] * t) + p[2]


LEVELS = decay([2.5, 1.3, 0.5]) + 0.05 * SCATTER
CLEAN = optimize.least_squares(lambda p: decay(p) - LEVELS, [1, 1, 1], "cs", xtol=1e-15, ftol=None)


def counted(function):
    def call(x):
        call.points.append(x.copy())
        return function(x)

    call.points = []
    return call


def spoilt(function, kind):
    random = np.random.default_rng(1).normal
    return {
        "single values": lambda x: np.float32(function(x)),
        "single variables": lambda x: function(x.astype(np.float32).astype(float)),
        "added": lambda x: (v := function(x)) + 1e-6 * random(size=np.shape(v)),
        "relative": lambda x: (v := function(x)) * (1 + 1e-5 * random(size=np.shape(v))),
        "printed": lambda x: np.round(function(x), 6),
        "rippled": lambda x: function(x) + 1e-6 * np.sin(1e8 * x[0]) * np.cos(1e8 * x[1]),
    }[kind]


NOISES = ["single values", "single variables", "added", "relative", "printed", "rippled"]


@pytest.mark.parametrize("kind", NOISES)
def test_a_noisy_valley_is_followed_to_its_noise(kind):
    result = ufo_ide.minimize(spoilt(lambda x: rosen(x) + 0.1, kind), START)
    assert result.success and rosen(result.x) < 3e-5


@pytest.mark.parametrize("kind", NOISES)
def test_noisy_residuals_give_the_fit_and_its_errors(kind):
    clean = ufo_ide.least_squares(lambda p: decay(p) - LEVELS, [1, 1, 1])
    result = ufo_ide.least_squares(spoilt(lambda p: decay(p) - LEVELS, kind), [1, 1, 1])
    assert result.success and (abs(result.x - CLEAN.x) < 0.05 * clean.stderr).all()
    assert result.stderr == approx(clean.stderr, rel=0.01)


def test_the_noise_is_told_and_too_much_of_it_is_no_optimum():
    random = np.random.default_rng(2).normal
    result = ufo_ide.minimize(lambda x: x @ x + 1e-4 * random(), [3, 4])
    [level] = [float(note.split()[8].rstrip(",")) for note in result.warnings if "noise" in note]
    assert result.success and 2e-5 < level < 5e-4
    drowned = ufo_ide.minimize(lambda x: 1e-3 * (x @ x) + random(), [3, 4])
    assert drowned.status == "failed" and "noisy" in drowned.message


def test_noise_with_bounds_and_constraints():
    random = np.random.default_rng(3).normal
    bowl = counted(lambda x: (x - [1, 2, 3]) @ (x - [1, 2, 3]) + 1e-6 * random())
    disc = {"type": "ineq", "fun": lambda x: 1.25 - x[:2] @ x[:2]}
    result = ufo_ide.minimize(bowl, np.zeros(3), bounds=[(0, 2.5)] * 3, constraints=disc)
    assert result.success and result.x == approx([0.5, 1, 2.5], abs=3e-3)
    assert np.min(bowl.points) >= 0 and np.max(bowl.points) <= 2.5


def test_a_gradient_in_single_precision():
    rows = np.random.default_rng(0).normal(size=(200, 6)).astype(np.float32)

    def loss(w, kind=np.float32):
        z = rows @ w.astype(kind)
        return np.logaddexp(0, z).sum(), rows.T @ special.expit(z)

    exact = ufo_ide.minimize(loss, np.ones(6), (float,), jac=True)
    result = ufo_ide.minimize(loss, np.ones(6), jac=True)
    assert result.success and result.x == approx(exact.x, abs=1e-4) and result.nfev < 80


@pytest.mark.parametrize(
    ("origin", "width"), [(1.7e9, 60), (1.7e9, 0.5), (1.7e18, 1e9), (2.46e6, 0.01), (1, 1e-7)]
)
def test_a_distant_origin_changes_neither_a_fit_nor_its_errors(origin, width):
    def residuals(origin):
        t = origin + width * np.linspace(-5, 5, 40)
        seen = 3 * np.exp(-0.5 * np.linspace(-5, 5, 40) ** 2) + 0.05 * SCATTER
        return lambda p: p[0] * np.exp(-0.5 * ((t - p[1]) / p[2]) ** 2) - seen

    start, shift = np.array([2.5, 0.3 * width, 1.2 * width]), np.array([0, origin, 0])
    near = ufo_ide.least_squares(residuals(0), start)
    far = ufo_ide.least_squares(residuals(origin), start + shift)
    assert far.success and far.stderr == approx(near.stderr, rel=1e-3)
    assert (abs(far.x - shift - near.x) < 0.01 * near.stderr).all()
    summed = ufo_ide.minimize(lambda p: (residuals(origin)(p) ** 2).sum() / 2, start + shift)
    assert summed.success and summed.f == approx(near.f, rel=1e-5)


@pytest.mark.parametrize(
    ("level", "rate", "start"),
    [(1e-12, 1e9, [1, 1, 0]), (1, 1e-9, [1, 0, 0]), (1e-19, 1, [1, 1, 0]), (1e15, 1, [1, 1, 0])],
)
def test_units_do_not_matter(level, rate, start):
    units = np.array([level, rate, level])
    result = ufo_ide.least_squares(lambda p: decay(p, TIMES / rate) - level * LEVELS, units * start)
    assert result.success and result.x / units == approx(CLEAN.x, rel=1e-5)


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize(
    "term", [lambda a, b: a * np.exp(-b * TIMES), lambda a, b: a * np.exp(-((TIMES - 2 - b) ** 2))]
)
def test_like_terms_from_a_symmetric_start_are_parted(term, start):
    random = np.random.default_rng(start)
    for _ in range(8):
        seen = term(*random.uniform([1, 0.1], [6, 0.4])) + term(*random.uniform([1, 1.5], [6, 2.5]))
        fit = ufo_ide.least_squares(
            lambda p, seen=seen: term(*p[:2]) + term(*p[2:]) - seen, np.full(4, start)
        )
        assert fit.success and fit.f < 1e-12


def test_a_redundant_model_is_not_solved_again_and_again():
    fit = ufo_ide.least_squares(lambda p: p[0] * p[1] * TIMES + p[2] - LEVELS, [1, 1, 1])
    assert fit.success and fit.nit < 20 and "do not determine" in fit.warnings[0]


def test_a_saddle_of_a_fit_with_independent_columns_is_left():
    fit = ufo_ide.least_squares(lambda x: [x[0], 3 * (x[0] ** 2 - 1), x[1] - 1], [0, 0])
    assert fit.success and abs(fit.x[0]) == approx(np.sqrt(17 / 18))


def test_kinks_are_not_taken_for_noise():
    rows = np.random.default_rng(0).normal(size=(40, 3))
    seen = rows @ [1, 2, 3] + SCATTER
    table = np.block([[rows, -np.ones((40, 1))], [-rows, -np.ones((40, 1))]])
    best = optimize.linprog([0, 0, 0, 1], table, np.r_[seen, -seen], bounds=(None, None))
    result = ufo_ide.minimize(lambda x: abs(rows @ x - seen).max(), np.zeros(3))
    assert result.success and result.f == approx(best.fun, rel=1e-6)


def test_a_point_with_no_defined_neighbour_is_no_optimum():
    assert not ufo_ide.minimize(lambda x: 1.0 if x[0] == 2 else np.nan, [2]).success


def test_a_function_may_object_to_a_distant_probe():
    result = ufo_ide.minimize(lambda x: (x[0] - 1) ** 2 + 0 * math.log(x[1]), [3, 1])
    assert result.success and result.x[0] == approx(1)


@pytest.mark.parametrize("n", [5, 10])
def test_fewer_calls_than_scipy_for_a_better_point(n):
    ours, theirs = ufo_ide.minimize(rosen, np.zeros(n)), optimize.minimize(rosen, np.zeros(n))
    assert ours.success and ours.nfev < theirs.nfev and ours.f < theirs.fun


def test_a_linear_fit_takes_two_jacobians_and_its_confirmation():
    fit = ufo_ide.least_squares(lambda p: p[0] * TIMES + p[1] - 2 * TIMES - SCATTER, [1, 1])
    assert fit.success and fit.nfev <= 12


def test_a_large_problem_with_a_gradient_forms_no_hessian():
    weights = np.linspace(1, 30, 3000)
    result = ufo_ide.minimize(
        lambda x: (weights @ (x - 1) ** 2, 2 * weights * (x - 1)), np.zeros(3000), jac=True
    )
    assert result.success and result.nfev < 300


@pytest.mark.parametrize(
    ("solve", "function", "given"),
    [
        (ufo_ide.minimize, rosen, {}),
        (ufo_ide.minimize, rosen, {"MCG": 2}),
        (ufo_ide.minimize, rosen, {"jac": rosen_der}),
        (ufo_ide.minimize, rosen, {"jac": rosen_der, "CLASS": "MN"}),
        (ufo_ide.minimize, rosen, {"constraints": {"type": "ineq", "fun": lambda x: 1 - x @ x}}),
        (ufo_ide.least_squares, lambda p: decay(p) - LEVELS, {}),
    ],
)
def test_no_call_passes_the_limit(solve, function, given):
    needed = solve(function, [0.5, 0.2, 0.1], **given).nfev
    for limit in (*range(1, 12), *range(needed - 12, needed + 1)):
        watched = counted(function)
        result = solve(watched, [0.5, 0.2, 0.1], maxfev=limit, **given)
        assert result.nfev == len(watched.points) <= limit
        value = function(result.x)
        assert result.f == approx(value if np.ndim(value) == 0 else value @ value / 2)
        assert result.success or result.termination == "EVAL LIMIT"


def test_the_limit_holds_for_the_differences_of_a_file():
    text = "$SET(FMODELF)\nFF=0\nDO 1 I=1,NF\n1 FF=FF+(X(I)-I)**4\n$ENDSET\n$NF=50\n$STANDARD\n"
    result = ufo_ide.run(text=text, DERIVATIVES="NUMERIC", MFV=5)
    assert (result.termination, result.nfv) == ("EVAL LIMIT", 5)


def test_the_slope_of_a_fixed_variable_is_true_or_unknown():
    bounds = [(None, None), (3, 3)]
    assert ufo_ide.minimize(lambda x: x @ x, [1, 3], jac=lambda x: 2 * x, bounds=bounds).jac[1] == 6
    assert np.isnan(ufo_ide.minimize(lambda x: x @ x, [1, 3], bounds=bounds).jac[1])
    line = {"type": "eq", "fun": lambda x: x[0] - 1}
    assert np.isnan(
        ufo_ide.minimize(lambda x: x @ x, [2, 3], bounds=bounds, constraints=line).jac[1]
    )
    fit = ufo_ide.least_squares(lambda x: x, [1, 3], bounds=([-9, 3], [9, 3]))
    assert np.isnan(fit.gradient).tolist() == [False, True]


VALLEYS = {  # a model over too short a range to tell its parameters apart, the truth and a start
    "power": (lambda p, t: p[0] * (p[1] + t) ** -p[2], [900, 20, 1.2], [500, 15, 1]),
    "activation": (lambda p, t: p[0] * np.exp(p[1] / (t + p[2])), [0.02, 150, 12], [0.1, 100, 10]),
    "saturation": (
        lambda p, t: p[0] * (1 - np.exp(-p[1] * t)) + p[2],
        [400, 0.01, 3],
        [100, 0.05, 0],
    ),
    "logarithm": (lambda p, t: p[0] * np.log(t + p[1]) + p[2], [50, 30, -100], [30, 15, -20]),
}


def valley(name):
    """A sum of squares, its start, and its least value by exact derivatives of the residuals."""
    model, truth, start = VALLEYS[name]
    times = np.linspace(1, 3, 25)

    def residuals(p):
        return model(p, times) - model(truth, times) - 1e-3 * SCATTER[:25]

    best = optimize.least_squares(residuals, truth, "cs", x_scale="jac", ftol=1e-14, gtol=None)
    return lambda p: (residuals(p) ** 2).sum(), start, 2 * best.cost


@pytest.mark.parametrize("name", VALLEYS)
def test_a_narrow_curved_valley_is_followed_to_its_minimum(name):
    function, start, least = valley(name)
    result = ufo_ide.minimize(function, start)
    assert result.success
    # The valley of the power is the flattest, and ends within the tolerance of its minimum.
    assert result.fun == approx(least, rel=3e-4 if name == "power" else 1e-6)


def test_a_valley_is_followed_only_within_the_bounds():
    function, start, _ = valley("power")
    function = counted(function)
    result = ufo_ide.minimize(function, start, bounds=[(0, 650), (0, None), (0, None)])
    assert result.success
    assert result.x[0] == approx(650, rel=1e-2)
    assert max(point[0] for point in function.points) <= 650
