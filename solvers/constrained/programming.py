"""Dense linear and quadratic programming."""

from solvers.constrained.endings import limits_of, run_from
from solvers.constrained.messages import unbounded_message
from solvers.options import method
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.constrained.curvature import Curvature, Newton
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.judge import Ending
from solvers_cy.constrained.program import Solver
from solvers_cy.constrained.programming import Programming

_SOLVERS = {
    1: (Solver.NULL_SPACE, "the primal null-space method"),
    2: (Solver.RANGE_SPACE, "the primal range-space method"),
    3: (Solver.DUAL, "the dual method of Goldfarb and Idnani"),
}


def solve(run: Run, start: Array) -> Outcome:
    options = run.options
    family = options.get(method.CLASS, "LP" if run.problem.degree == 1 else "QP")
    kind = "linear" if family == "LP" else "quadratic"
    options.choose(method.TYPE, ("L",), "L", f"{kind} programming")
    numbers = (1, 2) if family == "LP" else (1, 2, 3)
    number = options.choose(method.NUMBER, numbers, 1, f"{kind} programming")
    solver, solver_name = _SOLVERS[number]
    named = options.given(method.CLASS) or options.given(method.NUMBER)
    run.announce(
        f"{family} L-{number}",
        f"{kind} programming by {solver_name}",
        "the options name it" if named else f"the objective is {kind}, and the constraints linear",
    )
    ray = None

    def iterate_on(iterate: Iterate) -> Ending:
        nonlocal ray
        curvature = Curvature(iterate) if family == "LP" else Newton(iterate)
        driver = Programming(iterate, limits_of(run, sizes_steps=False), curvature, solver)
        ending = driver.run()
        if driver.finished_in_null_space:
            run.note(
                f"the Hessian is not positive definite: {solver_name} worked on a convex model, "
                "and the last steps were made in the null space of its active constraints"
            )
        ray = driver.ray()
        return ending

    outcome = run_from(run, start, iterate_on)
    if outcome.status is Status.UNBOUNDED and ray is not None:
        outcome.message = unbounded_message(ray)
    elif outcome.termination == "NO PROGRESS" and not named:
        from solvers.constrained.sequential import Plan, follow

        reason = f"method {family} L-{number} stalled"
        run.note(f"{reason}; the run went on from its best point in a trust region")
        return follow(run, Plan("SQ", "MN", "C", 3), outcome.x, reason)
    return outcome
