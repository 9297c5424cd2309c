"""Checks of the arguments that every entry of the Python interface takes."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers.options import TABLE, OptionError, Value
from solvers.result import Array, Domain
from solvers_cy.core.memory import is_finite
from ufo_ide.diagnostics import suggestion
from ufo_ide.reports.option_names import respelled


def parsed_options(options: Mapping[str, object], refused: frozenset[str]) -> dict[str, Value]:
    """Raises TypeError for a name that does not fit, and ValueError for a value."""
    values = {}
    for name, value in options.items():
        name = name.upper()
        if name not in TABLE:
            raise TypeError(f"{name} is not an option{suggestion(name, TABLE)}")
        if name in refused:
            raise TypeError(f"{name} cannot be set in this call")
        try:
            values[name] = TABLE[name].parse(value)
        except OptionError as failure:
            raise respelled(failure) from None
    return values


def real_array(values: ArrayLike, what: str) -> Array:
    """A new array. NumPy would drop an imaginary part with no more than a warning."""
    array = np.array(values, ndmin=1)
    if array.dtype.kind == "c":
        raise ValueError(f"{what} must be real, not complex")
    return array.astype(float, copy=False)


def starting_point(values: ArrayLike) -> Array:
    start = real_array(values, "the start")
    if start.ndim != 1 or not len(start):
        raise ValueError(f"the start must be a vector, not an array of shape {start.shape}")
    if not is_finite(start):
        raise ValueError(f"the start is not finite at index {np.isfinite(start).argmin()}")
    return start


def variable_domains(integrality: ArrayLike, n: int) -> NDArray[np.int8] | None:
    """The codes are those of SciPy's `milp`. None if all variables are real."""
    codes = np.asarray(integrality)
    if codes.dtype.kind not in "biuf" or not np.isin(codes, list(Domain)).all():
        meanings = ", ".join(f"{each.value} ({each.word})" for each in Domain)
        raise ValueError(f"each entry of integrality must be one of {meanings}")
    if codes.shape not in ((), (1,), (n,)):
        raise ValueError(f"integrality has the shape {codes.shape}, and x0 has {n} entries")
    return np.broadcast_to(codes, n).astype(np.int8) if codes.any() else None
