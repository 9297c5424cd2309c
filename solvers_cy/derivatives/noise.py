"""Estimates the noise of functions from their values at nine close points on a line.

As in Moré and Wild (2011), what a polynomial of low degree cannot follow is noise. The points are
unevenly spaced, because rounding errors on an even grid can look like a straight line.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

OFFSETS = np.array([0, 0.83, 2.09, 2.91, 4.19, 5.03, 5.87, 7.13, 8])  # in units of the spacing
SPACING = 1e-6  # of the variables' sizes; several roundings in single precision

_WIDENING = 30  # of the spacing, between two samples
_MOST_SAMPLES = 4
_WIDEST = 0.03  # of the variables' sizes
_MOST_REPEATS = 1 / 3  # the share of equal neighbours beyond which the spacing is too narrow
_SMOOTH_DECAY = 10  # of the coefficients from degrees 3 and 4 to the highest; noise has none
_ISOLATED = 0.01  # of the mean level: if most of the line is this quiet, it has one jump or kink
_WIDE_RANGE = 0.1  # of the values: so much variation may be the function's own shape
_HARMLESS = 1e-9  # of the change along the line: less noise would not spoil even shorter steps
_SAME_LEVEL = 10  # the factor within which two estimates of one noise agree

_POLYNOMIALS = np.linalg.qr(np.vander(OFFSETS / 4 - 1, increasing=True))[0].T


def _third_differences() -> Array:
    """A row for every four neighbours. It has length 1, and takes a parabola to zero."""
    rows = np.zeros((len(OFFSETS) - 3, len(OFFSETS)))
    for k, row in enumerate(rows):
        gaps = np.subtract.outer(OFFSETS[k : k + 4], OFFSETS[k : k + 4]) + np.eye(4)
        row[k : k + 4] = 1 / gaps.prod(axis=1)
        row /= np.linalg.norm(row)
    return rows


_THIRD_DIFFERENCES = _third_differences()


@np.errstate(all="ignore")
def noise_levels(
    sample: Callable[[float], Array | None], rounding: Array, spacing: float, adapts: bool
) -> Array:
    """The standard deviation of each function's noise; 0 if it is within `rounding`.

    `sample(spacing)` gives a row of values for each offset, or None where some are undefined.
    If it `adapts`, a spacing that proves too narrow or too wide is changed.
    """
    doubtful, last_factor = 0.0, 1.0
    for _ in range(_MOST_SAMPLES):
        table, factor = sample(spacing), 1 / _WIDENING
        if table is not None:
            changes = table - table[0]
            repeats = np.diff(changes[:, changes.any(axis=0)], axis=0) == 0
            levels = _levels(changes)
            if not repeats.size or repeats.mean() > _MOST_REPEATS:
                if levels is not None and repeats.size and spacing * _WIDENING > _WIDEST:
                    return levels
                factor = _WIDENING
            elif (
                np.abs(_POLYNOMIALS[6:] @ changes) <= rounding + _HARMLESS * np.abs(changes).max(0)
            ).all():
                break
            elif levels is not None:
                level = float(np.linalg.norm(levels))
                is_narrow = np.abs(changes).max() <= _WIDE_RANGE * np.abs(table).max()
                if (
                    is_narrow
                    or not adapts
                    or doubtful / _SAME_LEVEL < level < doubtful * _SAME_LEVEL
                ):
                    return levels
                doubtful = level
        if not adapts or (last_factor > 1 > factor) or spacing * factor > _WIDEST:
            break
        spacing, last_factor = spacing * factor, factor
    return np.zeros(len(rounding))


def _levels(changes: Array) -> Array | None:
    """None if the functions' own curvature hides their noise."""
    coefficients = _POLYNOMIALS @ changes
    powers = (coefficients**2).sum(axis=1)
    if not powers[3:5].mean() <= _SMOOTH_DECAY**2 * powers[6:].mean():
        return None
    levels: Array = np.sqrt((coefficients[4:] ** 2).mean(axis=0))
    local = np.sort(np.abs(_THIRD_DIFFERENCES @ changes), axis=0)[2]  # one jump spoils three
    return local if np.linalg.norm(local) < _ISOLATED * np.linalg.norm(levels) else levels
