"""A problem may declare the error of its objective, as a fit of differential equations does."""

import numpy as np

from solvers.attempt import optimality_test
from solvers.options import Options
from solvers.problem import Objective, Problem
from solvers.run import Journal, Run, gate_to
from solvers_cy.core.function import Tally
from solvers_cy.core.python_function import PythonFunction
from solvers_cy.optimality.decision import Decision, HessianForm
from solvers_cy.optimality.proposal import Proposal, Stop

MATRIX = 1e3 * np.array([[1.0, 0], [1, 1], [1, 2], [1, 3]])
OBSERVED = 1e3 * np.array([1.0, 2.01, 2.99, 4])
BEST = np.linalg.lstsq(MATRIX, OBSERVED)[0]
ERROR = 1e-3  # of each residual


def is_accepted(x, noise):
    def values(x):
        return MATRIX @ x - OBSERVED + ERROR * np.sin(1e13 * x.sum() * np.arange(1, 5))

    function = PythonFunction(2, 4, values, lambda x: MATRIX, lambda x, weights: np.zeros((2, 2)))
    unbounded = np.full(2, np.inf)
    problem = Problem(function, x, -unbounded, unbounded, Objective.SQUARES, noise=noise)
    model = gate_to(problem, Tally())
    test = optimality_test(Run(problem, model, Options(), Journal()))
    test.history.begin(x)
    f, gradient = model.value_at(x), model.gradient_at(x)
    proposal = Proposal(Stop.AT_START, x, f, np.abs(gradient).max(), gradient)
    return test.decide(proposal, HessianForm.DENSE).decision == Decision.GRADIENT_SMALL


def test_a_point_passes_only_if_the_gain_that_is_left_is_within_the_declared_error():
    noise = ERROR * np.abs(MATRIX @ BEST - OBSERVED).sum()
    assert is_accepted(BEST + 1e-5, noise)
    assert not is_accepted(BEST + 1e-5, 0.0)
    assert not is_accepted(BEST + 1e-3, noise)
