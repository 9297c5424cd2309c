"""Which sparse method takes a problem, and which goes on when that one stalls."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from solvers.local import Composer, LocalMethod, Strategy
from solvers.options import Option, OptionError, Options, Value, method, problem
from solvers.problem import Objective
from solvers.result import Array
from solvers.run import Run
from solvers.sparse.linear import has_costly_pivots
from solvers.sparse.structure import DENSE_LIMIT, column_length, is_mostly_concave, is_too_full
from solvers.sparse.suitability import is_declared_sparse

# Composes a method for the start. The modules are imported when needed.
Route = Callable[[Run, str, Array], LocalMethod]
Planner = Callable[[Run], Strategy]

_CHOICES = (
    method.FORM,
    method.CLASS,
    method.TYPE,
    method.DECOMPOSITION,
    method.NUMBER,
    method.UPDATE,
)
_METHOD_DETAILS: tuple[Option[Value], ...] = (
    method.FORMULA, method.DIRECTION_VARIANT, method.REGION_SCALING, method.SEARCH,
    method.ACCEPTANCE, method.FIRST_RADIUS,
)  # fmt: skip
_CHEAP_WHEN_DENSE = 300
# With second derivatives most problems take tens of steps, whatever their size.
_TRUST_REGION_PATIENCE = 100
_INTERIOR_PATIENCE = 1500  # with constraints; few runs that need more ever converge
_LINEAR_PATIENCE = 500  # a linear program that needs more has no solution, or is degenerate


def is_named(run: Run) -> bool:
    return any(run.options.given(option) is not None for option in _CHOICES)


def strategy(run: Run, start: Array, others: tuple[Planner, Planner]) -> Strategy:
    """`others` plan with dense matrices and with none, for derivatives that are not sparse."""
    dense, matrix_free = others
    if _names_active_set(run) and (named := _active_set(run, start)):
        return named
    if is_named(run):
        routes, reason = [_named_route(run)], "the options ask for it"
    elif _is_linear(run) and has_costly_pivots(run):
        routes = [_interior, _simplex]
        reason = "the linear program has long rows or columns, which slow the simplex method"
    else:
        reason = "the problem is declared sparse"
        if not is_declared_sparse(run):
            reason = "the problem is large, and its derivatives are sparse"
            if not _is_linear(run) and (instead := _for_full_matrices(run, start, *others)):
                return instead(run)
        if _wants_no_matrix(run):
            return matrix_free(run)
        routes = _automatic_routes(run, start, dense)
    first = routes[0](run, reason, start)
    if routes[:2] == [_driven, _interior] and not first.patience:
        first = first._replace(patience=_TRUST_REGION_PATIENCE)
    elif routes == [_interior, _simplex]:
        first = first._replace(patience=_LINEAR_PATIENCE)
    elif routes[0] is _interior and not is_named(run):
        first = _with_patience(run, first)
    return Strategy(first, not is_named(run), partial(_successors, routes, start))


def _successors(routes: list[Route], start: Array, run: Run, is_slow: bool) -> Iterator[Composer]:
    for route in routes:
        if route is not routes[0]:
            yield partial(_from, route, start)
        if route is _interior:
            yield partial(_from, _monotone_interior, start)


def _from(route: Route, start: Array, run: Run, reason: str) -> LocalMethod:
    return _with_patience(run, route(run, reason, start))


def _with_patience(run: Run, found: LocalMethod) -> LocalMethod:
    """A method that creeps along nonlinear constraints leaves iterations to the others."""
    if found.patience or not run.problem.has_nonlinear_constraints:
        return found
    return found._replace(patience=_INTERIOR_PATIENCE)


def _has_bounds_at_most(run: Run) -> bool:
    return not (run.problem.n_constraints or run.problem.is_minimax)


def _is_linear(run: Run) -> bool:
    return run.problem.is_linear


def _is_square_system(run: Run) -> bool:
    posed = run.problem
    return (
        posed.objective is Objective.SQUARES
        and posed.n_terms == posed.n
        and not (run.model.bounded and (posed.lower == posed.upper).any())
        and run.options.given(problem.HESSIAN_FORM) is None
        and not _has_details(run)
    )


def _has_details(run: Run) -> bool:
    """Options that shape a trust region keep the method that they were meant for."""
    return any(run.options.is_set(each) for each in _METHOD_DETAILS)


def _wants_no_matrix(run: Run) -> bool:
    return (
        run.options.given(problem.HESSIAN_FORM) == "NO"
        and _has_bounds_at_most(run)
        and not (run.problem.is_sum_of_powers or _is_linear(run))
    )


def _names_active_set(run: Run) -> bool:
    given, posed = run.options.given, run.problem
    if given(method.FORM) or posed.has_nonlinear_constraints or posed.is_minimax:
        return False
    family = given(method.CLASS)
    return family == "QP" or (posed.n_constraints > 0 and family in ("CD", "VM", "MN", "GN"))


def _active_set(run: Run, start: Array) -> Strategy | None:
    """None for options that only the interior-point method can take or leave out.

    That method also goes on where this one stalls, as on a problem with no feasible point.
    """
    from solvers.sparse import active_set

    effective = run.options.effective
    read_earlier = dict(effective)
    try:
        first = active_set.compose(run, "the options ask for it", start)
    except OptionError as error:
        effective.clear()
        effective |= read_earlier
        try:
            _interior(run, "", start)
        except OptionError:
            raise error from None
        run.warn(f"{error}. The interior-point method takes its place", error.name)
        return None
    return Strategy(first, successors=partial(_after_active_set, start))


def _after_active_set(start: Array, run: Run, is_slow: bool) -> Iterator[Composer]:
    options = run.options.without(*_CHOICES, method.FORMULA)
    for route in (_interior, _monotone_interior):
        yield partial(_with_options, options, route, start)


def _with_options(
    options: Options, route: Route, start: Array, run: Run, reason: str
) -> LocalMethod:
    return route(replace(run, options=options), reason, start)


def _named_route(run: Run) -> Route:
    form, family = run.options.given(method.FORM), run.options.given(method.CLASS)
    if form == "SE":
        return _equalities
    if form is None and _is_linear(run) and family in (None, "LP"):
        return _simplex
    if form is None and _has_bounds_at_most(run) and family not in ("LP", "QP"):
        return _driven
    return _interior


def _automatic_routes(run: Run, start: Array, dense: Planner) -> list[Route]:
    if _is_linear(run):
        return [_simplex, _interior]
    if _has_bounds_at_most(run):
        # Among many directions of negative curvature, a trust region spends its whole radius on
        # the steepest few and throws those variables far off. A shifted Newton step moves all.
        is_for_line_search = run.model.bounded or (
            not _has_details(run) and is_mostly_concave(run, start)
        )
        routes: list[Route] = [_interior, _driven] if is_for_line_search else [_driven, _interior]
        return [_newton, *routes] if _is_square_system(run) else routes
    if max(run.problem.n, run.problem.n_constraints) > _CHEAP_WHEN_DENSE:
        return [_interior]
    # SQP with a quasi-Newton matrix differs most from the method that has failed.
    others: list[Route] = [_quasi_newton_sqp] if run.problem.has_nonlinear_constraints else []
    return [_interior, *others, lambda run, reason, start: dense(run).first]


def _for_full_matrices(
    run: Run, start: Array, dense: Planner, matrix_free: Planner
) -> Planner | None:
    """A method that does better than a sparse one if the derivatives turn out not to be sparse."""
    posed, function = run.problem, run.problem.function
    medium = max(posed.n, posed.n_constraints) <= DENSE_LIMIT
    if posed.n <= 100 and posed.n_constraints <= DENSE_LIMIT:
        return dense
    if function.has_normal_matrix:
        return dense if medium else matrix_free
    if run.problem.is_sum_of_powers or not _has_bounds_at_most(run):
        length = column_length(run, start, of_hessian=False)
        if medium and length > max(0.25 * function.m, 30):
            return dense
        too_full = _has_bounds_at_most(run) and is_too_full(run, length, function.m)
        return matrix_free if too_full else None
    if not function.exact_gradients and posed.n_terms == 1:
        return dense if medium else matrix_free  # each gradient alone costs n values
    length = column_length(run, start, of_hessian=True)
    if medium and length > 0.25 * posed.n:
        return dense
    return matrix_free if is_too_full(run, length, posed.n) else None


def _driven(run: Run, reason: str, start: Array) -> LocalMethod:
    from solvers.sparse import unconstrained

    return unconstrained.compose_sparse(run, reason, start)


def _newton(run: Run, reason: str, start: Array) -> LocalMethod:
    from solvers.sparse import unconstrained

    return unconstrained.compose_newton(run, reason)


def _interior(run: Run, reason: str, start: Array, adaptive: bool = True) -> LocalMethod:
    from solvers.sparse import interior

    return interior.compose(run, reason, start, adaptive)


_monotone_interior = partial(_interior, adaptive=False)


def _quasi_newton_sqp(run: Run, reason: str, start: Array) -> LocalMethod:
    from solvers.constrained import sequential

    return sequential.compose(sequential.Plan("SQ", "VM", "L", 1), run, reason)


def _equalities(run: Run, reason: str, start: Array) -> LocalMethod:
    from solvers.sparse import equalities

    return equalities.compose(run, start)


def _simplex(run: Run, reason: str, start: Array) -> LocalMethod:
    from solvers.highs import simplex

    return simplex.compose(run)
