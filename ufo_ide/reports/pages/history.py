"""The iterates of one solve, in bounded memory."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from solvers.result import Array, Progress

MOST_ITERATES = 4000
MOST_NUMBERS = 1_000_000  # in all the points kept
_FEWEST_ITERATES = 32


class History:
    """Keeps the first and the latest iterates, and an even choice of those between."""

    def __init__(self) -> None:
        self.iterates: list[Progress] = []
        self._arrivals: list[int] = []  # each one's place among all that came
        self._seen = 0

    def extend(self, iterates: Sequence[Progress]) -> None:
        self.iterates += iterates
        self._arrivals += range(self._seen, self._seen + len(iterates))
        self._seen += len(iterates)
        length = max((len(each.x) for each in iterates), default=0)
        room = min(max(MOST_NUMBERS // max(length, 1), _FEWEST_ITERATES), MOST_ITERATES)
        if len(self.iterates) > room:
            self._thin(room)

    def _thin(self, room: int) -> None:
        count, end = len(self.iterates), room // 8
        wanted = np.linspace(self._arrivals[end], self._arrivals[-end], room // 2)
        middle = np.searchsorted(self._arrivals, wanted).tolist()
        kept = sorted({*range(end), *middle, *range(count - end, count)})
        self.iterates = [self.iterates[index] for index in kept]
        self._arrivals = [self._arrivals[index] for index in kept]

    @property
    def latest(self) -> Progress | None:
        return self.iterates[-1] if self.iterates else None

    @property
    def integrates(self) -> bool:
        return bool(self.iterates) and self.iterates[-1].time is not None


def n_searching(iterates: Sequence[Progress]) -> int:
    """How many belong to a fit's search for a start, after which the counts begin again."""
    pairs = enumerate(pairwise(each.counts.values for each in iterates), 1)
    return next((count for count, (before, after) in pairs if after < before), 0)


def numbers(values: Iterable[float | None]) -> Array:
    return np.array(list(values), dtype=float)
