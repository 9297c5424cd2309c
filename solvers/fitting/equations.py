"""The differential equations of a fit, and the series of rows for which they are integrated."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.dynamics.failures import describe_failure
from solvers.dynamics.formulas import dynamics_of
from solvers.dynamics.rate_model import RateModel, Schedule
from solvers.dynamics.settings import FINEST_TOLERANCE
from solvers.dynamics.system import sampler
from solvers.fitting.model import Kinetics, Loss
from solvers.fitting.rows import Indices
from solvers.fitting.structure import COMPARISONS, PERIODIC
from solvers.names import UNNAMED
from solvers.options import Options, special
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, reachable, substitute
from solvers_cy.core.function import Tally
from solvers_cy.dynamics.interfaces import End
from solvers_cy.fitting.predictor import FormulaPredictor
from solvers_cy.fitting.states import Accuracy, Samples

TOLERANCE = 1e-9  # at first; it is lowered if the residuals are small enough to feel it
_TOLERANCE_OF_OTHER_LOSSES = 1e-11  # they have corners and edges, which noise would blur
MOST_STEPS = 200_000  # of one series; a trial point that needs more counts as undefined
_SEARCH_TOLERANCE = 1e-7  # it tells two minima apart
_LOOSE_TOLERANCE = 1e-4  # it shows where a descent leads
_FIRST_STEPS, _STEPS_PER_TIME = 300, 3  # at the loose tolerance
_STEPS_RATIO = 8  # of those at the search's tolerance to those
# Near a fit, the limit on steps is this multiple of the fit's own, but no less than the second.
_STEPS_NEARBY, _FEWEST_STEPS = 20, 2000
_CALL_COST, _NODE_COST = 40.0, 2.0  # of one evaluation of the rates, roughly in nanoseconds
_ONE_SERIES = np.zeros((1, 0))


class Equations:
    """The states have derivatives by those of their parameters that are `free`.

    A series has a constant for each of `columns`. One that lies beyond the states' own leaves is
    not of the table.
    """

    def __init__(self, kinetics: Kinetics, free: Collection[int], options: Options) -> None:
        self.kinetics, self.model, self.options = kinetics, kinetics.model, options
        self.graph = graph = kinetics.model.graph
        self.time, self.first_state = map(graph.index, (self.model.time, self.model.states[0]))
        self.n_states = len(self.model.states)
        roots = kinetics.roots
        self.nodes, used = reachable(graph, roots), leaves(graph, roots, Op.VARIABLE)
        self.varied = [j for j in used if j in free]
        self.parameters = self.varied + [j for j in used if j not in free]
        self.columns = [
            c for c in leaves(graph, roots, Op.DATUM) if c != self.time and not self._is_state(c)
        ]
        self._arguments = [*map(graph.variable, self.parameters), *map(graph.datum, self.columns)]
        self.has_onset = graph.operator(kinetics.start) is not Op.CONSTANT and any(
            j in free for j in leaves(graph, [kinetics.start], Op.VARIABLE)
        )
        model = _from_onset(self.model, kinetics.start) if self.has_onset else self.model
        count = len(self.varied)
        self.sampler = sampler(dynamics_of(model, self._arguments, count), options, count)
        self._states = {leaf: [i] for i, leaf in enumerate(self.model.states)}

    def _is_state(self, column: int) -> bool:
        return 0 <= column - self.first_state < self.n_states

    def states_of(self, node: int) -> list[int]:
        """Those that an expression uses."""
        if node not in self._states:
            columns = leaves(self.graph, [node], Op.DATUM)
            self._states[node] = [c - self.first_state for c in columns if self._is_state(c)]
        return self._states[node]

    @cached_property
    def start(self) -> float | FormulaPredictor:
        graph, node, count = self.graph, self.kinetics.start, len(self._arguments)
        if graph.operator(node) is Op.CONSTANT:
            return graph.value(node)
        roots = substitute(graph, [node], self._arguments, graph.variables(np.arange(count)))
        return FormulaPredictor(graph, roots.tolist(), count, [], 1)

    @cached_property
    def forcings(self) -> list[int]:
        """The periodic functions of the time and the parameters alone."""
        graph = self.graph
        periodic = self.nodes[np.isin(graph.operators(self.nodes), PERIODIC)].tolist()
        return [each for each in periodic if leaves(graph, [each], Op.DATUM) == [self.time]]

    @cached_property
    def moving_switches(self) -> list[int]:
        """Expressions of the time and the parameters, at whose zeros a state may have a corner."""
        graph, time = self.graph, self.model.time
        found = [graph.apply(Op.SUBTRACT, time, self.kinetics.start)]
        for node in self.nodes[np.isin(graph.operators(self.nodes), COMPARISONS)].tolist():
            found.append(graph.apply(Op.SUBTRACT, *graph.operands(node)))
        for event in self.model.events:
            if isinstance(event.trigger, Schedule):
                since = graph.apply(Op.SUBTRACT, time, event.trigger.first)
                if (period := event.trigger.period) is not None:
                    count = graph.apply(Op.ROUND, graph.apply(Op.DIVIDE, since, period))
                    since = graph.apply(Op.SUBTRACT, since, graph.apply(Op.MULTIPLY, count, period))
                found.append(since)
        return [
            each
            for each in dict.fromkeys(found)
            if not self.states_of(each)
            and self.time in leaves(graph, [each], Op.DATUM)
            and set(self.varied).intersection(leaves(graph, [each], Op.VARIABLE))
        ]

    def series_of(
        self, columns: Sequence[Array], levels: Sequence[Indices]
    ) -> tuple[Indices | None, Array]:
        """The series of each row, or None if the equations are the same for all, and the constants
        of each series. `levels` has the rows' codes in the groupings that the equations use."""
        if not (self.columns or levels):
            return None, _ONE_SERIES
        keys = np.nan_to_num(np.array([*levels, *(columns[c] for c in self.columns)], float))
        order = np.lexsort(keys[::-1])
        is_first = np.ones(len(order), bool)
        is_first[1:] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
        codes = np.empty(len(order), np.int32)
        codes[order] = is_first.cumsum() - 1
        return codes, keys[len(levels) :, order[is_first]].T.copy()

    def first_accuracy(self, loss: Loss) -> Accuracy:
        tolerance = TOLERANCE if loss is Loss.SQUARES else _TOLERANCE_OF_OTHER_LOSSES
        tolerance = self.options.get(special.RELATIVE_TOLERANCE, tolerance)
        return Accuracy(max(tolerance, FINEST_TOLERANCE), MOST_STEPS)

    def last_failure(self) -> str:
        """The integrator's word for why its last run ended early; empty if it did not."""
        integrator = self.sampler.integrator
        if integrator.end in (End.REACHED, End.STOP_EVENT):
            return ""
        if integrator.end == End.STEP_LIMIT:
            return "TOO MANY STEPS"
        return describe_failure(integrator, np.zeros(self.n_states), UNNAMED, "t").word


class Integration(NamedTuple):
    """What gives the rows of a design their states."""

    equations: Equations
    constants: Array  # a row for each series
    accuracy: Accuracy
    loose: Accuracy | None = None  # in a search: for starts, and their first descents

    def for_search(self, n_times: int) -> Integration:
        """Wild starts may take any number of steps, so these are limited by the number of times."""
        least, n_steps = self.accuracy.tolerance, _FIRST_STEPS + _STEPS_PER_TIME * n_times
        return self._replace(
            accuracy=Accuracy(max(_SEARCH_TOLERANCE, least), _STEPS_RATIO * n_steps),
            loose=Accuracy(max(_LOOSE_TOLERANCE, least), n_steps),
        )

    def allow_steps(self, n_steps: int) -> bool:
        """For the loose runs of a search, and in proportion for its others. False if no more."""
        assert self.loose
        if min(n_steps, MOST_STEPS) <= self.loose.max_steps:
            return False
        self.loose.max_steps = min(n_steps, MOST_STEPS)
        self.accuracy.max_steps = min(_STEPS_RATIO * n_steps, MOST_STEPS)
        return True

    def limit_steps(self, run: Callable[[], object]) -> None:
        """To a multiple of those that `run` takes near a fit. A step of a descent or of a profile
        may land where the equations are all but singular, and should not cost seconds."""
        accuracy = self.accuracy
        accuracy.max_steps, accuracy.most_steps = MOST_STEPS, 0
        run()
        accuracy.max_steps = min(
            max(_STEPS_NEARBY * accuracy.most_steps, _FEWEST_STEPS), MOST_STEPS
        )

    def unlimited(self) -> Integration:
        return self._replace(accuracy=Accuracy(self.accuracy.tolerance, MOST_STEPS))

    def samples(self, times: Array, codes: Indices | None, tally: Tally) -> Samples:
        equations = self.equations
        order = times.argsort() if codes is None else np.lexsort((times, codes))
        return Samples(
            equations.sampler, self.accuracy, tally, equations.parameters, self.constants,
            equations.start, equations.has_onset, _CALL_COST + _NODE_COST * len(equations.nodes),
            codes, times, order.astype(np.int32),
        )  # fmt: skip


def _from_onset(model: RateModel, onset: int) -> RateModel:
    """The rates are 0 before it. As a switch, it has its sensitivities like any other."""
    graph = model.graph
    has_begun, zero = graph.apply(Op.GREATER_EQUAL, model.time, onset), graph.constant(0)
    rates = [
        None if each is None else graph.apply(Op.IF_ELSE, has_begun, each, zero)
        for each in model.rates
    ]
    return replace(model, rates=rates)
