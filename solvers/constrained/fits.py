"""Statistics of a least-squares fit whose parameters are constrained."""

from solvers.problem import Objective
from solvers.run import Outcome, Run


def add_fit(run: Run, outcome: Outcome) -> None:
    """Active constraints count as equalities: the parameters can vary only along them."""
    problem = run.problem
    if problem.objective is not Objective.SQUARES or not run.wants_fit:
        return
    from solvers.dense.fit import fit_statistics

    normals = None
    if outcome.multipliers is not None and problem.n_constraints:
        active = (outcome.multipliers != 0) | (problem.constraint_lower == problem.constraint_upper)
        normals = run.model.jacobian_at(outcome.x)[problem.n_terms :][active]
    held = (outcome.x == problem.lower) | (outcome.x == problem.upper)
    outcome.fit = fit_statistics(run, outcome.x, held, normals)
