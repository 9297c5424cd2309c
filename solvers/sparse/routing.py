"""Which sparse method takes a problem, and which goes on when that one stalls."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from solvers.choice import solve_densely
from solvers.options import OptionError, method, problem
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers.sparse import is_declared_sparse
from solvers.sparse.structure import (
    DENSE_LIMIT,
    column_length,
    is_too_full,
)
from solvers_cy.sparse.ldl import FactorsTooLarge

Attempt = Callable[[Run, Array, str], Outcome]

_CHOICES = (
    method.FORM,
    method.CLASS,
    method.TYPE,
    method.DECOMPOSITION,
    method.NUMBER,
    method.UPDATE,
)
_CHEAP_WHEN_DENSE = 300


def solve_sparsely(run: Run, start: Array) -> Outcome:
    named = any(run.options.given(option) is not None for option in _CHOICES)
    reason = (
        "the options ask for it"
        if named
        else "the problem is declared sparse"
        if is_declared_sparse(run)
        else "the problem is large, and its derivatives are sparse"
    )
    outcome, x = None, start
    for attempt in _named_method(run) if named else _automatic_methods(run, start):
        if outcome is not None:
            stalled = run.journal.method.name
            run.note(f"method {stalled} stalled, and another went on from its best point")
            reason, x = f"{stalled} stalled", outcome.x
        try:
            outcome = attempt(run, x, reason)
        except FactorsTooLarge as error:
            if named or not _has_bounds_at_most(run):
                advice = "use $CLASS='CD'" if _has_bounds_at_most(run) else "make the model smaller"
                raise OptionError(None, f"{error}: {advice}") from error
            return _matrix_free(run, start, reason)
        if outcome.status is not Status.FAILED or outcome.termination == "UNDEFINED":
            break
    assert outcome is not None
    return outcome


def _has_bounds_at_most(run: Run) -> bool:
    return not (run.problem.n_constraints or run.problem.is_minimax)


def _is_linear(run: Run) -> bool:
    posed = run.problem
    return posed.degree == 1 and not posed.has_nonlinear_constraints


def _named_method(run: Run) -> Iterator[Attempt]:
    form, family = run.options.given(method.FORM), run.options.given(method.CLASS)
    if form == "SE":
        yield _equalities
    elif form is None and _is_linear(run) and family in (None, "LP"):
        yield _simplex
    elif form is None and _has_bounds_at_most(run) and family not in ("LP", "QP"):
        yield _driven
    else:
        yield _interior


def _automatic_methods(run: Run, start: Array) -> Iterator[Attempt]:
    posed = run.problem
    if _is_linear(run):
        yield from (_simplex, _interior)
        return
    if not is_declared_sparse(run) and (instead := _for_full_matrices(run, start)):
        yield instead
        return
    if not _has_bounds_at_most(run):
        yield _interior
        if max(posed.n, posed.n_constraints) <= _CHEAP_WHEN_DENSE:
            yield _dense
    elif run.options.given(problem.HESSIAN_FORM) == "NO" and not run.problem.is_sum_of_powers:
        yield _matrix_free
    elif run.model.bounded:
        yield from (_interior, _driven)
    else:
        yield from (_driven, _interior)


def _for_full_matrices(run: Run, start: Array) -> Attempt | None:
    """A method that does better than a sparse one if the derivatives turn out not to be sparse."""
    posed, function = run.problem, run.problem.function
    medium = max(posed.n, posed.n_constraints) <= DENSE_LIMIT
    if posed.n <= 100 and posed.n_constraints <= DENSE_LIMIT:
        return _dense
    if function.has_normal_matrix:
        return _dense if medium else _matrix_free
    if run.problem.is_sum_of_powers or not _has_bounds_at_most(run):
        length = column_length(run, start, of_hessian=False)
        if medium and length > max(0.25 * function.m, 30):
            return _dense
        too_full = _has_bounds_at_most(run) and is_too_full(run, length, function.m)
        return _matrix_free if too_full else None
    if not function.exact_gradients and posed.n_terms == 1:
        return _dense if medium else _matrix_free  # each gradient alone costs n values
    length = column_length(run, start, of_hessian=True)
    if medium and length > 0.25 * posed.n:
        return _dense
    return _matrix_free if is_too_full(run, length, posed.n) else None


def _dense(run: Run, start: Array, reason: str) -> Outcome:
    return solve_densely(run, start)


def _matrix_free(run: Run, start: Array, reason: str) -> Outcome:
    from solvers import dense

    options = run.options.proposing({method.CLASS: "CD", method.DECOMPOSITION: "V"})
    if run.problem.is_sum_of_powers:
        options = run.options.proposing(
            {method.CLASS: "GN", method.DECOMPOSITION: "A", problem.TERM_JACOBIAN_FORM: "NO"}
        )
    return dense.solve(replace(run, options=options), start)


def _driven(run: Run, start: Array, reason: str) -> Outcome:
    from solvers.sparse import unconstrained

    return unconstrained.solve(run, start, reason)


def _interior(run: Run, start: Array, reason: str) -> Outcome:
    from solvers.sparse import interior

    return interior.solve(run, start, reason)


def _equalities(run: Run, start: Array, reason: str) -> Outcome:
    from solvers.sparse import equalities

    return equalities.solve(run, start)


def _simplex(run: Run, start: Array, reason: str) -> Outcome:
    from solvers.sparse import linear

    return linear.solve(run, start)
