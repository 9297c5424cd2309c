"""Runs the chosen method and, where the choice was not the user's, others if it stalls."""

import math
from dataclasses import replace

from solvers.dense.compose import attempt
from solvers.dense.curvatures import curvature_for
from solvers.dense.endings import End
from solvers.dense.schemes import Scheme
from solvers.dense.selection import (
    DENSE_LIMIT,
    JACOBIAN_LIMIT,
    Choice,
    choose,
    is_sum_of_powers,
    record,
)
from solvers.options import Option, method
from solvers.options import problem as described
from solvers.result import Array
from solvers.run import Outcome, Run

# Whoever sets one of these has a particular method in mind.
_METHOD_OPTIONS = frozenset(
    option.name for option in vars(method).values() if isinstance(option, Option)
)


def solve(run: Run, start: Array) -> Outcome:
    choice = choose(run)
    is_named = not _METHOD_OPTIONS.isdisjoint(run.options.given_names())
    tried = [choice.scheme]
    first_f = math.nan
    while True:
        scheme = choice.scheme
        successor = None if is_named else _successor(run, tried)
        curvature, matrix = curvature_for(run, scheme)
        patience = _patience(run, scheme) if successor else 0
        end, outcome, first_f = attempt(
            run, start, scheme, curvature, matrix, choice.reason, patience, first_f
        )
        if successor is None or end not in (End.STALLED, End.SLOW):
            return outcome
        trouble = "was slow" if end is End.SLOW else "stalled"
        run.note(f"{scheme.name} {trouble}, so {successor.name} went on from its best point")
        choice = Choice(successor, f"it goes on where {scheme.name} {trouble}")
        if successor.form == "A":
            run = replace(run, options=run.options.proposing({described.TERM_JACOBIAN_FORM: "NO"}))
        record(run.options, successor)
        tried.append(successor)
        start = outcome.x


def _successor(run: Run, tried: list[Scheme]) -> Scheme | None:
    problem = run.problem
    if tried[0].family == "BD":
        others = [Scheme("GN", "G", "A", 4)] if problem.function.exact_gradients else []
    elif tried[0].family == "CD" or tried[0].form == "A" or problem.n > DENSE_LIMIT:
        others = [Scheme("CD", "G", "M", 3), Scheme("CD", "L", "V", 1)]
    elif is_sum_of_powers(problem) and problem.n * problem.n_terms > JACOBIAN_LIMIT:
        others = []
    else:
        others = [Scheme("MN", "G", "M", 5), Scheme("VM", "L", "I", 1)]
    return next((scheme for scheme in others if scheme not in tried), None)


def _patience(run: Run, scheme: Scheme) -> int:
    """Steps after which Newton's method is likely to do better than a variable metric."""
    if scheme.family == "VM" and run.problem.function.exact_gradients:
        return 200 + 10 * run.problem.n
    return 0
