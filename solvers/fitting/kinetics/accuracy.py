"""How much the error of integration does to a fit, and a tolerance at which it is negligible."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import numpy as np

from solvers.fitting.design import Design
from solvers.options import special
from solvers.result import Array, Note
from solvers_cy.fitting.residuals import Residuals

if TYPE_CHECKING:
    from solvers_cy.fitting.states import Accuracy

_REFERENCE = 0.01  # of the tolerance: the error is the difference from a run with so much less
_FINEST = 1e-12  # of the tolerance; rounding spoils the reference below it
_COARSEST = 1e-7  # it also serves profiles and predictions
_NEGLIGIBLE = 2e-6  # of the residuals' norm, so their sum of squares has about six right digits
_EXPECTED_SHARE = 1e-4  # of that norm: with a larger expected error, a sum may agree by chance
_SAFETY = 0.3  # of the tolerance that would just do
_NOTICEABLE = 0.1  # of a row's standard deviation: estimates may move by as much of their errors
_CLEAR = 10.0  # times the error: larger residuals are the data's own
_EXACT = 1e-8  # of the observations: with smaller residuals, the data are a computed solution


def tolerance_for(design: Design, rss: float) -> float:
    """One that will likely do, if the error is no more than the tolerance promises."""
    wanted = _SAFETY * _NEGLIGIBLE * math.sqrt(rss) / (design.size or 1)
    return min(max(wanted, _FINEST), _COARSEST)


def settle(design: Design, residuals: Residuals, x: Array, minimize: Callable[[], object]) -> float:
    """Lowers the tolerance, unless the user has set it, and lets `minimize` move `x` after it.

    Returns the error that is left in half the cost of `residuals`.
    """
    assert design.integration
    equations, accuracy = design.integration.equations, design.integration.accuracy
    while True:
        accuracy.error, misfit, noise = _errors(design, residuals, x)
        if (
            accuracy.error <= _NEGLIGIBLE * misfit
            or accuracy.tolerance <= _FINEST
            or equations.options.given(special.RELATIVE_TOLERANCE) is not None
        ):
            return noise
        earlier = accuracy.tolerance
        accuracy.tolerance = max(earlier * _SAFETY * _NEGLIGIBLE * misfit / accuracy.error, _FINEST)
        design.limit_steps_near(x)
        if residuals.cost(x) == math.inf:  # it takes too many steps
            accuracy.tolerance = earlier
            return noise
        minimize()


def quick_noise(design: Design, residuals: Residuals, x: Array, rss: float) -> float | None:
    """As `settle` for squares, from their sum alone. None unless the error is negligible."""
    assert design.integration
    accuracy, expected = design.integration.accuracy, design.expected_error
    with _more_exactly(accuracy):
        change = abs(residuals.cost(x) - rss)
    if not change <= _NEGLIGIBLE * rss or expected > _EXPECTED_SHARE * math.sqrt(rss):
        return None
    accuracy.error = expected
    return max(change, _NEGLIGIBLE * _REFERENCE * rss)


@contextmanager
def _more_exactly(accuracy: Accuracy) -> Iterator[None]:
    tolerance = accuracy.tolerance
    accuracy.tolerance *= _REFERENCE
    try:
        yield
    finally:
        accuracy.tolerance = tolerance


def _errors(design: Design, residuals: Residuals, x: Array) -> tuple[float, float, float]:
    """The norms of the weighted residuals' error and of themselves, and the error of the cost.

    Runs with and without sensitivities take different steps, and both are used.
    """
    assert design.integration
    indices, accuracy = range(len(design.responses)), design.integration.accuracy
    with _more_exactly(accuracy):
        references = [residuals.rows(x, index)[0] for index in indices]
    plain = [residuals.rows(x, index) for index in indices]
    error = misfit = noise = 0.0
    for index, (rows, exact) in enumerate(zip(design.responses, references, strict=True)):
        fitted, working, factors = plain[index]
        change = np.maximum(np.abs(fitted - exact), np.abs(residuals.slopes(x, index)[0] - exact))
        if math.isnan(change.sum()):
            change = np.nan_to_num(accuracy.tolerance * np.abs(fitted))
        felt, left = change * np.abs(factors), rows.observed - fitted
        noise += float(felt @ (np.abs(working) + felt / 2))
        if rows.weights is not None:
            change, left = change * rows.weights, left * rows.weights
        error, misfit = error + float(change @ change), misfit + float(left @ left)
    return math.sqrt(error), math.sqrt(misfit), noise if noise < math.inf else 0.0


def is_only_error(design: Design, rss: float) -> bool:
    """Whether the residuals are those of this integration, or of one that made the data."""
    assert design.integration
    return math.sqrt(rss) <= max(_CLEAR * design.integration.accuracy.error, _EXACT * design.size)


def notes_on(design: Design, rss: float) -> list[Note]:
    assert design.integration
    equations, accuracy = design.integration.equations, design.integration.accuracy
    is_given = equations.options.given(special.RELATIVE_TOLERANCE) is not None
    if not accuracy.error > _NOTICEABLE * math.sqrt(rss / design.n_rows) or (
        math.sqrt(rss) <= _EXACT * design.size and not is_given
    ):
        return []
    cause = "lower $TOLR" if is_given else "the solution is too sensitive over so long a time"
    message = "the error of the integration is not small beside the residuals"
    return [
        Note(
            "warning",
            f"{message}, so the estimates are less sure than they seem: {cause}",
            "TOLR" if is_given else None,
        )
    ]
