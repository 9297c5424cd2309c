"""A replacement for `scipy.optimize`, which docs/guides/scipy.md describes.

`minimize`, `least_squares` and `curve_fit` have SciPy's signatures and run our methods. Every other
name is SciPy's own, so that changing the import is enough.
"""

from typing import Any

from scipy import optimize as _scipy

from ufo_ide.optimize._curve_fit import curve_fit as curve_fit
from ufo_ide.optimize._least_squares import least_squares as least_squares
from ufo_ide.optimize._minimize import minimize as minimize

__all__ = list(_scipy.__all__)


def __getattr__(name: str) -> Any:
    if name.startswith("__") or not hasattr(_scipy, name):
        raise AttributeError(f"module 'ufo_ide.optimize' has no attribute '{name}'")
    return getattr(_scipy, name)


def __dir__() -> list[str]:
    return __all__
