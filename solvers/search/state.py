"""What all global methods do: sample the region, and descend from chosen places."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from solvers.choice import solve_locally
from solvers.local import Start
from solvers.options import special, termination
from solvers.reasons import Reason
from solvers.result import Array, Method, Status
from solvers.run import Journal, Outcome, Run, open_gate, require_memory
from solvers.search.minima import Minima, Minimum
from solvers.search.region import Region
from solvers_cy.common.gate import LimitReached, Model


class Settled(Exception):
    """No further search can matter: the objective is unbounded, or low enough."""


class _Known(Exception):
    """A local search is about to end in this minimum, which need not be proved again."""


class SearchState:
    """The state of one search. Places are points of the region's unit cube."""

    def __init__(self, run: Run, start: Array, method: Method) -> None:
        self.run, self.start, self._method = run, start, method
        self.region = Region(run, start)
        self.n = self.region.n
        self.random = np.random.default_rng(run.options[special.SEED])
        self.minima = Minima(self._feasible_value)
        self.n_descents = 0
        self._gate = open_gate(run.problem, run.model)
        self._is_constrained = run.problem.n_constraints > 0
        self._tolerated = (
            run.options[termination.VIOLATION_TOLERANCE] if self._is_constrained else 0
        )
        self._target = run.options[termination.TARGET_VALUE]
        self._penalty: float | None = None
        self._shown = (math.inf, math.inf)

    @cached_property
    def sample_size(self) -> int:
        size = self.run.options.get(special.SAMPLE_SIZE, 100 + 20 * self.run.problem.n)
        require_memory(4.0 * size * self.run.problem.n, "the sample", "lower $MNRND", "MNRND")
        return size

    @cached_property
    def max_minima(self) -> int:
        return self.run.options.get(special.MAX_MINIMA, 50 + 20 * self.run.problem.n)

    @property
    def best(self) -> Minimum:
        return self.minima.ranked[0]

    def uniform_sample(self) -> Array:
        return self.random.random((self.sample_size, self.n))

    def value(self, place: Array) -> float:
        """The objective; infinite where it is undefined."""
        return self._gate.value_at(self.region.point(place), False)

    def value_and_slope(self, place: Array) -> tuple[float, Array]:
        x = self.region.point(place)
        return self._gate.value_at(x), self.region.slope(self._gate.gradient_at(x))

    def merits(self, places: Array) -> Array:
        """The objective at each place, plus a penalty for violated constraints."""
        points = self.region.point(places)
        values, violations = np.empty(len(points)), np.zeros(len(points))
        done = 0
        try:
            for done, x in enumerate(points):
                if self._is_constrained:
                    values[done], _, _, violations[done] = self._gate.state_at(x)
                else:
                    values[done] = self._gate.value_at(x, False)
            done = len(points)
        finally:
            if done:  # a run that is cut short keeps its best point too
                best = np.lexsort((values[:done], self._excess(violations[:done])))[0]
                self._show(points[best], values[best], math.nan, violations[best])
        if self._penalty is None:
            self._calibrate(values, violations)
        return values + (self._penalty or 1) * violations

    def descend(self, place: Array) -> Minimum | None:
        """A local search. None if the model is undefined there."""
        return self.descend_from(self.region.point(np.clip(place, 0, 1)))

    def descend_from(self, x: Array, is_final: bool = False) -> Minimum | None:
        """Only the final search may take all the iterations that are left."""
        run = self.run
        gate = open_gate(run.problem, run.model)
        tally, journal = gate.tally, Journal()
        before = tally.iterations
        if not is_final:
            gate.max_iterations = min(gate.max_iterations, before + 200 + 20 * self.n)
            gate.on_iteration = lambda: self._watch(gate)
        self.n_descents += 1
        try:
            outcome = solve_locally(
                replace(run, model=gate, journal=journal, is_final=is_final), Start(x)
            )
        except _Known as known:
            met: Minimum = known.args[0]
            met.visits += 1
            met.is_flat &= tally.iterations == before
            self._show(met.outcome.x, met.f, met.outcome.optimality, met.violation, always=True)
            return met
        except BaseException as interruption:
            outcome = self._interrupted(gate, x, interruption)
        finally:
            gate.on_iteration = None
            self._name_local_method(journal.method)
        f, _, _, violation = gate.state_at(outcome.x)
        if not math.isfinite(f) and outcome.status is not Status.UNBOUNDED:
            return None
        excess = 0.0 if outcome.status is Status.CONVERGED else float(self._excess(violation))
        place = self.region.place(outcome.x)
        found = Minimum(place, f, violation, excess, outcome, journal)
        found.is_flat = (
            tally.iterations == before
            and x is not self.start
            and bool(((place > 0) & (place < 1)).all())
        )
        if outcome.status is Status.UNBOUNDED:
            raise Settled(found)
        kept = self.minima.add(found)
        self._show(outcome.x, f, outcome.optimality, violation, always=True)
        if f <= self._target and not excess:
            raise Settled(found)
        return found if is_final else kept

    def is_complete(self, n_trials: int) -> bool:
        """Boender and Rinnooy Kan's estimate of the number of minima is the number found."""
        found = len(self.minima)
        return found >= self.max_minima or (found > 0 and n_trials > 2 * found**2 + 3 * found + 2)

    def _watch(self, gate: Model) -> None:
        reached = gate.reported_point()
        if reached and gate.reported_violation <= self._tolerated:
            x, f = reached
            if met := self.minima.about_to_meet(f, lambda: self.region.place(x)):
                raise _Known(met)

    def _interrupted(self, gate: Model, x: Array, interruption: BaseException) -> Outcome:
        """The end of a search that used up its own share; any other interruption goes on up."""
        reached = gate.reported_point()
        is_own_limit = (
            isinstance(interruption, LimitReached)
            and interruption.args[0] == "MIT"
            and gate.max_iterations < self.run.model.max_iterations
        )
        if is_own_limit:
            return Outcome(Reason.ITERATIONS, reached[0] if reached else x)
        if reached:
            self._keep_quietly(*reached, gate.reported_optimality, gate.reported_violation)
        raise interruption

    def _keep_quietly(self, x: Array, f: float, optimality: float, violation: float) -> None:
        model = self.run.model
        listener, model.on_iteration = model.on_iteration, None
        self._show(x, f, optimality, violation)
        model.on_iteration = listener

    def _show(
        self, x: Array, f: float, optimality: float, violation: float, always: bool = False
    ) -> None:
        """The outer gate always holds the best point so far."""
        model = self.run.model
        rank = (float(self._excess(violation)), f)
        if rank <= self._shown and math.isfinite(f):
            self._shown = rank
            model.report_at(x, f, optimality, violation)
        elif always and model.on_iteration:
            model.on_iteration()

    def _excess(self, violations: Array | float) -> Array:
        return np.where(np.greater(violations, self._tolerated), violations, 0.0)

    def _feasible_value(self, place: Array) -> float:
        f, _, _, violation = self._gate.state_at(self.region.point(place))
        return f if violation <= 10 * self._tolerated else math.inf

    def _calibrate(self, values: Array, violations: Array) -> None:
        """From the first sample: the scale of the objective, and a penalty that outweighs it."""
        defined = np.isfinite(values)
        if not defined.any():
            return
        ordered, violated = np.sort(values[defined]), violations[defined & (violations > 0)]
        spread = float(ordered[len(ordered) // 2] - ordered[0]) or 1.0
        self.minima.unit = min(spread, 1.0)
        self._penalty = 3 * spread / float(violated.mean()) if len(violated) else 1.0

    def _name_local_method(self, local: Method) -> None:
        if local.name and self.run.journal.method == self._method:
            name, description, reason = self._method
            self.run.announce(
                f"{name} + {local.name}", f"{description}; locally, {local.description}", reason
            )
