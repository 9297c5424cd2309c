"""What is done before a result other than a plain success is believed."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solvers.constrained.sequential import CRAWLING, Plan, follow, within_budget
from solvers.constrained.slopes import refuted
from solvers.options import termination
from solvers.result import Array, Method, Status
from solvers.run import Outcome, Run
from solvers_cy.core.gate import LimitReached

# Of other starts, relative to the variables: around the user's, and around a neutral point.
_DISPLACEMENTS = (0.01, 0.3, 1.0, 3.0)
_NEUTRAL_DISPLACEMENTS = (0.2, 1.0, 3.0)
_ITERATIONS_EACH = 200
_TINY = 1e-9  # by which a tested optimum may lie above a point that is not one

Attempt = Callable[[Array, str], Outcome]


class _Candidate(NamedTuple):
    outcome: Outcome
    method: Method
    violation: float  # 0 if it is tolerable
    f: float


def pursue(run: Run, plan: Plan, start: Array, first: Outcome, may_swap: bool) -> Outcome:
    if first.termination in ("UNDEFINED", "FV BOUND", "PENALTY LIMIT"):
        return first
    if run.problem.supplied_gradients and (failure := refuted(run, first)):
        return failure
    if first.status is Status.CONVERGED:
        return first
    if first.status is Status.UNBOUNDED or (
        first.status is Status.INFEASIBLE and not run.problem.has_nonlinear_constraints
    ):
        return first
    trouble = "found no feasible point" if first.status is Status.INFEASIBLE else "stalled"
    reason = f"method {plan.name} {trouble}"
    best = _assessed(run, first)
    for attempt, point in _attempts(run, plan, start, first, may_swap):
        if point is not None and best.violation == 0:
            break  # another start is for reaching the constraints, and they are reached
        origin = best.outcome.x if point is None else point
        try:
            outcome = within_budget(run, _ITERATIONS_EACH, partial(attempt, origin, reason))
        except LimitReached:
            if best.outcome.termination == CRAWLING:
                raise
            break
        found = _assessed(run, outcome)
        if _is_conclusive(found) and (
            best.violation > 0 or found.f <= best.f + 1e-6 * abs(best.f) + _TINY
        ):
            where = "its best point" if point is None else "another start"
            run.note(f"{reason}; the run went on from {where} with {found.method.name}")
            return outcome
        if _is_better(found, best):
            best = found
    if may_swap or best.violation > 0:
        others = "other methods and starts" if may_swap else "other starts"
        run.note(f"{reason}; {others} were tried too, and the run kept the best point of all")
    if best.outcome.termination == CRAWLING:
        return follow(run, plan, best.outcome.x, "no other method did better")
    run.journal.method = best.method
    return best.outcome


def _is_conclusive(found: _Candidate) -> bool:
    if found.outcome.status is Status.UNBOUNDED:  # only rounding may keep it from the constraints
        return found.violation <= 1e-6 * np.abs(found.outcome.x).max() or not math.isfinite(found.f)
    return found.outcome.status is Status.CONVERGED


def _is_better(found: _Candidate, best: _Candidate) -> bool:
    if best.violation == found.violation == 0:
        return found.f < best.f
    # Of two points that violate about as much, the one with a verdict explains more.
    margin = 1.0 - 1e-3
    if (found.outcome.status is Status.INFEASIBLE) != (best.outcome.status is Status.INFEASIBLE):
        margin = 2.0 if found.outcome.status is Status.INFEASIBLE else 0.5
    return found.violation < margin * best.violation


def _attempts(
    run: Run, plan: Plan, start: Array, first: Outcome, may_swap: bool
) -> Iterator[tuple[Attempt, Array | None]]:
    """Methods, each with its start; None stands for the best point so far."""
    lost = first.status is Status.INFEASIBLE  # going on from there would lead nowhere
    if may_swap:
        other = ("VM", "L", 1) if plan.family == "MN" else ("VM", "C", 3)
        second = partial(follow, run, Plan(plan.form, *other))
        yield second, start if lost else None
        if not run.problem.is_minimax:
            yield partial(_interior_point, run), start if lost else None
        if not lost:
            yield second, start
    for displaced in _other_starts(run, start):
        yield partial(follow, run, plan), displaced


def _interior_point(run: Run, start: Array, reason: str) -> Outcome:
    from solvers.sparse import interior

    outcome = interior.solve(run, start)
    run.journal.method = run.journal.method._replace(reason=reason)
    return outcome


def _other_starts(run: Run, start: Array) -> Iterator[Array]:
    """A distant start may lie where the constraints are level all around it, so the last ones
    owe nothing to it: they are near the middle of the bounds, or near zero."""
    lower, upper = run.problem.lower, run.problem.upper
    yield from _displaced(run, start, _DISPLACEMENTS)
    neutral, is_boxed = np.clip(0.0, lower, upper), np.isfinite(upper - lower)
    neutral[is_boxed] = (lower[is_boxed] + upper[is_boxed]) / 2
    yield from _displaced(run, neutral, _NEUTRAL_DISPLACEMENTS)


def _displaced(run: Run, start: Array, sizes: tuple[float, ...]) -> Iterator[Array]:
    """Repeatable starts around this one: multiples of the golden ratio scatter evenly."""
    lower, upper = run.problem.lower, run.problem.upper
    spread = np.minimum(np.maximum(np.abs(start), 1), upper - lower)
    turns = np.arange(1, len(start) + 1) * (1 + math.sqrt(5)) / 2
    for index, size in enumerate(sizes):
        shares = 1 + turns % 1 if index == 0 else turns * index % 1 * 2 - 1
        point = start + size * shares * spread
        outside = (point < lower) | (point > upper)
        yield np.clip(np.where(outside, 2 * start - point, point), lower, upper)


def _assessed(run: Run, outcome: Outcome) -> _Candidate:
    model = run.model
    allowed, model.max_values = model.max_values, model.tally.values + 1
    f, _, _, violation = model.state_at(outcome.x)
    model.max_values = allowed
    tolerance = run.options[termination.VIOLATION_TOLERANCE]
    if not math.isfinite(f):
        violation = math.inf
    elif violation <= tolerance and outcome.status is not Status.INFEASIBLE:
        violation = 0.0
    return _Candidate(outcome, run.journal.method, violation, f)
