"""Linear programs, by the dual simplex method of HiGHS."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from solvers.highs.background import Background
from solvers.highs.program import End, Program, constant_of
from solvers.highs.ranging import is_affordable, ranges_of
from solvers.listener import Topic
from solvers.local import LocalMethod, Start
from solvers.options import method, termination
from solvers.problem import Problem
from solvers.result import Array, Method, Ranges
from solvers.run import Estimates, Run
from solvers_cy.common.gate import LimitReached
from solvers_cy.optimality.decision import HessianForm
from solvers_cy.optimality.history import History
from solvers_cy.optimality.proposal import Proposal, Stop

_NAME = "sparse linear programming"
_ON_CONSTRAINTS = 1e-9  # a start that violates them by less may be an earlier solution
# Only its log tells how HiGHS is getting on. It writes such a line at each new factorization.
_LOG_LINE = re.compile(
    r"(?P<kind>Du|Pr)Ph(?P<phase>[12]) +(?P<iterations>\d+) +(?P<objective>\S+)"
    r" +(?:Pr|Ph1): +\d+\((?P<primal>[^)]+)\)(?:; Du: +\d+\((?P<dual>[^)]+)\))?"
)


def compose(run: Run) -> LocalMethod:
    options = run.options
    options.get(method.CLASS, "LP")
    options.choose(method.TYPE, ("L",), "L", _NAME)
    options.choose(method.NUMBER, (1,), 1, _NAME)
    description = Method(
        "LP L-1",
        "the simplex method of HiGHS, with presolve",
        "the objective and the constraints are linear",
    )
    latest: _Simplex | None = None

    def proposals(run: Run, start: Start, history: History) -> Iterator[Proposal]:
        nonlocal latest
        latest = _Simplex(run, start, history)
        return latest.proposals()

    def ranges() -> Ranges | None:
        # Unless they are asked for, only the pages of a watched run show them.
        if not (latest and (run.model.on_iteration or run.problem.wants_ranges)):
            return None
        if is_affordable(latest.program):
            return ranges_of(latest.program)
        run.note("the ranges of costs and bounds are left out, since they would take long to find")
        return None

    return LocalMethod(description, proposals, HessianForm.LINEAR, ranges=ranges)


class _Simplex:
    program: Program  # the latest

    def __init__(self, run: Run, start: Start, history: History) -> None:
        self._run, self._start = run, start
        self._costs = run.model.gradient_at(start.x)
        self._constant = constant_of(run.model.value_at(start.x), self._costs, start.x)
        self._first_iteration = 0
        self._tolerances = history.tolerances
        self._is_plain = False

    def proposals(self) -> Iterator[Proposal]:
        """On an ill-conditioned program our scaling and tolerances may do harm, so if the first
        answer is rejected, HiGHS tries again with its own."""
        x, is_answered = self._start.x, False
        self._report(x, math.nan)
        for is_plain in (False, True):
            self._is_plain = is_plain
            if proposal := self._answer():
                is_answered = True
                yield proposal
        if not is_answered:
            yield Proposal(Stop.STALLED, x, self._run.model.value_at(x), math.nan)

    def _answer(self) -> Proposal | None:
        start = self._start
        self.program = program = self._program_of(self._run.problem, self._costs)
        if not program.pass_model(self._constant):
            return None
        if not self._is_plain and (start.is_warm or self._is_on_constraints(start.x)):
            program.suggest(start.x)
        end = self._solve()
        if end == End.kOptimal:
            return self._proposal(Stop.TOLERANCE)
        if end in (End.kInfeasible, End.kUnknown) and self._minimize_violation():
            return self._proposal(Stop.LEAST_VIOLATION)
        return self._unbounded_proposal() if end == End.kUnbounded else None

    def _unbounded_proposal(self) -> Proposal | None:
        """HiGHS may end with no point and no ray. So find any feasible point, and then the best
        direction along which no bound is ever met."""
        posed = self._run.problem
        cone = posed.copy()
        cone.lower, cone.upper, cone.constraint_lower, cone.constraint_upper = (
            np.where(np.isfinite(bounds), 0.0, open_end)
            for bounds, open_end in (
                (posed.lower, -1.0),
                (posed.upper, 1.0),
                (posed.constraint_lower, -np.inf),
                (posed.constraint_upper, np.inf),
            )
        )
        if self._solves(posed, np.zeros(posed.n)):
            proposal = self._proposal(Stop.DIVERGING)
            if self._solves(cone, self._costs.copy()):
                proposal.ray = self.program.point()
                return proposal
        return None

    def _solves(self, problem: Problem, costs: Array) -> bool:
        self.program = self._program_of(problem, costs)
        return self.program.pass_model() and self._solve() == End.kOptimal

    def _program_of(self, problem: Problem, costs: Array) -> Program:
        program = Program(problem, costs, None if self._is_plain else self._tolerances)
        program.set(solver="simplex", threads=1)
        return program

    def _report(self, x: Array, optimality: float) -> float:
        f, _, _, violation = self._run.model.state_at(x)
        self._run.model.report_at(x, f, optimality, violation)
        return f

    def _is_on_constraints(self, x: Array) -> bool:
        """Whether a start may be a solution, and not just the default of all at their bounds."""
        posed = self._run.problem
        is_inside = ((posed.lower < x) & (x < posed.upper) & (x != 0)).any()
        return bool(is_inside) and self._run.model.state_at(x)[3] <= _ON_CONSTRAINTS

    def _solve(self) -> object:
        run, program, highs = self._run, self.program, self.program.highs
        model, tally = run.model, run.model.tally
        self._first_iteration = first = tally.iterations
        if run.options.given(termination.MAX_ITERATIONS) is not None:
            program.set(simplex_iteration_limit=max(model.max_iterations - first, 0))
        is_heard = bool(model.on_iteration or model.topics & Topic.SUBPROBLEM_STEP)
        program.set(output_flag=is_heard, log_dev_level=int(is_heard))
        background = Background(
            highs, "cbSimplexInterrupt", {"cbLogging": self._logged} if is_heard else {}
        )
        try:
            try:
                background.run(tally.pulse)
            finally:
                run.journal.estimates = None
                if not background.is_running:
                    program.set(output_flag=False, log_dev_level=0)
                    tally.iterations = first + max(highs.getInfo().simplex_iteration_count, 0)
            if highs.getModelStatus() == End.kIterationLimit:
                raise LimitReached("MIT")
        except Exception:
            is_own = program.problem is run.problem
            if is_own and not background.is_running and program.point() is not None:
                with run.unheard():
                    self._report(self._point(), math.nan)
            raise
        facts = {"steps": tally.iterations - first, "end": program.end_in_words()}
        model.detail(Topic.SUBPROBLEM, "simplex method", facts)
        return highs.getModelStatus()

    def _logged(self, event: Any) -> None:
        if not (line := _LOG_LINE.match(event.message)):
            return
        model = self._run.model
        model.tally.iterations = self._first_iteration + int(line["iterations"])
        objective = float(line["objective"]) / self.program.cost_scale
        primal, dual = float(line["primal"]), float(line["dual"] or 0)
        facts = {
            "steps": int(line["iterations"]),
            "phase": f"{'dual' if line['kind'] == 'Du' else 'primal'} {line['phase']}",
            "objective": objective,
            "primal infeasibility": primal,
            "dual infeasibility": dual,
        }
        model.detail(Topic.SUBPROBLEM_STEP, "simplex step", facts)
        if model.on_iteration and int(line["iterations"]) and (primal or dual):  # not at an end
            if line["phase"] == "1" or self.program.costs is not self._costs:
                objective = math.nan
            self._run.journal.estimates = Estimates(objective, dual, primal)
            model.on_iteration()

    def _point(self) -> Array:
        x, posed = self.program.point(), self._run.problem
        assert x is not None
        return np.clip(x, posed.lower, posed.upper) + 0.0  # no negative zero

    def _minimize_violation(self) -> bool:
        """Let every row stretch at a cost. The multipliers then mark the rows in conflict."""
        program = self.program
        n, m, highs = program.problem.n, program.matrix.n_rows, program.highs
        highs.changeColsCost(n, np.arange(n, dtype=np.int32), np.zeros(n))
        rows = np.arange(m, dtype=np.int32)
        for sign in (1.0, -1.0):
            costs, lower, upper = np.ones(m), np.zeros(m), np.full(m, np.inf)
            highs.addCols(m, costs, lower, upper, m, rows, rows, np.full(m, sign))
        program.costs, program.cost_scale = np.zeros(n), 1.0
        return bool(self._solve() == End.kOptimal)

    def _proposal(self, stop: Stop) -> Proposal:
        """The solution of HiGHS in the user's numbers."""
        program, posed, x = self.program, self._run.problem, self._point()
        matrix, duals = program.matrix, np.array(program.highs.getSolution().row_dual)
        multipliers = duals * program.row_scales / program.cost_scale + 0.0
        pulls = matrix.value_array * multipliers[program.rows]
        reduced = program.costs - np.bincount(matrix.column_array, pulls, posed.n)
        held = np.where(reduced > 0, x <= posed.lower, x >= posed.upper)
        optimality = float(np.where(held, 0, np.abs(reduced)).max())
        f = self._report(x, optimality if stop == Stop.TOLERANCE else math.nan)
        bound_multipliers = np.where(held, reduced, 0)
        return Proposal(stop, x, f, optimality, program.costs, multipliers, bound_multipliers)
