"""Points of the data at which the sizes of a model's expressions are measured."""

from __future__ import annotations

from collections.abc import Callable, Collection
from enum import IntEnum

import numpy as np

from solvers.fitting.frequencies import Periodogram, Spacing
from solvers.fitting.rows import Rows
from solvers.result import Array

_OUTSIDE_SHARE = 0.15  # of the locations: a pole or an onset lies beyond the data
_OUTSIDE_DISTANCES = (1e-3, 5.0)  # in spans of the data


class Probe(IntEnum):
    PIVOT = 0  # where something happens: most often a row with a large misfit
    NEIGHBOUR = 1  # a row at any distance from it, from the next one to the farthest
    LOCATION = 2  # the pivot, or now and then a point beyond the data
    LOW_END = 3
    HIGH_END = 4


def log_uniform(rng: np.random.Generator, low: float, high: float, count: int) -> Array:
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


class Guide:
    """The rows of one response, with the weighted misfit that new starts are to explain."""

    def __init__(
        self, rows: Rows, used: Collection[int], misfit: Array, spacing: Callable[[int], Spacing]
    ) -> None:
        self.rows, self._used, self._spacing = rows, sorted(used), spacing
        self.misfit = misfit = np.nan_to_num(misfit, posinf=0, neginf=0)
        squares = (misfit / (np.abs(misfit).max() or 1)) ** 2
        self._cumulative = np.cumsum(squares + (squares.mean() or 1) / 2)
        self._orders = {c: np.argsort(rows.columns[c], kind="stable") for c in self._used}
        self._ranks = {c: np.argsort(order) for c, order in self._orders.items()}
        self._periodograms: dict[int, Periodogram] = {}

    def probes(self, count: int, rng: np.random.Generator) -> tuple[list[Array], Array]:
        """Each column at each `Probe`, for `count` starts; and the observations at the pivots."""
        rows, last = self.rows, len(self.rows) - 1
        pivots = np.searchsorted(self._cumulative, rng.random(count) * self._cumulative[-1])
        columns = [np.zeros(len(Probe) * count)] * len(rows.columns)
        for c, order in self._orders.items():
            ordered, ranks = rows.columns[c][order], self._ranks[c][pivots]
            near = np.rint((last + 1.0) ** np.sqrt(rng.random(count))).astype(np.intp)
            others = np.clip(ranks + near * rng.choice([-1, 1], count), 0, last)
            others = np.where(others == ranks, np.clip(np.abs(ranks - near), 0, last), others)
            pivot = np.interp(ranks + rng.uniform(-0.5, 0.5, count), np.arange(last + 1), ordered)
            low, high = np.full(count, ordered[0]), np.full(count, ordered[-1])
            distances = (high - low) * log_uniform(rng, *_OUTSIDE_DISTANCES, count)
            outside = np.where(rng.random(count) < 0.5, low - distances, high + distances)
            location = np.where(rng.random(count) < _OUTSIDE_SHARE, outside, pivot)
            columns[c] = np.concatenate([pivot, ordered[others], location, low, high])
        return columns, rows.observed[pivots]

    def phases(self, columns: Collection[int], count: int, rng: np.random.Generator) -> Array:
        """How far the argument of a periodic function of these columns may advance over them."""
        column = sorted(columns)[rng.integers(len(columns))]
        if column not in self._periodograms:
            weights = self.rows.weights
            signal = self.misfit if weights is None else self.misfit * weights
            values = self.rows.columns[column]
            self._periodograms[column] = Periodogram(values, signal, self._spacing(column))
        return self._periodograms[column].draw(count, rng)
