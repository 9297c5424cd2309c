"""Sparse linear programs, by the dual simplex method of HiGHS."""

import math
from typing import Any

import highspy
import numpy as np

from solvers.constrained.messages import infeasible_message, unbounded_message
from solvers.options import method, termination
from solvers.result import Array, Status
from solvers.run import Outcome, Run
from solvers_cy.core.gate import LimitReached
from solvers_cy.core.matrices import SparseMatrix

_NAME = "sparse linear programming"
_REPORT_EVERY = 200  # simplex steps
_ENDS = highspy.HighsModelStatus


def solve(run: Run, start: Array) -> Outcome:
    options = run.options
    options.get(method.CLASS, "LP")
    options.choose(method.TYPE, ("L",), "L", _NAME)
    options.choose(method.NUMBER, (1,), 1, _NAME)
    run.announce(
        "LP L-1",
        "the simplex method of HiGHS, with presolve",
        "the objective and the sparse constraints are linear",
    )
    program = _Program(run, start)
    _report(run, start, math.nan)
    end = program.run_simplex()
    x = program.point()
    if end == _ENDS.kOptimal and x is not None:
        return program.verified(x)
    if end == _ENDS.kUnbounded and x is not None:
        _, has_ray, ray = program.highs.getPrimalRay()
        if has_ray:
            return Outcome(Status.UNBOUNDED, "UNBOUNDED", x, message=unbounded_message(ray))
    if end == _ENDS.kInfeasible and (nearest := program.least_violation()):
        return nearest
    return _failure(start)


def _report(run: Run, x: Array, optimality: float) -> None:
    f, _, _, violation = run.model.state_at(x)
    run.model.report_at(x, f, optimality, violation)


def _failure(x: Array) -> Outcome:
    message = "the simplex method found no solution that passes the test: try $FORM='SI'"
    return Outcome(Status.FAILED, "NO PROGRESS", x, message=message)


def _raising(sizes: Array) -> Array:
    """Powers of two that bring small sizes up to 1: the tolerances of HiGHS are absolute."""
    exponents = np.where((sizes > 0) & (sizes < 1), -np.frexp(sizes)[1] + 1, 0)
    return np.ldexp(1.0, exponents)


class _Program:
    def __init__(self, run: Run, start: Array) -> None:
        self.run = run
        posed = run.problem
        self.matrix = matrix = posed.linear_constraints or SparseMatrix(0, posed.n)
        self.rows = matrix.row_indices()
        self.costs = run.model.gradient_at(start)
        self.cost_scale = float(_raising(np.abs(self.costs).max(keepdims=True))[0])
        largest = np.zeros(matrix.n_rows)
        np.maximum.at(largest, self.rows, np.abs(matrix.value_array))
        self.row_scales = _raising(largest)
        self.interruption: BaseException | None = None
        self.highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("small_matrix_value", 1e-12)
        for name, option in (
            ("primal", termination.VIOLATION_TOLERANCE),
            ("dual", termination.GRADIENT_TOLERANCE),
        ):
            tolerance = min(max(run.options[option] / 100, 1e-10), 1e-7)
            highs.setOptionValue(f"{name}_feasibility_tolerance", tolerance)
        highs.passModel(
            posed.n, matrix.n_rows, matrix.n_entries,
            int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0,
            self.cost_scale * self.costs, posed.lower, posed.upper,
            self.row_scales * posed.constraint_lower, self.row_scales * posed.constraint_upper,
            matrix.start_array, matrix.column_array,
            self.row_scales[self.rows] * matrix.value_array,
            np.zeros(posed.n, np.int32),
        )  # fmt: skip

    def run_simplex(self) -> object:
        model, tally = self.run.model, self.run.model.tally
        first = reported = tally.iterations
        if self.run.options.given(termination.MAX_ITERATIONS) is not None:
            self.highs.setOptionValue("simplex_iteration_limit", model.max_iterations - first)

        def listen(event: Any) -> None:
            nonlocal reported
            try:  # an exception must not cross the frames of HiGHS
                tally.iterations = first + event.data_out.simplex_iteration_count
                tally.pulse()
                if tally.iterations >= reported + _REPORT_EVERY and model.on_iteration:
                    reported = tally.iterations
                    model.on_iteration()
            except BaseException as interruption:
                self.interruption = self.interruption or interruption
                event.interrupt()

        self.highs.cbSimplexInterrupt.subscribe(listen)
        self.highs.run()
        tally.iterations = first + max(self.highs.getInfo().simplex_iteration_count, 0)
        self.highs.cbSimplexInterrupt.unsubscribe(listen)
        if self.highs.getModelStatus() == _ENDS.kIterationLimit:
            self.interruption = self.interruption or LimitReached("MIT")
        if self.interruption:
            if (x := self.point()) is not None:
                on_iteration, on_pulse = model.on_iteration, tally.on_pulse
                model.on_iteration = tally.on_pulse = None  # they would only interrupt again
                _report(self.run, x, math.nan)
                model.on_iteration, tally.on_pulse = on_iteration, on_pulse
            raise self.interruption
        return self.highs.getModelStatus()

    def point(self) -> Array | None:
        self.solution = self.highs.getSolution()
        if not self.solution.value_valid:
            return None
        posed = self.run.problem
        x: Array = np.array(self.solution.col_value)[: posed.n]
        return np.clip(x, posed.lower, posed.upper)

    def least_violation(self) -> Outcome | None:
        """Let every row stretch at a cost. The multipliers then mark the rows in conflict."""
        n, m, highs = self.run.problem.n, self.matrix.n_rows, self.highs
        highs.changeColsCost(n, np.arange(n, dtype=np.int32), np.zeros(n))
        rows = np.arange(m, dtype=np.int32)
        for sign in (1.0, -1.0):
            costs, lower, upper = np.ones(m), np.zeros(m), np.full(m, np.inf)
            highs.addCols(m, costs, lower, upper, m, rows, rows, np.full(m, sign))
        if self.run_simplex() != _ENDS.kOptimal or (x := self.point()) is None:
            return None
        _report(self.run, x, math.nan)
        multipliers = np.array(self.solution.row_dual)
        on_bounds = np.array(self.solution.col_dual)[:n]
        violation = self.run.model.reported_violation
        if not multipliers.any():
            return None
        message = infeasible_message(multipliers, on_bounds, violation, proven=True)
        return Outcome(Status.INFEASIBLE, "INFEASIBLE", x, message=message)

    def verified(self, x: Array) -> Outcome:
        """Test the conditions of optimality in the user's own data."""
        posed, options, matrix = self.run.problem, self.run.options, self.matrix
        multipliers = np.array(self.solution.row_dual) * self.row_scales / self.cost_scale
        pulls = matrix.value_array * multipliers[self.rows]
        reduced = self.costs - np.bincount(matrix.column_array, pulls, posed.n)
        sizes = np.abs(self.costs) + np.bincount(matrix.column_array, np.abs(pulls), posed.n)
        held = np.where(reduced > 0, x <= posed.lower, x >= posed.upper)
        error = np.where(held, 0, np.abs(reduced))
        optimality = float(error.max())
        _report(self.run, x, optimality)
        values = self.run.model.state_at(x)[2]
        terms = np.abs(matrix.value_array * x[matrix.column_array])
        excess = np.maximum(posed.constraint_lower - values, values - posed.constraint_upper)
        allowed = options[termination.VIOLATION_TOLERANCE] / self.row_scales
        allowed = allowed + 1e-14 * np.bincount(self.rows, terms, matrix.n_rows)
        floor = 0.01 * min(float(np.abs(self.costs).max()), 1)
        tolerance = max(options[termination.GRADIENT_TOLERANCE], 1e-12)
        if (excess > allowed).any() or (error > tolerance * np.maximum(sizes, floor)).any():
            return _failure(x)
        return Outcome(
            Status.CONVERGED,
            "GRAD TOL",
            x,
            optimality,
            gradient=self.costs,
            multipliers=multipliers,
            bound_multipliers=np.where(held, reduced, 0),
        )
