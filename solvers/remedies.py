"""The trials that each remedy makes. One that does not apply to the problem makes none."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.attempt import Attempt
from solvers.local import LocalMethod, Start, Strategy
from solvers.reasons import Reason, Remedy
from solvers.result import Array
from solvers.run import Run

# Of other starts, relative to the variables: around the user's, and around a neutral point.
_DISPLACEMENTS, _NEUTRAL_DISPLACEMENTS = (0.01, 0.3, 1.0, 3.0), (0.2, 1.0, 3.0)
# A verdict of local infeasibility may cost the user hours, and more starts of a small formula cost
# milliseconds. If one start in five finds a feasible point, all these miss it once in 200 times.
_FURTHER_DISPLACEMENTS, _FEW_VARIABLES = (1.0, 3.0, 10.0) * 8, 20
_SHORT_STEP = 0.1  # of the way from the start to the plateau
_HINT_GAIN = 0.1  # of what a hint promises; the violation that $TOLC allows can buy less
_KINK_DISTANCES = (1e-7, 1e-5)  # relative; past a kink the gradient differs as much at both


class Trial(NamedTuple):
    method: LocalMethod
    start: Start
    goes_on: bool = False  # from the best point, along the same path
    least_gain: float = 0.0


@dataclass(slots=True)
class Situation:
    run: Run
    strategy: Strategy
    start: Start
    best: Attempt

    def cause(self) -> str:
        trouble = {Reason.SLOW: "was slow", Reason.LOCALLY_INFEASIBLE: "found no feasible point"}
        name = self.best.method.description.name
        return f"it goes on where {name} {trouble.get(self.best.outcome.reason, 'stalled')}"

    def from_best(self, method: LocalMethod) -> Trial:
        return Trial(method, Start(self.best.outcome.x, is_tested=False), goes_on=True)

    def afresh(self, method: LocalMethod, x: Array, max_step: float = math.inf) -> Trial:
        """A new path may lead nowhere, so it gets a limited share of the iterations."""
        patience = method.patience or 200 + 10 * self.run.problem.n
        return Trial(method._replace(patience=patience), Start(x, None, None, False, max_step))

    def has_known_kink(self) -> bool:
        differences = self.run.problem.differences
        return differences is not None and differences.has_kink

    def has_strayed(self) -> bool:
        """Whether a fit has moved parameters to where its model loses a part."""
        outcome = self.best.outcome
        if not (self.strategy.in_round_region and self.run.is_final) or self.best.is_root:
            return False
        if self.best.has_merged_terms:
            return True
        return outcome.reason in (Reason.SLOW, Reason.ASYMPTOTE, Reason.FLAT_FIT) or any(
            outcome.x[i] != self.start.x[i] for i in outcome.evidence.flat_variables
        )


def _round_region(at: Situation) -> Iterator[Trial]:
    if at.has_strayed() and (compose := at.strategy.in_round_region):
        yield at.afresh(compose(at.run, at.strategy.first.description.reason), at.start.x)


def _other_methods(at: Situation) -> Iterator[Trial]:
    if at.strategy.for_kinks and at.has_known_kink():
        return
    for compose in at.strategy.successors(at.run, at.best.outcome.reason is Reason.SLOW):
        yield at.from_best(compose(at.run, at.cause()))


def _other_methods_from_start(at: Situation) -> Iterator[Trial]:
    for compose in at.strategy.successors(at.run, False) if at.run.problem.n_constraints else ():
        yield at.afresh(compose(at.run, at.cause()), at.start.x)


def _bundle_method(at: Situation) -> Iterator[Trial]:
    if at.strategy.for_kinks and (at.has_known_kink() or _is_at_kink(at)):
        yield at.from_best(at.strategy.for_kinks(at.run, "smooth methods stalled at a kink"))


def _other_starts(at: Situation) -> Iterator[Trial]:
    """A distant start may lie where the model is level all around it, so the last ones owe nothing
    to it: they are near the middle of the bounds, or near zero."""
    if not at.strategy.tries_other_starts:
        return
    lower, upper = at.run.problem.lower, at.run.problem.upper
    neutral, is_boxed = np.clip(0.0, lower, upper), np.isfinite(upper - lower)
    neutral[is_boxed] = (lower[is_boxed] + upper[is_boxed]) / 2
    posed = at.run.problem
    further: tuple[float, ...] = _NEUTRAL_DISPLACEMENTS
    if posed.n_constraints and posed.n <= _FEW_VARIABLES:
        is_formula = posed.function.exact_hessians and not posed.supplied_gradients
        further += _FURTHER_DISPLACEMENTS * (at.run.is_final and is_formula)
    for centre, sizes in ((at.start.x, _DISPLACEMENTS), (neutral, further)):
        for x in _displaced(centre, sizes, lower, upper):
            if not (at.best.violation or at.has_strayed()):
                return
            yield at.afresh(at.strategy.first, x)


def _short_steps(at: Situation) -> Iterator[Trial]:
    if at.best.is_plateau and at.run.is_final and not at.strategy.in_round_region:
        distance = float(np.linalg.norm(at.best.outcome.x - at.start.x))
        yield at.afresh(at.strategy.first, at.start.x, _SHORT_STEP * distance)


def _infeasible_start(at: Situation) -> Iterator[Trial]:
    if (hint := at.best.hint) is not None:
        promise = at.best.f - at.run.model.value_at(hint, False)
        yield at.afresh(at.strategy.first, hint)._replace(least_gain=_HINT_GAIN * promise)


def _more_iterations(at: Situation) -> Iterator[Trial]:
    yield at.from_best(at.strategy.first._replace(patience=0))


TRIALS: dict[Remedy, Callable[[Situation], Iterator[Trial]]] = {
    Remedy.ROUND_REGION: _round_region,
    Remedy.OTHER_METHODS: _other_methods,
    Remedy.OTHER_METHODS_FROM_START: _other_methods_from_start,
    Remedy.BUNDLE_METHOD: _bundle_method,
    Remedy.OTHER_STARTS: _other_starts,
    Remedy.SHORT_STEPS: _short_steps,
    Remedy.INFEASIBLE_START: _infeasible_start,
    Remedy.MORE_ITERATIONS: _more_iterations,
}


@np.errstate(over="ignore", invalid="ignore")
def _is_at_kink(at: Situation) -> bool:
    """Whether the gradient jumps on the way downhill."""
    model, outcome = at.run.model, at.best.outcome
    x, gradient = outcome.x, outcome.gradient
    if gradient is None:
        return False
    downhill = -np.sign(gradient) * np.maximum(np.abs(x), 1e-3)
    if model.value_at(x + _KINK_DISTANCES[-1] * downhill) == np.inf:  # an edge of the domain
        return False
    near, far = (
        np.abs(model.gradient_at(x + share * downhill) - gradient).max()
        for share in _KINK_DISTANCES
    )
    return bool(near > 0.1 * outcome.optimality and far < 3 * near)


def _displaced(x: Array, sizes: tuple[float, ...], lower: Array, upper: Array) -> Iterator[Array]:
    """Repeatable starts around x: multiples of the golden ratio scatter evenly."""
    spread = np.minimum(np.maximum(np.abs(x), 1), upper - lower)
    turns = np.arange(1, len(x) + 1) * (1 + math.sqrt(5)) / 2
    for index, size in enumerate(sizes):
        shares = 1 + turns % 1 if index == 0 else turns * index % 1 * 2 - 1
        with np.errstate(over="ignore", invalid="ignore"):  # x may have run far away
            point = x + size * shares * spread
            outside = (point < lower) | (point > upper)
            point = np.clip(np.where(outside, 2 * x - point, point), lower, upper)
        yield point
