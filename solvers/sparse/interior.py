"""The primal-dual interior-point method, for any smooth or minimax problem."""

from enum import IntEnum

from solvers.options import method, problem
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers.sparse.endings import max_step_of, outcome_of, tolerances_of
from solvers.sparse.structure import FEW_VARIABLES, can_afford_hessian, is_minimax, is_sum_of_powers
from solvers_cy.sparse.interior import Interior
from solvers_cy.sparse.secant import LimitedMemory
from solvers_cy.sparse.standard_form import StandardForm

_NAME = "the interior-point method"


class Curvature(IntEnum):
    EXACT = 0
    HYBRID = 1  # Gauss-Newton's for the terms while the objective falls fast
    GAUSS_NEWTON = 2


def solve(run: Run, start: Array, reason: str = "$FORM='SI' asks for it") -> Outcome:
    options = run.options
    options.get(method.FORM, "SI")
    options.choose(method.TYPE, ("L",), "L", _NAME)
    family = _family(run, start)
    learns = family in ("VM", "CD")
    curvature = Curvature.EXACT
    matrix = "limited-memory BFGS" if learns else "second derivatives"
    if family == "GN":
        curvature, matrix = Curvature.GAUSS_NEWTON, "Gauss-Newton's matrix"
    elif (
        not learns
        and is_sum_of_powers(run)
        and options.choose(method.FORMULA, (1, 2), 2, _NAME) == 2
    ):
        curvature, matrix = Curvature.HYBRID, "Gauss-Newton's matrix, then second derivatives"
    run.announce(
        f"SI {family} L-K-1",
        f"primal-dual interior point with {matrix}, sparse LDL' factors and a filter line search",
        reason,
    )
    n = run.problem.n
    remembered = 30 if n <= FEW_VARIABLES else 12 if n <= 20_000 else 6
    if learns:
        remembered = options.get(method.MEMORY_STEPS, remembered)
    checked = learns and can_afford_hessian(run, start)

    def attempt(x: Array, adaptive: bool) -> Outcome:
        secant = LimitedMemory(n, n + is_minimax(run), remembered) if learns else None
        form = StandardForm(run.model, curvature, secant, checked)
        return outcome_of(
            run, Interior(form, tolerances_of(options), max_step_of(options), adaptive), x
        )

    outcome = attempt(start, adaptive=True)
    if outcome.termination == "NO PROGRESS":
        run.note("the interior-point method stalled, and went on with a slowly falling barrier")
        outcome = attempt(outcome.x, adaptive=False)
    if (
        outcome.status is Status.CONVERGED
        and is_sum_of_powers(run)
        and not run.problem.n_constraints
    ):
        from solvers.dense.fit import fit_statistics

        held = (outcome.x <= run.problem.lower) | (outcome.x >= run.problem.upper)
        outcome.fit = fit_statistics(run, outcome.x, held)
    return outcome


def _family(run: Run, start: Array) -> str:
    posed, options = run.problem, run.options
    nonlinear = posed.n_constraints > posed.n_linear_constraints
    named = options.given(method.CLASS)
    if named == "CD" and nonlinear:
        options.get(method.CLASS, "CD")
        run.warn(
            f"$CLASS='CD' has no method for nonlinear constraints: {_NAME} takes its place", "CLASS"
        )
        return _best_family(run, start)
    families = ["MN", "VM", "CD"]
    if is_sum_of_powers(run):
        families.append("GN")
    if posed.degree is not None and not nonlinear:
        families += ["QP", "LP"] if posed.degree == 1 else ["QP"]
    family = options.choose(method.CLASS, families, named or _best_family(run, start), _NAME)
    if family == "CD":
        options.choose(method.DECOMPOSITION, ("V",), "V", "class CD with sparse constraints")
    return family


def _best_family(run: Run, start: Array) -> str:
    posed = run.problem
    if posed.degree is not None and posed.n_constraints == posed.n_linear_constraints:
        return "LP" if posed.degree == 1 else "QP"
    # Differences pay only where colouring makes them few.
    if not posed.function.exact_hessians and posed.n <= FEW_VARIABLES:
        return "VM"
    unwanted = run.options.given(problem.HESSIAN_FORM) == "NO"
    return "MN" if not unwanted and can_afford_hessian(run, start) else "VM"
