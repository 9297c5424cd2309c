"""The suffixes that a solve sets besides the multipliers: ranges, rays and conflicts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.result import Result, Status
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.inputs.algebraic.model import AlgebraicModel

Values = tuple[Sequence[Atom], Sequence[Atom]]  # of the variables and of the constraints


def values_of(suffix: str, result: Result, model: AlgebraicModel) -> Values | None:
    """None if the result does not tell."""
    n, m, evidence = len(model.variables), len(model.constraints), result.evidence
    if suffix == "iis":
        is_known = result.status is Status.INFEASIBLE
        return (
            _marked(n, evidence.bounds if is_known else ()),
            _marked(m, evidence.constraints if is_known else ()),
        )
    if suffix == "unbdd":
        ray = evidence.ray if result.status is Status.UNBOUNDED else (0.0,) * n
        return (ray, [0.0] * m) if len(ray) == n else None
    if suffix == "dunbdd":
        ray = evidence.dual_ray if result.status is Status.INFEASIBLE else (0.0,) * m
        return ([0.0] * n, ray) if len(ray) == m else None
    if result.ranges is None or result.gradient is None:
        return None
    if suffix == "current":
        lower, upper, values = result.constraint_lower, result.constraint_upper, result.constraints
        sides = np.where(values - lower <= upper - values, lower, upper)
        return result.gradient.tolist(), sides.tolist()
    end = int(suffix == "up")
    return result.ranges.costs[:, end].tolist(), result.ranges.sides[:, end].tolist()


def _marked(count: int, members: tuple[int, ...]) -> list[Atom]:
    words: list[Atom] = ["non"] * count
    for index in members:
        words[index] = "mem"
    return words
