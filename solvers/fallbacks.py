"""One table of what to try after which verdict, and the loop that follows it."""

from collections.abc import Iterator
from contextlib import suppress

from solvers.attempt import Attempt, optimality_test, run_attempt
from solvers.fit import fit_statistics, has_merged_terms
from solvers.listener import Stopped
from solvers.local import Start, Strategy
from solvers.options import OptionError
from solvers.problem import Objective
from solvers.reasons import Fallback, Reason, Remedy, Status
from solvers.remedies import TRIALS, Situation, Trial
from solvers.run import Outcome, Run
from solvers_cy.common.gate import LimitReached

_AFTER_STALL = (
    Remedy.OTHER_METHODS,
    Remedy.OTHER_METHODS_FROM_START,
    Remedy.BUNDLE_METHOD,
    Remedy.OTHER_STARTS,
)
# A minimum that has passed the test is still in doubt on a plateau, or where constraints touch.
_IN_DOUBT = (Remedy.INFEASIBLE_START, Remedy.ROUND_REGION, Remedy.SHORT_STEPS, Remedy.OTHER_STARTS)

# In order. Each remedy is tried once in a solve, and any other reason is final.
FALLBACKS: dict[Reason, tuple[Remedy, ...]] = {
    Reason.SLOW: (Remedy.ROUND_REGION, *_AFTER_STALL, Remedy.MORE_ITERATIONS),
    Reason.NO_PROGRESS: _AFTER_STALL,
    Reason.NOT_FEASIBLE: _AFTER_STALL,
    Reason.DOMAIN_EDGE: _AFTER_STALL,
    Reason.LOWER_POINT: _AFTER_STALL,
    Reason.LOCALLY_INFEASIBLE: (Remedy.OTHER_METHODS_FROM_START, Remedy.OTHER_STARTS),
    Reason.ASYMPTOTE: (Remedy.ROUND_REGION, Remedy.OTHER_METHODS_FROM_START, Remedy.OTHER_STARTS),
    Reason.FLAT_FIT: _IN_DOUBT,
    Reason.GRADIENT_SMALL: _IN_DOUBT,
    Reason.STEP_SMALL: _IN_DOUBT,
    Reason.DECREASE_SMALL: _IN_DOUBT,
}

_CONCLUSIVE = (Status.CONVERGED, Status.UNBOUNDED)
_CONVERGED, _SQUARES = Status.CONVERGED, Objective.SQUARES  # a member is slow to look up
_SAME_VALUE = 1e-6  # relative; two attempts that differ by less have found the same minimum
_TINY = 1e-9  # by which a tested optimum may lie above a point near f = 0 that is not one
_LESS_VIOLATION = 1 - 1e-3  # the factor that a new path must gain, so that a repetition is no help
_SIMILAR_VIOLATION = 2.0  # within this factor, the point with a verdict explains more


def solve(run: Run, strategy: Strategy, start: Start) -> Outcome:
    test = run.planned(optimality_test)
    test.history.begin(start.x)
    best = run_attempt(run, strategy.first, start, test)
    outcome, jacobian = best.outcome, best.method.jacobian
    is_in_doubt = best.hint is not None or best.is_plateau or outcome.evidence.flat_variables
    if is_in_doubt or outcome.status is not _CONVERGED:
        best = run_fallbacks(Situation(run, strategy, start, best))
        outcome, jacobian = best.outcome, None
        if outcome.status is not _CONVERGED:
            return outcome
    if run.model.reported_point() is None:
        _report(run, best)  # a start that was accepted as it is
    if best.method.ranges and run.is_final:
        outcome.ranges = best.method.ranges()
    if run.is_final and run.problem.objective is _SQUARES and run.problem.is_fit:
        with suppress(LimitReached):  # the user's limit leaves the solution without statistics
            outcome.fit = fit_statistics(run, outcome, jacobian() if jacobian else None)
            if outcome.fit and outcome.fit.unidentifiable and not run.journal.fallbacks:
                return _with_terms_parted(Situation(run, strategy, start, best))
    return outcome


def _with_terms_parted(at: Situation) -> Outcome:
    """A fit whose like terms have merged is a poorer model, so other starts are tried."""
    run, merged = at.run, at.best
    if merged.is_root or not at.strategy.in_round_region:
        return merged.outcome
    with suppress(ArithmeticError, ValueError):  # a Python function objects to a made-up point
        merged.has_merged_terms = has_merged_terms(run, merged.outcome.x, merged.outcome.fit)
    outcome = run_fallbacks(at).outcome if merged.has_merged_terms else merged.outcome
    if outcome is not merged.outcome and outcome.status is _CONVERGED:
        with suppress(LimitReached):
            outcome.fit = fit_statistics(run, outcome)
    return outcome


def run_fallbacks(at: Situation) -> Attempt:
    run, journal = at.run, at.run.journal
    begun: dict[Remedy, Iterator[Trial]] = {}
    method, effective = journal.method, dict(run.options.effective)
    while planned := _next_trial(at, begun):
        remedy, trial = planned
        best = at.best
        try:
            found = _run_trial(at, trial)
        except LimitReached:
            if not trial.goes_on:
                if best.outcome.reason is not Reason.SLOW:
                    break
                _return_to(run, best)
            raise
        except (ArithmeticError, ValueError) as failure:
            if remedy is not Remedy.OTHER_STARTS or isinstance(failure, OptionError):
                raise
            continue  # a Python function objects to a start that we made up
        helped = _is_better(found, best, trial)
        journal.fallbacks.append(
            Fallback(best.outcome.reason, method.name, remedy, journal.method.name, helped)
        )
        if helped:
            at.best, method, effective = found, journal.method, dict(run.options.effective)
        run.options.effective |= effective
    journal.method = method
    reported = run.model.reported_point()
    if reported and reported[1] != at.best.f and begun:
        _report(run, at.best)
    return at.best


def _next_trial(at: Situation, begun: dict[Remedy, Iterator[Trial]]) -> tuple[Remedy, Trial] | None:
    for remedy in FALLBACKS.get(at.best.outcome.reason, ()):
        if remedy not in begun:
            begun[remedy] = TRIALS[remedy](at)
        if trial := next(begun[remedy], None):
            return remedy, trial
    return None


def _run_trial(at: Situation, trial: Trial) -> Attempt:
    run, best = at.run, at.best
    test = best.test
    if not trial.goes_on:
        test = optimality_test(run)
        test.history.begin(trial.start.x)
    try:
        return run_attempt(run, trial.method, trial.start, test)
    except Stopped:
        _return_to(run, best)
        raise


def _return_to(run: Run, best: Attempt) -> None:
    """A run that is cut short returns its last reported point, which should be its best."""
    reported = run.model.reported_point()
    if reported and (run.model.reported_violation, reported[1]) > (best.violation, best.f):
        run.model.on_iteration = None
        _report(run, best)


def _is_better(found: Attempt, best: Attempt, trial: Trial) -> bool:
    status, best_status = found.outcome.status, best.outcome.status
    if found.outcome.reason is Reason.UNDEFINED_START:
        return False
    if status is Status.UNBOUNDED or found.outcome.reason is Reason.INFEASIBLE:
        return True
    if found.violation or best.violation:
        factor = 1.0 if trial.goes_on else _LESS_VIOLATION
        if (status is Status.INFEASIBLE) != (best_status is Status.INFEASIBLE):
            factor = _SIMILAR_VIOLATION if status is Status.INFEASIBLE else 1 / _SIMILAR_VIOLATION
        return found.violation <= factor * best.violation or _replaces_slow(trial, best)
    margin = _SAME_VALUE * abs(best.f)
    if best_status not in _CONCLUSIVE and (status is Status.CONVERGED or trial.goes_on):
        return found.f <= best.f + margin + _TINY or _replaces_slow(trial, best)
    return found.f < best.f - max(margin, trial.least_gain)


def _replaces_slow(trial: Trial, best: Attempt) -> bool:
    """A slow attempt has no verdict, so one that goes on from it with no limit takes its place."""
    return best.outcome.reason is Reason.SLOW and trial.goes_on and not trial.method.patience


def _report(run: Run, best: Attempt) -> None:
    run.model.report_at(best.outcome.x, best.f, best.outcome.optimality, best.violation)
