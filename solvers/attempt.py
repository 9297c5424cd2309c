"""Runs one method until the test of optimality accepts a point, or the method can do no more."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.local import LocalMethod, Start
from solvers.options import termination
from solvers.options.problem import FUNCTION_SMOOTHNESS, TERM_SMOOTHNESS
from solvers.problem import Objective
from solvers.reasons import NO_EVIDENCE, Evidence, Reason
from solvers.result import Array
from solvers.run import Outcome, Run
from solvers_cy.common.gate import LimitReached
from solvers_cy.optimality.decision import Decision, OptimalityTest
from solvers_cy.optimality.proposal import Proposal, Stop, Tolerances
from solvers_cy.optimality.verdict import Verdict

_REASONS = [Reason[decision.name] for decision in Decision]
# A member of an enum is slow to look up.
_REJECTIONS = frozenset((Decision.NO_PROGRESS, Decision.NOT_FEASIBLE, Decision.DOMAIN_EDGE))
_DOUBTS = _REJECTIONS | {Decision.LOWER_POINT}
_LOWER_POINT, _SQUARES = Decision.LOWER_POINT, Objective.SQUARES
_INFEASIBLE = (Reason.INFEASIBLE, Reason.LOCALLY_INFEASIBLE)

_NONSMOOTH = 3  # as $KSF and $KSA
_MOST_RETURNS = 3  # to a point that the test has refuted, before the method is given up
_MOST_NEWTON_STEPS = 2  # that the test makes from a start which is nearly a solution
_PROGRESS = 1e-10  # a relative decrease that rounding does not explain
_RUNAWAY_SHARE = 1e-3  # of the largest component of a direction: a smaller one is not named
_CONFLICT_SHARE = 1e-6  # of the largest multiplier, likewise
_ROOT_SHARE = 1e-12  # of a sum of squares at the start: the residuals have lost six digits
_LARGEST_FIRST_F = 1e6  # that counts there: beside an enormous one, any value looks like 0
_STATIONARY_SHARE = 1e-3  # of f: a smaller |g|'|x| marks a minimum that is not a root


@dataclass(slots=True)
class Attempt:
    outcome: Outcome
    f: float
    violation: float  # 0 if it is tolerated
    method: LocalMethod
    test: OptimalityTest
    hint: Array | None = None  # an infeasible point beyond which the objective may be lower
    is_plateau: bool = False  # the objective is level on the way back to the start
    has_merged_terms: bool = False  # of a fit's model, such as two exponentials with one rate

    @property
    def is_root(self) -> bool:
        return not self.f > _ROOT_SHARE * min(self.test.history.first_f, _LARGEST_FIRST_F)


def is_nonsmooth(run: Run) -> bool:
    given = run.options.given
    return _NONSMOOTH in (given(FUNCTION_SMOOTHNESS), given(TERM_SMOOTHNESS))


def optimality_test(run: Run) -> OptimalityTest:
    options, problem = run.options, run.problem
    tolerances = Tolerances(
        options[termination.GRADIENT_TOLERANCE],
        options[termination.STEP_TOLERANCE],
        options[termination.DECREASE_TOLERANCE],
        options[termination.VIOLATION_TOLERANCE] if problem.n_constraints else 0.0,
        options[termination.TARGET_VALUE],
    )
    test = OptimalityTest(
        run.model,
        tolerances,
        problem.is_sum_of_powers or options.given(termination.LOWEST_VALUE) is not None,
        problem.n_linear_constraints,
        problem.supplied_gradients and not is_nonsmooth(run),  # a kink refutes any gradient
        problem.noise,
    )
    test.history.differences = problem.differences
    return test


def run_attempt(run: Run, method: LocalMethod, start: Start, test: OptimalityTest) -> Attempt:
    """A method that is slow leaves some of the run's iterations to others."""
    model = run.model
    run.journal.announce(method.description)
    allowed = model.max_iterations
    if method.patience:
        model.max_iterations = min(allowed, model.tally.iterations + method.patience)
    try:
        return _until_decided(run, method, start, test)
    except LimitReached as limit:
        reported = model.reported_point()
        if limit.args[0] != "MIT" or model.max_iterations == allowed or reported is None:
            raise
        violation = model.reported_violation
        if violation <= test.history.tolerances.violation:
            violation = 0.0
        outcome = Outcome(Reason.SLOW, reported[0], model.reported_optimality)
        return Attempt(outcome, reported[1], violation, method, test)
    finally:
        model.max_iterations = allowed


def _until_decided(run: Run, method: LocalMethod, start: Start, test: OptimalityTest) -> Attempt:
    """Where the test finds a lower point, as beside a saddle, the method starts again there."""
    model, lowest = run.model, (math.inf, math.inf)
    n_restarts = n_returns = 0
    while True:
        for proposal in method.proposals(run, start, test.history):
            if method.is_tentative and proposal.stop == Stop.STALLED:
                outcome = Outcome(Reason.NO_PROGRESS, proposal.x, proposal.optimality)
                return Attempt(outcome, proposal.f, 0.0, method, test)
            verdict = _decide(run, proposal, method, test)
            if verdict.decision not in _REJECTIONS:
                break
        violation = 0.0 if verdict.is_feasible else verdict.violation
        if verdict.decision != _LOWER_POINT:
            if n_restarts and proposal.stop == Stop.UNDEFINED:
                break
            outcome = _outcome(run, proposal, verdict, test)
            return Attempt(
                outcome, proposal.f, violation, method, test, verdict.hint, verdict.is_plateau
            )
        reached = (violation, proposal.f + _PROGRESS * abs(proposal.f))
        n_returns += not reached < lowest
        lowest = min(lowest, (violation, proposal.f))
        is_warm = verdict.is_feasible
        start = Start(
            verdict.lower_point,
            proposal.multipliers if is_warm else None,
            proposal.bound_multipliers if is_warm else None,
            proposal.stop == Stop.AT_START and n_restarts < _MOST_NEWTON_STEPS,
            start.max_step,
        )
        if n_returns > _MOST_RETURNS:
            break
        n_restarts += 1
        model.begin_iteration()
    f, _, _, violation = model.state_at(start.x)
    is_feasible = violation <= test.history.tolerances.violation
    reason = Reason.LOWER_POINT if is_feasible else Reason.NOT_FEASIBLE
    return Attempt(Outcome(reason, start.x), f, 0.0 if is_feasible else violation, method, test)


def _decide(run: Run, proposal: Proposal, method: LocalMethod, test: OptimalityTest) -> Verdict:
    """The noise of a Python function with a gradient is measured only if something points to it."""
    parts = run.problem.gradient_differences
    is_suspect = parts and not test.history.noise and any(each.least_step for each in parts)
    verdict = None if is_suspect else test.decide(proposal, method.hessian_form)
    if verdict and not (parts and proposal.stop == Stop.STALLED and verdict.decision in _DOUBTS):
        return verdict
    from solvers.noisy_gradients import allows_for_noise

    if allows_for_noise(run, proposal, test.history) or verdict is None:
        return test.decide(proposal, method.hessian_form)
    return verdict


def _outcome(run: Run, proposal: Proposal, verdict: Verdict, test: OptimalityTest) -> Outcome:
    reason, problem = _REASONS[verdict.decision], run.problem
    if reason in _INFEASIBLE:
        conflict = Evidence(
            constraints=_significant(proposal.multipliers, _CONFLICT_SHARE),
            bounds=_significant(proposal.bound_multipliers, _CONFLICT_SHARE),
            dual_ray=_if_linear(run, proposal.multipliers),
        )
        return Outcome(reason, proposal.x, evidence=conflict)
    evidence, direction = NO_EVIDENCE, verdict.direction
    misses_root = (
        problem.objective is _SQUARES
        and problem.n == problem.function.m
        and _misses_root(proposal, test)
    )
    noise = test.history.noise if problem.differences and problem.differences.is_noisy else 0.0
    if verdict.has_findings or misses_root or problem.supplied_gradients or noise:
        runaways = _significant(direction, _RUNAWAY_SHARE)
        evidence = Evidence(
            tuple((i, 1 if direction[i] > 0 else -1) for i in runaways if direction is not None),
            tuple(verdict.flat_variables or ()),
            wrong_function=verdict.wrong_row if verdict.wrong_row >= 0 else None,
            has_own_derivatives=problem.supplied_gradients,
            lacks_second_order=verdict.lacks_second_order,
            misses_root=misses_root,
            ray=_if_linear(run, direction),
            noise=noise,
        )
    return Outcome(
        reason,
        proposal.x,
        proposal.optimality,
        proposal.gradient,
        proposal.multipliers,
        proposal.bound_multipliers,
        evidence,
    )


def _if_linear(run: Run, values: Array | None) -> tuple[float, ...]:
    return tuple(values.tolist()) if values is not None and run.problem.is_linear else ()


def _significant(values: Array | None, share: float) -> tuple[int, ...]:
    if values is None:
        return ()
    sizes = np.abs(values)
    return tuple(np.flatnonzero(sizes > share * sizes.max(initial=0)).tolist())


def _misses_root(proposal: Proposal, test: OptimalityTest) -> bool:
    """At a root the gradient J'r shrinks with r; at another minimum r stays, and it does not."""
    if proposal.gradient is None or not proposal.f > _ROOT_SHARE * test.history.first_f:
        return False
    if proposal.bound_multipliers is not None and proposal.bound_multipliers.any():
        return False  # then the bound is the reason, and the pages show it
    return float(np.abs(proposal.gradient) @ np.abs(proposal.x)) < _STATIONARY_SHARE * proposal.f
