"""The distinct ends of local searches."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from solvers.result import Array, Status
from solvers.run import Journal, Outcome

_SAME_PLACE = 1e-7  # in the unit cube
_NEAR = 1e-4
_SAME_VALUE = 1e-6
_BETWEEN = (0.382, 0.707)  # shares of the way that miss the points of a lattice
_MOST_RIDGE_TESTS = 2
_MOST_EQUALS = 20  # minima of one value that a running search is compared with


@dataclass(slots=True)
class Minimum:
    place: Array
    f: float
    violation: float
    excess: float  # the violation, or 0 if it is tolerated
    outcome: Outcome
    journal: Journal
    is_flat: bool = False  # the search found nothing to follow
    visits: int = 1

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.f

    @property
    def is_confirmed(self) -> bool:
        return self.outcome.status is Status.CONVERGED


class Minima:
    """Best first. `value_at` gives the objective at a place."""

    def __init__(self, value_at: Callable[[Array], float]) -> None:
        self._value_at = value_at
        self.ranked: list[Minimum] = []
        self.unit = 1.0  # values far below it count as zero

    def __len__(self) -> int:
        return len(self.ranked)

    def places(self) -> Array:
        return np.array([each.place for each in self.ranked])

    def margin(self, f: float) -> float:
        """Values closer to f than this may belong to the same minimum."""
        return _SAME_VALUE * max(abs(f), 1e-2 * self.unit)

    def is_better(self, one: Minimum, other: Minimum) -> bool:
        if one.excess or other.excess:
            return one.excess < 0.99 * other.excess
        return one.f < other.f - self.margin(other.f)

    def about_to_meet(self, f: float, place: Callable[[], Array]) -> Minimum | None:
        """The confirmed minimum that a feasible point lies just beside and just above, if any."""
        index = bisect_right(self.ranked, (0.0, f), key=lambda each: each.rank)
        for each in reversed(self.ranked[max(index - _MOST_EQUALS, 0) : index]):
            if f - each.f > 100 * self.margin(each.f):
                break
            if each.is_confirmed and np.abs(each.place - place()).max(initial=0) <= _NEAR:
                return each
        return None

    def add(self, found: Minimum) -> Minimum:
        """Gives the entry that now stands for it; `visits` tells whether it was known."""
        index = self._twin(found)
        if index is not None:
            twin = self.ranked.pop(index)
            found.visits = twin.visits = twin.visits + 1
            found.is_flat = twin.is_flat = found.is_flat and twin.is_flat
            if (not twin.is_confirmed, twin.rank) <= (not found.is_confirmed, found.rank):
                found = twin
        insort(self.ranked, found, key=lambda each: each.rank)
        return found

    def _twin(self, found: Minimum) -> int | None:
        """A flat minimum is met at many places, and a pointed one at many values."""
        if not self.ranked:
            return None
        margin = self.margin(found.f)
        apart = np.abs(self.places() - found.place).max(axis=1, initial=0)
        is_level = np.abs(np.array([each.f for each in self.ranked]) - found.f) <= margin
        suspects = np.flatnonzero(is_level | (apart <= _NEAR))
        for index in suspects[np.argsort(apart[suspects])][:_MOST_RIDGE_TESTS].tolist():
            other = self.ranked[index]
            if apart[index] <= _SAME_PLACE:
                return int(index)
            low = -np.inf if apart[index] <= _NEAR else min(found.f, other.f) - margin
            high = max(found.f, other.f) + margin
            between = (found.place + share * (other.place - found.place) for share in _BETWEEN)
            if all(low <= self._value_at(place) <= high for place in between):
                return int(index)
        return None
