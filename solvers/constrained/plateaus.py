"""A gradient also vanishes where a long step has left the objective's features behind."""

from collections.abc import Callable

import numpy as np

from solvers.options import termination
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.constrained.plateaus import change_towards

_LEVEL = 1e-5  # a change that counts as none, against the change from the start to the end
_SHARES = (0.1, 0.3, 0.5, *(1 - 2 ** (-k / 2) for k in range(3, 21)))  # of the way back


def beyond_plateau(
    run: Run,
    start: Array,
    outcome: Outcome,
    objectives: tuple[float, float],
    solve_from: Callable[[Array], Outcome] | None,
    solve_warily: Callable[[float], Outcome] | None = None,
) -> Outcome:
    """The outcome, unless it lies on level ground and the way back to the start leads lower.

    `objectives` are those of the start and the end. With no `solve_from`, no try is left.
    `solve_warily` solves from the start again, with steps no longer than it is told.
    """
    first_f, f = objectives
    if outcome.gradient is None or outcome.termination == "FV BOUND":
        return outcome
    level = _LEVEL * abs(first_f - f)
    if not change_towards(run.model, start, outcome.x, outcome.gradient) < level:
        return outcome
    back = np.clip(start, run.problem.lower, run.problem.upper) - outcome.x
    rise = run.model.state_at(outcome.x + _SHARES[0] * back)[0] - f
    if not rise <= level:
        return outcome
    if abs(rise) < _LEVEL * abs(f):  # a distant start must not make all of f look negligible
        level = min(level, _LEVEL * abs(f))
    edge = _lower_ground(run, outcome.x, back, f - level)
    if edge is None:
        if solve_warily and abs(f) > level:
            second = solve_warily(_SHARES[0] * float(np.linalg.norm(back)))
            if _improves(run, second, f - level):
                run.note("the method came to rest on a plateau, and began again with short steps")
                return second
        return outcome
    if solve_from:
        for point in (edge, outcome.x):  # a fresh start takes its scales from the faintest slope
            second = solve_from(point)
            if _improves(run, second, f - level):
                run.note("the method came to rest on a plateau, and went on to lower ground")
                return second
    if not _is_feasible_below(run, edge, f - level):
        return outcome
    message = (
        "the method came to rest on a plateau, and this point beside it is lower but no optimum: "
        "limit the steps with $XMAX, set bounds, or try another start"
    )
    return Outcome(Status.FAILED, "PLATEAU", edge, message=message)


def _lower_ground(run: Run, x: Array, back: Array, least: float) -> Array | None:
    """The lowest point on the way back, if any is below `least`."""
    lowest = None
    for share in _SHARES:
        point = x + share * back
        value, _, _, violation = run.model.state_at(point)
        # Where the way is infeasible, its lowest point may be the start over again.
        if value < least and (lowest is None or _is_tolerable(run, violation)):
            lowest, least = point, value
    return lowest


def _improves(run: Run, outcome: Outcome, f: float) -> bool:
    return outcome.status is Status.UNBOUNDED or _is_feasible_below(run, outcome.x, f)


def _is_feasible_below(run: Run, x: Array, f: float) -> bool:
    value, _, _, violation = run.model.state_at(x)
    return value < f and _is_tolerable(run, violation)


def _is_tolerable(run: Run, violation: float) -> bool:
    return violation <= run.options[termination.VIOLATION_TOLERANCE]
