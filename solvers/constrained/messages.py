"""Why a run with constraints did not end at an optimum, in the user's words."""

import numpy as np

from solvers.result import Array

_MOST_NAMED = 8
_NEGLIGIBLE = 1e-6  # of the largest multiplier, or of the largest component of a direction


def infeasible_message(
    multipliers: Array, bound_multipliers: Array, violation: float, proven: bool
) -> str:
    """The multipliers are those of the least violation: they mark what is in conflict.

    It is `proven` where the constraints in conflict are linear.
    """
    rows = [str(row + 1) for row in _significant(multipliers)]
    bounds = [f"X({column + 1})" for column in _significant(bound_multipliers)]
    conflict = f"constraint{'s' * (len(rows) != 1)} {_listed(rows)}".strip()
    if len(rows) != 1:
        conflict += " cannot hold together"
    else:
        conflict += " cannot hold"
    if bounds:
        conflict += f" within the bounds of {_listed(bounds)}"
    if proven:
        return (
            f"{conflict}; this point violates the constraints least, by {violation:.3g}: "
            "correct or relax them"
        )
    return (
        f"{conflict} near this point, which violates the constraints by {violation:.3g}, the least "
        "that was found. That is a local verdict, and a feasible point may lie elsewhere: try "
        "another start, or correct or relax the constraints"
    )


def unbounded_message(direction: Array) -> str:
    """`direction` is the ray along which the objective improves, or the way gone so far."""
    running = [
        f"X({column + 1}) {'rises' if direction[column] > 0 else 'falls'}"
        for column in _significant(direction)
    ]
    return (
        f"the objective keeps improving as {_listed(running)} without end: "
        "add a bound or a constraint, or check the signs in the model"
    )


def _significant(values: Array) -> list[int]:
    sizes = np.abs(values)
    return [int(i) for i in np.flatnonzero(sizes > _NEGLIGIBLE * sizes.max(initial=0))]


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
