"""Which family of methods takes a problem, and which methods of other families may follow it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from solvers import fallbacks
from solvers.attempt import is_nonsmooth
from solvers.local import Composer, LocalMethod, Start, Strategy
from solvers.options import OptionError, method, problem
from solvers.run import Outcome, Run

SMALL = 100  # up to so many variables and constraints, dense matrices are never a burden
_MOST_FOR_BUNDLES = 200  # variables
_SPARSE_FORMS = (
    (method.FORM, ("SE", "SI")),
    (problem.HESSIAN_FORM, ("S", "B")),
    (problem.TERM_JACOBIAN_FORM, ("S",)),
    (problem.CONSTRAINT_JACOBIAN_FORM, ("S",)),
)

# Families are imported when needed: a run should not wait for methods that it does not use.


def solve_locally(run: Run, start: Start) -> Outcome:
    strategy = run.planned(_strategy_unless_sparse)
    return (
        _solve_sparsely(run, start) if strategy is None else fallbacks.solve(run, strategy, start)
    )


def _strategy_unless_sparse(run: Run) -> Strategy | None:
    """The sparse choice depends on derivatives at the start, so it cannot be planned."""
    if _may_be_sparse(run):
        from solvers.sparse import suitability

        if suitability.suits(run):
            return None
    return _dense_strategy(run)


def _dense_strategy(run: Run) -> Strategy:
    posed = run.problem
    if _needs_active_sets(run):
        from solvers.constrained import choice

        strategy = choice.strategy(run)
        if not strategy.is_open or posed.is_minimax:
            return strategy
        return strategy._replace(successors=partial(_then_interior_point, strategy))
    from solvers.dense.strategy import strategy_for

    strategy = strategy_for(run)
    is_trusted = posed.function.exact_gradients and not posed.supplied_gradients
    is_trusted |= posed.differences is not None and posed.function.m == 1
    if strategy.is_open and is_trusted and posed.n <= _MOST_FOR_BUNDLES:
        return strategy._replace(for_kinks=_bundle_method)
    return strategy


def _then_interior_point(strategy: Strategy, run: Run, is_slow: bool) -> Iterator[Composer]:
    yield from strategy.successors(run, is_slow)
    yield _interior_point


def _interior_point(run: Run, reason: str) -> LocalMethod:
    from solvers.sparse import interior

    return interior.compose(run, reason, run.problem.start)._replace(
        patience=200 + 10 * run.problem.n
    )


def _bundle_method(run: Run, reason: str) -> LocalMethod:
    from solvers.constrained import bundle

    return bundle.compose(run, reason)


def _solve_sparsely(run: Run, start: Start) -> Outcome:
    from solvers.sparse import routing
    from solvers_cy.sparse.ldl import FactorsTooLarge

    try:
        return fallbacks.solve(run, routing.strategy(run, start.x, _DENSE_ROUTES), start)
    except FactorsTooLarge as error:
        has_rows = run.problem.n_constraints or run.problem.is_minimax
        if has_rows or routing.is_named(run):
            advice = "make the model smaller" if has_rows else "use $CLASS='CD'"
            raise OptionError(None, f"{error}: {advice}") from error
    return fallbacks.solve(run, _matrix_free_strategy(run), start)


def _matrix_free_strategy(run: Run) -> Strategy:
    from solvers.dense.strategy import strategy_for

    options = run.options.proposing({method.CLASS: "CD", method.DECOMPOSITION: "V"})
    if run.problem.is_sum_of_powers:
        options = run.options.proposing(
            {method.CLASS: "GN", method.DECOMPOSITION: "A", problem.TERM_JACOBIAN_FORM: "NO"}
        )
    return strategy_for(replace(run, options=options))


_DENSE_ROUTES = (_dense_strategy, _matrix_free_strategy)


def _may_be_sparse(run: Run) -> bool:
    if run.problem.prefers_simplex and run.problem.is_linear:
        return True
    is_large = max(run.problem.n, run.problem.n_constraints) > SMALL
    if is_large and not _has_costly_hessian(run):
        return True
    return bool(run.options.given_values()) and any(
        run.options.given(option) in values for option, values in _SPARSE_FORMS
    )


def _has_costly_hessian(run: Run) -> bool:
    """That of a Python objective takes a gradient for each variable, however sparse it is."""
    posed = run.problem
    return posed.function.m == 1 and bool(posed.differences or posed.gradient_differences)


def _needs_active_sets(run: Run) -> bool:
    named = run.options.given(method.CLASS)
    return (
        run.problem.n_constraints > 0
        or run.problem.is_minimax
        or named in ("LP", "QP", "BM")
        or (named is None and (run.problem.degree is not None or is_nonsmooth(run)))
    )
