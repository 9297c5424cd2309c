"""Keeps the methods' BLAS to one thread, unless the environment names a number.

Its threads wait for one another by spinning. On a machine that has other work, an iteration with
a few hundred variables then takes tens of times as long.
"""

import os
import threading
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any

ONE_THREAD = {f"{each}_NUM_THREADS": "1" for each in ("OPENBLAS", "OMP", "MKL")} | {
    "VECLIB_MAXIMUM_THREADS": "1"
}
_NEVER_SHARED = 600  # entries of a matrix that BLAS does not divide among threads


def is_chosen() -> bool:
    return any(name in os.environ for name in ONE_THREAD)


def one_thread(n_entries: int) -> AbstractContextManager[None]:
    """For a solve whose largest matrix has so many entries. The caller's setting returns after."""
    return _AS_IT_IS if n_entries < _NEVER_SHARED or is_chosen() else _LIMIT


@cache
def _libraries() -> list[Any]:
    """All but a copy that is NumPy's alone: that one serves the user's functions."""
    import scipy.linalg.cython_lapack  # noqa: F401 - only what is loaded is found
    from threadpoolctl import ThreadpoolController

    every = ThreadpoolController().select(user_api="blas").lib_controllers
    return [each for each in every if Path(each.filepath).parent.name != "numpy.libs"]


class _Limit:
    """The setting is the whole process's, so of solves that overlap the last one restores it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._n_solves = 0
        self._settings: list[int] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._n_solves:
                self._settings = [each.get_num_threads() for each in _libraries()]
                for library in _libraries():
                    library.set_num_threads(1)
            self._n_solves += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._n_solves -= 1
            if not self._n_solves:
                for library, setting in zip(_libraries(), self._settings, strict=True):
                    library.set_num_threads(setting)


_AS_IT_IS, _LIMIT = nullcontext(), _Limit()
