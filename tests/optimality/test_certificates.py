"""`unbounded` and `infeasible` are retested in the user's numbers, whichever method says so."""

import numpy as np
import pytest
from sparse_methods.texts import text_of

import ufo_ide
from solvers import fallbacks
from solvers.local import LocalMethod, Start, Strategy
from solvers.reasons import ENDINGS, Reason
from solvers.result import Method
from solvers.run import Journal, Run, gate_to
from solvers_cy.core.function import Tally
from solvers_cy.optimality.decision import Decision, HessianForm
from solvers_cy.optimality.proposal import Proposal, Stop
from support.constrained import program, with_function
from support.problems import options_of, problem_of, solved

INF = np.inf
PROGRAM_METHODS = [{}, {"JACC": "S"}, {"FORM": "SI"}]


def verdict_on(problem, stop, x, multipliers=None, ray=None):
    """The end of a method that always proposes this."""
    run = Run(problem, gate_to(problem, Tally()), options_of(), Journal())

    def proposals(run, start, history):
        point = np.array(x, float)
        proposal = Proposal(stop, point, run.model.value_at(point), 0.0)
        proposal.multipliers = None if multipliers is None else np.array(multipliers, float)
        proposal.ray = None if ray is None else np.array(ray, float)
        yield proposal

    method = LocalMethod(Method("fixed", "", ""), proposals, HessianForm.LINEAR)
    return fallbacks.solve(run, Strategy(method), Start(problem.start)).reason


def test_every_decision_is_a_reason_with_an_ending():
    assert {each.name for each in Decision} <= {each.name for each in ENDINGS}
    assert set(ENDINGS) == set(Reason)


def test_a_ray_must_stay_feasible():
    strip = program([-1, 0], None, [[1e-13, -1]], -INF, 1, lower=0.0)
    assert verdict_on(strip, Stop.DIVERGING, [0, 0], ray=[1, 1]) is Reason.UNBOUNDED
    assert verdict_on(strip, Stop.DIVERGING, [0, 0], ray=[1, 0]) is Reason.NO_PROGRESS
    assert verdict_on(strip, Stop.DIVERGING, [0, 0], ray=[0, 1]) is Reason.NO_PROGRESS


def test_multipliers_must_combine_the_rows_into_a_contradiction():
    apart = program([0, 0], None, [[1, 1], [1, 1]], [3, -INF], [INF, 1])
    crossing = program([0, 0], None, [[1, 1], [1, 0.9]], [3, -INF], [INF, 1])
    assert verdict_on(apart, Stop.LEAST_VIOLATION, [1, 1], [1, -1]) is Reason.INFEASIBLE
    assert verdict_on(crossing, Stop.LEAST_VIOLATION, [1, 1], [1, -1]) is Reason.NOT_FEASIBLE


def test_an_optimum_needs_multipliers_that_fit():
    corner = program([1, 2], None, [[1, 1]], 1, INF, lower=0.0)
    assert verdict_on(corner, Stop.TOLERANCE, [1, 0], [1]) is Reason.GRADIENT_SMALL
    assert verdict_on(corner, Stop.TOLERANCE, [0, 1], [2]) is Reason.NO_PROGRESS
    assert verdict_on(corner, Stop.TOLERANCE, [0.5, 0], [1]) is Reason.NOT_FEASIBLE


def test_a_reduced_cost_counts_in_the_unit_of_its_column():
    tiny_column = program([-1, -3e-13], None, [[1, 1e-13]], -INF, 1, lower=0.0)
    assert verdict_on(tiny_column, Stop.TOLERANCE, [1, 0], [-1]) is Reason.NO_PROGRESS
    assert verdict_on(tiny_column, Stop.TOLERANCE, [0, 1e13], [-3]) is Reason.GRADIENT_SMALL


@pytest.mark.parametrize("options", PROGRAM_METHODS, ids=str)
@pytest.mark.parametrize("factor", [1e-13, 1e13, 1e16, 1e22])
def test_the_unit_of_a_row_changes_no_verdict(factor, options):
    rows = np.array([[2 * factor, factor], [1, 3]])
    result = solved(program([-3, -4], None, rows, -INF, [10 * factor, 15], lower=0.0), **options)
    assert result.status == "converged" and result.x == pytest.approx([3, 4], rel=1e-6)
    open_rows = rows * [1, -1]
    open_program = program([-3, -4], None, open_rows, -INF, [10 * factor, 15], lower=0.0)
    assert solved(open_program, **options).status == "unbounded"


@pytest.mark.parametrize("options", PROGRAM_METHODS, ids=str)
@pytest.mark.parametrize("size", [1e9, 1e16, 1e22])
def test_a_large_right_hand_side_is_neither_infeasible_nor_unbounded(size, options):
    demand = solved(program([1, 2], None, [[1, 1]], size, INF, lower=0.0), **options)
    supply = solved(program([-1, -2], None, [[1, 1]], -INF, size, lower=0.0), **options)
    assert (demand.status, demand.f) == ("converged", pytest.approx(size))
    assert (supply.status, supply.f) == ("converged", pytest.approx(-2 * size))


def test_unused_variables_do_not_make_a_large_demand_an_asymptote():
    text = text_of(
        "$NF=120; $NC=1; $KBF=1; $KBC=1",
        INPUT="  DO I=1,NF\n    IX(I)=1\n  ENDDO\n  IC(1)=1; CL(1)=3D15",
        FMODELF="  FF=X(1)+3*X(2)",
        FMODELC="  FC=X(1)+X(2)",
    )
    result = ufo_ide.run(text=text)
    assert (result.status, result.f) == ("converged", pytest.approx(3e15))


@pytest.mark.parametrize("options", PROGRAM_METHODS, ids=str)
def test_a_tiny_entry_limits_its_variable(options):
    result = solved(program([-1, 0], None, [[1e-13, 1]], -INF, 1, lower=0.0), **options)
    assert (result.status, result.f) == ("converged", pytest.approx(-1e13))


@pytest.mark.parametrize("options", [{}, {"FORM": "SI"}], ids=str)
def test_a_variable_that_runs_off_while_the_objective_settles_is_not_unbounded(options):
    rows = [(0, lambda x: x[0] + 0.135 - 1 / x[1], 0)]
    result = solved(problem_of(lambda x: x[0], [1, 1], [-INF, 0.5], constraints=rows), **options)
    assert (result.status, result.termination) == ("failed", "NO MINIMUM")
    assert "X(2) rises" in result.message and result.f == pytest.approx(-0.135, abs=1e-5)


@pytest.mark.parametrize("options", [{}, {"FORM": "SI"}, {"FORM": "SI", "CLASS": "VM"}], ids=str)
def test_rounding_far_out_does_not_make_a_contradiction_unbounded(options):
    def formulas(x):
        return [x[0] + 2 * x[1], x[0] - x[1], x[1] - x[0]]

    rows = [(0, lambda x: formulas(x)[1], INF), (1, lambda x: formulas(x)[2], INF)]
    posed = with_function(problem_of(lambda x: formulas(x)[0], [1, 2], constraints=rows), formulas)
    assert solved(posed, **options).status == "infeasible"
