"""`converged` is a promise, and every other end says why."""

from dataclasses import replace

import numpy as np
import pytest

import ufo_ide
from solvers.problem import Objective
from solvers_cy.core.python_function import PythonFunction
from support.problems import problem_of, solved

METHODS = [{}, {"CLASS": "MN"}, {"CLASS": "CD", "DECOMP": "V"}, {"TOLG": 0}]
each_method = pytest.mark.parametrize("options", METHODS, ids=str)


def valley(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


@each_method
@pytest.mark.parametrize(
    ("factor", "offset", "units"),
    [(1e-20, 0, 1), (1e20, 0, 1), (1, 1e8, 1), (1, 0, 1e9), (1, 0, np.array([1e-8, 1e8]))],
)
def test_no_scaling_fools_the_test(factor, offset, units, options):
    problem = problem_of(
        lambda x: factor * valley(x / units) + offset, np.multiply([-1.2, 1], units)
    )
    result = solved(problem, **options)
    assert result.status == "converged"
    assert result.x / units == pytest.approx([1, 1], abs=1e-5)


@each_method
@pytest.mark.parametrize(
    ("objective", "start", "lower", "upper", "least"),
    [
        (lambda x: np.cos(x[0]), [0], -np.inf, np.inf, -1),
        (lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4, [1, 0], -np.inf, np.inf, -0.25),
        (lambda x: x[0] ** 2 - x[1] ** 4 + x[1] ** 6, [0, 0], -np.inf, np.inf, -4 / 27),
        (lambda x: 1 + x[0] ** 3 + x[0] ** 4, [1e-30], -np.inf, np.inf, 1 - 27 / 256),
        (lambda x: x[0] ** 3 + x[0] ** 4, [1], -np.inf, np.inf, -27 / 256),
        (lambda x: -x[0] * x[1] * x[2], [0, 0, 0], 0, [1, 2, 3], -6),
        (lambda x: -np.exp(-((x[0] - 3) ** 2)), [14], -np.inf, np.inf, -1),
        (lambda x: 1 - np.exp(-((x[0] - 3) ** 2)), [90], -np.inf, np.inf, 0),
        (lambda x: 1 + x[0] * np.log(x[0]), [1e-30], 1e-30, np.inf, 1 - 1 / np.e),
        (lambda x: (x[0] - 1e9 - 3) ** 2, [1e9], -np.inf, np.inf, 0),
    ],
    ids=[
        "maximum",
        "saddle",
        "flat saddle",
        "near zero",
        "inflection",
        "corner",
        "tail",
        "plateau",
        "pole",
        "far",
    ],
)
def test_it_leaves_what_only_looks_like_a_minimum(objective, start, lower, upper, least, options):
    result = solved(problem_of(objective, start, lower, upper), **options)
    assert result.status == "converged"
    assert result.f == pytest.approx(least, abs=1e-9)


@each_method
def test_it_steps_back_from_undefined_points(options):
    result = solved(
        problem_of(lambda x: 50 * (x[0] - np.log(x[0])) + x[1] ** 2, [40, 1]), **options
    )
    assert result.status == "converged" and result.x[0] == pytest.approx(1, abs=1e-5)


def test_an_infinite_slope_may_press_against_a_bound():
    def gradient(x):
        return [np.inf if x[0] == 0 else 0.5 / np.sqrt(x[0]), 2 * (x[1] - 1)]

    result = ufo_ide.minimize(
        lambda x: np.sqrt(x[0]) + (x[1] - 1) ** 2, [4, 4], jac=gradient, bounds=[(0, None)] * 2
    )
    assert result.status == "converged" and result.x == pytest.approx([0, 1], abs=1e-6)


def test_a_start_that_is_undefined_fails_unless_only_its_bound_is():
    failed = solved(problem_of(lambda x: np.log(x[0]), [-1]))
    assert failed.status == "failed" and "start" in failed.message
    nudged = solved(problem_of(lambda x: x[0] - np.log(x[0]), [0], lower=0))
    assert nudged.x == pytest.approx([1], abs=1e-5)


@each_method
@pytest.mark.filterwarnings("error:overflow encountered in multiply")
@pytest.mark.parametrize(
    ("objective", "words"),
    [
        (lambda x: x[0] ** 2 + x[1], "as X(2) falls:"),
        (lambda x: x[1] ** 2 - np.log(x[0]), "as X(1) rises:"),
        (lambda x: x[1] ** 2 - np.exp(x[0]), "as X(1) rises:"),
        (lambda x: x[0] + x[1] + (x[0] - x[1]) ** 2, "as X(1) falls and X(2) falls:"),
    ],
)
def test_unbounded_names_the_variables(objective, words, options):
    result = solved(problem_of(objective, [1, 2]), **options)
    assert result.status == "unbounded" and words in result.message


def test_a_distant_minimum_is_not_taken_for_a_runaway():
    result = solved(problem_of(lambda x: x[0] ** 2 / 1e20 - 2 * x[0], [1]))
    assert result.status == "converged" and result.x == pytest.approx([1e20])


@each_method
@pytest.mark.parametrize(
    ("gradient", "lower"),
    [
        (lambda x: 2 * (x - [1, 2.5]), -np.inf),  # it vanishes on the way down
        (lambda x: 2 * (x - [1, 2]) * [1, -1], -np.inf),
        (lambda x: np.array([2 * (x[0] - 1), 1]), 0),  # it holds a variable at its bound
    ],
)
def test_a_wrong_gradient_never_converges(gradient, lower, options):
    function = PythonFunction(
        2, 1, lambda x: (x - [1, 2]) @ (x - [1, 2]), gradient, lambda x, w: 2 * w[0] * np.eye(2)
    )
    problem = problem_of(sum, [4, 7], lower, supplied_gradients=True)
    result = solved(replace(problem, function=function), **options)
    assert result.status == "failed" and "you supplied" in result.message


def test_differences_converge_within_their_noise_and_fixed_steps_fail_beyond_it():
    noise = np.random.default_rng(0).standard_normal
    quiet = ufo_ide.minimize(lambda x: valley(x) + 1 + 1e-13 * noise(), [-1.2, 1])
    assert quiet.status == "converged" and quiet.x == pytest.approx([1, 1], abs=1e-4)
    loud = ufo_ide.minimize(lambda x: valley(x) + 1 + 1e-3 * noise(), [-1.2, 1], MCG=0)
    assert loud.status == "failed" and "noisy" in loud.message


def test_a_very_flat_zero_converges():
    def objective(x):
        a, b, c = x
        return (
            (a**2 + b**3 - c**4) ** 2 + (2 * a * b * c) ** 2 + (2 * a * b - 3 * b * c + a * c) ** 2
        )

    result = ufo_ide.minimize(
        objective,
        [10, 10, 10],
        jac=lambda x: [objective(x + 1e-99j * e).imag * 1e99 for e in np.eye(3)],
    )
    assert result.status == "converged" and result.f < 1e-25


def test_looser_tolerances_end_sooner():
    problem = problem_of(lambda x: (x[0] - 2) ** 4 + (x[1] - 3) ** 4 + 1e-3, [5, 1])
    full = solved(problem).counts.iterations
    for option, word in (("TOLG", "GRAD TOL"), ("TOLX", "STEP TOL"), ("TOLF", "FV TOL")):
        result = solved(problem, **{option: 1e-2})
        assert (result.termination, result.counts.iterations < full) == (word, True)


def test_tolb_is_convergence_only_above_a_known_floor():
    problem = problem_of(valley, [-1.2, 1])
    for options, status in (({}, "limit"), ({"FMIN": 0}, "converged")):
        result = solved(problem, TOLB=0.1, **options)
        assert (result.status, result.termination) == (
            status,
            "FV BOUND",
        ) and 1e-6 < result.f <= 0.1


def test_equations_with_no_root_fail_by_class_bd():
    problem = problem_of(lambda x: [x[0] ** 2 + 1], [3], objective=Objective.SQUARES)
    result = solved(problem, CLASS="BD")
    assert result.status == "failed" and "no solution" in result.message


def test_a_variable_with_no_effect_is_pointed_out():
    result = solved(problem_of(lambda x: (x[0] - 1) ** 2, [3, 4]))
    assert result.status == "converged" and result.x[1] == 4
    assert "does not depend on X(2)" in result.notes[0].message


@pytest.mark.parametrize("level", [0, 1])
@pytest.mark.parametrize("start", [[1, 2], [2.1, 1.2], [0.6, 0.5], [2.5, 2.8]])
def test_a_valley_that_levels_off_has_no_minimum(start, level):
    def objective(x):
        gap, total = x[0] - x[1], x[0] + x[1]
        slope = -2 * total / (1 + total**2) ** 2
        return level + gap**2 + 1 / (1 + total**2), np.array([2 * gap, -2 * gap]) + slope

    result = ufo_ide.minimize(objective, start, jac=True)
    assert (result.status, result.termination) == ("failed", "NO MINIMUM")


def test_a_far_minimum_in_a_narrow_valley_is_one():
    result = solved(problem_of(lambda x: (x[0] - x[1]) ** 2 + (1e-8 * x[0] - 1) ** 2, [1, 2]))
    assert result.status == "converged" and result.x == pytest.approx([1e8, 1e8], rel=1e-4)


def test_fixed_variables_stay():
    result = solved(problem_of(valley, [2, 0], lower=[2, -9], upper=[2, 9]))
    assert result.x == pytest.approx([2, 4])
    assert solved(problem_of(valley, [2, 0], lower=[2, 0], upper=[2, 0])).status == "converged"


def test_an_option_without_effect_earns_its_warning_at_a_limit_too():
    problem = problem_of(lambda x: [100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2], [-1.2, 1])
    result = solved(problem, CLASS="VM", MOT2=1, MIT=3)
    assert result.status == "limit"
    assert "MOT2" in [note.option for note in result.notes]
