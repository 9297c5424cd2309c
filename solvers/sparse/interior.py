"""The primal-dual interior-point method, for any smooth or minimax problem."""

import math
from collections.abc import Callable
from enum import IntEnum
from functools import partial

import numpy as np

from solvers.constrained.plateaus import beyond_plateau
from solvers.options import method, problem
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers.sparse.endings import max_step_of, outcome_of, tolerances_of
from solvers.sparse.structure import FEW_VARIABLES, can_afford_hessian
from solvers_cy.sparse.interior import Interior
from solvers_cy.sparse.secant import LimitedMemory
from solvers_cy.sparse.standard_form import StandardForm

_NAME = "the interior-point method"
_LEARNING = ("VM", "CD")  # the classes with limited-memory BFGS
_ITERATIONS_BEYOND = 100


class Curvature(IntEnum):
    EXACT = 0
    HYBRID = 1  # Gauss-Newton's for the terms while the objective falls fast
    GAUSS_NEWTON = 2


def solve(run: Run, start: Array, reason: str = "$FORM='SI' asks for it") -> Outcome:
    options = run.options
    options.get(method.FORM, "SI")
    options.choose(method.TYPE, ("L",), "L", _NAME)
    family = _family(run, start)
    learns = family in _LEARNING
    curvature = Curvature.EXACT
    matrix = "limited-memory BFGS" if learns else "second derivatives"
    if family == "GN":
        curvature, matrix = Curvature.GAUSS_NEWTON, "Gauss-Newton's matrix"
    elif (
        not learns
        and run.problem.is_sum_of_powers
        and options.choose(method.FORMULA, (1, 2), 2, _NAME) == 2
    ):
        curvature, matrix = Curvature.HYBRID, "Gauss-Newton's matrix, then second derivatives"
    run.announce(
        f"SI {family} L-K-1",
        f"primal-dual interior point with {matrix}, sparse LDL' factors and a filter line search",
        reason,
    )
    attempts = _Attempts(run, start, family, curvature)
    outcome = attempts.solve(start)
    if outcome.termination == "NO PROGRESS":
        run.note("the interior-point method stalled, and went on with a slowly falling barrier")
        outcome = attempts.solve(outcome.x, adaptive=False)
    if outcome.status is Status.CONVERGED and not run.problem.n_constraints:
        _describe_minimum(run, outcome, attempts.faded_at(outcome))
    return outcome


class _Attempts:
    """Runs of the iteration, each with a second look at where it came to rest."""

    def __init__(self, run: Run, start: Array, family: str, curvature: Curvature) -> None:
        n = run.problem.n
        self._run, self._family, self._curvature = run, family, curvature
        self._n_remembered = 0  # steps, if the curvature is learnt
        if family in _LEARNING:
            usual = 30 if n <= FEW_VARIABLES else 12 if n <= 20_000 else 6
            self._n_remembered = run.options.get(method.MEMORY_STEPS, usual)
        self._checked = family in _LEARNING and can_afford_hessian(run, start)
        self._faded: list[tuple[Outcome, list[int]]] = []

    def solve(
        self, x: Array, adaptive: bool = True, restarts: int = 2, max_step: float = math.inf
    ) -> Outcome:
        run, posed = self._run, self._run.problem
        iteration = self._iteration(adaptive, max_step)
        outcome = outcome_of(run, iteration, x)
        if outcome.status is not Status.CONVERGED or self._family == "LP":
            return outcome
        self._faded.append((outcome, iteration.faded_variables()))
        again = partial(self.solve, restarts=restarts - 1) if restarts else None
        nonlinear = posed.has_nonlinear_constraints
        if again and nonlinear and outcome.termination != "FV BOUND" and iteration.is_degenerate():
            return _past_degeneracy(run, outcome, iteration.objectives()[1], again)
        warily = partial(self.solve, x, True, 0) if restarts else None
        return beyond_plateau(run, x, outcome, iteration.objectives(), again, warily)

    def faded_at(self, outcome: Outcome) -> list[int]:
        return next((faded for each, faded in self._faded if each is outcome), [])

    def _iteration(self, adaptive: bool, max_step: float) -> Interior:
        run, n, secant = self._run, self._run.problem.n, None
        if self._family in _LEARNING:
            secant = LimitedMemory(n, n + run.problem.is_minimax, self._n_remembered)
        form = StandardForm(run.model, self._curvature, secant, self._checked)
        max_step = min(max_step, max_step_of(run.options))
        return Interior(form, tolerances_of(run.options), max_step, adaptive)


def _describe_minimum(run: Run, outcome: Outcome, faded: list[int]) -> None:
    """Add a fit's statistics, or else say which variables the answer leaves open."""
    if run.problem.is_sum_of_powers:
        from solvers.dense.fit import fit_statistics

        held = (outcome.x <= run.problem.lower) | (outcome.x >= run.problem.upper)
        outcome.fit = fit_statistics(run, outcome.x, held)
    if faded and run.wants_fit and not (outcome.fit and outcome.fit.degrees_of_freedom):
        names = ", ".join(f"X({i + 1})" for i in faded)
        run.note(f"the objective is level in {names} here, so other values may do as well")


def _past_degeneracy(
    run: Run, first: Outcome, f: float, solve_from: Callable[[Array], Outcome]
) -> Outcome:
    """Where constraints touch, their tangents may close a way that is open: start beyond it."""
    from solvers.constrained.sequential import within_budget

    assert first.gradient is not None
    sizes = np.maximum(np.abs(first.x), min(np.abs(first.x).max(), 1) or 1)
    pull = first.gradient * sizes
    if not pull.any():  # as in minimax, where the objective's slope is in the multipliers
        return first
    beyond = first.x - 0.1 * sizes * pull / np.abs(pull).max()
    beyond = np.clip(beyond, run.problem.lower, run.problem.upper)
    second = within_budget(run, _ITERATIONS_BEYOND, partial(solve_from, beyond))
    if second.status is Status.CONVERGED and (
        run.model.state_at(second.x)[0] < f - 1e-2 * np.abs(pull).max()
    ):
        run.note("the method came to rest where constraints touch, and found a lower point beyond")
        return second
    return first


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
