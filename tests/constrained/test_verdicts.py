"""What stands behind `converged`, `infeasible` and `unbounded` with nonlinear constraints."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.solve import Solver, solve
from support.constrained import INF, box_design_problem, with_function, with_rows
from support.problems import options_of, problem_of, solved


def test_a_vertex_is_confirmed_without_differencing_a_hessian():
    def formulas(x):
        return [x[0] + 2 * x[1] + x[2], x @ x]

    inside = [(-INF, lambda x: x @ x, 3)]
    posed = problem_of(lambda x: formulas(x)[0], [0.5] * 3, [-0.5, -0.5, -9], constraints=inside)
    result = solved(with_function(posed, formulas, "exact"))
    assert result.x == pytest.approx([-0.5, -0.5, -np.sqrt(2.5)], abs=1e-5)
    assert result.counts.gradients <= result.counts.iterations + 1


@pytest.mark.parametrize("jacobian", ["exact", "none"])
def test_a_saddle_along_the_constraints_is_left_without_exact_hessians(jacobian):
    def formulas(x):
        return [x[0] + x[1] ** 2 + (x[2] ** 2 - 1) ** 2, x[0] + x[1]]

    def turned(y):  # no variable is flat, and the way down lies along no axis
        return formulas(np.array([y[0] + y[1] + y[2], y[0] - y[1], y[0] + y[1] - 2 * y[2]]))

    above = [(0, lambda y: turned(y)[1], INF)]
    posed = problem_of(lambda y: turned(y)[0], [1 / 12, -5 / 12, -1 / 6], constraints=above)
    result = solved(with_function(posed, turned, jacobian))
    assert (result.status, result.f) == ("converged", pytest.approx(-0.25, abs=1e-6))


@pytest.mark.parametrize("given", [{}, {"CLASS": "VM"}])
def test_a_start_where_the_constraints_are_level_does_not_make_them_infeasible(given):
    bell = [(0.5, lambda x: np.exp(-(x @ x)), INF)]
    result = solved(problem_of(lambda x: x[0], [400, -700], constraints=bell), **given)
    assert (result.status, result.f) == ("converged", pytest.approx(-np.sqrt(np.log(2))))


def test_only_linear_constraints_are_proven_infeasible():
    curved = solved(problem_of(lambda x: x[0], [1, 2], constraints=[(-INF, lambda x: x @ x, -1)]))
    straight = solved(with_rows(lambda x: x @ x, [1, 2], [[1, 1], [2, 2]], [1, -INF], [INF, 0]))
    assert curved.status == straight.status == "infeasible"
    assert "local verdict" in curved.message
    assert "local verdict" not in straight.message


def test_a_huge_objective_that_falls_towards_zero_is_not_unbounded():
    above = [(-1, lambda x: np.sin(x[1]), INF)]
    posed = problem_of(lambda x: 1e200 * x[0] ** -10, [1, 0], [0.5, -INF], constraints=above)
    result = solved(posed)
    assert (result.status, result.termination) == ("failed", "NO MINIMUM")
    assert "X(1) rises" in result.message and 0 <= result.f < 1e-6


@pytest.mark.parametrize("given", [{}, {"CLASS": "VM"}, {"MES": 1}, {"CLASS": "CD"}])
def test_a_kept_method_owes_nothing_to_the_last_solve(given):
    def facts(result):
        return result.x.tobytes(), result.counts, result.method, result.notes, result.options

    posed = box_design_problem()
    solver = Solver(posed, options_of(**given), repeats=True)
    for start in np.array([[1.0, 5, 5, 1], [5, 1, 2, 4], [1, 5, 5, 1]]):
        anew = solve(replace(posed, start=start), options_of(**given))
        assert facts(solver.solve(start)) == facts(anew)


@pytest.mark.parametrize("form", [{}, {"FORM": "SI"}])
def test_a_constraint_that_holds_only_at_infinity_gives_no_optimum(form):
    problem = problem_of(
        lambda x: (x[1] - 1) ** 2, [1, 0], constraints=[(0, lambda x: 1 / x[0], 0)]
    )
    assert solved(problem, **form).status != "converged"


def test_a_small_model_gets_many_starts_before_it_is_called_infeasible():
    """Each variable is -1, 0 or 1, and few such points have these sums."""
    weights = np.arange(1, 7)
    point = np.array([0, 1, 0, 0, 1, 1])
    constraints = [(0, lambda x, i=i: (x[i] ** 3 - x[i]) / 100, 0) for i in range(6)]
    for row in (weights**0, weights, weights**2):
        constraints.append((row @ point, lambda x, row=row: row @ x, row @ point))
    result = solved(problem_of(lambda x: x @ x, [0.1] * 6, constraints=constraints))
    assert result.status == "converged"
    assert result.x == pytest.approx(result.x.round(), abs=1e-4)
