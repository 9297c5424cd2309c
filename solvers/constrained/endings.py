"""What the methods share: limits from options, a first iterate, and an outcome from an ending."""

import math
from collections.abc import Callable

from solvers.constrained.messages import infeasible_message, unbounded_message
from solvers.constrained.plateaus import beyond_plateau
from solvers.options import termination
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.constrained.curvature import Curvature
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending, Limits
from solvers_cy.constrained.method import Method
from solvers_cy.constrained.program import Solver
from solvers_cy.constrained.restoration import find_least_violation
from solvers_cy.constrained.start import begin

Iteration = Callable[[Iterate], Ending]

_CONVERGED = Status.CONVERGED  # a member is slow to look up
_SUCCESSES = {
    Ending.GRADIENT_SMALL: "GRAD TOL",
    Ending.STEP_SMALL: "STEP TOL",
    Ending.VALUE_STEADY: "FV TOL",
    Ending.LOW_ENOUGH: "FV BOUND",
}


def limits_of(run: Run, sizes_steps: bool = True) -> Limits:
    options = run.options
    limits = Limits()
    limits.step_tolerance = options[termination.STEP_TOLERANCE]
    limits.decrease_tolerance = options[termination.DECREASE_TOLERANCE]
    limits.gradient_tolerance = options[termination.GRADIENT_TOLERANCE]
    limits.violation_tolerance = options[termination.VIOLATION_TOLERANCE]
    # The default stands for minus infinity, and reaching it is no success.
    target = options[termination.TARGET_VALUE]
    limits.target_value = -math.inf if target == termination.TARGET_VALUE.default else target
    limits.lowest_value, limits.max_step = -math.inf, math.inf
    if sizes_steps:
        limits.lowest_value = options.if_given(termination.LOWEST_VALUE, -math.inf)
        limits.max_step = options.if_given(termination.MAX_STEP, math.inf)
    return limits


def run_from(run: Run, start: Array, iterate_on: Iteration, restarts: int = 2) -> Outcome:
    """Find a first iterate, let a method take it to an ending, and say what that means."""
    iterate = Iterate(run.model)
    # GOING is the one ending that is false.
    ending = begin(iterate, start, run.problem.linear_constraints) or iterate_on(iterate)
    if ending not in _SUCCESSES:
        return _without_success(run, start, iterate, ending, iterate_on, restarts)
    success = Outcome(
        _CONVERGED, _SUCCESSES[ending], iterate.point(), iterate.optimality, "", *iterate.rates()
    )
    if run.problem.degree is not None:
        return success
    again = (lambda point: run_from(run, point, iterate_on, restarts - 1)) if restarts else None
    return beyond_plateau(run, start, success, iterate.objectives(), again)


def _without_success(
    run: Run, start: Array, iterate: Iterate, ending: Ending, iterate_on: Iteration, restarts: int
) -> Outcome:
    if ending == Ending.UNDEFINED:
        message = (
            "the model, or one of its derivatives, is not a finite number at the start: "
            "choose a start, or bounds, where it is defined"
        )
        return Outcome(Status.FAILED, "UNDEFINED", start, message=message)
    if ending in (Ending.INFEASIBLE, Ending.CONTRADICTORY):
        if verdict := _least_violating(run, iterate, proven=ending == Ending.CONTRADICTORY):
            return verdict
        if restarts:
            return run_from(run, iterate.point(), iterate_on, restarts - 1)
    x = iterate.point()
    if ending == Ending.UNBOUNDED:
        message = unbounded_message(x - start)
        return Outcome(Status.UNBOUNDED, "UNBOUNDED", x, iterate.optimality, message)
    if ending == Ending.PENALTY_LIMIT:
        message = "the penalty function changed more often than $MIC allows: raise $MIC"
        return Outcome(Status.LIMIT, "PENALTY LIMIT", x, iterate.optimality, message)
    return Outcome(
        Status.FAILED, "NO PROGRESS", x, iterate.optimality, _stall_message(run, iterate)
    )


def _least_violating(run: Run, iterate: Iterate, proven: bool) -> Outcome | None:
    """None if weighing the constraints alike leads to a feasible point after all."""
    _, multipliers, bound_multipliers = iterate.rates()
    search = Method(iterate, limits_of(run, False), Curvature(iterate), Solver.NULL_SPACE)
    ending = find_least_violation(search)
    if ending == Ending.GOING:
        return None
    if ending == Ending.INFEASIBLE or proven:
        _, multipliers, bound_multipliers = iterate.rates()
    if ending == Ending.INFEASIBLE and multipliers.any():
        proven |= not multipliers[run.problem.n_linear_constraints :].any()
    message = infeasible_message(multipliers, bound_multipliers, iterate.violation, proven)
    return Outcome(Status.INFEASIBLE, "INFEASIBLE", iterate.point(), message=message)


def _stall_message(run: Run, iterate: Iterate) -> str:
    if iterate.violation > run.options[termination.VIOLATION_TOLERANCE]:
        return (
            f"no step reduces the violation of the constraints, which is {iterate.violation:.3g}: "
            "check that they are smooth and defined around this point, or try another start"
        )
    return (
        "no step improves this point, and yet it does not pass the test for an optimum: if the "
        "model has kinks set $KSF=3 (for approximating functions, $KSA=3); if it is noisy or "
        "jumps, raise $TOLG; or try another start"
    )
