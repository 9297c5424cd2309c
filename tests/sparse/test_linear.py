import numpy as np
import pytest
from scipy.optimize import linprog

from solvers.listener import Listener, Stopped
from solvers.problem import Problem
from solvers.result import Status
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.core.polynomials import Linear
from support.problems import solved

INF = np.inf


def sparse(dense):
    rows, columns = np.nonzero(dense)
    return SparseMatrix.from_entries(*dense.shape, rows, columns, dense[rows, columns])


def program(costs, matrix, row_lower, row_upper, lower=0.0, upper=INF):
    matrix, n = np.array(matrix, float), len(costs)
    return Problem(
        Linear(sparse(np.vstack([costs, matrix]))),
        np.zeros(n),
        np.full(n, lower),
        np.full(n, upper),
        degree=1,
        constraint_lower=np.array(row_lower, float),
        constraint_upper=np.array(row_upper, float),
        linear_constraints=sparse(matrix),
    )


def covering(n, cost_unit=1.0, row_unit=1.0):
    rng = np.random.default_rng(n)
    matrix = rng.random((n, 2 * n)) * (rng.random((n, 2 * n)) < 8 / n) + np.eye(n, 2 * n)
    costs = 1 + rng.random(2 * n)
    best = linprog(costs, -matrix, -np.ones(n), method="highs-ipm").fun
    rows = (row_unit * matrix, np.full(n, row_unit), np.full(n, INF))
    return program(cost_unit * costs, *rows), cost_unit * best


@pytest.mark.parametrize("units", [(1, 1), (1e-12, 1), (1, 1e-11), (1e9, 1e6)])
@pytest.mark.parametrize("form", [{}, {"FORM": "SI"}])
def test_the_optimum_and_its_multipliers_in_any_units(units, form):
    problem, best = covering(60, *units)
    result = solved(problem, JACC="S", **form)
    assert (result.status, result.f / best) == (Status.CONVERGED, pytest.approx(1, rel=1e-7))
    assert result.method.name == ("SI LP L-K-1" if form else "LP L-1")
    assert result.multipliers @ problem.constraint_lower / best == pytest.approx(1, rel=1e-6)


@pytest.mark.parametrize("form", [{}, {"FORM": "SI"}])
def test_rows_in_conflict_are_named(form):
    problem = program([1, 1], [[1, 1], [1, -1], [1, 1]], [3, -9, -INF], [INF, 9, 1])
    result = solved(problem, JACC="S", **form)
    assert result.status is Status.INFEASIBLE
    assert "constraints 1 and 3" in result.message


@pytest.mark.parametrize("form", [{}, {"FORM": "SI"}])
def test_an_endless_ray_is_named(form):
    result = solved(program([-1, 0, 1], [[1, -1, 0]], [-INF], [1]), JACC="S", **form)
    assert result.status is Status.UNBOUNDED
    assert "X(1) rises" in result.message


def test_the_iteration_limit_holds():
    result = solved(covering(150)[0], MIT=10)
    assert (result.status, result.counts.iterations) == (Status.LIMIT, 10)


def test_a_listener_hears_progress_and_can_stop_the_run():
    class Impatient(Listener):
        def iteration(self, progress, snapshot):
            if progress.counts.iterations:
                raise Stopped

    problem, _ = covering(400)
    result = solved(problem, Impatient())
    assert result.status is Status.STOPPED
    assert 0 < result.counts.iterations < solved(problem).counts.iterations
