import numpy as np
import pytest

from solvers.problem import Objective
from support.constrained import INF, THREE_PIECES_OPTIMUM, three_pieces, with_function, with_rows
from support.problems import problem_of, solved

CONVEX = {
    "pieces": (lambda x: max(three_pieces(x)), [2, 2], THREE_PIECES_OPTIMUM),
    "polyhedron": (lambda x: 8 * max(x) - sum(x), np.arange(8) - 3.5, 0),
    "circle": (lambda x: 20 * max(x @ x - 1, 0) - x[0], [0.8, 0.6], -1),
    "cone": (lambda x: 2 * np.sqrt(x @ x) + np.sqrt((x - 3) @ (x - 3)), [2, -1], 18**0.5),
}
NONCONVEX = {
    "crescent": (lambda x: x[1] + abs(x[0] ** 2 + (x[1] - 1) ** 2 - 1), [-1.5, 2], 0),
    "valley": (lambda x: 8 * abs(x[0] ** 2 - x[1]) + (1 - x[0]) ** 2, [-1.2, 1], 0),
}
ALL = CONVEX | NONCONVEX


@pytest.mark.parametrize("number", [1, 2])
@pytest.mark.parametrize(
    ("name", "nonconvex"), [*((name, 0) for name in CONVEX), *((name, 1) for name in ALL)]
)
def test_known_minima(name, nonconvex, number):
    function, start, optimum = ALL[name]
    result = solved(problem_of(function, start), KSF=3, MEX=nonconvex, NUMBER=number)
    assert (result.status, result.method.name, result.notes) == ("converged", f"BM L-{number}", [])
    assert result.f == pytest.approx(optimum, abs=2e-6)


@pytest.mark.parametrize("jacobian", ["none", "exact"])
@pytest.mark.parametrize("name", ALL)
def test_without_hessians(name, jacobian):
    function, start, optimum = ALL[name]
    posed = with_function(problem_of(function, start), lambda x: [function(x)], jacobian)
    result = solved(posed, KSF=3)
    assert result.status == "converged"
    assert result.f == pytest.approx(optimum, abs=1e-3 if jacobian == "none" else 1e-5)


@pytest.mark.parametrize("factor", [1e-10, 1e10])
def test_units_do_not_matter(factor):
    function, start, _ = NONCONVEX["crescent"]
    units = np.array([1e-4, 1e3])
    result = solved(problem_of(lambda x: factor * function(x * units), start / units), KSF=3)
    assert (result.status, result.f / factor) == ("converged", pytest.approx(0, abs=1e-6))


def test_bounds_and_linear_constraints():
    def deviations(x):
        assert not x[0] < 0
        return [abs(x[0] + 1), 2 * abs(x[1] - 3), abs(x[2])]

    posed = with_rows(deviations, [5, 5, 5], [[1, 1, 1]], [-INF], [1], lower=[0, -INF, -INF])
    result = solved(posed, KSA=3)
    assert result.x == pytest.approx([0, 3, -2], abs=1e-6)
    assert result.multipliers == pytest.approx([-1], abs=1e-4)
    assert result.bound_multipliers == pytest.approx([2, 0, 0], abs=1e-4)


def test_a_false_claim_of_convexity_earns_a_warning():
    function, start, _ = NONCONVEX["valley"]
    result = solved(problem_of(function, start), KSF=3, MEX=0)
    assert [note.option for note in result.notes] == ["MEX"]
    assert result.f == pytest.approx(0, abs=1e-4)


def test_a_start_at_a_maximum_is_left():
    assert solved(problem_of(lambda x: abs(x @ x - 1), [0, 0]), KSF=3).f < 1e-6


def test_unbounded():
    result = solved(problem_of(lambda x: abs(x[0]) + x[1], [1, 1]), KSF=3)
    assert result.status == "unbounded"
    assert "X(2) falls" in result.message


def test_infeasible():
    apart = [(-INF, lambda x: x @ x, 1), (3, lambda x: x[0], INF)]
    posed = problem_of(lambda x: [abs(x[1])], [0, 1], constraints=apart, objective=Objective.SUM)
    result = solved(posed, KSF=3)
    assert result.message.startswith("constraints 1 and 2 cannot hold together")


@pytest.mark.parametrize("shift", [0, 0.1, -0.2])
def test_differences_follow_a_valley_where_three_curved_kinks_meet(shift):
    def penalized(x):
        residuals = x @ x - 10, x[1] * x[2] - 5 * x[3] * x[4], x[0] ** 3 + x[1] ** 3 + 1
        return np.prod(x) + 10 * sum(abs(each) for each in residuals)

    posed = problem_of(penalized, np.array([-2, 1.5, 2, -1, -1]) + shift)
    result = solved(with_function(posed, lambda x: [penalized(x)]), KSF=3)
    assert result.status == "converged"
    assert result.f == pytest.approx(-2.9197004, abs=1e-4)  # Hock and Schittkowski's problem 78
