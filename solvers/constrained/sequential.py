"""Methods that solve a linear or quadratic program in each iteration, composed from options."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

from solvers.constrained.starting import Iteration, proposals, resumed, step_limits
from solvers.local import Composer, LocalMethod, Strategy
from solvers.options import Option, OptionError, method, termination
from solvers.options.declaration import LARGEST_INTEGER
from solvers.result import Method
from solvers.run import Run
from solvers_cy.constrained.hessians import ExactHessian, HessianModel, QuasiNewtonHessian
from solvers_cy.constrained.iterate import Iterate
from solvers_cy.constrained.penalty_search import PenaltySearch
from solvers_cy.constrained.program import Solver
from solvers_cy.constrained.trust_region import TrustRegion
from solvers_cy.optimality.decision import HessianForm

if TYPE_CHECKING:
    from solvers_cy.dense.line_search import LineSearch

# Iterations, and ten more for each variable. SQP that needs more is seldom near a solution.
_FIRST_PATIENCE, _LATER_PATIENCE = 400, 200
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


def strategy(run: Run) -> Strategy:
    if _CHOOSING.isdisjoint(run.options.given_names()):
        plan = _automatic_plan(run)
        reason = f"the model has {'' if plan.family == 'MN' else 'no '}exact second derivatives"
        first = compose(plan, run, reason, _FIRST_PATIENCE)
        return Strategy(first, True, partial(_successors, plan), tries_other_starts=True)
    if foreign := _foreign_options(run):
        return strategy(replace(run, options=run.options.without(*foreign)))
    first = compose(_named_plan(run), run, "the options name it", 0)
    return Strategy(first, tries_other_starts=True)


def compose(plan: Plan, run: Run, reason: str, patience: int = _LATER_PATIENCE) -> LocalMethod:
    return LocalMethod(
        _described(plan, reason),
        partial(proposals, _iteration(run, plan), step_limits(run)),
        HessianForm.DENSE,
        patience and patience + 10 * run.problem.n,
    )


def _successors(first: Plan, run: Run, is_slow: bool) -> Iterator[Composer]:
    other = ("VM", "L", 1) if first.family == "MN" else ("VM", "C", 3)
    yield partial(compose, Plan(first.form, *other))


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
    hessian = _hessian(run, plan)
    solver = _SOLVERS[plan.number][0]
    if plan.kind != "L":
        radius = options.if_given(method.FIRST_RADIUS, 0.0)
        corrects = plan.kind == "C"
        return lambda run, iterate, limits: resumed(
            TrustRegion(iterate, limits, hessian(iterate), solver, corrects, radius)
        )
    search, by_largest = _general_search(run, plan), plan.form == "SM"
    decrease = options.get(method.DECREASE_FRACTION, 1e-4)
    changes = LARGEST_INTEGER
    if run.problem.has_nonlinear_constraints:
        changes = options.get(termination.MAX_PENALTY_CHANGES, run.model.max_iterations)
    return lambda run, iterate, limits: resumed(
        PenaltySearch(
            iterate, limits, hessian(iterate), solver, by_largest, search(), decrease, changes
        )
    )


def _general_search(run: Run, plan: Plan) -> Callable[[], LineSearch | None]:
    options = run.options
    if options.get(method.INTERPOLATION, 5) == 5 and _OF_GENERAL_SEARCHES.isdisjoint(
        options.given_names()
    ):
        return lambda: None
    from solvers.dense.steps import line_search

    # From values alone, every interpolation of the first rejected trial is the same parabola.
    has_slopes = run.problem.function.exact_gradients and options.given(method.INTERPOLATION) != 1
    order = options.choose(method.SEARCH_ORDER, (0, 1), int(has_slopes), plan.name)
    return partial(line_search, options, order=order, acceptance=5)


def _hessian(run: Run, plan: Plan) -> Callable[[Iterate], HessianModel]:
    if plan.family != "VM":
        return ExactHessian if plan.family == "MN" else HessianModel
    from solvers.dense.metrics import metric_update

    options, n = run.options, run.problem.n
    if options.given(method.UPDATE) not in (None, "B"):
        raise OptionError(
            "UPDATE", f"method {plan.name} has Broyden's family only: use $UPDATE='B'"
        )
    return lambda iterate: QuasiNewtonHessian(iterate, metric_update(options, n))
