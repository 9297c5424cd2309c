"""The box in which a global search looks, seen as a unit cube."""

from __future__ import annotations

import math

import numpy as np

from solvers.options import OptionError, termination
from solvers.result import Array
from solvers.run import Run

DEFAULT_REACH = 1000.0


class Region:
    """Fixed variables have no axis in the cube."""

    def __init__(self, run: Run, start: Array) -> None:
        problem = run.problem
        lower, upper = problem.region or (problem.lower, problem.upper)
        lower, upper = np.maximum(lower, problem.lower), np.minimum(upper, problem.upper)
        if (lower > upper).any():
            index = int((lower > upper).argmax()) + 1
            raise OptionError(
                f"XL({index})", f"XL({index}) is above XU({index}): no region is left"
            )
        is_open = ~np.isfinite(upper - lower)
        if is_open.any():
            reach = run.options.get(termination.MAX_STEP, DEFAULT_REACH)
            centre = np.clip(start, lower, upper)
            lower = np.where(np.isfinite(lower), lower, centre - reach)
            upper = np.where(np.isfinite(upper), upper, centre + reach)
            name = run.problem.names.variable(int(is_open.argmax()))
            run.note(
                f"{name} lacks a bound, so the search reaches {reach:g} from the start: "
                "bounds on both sides, or $XMAX, give it a better region"
            )
        self._lower = lower
        self._axes = np.flatnonzero(upper > lower)
        self._widths = (upper - lower)[self._axes]
        self.n = len(self._axes)

    def point(self, place: Array) -> Array:
        """The variables at a place in the cube, or at each row of places."""
        x = np.empty((*place.shape[:-1], len(self._lower)))
        x[...] = self._lower
        x[..., self._axes] += place * self._widths
        return x

    def place(self, x: Array) -> Array:
        return (x - self._lower)[self._axes] / self._widths

    def slope(self, gradient: Array) -> Array:
        return gradient[self._axes] * self._widths

    def radius(self, volume: float) -> float:
        """Of the ball that takes this share of the cube."""
        return math.exp((math.lgamma(1 + self.n / 2) + math.log(volume)) / self.n) / math.sqrt(
            math.pi
        )


def distances(places: Array, place: Array) -> Array:
    apart = places - place
    squares: Array = np.einsum("ij,ij->i", apart, apart)
    return np.sqrt(squares)
