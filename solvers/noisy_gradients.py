"""Noise in Python functions that come with their gradient, as those in single precision do."""

import math

import numpy as np

from solvers.result import Array
from solvers.run import Run
from solvers_cy.derivatives.noise import OFFSETS, SPACING, noise_levels
from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal

_ROUNDING = 1000 * float(np.finfo(float).eps)  # relative; less noise changes no verdict
_STEP_RANGE = (1e-3, 0.03)  # the first resolves single precision in the variables too


def allows_for_noise(run: Run, proposal: Proposal, history: History) -> bool:
    """Measures the noise at the proposal. True if it is more than the test has allowed for."""
    problem, model, x, f = run.problem, run.model, proposal.x, proposal.f
    if problem.differences or not math.isfinite(f):
        return False
    inwards = np.where(problem.upper - x >= x - problem.lower, 1, -1)
    direction = inwards * np.where(x == 0, 1, np.abs(x)) * (1 + np.sin(np.arange(len(x))) / 3)

    def sample(spacing: float) -> Array | None:
        table = np.array([[model.value_at(x + t * spacing * direction, False)] for t in OFFSETS])
        return table if np.isfinite(table).all() else None

    noise = float(noise_levels(sample, np.array([_ROUNDING * abs(f)]), SPACING, True)[0])
    if not noise > 2 * history.noise:
        return False
    history.noise = noise
    step = math.sqrt(noise / max(abs(f), abs(history.first_f - f), noise))
    for each in problem.gradient_differences:
        each.least_step = min(max(step, _STEP_RANGE[0]), _STEP_RANGE[1])
    return True
