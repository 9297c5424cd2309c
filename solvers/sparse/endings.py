"""How a primal-dual iteration ended, as an outcome in the user's words."""

import math
from enum import IntEnum

import numpy as np

from solvers.constrained.messages import infeasible_message, unbounded_message
from solvers.options import Options, termination
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.sparse.interior import Interior


class Verdict(IntEnum):
    OPTIMAL = 1
    SETTLED = 2
    LOW_ENOUGH = 3
    INFEASIBLE = 4
    UNBOUNDED = 5
    STALLED = 6
    UNDEFINED_START = 7
    NO_MINIMUM = 8


_SUCCESSES = {
    Verdict.OPTIMAL: "GRAD TOL",
    Verdict.SETTLED: "STEP TOL",
    Verdict.LOW_ENOUGH: "FV BOUND",
}


def tolerances_of(options: Options) -> tuple[float, float, float, float]:
    return (
        options[termination.GRADIENT_TOLERANCE],
        options[termination.VIOLATION_TOLERANCE],
        options[termination.STEP_TOLERANCE],
        options[termination.TARGET_VALUE],
    )


def max_step_of(options: Options) -> float:
    return options.if_given(termination.MAX_STEP, math.inf)


def outcome_of(run: Run, iteration: Interior, start: Array) -> Outcome:
    """Runs the iteration."""
    verdict = Verdict(iteration.run(start))
    if verdict is Verdict.UNDEFINED_START:
        message = (
            "the model or its derivatives are undefined at the start, or just inside the bounds "
            "next to it: choose a start where they have values"
        )
        return Outcome(Status.FAILED, "UNDEFINED", start, message=message)
    x, optimality, gradient, multipliers, bound_multipliers = iteration.solution()
    x = np.clip(x, run.problem.lower, run.problem.upper)
    if verdict is Verdict.INFEASIBLE:
        conflict = np.abs(multipliers) > 1e-6 * np.abs(multipliers).max()
        proven = not conflict[run.problem.n_linear_constraints :].any()
        message = infeasible_message(
            multipliers, bound_multipliers, run.model.state_at(x)[3], proven
        )
        return Outcome(Status.INFEASIBLE, "INFEASIBLE", x, message=message)
    if verdict is Verdict.UNBOUNDED:
        return Outcome(Status.UNBOUNDED, "UNBOUNDED", x, optimality, unbounded_message(x - start))
    if verdict is Verdict.NO_MINIMUM:
        runner = int(np.abs(x - start).argmax())
        message = (
            f"the objective levels off with no optimum as X({runner + 1}) "
            f"{'rises' if x[runner] > start[runner] else 'falls'} without limit: "
            "try another start, add bounds, or simplify the model"
        )
        return Outcome(Status.FAILED, "NO MINIMUM", x, optimality, message)
    status, word, message = Status.CONVERGED, _SUCCESSES.get(verdict, "NO PROGRESS"), ""
    if verdict is Verdict.STALLED:
        status = Status.FAILED
        message = (
            "no step improves this point, but it does not pass the test for an optimum: "
            + ("check the derivative blocks with $TEST='YES', " * run.problem.supplied_gradients)
            + "check that the model is smooth, scale it, or raise $TOLG or $TOLC"
        )
    of_rows = multipliers if run.problem.n_constraints else None
    return Outcome(status, word, x, optimality, message, gradient, of_rows, bound_multipliers)
