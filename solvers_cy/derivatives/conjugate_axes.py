"""Differences of a noisy objective along directions that are conjugate under its Hessian.

Along the variables' own axes, a narrow valley calls for short steps, over which the slope and the
curvature of its floor are lost in the noise. A conjugate direction can have a step of its own.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_RISE = 300  # times the noise: the second difference that a step aims at
_RISE_RANGE = 5  # the factor by which it may miss that
_DETECTED = 8  # times the noise: a second difference that is surely not noise alone
_LONGEST = 0.3  # of the variables' sizes
_MOST_LENGTHS = 4
_MOST_ROUNDS = 3
_CONJUGATE = 0.15  # the least eigenvalue of the scaled Hessian at which no further round is needed


class ConjugateAxes:
    """`value(x)` is the objective less its value at the point of the differences."""

    def __init__(self, free: NDArray[np.intp], hessian: Array, sizes: Array, noise: float) -> None:
        """`hessian` is a rough one, and only the `free` variables are perturbed."""
        self.free, self._sizes = free, sizes[free]
        scaled = hessian[np.ix_(free, free)] * np.outer(self._sizes, self._sizes)
        self._steps = _conjugate(np.diag(self._sizes), scaled / (_RISE * noise))

    def gradient(
        self, value: Callable[[Array], float], x: Array, room: Array, noise: float
    ) -> Array | None:
        """By the free variables, which may move by `room`. None where the model is undefined."""
        pairs = [self._pair(value, x, room, noise, k) for k in range(len(self.free))]
        ahead, behind = np.transpose(pairs)
        self._rises = ahead + behind
        if not np.isfinite(self._rises).all():
            return None
        return np.linalg.solve(self._steps, (ahead - behind) / 2)

    def derivatives(
        self, value: Callable[[Array], float], x: Array, room: Array, noise: float
    ) -> tuple[Array, Array] | None:
        """The gradient and the Hessian. Each round makes the directions more nearly conjugate."""
        for _ in range(_MOST_ROUNDS):
            if (gradient := self.gradient(value, x, room, noise)) is None:
                return None
            steps, rises = self._steps, self._rises
            matrix = np.diag(np.where(np.abs(rises) > _DETECTED * noise, rises, _DETECTED * noise))
            for i, j in zip(*np.tril_indices(len(steps), -1), strict=True):
                between = sum(self._both_ways(value, x, (steps[i] + steps[j]) / 2))
                mixed = 2 * between - (rises[i] + rises[j]) / 2
                matrix[i, j] = matrix[j, i] = mixed * (abs(mixed) > _DETECTED * noise)
            if not np.isfinite(matrix).all():
                return None
            self._steps = _conjugate(steps, matrix / (_RISE * noise))
            roots = np.sqrt(np.abs(np.diag(matrix)))
            inverse = np.linalg.inv(steps)
            found = gradient, inverse @ matrix @ inverse.T
            if np.abs(np.linalg.eigvalsh(matrix / np.outer(roots, roots))).min() > _CONJUGATE:
                break
        return found

    def _both_ways(self, value: Callable[[Array], float], x: Array, step: Array) -> list[float]:
        move = np.zeros(len(x))
        move[self.free] = step
        return [value(x + move), value(x - move)]

    def _pair(
        self, value: Callable[[Array], float], x: Array, room: Array, noise: float, k: int
    ) -> list[float]:
        """The changes of the objective both ways, once the step has a fitting length."""
        step = self._steps[k]
        limits = np.minimum(room[self.free], _LONGEST * self._sizes)
        factor, power = 1.0, 0.5
        for _ in range(_MOST_LENGTHS):
            step *= min(factor, 1 / np.max(np.abs(step) / limits))
            pair = self._both_ways(value, x, step)
            ratio = _RISE * noise / max(abs(sum(pair)), noise) if np.isfinite(sum(pair)) else 0.01
            is_longest = np.max(np.abs(step) / limits) > 1 - 1e-9
            if ratio > 1 / _RISE_RANGE and (ratio < _RISE_RANGE or is_longest):
                break
            # A step that overshoots has met a wall, such as the side of a curved valley.
            power = 0.25 if factor > 1 > ratio else power
            factor = ratio**power
        return pair


def _conjugate(steps: Array, matrix: Array) -> Array:
    """Combinations of the rows along which `matrix`, the Hessian in their terms, is about 1."""
    roots = np.sqrt(np.maximum(np.abs(np.diag(matrix)), 1 / _RISE))
    values, vectors = np.linalg.eigh(matrix / np.outer(roots, roots))
    lengths = 1 / np.sqrt(np.maximum(np.abs(values), 1 / _RISE))
    combined: Array = lengths[:, None] * (vectors.T / roots) @ steps
    return combined
