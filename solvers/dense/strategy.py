"""Runs the chosen method and, where the choice was not the user's, others if it does badly."""

from dataclasses import replace

import numpy as np

from solvers.dense.compose import Attempt, Composition
from solvers.dense.curvatures import curvature_for
from solvers.dense.endings import SUCCESSES, End, on_plateau
from solvers.dense.schemes import Scheme
from solvers.dense.selection import (
    DENSE_LIMIT,
    FACTOR_LIMIT,
    JACOBIAN_LIMIT,
    Choice,
    choose,
    is_named,
    record,
    smoothness_option,
)
from solvers.listener import Stopped
from solvers.options import method
from solvers.options import problem as described
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.core.gate import LimitReached

_UNFINISHED = (End.STALLED, End.SLOW)


def solve(run: Run, start: Array) -> Outcome:
    choice, composition, patience, is_open = run.planned(_first_method)
    earlier_notes = len(run.journal.notes)
    last = composition.attempt(run, start, patience)
    if last.end in SUCCESSES and not last.judge.faded:
        return last.outcome
    del composition  # a successor needs the memory
    if is_open:
        last = _persevere(run, start, choice, last, earlier_notes)
    faded = last.judge.faded
    if faded and last.end in SUCCESSES and run.wants_fit and _is_on_plateau(run, last):
        del run.journal.notes[earlier_notes:]
        return on_plateau(last.outcome)
    is_told = last.outcome.fit is not None and last.outcome.fit.degrees_of_freedom > 0
    if faded and last.outcome.status is Status.CONVERGED and run.wants_fit and not is_told:
        names = ", ".join(f"X({i + 1})" for i in faded)
        run.note(
            f"the objective does not depend on {names} near this point, so the optimum is not "
            "unique; if that is not meant, bounds or another start may give a better one"
        )
    return last.outcome


def _first_method(run: Run) -> tuple[Choice, Composition, int, bool]:
    """With its patience, and whether the user has left it open for others to go on."""
    choice, is_open = choose(run), not is_named(run.options)
    return choice, _composed(run, choice), _patience(run, choice.scheme) * is_open, is_open


def _composed(run: Run, choice: Choice) -> Composition:
    return Composition(run, choice.scheme, *curvature_for(run, choice.scheme), choice.reason)


def _persevere(
    run: Run, start: Array, choice: Choice, last: Attempt, earlier_notes: int
) -> Attempt:
    scheme = choice.scheme
    if scheme.kind == "C" and run.wants_fit and _has_strayed(last, start):
        last = _second_path(run, start, choice, last, earlier_notes)
    if last.end is End.SLOW and scheme.family == "GN":
        last = _composed(run, choice).attempt(run, last.outcome.x, earlier=last)
    if last.end not in _UNFINISHED:
        return last
    for successor in _successors(run, scheme):
        trouble = "was slow" if last.end is End.SLOW else "stalled"
        run.note(f"{scheme.name} {trouble}, so {successor.name} went on from its best point")
        choice = Choice(successor, f"it goes on where {scheme.name} {trouble}")
        if successor.form == "A":
            run = replace(run, options=run.options.proposing({described.TERM_JACOBIAN_FORM: "NO"}))
        record(run.options, successor)
        last, scheme = _composed(run, choice).attempt(run, last.outcome.x, earlier=last), successor
        if last.end not in _UNFINISHED:
            return last
    return _past_kink(run, last)


def _past_kink(run: Run, last: Attempt) -> Attempt:
    """Where the gradient jumps, a bundle method can tell whether the point is a minimum."""
    x, gradient = last.outcome.x, last.outcome.gradient
    problem = run.problem
    is_trusted = problem.function.exact_gradients and not problem.supplied_gradients
    if gradient is None or not is_trusted or problem.n > FACTOR_LIMIT:
        return last
    downhill = -np.sign(gradient) * np.maximum(np.abs(x), 1e-3)
    if run.model.value_at(x + 1e-5 * downhill) == np.inf:  # an edge of the domain
        return last
    near, far = (
        np.abs(run.model.gradient_at(x + share * downhill) - gradient).max()
        for share in (1e-7, 1e-5)
    )
    if not (near > 0.1 * last.outcome.optimality and far < 3 * near):
        return last
    from solvers.constrained import bundle

    run.note(
        "the objective has a kink, so a bundle method went on from it; "
        f"${smoothness_option(problem).name}=3 chooses one at once"
    )
    outcome = bundle.solve(run, x)
    run.announce(*run.journal.method[:2], "smooth methods stalled at a kink")
    return replace(last, outcome=outcome)


def _is_on_plateau(run: Run, last: Attempt) -> bool:
    """Whether a fit has ended where its residuals stay, and feel none of the variables."""
    x, f = last.outcome.x, last.f
    if not run.problem.is_sum_of_powers or not f > 1e-12 * last.first_f:
        return False
    step = 0.01 * np.maximum(np.abs(x), 1) * np.linspace(1, 0.5, len(x))
    return all(abs(run.model.value_at(x + each, False) - f) <= 1e-12 * f for each in (step, -step))


def _has_strayed(last: Attempt, start: Array) -> bool:
    """Whether a fit seems to follow parameters to infinity, where a model loses a part."""
    moved = any(last.outcome.x[i] != start[i] for i in last.judge.faded)
    return moved or last.end in (End.SLOW, End.DRIFTING)


def _second_path(
    run: Run, start: Array, choice: Choice, first: Attempt, earlier_notes: int
) -> Attempt:
    """The better of the first fit and one from the same start in a round trust region."""
    name, method_told = choice.scheme.name, run.journal.method
    round_run = replace(run, options=run.options.proposing({method.REGION_SCALING: 1}))
    second, notes = None, run.journal.notes
    later_notes = len(notes)
    try:
        second = _composed(round_run, choice).attempt(
            round_run, start, _patience(run, choice.scheme)
        )
    except LimitReached:
        pass
    except Stopped:
        if (reported := run.model.reported_point()) and reported[1] > first.f:
            run.model.on_iteration = None
            run.model.report_at(first.outcome.x, first.f, first.outcome.optimality, 0)
        raise
    if second and second.f < (1 - 1e-6) * first.f:
        del notes[earlier_notes:later_notes]  # what was said of a fit goes with it
        run.note(f"{name} strayed in a scaled trust region, and did better anew in a round one")
        return second
    del notes[later_notes:]
    run.note(f"{name} strayed in a scaled trust region, and did no better anew in a round one")
    run.journal.method = method_told
    run.options.effective[method.REGION_SCALING.name] = 2
    run.model.report_at(first.outcome.x, first.f, first.outcome.optimality, 0)
    return first


def _successors(run: Run, first: Scheme) -> list[Scheme]:
    problem = run.problem
    if first.family == "BD":
        others = [Scheme("GN", "G", "A", 4)] if problem.function.exact_gradients else []
    elif (
        first.family == "CD"
        or first.form == "A"
        or problem.n > DENSE_LIMIT
        or problem.n * problem.n_terms > JACOBIAN_LIMIT
    ):
        others = [Scheme("CD", "G", "M", 3), Scheme("CD", "L", "V", 1)]
    else:
        others = [Scheme("MN", "G", "M", 5), Scheme("VM", "L", "I", 1)]
    return [scheme for scheme in others if scheme != first]


def _patience(run: Run, scheme: Scheme) -> int:
    """Steps after which another way is likely to do better; 0 for no limit."""
    if scheme.kind == "C" or (scheme.family == "VM" and run.problem.function.exact_gradients):
        return 400 + 10 * run.problem.n
    return 0
