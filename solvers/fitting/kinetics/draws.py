"""Random starts for the parameters of differential equations, at the scales of the data.

Each expression of the equations is posed as a formula with a target: a rate should change its state
by about its own size, over a time that the rows resolve, and an event should fall among the rows.
The sampler of formulas then passes those targets on to the parameters.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from solvers.dynamics.rate_model import Schedule
from solvers.fitting.design import Design, Rows
from solvers.fitting.kinetics.observations import ObservedState, curves_of
from solvers.fitting.multistart import Context
from solvers.fitting.probes import Guide, log_uniform
from solvers.fitting.sampling import Sampler
from solvers.fitting.structure import PERIODIC, leaves
from solvers.result import Array
from solvers_cy.algebraic.block import column_values
from solvers_cy.algebraic.operators import Op

_ROWS = 64  # at least, of the made-up table at whose rows the targets are set
_POSITIVE_SHARE = 0.8  # of the starts: people write rates so that their constants are positive
_NEGATIVE_DATA = 0.1  # of a response's range: so far below 0, it is not noise on a concentration
_WITHIN_STATE = (0.03, 1.0)  # the values of an unobserved state, as shares of its size
_NEARLY = (0.8, 1.25)  # an initial value, as a multiple of the first observation
_OTHER_SIZE = (0.1, 3.0)  # its size, as a multiple of another's
_SHORTEST_TIME, _LONGEST_TIME = 0.5, 2.0  # times the shortest interval, and times the whole span
_TIME_SPREAD = 4.0  # the factor about a common time scale, in the batches that have one
_PERIODS = (0.02, 0.5)  # of repeated events, as shares of the span
_ONSETS = (-0.5, 0.3)  # after the first row, as shares of the span


class RateSampler(Sampler):
    def __init__(
        self, design: Design, observed: Mapping[int, ObservedState], context: Context
    ) -> None:
        assert design.integration
        self._fitted, self._observed, self._context = design, observed, context
        self._equations = equations = design.integration.equations
        self._responses = [rows for rows in design.responses if design.states_of(rows.node)]
        model, graph = equations.model, design.graph
        schedules = [e.trigger for e in model.events if isinstance(e.trigger, Schedule)]
        self._moments = [t for each in schedules for t in (each.first, each.last) if t is not None]
        self._periods = [each.period for each in schedules if each.period is not None]
        self._crossings = [e.trigger for e in model.events if not isinstance(e.trigger, Schedule)]
        self._crossings += [graph.apply(Op.LESS, e, graph.constant(0)) for e in model.equations]
        roots = [*equations.kinetics.roots, *self._crossings, *(r.node for r in design.responses)]
        empty = [np.zeros(0)] * (equations.first_state + equations.n_states)
        formulas = Design(
            graph, [Rows(each, empty[0], None, empty, {}) for each in dict.fromkeys(roots)],
            [None] * len(design.copies), [], design.least, design.greatest, design.tally,
        )  # fmt: skip
        structure = formulas.structure()
        structure.linear, structure.nonlinear = [], formulas.free
        super().__init__(formulas, structure, context.rng)

    @cached_property
    def scales(self) -> list[int]:
        """The parameters whose order of magnitude is in doubt, rather than their sign or place."""
        nodes, equations = self.structure.nodes, self._equations
        others = [*self._moments, equations.kinetics.start]
        for op, operands, _, _ in nodes.values():
            if op in PERIODIC or (op in (Op.EXP, Op.POWER) and not nodes[operands[-1]].columns):
                is_order = op is Op.POWER and bool(nodes[operands[0]].columns)
                others += [] if is_order else [operands[-1]]
        others += equations.model.initial if self._is_signed else []
        excluded = frozenset[int]().union(*(nodes[each].parameters for each in others))
        return [j for j in self.design.free if j not in excluded]

    @cached_property
    def _is_signed(self) -> bool:
        """Whether the states may be negative, as positions and voltages are."""
        shown = [c.values for each in self._observed.values() for c in each.states.values()]
        return any(
            values.min() < -_NEGATIVE_DATA * np.ptp(values)
            for values in shown or [rows.observed for rows in self._responses]
        )

    @cached_property
    def _times(self) -> tuple[float, float, float]:
        """The first time, a short interval, and the span."""
        equations = self._equations
        times = [c.times for r in self._responses for c in curves_of(r, equations.time).values()]
        if isinstance(start := equations.start, float):
            times = [np.union1d(each, [start]) for each in times]
        intervals = np.concatenate([np.diff(each) for each in times])
        span = max(float(np.ptp(each)) for each in times) or float(np.abs(times).max()) or 1.0
        # Among irregular times, the very shortest interval is an accident.
        firsts = [each[1] - each[0] for each in times if len(each) > 1]
        short = min(float(np.median(intervals)), *firsts) if firsts else span
        return min(float(each[0]) for each in times), short, span

    def draw(self, count: int, known: Mapping[int, float], guides: Sequence[Guide]) -> Array:
        """`guides` are those of the responses. Their misfits suggest frequencies of forcing."""
        own = [each for each in guides if self._fitted.states_of(each.rows.node)]
        points = super().draw(count, known, list(self._guides(own, guides, known)))
        chosen = [j for j in self.scales if j not in known and self.design.greatest[j] > 0]
        is_positive = self.rng.random((count, 1)) < _POSITIVE_SHARE
        points[:, chosen] = np.where(is_positive, np.abs(points[:, chosen]), points[:, chosen])
        return np.clip(points, self.design.lower, self.design.upper)

    def _guides(
        self, own: Sequence[Guide], responses: Sequence[Guide], known: Mapping[int, float]
    ) -> Iterator[Guide]:
        rng, nodes = self.rng, self.structure.nodes
        source = own[int(rng.integers(len(own)))]
        count = max(len(source.rows), _ROWS)
        table = [np.resize(column, count) for column in source.rows.columns]
        states = self._states(table, known)
        columns, misfit = [*table, *states], np.resize(source.misfit, count)
        for node, target in self._targets(states, responses):
            if not nodes[node].parameters <= known.keys():
                rows = Rows(node, target, None, columns, {})
                yield Guide(rows, nodes[node].columns, misfit, self._context.spacing)

    def _targets(
        self, states: Sequence[Array], responses: Sequence[Guide]
    ) -> Iterator[tuple[int, Array]]:
        rng, model, count = self.rng, self._equations.model, len(states[0])
        first, short, span = self._times
        low, high = _SHORTEST_TIME * short, _LONGEST_TIME * span
        if rng.random() < 0.5:
            common = float(log_uniform(rng, low, high, 1)[0])
            low, high = common / _TIME_SPREAD, common * _TIME_SPREAD
        for i, values in enumerate(states):
            if (rate := model.rates[i]) is not None:
                yield rate, rng.choice([-1, 1], count) * values / log_uniform(rng, low, high, count)
            yield model.initial[i], self._initial_values(i, values)
            yield from ((e.jumps[i], values) for e in model.events if i in e.jumps)
        for node in self._moments:
            early, anywhere = log_uniform(rng, short / 10, span, count), rng.uniform(0, span, count)
            yield node, first + np.where(rng.random(count) < 0.7, early, anywhere)
        yield from ((node, span * log_uniform(rng, *_PERIODS, count)) for node in self._periods)
        yield from ((node, np.ones(count)) for node in self._crossings)
        yield self._equations.kinetics.start, first + span * rng.uniform(*_ONSETS, count)
        yield from ((each.rows.node, rng.choice(each.rows.observed, count)) for each in responses)

    def _initial_values(self, state: int, values: Array) -> Array:
        """An unobserved state may start as low as any observed one does, as in an epidemic."""
        count, firsts = len(values), self._first_values
        if state in firsts:
            return log_uniform(self.rng, *_NEARLY, count) * np.resize(firsts[state], count)
        if not firsts:
            return values
        others = self.rng.choice(np.concatenate([*firsts.values()]), count)
        others *= log_uniform(self.rng, *_OTHER_SIZE, count)
        return np.where(self.rng.random(count) < 0.3, others, values)

    @cached_property
    def _first_values(self) -> dict[int, Array]:
        return {
            i: np.array([curve.values[0] for curve in each.states.values()])
            for i, each in self._observed.items()
            if each.states
        }

    def _states(self, table: Sequence[Array], known: Mapping[int, float]) -> list[Array]:
        """Values that each state may take."""
        rng, count = self.rng, len(table[0])
        shown = {
            i: np.concatenate([curve.values for curve in each.states.values()])
            for i, each in self._observed.items()
            if each.states
        }
        sizes = self._stated_sizes(table, known)
        sizes |= {i: size for i, each in shown.items() if (size := float(np.abs(each).max()))}
        others = [*sizes.values()]
        if not (shown and others):
            others += [float(np.abs(rows.observed).max()) or 1.0 for rows in self._responses]
        found = []
        for i in range(self._equations.n_states):
            size = rng.choice(others) * log_uniform(rng, *_OTHER_SIZE, 1)[0]
            if i in shown or rng.random() < 0.7:
                size = sizes.get(i, size)
            values = size * log_uniform(rng, *_WITHIN_STATE, count)
            if i in shown and shown[i].any():
                seen = rng.choice(shown[i][shown[i] != 0], count)
                values = np.where(rng.random(count) < 0.5, seen, np.copysign(values, seen))
            elif self._is_signed:
                values *= rng.choice([-1, 1], count)
            found.append(values)
        return found

    def _stated_sizes(self, table: Sequence[Array], known: Mapping[int, float]) -> dict[int, float]:
        """By state, from its initial value and its doses, where those are known."""
        graph, model, count = self.design.graph, self._equations.model, len(table[0])
        x = [known.get(j, math.nan) for j in range(self.design.n)]
        data = [*table, *[np.zeros(count)] * len(model.states)]
        sizes = {}
        for i, initial in enumerate(model.initial):
            roots = [initial, *(event.jumps[i] for event in model.events if i in event.jumps)]
            values = np.abs(column_values(graph, roots, x, data, count))
            if size := float(np.max(values, where=np.isfinite(values), initial=0)):
                sizes[i] = size
        return sizes

    @cached_property
    def initial_values(self) -> dict[int, float]:
        """By their index in x, the copies of parameters that are simply an observed first value."""
        design, found = self._fitted, {}
        for i, each in self._observed.items():
            node = self._equations.model.initial[i]
            if design.graph.operator(node) is Op.VARIABLE:
                (j,) = leaves(design.graph, node, Op.VARIABLE)
                for _, values, row in each.states.values() if design.copies[j] > 1 else ():
                    found[int(design.variables(each.rows, np.array([row]))[0, j])] = values[0]
        return found
