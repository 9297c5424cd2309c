"""Whether a linear program suits the interior-point method better than the simplex method."""

import numpy as np

from solvers.run import Run
from solvers_cy.core.matrices import SparseMatrix

# Less work takes the simplex method some seconds at most, and its vertex and ranges are worth that.
_MUCH_WORK = 5e8
_FACTORIZATIONS = 100  # that the interior-point method may need on a large linear program


def has_costly_pivots(run: Run) -> bool:
    """The simplex method makes about a pivot for each row, and each may pass over the longest row
    or column, as may each step of its presolve. A factorization eliminates such a line once."""
    matrix = run.problem.linear_constraints
    if matrix is None:
        return False
    n, m = matrix.n_columns, matrix.n_rows
    if min(m, n) * max(m, n) < _MUCH_WORK:
        return False
    longest = max(
        np.diff(matrix.start_array).max(), np.bincount(matrix.column_array, None, n).max()
    )
    work = min(m, n) * float(longest)
    return work >= _MUCH_WORK and _FACTORIZATIONS * _factorization_work(run, matrix) < work


def _factorization_work(run: Run, matrix: SparseMatrix) -> float:
    from solvers_cy.sparse.elimination_tree import predicted_work

    n, size = matrix.n_columns, matrix.n_columns + matrix.n_rows
    kkt = SparseMatrix.from_entries(
        size, size, n + matrix.row_indices(), matrix.column_array, matrix.value_array
    )
    return predicted_work(kkt, run.model.tally)
