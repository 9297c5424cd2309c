"""$FORM='SE': inexact sequential quadratic programming for sparse equality constraints."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers.local import LocalMethod
from solvers.options import Options, method, special, termination
from solvers.options.declaration import LARGEST_INTEGER
from solvers.result import Array, Method
from solvers.run import Run
from solvers.sparse import interior
from solvers.sparse.structure import hessian_pattern, term_jacobian
from solvers_cy.optimality.history import History
from solvers_cy.sparse.equalities import Equalities
from solvers_cy.sparse.krylov import KktIteration, MinimalResiduals, RangeSpace, SmoothedGradients
from solvers_cy.sparse.secant import Marwill, Partitioned, SecantHessian
from solvers_cy.sparse.standard_form import StandardForm, TermHessian

_NAME = "$FORM='SE'"
_EQUATIONS = {
    ("K", 3): "projected conjugate gradients",
    ("K", 4): "MINRES",
    ("G", 3): "conjugate gradients for the multipliers",
}


class Rules(NamedTuple):
    trust_region: bool
    radius: float  # 0 leaves it to the first step
    merit: int
    curved_penalty: bool
    least_squares: bool
    full_multiplier_step: bool
    lowest_value: float
    max_penalty_changes: int


def compose(run: Run, start: Array) -> LocalMethod:
    options = run.options
    if obstacle := _obstacle(run):
        return _by_interior_point(run, start, obstacle)
    options.get(method.FORM, "SE")
    family = options.choose(method.CLASS, ("MN", "VM"), "MN", _NAME)
    kind = options.choose(method.TYPE, ("L", "G"), "L", _NAME)
    space = options.choose(method.DECOMPOSITION, ("K", "G"), "K", _NAME)
    numbers = [number for each, number in _EQUATIONS if each == space]
    number = options.choose(method.NUMBER, numbers, 3, f"{_NAME} with $DECOMP='{space}'")
    secant, matrix = _secant(run, start) if family == "VM" else (None, "second derivatives")
    term_hessian = TermHessian.HYBRID if secant is None else TermHessian.EXACT
    rules = _rules(options, kind == "G")

    def iteration(run: Run, history: History, max_step: float) -> Equalities:
        form = StandardForm(run.model, term_hessian, secant)
        equations = _equations(run.options, form, space, number)
        return Equalities(form, history, max_step, equations, rules)

    description = Method(
        f"SE {family} {kind}-{space}-{number}",
        f"inexact quadratic programming with {matrix}, {_EQUATIONS[space, number]}, and a "
        f"{'trust region' if rules.trust_region else 'line search'} on "
        f"{special.PENALTY_FUNCTION.values[rules.merit]}",
        f"{_NAME} asks for it",
    )
    return interior.primal_dual(run, start, description, iteration, secant is None)


def _obstacle(run: Run) -> str | None:
    """What the problem has besides equalities."""
    posed = run.problem

    def first_inequality(lower: Array, upper: Array) -> int | None:
        found = np.flatnonzero((lower < upper) & (np.isfinite(lower) | np.isfinite(upper)))
        return int(found[0]) if len(found) else None

    if run.problem.is_minimax:
        return "the objective is a maximum"
    if (row := first_inequality(posed.constraint_lower, posed.constraint_upper)) is not None:
        return f"{posed.names.constraint(row)} is an inequality"
    if (column := first_inequality(posed.lower, posed.upper)) is not None:
        return f"{posed.names.variable(column)} has a bound"
    return None


def _by_interior_point(run: Run, start: Array, obstacle: str) -> LocalMethod:
    """The class carries over. Options of the inexact steps stay unread, which earns a warning."""
    reason = f"{_NAME} is for equalities alone, and {obstacle}"
    run.note(f"{reason}: the interior-point method ($FORM='SI') takes its place")
    options = run.options.without(method.FORM, method.TYPE, method.DECOMPOSITION, method.NUMBER)
    return interior.compose(replace(run, options=options), reason, start)


def _secant(run: Run, start: Array) -> tuple[SecantHessian, str]:
    has_terms = run.problem.n_terms > 1 or run.problem.is_sum_of_powers
    updates = ("B", "M") if has_terms else ("M",)
    if run.options.choose(method.UPDATE, updates, updates[0], f"{_NAME} and this model") == "M":
        return Marwill(hessian_pattern(run, start)), "Marwill's update"
    term_jacobian(run, start)
    formula = run.options.choose(method.FORMULA, (1, 2, 3, 4), 1, "partitioned updates")
    return Partitioned(run.model, formula), "partitioned updates"


def _equations(options: Options, form: StandardForm, space: str, number: int) -> KktIteration:
    separate = options.get(method.REGION_SCALING, 2) == 2
    if space == "G":
        return RangeSpace(form, separate)
    if number == 4:
        return MinimalResiduals(form, separate)
    return SmoothedGradients(form, separate, options.get(special.SMOOTHING, 1))


def _rules(options: Options, trust_region: bool) -> Rules:
    has_radius = trust_region and options.given(method.FIRST_RADIUS) is not None
    has_floor = options.given(termination.LOWEST_VALUE) is not None
    return Rules(
        trust_region,
        options.get(method.FIRST_RADIUS, 0.0) if has_radius else 0.0,
        options.get(special.PENALTY_FUNCTION, 3),
        options.get(special.PENALTY_RULE, 2) == 2,
        options.get(special.MULTIPLIER_ESTIMATE, 1) == 2,
        options.get(special.MULTIPLIER_STEP, 2) == 1,
        options.get(termination.LOWEST_VALUE, 0.0) if has_floor else -math.inf,
        options.get(termination.MAX_PENALTY_CHANGES, LARGEST_INTEGER),
    )
