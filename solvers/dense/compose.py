"""Puts a direction, a step rule and a driver around a model of the curvature."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from solvers.dense import custom, steps
from solvers.dense.schemes import Scheme
from solvers.dense.selection import DENSE_LIMIT, FACTOR_LIMIT, JACOBIAN_LIMIT, is_named
from solvers.local import LocalMethod, Start
from solvers.options import OptionError, method, termination
from solvers.result import Method
from solvers.run import Run
from solvers_cy.dense.adapters import PythonStepRule
from solvers_cy.dense.corrections import SecondOrderCorrection
from solvers_cy.dense.directions import (
    DogLeg,
    DogLegOrOptimal,
    Marquardt,
    NewtonStep,
    OptimalStep,
    Spiral,
)
from solvers_cy.dense.driver import Driver
from solvers_cy.dense.hybrids import Hybrid
from solvers_cy.dense.jacobians import DenseJacobian, JacobianProducts
from solvers_cy.dense.krylov import LSQR, ShiftedCG, SmoothedCGS, TruncatedCG
from solvers_cy.dense.line_driver import LineDriver
from solvers_cy.dense.line_search import LineSearch
from solvers_cy.dense.parts import Curvature, Direction, Iterate
from solvers_cy.dense.region_driver import (
    InterpolatingRule,
    OpenRule,
    RadiusRule,
    RegionDriver,
    SimpleRule,
)
from solvers_cy.dense.symmetric import Hessian, HessianProducts, NormalEquations
from solvers_cy.optimality.decision import HessianForm
from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal

Lender = Callable[[Proposal], None]

_DOG_LEGS = {1: "a dog-leg", 2: "a double dog-leg", 3: "a triple dog-leg", 4: "the optimal dog-leg"}
_WITH_MATRIX = (Hessian, NormalEquations, DenseJacobian, Hybrid)
_WITHOUT_DIAGONAL = (HessianProducts, JacobianProducts)
_NONMONOTONE = range(-10, 0)


def compose(
    run: Run,
    scheme: Scheme,
    curvature: Curvature,
    matrix: str,
    reason: str,
    patience: int = 0,
    large_form: HessianForm = HessianForm.PRODUCTS,
    lend: Lender | None = None,
    at: Iterate | None = None,
) -> LocalMethod:
    """A method on `curvature`, which `matrix` describes in a few words.

    If a dense Hessian is too large, the test of optimality takes it in the `large_form`. It may
    use the sparse system that `lend` gives. `at` is an iterate that knows more than the bounds.
    """
    direction, direction_words = _direction(run, scheme, curvature)
    drive = _line_driver if scheme.kind == "L" else _region_driver
    driver, step_words = drive(run, scheme, at or Iterate(run.model), direction)
    driver.is_gauss_newton = scheme.family in ("GN", "QN", "BD")
    driver.is_gradient_free = scheme.family == "BD"
    description = Method(scheme.name, f"{matrix}; {direction_words}{step_words}", reason)
    return driven(run, driver, curvature, description, patience, large_form, lend)


def driven(
    run: Run,
    driver: Driver,
    curvature: Curvature,
    description: Method,
    patience: int = 0,
    large_form: HessianForm = HessianForm.PRODUCTS,
    lend: Lender | None = None,
) -> LocalMethod:
    """The method that a finished driver makes."""
    n, form = run.model.n, large_form
    limit = DENSE_LIMIT if isinstance(curvature, _WITH_MATRIX) else FACTOR_LIMIT
    if driver.is_gradient_free:
        form = HessianForm.EQUATIONS
    elif n <= limit and n * run.model.n_terms <= JACOBIAN_LIMIT:
        form, lend = HessianForm.DENSE, None
    normal = curvature.normal if isinstance(curvature, Hybrid) else curvature
    return LocalMethod(
        description,
        partial(_proposals, driver, run.options.if_given(termination.MAX_STEP, math.inf), lend),
        form,
        patience,
        normal.jacobian if isinstance(normal, DenseJacobian) else None,
    )


def _proposals(
    driver: Driver, max_step: float, lend: Lender | None, run: Run, start: Start, history: History
) -> Iterator[Proposal]:
    proposal: Proposal | None
    proposal = driver.run(start.x, history, start.is_tested, min(max_step, start.max_step))
    while proposal:
        if lend:
            lend(proposal)
        yield proposal
        if lend:
            driver.refresh()
        proposal = driver.resume()


def _direction(run: Run, scheme: Scheme, curvature: Curvature) -> tuple[Direction, str]:
    options, number, name = run.options, scheme.number, scheme.name
    if scheme.kind == "M":
        if number == 1:
            return Marquardt(curvature), "Marquardt's damping"
        return Spiral(curvature), "a spiral step"
    if number in (3, 4):
        strategy = options.choose(method.DIRECTION_VARIANT, (1, 2, 3), 1, name)
        if scheme.form == "E":
            return SmoothedCGS(curvature, strategy), "smoothed CGS"
        if number == 3:
            return TruncatedCG(curvature, strategy), "truncated conjugate gradients"
        if scheme.form == "A":
            return LSQR(curvature, strategy), "truncated LSQR"
        return ShiftedCG(curvature, strategy), "Lanczos and conjugate gradients"
    if scheme.kind == "L":
        return NewtonStep(curvature), "its full direction"
    if number >= 5:
        return OptimalStep(curvature, scheme.kind == "T"), "the optimal step"
    # With M, this number names the second factorization, unless $MOS can only count steps.
    if number == 2 and (
        scheme.form != "M" or options.if_given(method.DIRECTION_VARIANT, 1) not in _DOG_LEGS
    ):
        legs = options.get(method.DIRECTION_VARIANT, 3)
        return DogLeg(curvature, 1, min(legs, run.problem.n)), f"a dog-leg of {legs} steps"
    variant = options.choose(method.DIRECTION_VARIANT, _DOG_LEGS, 2, name)
    if scheme.form == "E" and not is_named(options):
        words = f"{_DOG_LEGS[variant]} or, if that is slow, the optimal step"
        return DogLegOrOptimal(DogLeg(curvature, variant)), words
    return DogLeg(curvature, variant), _DOG_LEGS[variant]


def _line_driver(run: Run, scheme: Scheme, at: Iterate, direction: Direction) -> tuple[Driver, str]:
    options = run.options
    is_gradients = scheme.family == "CD" and scheme.form == "C"
    is_gradients = is_gradients and not options.given(method.OWN_DIRECTION)
    lowest = 0.0 if run.problem.is_sum_of_powers else -math.inf
    search: LineSearch
    if own := options.given(method.OWN_STEP_RULE):
        factory = custom.chosen(options, method.OWN_STEP_RULE, scheme)
        search, words = PythonStepRule(factory(), lowest), f"the step rule {own}"
    else:
        has_slopes = not direction.curvature.estimates_gradient
        if not has_slopes:
            options.choose(method.SEARCH_ORDER, (0,), 0, scheme.name)
        # A gradient by differences costs many values, so it pays to search the line well.
        is_costly = run.problem.differences is not None and scheme.family in ("VM", "CD")
        search = steps.line_search(
            options,
            order=int(has_slopes and run.problem.function.exact_gradients),
            acceptance=4 if is_gradients or is_costly else 3 if has_slopes else 5,
            flatness=0.1 if is_gradients else 0.3 if is_costly else 0.9,
            lowest=lowest,
        )
        words = steps.describe(search)
    first_rule = options.get(method.FIRST_STEP, 0)
    if first_rule > 1 and search.lowest == -math.inf:
        message = f"$INITS={first_rule} needs a lower bound: set $FMIN, or use {-first_rule}"
        raise OptionError(method.FIRST_STEP.name, message)
    damped: Direction | None = None
    if isinstance(direction, NewtonStep) and scheme.family in ("MN", "GN", "QN"):
        damped = (DogLeg if scheme.form == "B" else OptimalStep)(direction.curvature)
    elif scheme.family in ("GN", "QN") and isinstance(direction, (TruncatedCG, LSQR)):
        damped = type(direction)(direction.curvature)
    driver = LineDriver(
        at,
        direction,
        search,
        first_rule,
        options.get(method.DESCENT_COSINE, 1e-6 if is_gradients else 0.0),
        options[method.SEARCH] == "M",
        damped,
    )
    return driver, f", with {words}"


def _region_driver(
    run: Run, scheme: Scheme, at: Iterate, direction: Direction
) -> tuple[Driver, str]:
    options, curvature = run.options, direction.curvature
    if options.given(method.OWN_STEP_RULE):
        raise OptionError(method.OWN_STEP_RULE.name, "$STEPRULE is a line search: use $TYPE='L'")
    rule: RadiusRule
    if scheme.kind == "M" and scheme.number == 1:
        rule = OpenRule()
    else:
        rule = InterpolatingRule() if options[method.SEARCH] == "M" else RadiusRule()
        if scheme.kind == "T":
            rule = SimpleRule(rule)
    memory_steps = 0
    if options.is_set(method.ACCEPTANCE):
        memory_steps = -options.choose(method.ACCEPTANCE, _NONMONOTONE, -1, "a trust region")
    scalings = (1,) if isinstance(curvature, _WITHOUT_DIAGONAL) else (1, 2)
    is_fit = scheme.family in ("GN", "QN") and scheme.form != "E"
    prefers_scaled = is_fit or (scheme.family == "MN" and scheme.number >= 5)
    scaling = options.choose(
        method.REGION_SCALING, scalings, scalings[-1] if prefers_scaled else 1, scheme.name
    )
    radius = options.if_given(method.FIRST_RADIUS, 0.0)
    lowest = options.if_given(termination.LOWEST_VALUE, -math.inf)
    correction = None
    if scheme.kind == "C":
        correction = SecondOrderCorrection(
            curvature.normal if isinstance(curvature, Hybrid) else curvature, curvature
        )
    driver = RegionDriver(
        at, direction, rule, radius, scaling == 2, memory_steps, correction, lowest
    )
    words = f" in a {'scaled ' if scaling == 2 else ''}trust region"
    return driver, words + (", with second-order corrections" if correction else "")
