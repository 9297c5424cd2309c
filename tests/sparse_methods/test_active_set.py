"""A class that is named with sparse linear constraints runs its own active-set method."""

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from sparse_methods.texts import compiled, rising

from solvers.options import OptionError
from support.constrained import INF, Diary, assert_optimal, program, with_rows
from support.problems import solved

SCHEMES = [
    *(f"CD L-{form}-{number}" for form in "CV" for number in (1, 2)),
    *(
        f"{family} {scheme}"
        for family in ("VM", "MN", "GN")
        for scheme in ("L-M-1", "L-M-3", "G-M-1", "G-M-3", "G-M-5")
    ),
]
CLASSES = ["CD", "VM", "MN", "QP"]


def named(name):
    family, scheme = name.split()
    kind, form, number = scheme.split("-")
    return {"CLASS": family, "TYPE": kind, "DECOMP": form, "NUMBER": int(number)}


@pytest.mark.parametrize("name", SCHEMES)
def test_thousands_of_constraints_take_few_iterations(name):
    n = 3000
    index = np.arange(1, n + 1)
    weights = 2 + np.cos(index)
    expected = isotonic_regression(3 * index / n + np.sin(index**2.0), weights=weights**2).x
    result = compiled(rising(n)).solve(**named(name))
    assert (result.status, result.method, result.warnings) == ("converged", name, [])
    assert result.x == pytest.approx(expected, abs=1e-5)
    assert result.nit < 100


def degenerate_program(seed):
    """Convex, with dependent rows, equalities and fixed variables that all meet in one point."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 30), rng.integers(2, 40)
    rows = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 3 / n)
    rows = np.vstack([rows, rows[:-1] + rows[1:]]) * 10.0 ** rng.integers(-2, 3, (2 * m - 1, 1))
    point, kinds = rng.integers(-2, 3, n), rng.random(len(rows))
    values = rows @ point
    below = np.where(kinds < 0.5, values - (kinds > 0.3), -INF)
    above = np.where((kinds < 0.05) | (kinds > 0.4), values + (kinds > 0.7), INF)
    factor = rng.normal(size=(n, n)) * (rng.random((n, n)) < 2 / n)
    lower, upper = point - rng.integers(0, 4, n), point + rng.integers(0, 4, n)
    slope, start = 5 * rng.normal(size=(2, n))
    return program(slope, factor @ factor.T, rows, below, above, lower, upper, start), rows


@pytest.mark.parametrize("family", CLASSES)
def test_degenerate_programs_are_solved_within_their_constraints(family):
    for seed in range(40):
        problem, rows = degenerate_program(seed)
        diary = Diary()
        result = solved(problem, diary, JACC="S", CLASS=family)
        assert_optimal(result, rows, 1e-5)
        assert result.method.name.startswith(family)
        assert result.f == pytest.approx(solved(problem).f, rel=1e-8, abs=1e-8)
        values = np.array([rows @ each.x for each in diary.iterates])
        assert (values >= problem.constraint_lower - 1e-8).all()
        assert (values <= problem.constraint_upper + 1e-8).all()


def test_a_quadratic_program_with_bounds_alone():
    problem = program([-2, 2], [[2, 1], [1, 2]], [], 0, 0, lower=0)
    result = solved(problem, HESF="S", CLASS="QP")
    assert (result.status, result.method.name) == ("converged", "QP L-1")
    assert result.x == pytest.approx([1, 0])
    assert result.bound_multipliers == pytest.approx([0, 3])


@pytest.mark.parametrize("family", CLASSES)
def test_the_changes_of_the_working_set_are_counted_and_shown(family):
    """The start presses on the first row, and the solution on the second."""
    problem = program([-6, 1], [[2, -1], [-1, 2]], [[0, 1], [1, 1]], [0, -INF], [INF, 4])
    diary = Diary()
    result = solved(problem, diary, JACC="S", CLASS=family)
    assert result.x == pytest.approx([19 / 6, 5 / 6])
    assert (result.counts.additions, result.counts.deletions) == (2, 1)
    assert {"active set", "subproblem", "subproblem step"} <= diary.labels


@pytest.mark.parametrize("family", CLASSES)
def test_the_verdicts_without_a_minimum(family):
    conflict = program([1, 1], np.eye(2), [[1, 1], [1, 1]], [2, -INF], [INF, 1])
    assert solved(conflict, JACC="S", CLASS=family).status == "infeasible"
    endless = program([-1, 0], [[0, 0], [0, 1]], [[1, -1]], 0, INF)
    assert solved(endless, JACC="S", CLASS=family).status == "unbounded"


@pytest.mark.parametrize("family", CLASSES)
def test_a_start_at_a_constrained_maximum_is_left(family):
    problem = program([0, 0], -np.eye(2), [[1, 1]], 0, 0, -1, 1)
    assert solved(problem, JACC="S", CLASS=family).f == pytest.approx(-1)


@pytest.mark.parametrize("family", CLASSES[:3])
@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_model_that_is_undefined_at_the_nearest_feasible_point(family):
    problem = with_rows(lambda x: -np.log(x[0]) - np.log(x[1]), [9, 1], [[1, 1]], [2], [2], lower=0)
    result = solved(problem, JACC="S", CLASS=family)
    assert result.status == "converged"
    assert result.x == pytest.approx([1, 1], abs=1e-5)


def test_a_slow_method_leaves_iterations_to_the_interior_point_method():
    n = 300
    chain = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    problem = program(np.linspace(-1, 1, n), chain, [np.ones(n)], 0, 0)
    result = solved(problem, JACC="S", CLASS="CD", MET=0, MIT=120)
    assert (result.status, result.method.name) == ("converged", "SI QP L-K-1")
    assert any("CD L-C-1 was slow" in note.message for note in result.notes)


SMALL = program([-6, 1], 2 * np.eye(2), [[1, 1]], -INF, 1)


@pytest.mark.parametrize("given", [{}, {"FORM": "SI", "CLASS": "VM"}], ids=str)
def test_the_interior_point_method_stays_the_default(given):
    assert solved(SMALL, JACC="S", **given).method.name.startswith("SI ")


def test_options_that_no_active_set_method_has():
    result = solved(SMALL, JACC="S", CLASS="VM", DECOMP="I")
    assert (result.status, result.method.name) == ("converged", "SI VM L-K-1")
    assert any("interior-point method takes its place" in note.message for note in result.notes)
    with pytest.raises(OptionError, match="class CD with sparse linear constraints: use 'L'"):
        solved(SMALL, JACC="S", CLASS="CD", TYPE="G")
