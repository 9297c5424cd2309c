"""Statistics of a least-squares fit whose parameters are constrained."""

from solvers.choice import Family
from solvers.dense.fit import fit_statistics
from solvers.result import Array, Status
from solvers.run import Outcome, Run


def solve_with_statistics(solve: Family, run: Run, start: Array) -> Outcome:
    """Active constraints count as equalities: the parameters can vary only along them."""
    problem, outcome = run.problem, solve(run, start)
    if outcome.status is not Status.CONVERGED:
        return outcome
    normals = None
    if outcome.multipliers is not None and problem.n_constraints:
        active = (outcome.multipliers != 0) | (problem.constraint_lower == problem.constraint_upper)
        normals = run.model.jacobian_at(outcome.x)[problem.n_terms :][active]
    held = (outcome.x == problem.lower) | (outcome.x == problem.upper)
    outcome.fit = fit_statistics(run, outcome.x, held, normals)
    return outcome
