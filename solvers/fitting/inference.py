"""The covariance of the parameters at a fit, under each loss."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solvers.fit import covariance_of, is_active
from solvers.fitting import dispersion
from solvers.fitting.constraints import Constraints
from solvers.fitting.criterion import LIKELIHOODS, ROBUST, Criterion
from solvers.fitting.design import Design
from solvers.fitting.misfits import misfits
from solvers.fitting.posing import Linearizations
from solvers.fitting.rows import Indices
from solvers.regression import Loss
from solvers.result import Array, Result
from solvers_cy.dense.covariance import screen
from solvers_cy.fitting.residuals import Measure

_AT_BOUND = 1e-5  # of its standard error: how near an interior-point method comes to a bound
PEARSON = {Loss.POISSON: Measure.POISSON_PEARSON, Loss.BINOMIAL: Measure.BINOMIAL_PEARSON}


class Inference:
    """Active bounds and constraints count as equalities. `squares` are those of the covariance:
    Pearson's for counts, and otherwise the weighted residuals'."""

    def __init__(
        self,
        design: Design,
        criterion: Criterion,
        is_sigma_known: bool,
        constraints: Constraints | None,
        squares: Linearizations,
        result: Result,
    ) -> None:
        self.design, self.criterion, self.constraints = design, criterion, constraints
        self.x = x = result.x
        self.squares = squares.residuals
        self.chi2, matrix = squares.at(x)
        jacobian, residuals = matrix[:, :-1].copy(), matrix[:, -1].copy()
        self.is_defined = self.chi2 < math.inf and screen(jacobian, x, residuals)
        if not self.is_defined:
            jacobian[:] = 0
        self._jacobian = jacobian
        self.on_bounds = self._on_bounds(result)
        self.on_constraints, normals = self._on_constraints(result)
        held = None
        if self.on_bounds or len(design.free) < len(design.copies):
            held = design.lower == design.upper
            held[self.on_bounds] = True
        self.covariance = found = covariance_of(jacobian, held, normals, design.rank_tolerance)
        self.thresholds: list[int] = []  # they count as parameters, though they have no derivative
        if found.undetermined and self.is_defined:
            jumps = design.copies_of(design.structure().thresholds)
            self.thresholds = [
                i for i in jumps if i in found.undetermined and not self.has_effect[i]
            ]
        self.rank = found.rank + len(self.thresholds)
        self.dof = max(design.n_rows - self.rank, 0)
        self.offset: Array | None = None  # of LARGEST: the way to the fit of least squares
        self.dispersion = self._dispersion(is_sigma_known, jacobian, residuals)
        self.deviation = math.sqrt(self.dispersion.variance)
        self.errors, self.correlations = self.deviation * found.errors, found.correlations
        if self.offset is not None:
            moments = np.outer(self.errors, self.errors) * self.correlations
            self.errors = np.hypot(self.errors, self.offset)
            with np.errstate(all="ignore"):
                moments += np.outer(self.offset, self.offset)
                self.correlations = moments / np.outer(self.errors, self.errors)

    @cached_property
    def column_norms(self) -> Array:
        norms: Array = np.hypot.reduce(self._jacobian, axis=0)
        return norms

    @cached_property
    def has_effect(self) -> NDArray[np.bool_]:
        return self.column_norms > 0

    def errors_of(self, gradients: Array, variables: Indices | None = None) -> Array:
        """Of functions with these gradients, by `variables` or else by all of x."""
        errors = self.deviation * self.covariance.errors_of(gradients, variables)
        if self.offset is None:
            return errors
        return np.hypot(
            errors, gradients @ (self.offset if variables is None else self.offset[variables])
        )

    def _dispersion(
        self, is_sigma_known: bool, jacobian: Array, residuals: Array
    ) -> dispersion.Dispersion:
        loss, found = self.criterion.loss, self.covariance
        if not self.is_defined:
            return dispersion.of_squares(0, 0)
        if loss in ROBUST:
            each = np.concatenate(misfits(self.design, self.x))
            estimate = dispersion.of_robust_fit(self.criterion, each, self.rank)
            return (
                dispersion.at_least_known(estimate, self.criterion) if is_sigma_known else estimate
            )
        rss = self.chi2
        if loss is Loss.LARGEST:
            # A minimax fit has no covariance of its own. Its mean square error is that of least
            # squares, plus the square of the distance between the two.
            root = found.modes[:, : found.rank] / found.lengths[:, None]
            explained = (jacobian @ root).T @ residuals
            self.offset, rss = root @ explained, max(rss - float(explained @ explained), 0)
        if is_sigma_known or loss in LIKELIHOODS:
            return dispersion.known()
        return dispersion.of_squares(rss, self.dof)

    def _on_bounds(self, result: Result) -> list[int]:
        design, x = self.design, self.x
        if not design.is_bounded:
            return []
        multipliers = (
            np.ones(len(x)) if result.bound_multipliers is None else result.bound_multipliers
        )
        gaps = np.minimum(x - design.lower, design.upper - x)
        with np.errstate(invalid="ignore"):
            effects = gaps * self.column_norms
        is_near = (gaps <= 0) | self.has_effect & (
            effects <= _AT_BOUND * math.sqrt(self.chi2 / design.n_rows)
        )
        is_held = is_near & ((multipliers != 0) | ~self.has_effect) & (design.lower < design.upper)
        return [int(i) for i in np.flatnonzero(is_held)]

    def _on_constraints(self, result: Result) -> tuple[list[int], Array | None]:
        if self.constraints is None or result.multipliers is None:
            return [], None
        lower, upper, function = (
            self.constraints.lower,
            self.constraints.upper,
            self.constraints.function,
        )
        values = function.values_at(self.x)
        normals = np.nan_to_num(function.dense_jacobian())
        active = is_active(lower, upper, result.multipliers, values, normals, self.x)
        return np.flatnonzero(active & (lower < upper)).tolist(), normals[active]
