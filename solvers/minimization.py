"""Folds sign, weights, observations and scaling into a plain minimization."""

import numpy as np

from solvers.problem import Problem
from solvers_cy.core.composite import Scaled, Weighted
from solvers_cy.core.matrices import SparseMatrix


def as_minimization(problem: Problem) -> Problem:
    """The same problem in the methods' terms, with its start moved into the bounds."""
    plain = problem.starting_at(np.minimum(np.maximum(problem.start, problem.lower), problem.upper))
    plain.maximize, plain.weights, plain.observations, plain.scale = False, None, None, None
    if problem.maximize or problem.weights is not None or problem.observations is not None:
        weights = np.ones(problem.n_terms) if problem.weights is None else problem.weights
        plain.function = Weighted(
            plain.function,
            -weights if problem.maximize else weights,
            np.zeros(problem.n_terms) if problem.observations is None else problem.observations,
        )
    if (scale := problem.scale) is not None:
        plain.function = Scaled(plain.function, scale, problem.lower, problem.upper)
        plain.start = plain.start / scale
        plain.lower, plain.upper = plain.lower / scale, plain.upper / scale
        if problem.region:
            plain.region = problem.region[0] / scale, problem.region[1] / scale
        if rows := problem.linear_constraints:
            plain.linear_constraints = SparseMatrix.from_entries(
                rows.n_rows,
                rows.n_columns,
                rows.row_indices(),
                rows.column_array,
                rows.value_array * scale[rows.column_array],
            )
    return plain
