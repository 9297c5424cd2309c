"""Decides on which switching surfaces a solution stays, by Filippov's rule."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solvers.result import Array
from solvers_cy.dynamics.branches import Pattern
from solvers_cy.dynamics.sliding import Sliding
from solvers_cy.dynamics.switched import Switched

# Distances from a surface, in units of the change that the states' tolerances make in its margin.
_NEAR = 10.0
_ALLOWED_DRIFT = 5.0  # below _NEAR, so that a solution that drifts so far is put back

_UNDEFINED_MARGIN = -1.0  # of a switch whose argument has turned NaN
_MAX_NUMBERS = 1_000_000  # in the normals; with more, sliding would cost more than short steps
_DEPENDENT = 1e-6  # the sine of an angle between normals; their finite differences are more exact
_BEND_STEPS = 700.0  # a surface is flat if its normal is the same about a hundredth further on
_FLAT = 1e-8
# At a root the rates are continuous, so the shares only interpolate between points a tolerance
# apart, and may as well extrapolate a little.
_INTERPOLATION_SLACK = 2.0
# A jump that is undefined only on its surface, as v/abs(v), is evaluated just beside it.
_ROUNDING, _LEAST_OFFSET = 1e-14, 1e-8
# Across a jump or a root, the rates' change grows less than the distance. Other rates need no help.
_FURTHER, _SUBLINEAR = 16.0, 12.0


@dataclass(slots=True)
class Surfaces:
    """The fields of `Sliding`, which explains them."""

    source: Pattern
    margins: list[int]
    held: list[int]
    normals: Array
    steps: Array | None
    patterns: list[Pattern]
    offsets: Array | None
    allowed_drift: Array
    share_slack: Array


def find_sliding(
    function: Switched, pattern: Pattern, z: Array, tolerances: Array, steps: Array, sense: float
) -> tuple[Sliding, Array] | None:
    """The sliding mode at z, and the distances to its surfaces. `pattern` is that of z.

    `tolerances` is 0 for all but the differential states; `steps` suit finite differences.
    `sense` is -1 if the time runs backwards.
    """
    with np.errstate(all="ignore"):
        margins = function.margins_at(pattern, z)
        near = _near_margins(function, pattern, z, margins, tolerances)
        if not 0 < len(near) * len(z) <= _MAX_NUMBERS:
            return None
        normals = function.normals_at(pattern, near, z, steps)
        chosen = _independent(normals, tolerances, function.n_states)
        if not chosen:
            return None
        indices = [near[k] for k in chosen]
        sides = _Sides(function, z, normals[chosen], margins[indices], tolerances)
        return sides.mode(pattern, indices, steps, sense)


def _near_margins(
    function: Switched, pattern: Pattern, z: Array, margins: Array, tolerances: Array
) -> list[int]:
    """Two irregular shifts estimate each margin's tolerance, since one might lie along it."""
    shifts = np.sin(np.outer((1.0, 2.7), np.arange(1, len(z) + 1)) ** 2) * tolerances
    changes = [np.abs(function.margins_at(pattern, z + shift) - margins) for shift in shifts]
    reach = _NEAR * _NEAR * np.maximum(*changes)
    return [int(each) for each in np.flatnonzero(margins < reach)]


def _independent(normals: Array, tolerances: Array, n_states: int) -> list[int]:
    """A program meets the same surface in many places. Its first stands for all."""
    chosen: list[int] = []
    basis = np.zeros((0, len(tolerances)))
    for k, normal in enumerate(normals):
        scaled = normal * tolerances
        if normal[:n_states][tolerances[:n_states] == 0].any():
            continue  # it involves an algebraic state, whose rate is not known
        rest = scaled - (basis @ scaled) @ basis
        rest -= (basis @ rest) @ basis  # twice, or rounding errors spoil the basis
        if (length := math.sqrt(rest @ rest)) > _DEPENDENT * math.sqrt(scaled @ scaled):
            chosen.append(k)
            basis = np.vstack([basis, rest / length])
    return chosen


class _Sides:
    """The points a tolerance away from some surfaces, on either side. Their own side is above."""

    def __init__(
        self, function: Switched, z: Array, normals: Array, distances: Array, tolerances: Array
    ) -> None:
        self.function, self.z, self.normals, self.distances = function, z, normals, distances
        scaled = normals * tolerances
        self.widths = np.abs(scaled).sum(axis=1)
        scaled /= self.widths[:, None]
        # Row k of `moves` raises margin k alone, by its width.
        self.moves = np.ascontiguousarray(np.linalg.pinv(scaled).T * tolerances)
        self.is_near = distances <= _NEAR * self.widths
        self.center = z - (distances / self.widths * self.is_near) @ self.moves
        # Unequal, so that the points lie off a further surface where several meet.
        self.moves *= (1 + 0.3 * np.sin(np.arange(1, len(normals) + 1)) ** 2)[:, None]
        self.above = self.center + self.moves.sum(axis=0)

    def mode(
        self, source: Pattern, indices: list[int], steps: Array, sense: float
    ) -> tuple[Sliding, Array] | None:
        points = [self.above, *(self.above - 2 * self.moves)]
        patterns = [self.function.pattern_at(point) for point in points]
        beside = sense * self._speeds(patterns, points)
        upon = sense * self._speeds(patterns, [self.center] * len(points))
        further = sense * self._speeds(
            patterns, [self.center + _FURTHER * (point - self.center) for point in points]
        )
        changes, wider = (np.diag(each[1:] - each[0]) for each in (beside, further))
        # A root has no value beyond its surface, and an unbounded slope at it.
        at_root = np.array([self._is_root(patterns[0], k) for k in range(len(indices))])
        attracting = np.flatnonzero(self.is_near & (changes > 0) & (wider < _SUBLINEAR * changes))
        is_displaced = bool(at_root[attracting].any()) or not np.isfinite(upon).all()
        slack = _INTERPOLATION_SLACK * at_root
        kept = _balanced(beside if is_displaced else upon, attracting.tolist(), slack)
        if not kept:
            return None
        rows = [0, *(k + 1 for k in kept)]
        middle = self.above - self.moves[kept].sum(axis=0)
        for row in rows:
            self._allow_drift(patterns[row], points[row], 2 * middle - points[row])
        margins = [indices[k] for k in kept]
        normals = self.normals[kept]
        curved_steps = self._curved_steps(source, margins, normals, steps)
        involved = normals[:, : self.function.n_states] != 0
        is_held = (involved.sum(axis=1) == 1) & (curved_steps is None)
        offsets = None
        if is_displaced:
            rounding = _ROUNDING * (np.abs(normals) @ np.abs(self.z)) / self.widths[kept]
            parts = np.where(at_root[kept], 1, np.clip(rounding, _LEAST_OFFSET, 1))
            moves = parts[:, None] * self.moves[kept]
            offsets = moves.sum(axis=0) - 2 * np.vstack([0 * self.z, moves])
        surfaces = Surfaces(
            source,
            margins,
            np.where(is_held, involved.argmax(axis=1), -1).tolist(),
            normals,
            curved_steps,
            [patterns[row] for row in rows],
            offsets,
            _ALLOWED_DRIFT * self.widths[kept],
            slack[kept],
        )
        return Sliding(self.function, surfaces), self.distances[kept]

    def _speeds(self, patterns: list[Pattern], points: list[Array]) -> Array:
        """For each pattern, how fast each margin grows."""
        rates = np.array(list(map(self.function.rates_at, patterns, points)))
        speeds: Array = rates @ self.normals[:, : rates.shape[1]].T + self.normals[:, -1]
        return speeds

    def _is_root(self, base: Pattern, k: int) -> bool:
        return not np.isfinite(self.function.rates_at(base, self.above - 2 * self.moves[k])).all()

    def _allow_drift(self, pattern: Pattern, point: Array, opposite: Array) -> None:
        """A switch that changes on the surfaces ends the mode only if it parts from them."""
        own, other = (self.function.margins_at(pattern, each) for each in (point, opposite))
        for k in np.flatnonzero(other < 0).tolist():
            is_undefined = other[k] == _UNDEFINED_MARGIN
            pattern.allow(k // 2, math.nan if is_undefined else _ALLOWED_DRIFT * (own - other)[k])

    def _curved_steps(
        self, source: Pattern, margins: list[int], normals: Array, steps: Array
    ) -> Array | None:
        """Steps for the variables on which the surfaces depend, or None if they are flat."""
        shift = _BEND_STEPS * steps * np.sin(np.arange(1, len(steps) + 1) ** 2)
        shift[-1] = 0
        further = self.function.normals_at(source, margins, self.z + shift, steps)
        if not normals[:, -1].any() and np.allclose(further, normals, _FLAT, 0):
            return None
        used: Array = steps * (normals.any(axis=0) | further.any(axis=0))
        used[-1] = steps[-1]
        return used


def _balanced(speeds: Array, surfaces: list[int], slack: Array) -> list[int]:
    """Those on which shares between 0 and 1 of the jumps can hold the solution together."""
    while surfaces:
        matrix = (speeds[1:] - speeds[0]).T[np.ix_(surfaces, surfaces)]
        try:
            shares = np.linalg.solve(matrix, -speeds[0, surfaces])
        except np.linalg.LinAlgError:
            surfaces.pop()
            continue
        excess = np.nan_to_num(np.abs(shares - 0.5) - 0.5 - slack[surfaces], nan=np.inf)
        if excess.max() < 0:
            break
        surfaces.pop(int(excess.argmax()))
    return surfaces
