"""Which of the methods for constraints, minimax and nonsmooth functions takes a problem."""

from solvers.constrained import sequential
from solvers.constrained.endings import has_nonlinear_constraints, is_minimax
from solvers.options import OptionError, method, problem
from solvers.result import Array, Status
from solvers.run import Outcome, Run, require_memory

_PARTS_OF_DENSE_METHODS = frozenset(
    option.name
    for option in (
        method.TYPE, method.DECOMPOSITION, method.NUMBER, method.UPDATE, method.FORMULA,
        method.SCALING_RULE, method.CORRECTION_RULE, method.MEMORY_STEPS, method.DIRECTION_VARIANT,
        method.REGION_SCALING, method.SEARCH, method.SEARCH_ORDER, method.INTERPOLATION,
        method.ACCEPTANCE, method.FIRST_STEP,
    )
)  # fmt: skip


def solve(run: Run, start: Array) -> Outcome:
    posed = run.problem
    require_memory(
        posed.n * (8.0 * posed.n + 4.0 * posed.function.m),
        "the matrices of a dense method for constraints",
        "for a smooth objective, $FORM='SI' works with sparse ones",
    )
    outcome = _by_chosen_method(run, start)
    if outcome.status is Status.CONVERGED and posed.n_terms > 1 and not is_minimax(run):
        from solvers.constrained.fits import add_fit

        add_fit(run, outcome)
    return outcome


def _by_chosen_method(run: Run, start: Array) -> Outcome:
    given = run.options.given
    named = given(method.CLASS)
    if named == "BM" or (named is None and _is_nonsmooth(run)):
        from solvers.constrained import bundle

        return bundle.solve(run, start)
    if given(method.FORM) is None and not (has_nonlinear_constraints(run) or is_minimax(run)):
        degree = run.problem.degree
        if (named == "LP" and degree == 1) or (named in (None, "QP") and degree is not None):
            from solvers.constrained import programming

            return programming.solve(run, start)
        if named not in ("LP", "QP") and (
            named or not _PARTS_OF_DENSE_METHODS.isdisjoint(run.options.given_names())
        ):
            from solvers.constrained import faces

            return faces.solve(run, start)
    if named == "QP":
        raise OptionError(
            "CLASS",
            "$CLASS='QP' needs $MODEL='FQ' or 'FL', no constraints but linear ones ($NCL=$NC), and "
            "no $FORM: for this problem use 'VM' or 'MN', or leave $CLASS out",
        )
    return sequential.solve(run, start)


def _is_nonsmooth(run: Run) -> bool:
    given = run.options.given
    return 3 in (given(problem.FUNCTION_SMOOTHNESS), given(problem.TERM_SMOOTHNESS))
