"""Bundle methods for nonsmooth functions."""

import numpy as np

from solvers.constrained.endings import limits_of, run_from
from solvers.options import method, termination
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.constrained.bundle import Bundle
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending
from solvers_cy.constrained.program import Solver

_MOST_FOR_HESSIANS = 100  # variables; the bundle keeps a matrix for each of its points
_MOST_PROBES = 50
_LOCALITY = 0.25  # for a function that was declared convex, and is not
_FIRST_PENALTY, _PENALTY_GROWTH, _PENALTY_CHANGES = 3.0, 10.0, 10
_SETTLED = (Ending.GRADIENT_SMALL, Ending.VALUE_STEADY, Ending.STALLED)
_SOLVERS = {1: (Solver.DUAL, "dual"), 2: (Solver.RANGE_SPACE, "primal")}


def solve(run: Run, start: Array) -> Outcome:
    named = run.options.given(method.CLASS)
    reason = "the options name it" if named else "the model is declared nonsmooth"
    outcome = _attempt(run, start, reason)
    if outcome.status is Status.CONVERGED:
        return _leave_plateau(run, start, outcome, reason)
    if outcome.termination == "NO PROGRESS":
        outcome.message = (
            "no step improves this point, and yet its subgradients do not show an optimum: "
            "check that the model is continuous, raise $TOLG, or try another start"
        )
    return outcome


def _leave_plateau(run: Run, start: Array, first: Outcome, reason: str) -> Outcome:
    """A start that is taken for a minimum at once may be a maximum or a saddle."""
    if not np.array_equal(first.x, start) or first.gradient is None or first.gradient.any():
        return first
    f = run.model.state_at(start)[0]
    spread = 1e-2 * np.maximum(np.abs(start), 1)
    moves = [spread, *np.diag(spread)[:_MOST_PROBES]]
    for move in (sign * each for each in moves for sign in (1, -1)):
        point = np.clip(start + move, run.problem.lower, run.problem.upper)
        if run.model.state_at(point)[0] < f:
            outcome = _attempt(run, point, reason)
            if run.model.state_at(outcome.x)[0] < f and outcome.status is not Status.INFEASIBLE:
                return outcome
    return first


def _attempt(run: Run, start: Array, reason: str) -> Outcome:
    options = run.options
    options.get(method.CLASS, "BM")
    options.choose(method.TYPE, ("L",), "L", "class BM")
    number = options.choose(method.NUMBER, _SOLVERS, 1, "class BM")
    convex = options.get(method.NONCONVEX, 1) == 0
    locality = _LOCALITY if convex else options[method.NONCONVEXITY]
    second_order = (
        not convex and run.problem.function.exact_hessians and run.problem.n <= _MOST_FOR_HESSIANS
    )
    solver, solver_name = _SOLVERS[number]
    run.announce(
        f"BM L-{number}",
        f"proximal bundle of {'quadratic models' if second_order else 'cutting planes'} for a "
        f"{'convex' if convex else 'general'} function; subproblems by the {solver_name} method",
        reason,
    )
    gradient = None

    def iterate_on(iterate: Iterate) -> Ending:
        nonlocal gradient
        driver = Bundle(iterate, limits_of(run), solver, locality, convex, second_order)
        ending = _with_penalties(run, driver, iterate)
        # One difference across a kink can feign a minimum, but hardly in a fresh bundle again.
        while ending in _SETTLED and not run.problem.function.exact_gradients:
            f = iterate.f
            driver.sharpen()
            again = _with_penalties(run, driver, iterate)
            if f - iterate.f <= 10 * driver.tolerance():
                ending = again if ending == Ending.STALLED else ending
                break
            ending = again
        if convex and driver.nonconvex:
            message = "$MEX=0, but the function is not convex: distant subgradients were discounted"
            run.warn(message, method.NONCONVEX.name)
        gradient = driver.aggregate_gradient()
        return ending

    outcome = run_from(run, start, iterate_on)
    if outcome.status is Status.CONVERGED:
        outcome.gradient = gradient
    return outcome


def _with_penalties(run: Run, driver: Bundle, iterate: Iterate) -> Ending:
    """Raise the price of violation until the minimum is feasible."""
    if not run.problem.has_nonlinear_constraints:
        return driver.run(0.0)
    changes = run.options.get(termination.MAX_PENALTY_CHANGES, _PENALTY_CHANGES)
    for change in range(changes + 1):
        ending = driver.run(_FIRST_PENALTY * _PENALTY_GROWTH**change)
        if driver.is_feasible():
            return ending
    return Ending.INFEASIBLE if changes >= _PENALTY_CHANGES else Ending.PENALTY_LIMIT
