"""The rows of one response of a fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from solvers.result import Array

Indices = NDArray[np.int32]
Selection = NDArray[np.intp]

SERIES = -1  # in place of a grouping: the rows that share an integration


@dataclass(slots=True)
class Rows:
    """The rows of one response, sorted by their levels."""

    node: int
    observed: Array
    weights: Array | None  # they multiply the residuals
    columns: Sequence[Array]
    codes: Mapping[int, Indices]  # for each grouping that the node's parameters have; then SERIES
    sigmas: Mapping[int, Array] = field(default_factory=dict)  # of predictors, by column
    table_rows: Selection | None = None  # None if they are the table's own, in order
    is_penalty: bool = False  # they stand for a constraint

    def __len__(self) -> int:
        return len(self.observed)

    def take(self, chosen: Selection) -> Rows:
        return Rows(
            self.node,
            self.observed[chosen],
            None if self.weights is None else self.weights[chosen],
            [column[chosen] for column in self.columns],
            {grouping: codes[chosen] for grouping, codes in self.codes.items()},
            {column: sigma[chosen] for column, sigma in self.sigmas.items()},
            chosen if self.table_rows is None else self.table_rows[chosen],
            self.is_penalty,
        )

    def reweighted(self, factors: Array) -> Rows:
        return replace(self, weights=factors if self.weights is None else factors * self.weights)

    def total_squares(self) -> float:
        """The weighted sum of squares about the mean."""
        if self.weights is None:
            centred = self.observed - np.add.reduce(self.observed) / len(self.observed)
        else:
            squares = (self.weights / self.weights.max()) ** 2
            centred = (self.observed - self.observed @ squares / squares.sum()) * self.weights
        return float(centred @ centred)

    def bounds(self) -> Indices:
        """Where each run of rows with the same levels begins, and where the last ends."""
        if not self.codes:
            return np.array([0, len(self)], np.int32)
        changes = np.any([codes[1:] != codes[:-1] for codes in self.codes.values()], axis=0)
        return np.flatnonzero(np.concatenate([[True], changes, [True]])).astype(np.int32)
