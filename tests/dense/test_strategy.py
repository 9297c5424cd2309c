"""The automatic choice, what follows a stall, and large problems."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from solvers import fallbacks
from solvers.dense.strategy import strategy_for
from solvers.listener import Listener, Stopped
from solvers.local import Start
from solvers.options import OptionError
from solvers.problem import Objective, Problem
from solvers.reasons import Remedy
from solvers.run import Journal, Run
from solvers_cy.common.gate import Model
from solvers_cy.core.function import Tally
from solvers_cy.core.python_function import PythonFunction
from support.problems import options_of, problem_of, solved
from support.quadratics import quadratic

GENERAL = problem_of(lambda x: (x[0] - 1) ** 4 + (x[1] - x[0]) ** 2 + x[0] ** 2, [3, 0])
SQUARES = problem_of(lambda x: [x[0] ** 2 - 2, x[1] - x[0]], [3, 0], objective=Objective.SQUARES)


def solved_densely(problem, options):
    """By this family, whatever the size."""
    bounds = problem.lower, problem.upper, problem.constraint_lower, problem.constraint_upper
    model = Model(problem.function, Tally(), problem.objective, 2.0, *bounds)
    run = Run(problem, model, options, Journal())
    return fallbacks.solve(run, strategy_for(run), Start(problem.start)), run


@pytest.mark.parametrize(
    ("problem", "options", "name", "reason"),
    [
        (GENERAL, {}, "VM L-I-1", "smooth"),
        (GENERAL, {"KCF": 3}, "MN G-M-5", "costly"),
        (GENERAL, {"KSF": 2}, "MN G-M-5", "ill-conditioned"),
        (GENERAL, {"HESF": "NO"}, "CD L-V-1", "no matrix"),
        (GENERAL, {"MF": 7}, "CD L-V-1", "options"),
        (GENERAL, {"TYPE": "G"}, "VM G-G-1", "options"),
        (GENERAL, {"DECOMP": "S"}, "MN G-S-1", "options"),
        (GENERAL, {"CLASS": "CD"}, "CD L-C-1", "names it"),
        (SQUARES, {}, "GN C-R-5", "squares"),
        (SQUARES, {"CLASS": "GN"}, "GN G-M-5", "names it"),
        (SQUARES, {"CLASS": "GN", "HESF": "NO"}, "GN G-E-3", "names it"),
        (SQUARES, {"JACA": "NO"}, "GN G-A-4", "no stored Jacobian"),
        (SQUARES, {"MET1": 2}, "VM L-I-1", "options"),
        (SQUARES, {"UPDATE": "S"}, "GN G-M-5", "options"),
        (SQUARES, {"UPDATE": "B"}, "GN C-R-5", "squares"),
        (SQUARES, {"KDS": 0}, "GN L-R-1", "options"),
        (GENERAL, {"XDEL": 0.1}, "VM G-G-1", "options"),
    ],
)
def test_the_choice_and_its_reason(problem, options, name, reason):
    result = solved(problem, **options)
    assert (result.status, result.method.name, result.notes) == ("converged", name, [])
    assert reason in result.method.reason
    assert result.options["CLASS"] == name[:2]


def test_only_an_automatic_method_is_replaced_at_a_kink():
    problem = problem_of(lambda x: abs(x[0] - 1) + 2 * abs(x[1] - x[0] ** 2), [3, 3])
    automatic, named = solved(problem), solved(problem, CLASS="VM")
    assert automatic.status == "converged" and automatic.x == pytest.approx([1, 1], abs=1e-5)
    assert "VM L-I-1 stalled, and MN G-M-5 went on" in automatic.notes[0].message
    assert (named.status, named.method.name, named.notes) == ("failed", "VM L-I-1", [])
    assert "$KSF=3" in named.message
    assert "$CLASS='BM'" in solved(problem, CLASS="VM", KSF=3).message


def straying_fit():
    """Data that only an infinite rate would fit."""
    times = np.arange(4.0)
    return problem_of(
        lambda x: [
            x[0] * np.exp(-x[1] * t) - y for t, y in zip(times, [2, -0.1, 0, 0], strict=True)
        ],
        [1, 1],
        objective=Objective.SQUARES,
    )


def test_a_fit_that_strays_is_tried_again_and_reported():
    result = solved(straying_fit())
    assert result.x[0] == pytest.approx(2) and result.fit.unidentifiable == (1,)
    [warning] = result.notes
    assert "do not determine X(2):" in warning.message
    assert result.fallbacks[0].remedy is Remedy.ROUND_REGION


def test_a_stop_in_the_second_try_keeps_the_first_result():
    class StopsSecond(Listener):
        methods = 0

        def announce(self, method):
            self.methods += 1

        def iteration(self, progress, snapshot):
            if self.methods == 2:
                raise Stopped

    result = solved(straying_fit(), StopsSecond())
    assert result.status == "stopped" and result.f == pytest.approx(0.005)


def laplacian(n):
    return sparse.diags([-1.0, 2.5, -1.0], [-1, 0, 1], shape=(n, n), format="csr")


@pytest.mark.parametrize("form", "VCM")
def test_matrix_free_methods_change_many_bounds_at_once(form):
    n = 5000
    matrix, gradient = laplacian(n), np.sin(np.arange(n) / 30)
    problem = quadratic(matrix, gradient, -1, 1)
    outcome, run = solved_densely(problem, options_of(CLASS="CD", DECOMP=form))
    slopes = gradient + matrix @ outcome.x
    assert outcome.status == "converged" and run.model.tally.iterations < 80
    assert np.count_nonzero(outcome.bound_multipliers) > n / 2
    assert np.clip(outcome.x - slopes, -1, 1) == pytest.approx(outcome.x, abs=1e-5)


def test_a_large_saddle_is_left():
    signs = np.r_[-1.0, np.ones(1999)]
    outcome, run = solved_densely(quadratic(sparse.diags(signs), 0 * signs, -1, 1), options_of())
    assert run.journal.method.name == "CD L-V-1"
    assert outcome.status == "converged" and abs(outcome.x[0]) == 1


def test_one_variable_in_small_units_is_not_overlooked_among_many():
    curvatures = np.r_[1e-14, np.linspace(1, 2, 1999)]
    problem = quadratic(sparse.diags(curvatures), -curvatures * np.r_[1e7, np.ones(1999)])
    outcome, _ = solved_densely(problem, options_of())
    assert outcome.status == "converged" and outcome.x[0] == pytest.approx(1e7, rel=1e-4)


def test_class_bd_needs_no_derivative():
    n, matrix = 3000, laplacian(3000)
    function = PythonFunction(n, n, lambda x: matrix @ x + x**3 - 1)
    free = np.full(n, np.inf)
    problem = Problem(function, np.zeros(n), -free, free, Objective.SQUARES)
    outcome, run = solved_densely(problem, options_of(CLASS="BD"))
    assert outcome.status == "converged" and run.model.tally.values < 200
    assert np.abs(function.values_at(outcome.x)).max() < 1e-8


def test_impossible_memory_is_refused():
    n = 3_000_000
    free = np.full(n, np.inf)
    problem = replace(
        GENERAL, function=PythonFunction(n, 1, sum), start=np.zeros(n), lower=-free, upper=free
    )
    with pytest.raises(OptionError, match=r"memory.*CD"):
        solved_densely(problem, options_of(CLASS="VM"))
