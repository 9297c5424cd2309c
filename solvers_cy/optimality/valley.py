"""Descent along a narrow, curved valley of an objective that gives only values.

Differences along conjugate directions show the slope and the curvature of the valley's floor.
Newton's step then leaves the floor, so it is judged only after further steps have led back to it:
the watchdog technique of Chamberlain, Powell, Lemaréchal and Pedersen (1982).
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from solvers_cy.derivatives.conjugate_axes import Array, ConjugateAxes

_NOISE_SHARE = 1e-4  # of the gain that matters: the differences need to resolve no less
_HEIGHT_SHARE = 1e-8  # likewise, of the height above the floor, with which rounding errors grow
_LEAST_EIGENVALUE = 1e-15  # rounding leaves no less of an equilibrated matrix
_LONGEST = 0.3  # of the variables' sizes
_INSIDE = 1 - 1e-9  # of the way to a bound, so that rounding does not cross it
_SHORTENING = 4
_MOST_LENGTHS = 5
_MOST_CORRECTIONS = 4  # steps back to the floor
_MOST_STEPS = 20  # after which the method goes on


class _Point(NamedTuple):
    x: Array
    f: float
    hessian: Array
    step: Array  # Newton's
    decrease: float  # that it predicts


class Valley:
    """`noise` is that of the objective, and a decrease below `least_gain` counts as none."""

    def __init__(
        self,
        value: Callable[[Array], float],
        lower: Array,
        upper: Array,
        sizes: Sequence[float],
        noise: float,
        least_gain: float,
    ) -> None:
        self._value, self._lower, self._upper, self._sizes = value, lower, upper, np.array(sizes)
        self._noise, self._least_gain = max(noise, _NOISE_SHARE * least_gain), least_gain

    def descend(self, x: Array, f: float, hessian: Array) -> Array | None:
        """A point that is lower by more than the least gain, if any. `hessian` is a rough one."""
        point, length = self._examine(x, f, hessian, self._noise), 1.0
        was_small = False
        for _ in range(_MOST_STEPS):
            # Just off the floor the curvature is too high, so one small prediction is no proof.
            is_small = point.decrease <= self._least_gain
            if (is_small and was_small) or not point.decrease > self._noise:
                break
            was_small = is_small
            for _ in range(_MOST_LENGTHS):
                trial = self._corrected_step(point, length)
                if trial.f < point.f - self._noise:
                    break
                length /= _SHORTENING
            else:
                break
            point, length = trial, min(2 * length, 1)
        return point.x if point.f < f - self._least_gain else None

    def _corrected_step(self, start: _Point, length: float) -> _Point:
        point = self._step(start, length, start.f)
        for _ in range(_MOST_CORRECTIONS):
            if point.f < start.f or point.f - 2 * point.decrease > start.f:
                break
            point = self._step(point, 1, start.f)
        return point

    def _step(self, point: _Point, length: float, floor: float) -> _Point:
        reach = np.abs(point.step / self._sizes).max() / _LONGEST
        x = np.clip(point.x + length / max(reach, 1) * point.step, self._lower, self._upper)
        f = self._value(x)
        return self._examine(x, f, point.hessian, max(self._noise, _HEIGHT_SHARE * (f - floor)))

    def _examine(self, x: Array, f: float, hessian: Array, noise: float) -> _Point:
        """Variables on their bounds are held. Where f is undefined nearby, the step is 0."""
        room = _INSIDE * np.minimum(self._upper - x, x - self._lower)
        free, step = np.flatnonzero(room > 0), np.zeros(len(x))
        found = None
        if len(free) > 1 and np.isfinite(f) and np.isfinite(hessian).all():
            with suppress(np.linalg.LinAlgError), np.errstate(all="ignore"):
                axes = ConjugateAxes(free, hessian, self._sizes, noise)
                found = axes.derivatives(lambda at: self._value(at) - f, x, room, noise)
        if found is None or not np.isfinite(found[1]).all():
            return _Point(x, f, hessian, step, 0)
        gradient, reduced = found
        roots = np.sqrt(np.maximum(np.abs(np.diag(reduced)), noise / self._sizes[free] ** 2))
        values, vectors = np.linalg.eigh(reduced / np.outer(roots, roots))
        slopes = (gradient / roots) @ vectors
        step[free] = -vectors @ (slopes / np.maximum(np.abs(values), _LEAST_EIGENVALUE)) / roots
        hessian = hessian.copy()
        hessian[np.ix_(free, free)] = reduced
        return _Point(x, f, hessian, step, -0.5 * float(gradient @ step[free]))
