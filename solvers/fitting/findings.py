"""What the user should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from solvers.fit import covariance_of
from solvers.fitting.criterion import LIKELIHOODS
from solvers.fitting.distributions import chi2_tail
from solvers.fitting.inference import Inference
from solvers.fitting.kinetics import accuracy
from solvers.fitting.multistart import Minimum, is_rearranged
from solvers.fitting.patterns import SIGNIFICANCE, pattern_p_value
from solvers.fitting.subsample import thinned
from solvers.regression import Concern, Finding, Loss, Regression, Rival
from solvers.result import Array
from solvers_cy.dense.covariance import screen

_PATTERN_ROWS = 5000  # a pattern that so many rows do not show is too faint to matter
_SIGMA_RATIO = 1.3  # of variances: a smaller mismatch changes no error by more than 15%
_SCATTER_RATIO, _LEAST_SCATTER_ROWS = 4.0, 8  # chance gives it to under 1 in 100 such pairs
_MOST_OF_A_KIND = 10
_AT_EDGE = 1e-6  # of a mean count or a probability
_LEVERAGE = 0.01  # the root of a row's; many rows may share the edge
_RIVAL_CHI2 = 6.0  # a likelihood ratio of 1 to 20
_DISTINCT = 2.0  # standard errors by which a rival must differ in some parameter
_MOST_RIVALS = 3
_RIVAL_RANK_TOLERANCE = 1e-9


def findings_of(at: Inference, made: Regression, column_names: Sequence[str]) -> Iterator[Finding]:
    design, x = at.design, at.x
    for i in at.on_bounds[:_MOST_OF_A_KIND]:
        is_lower = x[i] - design.lower[i] <= design.upper[i] - x[i]
        yield Finding(Concern.ON_BOUND, (i,), value=(design.lower if is_lower else design.upper)[i])
    for index in at.on_constraints[:_MOST_OF_A_KIND]:
        yield Finding(Concern.ON_CONSTRAINT, subject=index)
    if at.covariance.undetermined:
        unknown = [i for i in at.covariance.undetermined if i not in at.thresholds]
        for concern, has_effect in ((Concern.NO_EFFECT, False), (Concern.INSEPARABLE, True)):
            if chosen := tuple(i for i in unknown if at.has_effect[i] == has_effect):
                yield Finding(concern, chosen)
    if not (at.dof or made.is_sigma_known or made.loss in LIKELIHOODS):
        yield Finding(Concern.NO_FREEDOM)
    yield from _patterns(at, made, column_names)
    yield from _scatter(at, made)
    if made.loss in LIKELIHOODS:
        yield from _edges(at)
    yield from _unequal_scatter(made)
    yield from (Finding(Concern.RIVAL, subject=k) for k in range(min(len(made.rivals), 1)))


def _patterns(at: Inference, made: Regression, column_names: Sequence[str]) -> Iterator[Finding]:
    if made.loss is Loss.LARGEST:  # it is for approximation, whose errors alternate smoothly
        return
    if at.design.integration and accuracy.is_only_error(at.design, made.rss):
        return
    design, squares = thinned(at.design, _PATTERN_ROWS), at.squares
    if design is not at.design:
        squares = design.residuals((), squares.measure)
    n_tests = sum(len(each.predictors) for each in made.responses)
    for index, (rows, response) in enumerate(zip(design.parts, made.responses, strict=True)):
        residuals, is_discrete = squares.rows(at.x, index)[1], made.loss in LIKELIHOODS
        tests = [
            (
                n_tests * pattern_p_value(rows, column_names.index(name), residuals, is_discrete),
                name,
            )
            for name in response.predictors
        ]
        if tests and min(tests)[0] < SIGNIFICANCE:
            yield Finding(Concern.PATTERN, (), index, *min(tests))


def _scatter(at: Inference, made: Regression) -> Iterator[Finding]:
    ratio, tail = made.reduced_chi2, made.p_value
    if made.loss in LIKELIHOODS:
        # With small counts either statistic alone may mislead, so both must agree.
        if ratio > _SIGMA_RATIO and max(tail, chi2_tail(made.deviance, at.dof)) < SIGNIFICANCE:
            yield Finding(Concern.OVERDISPERSED, value=ratio)
    elif made.loss is Loss.SQUARES and (
        (tail < SIGNIFICANCE and ratio > _SIGMA_RATIO)
        or (1 - tail < SIGNIFICANCE and ratio < 1 / _SIGMA_RATIO)
    ):
        yield Finding(Concern.SIGMA_MISMATCH, value=ratio)


def _unequal_scatter(made: Regression) -> Iterator[Finding]:
    """Responses share one variance, which is wrong if they have different units."""
    if made.is_sigma_known or made.loss is not Loss.SQUARES or len(made.responses) < 2:
        return
    variances = {
        index: each.rss / each.rows
        for index, each in enumerate(made.responses)
        if each.rows >= _LEAST_SCATTER_ROWS and each.rss > 0
    }
    if variances and made.dof >= _LEAST_SCATTER_ROWS:
        widest = max(variances, key=variances.__getitem__)
        if (ratio := (variances[widest] / min(variances.values())) ** 0.5) > _SCATTER_RATIO:
            yield Finding(Concern.UNEQUAL_SCATTER, subject=widest, value=ratio)


def _edges(at: Inference) -> Iterator[Finding]:
    """A mean in a far tail is tiny too, but only one that is held at the edge has leverage."""
    design = at.design
    for index, rows in enumerate(design.parts):
        fitted, _, factors = at.squares.rows(at.x, index)
        for end in (0.0, 1.0) if at.criterion.loss is Loss.BINOMIAL else (0.0,):
            nearest = np.abs(fitted - end).argmin(0, keepdims=True)
            if abs(fitted[nearest[0]] - end) < _AT_EDGE:
                _, slopes, variables = design.model_at(rows.take(nearest), at.x, True)
                if at.errors_of(slopes.T, variables)[0] * factors[nearest[0]] > _LEVERAGE:
                    yield Finding(Concern.AT_EDGE, subject=index, value=end)


def rivals_of(at: Inference, minima: Sequence[Minimum]) -> list[Rival]:
    """Where parameters are undetermined, any number of fits are as good, and that is said."""
    if len(minima) < 2 or at.covariance.undetermined or at.criterion.loss is Loss.LARGEST:
        return []
    cost = at.criterion.marquardt(at.design).residuals.cost
    least, plain = cost(at.x), at.design.residuals()
    rivals: list[Rival] = []
    for each in minima:
        excess = (cost(each.x) - least) / at.dispersion.unit if at.dispersion.unit else np.inf
        is_new = all(
            (np.abs(each.x - x) > _DISTINCT * at.errors)[at.errors > 0].any()
            and not is_rearranged(each.x, x)
            for x in (at.x, *(rival.x for rival in rivals))
        )
        if (
            excess < _RIVAL_CHI2
            and is_new
            and len(rivals) < _MOST_RIVALS
            and _is_isolated(at, each.x)
        ):
            rivals.append(Rival(each.x, plain.cost(each.x), round(max(excess, 0.0), 6)))
    return rivals


def _is_isolated(at: Inference, x: Array) -> bool:
    """A descent along an asymptote ends where its parameters have merged or lost their effect."""
    matrix = at.squares.linearized(x)[1].dense()
    jacobian, point = matrix[:, :-1].copy(), x[at.squares.unknowns]
    is_finite = screen(jacobian, point, matrix[:, -1].copy())
    tolerance = max(_RIVAL_RANK_TOLERANCE, at.design.rank_tolerance)
    return is_finite and not covariance_of(jacobian, None, None, tolerance).undetermined
