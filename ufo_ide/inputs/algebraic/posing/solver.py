"""Solves an algebraic model, and retests the answer against the model as it was stated."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solvers import clock
from solvers.listener import Listener
from solvers.options import Options, termination
from solvers.problem import Domain, Problem
from solvers.reasons import Evidence, Reason
from solvers.result import EMPTY, Note, Result, Status
from solvers.time_limit import Deadline
from ufo_ide.inputs.algebraic.model import Array
from ufo_ide.inputs.algebraic.posing.complementarity import Complementarity, complementarity_error
from ufo_ide.inputs.algebraic.posing.conflicts import narrowed_conflict
from ufo_ide.inputs.algebraic.posing.program import Program
from ufo_ide.inputs.algebraic.posing.reformulation import Reformulation, decided
from ufo_ide.inputs.algebraic.posing.stages import Stages, ended, is_cut_short

_INTERIOR = 1e-2  # how far an undefined start is moved from its bounds, relatively
_N_OTHER_STARTS = 5
# A reformulation may spread one constraint over several, each of which has the tolerance.
_SPREAD_VIOLATION = 10.0


class ModelSolver:
    """`problem` is the model as it was stated, and the results are in its terms."""

    def __init__(
        self,
        program: Program,
        problem: Problem,
        options: Options,
        listener: Listener | None,
    ) -> None:
        self._program, self._problem = program, problem
        self._options, self._listener = options, listener
        self._complements = program.complements
        self._kept: Reformulation | None = None  # for a later solve with no listener

    def new_deadline(self) -> Deadline:
        return Deadline(self._options.if_given(termination.TIME_LIMIT, math.inf))

    @np.errstate(all="ignore")  # an overflow is an undefined value, which the result explains
    def solve(
        self, start: Array, multipliers: Array | None = None, *, deadline: Deadline | None = None
    ) -> Result:
        began, problem = clock.now(), self._problem
        self._start = start
        deadline = deadline or self.new_deadline()
        stages = Stages(
            problem.n, problem.names, self._options, self._listener, self._finished, deadline
        )
        result = self._retested(
            self._finished(self._contradiction() or self._solved(stages, multipliers))
        )
        if (
            result.status is Status.INFEASIBLE
            and result.reason is not Reason.NO_POINT_FOUND
            and self._complements is None
            and result.counts.values
        ):
            result.evidence = narrowed_conflict(
                self._program, result, self._options, self._listener, deadline
            )
        result.seconds = clock.now() - began
        return result

    def _contradiction(self) -> Result | None:
        """For a variable or a constraint whose own bounds allow no value."""
        program = self._program
        variables, rows = (
            np.flatnonzero((lower > upper) | np.isposinf(lower) | np.isneginf(upper))
            for lower, upper in (
                (program.lower, program.upper),
                (program.constraint_lower, program.constraint_upper),
            )
        )
        variables = variables[program.domains[variables] < Domain.SEMICONTINUOUS]
        if not (len(variables) or len(rows)):
            return None
        result = decided(Reason.EMPTY_BOUNDS, self._start)
        result.evidence = Evidence(
            constraints=tuple(rows.tolist()), bounds=tuple(variables.tolist())
        )
        return result

    def _solved(self, stages: Stages, multipliers: Array | None) -> Result:
        bound_multipliers = None
        if multipliers is None and self._start is self._problem.start:
            multipliers, bound_multipliers = self._program.warm_start
        first = self._from(stages, self._start, _if_any(multipliers), _if_any(bound_multipliers))
        if first.reason is Reason.UNDEFINED_START:
            for start in self._other_starts():
                if (result := self._from(stages, start)).reason is not Reason.UNDEFINED_START:
                    message = "the model is undefined at its start, so the run began near it"
                    result.notes.append(Note("note", message))
                    return result
        return first

    def _from(
        self,
        stages: Stages,
        start: Array,
        multipliers: Array | None = None,
        bound_multipliers: Array | None = None,
    ) -> Result:
        if self._complements is not None:
            return Complementarity(self._program, self._complements).solve(
                stages, self._problem.function, start
            )
        reformulation = self._kept or stages.reformulated(self._program, repeats=True)
        self._kept = None if self._listener else reformulation
        result = stages.solve(reformulation, start, multipliers, bound_multipliers)
        if not reformulation.is_system or is_cut_short(result) or self._is_root(result):
            return result
        # A local minimum of the squares says little, and the methods for constraints say more.
        return stages.solve(stages.reformulated(self._program, seeks_root=False), start)

    def _is_root(self, result: Result) -> bool:
        tolerance = self._options[termination.VIOLATION_TOLERANCE]
        return result.status is Status.CONVERGED and self._finished(result).violation <= tolerance

    def _other_starts(self) -> Iterator[Array]:
        """Strictly within the bounds, and then seeded points ever further from the given one."""
        lower, upper = self._program.lower, self._program.upper
        start = np.clip(self._start, lower, upper)
        sizes = np.minimum(np.maximum(np.abs(start), 1), upper - lower)
        lower, upper = lower + _INTERIOR * sizes, upper - _INTERIOR * sizes
        yield np.clip(start, lower, upper)
        random = np.random.default_rng(0)
        for reach in np.geomspace(_INTERIOR, 1 / _INTERIOR, _N_OTHER_STARTS):
            steps = reach * sizes * random.uniform(0.5, 1.5, len(start))
            yield np.clip(
                np.where(start + steps < upper, start + steps, start - steps), lower, upper
            )

    def _finished(self, result: Result) -> Result:
        problem, n, m = self._problem, self._problem.n, self._problem.n_constraints
        x, evidence = result.x[:n], result.evidence
        values = problem.function.values_at(x)
        is_lost = math.isnan(result.f) and result.search is not None  # no integer point is known
        return replace(
            result,
            f=float(values[0]) if math.isfinite(values[0]) and not is_lost else math.nan,
            violation=float(self._violations(x, values[1:]).max(initial=0)),
            maximize=problem.maximize,
            x=x,
            start=self._start,
            lower=problem.lower,
            upper=problem.upper,
            gradient=problem.function.weighted_gradient(np.r_[1.0, np.zeros(m)]),
            bound_multipliers=_first(result.bound_multipliers, n),
            terms=EMPTY,
            constraints=values[1:],
            constraint_lower=problem.constraint_lower,
            constraint_upper=problem.constraint_upper,
            multipliers=_first(result.multipliers, m) if m else None,
            names=problem.names,
            domains=problem.domains,
            options=self._options.effective.copy(),
            given=self._options.given_names(),
            evidence=evidence._replace(
                runaways=tuple(each for each in evidence.runaways if each[0] < n),
                flat_variables=tuple(i for i in evidence.flat_variables if i < n),
                constraints=tuple(i for i in evidence.constraints if i < m),
                bounds=tuple(i for i in evidence.bounds if i < n),
            ),
        )

    def _violations(self, x: Array, values: Array) -> Array:
        """An undefined constraint is infinitely violated, unless it has no bounds."""
        problem = self._problem
        lower, upper = problem.constraint_lower, problem.constraint_upper
        with np.errstate(invalid="ignore"):
            violations = np.maximum(np.maximum(lower - values, values - upper), 0)
        violations[np.isneginf(lower) & np.isposinf(upper)] = 0
        if self._complements is not None:
            rows = np.flatnonzero(self._complements >= 0)
            paired = self._complements[rows]
            violations[rows] = complementarity_error(
                x[paired], problem.lower[paired], problem.upper[paired], values[rows]
            )
        return np.where(np.isnan(violations), np.inf, violations)

    def _retested(self, result: Result) -> Result:
        """What the presolve removed, and what a reformulation replaced, no method has tested."""
        if result.status is not Status.CONVERGED:
            return result
        tolerance = _SPREAD_VIOLATION * self._options[termination.VIOLATION_TOLERANCE]
        violations = self._violations(result.x, result.constraints)
        violated = np.flatnonzero(violations > tolerance * np.fmax(1, np.abs(result.constraints)))
        if math.isnan(result.f) or math.isinf(result.violation):
            reason = Reason.UNDEFINED_START
        elif not len(violated):
            return result
        else:
            reason = Reason.NOT_FEASIBLE if result.counts.values else Reason.INFEASIBLE
        evidence = Evidence(constraints=tuple(violated[:1].tolist()))
        return replace(ended(result, reason), evidence=evidence)


def _first(values: Array | None, count: int) -> Array | None:
    return None if values is None else values[:count]


def _if_any(multipliers: Array | None) -> Array | None:
    """Modelling systems write zeros for multipliers that they do not have."""
    return multipliers if multipliers is not None and multipliers.any() else None
