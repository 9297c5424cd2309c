"""Tests of whether residuals follow a pattern along a predictor."""

import math

import numpy as np

from solvers.fitting.rows import Rows
from solvers.result import Array

SIGNIFICANCE = 1e-3  # of a warning: about one correct fit in a thousand gets it
_FEWEST_ROWS = 8
_ROWS_PER_BLOCK, _MOST_BLOCKS = 8, 12
_ROUNDING = 1e-12  # of the observations: smaller residuals say nothing of the model
_GOLDEN = (math.sqrt(5) - 1) / 2


def pattern_p_value(rows: Rows, column: int, residuals: Array, is_discrete: bool = False) -> float:
    """Of the stronger of two tests on weighted residuals: serial correlation finds narrow patterns,
    and sums over blocks find faint broad ones.

    Ranks make both immune to outliers. Those of counts are not independent, so these have the
    second test alone, on Pearson's residuals.
    """
    n = len(rows)
    observed = rows.observed if rows.weights is None else rows.observed * rows.weights
    if n < _FEWEST_ROWS or not residuals @ residuals > _ROUNDING**2 * (observed @ observed):
        return 1.0
    counting = np.arange(n)
    # Replicates are shuffled, since a table may list them by size.
    order = np.lexsort([counting * _GOLDEN % 1, rows.columns[column], *rows.codes.values()])
    scores, serial = residuals[order], 1.0
    if not is_discrete:
        scores[scores.argsort()] = counting - (n - 1) / 2
        correlation = float(scores[1:] @ scores[:-1] / (scores @ scores))
        serial = _normal_tail((correlation + 1 / n) * math.sqrt(n + 2))
    n_blocks = min(n // _ROWS_PER_BLOCK, _MOST_BLOCKS)
    if n_blocks < 3:
        return serial
    firsts = np.arange(n_blocks) * n // n_blocks
    variances = np.maximum(np.add.reduceat(scores * scores, firsts), scores @ scores / n_blocks)
    statistic = (np.add.reduceat(scores, firsts) ** 2 / variances).mean()
    spread = 2 / (9 * n_blocks)  # Wilson and Hilferty's approximation to chi-square
    blocks = _normal_tail((statistic ** (1 / 3) - 1 + spread) / math.sqrt(spread))
    return min(2 * serial, 2 * blocks, 1.0)


def _normal_tail(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2
