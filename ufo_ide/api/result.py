"""The result that Python callers get."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

from solvers import result as solved
from solvers.names import UNNAMED, Members, Names
from solvers.result import EMPTY, Array
from ufo_ide.reports.families import by_name, family_of
from ufo_ide.reports.solutions import mesh_by_name

if TYPE_CHECKING:
    from ufo_ide.api.fits import Fit

_Defined = dict[str, tuple[Members, list[float]]]


@dataclass
class Result:
    """Fields are named as the keys of `ufo run --json`. SciPy's names for them work too."""

    status: str
    termination: str = ""
    method: str = ""
    message: str = ""
    f: float = math.nan
    x: Array = field(default_factory=lambda: EMPTY)
    violation: float = 0.0
    gradient_norm: float = math.nan
    nit: int = 0
    nfv: int = 0
    nfg: int = 0
    nfh: int = 0
    gradient: Array | None = field(default=None, repr=False)
    residuals: Array | None = field(default=None, repr=False)
    constraints: Array | None = field(default=None, repr=False)
    multipliers: Array | None = field(default=None, repr=False)
    stderr: Array | None = field(default=None, repr=False)
    correlations: Array | None = field(default=None, repr=False)
    residual_deviation: float | None = field(default=None, repr=False)
    extrema: list[tuple[float, Array]] = field(default_factory=list, repr=False)
    t: Array | None = field(default=None, repr=False)
    y: Array | None = field(default=None, repr=False)
    output: str = field(default="", repr=False)
    warnings: list[str] = field(default_factory=list)
    solves: list[Result] = field(default_factory=list, repr=False)
    bound: float | None = field(default=None, repr=False)
    gap: float | None = field(default=None, repr=False)
    nodes: int | None = field(default=None, repr=False)
    fit: Fit | None = field(default=None, repr=False)  # of a formula sheet
    _names: Names = field(default=UNNAMED, repr=False, compare=False)
    _bound_multipliers: Array | None = field(default=None, repr=False, compare=False)
    _defined: _Defined | None = field(default=None, repr=False, compare=False)
    _integrated: solved.Result | None = field(default=None, repr=False, compare=False)

    @cached_property
    def values(self) -> dict[str, Any]:
        """The variables by name. An indexed one is a dict by its subscripts."""
        found = _by_name(self._names.x, self.x)
        if self._integrated and self._names.states and not self._names.x:  # as they end
            found = {name: float(each[-1]) for name, each in self.solution.items() if len(each)}
        for name, (members, values) in (self._defined or {}).items():
            found[name] = family_of(name, 0, members).keyed(values) if members else values[0]
        return found

    @cached_property
    def solution(self) -> dict[str, Array]:
        """Of differential equations, by name: the time `t`, the states `y`, and their helpers."""
        return mesh_by_name(self._integrated) if self._integrated else {}

    @cached_property
    def events(self) -> list[tuple[float, int]]:
        """The time and the line of each event that happened in an integration."""
        path = self._integrated and self._integrated.trajectory
        return [(each.time, each.line) for each in path.events] if path else []

    @cached_property
    def duals(self) -> dict[str, Any]:
        """The multipliers of the constraints, in the same form."""
        return _by_name(self._names.constraints, self.multipliers)

    @cached_property
    def reduced_costs(self) -> dict[str, Any]:
        """The multipliers of the variables' bounds, in the same form."""
        return _by_name(self._names.x, self._bound_multipliers)

    @property
    def success(self) -> bool:
        return self.status in ("converged", "finished")

    @property
    def fun(self) -> float:
        return self.f

    @property
    def jac(self) -> Array | None:
        return self.gradient

    @property
    def nfev(self) -> int:
        return self.nfv

    @property
    def njev(self) -> int:
        return self.nfg

    @property
    def nhev(self) -> int:
        return self.nfh

    def __getitem__(self, name: str) -> Any:
        try:
            return getattr(self, name)
        except AttributeError:
            raise KeyError(name) from None

    def keys(self) -> list[str]:
        """The fields that have a value. With these, a result reads as SciPy's dict does."""
        return [name for name in _KEYS if getattr(self, name) is not None]

    def __contains__(self, name: object) -> bool:
        return name in _KEYS and getattr(self, str(name)) is not None

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def get(self, name: str, default: Any = None) -> Any:
        return getattr(self, name) if name in self else default

    def items(self) -> list[tuple[str, Any]]:
        return [(name, getattr(self, name)) for name in self]


_KEYS = (
    *(each.name for each in fields(Result) if not each.name.startswith("_")),
    *("success", "fun", "jac", "nfev", "njev", "nhev", "values", "duals", "reduced_costs"),
)


def _by_name(names: Sequence[str], values: Array | None) -> dict[str, Any]:
    """Empty if the input has no names, or the result no such values."""
    return by_name(names, values) if values is not None and len(values) == len(names) else {}


def public_result(result: solved.Result, warnings: Iterable[str] | None = None) -> Result:
    counts, fit, path = result.counts, result.fit, result.trajectory
    residuals = result.terms if len(result.terms) else None
    if residuals is not None and result.observations is not None:
        residuals = residuals - result.observations
    if warnings is None:
        warnings = [note.message for note in result.notes] if result.notes else ()
    return Result(  # by position, which is twice as quick
        str(result.status),
        result.termination,
        result.method.name,
        result.message or result.termination,
        result.f,
        result.x,
        result.violation,
        result.optimality,
        counts.iterations,
        counts.values,
        counts.gradients,
        counts.hessians,
        result.gradient,
        residuals,
        result.constraints if len(result.constraints) else None,
        result.multipliers,
        fit.standard_errors if fit else None,
        fit.correlations if fit else None,
        fit.residual_deviation if fit else None,
        [(f, x) for f, x in result.extrema] if result.extrema else [],
        path.times if path else None,
        path.states if path else None,
        "",
        list(warnings),
        [],
        search.bound if (search := result.search) else None,
        search.gap if search else None,
        search.nodes if search else None,
        None,
        result.names,
        result.bound_multipliers,
        result.defined,
        result if path else None,
    )
