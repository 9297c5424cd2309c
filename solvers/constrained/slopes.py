"""A check of derivatives that the user wrote, on which a verdict would otherwise rest."""

import numpy as np

from solvers.result import Array, Status
from solvers.run import Outcome, Run

_STEP = 1e-5  # relative to the variables


def refuted(run: Run, outcome: Outcome) -> Outcome | None:
    """A failure, if along one direction from the outcome's point the values belie the slopes."""
    x, model = outcome.x, run.model
    below, above = x - run.problem.lower, run.problem.upper - x
    sizes = np.where(x == 0, 1, np.maximum(np.abs(x), np.minimum(np.abs(run.problem.start), 1)))
    step = _STEP * sizes * (0.5 + np.arange(1, len(x) + 1) * 0.618034 % 0.5)
    step = np.where(above >= below, np.minimum(step, above / 2), -np.minimum(step, below / 2))
    jacobian = model.jacobian_at(x)
    here, near, far = (_values(run, x + share * step) for share in (0, 1, 2))
    with np.errstate(all="ignore"):
        measured = 2 * near - 1.5 * here - 0.5 * far
        rounding = 1e-13 * (np.abs(here) + np.abs(jacobian) @ np.abs(x))
        bend = np.abs(far - 2 * near + here)
        doubt = 1e-3 * np.abs(jacobian) @ np.abs(step) + 3 * bend + rounding
        wrong = np.flatnonzero(np.abs(measured - jacobian @ step) > doubt)
    if not len(wrong):
        return None
    row, n_terms = int(wrong[0]), run.problem.n_terms
    if row >= n_terms:
        culprit = f"constraint {row - n_terms + 1}"
    else:
        culprit = "the objective" if n_terms == 1 else f"approximating function {row + 1}"
    message = (
        f"the gradient given for {culprit} does not agree with its values: correct it, "
        "or leave it out and it will be computed"
    )
    return Outcome(Status.FAILED, "WRONG GRADIENT", x, outcome.optimality, message)


def _values(run: Run, x: Array) -> Array:
    _, terms, constraints, _ = run.model.state_at(x)
    return np.concatenate((terms, constraints))
