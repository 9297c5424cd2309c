"""Class 2: an auxiliary function leads from each minimum to a lower basin."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from solvers.result import Array
from solvers.search.survey import Survey

_POLE_STRENGTH = 3.0  # above 2, so that the pole outweighs the minimum beneath it
_TUNNEL_STEPS = 40
_LONGEST_STEP = 0.15
_RAY_STEP = 0.015
_SMALLEST_RISE = 1e-300


def tunnelling(survey: Survey) -> None:
    _continue(survey, _tunnel)


def tunnelling_with_samples(survey: Survey) -> None:
    _continue(survey, _tunnel, _draw)


def filled_function(survey: Survey) -> None:
    _continue(survey, _fill)


def _continue(survey: Survey, *escapes: Callable[[Survey], Iterator[Array]]) -> None:
    """An escape proposes starts. The search ends when none leads below the best minimum."""
    if not survey.minima:
        survey.descend(next(_draw(survey)))
    while survey.minima:
        best = survey.best
        for place in (place for escape in escapes for place in escape(survey)):
            survey.descend(place)
            if survey.minima.is_better(survey.best, best):
                break
        else:
            return


def _directions(survey: Survey) -> Iterator[Array]:
    """Both ways along each axis, then at random."""
    for axis in np.eye(survey.n):
        yield axis
        yield -axis
    for direction in survey.random.standard_normal((max(survey.sample_size // 5, 1), survey.n)):
        yield direction / np.linalg.norm(direction)


def _draw(survey: Survey) -> Iterator[Array]:
    places = survey.uniform_sample()
    yield from places[np.argsort(survey.merits(places))[: survey.n + 2]]


def _tunnel(survey: Survey) -> Iterator[Array]:
    """Newton's method for a zero of Levy and Montalvo's function (f - f*) / product |x - pole|**s.

    One pole covers the best minimum. A movable one covers the last point where the path turned.
    """
    best = survey.best
    level = best.f - survey.minima.margin(best.f)
    for direction in _directions(survey):
        place = np.clip(best.place + 0.02 * direction, 0, 1)
        poles, last_step = [best.place], direction
        for _ in range(_TUNNEL_STEPS):
            f, slope = survey.value_and_slope(place)
            if f <= level:
                yield place
                break
            log_slope = slope / (f - level) if math.isfinite(f) else slope * math.nan
            for pole in poles:
                away = place - pole
                log_slope -= _POLE_STRENGTH * away / (away @ away + _SMALLEST_RISE)
            size = float(np.linalg.norm(log_slope))
            if not 0 < size < math.inf:
                break
            step = -log_slope / size * min(1 / size, _LONGEST_STEP)
            if step @ last_step < 0:
                poles[1:] = [place]
            following = np.clip(place + step, 0, 1)
            if np.array_equal(following, place):
                break
            place, last_step = following, step


def _fill(survey: Survey) -> Iterator[Array]:
    """Minima along rays of Ge's function exp(-|x - x*|**2 / width**2) / (offset + f).

    It falls all the way from x* unless f drops steeply towards the level of x*. A greater width
    lets shallower basins count.
    """
    best = survey.best
    lengths = _RAY_STEP * np.arange(1, math.ceil(math.sqrt(survey.n) / _RAY_STEP))
    rays = []
    for direction in _directions(survey):
        places = best.place + np.outer(lengths, direction)
        places = places[((places >= 0) & (places <= 1)).all(axis=1)]
        rises = survey.merits(places) - best.f
        if (rises < -survey.minima.margin(best.f)).any():
            yield places[np.argmin(rises)]
        rays.append((places, np.log(np.clip(rises, _SMALLEST_RISE, 1e300))))
    for width in (0.3, 1.0, 10.0):
        for places, log_rises in rays:
            falls = np.diff(-log_rises - (lengths[: len(places)] / width) ** 2) < 0
            for index in np.flatnonzero(falls[:-1] & ~falls[1:])[:2]:
                yield places[index + 1]
