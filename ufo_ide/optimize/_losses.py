"""Robust losses, as a change of the residuals whose sum of squares is then the cost."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers.result import Array

Rho = Callable[[Array], Any]  # the loss of each squared residual, and its first two derivatives

_SMALL_SQUARE = 1e-6  # below it, the series of rho(z) / z is more accurate than the quotient
_LEAST_SLOPE = 1e-6  # a residual whose change is damped more has left no trace in the differences
_EPSILON = float(np.finfo(float).eps)


def _soft_l1(z: Array) -> Any:
    root = np.sqrt(1 + z)
    return 2 * z / (1 + root), 1 / root, -0.5 / root**3


def _huber(z: Array) -> Any:
    root = np.sqrt(np.maximum(z, 1))
    return np.where(z > 1, 2 * root - 1, z), 1 / root, np.where(z > 1, -0.5 / root**3, 0)


def _cauchy(z: Array) -> Any:
    return np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2


def _arctan(z: Array) -> Any:
    return np.arctan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) ** 2


LOSSES: dict[str, Rho | None] = {
    "linear": None,
    "soft_l1": _soft_l1,
    "huber": _huber,
    "cauchy": _cauchy,
    "arctan": _arctan,
}


class Loss:
    def __init__(self, rho: Rho, scale: float, m: int) -> None:
        if not 0 < abs(scale) < np.inf:
            raise ValueError("`f_scale` must be a positive number")
        self._rho, self._scale = rho, scale
        at_zero = np.asarray(rho(np.zeros(m)), float)
        if at_zero.shape != (3, m):
            raise ValueError(f"`loss` returned the wrong shape: {at_zero.shape}, not {(3, m)}")
        self._offsets = np.where(np.isfinite(at_zero[0]), at_zero[0], 0)

    @np.errstate(all="ignore")
    def _terms(self, residuals: Array) -> tuple[Array, Array, Array]:
        """The factor that changes each residual, and the slope and curvature of its cost."""
        z = (residuals / self._scale) ** 2
        value, slope, bend = np.asarray(self._rho(z), float)
        mean = np.where(z < _SMALL_SQUARE, slope - 0.5 * z * bend, (value - self._offsets) / z)
        return np.sqrt(mean), slope, slope + 2 * z * bend

    def cost(self, residuals: Array) -> float:
        z = (residuals / self._scale) ** 2
        return float(0.5 * self._scale**2 * np.sum(self._rho(z)[0]))

    @np.errstate(invalid="ignore")
    def changed(self, residuals: Array) -> Array:
        return residuals * self._terms(residuals)[0]

    def slopes(self, residuals: Array) -> Array:
        """Of the changed residuals by the plain ones."""
        factors, slopes, _ = self._terms(residuals)
        return slopes / factors

    def inverse_slopes(self, residuals: Array) -> Array:
        return 1 / np.maximum(self.slopes(residuals), _LEAST_SLOPE)

    def influences(self, residuals: Array) -> Array:
        """The derivative of the cost by each residual."""
        return residuals * self._terms(residuals)[1]

    def root_curvatures(self, residuals: Array) -> Array:
        """The factors of the Jacobian's rows that make J'J the Gauss-Newton matrix of the cost."""
        roots: Array = np.sqrt(np.maximum(self._terms(residuals)[2], _EPSILON))
        return roots

    def deviation(self, residuals: Array, freedom: int) -> float:
        """What stands for the residuals' deviation in the standard errors, by Huber's formula."""
        curvature = float(self._terms(residuals)[2].mean())
        if freedom <= 0 or not curvature > 0:
            return np.nan
        return float(np.linalg.norm(self.influences(residuals)) / np.sqrt(freedom) / curvature)
