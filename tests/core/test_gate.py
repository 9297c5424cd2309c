import numpy as np
import pytest
from pytest import approx

from solvers.problem import Objective
from solvers.run import gate_to
from solvers_cy.common.gate import LimitReached
from solvers_cy.core.function import Tally
from support.problems import problem_of


def gate(terms, **fields):
    return gate_to(problem_of(terms, [1.0], **fields), Tally())


@pytest.mark.parametrize(
    ("objective", "f", "slope"),
    [
        (Objective.SUM, -4, -2),
        (Objective.SQUARES, 20, 20),
        (Objective.POWERS, 224 / 3, 112),
        (Objective.MAXIMUM, 2, 1),
        (Objective.MAXIMUM_MODULUS, 6, 3),
    ],
)
def test_objectives(objective, f, slope):
    model = gate(lambda x: [x[0], -3 * x[0]], objective=objective, exponent=3)
    point = np.array([2.0])
    assert (model.value_at(point), model.gradient_at(point)) == (approx(f), approx([slope]))
    assert (model.tally.values, model.tally.gradients) == (1, 1)


def test_points_stay_within_bounds_and_undefined_is_infinite():
    model = gate(lambda x: np.log(x[0]), upper=np.e)
    assert [model.value_at(np.array([x])) for x in (9.0, -1.0, np.nan)] == [1, np.inf, np.inf]
    assert model.tally.values == 2


def test_the_reported_point_outlives_later_trials_and_the_limit():
    model = gate(lambda x: x[0] ** 2)
    model.max_values = 3
    model.report_at(np.array([2.0]), model.value_at(np.array([2.0])), 0, 0)
    with pytest.raises(LimitReached, match="MFV"):
        for trial in (3.0, 4.0, 5.0):
            model.value_at(np.array([trial]))
    assert (model.reported_point()[0], model.reported_state()[0]) == (approx([2]), 4)
