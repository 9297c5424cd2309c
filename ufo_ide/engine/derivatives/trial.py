"""A trial of the tape, for code in which the variables choose the way.

Bisection makes a value follow X through its choices alone. The tape then shows a slope of zero,
and a method would take its start for an optimum.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.result import Array
from solvers_cy.core.function import Function
from ufo_ide.engine.derivatives.compiled import Compiled
from ufo_ide.engine.derivatives.layout import Layout
from ufo_ide.language.diagnostics import InputError
from ufo_ide.language.program import ProgramStopped

_STEPS = (1e-4, 1.37e-3)  # relative; a function must be missed at both
_TOLERANCE = 0.03


def tape_misses_slopes(
    compiled: Compiled, layout: Layout, order: int, lower: Array, upper: Array
) -> bool:
    """Near the program's X, in hidden evaluations within the bounds."""
    chooses = compiled.flow(layout.driver).chooses_by([compiled.cell("X")])
    if not (chooses and compiled.can_repeat(layout)):
        return False
    (variables,) = layout.inputs(compiled.data)
    saved = variables.copy()
    start = saved.clip(lower, upper)
    size = np.where(start == 0, 0.1, abs(start)) * (1 + np.arange(layout.n) * np.sqrt(2) % 1)
    direction = np.where(upper - start >= start - lower, size, -size)
    direction = (start + direction).clip(lower, upper) - start
    function = compiled.taped(layout, order, is_hidden=True)
    missed = np.ones(layout.m, bool)
    try:
        for step in _STEPS:
            if missed.any():
                missed &= _missed(function, start, step * direction)
    except (InputError, ProgramStopped):  # a counted evaluation will report it, if it matters
        return False
    finally:
        variables[:] = saved
    return bool(missed.any())


def _missed(function: Function, start: Array, step: Array) -> NDArray[np.bool_]:
    """The functions that rise evenly along two steps, but not as the tape says."""
    behind, ahead, middle = (function.values_at(start + k * step) for k in (1, 3, 2))
    said = function.jacobian_times(step)
    with np.errstate(all="ignore"):
        rise, bend = (ahead - behind) / 2, ahead - 2 * middle + behind
        largest = np.fmax.reduce(abs(rise), initial=0)
        slack = 10 * abs(bend) + _TOLERANCE * abs(rise) + 1e-12 * abs(middle) + 1e-7 * largest
        return np.asarray(abs(rise - said) > slack)
