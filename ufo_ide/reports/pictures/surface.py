"""The lines of a surface that can be seen, by a floating horizon.

In a parallel projection, each upright line of the screen shows one straight cut through the
ground. Along that cut, a point is seen if it stands above, or below, all that lies before it.
"""

from __future__ import annotations

import math

import numpy as np

from ufo_ide.reports.pictures.camera import Camera
from ufo_ide.reports.pictures.chart import Array, Mask
from ufo_ide.reports.pictures.sampling import sample

_CUTS, _STEPS = 321, 161
_REACH = math.sqrt(2)  # of the square from -1 to 1, however it is turned
_SLACK = 0.004  # keeps a line from being hidden by the very surface that it lies on


def heights_at(heights: Array, x: Array, y: Array) -> Array:
    """The surface stands on the square from -1 to 1."""
    return sample(heights, (x + 1) / 2, (y + 1) / 2)


class Horizon:
    def __init__(self, heights: Array, camera: Camera) -> None:
        self.camera = camera
        across = np.linspace(-_REACH, _REACH, _CUTS)[None, :]
        ahead = np.linspace(-_REACH, _REACH, _STEPS)[:, None]
        up = camera.raised(ahead, heights_at(heights, *camera.turned(across, ahead, back=True)))
        up = np.vstack((np.full((1, _CUTS), np.nan), up))  # nothing lies before the first step
        self._highest, self._lowest = np.fmax.accumulate(up), np.fmin.accumulate(up)

    def shows(self, x: Array, y: Array, z: Array) -> Mask:
        across, ahead = self.camera.turned(x, y)
        up = self.camera.raised(ahead, z)
        cut = np.nan_to_num((across + _REACH) / (2 * _REACH) * (_CUTS - 1))
        step = np.nan_to_num((ahead + _REACH) / (2 * _REACH) * (_STEPS - 1))
        before = np.clip(step - 0.5, 0, _STEPS).astype(np.intp)
        seen = np.zeros(up.shape, dtype=bool)
        for side in (np.floor(cut), np.ceil(cut)):
            where = before, np.clip(side, 0, _CUTS - 1).astype(np.intp)
            seen |= ~((up < self._highest[where] - _SLACK) & (up > self._lowest[where] + _SLACK))
        return seen & np.isfinite(up)


def mesh_lines(count: int, points: int) -> tuple[Array, Array]:
    """`count` lines each way over the square, with NaN between them."""
    along = np.append(np.linspace(-1, 1, points), np.nan)
    running, fixed = np.meshgrid(along, np.linspace(-1, 1, count))
    fixed = fixed + 0 * running
    return np.append(running, fixed), np.append(fixed, running)
