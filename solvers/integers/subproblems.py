"""The continuous problems of a search over integers, solved by the local methods."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solvers import domains
from solvers.choice import solve_locally
from solvers.integers.state import Ended, SearchState
from solvers.integers.tightening import Tightening
from solvers.local import Start
from solvers.options import termination
from solvers.reasons import Reason, Status
from solvers.result import Array
from solvers.run import Journal, Outcome, Run, open_gate
from solvers_cy.common.gate import LimitReached

_ITERATIONS, _ITERATIONS_EACH = 1000, 20  # of one subproblem, and more for each variable
_MOST_REMEMBERED = 2e7  # numbers in the solutions of fixed problems
_INTERIOR = 0.1  # how far an undefined start is moved from its bounds, relatively
_CLOSER = 0.1  # the factor on $TOLC, for a solution that passes only relative to its size


class Fixed(NamedTuple):
    """The end of a subproblem with all discrete choices made. A lower one is a better one."""

    violation: float  # 0 if it is tolerated
    f: float
    x: Array
    status: Status

    @property
    def merit(self) -> tuple[float, float]:
        return self.violation, self.f


class Subproblems:
    def __init__(self, state: SearchState) -> None:
        self._state, self._run = state, state.run
        problem = state.problem
        self._relaxed = domains.relaxation(problem)
        self.lower, self.upper = self._relaxed.lower, self._relaxed.upper
        self.tightening = Tightening(
            problem.linear_constraints,
            problem.constraint_lower,
            problem.constraint_upper,
            state.is_integer,
        )
        self._options = self._run.options.without(termination.TARGET_VALUE)
        self._fixed: dict[bytes, Fixed] = {}
        self.n_failures = 0  # of fixed problems, which may hide a solution

    def solve(self, lower: Array, upper: Array, start: Start) -> tuple[Outcome, float]:
        """A local minimum within those bounds, and its objective."""
        outcome = self._attempt(lower, upper, start)
        if outcome.reason is Reason.UNDEFINED_START:
            x = np.clip(start.x, lower, upper)
            margins = _INTERIOR * np.minimum(np.maximum(np.abs(x), 1), upper - lower)
            moved = np.clip(x + margins, lower + margins, upper - margins)
            outcome = self._attempt(lower, upper, Start(moved))
        return outcome, self._run.model.value_at(outcome.x)

    def _attempt(self, lower: Array, upper: Array, start: Start, closer: bool = False) -> Outcome:
        outer, part, options = self._run.model, self._relaxed.copy(), self._options
        part.lower, part.upper = lower, upper
        gate = open_gate(part, outer)
        allowed = outer.tally.iterations + _ITERATIONS + _ITERATIONS_EACH * part.n
        gate.max_iterations = min(outer.max_iterations, allowed)
        part.start = gate.within_bounds(start.x)
        if closer:
            tolerance = termination.VIOLATION_TOLERANCE
            options = options.without(tolerance).proposing(
                {tolerance: _CLOSER * self._state.tolerance}
            )
            options.effective = {}
        inner = Run(part, gate, options, Journal(), is_final=False, deadline=self._run.deadline)
        try:
            return solve_locally(inner, start._replace(x=part.start))
        except LimitReached as limit:
            if limit.args[0] != "MIT" or gate.max_iterations == outer.max_iterations:
                raise
            reported = gate.reported_point()
            return Outcome(Reason.SLOW, reported[0] if reported else part.start)

    def is_known(self, x: Array) -> bool:
        return self._state.key(self._state.rounded(x)) in self._fixed

    def fix(self, x: Array, again: bool = False) -> Fixed:
        """Round the point, optimize its real variables, and offer the result as a solution.

        That is done once for each choice, unless it is asked for `again` from a new start.
        """
        x = self._state.rounded(x)
        key = self._state.key(x)
        known = self._fixed.get(key)
        if known and not again:
            return known
        found = self._solve_fixed(x)
        if len(self._fixed) * (len(x) + 50) > _MOST_REMEMBERED:
            self._fixed.clear()
        self._fixed[key] = found = known if known and known.merit < found.merit else found
        return found

    def _solve_fixed(self, x: Array) -> Fixed:
        state = self._state
        part = domains.fixed_at(state.problem, x)
        lower, upper = part.lower, part.upper
        if (lower == upper).all():
            violation, f = state.offer(Outcome(Reason.GRADIENT_SMALL, x, 0.0))
            return Fixed(violation, f, x, Status.INFEASIBLE if violation else Status.CONVERGED)
        if self.tightening.tightened(lower, upper) is None:
            return Fixed(math.inf, math.inf, x, Status.INFEASIBLE)
        outcome, _ = self.solve(lower, upper, Start(x))
        violation, f = state.offer(outcome)
        if violation and outcome.status is Status.CONVERGED:
            outcome = self._attempt(lower, upper, Start(outcome.x, is_tested=False), closer=True)
            violation, f = state.offer(outcome)
        if outcome.status is Status.UNBOUNDED:
            raise Ended(replace(outcome, multipliers=None))
        status = outcome.status
        if violation and status is Status.CONVERGED:
            status = Status.FAILED
        self.n_failures += status not in (Status.CONVERGED, Status.INFEASIBLE)
        return Fixed(violation, f, outcome.x, status)
