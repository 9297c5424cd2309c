"""Methods that solve a linear or quadratic program in each iteration, composed from options."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from solvers.constrained.endings import Iteration, limits_of, run_from
from solvers.options import Option, OptionError, Options, method, termination
from solvers.options.declaration import LARGEST_INTEGER
from solvers.result import Array, Method, Status
from solvers.run import Outcome, Run
from solvers_cy.constrained.curvature import Curvature, Metric, Newton
from solvers_cy.constrained.program import Solver
from solvers_cy.constrained.trust_region import TrustRegion
from solvers_cy.core.gate import LimitReached

if TYPE_CHECKING:
    from solvers.choice import Family
    from solvers_cy.constrained.iterate import Iterate
    from solvers_cy.dense.line_search import LineSearch

CRAWLING = "CRAWLING"  # an outcome of `within_budget` that never reaches the user
_FIRST_BUDGET = 400
_FORMS = {
    "SQ": "sequential quadratic programming",
    "SM": "sequential minimax",
    "": "sequential programming for minimax",
}
_CLASSES = {"VM": "a variable metric", "MN": "the Lagrangian's Hessian", "LP": "linear models"}
_TYPES = {
    "L": "a line search",
    "G": "a trust region",
    "C": "a trust region with second-order corrections",
}
_SOLVERS = {
    1: (Solver.DUAL, "the dual method"),
    2: (Solver.RANGE_SPACE, "the primal range-space method"),
    3: (Solver.NULL_SPACE, "the primal null-space method"),
}
_NAMING = frozenset(("FORM", "CLASS", "TYPE", "NUMBER"))
_OF_METRICS = frozenset(("UPDATE", "MET", "MET1", "MET2"))
_OF_GENERAL_SEARCHES = frozenset(("KDS", "KTERS", "EPS2", "EPS3"))
_OF_SEARCHES = _OF_GENERAL_SEARCHES | {"MES", "EPS1", "MIC"}
_CHOOSING = _NAMING | _OF_METRICS | _OF_SEARCHES


class Plan(NamedTuple):
    """The values of $FORM, $CLASS, $TYPE and $NUMBER. Minimax has no form."""

    form: str
    family: str
    kind: str
    number: int

    @property
    def name(self) -> str:
        return f"{self.form} {self.family} {self.kind}-{self.number}".lstrip()


def choose(run: Run) -> Family:
    named = not _CHOOSING.isdisjoint(run.options.given_names())
    if named and (foreign := _foreign_options(run)):
        return partial(_solve_without, foreign)
    plan = _named_plan(run) if named else _automatic_plan(run)
    if named:
        reason = "the options name it"
    elif plan.family == "MN":
        reason = "the model has exact second derivatives"
    else:
        reason = "the model has no exact second derivatives"
    described, iteration = _described(plan, reason), _iteration(run, plan)
    believed = None if run.problem.supplied_gradients else Status.CONVERGED

    def solve(run: Run, start: Array) -> Outcome:
        run.journal.announce(described)
        if named:
            outcome = run_from(run, start, iteration)
        else:
            outcome = within_budget(run, _FIRST_BUDGET, partial(run_from, run, start, iteration))
        if outcome.status is believed:
            return outcome
        from solvers.constrained import second_tries

        return second_tries.pursue(run, plan, start, outcome, may_swap=not named)

    return solve


def follow(run: Run, plan: Plan, start: Array, reason: str) -> Outcome:
    run.journal.announce(_described(plan, reason))
    return run_from(run, start, _iteration(run, plan))


def within_budget(run: Run, iterations: int, attempt: Callable[[], Outcome]) -> Outcome:
    """A method that crawls must leave some of the run to others."""
    model = run.model
    allowed = model.max_iterations
    budget = model.tally.iterations + iterations + 10 * model.n
    if budget < allowed:
        model.max_iterations = budget
    try:
        return attempt()
    except LimitReached as limit:
        reported = model.reported_point()
        if limit.args[0] != "MIT" or budget >= allowed or reported is None:
            raise
        return Outcome(Status.FAILED, CRAWLING, reported[0], model.reported_optimality)
    finally:
        model.max_iterations = allowed


@cache
def _described(plan: Plan, reason: str) -> Method:
    solver = "the primal range-space method" if plan.family == "LP" else _SOLVERS[plan.number][1]
    description = (
        f"{_FORMS[plan.form]} with {_CLASSES[plan.family]} and {_TYPES[plan.kind]}; "
        f"subproblems by {solver}"
    )
    return Method(plan.name, description, reason)


def _foreign_options(run: Run) -> list[Option[str]]:
    """Files written for later versions of UFO name sparse methods on problems of any size."""
    foreign = []
    for option, values in ((method.CLASS, ("CD",)), (method.FORM, ("SE", "SI", "E"))):
        value = run.options.given(option)
        if value in values:
            message = f"${option.name}='{value}' does not exist for this problem: it was left out"
            run.warn(message, option.name)
            foreign.append(option)
    return foreign


def _solve_without(foreign: list[Option[str]], run: Run, start: Array) -> Outcome:
    run = replace(run, options=run.options.without(*foreign))
    return choose(run)(run, start)


def _default_form(run: Run) -> str:
    return "" if run.problem.is_minimax and not run.problem.has_nonlinear_constraints else "SQ"


def _automatic_plan(run: Run) -> Plan:
    if run.problem.function.exact_hessians:
        return Plan(_default_form(run), "MN", "C", 3)
    return Plan(_default_form(run), "VM", "L", 1)


def _named_plan(run: Run) -> Plan:
    options = run.options
    form = options.given(method.FORM) or _default_form(run)
    what = f"$FORM='{form}'" if form else "minimax"
    if form == "SM":
        family = options.choose(method.CLASS, ("VM", "MN"), "VM", what)
        kinds: tuple[str, ...] = ("L",)
    else:
        family = options.choose(method.CLASS, ("VM", "MN", "LP", "BM"), "VM", what)
        kinds = ("G",) if family == "LP" else ("L", "G", "C")
    what += f" with class {family}"
    kind = options.choose(method.TYPE, kinds, kinds[0], what)
    numbers = (1,) if family == "LP" else (1, 2, 3)
    number = options.choose(
        method.NUMBER, numbers, 3 if family == "MN" and kind != "L" else 1, what
    )
    if family != "LP" and options.given(method.DECOMPOSITION) is not None:
        options.choose(method.DECOMPOSITION, ("G",), "G", what)
    return Plan(form, family, kind, number)


def _iteration(run: Run, plan: Plan) -> Iteration:
    """What makes the plan's parts for a first iterate, and runs them."""
    options = run.options
    options.effective.update(CLASS=plan.family, TYPE=plan.kind, NUMBER=plan.number)
    if plan.form:
        options.effective[method.FORM.name] = plan.form
    limits, curvature = limits_of(run), _curvature(run, plan)
    solver = _SOLVERS[plan.number][0]
    if plan.kind != "L":
        radius = options.if_given(method.FIRST_RADIUS, 0.0)
        corrects = plan.kind == "C"
        return lambda iterate: TrustRegion(
            iterate, limits, curvature(iterate), solver, corrects, radius
        ).run()
    search, by_largest = _general_search(options, plan), plan.form == "SM"
    decrease = options.get(method.DECREASE_FRACTION, 1e-4)
    changes = LARGEST_INTEGER
    if run.problem.has_nonlinear_constraints:
        changes = options.get(termination.MAX_PENALTY_CHANGES, run.model.max_iterations)
    from solvers_cy.constrained.penalty_search import PenaltySearch

    return lambda iterate: PenaltySearch(
        iterate, limits, curvature(iterate), solver, by_largest, search(), decrease, changes
    ).run()


def _general_search(options: Options, plan: Plan) -> Callable[[], LineSearch | None]:
    if options.get(method.INTERPOLATION, 5) == 5 and _OF_GENERAL_SEARCHES.isdisjoint(
        options.given_names()
    ):
        return lambda: None
    from solvers.dense.steps import line_search

    options.choose(method.SEARCH_ORDER, (0, 1), 0, plan.name)
    return partial(line_search, options, order=0, acceptance=5)


def _curvature(run: Run, plan: Plan) -> Callable[[Iterate], Curvature]:
    if plan.family != "VM":
        return Newton if plan.family == "MN" else Curvature
    from solvers.dense.metrics import metric_update

    options, n = run.options, run.problem.n
    if options.given(method.UPDATE) not in (None, "B"):
        raise OptionError(
            "UPDATE", f"method {plan.name} has Broyden's family only: use $UPDATE='B'"
        )
    return lambda iterate: Metric(iterate, metric_update(options, n))
