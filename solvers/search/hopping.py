"""Moves from the lowest minima to lower ones, for functions with too many to find them all.

Such functions mostly have some order: variables that act nearly apart, minima at regular
distances, or a trend beneath the ripples. Each move uses one kind.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import cycle

import numpy as np

from solvers.result import Array
from solvers.search.survey import Survey

_SCAN_POINTS = 48
_CANDIDATES = 4  # of one move; the search starts from the lowest
_COST_OF_KNOWN = 4  # a hop to a known minimum uses up patience so much faster than to a new one


def explore_near_best(survey: Survey) -> None:
    """Until a pass of scans and hops brings nothing lower."""
    while True:
        best = survey.best
        _scan_axes(survey)
        _hop(survey)
        if not survey.minima.is_better(survey.best, best):
            return


def _scan_axes(survey: Survey) -> None:
    """Along each axis through the best point, a search from the lowest other dips."""
    for axis in survey.random.permutation(survey.n):
        centre = np.clip(survey.best.place, 0, 1)
        steps = (np.arange(_SCAN_POINTS) + survey.random.random()) / _SCAN_POINTS
        steps = np.sort(np.r_[0, steps, 1, centre[axis]])
        places = np.tile(centre, (len(steps), 1))
        places[:, axis] = steps
        merits = np.r_[np.inf, survey.merits(places), np.inf]
        is_dip = (merits[1:-1] < merits[:-2]) & (merits[1:-1] <= merits[2:])
        dips = np.flatnonzero(is_dip & (steps != centre[axis]))
        for index in dips[np.argsort(merits[1:-1][dips])][:2]:
            survey.descend(places[index])


def _hop(survey: Survey) -> None:
    patience = 40 + 20 * min(max(survey.n, 4), 20)
    left = patience
    moves: cycle[Callable[[Survey, Array], Array]] = cycle(
        (_shaken, _shifted, _averaged, _rival_shaken, _crossed)
    )
    while left > 0:
        best = survey.best
        elite = np.array([each.place for each in survey.minima.ranked[: 6 + 2 * survey.n]])
        move = next(moves) if len(elite) > 2 else _shaken
        places = np.clip([move(survey, elite) for _ in range(_CANDIDATES)], 0, 1)
        found = survey.descend(places[np.argmin(survey.merits(places))])
        left -= 1 if found and found.visits == 1 else _COST_OF_KNOWN
        if survey.minima.is_better(survey.best, best):
            left = patience


def _pick(survey: Survey, elite: Array, count: int) -> Array:
    return elite[survey.random.permutation(len(elite))[:count]]


def _shaken(survey: Survey, elite: Array) -> Array:
    """The first, moved at random by about the distance to its neighbours."""
    random = survey.random
    direction = random.standard_normal(survey.n) * (random.random(survey.n) < random.random())
    direction[random.integers(survey.n)] = random.standard_normal()
    apart = np.linalg.norm(elite[1:] - elite[0], axis=1)
    length = random.choice([apart.min(), random.choice(apart)]) if len(apart) else 0.3
    moved: Array = elite[0] + length * direction / np.linalg.norm(direction)
    return moved


def _rival_shaken(survey: Survey, elite: Array) -> Array:
    """The lowest minimum may lie beside a runner-up, far from the best so far."""
    return _shaken(survey, _pick(survey, elite, len(elite)))


def _shifted(survey: Survey, elite: Array) -> Array:
    """The best, moved as one minimum lies from another."""
    one, other = _pick(survey, elite, 2)
    moved: Array = elite[0] + one - other
    return moved


def _averaged(survey: Survey, elite: Array) -> Array:
    """The middle of some minima, which is where their trend is lowest."""
    middle: Array = _pick(survey, elite, int(survey.random.integers(2, len(elite) + 1))).mean(
        axis=0
    )
    return middle


def _crossed(survey: Survey, elite: Array) -> Array:
    """Some coordinates of one minimum, and the others of another."""
    one, other = _pick(survey, elite, 2)
    mixed: Array = np.where(survey.random.random(survey.n) < 0.5, one, other)
    return mixed
