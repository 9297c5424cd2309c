"""Random starts for the parameters of differential equations, at the scales of the data.

Each expression of the equations is posed as a formula with a target: a rate should change its state
by about its own size, over a time that the rows resolve, and an event should fall among the rows.
The sampler of formulas then passes those targets on to the parameters. A state whose size nothing
shows is drawn as one more parameter, so that it suits the terms beside it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from solvers.dynamics.rate_model import Schedule
from solvers.fitting.design import Design
from solvers.fitting.kinetics.observations import ObservedState
from solvers.fitting.kinetics.scales import scales_of
from solvers.fitting.multistart import Context
from solvers.fitting.probes import Guide, log_uniform
from solvers.fitting.rows import Rows
from solvers.fitting.sampling import Batch, Sampler
from solvers.fitting.structure import PERIODIC
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, substitute

_ROWS = 64  # at least, of the made-up table at whose rows the targets are set
_POSITIVE_SHARE = 0.8  # of the starts: people write rates so that their constants are positive
_WITHIN_STATE = (0.03, 1.0)  # the values of an unobserved state, as shares of its size
_NEARLY = (0.8, 1.25)  # an initial value, as a multiple of the first observation
_OTHER_SIZE = (0.1, 3.0)  # the size of a state, as a multiple of another's
_DOUBT = 0.3  # the share of batches in which a state ignores its initial value, or its neighbours
_SHORTEST_TIME, _LONGEST_TIME = 0.5, 2.0  # times a short interval, and times the whole span
_TIME_SPREAD = 4.0  # the factor about a common time scale, in the batches that have one
_EARLY_SHARE, _EARLIEST = 0.7, 0.1  # of events: those drawn from this share of an interval upwards
_PERIODS = (0.02, 0.5)  # of repeated events, as shares of the span
_ONSETS = (-0.5, 0.3)  # after the first row, as shares of the span
_SIGNS = np.array([-1.0, 1.0])

Target = Callable[[], Array]  # for each row of the made-up table


class RateSampler(Sampler):
    def __init__(
        self, design: Design, observed: Mapping[int, ObservedState], context: Context
    ) -> None:
        assert design.integration
        self._fitted, self._context, self.rng = design, context, context.rng
        self._equations = equations = design.integration.equations
        self._scales = scales = scales_of(design, observed)
        self._count = max(_ROWS, *map(len, design.responses))
        self._times = (_SHORTEST_TIME * scales.interval, _LONGEST_TIME * scales.span)
        self._states: list[Array] = []
        graph, model, n = design.graph, equations.model, len(design.copies)
        self._hidden = [i for i in range(equations.n_states) if i not in scales.sizes]
        nodes, targets = zip(*self._targets(), strict=True)
        old, new = [model.states[i] for i in self._hidden], n + np.arange(len(self._hidden))
        posed = substitute(graph, nodes, old, graph.variables(new)).tolist()
        self._guided = [*zip(posed, targets, strict=True)]
        empty = [np.zeros(0)] * (equations.first_state + equations.n_states)
        formulas = Design(
            graph, [Rows(each, empty[0], None, empty, {}) for each in dict.fromkeys(posed)],
            [None] * (n + len(new)), [],
            [*design.least, *[-math.inf if scales.is_signed else 0] * len(new)],
            [*design.greatest, *[math.inf] * len(new)], design.tally,
        )  # fmt: skip
        structure = formulas.structure()
        structure.linear, structure.nonlinear = [], formulas.free
        super().__init__(formulas, structure, context.rng)

    @cached_property
    def magnitudes(self) -> list[int]:
        """The parameters whose order of magnitude is in doubt, rather than their sign or place."""
        nodes, equations, n = self.structure.nodes, self._equations, len(self._fitted.copies)
        places = [*self._moments, equations.kinetics.start]
        places += equations.model.initial if self._scales.is_signed else []
        excluded = {j for node in places for j in leaves(equations.graph, [node], Op.VARIABLE)}

        def varies(node: int) -> bool:
            return bool(nodes[node].columns) or max(nodes[node].parameters, default=0) >= n

        for op, operands, _, _ in nodes.values():
            is_logarithm = op in (Op.EXP, Op.POWER) and not any(map(varies, operands))
            if op in PERIODIC or is_logarithm:
                excluded |= nodes[operands[-1]].parameters
        return [j for j in self._fitted.free if j not in excluded]

    def draw(self, count: int, known: Mapping[int, float], guides: Sequence[Guide]) -> Array:
        """`guides` are those of the responses. Their misfits suggest frequencies of forcing."""
        design, rng, scales = self._fitted, self.rng, self._scales
        n, own = len(design.copies), [g for g in guides if design.states_of(g.rows.node)]
        self._times = low, high = (_SHORTEST_TIME * scales.interval, _LONGEST_TIME * scales.span)
        if rng.random() < 0.5:
            common = float(log_uniform(rng, low, high, 1)[0])
            self._times = (common / _TIME_SPREAD, common * _TIME_SPREAD)
        self._states = [self._values_of(i) for i in range(self._equations.n_states)]
        if rng.random() < _DOUBT:
            known = {**known, **{n + k: self._states[i][0] for k, i in enumerate(self._hidden)}}
        posed = [*self._guides(own[int(rng.integers(len(own)))], known)]
        points = super().draw(count, known, posed)[:, :n]
        chosen = [j for j in self.magnitudes if j not in known and design.greatest[j] > 0]
        is_positive = rng.random((count, 1)) < _POSITIVE_SHARE
        points[:, chosen] = np.where(is_positive, np.abs(points[:, chosen]), points[:, chosen])
        return np.clip(points, design.least, design.greatest)

    def _guess(self, batch: Batch, guides: Sequence[Guide]) -> None:
        """Where nothing else tells, an unobserved state is of the size of another."""
        if (k := max(batch.unknown) - len(self._fitted.copies)) >= 0:
            values = self.rng.choice(self._states[self._hidden[k]], batch.values.shape[-1])
            batch.assign(max(batch.unknown), values)
        else:
            super()._guess(batch, guides)

    def _guides(self, source: Guide, known: Mapping[int, float]) -> Iterator[Guide]:
        nodes, misfit = self.structure.nodes, np.resize(source.misfit, self._count)
        columns = [*(np.resize(each, self._count) for each in source.rows.columns), *self._states]
        for node, target in self._guided:
            if not nodes[node].parameters <= known.keys():
                rows = Rows(node, target(), None, columns, {})
                yield Guide(rows, nodes[node].columns, misfit, self._context.spacing)

    @cached_property
    def _schedules(self) -> list[Schedule]:
        triggers = (each.trigger for each in self._equations.model.events)
        return [each for each in triggers if isinstance(each, Schedule)]

    @cached_property
    def _moments(self) -> list[int]:
        return [t for each in self._schedules for t in (each.first, each.last) if t is not None]

    def _targets(self) -> Iterator[tuple[int, Target]]:
        design, model, scales = self._fitted, self._equations.model, self._scales
        graph, rng, count = design.graph, self.rng, self._count
        for i in range(len(model.states)):
            yield from self._targets_of_state(i)
        yield from ((node, self._moment) for node in self._moments)
        for node in (each.period for each in self._schedules if each.period is not None):
            yield node, lambda: scales.span * self._between(*_PERIODS)
        crossings = [e.trigger for e in model.events if not isinstance(e.trigger, Schedule)]
        crossings += [graph.apply(Op.LESS, each, graph.constant(0)) for each in model.equations]
        yield from ((node, partial(np.ones, count)) for node in crossings)
        yield (
            self._equations.kinetics.start,
            lambda: scales.first_time + scales.span * rng.uniform(*_ONSETS, count),
        )
        for rows in design.responses:
            yield rows.node, partial(self._some_of, rows.observed)

    def _targets_of_state(self, i: int) -> Iterator[tuple[int, Target]]:
        """The size of a hidden state is not known beforehand, so its targets are ratios to it."""
        model, is_hidden = self._equations.model, i in self._hidden

        def size() -> Array:
            return np.ones(self._count) if is_hidden else self._states[i]

        def rate() -> Array:
            return self._some_of(_SIGNS) * size() / self._between(*self._times)

        def initial() -> Array:
            if i in self._scales.firsts:
                return self._between(*_NEARLY) * np.resize(self._scales.firsts[i], self._count)
            return size() * np.where(self.rng.random(self._count) < _DOUBT, self._low_share(), 1)

        jumps = [(event.jumps[i], size) for event in model.events if i in event.jumps]
        for node, target in [(model.rates[i], rate), (model.initial[i], initial), *jumps]:
            if node is not None and (
                not is_hidden or model.graph.operator(node) is not Op.CONSTANT
            ):
                yield (
                    model.graph.apply(Op.DIVIDE, node, model.states[i]) if is_hidden else node,
                    target,
                )

    def _low_share(self) -> Array:
        """An unobserved state may start as far below its peak as an observed one does."""
        scales = self._scales
        shares = [scales.firsts[i] / scales.sizes[i] for i in scales.shown] or [np.ones(1)]
        return self._some_of(np.concatenate(shares))

    def _moment(self) -> Array:
        scales, count = self._scales, self._count
        early = self._between(_EARLIEST * scales.interval, scales.span)
        is_early = self.rng.random(count) < _EARLY_SHARE
        return scales.first_time + np.where(
            is_early, early, self.rng.uniform(0, scales.span, count)
        )

    def _some_of(self, values: Array) -> Array:
        return values[self.rng.integers(len(values), size=self._count)]

    def _between(self, low: float, high: float) -> Array:
        return log_uniform(self.rng, low, high, self._count)

    def _values_of(self, state: int) -> Array:
        """That it may take."""
        rng, scales, count = self.rng, self._scales, self._count
        size = rng.choice(scales.others) * log_uniform(rng, *_OTHER_SIZE, 1)[0]
        if state in scales.shown or rng.random() > _DOUBT:
            size = scales.sizes.get(state, size)
        values: Array = size * self._between(*_WITHIN_STATE)
        if state in scales.shown:
            seen = self._some_of(scales.shown[state])
            return np.where(rng.random(count) < 0.5, seen, np.copysign(values, seen))
        return values * self._some_of(_SIGNS) if scales.is_signed else values
