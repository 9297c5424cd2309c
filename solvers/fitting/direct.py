"""A small least-squares fit from given starts, without composing one of the engine's methods.

Composing takes several times as long as such a fit. Levenberg-Marquardt proposes the point here,
and the one test of optimality still decides. Whatever is not a plain success goes to the engine.
"""

from __future__ import annotations

import math

from solvers import clock
from solvers.attempt import optimality_test
from solvers.fitting.constraints import Constraints
from solvers.fitting.criterion import TOLERANCE, WARM
from solvers.fitting.design import Design
from solvers.fitting.kinetics import accuracy, quality
from solvers.fitting.posing import Linearizations, condensed_terms, problem_of, row_terms
from solvers.names import Names
from solvers.options import Options
from solvers.problem import Objective
from solvers.reasons import ENDINGS, Reason
from solvers.result import Array, Counts, Fit, Method, Result
from solvers.run import Journal, Run, gate_to
from solvers_cy.dense.covariance import screen, spreads
from solvers_cy.fitting.marquardt import Marquardt
from solvers_cy.optimality.decision import Decision, HessianForm
from solvers_cy.optimality.proposal import Proposal, Stop

METHOD = Method("LM", "Levenberg-Marquardt", "a small fit with a start for every parameter")
_MOST_ITERATIONS = 100  # a longer descent is in a valley, for which the engine has remedies
_FIRST_DAMPING = 1e-2
# Differential equations are integrated with a loose tolerance until little is left to gain.
_LOOSE, _LOOSE_GAIN, _LOOSE_DAMPING = 1e-4, 1e-6, 1e-3
_LOOSE_STEPS, _TIGHT_STEPS = 2000, 20_000  # a fit that needs more outlasts the search's set-up
_LAST_GAIN = 1e-10  # of the cost; the estimates are then within about 1e-4 standard errors
_ACCEPTED: dict[int, Reason] = {
    Decision[reason.name]: reason
    for reason in (Reason.GRADIENT_SMALL, Reason.STEP_SMALL, Reason.DECREASE_SMALL)
}
# A member of an enum is slow to look up.
_SQUARES, _AT_START, _DENSE = Objective.SQUARES, Stop.AT_START, HessianForm.DENSE


def solved(
    design: Design,
    squares: Linearizations,
    constraints: Constraints | None,
    start: Array,
    names: Names,
    is_sigma_known: bool,
) -> Result | None:
    """A minimum inside the bounds and constraints that determines every parameter, with errors.

    `squares` are those of the design, with derivatives by all its parameters in order.
    """
    began, x = clock.now(), start.copy()
    marquardt, noise = Marquardt(squares.residuals, None, design.lower, design.upper), 0.0
    if design.integration:
        rss, noise = _integrated_descent(design, marquardt, x)
    else:
        rss = marquardt.minimize(x, TOLERANCE, _MOST_ITERATIONS, _FIRST_DAMPING)
    if not (marquardt.is_converged and 0 < rss < math.inf):
        return None
    if design.is_bounded and not ((design.lower < x) & (x < design.upper)).all():
        return None
    if constraints and not constraints.are_slack_at(x):
        return None
    factor = marquardt.factor.dense()
    jacobian = factor[:, :-1].copy()
    if not screen(jacobian, x, factor[:, -1].copy()):
        return None
    rank, errors, correlations, *_ = spreads(jacobian, design.rank_tolerance)
    if rank < design.n or (dof := design.n_rows - rank) <= 0:
        return None

    if design.integration:
        squares.remember(x, rss, marquardt.factor)
    terms = condensed_terms(squares, design) if design.integration else row_terms(design)
    problem = problem_of(terms, _SQUARES, design, None, x, names)
    problem.noise = noise
    model = gate_to(problem, design.tally)
    test = optimality_test(Run(problem, model, Options(), Journal()))
    test.history.begin(x)
    f, gradient = model.value_at(x), model.gradient_at(x)
    optimality = max(map(abs, gradient.tolist()))
    verdict = test.decide(Proposal(_AT_START, x, f, optimality, gradient), _DENSE)
    is_in_doubt = verdict.has_findings or verdict.is_plateau or verdict.hint is not None
    if is_in_doubt or (reason := _ACCEPTED.get(verdict.decision)) is None:
        return None

    deviation = math.sqrt(rss / dof)
    result = Result(
        *ENDINGS[reason], METHOD, Counts(design.tally.iterations, design.tally.values), "",
        f, optimality, 0.0, False, x, start, design.lower, design.upper,
    )  # fmt: skip
    result.fit = Fit(errors if is_sigma_known else deviation * errors, correlations, deviation, dof)
    result.names, result.reason, result.seconds = names, reason, clock.now() - began
    return result


def _integrated_descent(design: Design, marquardt: Marquardt, x: Array) -> tuple[float, float]:
    """The cost and its error. It is infinite for a fit so poor that others should be sought."""
    assert design.integration
    settings, rss = design.integration.accuracy, math.inf

    def minimize(gain: float = _LAST_GAIN, damping: float = WARM) -> None:
        nonlocal rss
        marquardt.error = design.expected_error
        rss = marquardt.minimize(x, gain, _MOST_ITERATIONS, damping)

    settings.tolerance, settings.max_steps = _LOOSE, _LOOSE_STEPS
    minimize(_LOOSE_GAIN, _LOOSE_DAMPING)
    if not quality.leaves_little(design, rss):
        return math.inf, 0.0
    settings.tolerance, settings.max_steps = accuracy.tolerance_for(design, rss), _TIGHT_STEPS
    minimize()
    noise = accuracy.quick_noise(design, marquardt.residuals, x, rss)
    if noise is None:
        noise = accuracy.settle(design, marquardt.residuals, x, minimize)
    return rss, noise
