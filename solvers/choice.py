"""Which family of methods takes a problem. Each family then picks among its own."""

from collections.abc import Callable

from solvers.options import method, problem
from solvers.result import Array
from solvers.run import Outcome, Run

SMALL = 100  # up to so many variables and constraints, dense matrices are never a burden
_SPARSE_FORMS = (
    (method.FORM, ("SE", "SI")),
    (problem.HESSIAN_FORM, ("S", "B")),
    (problem.TERM_JACOBIAN_FORM, ("S",)),
    (problem.CONSTRAINT_JACOBIAN_FORM, ("S",)),
)

Family = Callable[[Run, Array], Outcome]

# Families are imported when needed: a run should not wait for methods that it does not use.


def solve_locally(run: Run, start: Array) -> Outcome:
    return run.planned(_family)(run, start)


def solve_densely(run: Run, start: Array) -> Outcome:
    return _dense_family(run)(run, start)


def _family(run: Run) -> Family:
    if _may_be_sparse(run):
        from solvers import sparse

        if sparse.suits(run):
            return sparse.solve
    return _dense_family(run)


def _dense_family(run: Run) -> Family:
    if _needs_active_sets(run):
        from solvers import constrained

        return constrained.solve
    from solvers import dense

    return dense.solve


def is_nonsmooth(run: Run) -> bool:
    given = run.options.given
    return 3 in (given(problem.FUNCTION_SMOOTHNESS), given(problem.TERM_SMOOTHNESS))


def _may_be_sparse(run: Run) -> bool:
    return max(run.problem.n, run.problem.n_constraints) > SMALL or any(
        run.options.given(option) in values for option, values in _SPARSE_FORMS
    )


def _needs_active_sets(run: Run) -> bool:
    named = run.options.given(method.CLASS)
    return (
        run.problem.n_constraints > 0
        or run.problem.is_minimax
        or named in ("LP", "QP", "BM")
        or (named is None and (run.problem.degree is not None or is_nonsmooth(run)))
    )
