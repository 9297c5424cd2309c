import numpy as np
import pytest

from solvers.problem import Objective
from support.constrained import INF, Diary, assert_optimal, with_rows
from support.problems import solved

ROWS = [[1, 1, 1, 1], [1, -1, 0, 0], [0, 0, 1, 2], [2, 2, 2, 2]]
BELOW, ABOVE = [2, 0.3, -INF, 4], [2, INF, 5, 4]
GENERAL = [
    {},
    {"CLASS": "VM"},
    {"CLASS": "VM", "TYPE": "G"},
    {"CLASS": "VM", "MET": 3},
    {"CLASS": "MN"},
    {"CLASS": "MN", "TYPE": "L"},
    {"CLASS": "CD"},
    {"CLASS": "CD", "DECOMP": "C"},
    {"CLASS": "CD", "DECOMP": "M"},
    {"FORM": "SQ"},
]


def residuals(x):
    assert not any(each < 0 for each in x)
    return [10 * (x[1] - x[0] ** 2), 1 - x[0], np.exp(x[2]) - 2, x[3] + 1, x[2] * x[3]]


@pytest.mark.parametrize("start", [[1, 0.2, 0.4, 0.4], [9, 9, 9, 9], [2, 0, 0, 0]])
@pytest.mark.parametrize("given", [*GENERAL, {"CLASS": "GN"}, {"CLASS": "QN"}], ids=str)
def test_every_class_keeps_to_the_constraints_and_finds_the_minimum(given, start):
    posed = with_rows(residuals, start, ROWS, BELOW, ABOVE, lower=0, objective=Objective.SQUARES)
    diary = Diary()
    result = solved(posed, diary, **given)
    assert_optimal(result, ROWS, 1e-4)
    assert result.f == pytest.approx(solved(posed).f, abs=1e-8)
    assert max(each.violation for each in diary.iterates) < 1e-12
    assert result.method.name.startswith(given.get("CLASS", ""))
    assert result.notes == []


@pytest.mark.parametrize("given", GENERAL, ids=str)
def test_many_faces_and_degenerate_vertices(given):
    for seed in range(4):
        random = np.random.default_rng(seed)
        rows = random.integers(-2, 3, (12, 5))
        below, centre = -random.integers(0, 2, 12), 3 * random.normal(size=5)

        def cost(x, centre=centre):
            return (x - centre) @ (x - centre) + np.exp(x[0] - x[1])

        result = solved(with_rows(cost, np.ones(5), rows, below, [INF] * 12), **given)
        assert_optimal(result, rows, 1e-4)


@pytest.mark.parametrize("given", [{}, {"CLASS": "VM"}, {"CLASS": "MN"}], ids=str)
def test_unbounded_along_a_face(given):
    posed = with_rows(lambda x: x[0] ** 2 - x[1], [1, 1, 1], [[0, 1, -1]], [0], [0])
    result = solved(posed, **given)
    assert result.status == "unbounded"
    assert "X(2) rises and X(3) rises" in result.message


def test_a_projection_onto_a_bound_where_the_model_is_undefined():
    posed = with_rows(lambda x: x @ np.log(x), [5, 0.1, 0.1], [[1, 1, 1]], [1], [1], lower=0)
    assert solved(posed).x == pytest.approx([1 / 3] * 3)
