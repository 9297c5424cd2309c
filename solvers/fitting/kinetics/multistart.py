"""The search for a fit of differential equations, from many starts.

Starts are compared, and descend, with a loose tolerance and on a few of the series. Only those that
come near the best fit go on with all the rows and the full accuracy.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import combinations

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.kinetics.draws import RateSampler
from solvers.fitting.kinetics.matching import matched_parameters
from solvers.fitting.kinetics.observations import ObservedState, observed_states, series_codes
from solvers.fitting.kinetics.quality import is_poor, leaves_little
from solvers.fitting.kinetics.stages import horizons, shooting_stages
from solvers.fitting.misfits import deviations
from solvers.fitting.multistart import Context, Minimum, Multistart, work_of
from solvers.fitting.probes import Guide, log_uniform
from solvers.fitting.structure import Structure
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.fitting.marquardt import Marquardt

_STEPS_MARGIN = 4  # the limit on an integration's steps, as a multiple of those known to be needed
_ROUNDS_TO_MORE_STEPS = 4  # while the fit is poor, since the limit may be the reason
_PILOT_SERIES, _PILOT_ROWS_PER_PARAMETER = 6, 10
_DRAWS = 12  # with one descent, for each route in a round and each parameter that counts
_MOST_COUNTED = 6
_STAGE_TOLERANCE, _STAGE_ITERATIONS = 1e-2, 20
_TOLERANCE, _ITERATIONS = 1e-4, 50  # of the last stage
_POLISH_TOLERANCE, _POLISH_ITERATIONS, _POLISH_DAMPING = 1e-8, 15, 1e-4
_FIRST_DAMPING = 0.1  # in logarithms, it keeps the first step within a factor of about five
_CONTENDER = 1.5  # times the best cost, besides the loose tolerance's error
_SAME_POINT = 1e-2  # relative: a loose descent has ended at a known minimum
_LEVEL, _MOST_LEVEL = 1e-3, 4  # more ends at costs so near to each other lie in one flat valley
_RIVAL_CHI2 = 12.0  # an end that is worse by more is not worth the full accuracy
_CLEAR = 5.0  # times what the tolerance promises: a difference of two costs that is real
_EXACT = 30.0  # times the integration's error: the residuals hold nothing else
_JUMPS = (1e-2, 1e2)  # the factors by which a parameter of the best fit is changed
_MOST_EXCHANGES = 10
_SURE_HITS = 4
_PATIENCE_SURE, _PATIENCE, _PATIENCE_IF_POOR = 2, 5, 30
# Without a gain, roughly in nanoseconds. A fit that is close to the data may still leave a pattern.
_WORK_IF_GOOD, _WORK_IF_CLOSE, _WORK_IF_FAR = 6e8, 1.2e9, 4e9

Route = list[Marquardt]


def multistart_for(
    design: Design, structure: Structure, given: Array, context: Context
) -> Multistart:
    """The rows of a group may have no response that uses a state."""
    has_states = any(design.states_of(rows.node) for rows in design.responses)
    return (RateMultistart if has_states else Multistart)(design, structure, given, context)


class RateMultistart(Multistart):
    def __init__(self, design: Design, structure: Structure, given: Array, context: Context):
        assert design.integration and design.integration.loose
        self._integration, self._accuracy = design.integration, design.integration.loose
        self._loose = _pilot_of(design).integrated_by(
            design.integration._replace(accuracy=self._accuracy)
        )
        super().__init__(design, structure, given, context)
        self.exact_cost = (_EXACT * design.expected_error) ** 2
        self._has_many_terms = False
        self._descents: list[Marquardt] = []
        self._plain = self._descent_on(self._loose, in_logarithms=False)
        self._ends: list[tuple[Array, Minimum, float]] = []  # of loose descents, with their costs
        self._least = math.inf  # of those costs
        self._freedom = max(self._loose.n_rows - len(design.copies_of(structure.free)), 1)
        self._n_rounds, self._most_counted = 0, _MOST_COUNTED

    @cached_property
    def _observed(self) -> dict[int, ObservedState]:
        return observed_states(self._loose)

    @cached_property
    def _sampler(self) -> RateSampler:
        return RateSampler(self._loose, self._observed, self.context)

    @property
    def work(self) -> float:
        return super().work + sum(map(work_of, self._descents))

    def _descent_on(self, design: Design, in_logarithms: bool = True) -> Marquardt:
        structure = design.structure(self.structure.free)
        made = design.projecting(structure.linear, structure.nonlinear)
        if in_logarithms:
            made.use_logarithms(set(design.copies_of(self._sampler.magnitudes)))
        self._descents.append(made)
        return made

    @cached_property
    def _direct(self) -> Route:
        return [self._descent_on(self._loose)]

    @cached_property
    def _along_valleys(self) -> Marquardt:
        """One in which only a product of powers is determined is straight in logarithms."""
        return self._descent_on(self.design)

    @cached_property
    def _routes(self) -> list[Route]:
        """The stages through which a descent may pass."""
        ways = list(shooting_stages(self._loose, self._observed)), horizons(self._loose)
        staged = [[*map(self._descent_on, way), *self._direct] for way in ways if way]
        return [*staged, self._direct]

    def run(self, starts: Sequence[Array] = (), effort: float = 1.0) -> list[Minimum]:
        if self._sought:
            self._most_counted = _MOST_COUNTED if effort >= 1 else _MOST_COUNTED // 2
            return super().run(starts, effort)
        x = np.nan_to_num(self.given)
        self._try([self._plain], x[None], 1, is_fresh=True)
        if not self.minima or self._is_poor():
            for route in self._routes:
                self._try(route, x[None], 1)
        for each in self._polished():
            each.hits += 1  # no search is there to be unsure
        return self.minima

    def _start_afresh(self, guides: Sequence[Guide]) -> None:
        size = min(len(self._sought), self._most_counted)
        self._n_rounds += 1
        if self._n_rounds % _ROUNDS_TO_MORE_STEPS == 0 and (not self.minima or self._is_poor()):
            self._integration.allow_steps(2 * self._accuracy.max_steps)
        for route in self._routes:
            if self._matched and self._n_rounds <= 2:
                x = np.nan_to_num(self.given)
                for j, value in self._matched.items():
                    x[self.design.copies_of([j])] = value
                others = [j for j in self._sought if j not in self._matched]
                points = self._redrawn(x, others, _DRAWS * len(others) + 1, guides)
                self._try(route, points, 1 + len(others) // 2, is_fresh=True)
            batches = [self.fresh_points(_DRAWS * size // 2, guides) for _ in range(2)]
            self._try(route, np.concatenate(batches), 1 + size, is_fresh=True)

    @cached_property
    def _matched(self) -> dict[int, float]:
        found = matched_parameters(self._loose, self._observed, self.given, self.context)
        return {j: value for j, value in found.items() if j in self._sought}

    def _redrawn(
        self, x: Array, parameters: Collection[int], count: int, guides: Sequence[Guide]
    ) -> Array:
        points = super()._redrawn(x, parameters, count, guides)
        if self.design.is_grouped:
            changed = self.design.copies_of(sorted(parameters))
            for i, value in self._initial_values.items():
                if i in changed:
                    points[:, i] = np.clip(value, self.design.lower[i], self.design.upper[i])
        return points

    @cached_property
    def _initial_values(self) -> dict[int, float]:
        """By their index in x, the copies of parameters that are simply an observed first value."""
        design, graph, found = self.design, self.design.graph, {}
        for i, each in self._observed.items():
            node = self._integration.equations.model.initial[i]
            if graph.operator(node) is Op.VARIABLE and design.copies[j := graph.index(node)] > 1:
                for _, values, row in each.states.values():
                    found[int(design.variables(each.rows, np.array([row]))[0, j])] = values[0]
        return found

    def _redraw_terms(self, parent: Minimum) -> None:
        """Some parameters are drawn anew, some are changed by a factor, and pairs are exchanged,
        which finds the twin of a fit in which two rates can change places."""
        design, rng, guides = self.design, self.context.rng, self.guides(deviations(self.design))
        size = min(len(self._sought), self._most_counted)
        for _ in range(2):
            chosen = rng.permutation(self._sought)[: 1 + rng.integers(max(size // 2, 1))].tolist()
            route = self._routes[rng.integers(len(self._routes))]
            self._try(route, self._redrawn(parent.x, chosen, 2 * _DRAWS, guides), 2)
        scales = [j for j in self._sampler.magnitudes if j in self._sought]
        for j in rng.permutation(scales)[:size].tolist():
            x = parent.x.copy()
            x[design.copies_of([j])] *= log_uniform(rng, *_JUMPS, 1)
            self.descend(np.clip(x, design.lower, design.upper))
        pairs = [(a, b) for a, b in combinations(scales, 2) if design.copies[a] == design.copies[b]]
        for k in rng.permutation(len(pairs))[:_MOST_EXCHANGES]:
            a, b = (design.copies_of([j]) for j in pairs[k])
            x = parent.x.copy()
            x[a + b] = x[b + a]
            self.descend(np.clip(x, design.lower, design.upper))

    def _is_poor(self) -> bool:
        return is_poor(self.design, self.minima[0].x, self.minima[0].cost)

    def _patience(self, best: Minimum) -> int:
        is_sure = best.fresh_hits >= _SURE_HITS
        if self.context.expects_misfit or not self._is_poor():
            self.most_work_in_vain = _WORK_IF_GOOD
            return _PATIENCE_SURE if is_sure else _PATIENCE
        is_close = leaves_little(self.design, best.cost)
        self.most_work_in_vain = _WORK_IF_CLOSE if is_close else _WORK_IF_FAR
        return 2 * _PATIENCE if is_sure else _PATIENCE_IF_POOR

    def try_best_of(self, points: Array, count: int, is_fresh: bool = False) -> Minimum | None:
        return self._try(self._direct, points, count, is_fresh)

    def descend(self, x: Array, is_fresh: bool = False) -> Minimum | None:
        return self._descend_all(self._direct, [x], is_fresh)

    def _try(
        self, route: Route, points: Array, count: int, is_fresh: bool = False
    ) -> Minimum | None:
        """Until there is a fit, more steps are allowed if hardly any start can do with fewer."""
        accuracy, may_need_steps = self._accuracy, is_fresh and not self.minima
        while True:
            accuracy.n_runs = accuracy.n_cut_short = 0
            costs = route[0].screen(points)
            if not (
                may_need_steps
                and 2 * accuracy.n_cut_short > accuracy.n_runs
                and np.count_nonzero(np.isfinite(costs)) < count
                and self._integration.allow_steps(_STEPS_MARGIN * accuracy.max_steps)
            ):
                break
        starts = [points[k].copy() for k in self._promising(costs, count)]
        return self._descend_all(route, starts, is_fresh)

    def _descend_all(self, route: Route, starts: list[Array], is_fresh: bool) -> Minimum | None:
        costs = []
        for x in starts:
            self.context.n_starts += 1
            for stage in route:
                goal = self._goal if stage is route[-1] else math.inf
                stage.minimize(x, _STAGE_TOLERANCE, _STAGE_ITERATIONS, _FIRST_DAMPING, goal)
            costs.append(self._plain.minimize(x, _TOLERANCE, _ITERATIONS, goal=self._goal))
        found = [self._finished(starts[k], costs[k], is_fresh) for k in np.argsort(costs)]
        return min(filter(None, found), key=lambda each: each.cost, default=None)

    @property
    def _goal(self) -> float:
        """A loose descent that will not get so low is given up."""
        return _CONTENDER * self._least + self._loose_error

    @property
    def _loose_error(self) -> float:
        """Of the least cost."""
        error = self._loose.expected_error
        return error and (_EXACT * error) ** 2 + _CLEAR * error * math.sqrt(self._least)

    def _finished(self, x: Array, cost: float, is_fresh: bool) -> Minimum | None:
        if not cost <= self._goal or cost == math.inf:
            return None
        for end, known, _ in self._ends:
            if (np.abs(x - end) <= _SAME_POINT * np.abs(end)).all():
                return self._keep(Minimum(known.cost, known.x.copy(), 1, is_fresh))
        level = [known for _, known, loose in self._ends if abs(cost - loose) <= _LEVEL * cost]
        if len(level) >= _MOST_LEVEL:
            return self._keep(Minimum(level[0].cost, level[0].x.copy(), 1, is_fresh))
        if cost > self._least * (1 + _RIVAL_CHI2 / self._freedom + _LEVEL) + self._loose_error:
            return None
        if cost < self._least:
            self._accuracy.most_steps = 0
            self._loose.with_parts(self._loose.parts).residuals().cost(x)
            self._integration.allow_steps(_STEPS_MARGIN * self._accuracy.most_steps)
        end = x.copy()
        goal = _CONTENDER * self.minima[0].cost if self.minima else math.inf
        limits = _POLISH_TOLERANCE, _POLISH_ITERATIONS, _POLISH_DAMPING, goal
        exact = self._marquardt.minimize(x, *limits)
        if exact < goal and not self._marquardt.is_converged:
            self._along_valleys.minimize(x, _POLISH_TOLERANCE, _ITERATIONS, _POLISH_DAMPING, goal)
            exact = self._marquardt.minimize(x, *limits)
        if exact == math.inf:
            return None
        self._least = min(self._least, cost)
        self._ends.append((end, Minimum(exact, x.copy()), cost))
        return self._keep(Minimum(exact, x, 1, is_fresh, self._marquardt.is_converged))


def _pilot_of(design: Design) -> Design:
    """With a few of the series, if the others have no parameters of their own."""
    parts = [rows for rows in design.parts if design.states_of(rows.node)]
    series = np.unique(np.concatenate([series_codes(rows) for rows in parts]))
    rows_each = sum(map(len, parts)) / len(series)
    count = max(_PILOT_SERIES, math.ceil(_PILOT_ROWS_PER_PARAMETER * len(design.free) / rows_each))
    if design.is_grouped or len(series) <= 1.5 * count:
        return design
    chosen = series[np.linspace(0, len(series) - 1, count).round().astype(int)]
    parts = [
        rows.take(np.flatnonzero(np.isin(series_codes(rows), chosen)))
        if design.states_of(rows.node)
        else rows
        for rows in design.parts
    ]
    return design.with_parts([rows for rows in parts if len(rows)])
