"""Quadratic and linear least-squares problems, cheap at any size."""

import numpy as np

from solvers.problem import Objective, Problem
from solvers_cy.core.python_function import PythonFunction


def symmetric(rng, eigenvalues):
    basis = np.linalg.qr(rng.standard_normal((len(eigenvalues),) * 2))[0]
    matrix = basis * eigenvalues @ basis.T
    return (matrix + matrix.T) / 2


def quadratic(matrix, gradient, lower=-np.inf, upper=np.inf):
    """g'x + x'Ax/2, from the origin."""
    n = len(gradient)
    function = PythonFunction(
        n,
        1,
        lambda x: float(x @ (gradient + matrix @ x / 2)),
        lambda x: gradient + matrix @ x,
        lambda x, weights: weights[0] * matrix,
    )
    return Problem(function, np.zeros(n), np.full(n, lower, float), np.full(n, upper, float))


def linear_fit(matrix, observed, lower=-np.inf, upper=np.inf):
    """|Ax - b|**2 / 2, from the origin."""
    m, n = matrix.shape
    function = PythonFunction(
        n, m, lambda x: matrix @ x - observed, lambda x: matrix, lambda x, _: np.zeros((n, n))
    )
    bounds = np.full(n, lower, float), np.full(n, upper, float)
    return Problem(function, np.zeros(n), *bounds, Objective.SQUARES)
