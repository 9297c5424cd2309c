"""A parallel projection of space, turned about the vertical axis and then tilted."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ufo_ide.reports.pictures.chart import Array


class Projected(NamedTuple):
    across: Array
    up: Array


@dataclass(frozen=True)
class Camera:
    """With no turn and no tilt, x runs to the right, z up, and y away. Angles are degrees."""

    turn: float = 30.0  # anticlockwise, seen from above
    tilt: float = 25.0  # 90 looks straight down

    def moved(self, turn: float = 0.0, tilt: float = 0.0) -> Camera:
        return Camera((self.turn + turn + 180) % 360 - 180, min(max(self.tilt + tilt, -90), 90))

    def turned(self, x: ArrayLike, y: ArrayLike, back: bool = False) -> tuple[Array, Array]:
        """Places on the ground as distances to the right and ahead, or the reverse."""
        angle = math.radians(-self.turn if back else self.turn)
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        return x * math.cos(angle) - y * math.sin(angle), x * math.sin(angle) + y * math.cos(angle)

    def raised(self, ahead: Array, z: ArrayLike) -> Array:
        """The height on the screen."""
        angle = math.radians(self.tilt)
        return np.asarray(ahead * math.sin(angle) + np.asarray(z) * math.cos(angle))

    def project(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Projected:
        across, ahead = self.turned(x, y)
        return Projected(across, self.raised(ahead, z))

    def __str__(self) -> str:
        return f"turn {self.turn:.4g}°, tilt {self.tilt:.4g}°"
