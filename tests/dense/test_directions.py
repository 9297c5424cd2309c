"""The first trust-region step on a quadratic, against the exact solution of the subproblem."""

import numpy as np
import pytest
from scipy.optimize import brentq

from support.problems import solved
from support.quadratics import linear_fit, quadratic, symmetric


@pytest.fixture
def first_step(recorder):
    def step(problem, radius, **options):
        solved(problem, heard := recorder(), MIT=1, XDEL=radius, MOS1=1, **options)
        return heard.told("direction", "vector")[0]

    return step


def decrease(matrix, gradient, step):
    return -step @ (gradient + matrix @ step / 2)


def best_decrease(matrix, gradient, radius):
    def step(shift):
        return -np.linalg.solve(matrix + shift * np.eye(len(matrix)), gradient)

    low = max(-np.linalg.eigvalsh(matrix)[0], 0) + 1e-9
    shift = brentq(lambda each: np.linalg.norm(step(each)) - radius, low, 1e6)
    return decrease(matrix, gradient, step(shift))


def cauchy_decrease(matrix, gradient, radius):
    bend, length = gradient @ matrix @ gradient, radius / np.linalg.norm(gradient)
    length = min(length, gradient @ gradient / bend) if bend > 0 else length
    return decrease(matrix, gradient, -length * gradient)


@pytest.mark.parametrize("number", [5, 6])
@pytest.mark.parametrize("lowest", [0.01, -3])
@pytest.mark.parametrize("radius", [0.05, 1, 8])
def test_the_optimal_step_is_optimal_for_its_length(number, lowest, radius, rng, first_step):
    matrix, gradient = symmetric(rng, np.linspace(lowest, 9, 7)), rng.standard_normal(7)
    step = first_step(quadratic(matrix, gradient), radius, CLASS="MN", NUMBER=number)
    length = np.linalg.norm(step)
    assert length == pytest.approx(radius, rel=0.1)
    assert decrease(matrix, gradient, step) >= 0.9 * best_decrease(matrix, gradient, length)


def test_the_hard_case_follows_the_negative_curvature(first_step):
    step = first_step(quadratic(np.diag([-2.0, 1, 3]), np.array([0, 0.3, 0.5])), 2, CLASS="MN")
    assert abs(step[0]) > 1.9


@pytest.mark.parametrize(
    "options",
    [
        *({"NUMBER": 1, "MOS": variant} for variant in (1, 2, 3, 4)),
        {"NUMBER": 2},
        {"NUMBER": 1, "DECOMP": "B"},
        {"NUMBER": 3},
        {"NUMBER": 4},
    ],
    ids=str,
)
@pytest.mark.parametrize("lowest", [0.01, -3])
@pytest.mark.parametrize("radius", [0.05, 1, 8])
def test_a_step_stays_inside_and_matches_cauchy_s(options, lowest, radius, rng, first_step):
    matrix, gradient = symmetric(rng, np.linspace(lowest, 9, 7)), rng.standard_normal(7)
    step = first_step(quadratic(matrix, gradient), radius, CLASS="MN", **options)
    assert np.linalg.norm(step) <= 1.01 * radius
    assert decrease(matrix, gradient, step) >= 0.99 * cauchy_decrease(matrix, gradient, radius)


def test_the_optimal_dog_leg_solves_two_dimensions_exactly(first_step):
    matrix, gradient = np.array([[1.0, 2], [2, 30]]), np.array([1.0, -1])
    step = first_step(quadratic(matrix, gradient), 0.5, CLASS="MN", NUMBER=1, MOS=4)
    expected = best_decrease(matrix, gradient, 0.5)
    assert decrease(matrix, gradient, step) == pytest.approx(expected, rel=2e-3)


def test_more_legs_go_further(rng, first_step):
    matrix, gradient = symmetric(rng, np.geomspace(1e-3, 9, 7)), rng.standard_normal(7)
    problem = quadratic(matrix, gradient)
    one, four = (first_step(problem, 20, CLASS="MN", DECOMP="G", NUMBER=2, MOS=k) for k in (1, 4))
    assert decrease(matrix, gradient, four) > 1.1 * decrease(matrix, gradient, one)


@pytest.mark.parametrize("radius", [0.3, 1.5, 100])
def test_lsqr_follows_conjugate_gradients_on_the_normal_equations(radius, rng, first_step):
    problem = linear_fit(rng.standard_normal((9, 5)) * [1, 2, 0.3, 0.1, 1], rng.standard_normal(9))
    steps = [first_step(problem, radius, CLASS="GN", DECOMP="A", NUMBER=k) for k in (3, 4)]
    assert steps[1] == pytest.approx(steps[0])


@pytest.mark.parametrize("form", "MGSBRCQ")
def test_every_factorization_solves_a_linear_fit_in_one_step(form, rng, first_step):
    matrix, observed = rng.standard_normal((1200, 4)), rng.standard_normal(1200)
    step = first_step(linear_fit(matrix, observed), 100, CLASS="GN", DECOMP=form, NUMBER=1)
    assert step == pytest.approx(np.linalg.lstsq(matrix, observed)[0])


def test_the_pivoted_factor_drops_a_dependent_column(rng, first_step):
    columns, observed = rng.standard_normal((8, 2)), rng.standard_normal(8)
    matrix = np.column_stack([columns, columns.sum(axis=1)])
    step = first_step(linear_fit(matrix, observed), 100, CLASS="GN", DECOMP="C")
    assert np.count_nonzero(step) == 2
    assert matrix.T @ (matrix @ step - observed) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("matrix", [np.array([[0.0, 1], [-1, 0]]), np.eye(9) + np.eye(9, k=1) / 2])
def test_smoothed_cgs_reduces_the_linear_residual(matrix, first_step):
    observed = np.arange(1.0, len(matrix) + 1)
    step = first_step(linear_fit(matrix, observed), 100, CLASS="BD")
    assert np.linalg.norm(matrix @ step - observed) <= 0.1 * np.linalg.norm(observed)


def test_each_strategy_asks_its_own_precision(rng, recorder):
    problem = quadratic(symmetric(rng, np.geomspace(1e-3, 9, 150)), rng.standard_normal(150))
    counts = []
    for strategy in (1, 2, 3):
        solved(problem, heard := recorder(), CLASS="MN", TYPE="L", NUMBER=3, MOS=strategy)
        counts.append(tuple(heard.told("direction", "inner steps")))
    assert counts[0][1] <= counts[1][1] < counts[2][1] and len(set(counts)) == 3


def test_steepest_descent_follows_the_gradient(recorder):
    matrix, gradient = np.diag([1.0, 3, 7]), np.ones(3)
    result = solved(quadratic(matrix, gradient), heard := recorder(), CLASS="CD", MET=0)
    assert result.status == "converged"
    for point, vector in zip(heard.points, heard.told("direction", "vector"), strict=False):
        assert vector == pytest.approx(-gradient - matrix @ point)
