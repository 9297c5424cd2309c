"""Global search: local methods, started from well chosen points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from solvers.listener import Stopped
from solvers.options import OptionError, special
from solvers.problem import Objective
from solvers.reasons import Reason
from solvers.result import Array, Extremum, Method
from solvers.run import Outcome, Run, cut_short
from solvers.search import clustering, continuation, multilevel, random_starts
from solvers.search.minima import Minimum
from solvers.search.state import SearchState, Settled
from solvers_cy.common.gate import LimitReached

Strategy = Callable[[SearchState], None]

_METHODS: dict[int, dict[int, tuple[str, Strategy]]] = {
    1: {
        1: ("one start from the lowest random point", random_starts.single_start),
        2: ("a start from every random point", random_starts.multistart),
        3: ("a start from each new lowest random point", random_starts.record_starts),
        4: ("Bayesian reduced multistart", random_starts.bayesian_multistart),
    },
    2: {
        1: ("tunnelling", continuation.tunnelling),
        2: ("tunnelling with random search", continuation.tunnelling_with_samples),
        3: ("a filled function", continuation.filled_function),
    },
    3: {
        1: ("density clustering", clustering.density_clustering),
        2: ("single linkage clustering", clustering.single_linkage),
    },
    4: {
        1: ("multilevel single linkage", multilevel.multilevel_linkage),
        2: ("multilevel mode analysis", multilevel.mode_analysis),
        3: ("multilevel single linkage, then hops between minima", multilevel.modified_linkage),
    },
}
_DEFAULT_CLASS = 4
_DEFAULT_TYPES = {1: 4, 2: 2, 3: 2, 4: 3}
_CONTINUATION = 2


def solve(run: Run, start: Array) -> Outcome:
    method, strategy = _choose(run)
    run.announce(*method)
    search = SearchState(run, start, method)
    try:
        outcome = _run_search(search, strategy)
    except (Stopped, LimitReached) as interruption:
        outcome = cut_short(run, interruption)
    return replace(outcome, extrema=_extrema(search))


def _choose(run: Run) -> tuple[Method, Strategy]:
    options = run.options
    family = options.get(special.GLOBAL_CLASS, _DEFAULT_CLASS)
    types = _METHODS[family]
    kind = options.choose(special.GLOBAL_TYPE, types, _DEFAULT_TYPES[family], f"$GCLASS={family}")
    if family == _CONTINUATION and run.problem.n_constraints:
        raise OptionError("GCLASS", "$GCLASS=2 takes no general constraints: use 1, 3 or 4")
    is_named = options.given(special.GLOBAL_CLASS) or options.given(special.GLOBAL_TYPE)
    reason = "named by $GCLASS and $GTYPE" if is_named else "the most reliable global search"
    description, strategy = types[kind]
    return Method(f"GLOBAL {family}-{kind}", description, reason), strategy


def _run_search(search: SearchState, strategy: Strategy) -> Outcome:
    run = search.run
    try:
        search.descend_from(search.start)
        if search.n:
            strategy(search)
        if not search.minima:
            return Outcome(Reason.UNDEFINED_REGION, search.start)
        best = _finished(search)
    except Settled as settled:
        best = settled.args[0]
    run.journal.notes += best.journal.notes
    run.journal.fallbacks += best.journal.fallbacks
    return best.outcome


def _finished(search: SearchState) -> Minimum:
    """The best minimum, after a last search where it lacks a verdict or its statistics."""
    lowest = search.best
    level = [each for each in search.minima.ranked if not search.minima.is_better(lowest, each)]
    best = next((each for each in level if each.is_confirmed), lowest)
    if best.is_confirmed and search.run.problem.objective is not Objective.SQUARES:
        return best
    last = search.descend_from(best.outcome.x, is_final=True)
    return last if last and (last.is_confirmed or not best.is_confirmed) else best


def _extrema(search: SearchState) -> list[Extremum]:
    listed = [
        Extremum(each.f, each.outcome.x)
        for each in search.minima.ranked
        if each.is_confirmed and (each is search.best or not each.is_flat)
    ]
    return listed[: search.max_minima]
