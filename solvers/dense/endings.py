"""From the way in which a driver ended to an outcome in the user's words."""

from dataclasses import replace
from enum import IntEnum

import numpy as np

from solvers.dense.fit import fit_statistics
from solvers.dense.schemes import Scheme
from solvers.dense.selection import smoothness_option
from solvers.options import termination
from solvers.problem import Objective
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.dense.jacobians import DenseJacobian
from solvers_cy.dense.parts import Iterate


class End(IntEnum):
    """As the verdicts of solvers_cy.dense.judge."""

    GRADIENT_SMALL = 3
    STEP_SMALL = 4
    DECREASE_SMALL = 5
    LOW_ENOUGH = 6
    UNBOUNDED = 7
    STALLED = 8
    WRONG_GRADIENT = 9
    UNDEFINED_START = 10
    SLOW = 11
    DRIFTING = 12
    NOISY = 13


ENDS = {int(end): end for end in End}
SUCCESSES = {
    End.GRADIENT_SMALL: "GRAD TOL",
    End.STEP_SMALL: "STEP TOL",
    End.DECREASE_SMALL: "FV TOL",
    End.LOW_ENOUGH: "FV BOUND",
}
# A member of an enum is slow to look up.
_CONVERGED, _LOW_ENOUGH, _SQUARES = Status.CONVERGED, End.LOW_ENOUGH, Objective.SQUARES


def outcome_of(
    run: Run, scheme: Scheme, end: End, at: Iterate, start: Array, known: DenseJacobian | None
) -> Outcome:
    """`known` is the method's Jacobian, which spares the statistics an evaluation."""
    x = at.point()
    gradient, bound_multipliers = (None, None) if scheme.family == "BD" else at.slopes()
    word = SUCCESSES.get(end, "")
    outcome = Outcome(_CONVERGED, word, x, at.optimality, "", gradient, None, bound_multipliers)
    if not word or (end is _LOW_ENOUGH and not _has_floor(run)):
        return _without_optimum(run, scheme, end, at, start, outcome)
    if run.problem.objective is _SQUARES and run.wants_fit:
        held = None if bound_multipliers is None else bound_multipliers != 0
        jacobian = known.jacobian() if known else None
        misses_root = at.n == run.model.n_terms and _misses_root(at, outcome)
        if misses_root:
            run.warn(
                "the residuals do not vanish here: if they are equations, this is only a local "
                "minimum of their squares, and another start may find a solution"
            )
        outcome.fit = fit_statistics(run, x, held, None, jacobian, not misses_root)
    return outcome


def _misses_root(at: Iterate, outcome: Outcome) -> bool:
    """At a root the gradient J'r shrinks with r; at another minimum r stays, and it does not."""
    if outcome.gradient is None or not at.f > 1e-12 * at.first_f:
        return False
    if outcome.bound_multipliers is not None and outcome.bound_multipliers.any():
        return False  # then the bound is the reason, and the pages show it
    return float(np.abs(outcome.gradient) @ np.abs(outcome.x)) < 1e-3 * at.f


def _without_optimum(
    run: Run, scheme: Scheme, end: End, at: Iterate, start: Array, outcome: Outcome
) -> Outcome:
    x = outcome.x
    if end is End.UNDEFINED_START:
        message = (
            "the objective or its gradient is undefined at the start: "
            "give starting values X(I) at which the model can be evaluated; those not set are 0"
        )
        return Outcome(Status.FAILED, "UNDEFINED", x, message=message)
    if end is End.LOW_ENOUGH:
        outcome.status = Status.LIMIT
        outcome.message = "the objective fell to $TOLB before an optimum was found: lower $TOLB"
    elif end is End.UNBOUNDED:
        outcome.status, outcome.termination = Status.UNBOUNDED, "UNBOUNDED"
        outcome.message = _runaway(x, start, outcome.gradient)
    elif end is End.DRIFTING:
        outcome.status, outcome.termination = Status.FAILED, "NO MINIMUM"
        outcome.message = (
            f"the objective levels off with no optimum as {_runners(x, start)} without limit: "
            "try another start, add bounds, or simplify the model"
        )
    else:
        outcome.status = Status.FAILED
        if run.options.given(smoothness_option(run.problem)) == 3:
            end = End.STALLED  # at a kink the values refute any gradient
        outcome.termination = "BAD GRAD" if end is End.WRONG_GRADIENT else "NO PROGRESS"
        outcome.message = _standstill(run, scheme, end, at)
    return outcome


def on_plateau(outcome: Outcome) -> Outcome:
    message = (
        "near this point no variable has any effect on the residuals, as when a peak has left "
        "the data: try another start, or keep the variables from here by bounds"
    )
    return replace(
        outcome, status=Status.FAILED, termination="NO MINIMUM", message=message, fit=None
    )


def _has_floor(run: Run) -> bool:
    """Whether the objective has a known lower bound, so that $TOLB is a distance from it."""
    return run.problem.is_sum_of_powers or run.options.given(termination.LOWEST_VALUE) is not None


def _runaway(x: Array, start: Array, gradient: Array | None) -> str:
    if np.abs(x - start).max() <= np.abs(start).max():
        return (
            "the objective improves without limit near this point: look for a pole in the model, "
            "such as a division by zero, and keep away from it by bounds"
        )
    if gradient is not None:  # a long last step also carries variables that play no part
        pull = np.abs(gradient) / np.abs(gradient).max()
        x = np.where(pull * np.abs(x - start) < 1e-20, start, x)
    return (
        f"the objective improves without limit as {_runners(x, start)}: "
        "add bounds, or check the objective's sign and $IEXT"
    )


def _runners(x: Array, start: Array) -> str:
    moves = np.abs(x - start)
    runners = np.flatnonzero(moves >= 1e-3 * moves.max())
    named = [f"X({i + 1}) {'rises' if x[i] > start[i] else 'falls'}" for i in runners[:5]]
    return ", ".join(named) + (f" and {len(runners) - 5} more run" if len(runners) > 5 else "")


def _standstill(run: Run, scheme: Scheme, end: End, at: Iterate) -> str:
    if end is End.WRONG_GRADIENT:
        return (
            "the gradient that you supplied disagrees with the objective's values at the last "
            "point: correct it or leave it out ($TEST='YES' compares it with the true one)"
        )
    if end is End.NOISY:
        return (
            "the objective's values are too noisy for differences to find an optimum: "
            "compute them more precisely, or supply the gradient"
        )
    opening = "no step improves the objective, but the point does not pass the test for an optimum"
    smoothness = smoothness_option(run.problem)
    if run.options.given(smoothness) == 3:
        advice = f"class {scheme.family} is for smooth objectives, so use $CLASS='BM'"
    elif run.problem.supplied_gradients:
        advice = "check the derivatives that you supplied ($TEST='YES'), or leave them out"
    elif at.n_undefined > max(10, at.n_steps // 2):
        advice = "the model is undefined close by, so keep the variables from there by bounds"
    elif scheme.family in ("BD", "QN"):
        advice = "the equations may have no solution near here, so try $CLASS='GN' or another start"
    else:
        advice = (
            f"if the objective has kinks (ABS, MAX, IF), set ${smoothness.name}=3; otherwise try "
            "another start, another $CLASS, or scaled variables ($NORMF=1)"
        )
    return f"{opening}: {advice}"
