"""How well a model fits: sums of squares, R-squared, chi-square and information criteria."""

from __future__ import annotations

import math

import numpy as np

from solvers.fitting.criterion import LIKELIHOODS
from solvers.fitting.design import Design
from solvers.fitting.distributions import chi2_tail
from solvers.fitting.inference import Inference
from solvers.fitting.misfits import misfits
from solvers.fitting.model import FitModel
from solvers.fitting.rows import Rows
from solvers.regression import Loss, Regression, ResponseSummary
from solvers.result import Array


def described(model: FitModel, design: Design, squares: list[float], dof: int) -> Regression:
    """`squares` has the residual sum of squares of each response."""
    sizes = [len(rows) for rows in design.parts]
    sums = [(rss, rows.total_squares()) for rss, rows in zip(squares, design.parts, strict=True)]
    responses = [
        ResponseSummary(
            each.name,
            each.formula,
            tuple(model.column_names[c] for c in design.predictors_of(each.model)),
            size,
            rss,
            _r2(rss, total),
        )
        for each, size, (rss, total) in zip(model.responses, sizes, sums, strict=True)
    ]
    rss, total = map(sum, zip(*sums, strict=True))
    made = Regression(
        model.loss, sum(sizes), dof, rss, _r2(rss, total), responses, model.origin,
        tuple(each.name for each in model.groupings), model.responses[0].sigma is not None,
    )  # fmt: skip
    if design.integration:
        made.time_name = model.column_names[design.integration.equations.time]
    return made


def measured(model: FitModel, at: Inference) -> Regression:
    design, loss = at.design, model.loss
    residuals = []
    if len(design.parts) > 1 or loss is not Loss.SQUARES:
        residuals = misfits(design, at.x)
    made = described(model, design, residual_squares(residuals) or [at.chi2], at.dof)
    if not at.is_defined:
        return made
    made.critical_t = at.dispersion.critical_t
    if loss in (Loss.HUBER, Loss.CAUCHY):
        made.loss_scale = at.criterion.scale
    if loss in LIKELIHOODS:
        made.deviance = at.criterion.marquardt(design).residuals.cost(at.x)
    if at.dof and (made.is_sigma_known or loss in LIKELIHOODS):
        made.reduced_chi2, made.p_value = at.chi2 / at.dof, chi2_tail(at.chi2, at.dof)
    penalty, count = _minus_twice_log_likelihood(made, design.responses, residuals), at.rank
    count += not (loss in LIKELIHOODS or (made.is_sigma_known and loss is Loss.SQUARES))
    made.aic, made.bic = penalty + 2 * count, penalty + math.log(made.rows) * count
    return made


def residual_squares(residuals: list[Array]) -> list[float]:
    with np.errstate(all="ignore"):
        return [float(each @ each) for each in residuals]


def _r2(rss: float, total: float) -> float:
    return 1 - rss / total if total > 0 else math.nan


def _minus_twice_log_likelihood(
    made: Regression, parts: list[Rows], residuals: list[Array]
) -> float:
    """Of the noise for which the loss is the likelihood: normal, Laplace's or uniform."""
    loss, n = made.loss, made.rows
    if loss in LIKELIHOODS:
        return made.deviance - 2 * sum(_saturated(loss, rows) for rows in parts)
    if loss in (Loss.HUBER, Loss.CAUCHY) or not (made.rss > 0 or made.is_sigma_known):
        return math.nan
    weights = -2 * sum(
        float(np.log(rows.weights).sum()) for rows in parts if rows.weights is not None
    )
    if loss is Loss.SQUARES:
        if made.is_sigma_known:
            return weights + n * math.log(2 * math.pi) + made.rss
        return weights + n * (math.log(2 * math.pi * made.rss / n) + 1)
    moduli = np.abs(np.concatenate(residuals))
    if not moduli.any():
        return math.nan
    if loss is Loss.ABSOLUTE:
        return weights + 2 * n * (math.log(2 * moduli.mean()) + 1)
    return weights + 2 * n * math.log(2 * moduli.max())


def _saturated(loss: Loss, rows: Rows) -> float:
    """The log-likelihood of a model that meets every observation."""
    from scipy.special import gammaln, xlogy

    y = rows.observed
    weights = np.ones(len(y)) if rows.weights is None else rows.weights**2
    if loss is Loss.POISSON:
        return float(weights @ (xlogy(y, y) - y - gammaln(y + 1)))
    successes, failures = weights * y, weights * (1 - y)
    orders = gammaln(weights + 1) - gammaln(successes + 1) - gammaln(failures + 1)
    return float((orders + xlogy(successes, y) + xlogy(failures, 1 - y)).sum())
