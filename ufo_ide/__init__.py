"""UFO IDE: numerical optimization from a model in Fortran or Python.

These names are the whole public interface; docs/python.md describes them.
"""

import threading
from importlib import import_module
from typing import TYPE_CHECKING

from ufo_ide._version import VERSION as __version__

if TYPE_CHECKING:
    from solvers.dense.custom import register as register_part
    from ufo_ide import optimize
    from ufo_ide.api.files import Model, compile_model, run
    from ufo_ide.api.fits import Fit, fit
    from ufo_ide.api.functions import least_squares, minimize
    from ufo_ide.api.result import Result
    from ufo_ide.diagnostics import InputError

__all__ = [
    "Fit",
    "InputError",
    "Model",
    "Result",
    "__version__",
    "compile_model",
    "fit",
    "least_squares",
    "minimize",
    "optimize",
    "register_part",
    "run",
]

# Loaded at first use: both commands import this package, and must start quickly.
_HOMES = {
    "Fit": "ufo_ide.api.fits:Fit",
    "InputError": "ufo_ide.diagnostics:InputError",
    "Model": "ufo_ide.api.files:Model",
    "Result": "ufo_ide.api.result:Result",
    "compile_model": "ufo_ide.api.files:compile_model",
    "fit": "ufo_ide.api.fits:fit",
    "least_squares": "ufo_ide.api.functions:least_squares",
    "minimize": "ufo_ide.api.functions:minimize",
    "optimize": "ufo_ide.optimize",
    "register_part": "solvers.dense.custom:register",
    "run": "ufo_ide.api.files:run",
}
# Two threads that enter NumPy or SciPy by different modules can each find it half imported.
_importing = threading.RLock()

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module 'ufo_ide' has no attribute '{name}'")
        module, _, attribute = _HOMES[name].partition(":")
        with _importing:
            home = import_module(module)
            globals()[name] = value = getattr(home, attribute) if attribute else home
        return value

    def __dir__():
        return __all__
