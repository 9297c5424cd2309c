"""Solves a program in the form that suits it, and gives the result in the program's own terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import overload

import numpy as np

from solvers.listener import Listener, Topic
from solvers.names import Names
from solvers.options import Options, method
from solvers.options.problem import EXTENT
from solvers.reasons import ENDINGS, Evidence, Reason
from solvers.result import EMPTY, Counts, Extremum, Method, Progress, Ranges, Result
from solvers.solve import Solver
from solvers.time_limit import Deadline
from solvers_cy.algebraic.walks import values_at
from ufo_ide.inputs.algebraic.model import Array, Indices
from ufo_ide.inputs.algebraic.posing.epigraphs import with_epigraphs
from ufo_ide.inputs.algebraic.posing.presolve import Presolve
from ufo_ide.inputs.algebraic.posing.program import Program
from ufo_ide.inputs.algebraic.posing.structure import is_nonlinear_minimax, posed

PRESOLVE = Method("presolve", "no method was needed", "the bounds leave no choice")


class Relay(Listener):
    """Passes a solve's events on, with its iterates and results translated."""

    def __init__(
        self,
        listener: Listener,
        translate_progress: Callable[[Progress], Progress],
        translate_result: Callable[[Result], Result],
    ) -> None:
        self._listener = listener
        self._progress, self._result = translate_progress, translate_result
        self.topics, self.hears_iterations = Topic(listener.topics), listener.hears_iterations

    def announce(self, method: Method) -> None:
        self._listener.announce(method)

    def iteration(self, progress: Progress, snapshot: Callable[[], Result]) -> None:
        self._listener.iteration(self._progress(progress), lambda: self._result(snapshot()))

    def pulse(self) -> None:
        self._listener.pulse()

    def detail(self, topic: int, label: str, values: Mapping[str, object]) -> None:
        self._listener.detail(topic, label, values)


class _SomeNames(Sequence[str]):
    """For a method's own messages. A large model's names are made only when they are read."""

    def __init__(self, names: Sequence[str], indices: Indices) -> None:
        self._names, self._indices = names, indices

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        if isinstance(index, slice):
            return _SomeNames(self._names, self._indices[index])
        own = int(self._indices[index])
        return self._names[own] if own < len(self._names) else "(auxiliary)"


def decided(reason: Reason, x: Array) -> Result:
    """The result where no method need run."""
    return Result(*ENDINGS[reason], PRESOLVE, Counts(), optimality=0.0, x=x, reason=reason)


class Reformulation:
    """A result's x, multipliers, evidence and ranges are translated; its values are not."""

    def __init__(
        self,
        program: Program,
        names: Names,
        options: Options,
        listener: Listener | None,
        *,
        seeks_root: bool = True,
        presolves: bool = True,
        repeats: bool = False,
    ) -> None:
        self._program, self._kinks = program, list[int]()
        if options.given(EXTENT) != "G":  # a global search cannot sample unbounded variables
            program, self._kinks = with_epigraphs(program, not is_nonlinear_minimax(program))
        # HiGHS has a presolve of its own, through which ranges and integer bounds survive.
        is_for_highs = program.is_linear and program.n > 0
        self._presolve = Presolve(
            program, presolves and not (is_for_highs or program.domains.any())
        )
        self._posed = posed(self._presolve, options.given(method.CLASS), seeks_root)
        problem = self._posed.problem
        problem.names = Names(
            _SomeNames(names.x, self._presolve.variables),
            constraints=_SomeNames(names.constraints, self._posed.rows),
        )
        relay = listener and Relay(listener, self._progress, self._restored)
        self._solver = Solver(problem, options, relay, repeats) if problem.n else None

    @property
    def is_system(self) -> bool:
        return self._posed.is_system

    def solve(
        self,
        start: Array,
        multipliers: Array | None,
        bound_multipliers: Array | None,
        deadline: Deadline,
    ) -> Result:
        if self._solver is None:
            fixed = decided(Reason.GRADIENT_SMALL, EMPTY)
            fixed.multipliers = np.zeros(len(self._posed.rows))
            return self._restored(fixed)
        sign, variables = self._posed.form.sign, self._presolve.variables
        if self._kinks:
            heights = values_at(self._program.graph, self._kinks, start)
            start = np.r_[start, np.nan_to_num(heights, posinf=0, neginf=0)]
        if self._kinks or self.is_system:
            multipliers = bound_multipliers = None
        result = self._solver.solve(
            start[variables],
            None if multipliers is None else sign * multipliers[self._posed.rows],
            None if bound_multipliers is None else sign * bound_multipliers[variables],
            deadline,
        )
        return self._restored(result)

    def _point(self, x: Array) -> Array:
        return self._presolve.expanded(x)[: self._program.n]

    def _objective(self, f: float) -> float:
        return self._posed.form.offset + self._posed.form.sign * f

    def _progress(self, progress: Progress) -> Progress:
        x = self._point(progress.x) if len(progress.x) else progress.x  # HiGHS may have none yet
        return progress._replace(f=self._objective(progress.f), x=x)

    def _restored(self, result: Result) -> Result:
        n, m, presolve = self._program.n, self._program.m, self._presolve
        rows = bounds = None
        if result.multipliers is not None or result.gradient is not None:
            rows, bounds = np.zeros(presolve.given.m), np.zeros(len(presolve.variables))
            if result.multipliers is not None:
                rows[self._posed.rows] = self._posed.form.sign * result.multipliers
            if result.bound_multipliers is not None and not self.is_system:
                bounds = self._posed.form.sign * result.bound_multipliers
            rows, bounds = presolve.duals(presolve.expanded(result.x), rows[presolve.rows], bounds)
        ranges = None if presolve.has_reduced else result.ranges
        return replace(
            result,
            f=self._objective(result.f),
            x=self._point(result.x),
            multipliers=None if rows is None else rows[:m],
            bound_multipliers=None if bounds is None else bounds[:n],
            extrema=[Extremum(self._objective(f), self._point(x)) for f, x in result.extrema],
            region=result.region and (self._point(result.region[0]), self._point(result.region[1])),
            evidence=self._evidence(result.evidence),
            ranges=ranges
            and Ranges(ranges.costs[:n], (ranges.sides + self._posed.shifts[:, None])[:m]),
        )

    def _evidence(self, evidence: Evidence) -> Evidence:
        n, m, variables = self._program.n, self._program.m, self._presolve.variables

        def own(indices: Indices, count: int) -> tuple[int, ...]:
            return tuple(sorted(set(indices[indices < count].tolist())))  # np.unique imports slowly

        bounded = variables[list(evidence.bounds)]
        rows = np.r_[
            self._posed.rows[list(evidence.constraints)], self._presolve.sources_of(bounded)
        ]
        is_whole = not self._presolve.has_reduced  # the rays hold only if nothing was removed
        return evidence._replace(
            ray=evidence.ray[: n * is_whole],
            dual_ray=tuple(self._program.sign * y for y in evidence.dual_ray[: m * is_whole]),
            runaways=tuple(
                (int(variables[i]), s) for i, s in evidence.runaways if variables[i] < n
            ),
            flat_variables=own(variables[list(evidence.flat_variables)], n),
            constraints=own(rows, m),
            bounds=own(bounded, n),
            misses_root=False,  # the model did not ask for a root, or its equations are retested
        )
