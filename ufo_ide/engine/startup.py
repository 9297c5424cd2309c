"""Settings for a process that is ours alone. The Python interface makes none of them."""

import atexit
import gc
import os
import sys
from importlib import machinery
from importlib.util import module_from_spec

from solvers import clock, threads

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000  # what imports make is no garbage


def take_over_process() -> None:
    """Call it before NumPy is loaded."""
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # spares a last collection
    if not threads.is_chosen():
        os.environ |= threads.ONE_THREAD
    _load_modules_off_the_clock()


class _SourceLoader(machinery.SourceFileLoader):
    exec_module = clock.untimed(machinery.SourceFileLoader.exec_module)


class _ExtensionLoader(machinery.ExtensionFileLoader):
    create_module = clock.untimed(machinery.ExtensionFileLoader.create_module)
    exec_module = clock.untimed(machinery.ExtensionFileLoader.exec_module)


def _load_modules_off_the_clock() -> None:
    """Each part of a method is imported when it is first needed, in the middle of a timed solve."""
    finder = machinery.FileFinder.path_hook(
        (_ExtensionLoader, machinery.EXTENSION_SUFFIXES),
        (_SourceLoader, machinery.SOURCE_SUFFIXES),
        (machinery.SourcelessFileLoader, machinery.BYTECODE_SUFFIXES),
    )
    sys.path_hooks.insert(0, finder)
    sys.path_importer_cache.clear()


def load_linear_algebra() -> None:
    """SciPy's BLAS and LAPACK without the rest of scipy.linalg, a third of a small run's time."""
    import scipy

    folders = [os.path.join(each, "linalg") for each in scipy.__path__]
    for name in ("scipy.linalg.cython_blas", "scipy.linalg.cython_lapack"):
        if (
            name not in sys.modules
            and (spec := machinery.PathFinder.find_spec(name, folders))
            and spec.loader
        ):
            sys.modules[name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
