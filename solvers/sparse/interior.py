"""The primal-dual interior-point method, for any smooth or minimax problem."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from solvers.local import LocalMethod, Start
from solvers.options import method, problem, termination
from solvers.result import Array, Method
from solvers.run import Run
from solvers.sparse.structure import FEW_VARIABLES, can_afford_hessian
from solvers_cy.optimality.decision import HessianForm
from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal, Stop
from solvers_cy.sparse.interior import Interior
from solvers_cy.sparse.secant import LimitedMemory
from solvers_cy.sparse.standard_form import StandardForm, TermHessian

_NAME = "the interior-point method"
_QUASI_NEWTON = ("VM", "CD")  # the classes with limited-memory BFGS
_FEW_FUNCTIONS = 2000  # up to so many, the test of optimality may hold their dense Jacobian

# Makes the iteration for one run, given the longest step.
Iteration = Callable[[Run, History, float], Interior]


def compose(run: Run, reason: str, start: Array, adaptive: bool = True) -> LocalMethod:
    """Unless it is `adaptive`, the barrier parameter only falls, and slowly."""
    options, n = run.options, run.problem.n
    options.get(method.FORM, "SI")
    options.choose(method.TYPE, ("L",), "L", _NAME)
    family = _family(run, start)
    n_remembered, term_hessian, matrix = 0, TermHessian.EXACT, "second derivatives"
    if family in _QUASI_NEWTON:
        usual = 30 if n <= FEW_VARIABLES else 12 if n <= 20_000 else 6
        n_remembered, matrix = options.get(method.MEMORY_STEPS, usual), "limited-memory BFGS"
    elif family == "GN":
        term_hessian, matrix = TermHessian.GAUSS_NEWTON, "Gauss-Newton's matrix"
    elif run.problem.is_sum_of_powers and options.choose(method.FORMULA, (1, 2), 2, _NAME) == 2:
        term_hessian, matrix = TermHessian.HYBRID, "Gauss-Newton's matrix, then second derivatives"

    def iteration(run: Run, history: History, max_step: float) -> Interior:
        secant = None
        if family in _QUASI_NEWTON:
            secant = LimitedMemory(n, n + run.problem.is_minimax, n_remembered)
        return Interior(StandardForm(run.model, term_hessian, secant), history, max_step, adaptive)

    description = Method(
        f"SI {family} L-K-1",
        f"primal-dual interior point with {matrix}, sparse LDL' factors and a filter line search"
        + ("" if adaptive else ", with a monotone barrier parameter"),
        reason,
    )
    return primal_dual(run, start, description, iteration, family not in _QUASI_NEWTON)


def primal_dual(
    run: Run, start: Array, description: Method, iteration: Iteration, has_hessian: bool
) -> LocalMethod:
    form = hessian_form(run, start, has_hessian)
    max_step = run.options.if_given(termination.MAX_STEP, math.inf)
    return LocalMethod(description, partial(_proposals, iteration, max_step), form)


def hessian_form(run: Run, start: Array, has_hessian: bool) -> HessianForm:
    """The second derivatives that the test of optimality may use."""
    posed = run.problem
    if posed.degree == 1 and not posed.has_nonlinear_constraints:
        return HessianForm.LINEAR
    if posed.n <= FEW_VARIABLES and posed.function.m <= _FEW_FUNCTIONS:
        return HessianForm.DENSE
    is_sparse = has_hessian or can_afford_hessian(run, start)
    return HessianForm.SPARSE if is_sparse else HessianForm.PRODUCTS


def _proposals(
    iteration: Iteration, max_step: float, run: Run, start: Start, history: History
) -> Iterator[Proposal]:
    driver = iteration(run, history, min(max_step, start.max_step))
    driver.has_linear_rows = not run.problem.has_nonlinear_constraints
    if start.is_tested and (proposal := driver.propose_start(start.x, start.multipliers)):
        yield proposal
    proposal = driver.run(start.x, start.is_warm, start.multipliers)
    while proposal:
        yield _without_needless_multipliers(run, proposal)
        proposal = driver.resume()


def _without_needless_multipliers(run: Run, proposal: Proposal) -> Proposal:
    """With a constant objective zeros meet the KKT conditions, and the barrier's only add noise."""
    gradient = proposal.gradient
    is_constant = run.problem.degree == 1 and gradient is not None and not gradient.any()
    if is_constant and proposal.stop in (Stop.TOLERANCE, Stop.STALLED):
        for multipliers in (proposal.multipliers, proposal.bound_multipliers):
            if multipliers is not None:
                multipliers[:] = 0
    return proposal


def _family(run: Run, start: Array) -> str:
    posed, options = run.problem, run.options
    nonlinear = posed.has_nonlinear_constraints
    named = options.given(method.CLASS)
    if named == "CD" and nonlinear:
        options.get(method.CLASS, "CD")
        run.warn(
            f"$CLASS='CD' has no method for nonlinear constraints: {_NAME} takes its place", "CLASS"
        )
        return _best_family(run, start)
    families = ["MN", "VM", "CD"]
    if run.problem.is_sum_of_powers:
        families.append("GN")
    if posed.degree is not None and not nonlinear:
        families += ["QP", "LP"] if posed.degree == 1 else ["QP"]
    family = options.choose(method.CLASS, families, named or _best_family(run, start), _NAME)
    if family == "CD":
        options.choose(method.DECOMPOSITION, ("V",), "V", "class CD with sparse constraints")
    return family


def _best_family(run: Run, start: Array) -> str:
    posed = run.problem
    if posed.degree is not None and not posed.has_nonlinear_constraints:
        return "LP" if posed.degree == 1 else "QP"
    # Differences pay only where colouring makes them few.
    if not posed.function.exact_hessians and posed.n <= FEW_VARIABLES:
        return "VM"
    unwanted = run.options.given(problem.HESSIAN_FORM) == "NO"
    return "MN" if not unwanted and can_afford_hessian(run, start) else "VM"
