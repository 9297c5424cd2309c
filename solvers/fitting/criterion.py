"""A loss with its scale, and the descent to its minimum from a start that is near."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.misfits import misfits, weighted
from solvers.fitting.structure import Structure
from solvers.regression import Loss
from solvers.result import Array
from solvers_cy.fitting.marquardt import Marquardt
from solvers_cy.fitting.residuals import Measure

_MEASURES = {
    Loss.SQUARES: Measure.SQUARES,
    Loss.LARGEST: Measure.SQUARES,  # the start of the minimax method
    Loss.ABSOLUTE: Measure.MODULUS,
    Loss.HUBER: Measure.HUBER,
    Loss.CAUCHY: Measure.CAUCHY,
    Loss.POISSON: Measure.POISSON,
    Loss.BINOMIAL: Measure.BINOMIAL,
}
LIKELIHOODS = (Loss.POISSON, Loss.BINOMIAL)
ROBUST = (Loss.ABSOLUTE, Loss.HUBER, Loss.CAUCHY)
# In standard deviations: these keep 95% of the efficiency of squares on normal noise.
_TUNING = {Loss.HUBER: 1.345, Loss.CAUCHY: 2.385}
_NORMAL_QUARTILE = 0.6744897501960817
TOLERANCE, _ITERATIONS = 1e-15, 500
_STAGE_TOLERANCE, _STAGE_ITERATIONS = 1e-9, 50  # on the way down a barrier or a guard
_STAGE_DAMPING = 1e-6
_LAST_BARRIER = 1e-9  # of the mean absolute residual
_STAGES = [10.0**k for k in range(9, 0, -1)]  # of the barrier, as multiples of the last
_WARM_STAGES = _STAGES[2:]
_ROUNDING = 1e-13  # of the largest observation: no scale may be smaller
_ABOVE_TOLERANCE = 100.0  # likewise, times the tolerance of an integration
_GUARD_STAGES, _GUARD_FACTOR = 200, 0.01
_LAST_GUARD = 1e-18  # it adds its root to each count
WARM = 1e-12  # the first damping, from a start that is nearly a solution


@dataclass(slots=True)
class Criterion:
    loss: Loss
    scale: float = math.nan  # C, or the last barrier parameter of ABSOLUTE; NaN until it is known

    @property
    def measure(self) -> Measure:
        return _MEASURES[self.loss]

    def marquardt(self, design: Design, structure: Structure | None = None) -> Marquardt:
        """With a `structure`, squares have their linear parameters projected out."""
        if structure and self.measure is Measure.SQUARES:
            return design.projecting(structure.linear, structure.nonlinear)
        free = structure.free if structure else design.free
        return design.marquardt(
            free, self.measure, self.scale if self.loss in ROBUST else _LAST_GUARD
        )

    def minimize(
        self, marquardt: Marquardt, x: Array, tolerance: float = TOLERANCE, damping: float = 1e-4
    ) -> float:
        residuals = marquardt.residuals
        if self.loss is Loss.ABSOLUTE:
            stages = _STAGES if damping > WARM else _WARM_STAGES
            _descend_through(marquardt, x, [self.scale * each for each in stages], self.scale)
            damping = WARM
        elif self.loss in LIKELIHOODS and residuals.cost(x) == math.inf:
            _enter_range(marquardt, x)
        return marquardt.minimize(x, tolerance, _ITERATIONS, damping)

    def least_cost(self, marquardt: Marquardt, x: Array, tolerance: float) -> float:
        """From a start that is near, where the cost matters and the point hardly does."""
        if self.loss is not Loss.ABSOLUTE:
            return self.minimize(marquardt, x, tolerance, WARM)
        for stage in _WARM_STAGES[:3]:
            marquardt.residuals.scale = self.scale * stage
            marquardt.minimize(x, tolerance, _STAGE_ITERATIONS, _STAGE_DAMPING)
        marquardt.residuals.scale = self.scale
        return marquardt.residuals.cost(x)

    def estimate_scale(self, design: Design, x: Array) -> None:
        """From the fit of least absolute residuals, which `x` becomes if C is needed."""
        if self.loss not in ROBUST or not math.isnan(self.scale):
            return
        observed = weighted(design, [rows.observed for rows in design.responses])
        precision = _ROUNDING
        if design.integration:
            precision = _ABOVE_TOLERANCE * design.integration.accuracy.tolerance
        least = precision * max(float(np.abs(each).max()) for each in observed) or precision
        typical = float(np.nan_to_num(np.abs(np.concatenate(misfits(design, x))).mean(), posinf=0))
        moduli = Criterion(Loss.ABSOLUTE, max(_LAST_BARRIER * typical, least))
        if self.loss is Loss.ABSOLUTE:
            self.scale = moduli.scale
            return
        moduli.minimize(moduli.marquardt(design), x)
        spread = robust_deviation(
            np.concatenate(misfits(design, x)), len(design.copies_of(design.free))
        )
        self.scale = max(_TUNING[self.loss] * np.nan_to_num(spread), least)


def robust_deviation(residuals: Array, n_exact: int) -> float:
    """From the median modulus, without the residuals that the fit itself has made 0."""
    moduli = np.sort(np.abs(residuals))[min(n_exact, len(residuals) - 1) :]
    return float(np.median(moduli)) / _NORMAL_QUARTILE


def _descend_through(marquardt: Marquardt, x: Array, scales: list[float], last: float) -> None:
    for scale in scales:
        marquardt.residuals.scale = scale
        marquardt.minimize(x, _STAGE_TOLERANCE, _STAGE_ITERATIONS, _STAGE_DAMPING)
    marquardt.residuals.scale = last


def _enter_range(marquardt: Marquardt, x: Array) -> None:
    """A start may give a negative mean. Observations and model are then raised, by less and less,
    so that the likelihood stays defined while the model moves into its range."""
    residuals = marquardt.residuals

    def is_defined(guard: float) -> bool:
        residuals.scale = guard
        return residuals.cost(x) < math.inf

    guard = next(filter(is_defined, 10.0 ** np.arange(-4, 12)), 0.0)
    for _ in range(_GUARD_STAGES):
        if guard <= _LAST_GUARD:
            break
        residuals.scale = guard
        marquardt.minimize(x, _STAGE_TOLERANCE, _STAGE_ITERATIONS, _STAGE_DAMPING)
        factors = _GUARD_FACTOR ** (0.5 ** np.arange(20))
        guard = next(filter(is_defined, guard * factors), 0.0)
    residuals.scale = _LAST_GUARD
