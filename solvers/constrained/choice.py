"""Which of the methods for constraints, minimax and nonsmooth functions takes a problem."""

from solvers.attempt import is_nonsmooth
from solvers.constrained import sequential
from solvers.local import Strategy
from solvers.options import OptionError, method
from solvers.run import Run, require_memory

_PARTS_OF_DENSE_METHODS = frozenset(
    option.name
    for option in (
        method.TYPE, method.DECOMPOSITION, method.NUMBER, method.UPDATE, method.FORMULA,
        method.SCALING_RULE, method.CORRECTION_RULE, method.MEMORY_STEPS, method.DIRECTION_VARIANT,
        method.REGION_SCALING, method.SEARCH, method.SEARCH_ORDER, method.INTERPOLATION,
        method.ACCEPTANCE, method.FIRST_STEP,
    )
)  # fmt: skip


def strategy(run: Run) -> Strategy:
    """The less common methods are imported when needed."""
    given, posed = run.options.given, run.problem
    require_memory(
        posed.n * (8.0 * posed.n + 4.0 * posed.function.m),
        "the matrices of a dense method for constraints",
        "for a smooth objective, $FORM='SI' works with sparse ones",
    )
    named = given(method.CLASS)
    if named == "BM" or (named is None and is_nonsmooth(run)):
        from solvers.constrained import bundle

        reason = "the options name it" if named else "the model is declared nonsmooth"
        return Strategy(bundle.compose(run, reason))
    if given(method.FORM) is None and not (posed.has_nonlinear_constraints or posed.is_minimax):
        degree = posed.degree
        if (named == "LP" and degree == 1) or (named in (None, "QP") and degree is not None):
            from solvers.constrained import programming

            return programming.strategy(run)
        if named not in ("LP", "QP") and (
            named or not _PARTS_OF_DENSE_METHODS.isdisjoint(run.options.given_names())
        ):
            from solvers.constrained import faces

            return faces.strategy(run)
    if named == "QP":
        raise OptionError(
            "CLASS",
            "$CLASS='QP' needs a quadratic objective, linear constraints and no $FORM. A .UFO file "
            "declares these by the model 'FQ' or 'FL', and by NCL equal to NC. For this problem "
            "use 'VM' or 'MN', or leave $CLASS out",
        )
    return sequential.strategy(run)
