"""The line search that the options ask for."""

import math

from solvers.options import OptionError, Options, method, termination
from solvers_cy.dense.line_search import LineSearch

_ACCEPTANCE = {
    1: "an exact line search",
    2: "Goldstein's line search",
    3: "a Wolfe line search",
    4: "a strong Wolfe line search",
    5: "Armijo's line search",
    6: "the first step along the line",
}


def line_search(
    options: Options,
    order: int = 1,
    acceptance: int = 3,
    flatness: float = 0.9,
    lowest: float = -math.inf,
) -> LineSearch:
    """The arguments are the defaults of $KDS, $KTERS, $EPS2 and $FMIN."""
    order = options.get(method.SEARCH_ORDER, order)
    acceptance = options.get(method.ACCEPTANCE, acceptance)
    if acceptance == 0:
        raise OptionError("KTERS", "$KTERS=0 does not exist: use 1 to 6, or -1 to -10")
    if math.isfinite(lowest) or options.given(termination.LOWEST_VALUE) is not None:
        lowest = options.get(termination.LOWEST_VALUE, lowest)
    interpolation, decrease, precision = 4, 1e-4, 1e-3
    if acceptance != 6:
        interpolation = options.get(method.INTERPOLATION, 4)
        decrease = options.get(method.DECREASE_FRACTION, 0.25 if acceptance == 2 else 1e-4)
    if acceptance == 1:
        precision = options.get(method.SEARCH_PRECISION, precision)
    if acceptance in (3, 4):
        flatness = options.get(method.SLOPE_FRACTION, max(flatness, min(2 * decrease, 0.99)))
        if flatness <= decrease:
            raise OptionError("EPS2", f"$EPS2={flatness:g} must be above $EPS1={decrease:g}")
    if interpolation == 5 and order == 0 and lowest == -math.inf:
        raise OptionError("MES", "$MES=5 with $KDS=0 needs a lower bound: set $FMIN")
    return LineSearch(order, interpolation, acceptance, decrease, flatness, precision, lowest)


def describe(search: LineSearch) -> str:
    return _ACCEPTANCE.get(search.acceptance, "a nonmonotone line search")
