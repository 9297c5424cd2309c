"""The user's functions as SciPy calls them: with arguments, counted, and perhaps in parallel."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.result import Array
from ufo_ide.api.callables import Callback

DIFFERENCE_SCHEMES = ("2-point", "3-point", "cs")
_COMPLEX_STEP = 1e-20  # relative; no subtraction follows, so it may be far below rounding


@dataclass(slots=True)
class Bound:
    """A function with its further arguments. Unlike a closure, it can be sent to a process."""

    function: Callback
    args: tuple[Any, ...]
    kwargs: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, *leading: Any) -> Any:
        return self.function(*leading, *self.args, **self.kwargs)


class Counted:
    def __init__(self, function: Callback) -> None:
        self.function, self.n_calls = function, 0
        self._fetched: dict[bytes, Any] = {}

    def __call__(self, x: Any, *more: Any) -> Any:
        if self._fetched and (key := x.tobytes()) in self._fetched:
            return self._fetched.pop(key)
        self.n_calls += 1
        return self.function(x, *more)

    def prefetcher(self, mapper: Callback | None) -> Callable[[list[Array]], None] | None:
        """What evaluates many points by `mapper`, for the calls that follow."""

        def prefetch(points: list[Array]) -> None:
            assert mapper
            keys = [x.tobytes() for x in points]
            values = (np.array(each) for each in mapper(self.function, points))
            self._fetched = dict(zip(keys, values, strict=True))
            self.n_calls += len(points)

        return prefetch if mapper else None


class Remembered(Counted):
    """A derivative, which the result asks for again at the last point."""

    _last: tuple[bytes, Any] = (b"", None)

    def __call__(self, x: Any, *more: Any) -> Any:
        key = x.tobytes()
        if key != self._last[0]:
            self._last = key, super().__call__(x)
        return self._last[1]


@contextmanager
def parallel_map(workers: Any) -> Iterator[Callback | None]:
    """`workers` is a function like `map`, or a number of processes, with -1 for all."""
    if workers is None or callable(workers) or int(workers) == 1:
        yield workers if callable(workers) else None
        return
    if int(workers) < 1 and int(workers) != -1:
        raise ValueError("workers must be -1, a positive integer or a function like map")
    with multiprocessing.Pool(None if int(workers) == -1 else int(workers)) as pool:
        yield pool.map


def complex_step(values: Callback) -> Callback:
    """The Jacobian of a function that is analytic in complex variables."""

    def jacobian(x: Array) -> Array:
        columns = []
        for j, step in enumerate(_COMPLEX_STEP * np.where(x == 0, 1, np.abs(x))):
            point = x.astype(complex)
            point[j] += 1j * step
            columns.append(np.ravel(values(point)).imag / step)
        return np.column_stack(columns)

    return jacobian


def difference_steps(given: Any, n: int, name: str, is_absolute: bool = False) -> Array | None:
    """In the form of `Differences.steps`."""
    if given is None:
        return None
    steps = np.abs(np.asarray(given, float))
    if steps.size not in (1, n) or not np.isfinite(steps).all():
        raise ValueError(f"`{name}` must be one finite number or {n}")
    return np.full(n, -steps.ravel() if is_absolute else steps.ravel())
