"""The result of `minimize`, with the fields that the named method has in SciPy."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult

from solvers.problem import Problem
from solvers.result import Array
from solvers_cy.core.function import Function, Tally
from solvers_cy.derivatives.adaptive_differences import AdaptiveDifferences
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from ufo_ide.api.constraints import Constraint
from ufo_ide.api.result import Result
from ufo_ide.optimize._methods import METHODS, status_code
from ufo_ide.optimize._objective import Objective
from ufo_ide.optimize._verdict import verdict_fields

# Of the iteration of trust-constr, which does not run.
_INTERIOR_STATE = (
    *("tr_radius", "constr_penalty", "barrier_parameter", "barrier_tolerance"),
    *("cg_niter", "cg_stop_cond"),
)
_INTERIOR_COUNTS = {"constr_nfev": "fun", "constr_njev": "jac", "constr_nhev": "hess"}
_INTERIOR_GTOL = 1e-8


class Minimization:
    """`given` are the user's constraints, and `constraints` the same as we hold them."""

    def __init__(
        self,
        name: str,
        problem: Problem,
        objective: Objective,
        constraints: list[Constraint],
        given: list[Any],
        options: Mapping[str, Any],
    ) -> None:
        self._name, self._problem, self._objective = name, problem, objective
        self._constraints, self._given, self.options = constraints, given, options
        self.is_interior = name == "trust-constr"
        self.path = [problem.start.copy()] if options.get("return_all") else None
        self._began = time.perf_counter()

    def state(self, found: Result) -> OptimizeResult:
        """What is known in each iteration."""
        objective, differences = self._objective, self._problem.differences
        second = objective.hessian or objective.product
        n_gradients = differences.n_jacobians if differences else found.nfg
        state = OptimizeResult(
            x=found.x,
            fun=np.float64(found.f),
            nit=found.nit,
            nfev=objective.values.n_calls,
            njev=objective.gradient.n_calls if objective.gradient else n_gradients,
            nhev=second.n_calls if second else 0,
            maxcv=found.violation,
        )
        if self.is_interior:
            state.update(
                dict.fromkeys(_INTERIOR_STATE, 0),
                niter=found.nit,
                optimality=found.gradient_norm,
                constr_violation=found.violation,
                execution_time=time.perf_counter() - self._began,
            )
        return state

    def result(self, found: Result) -> OptimizeResult:
        name, objective, n = self._name, self._objective, len(found.x)
        gradient = objective.gradient_at(found.x) if found.gradient is None else found.gradient
        fields = {"jac": gradient, "status": status_code(name, found), **verdict_fields(found)}
        fields["success"] |= "f_target" in self.options and found.termination == "FV BOUND"
        is_fixed = self._problem.lower == self._problem.upper
        if is_fixed.all():
            ending = " at values that meet" if found.success else ", but they violate"
            ending = f"{ending} the constraints." if self._constraints else "."
            fields["message"] = f"All independent variables were fixed by bounds{ending}"
        if is_fixed.any() and not self._problem.function.exact_gradients:
            fields["jac"] = np.where(is_fixed, np.nan, gradient)
        if not self._constraints:
            fields |= self._curvature(found)
        if name == "nelder-mead":  # a simplex that has shrunk to the point
            fields["final_simplex"] = np.tile(found.x, (n + 1, 1)), np.full(n + 1, found.f)
        if name == "powell":
            fields["direc"] = np.eye(n)
        if self.is_interior:
            fields |= self._interior_fields(found, gradient)
        elif "constraints" in METHODS[name].takes:
            fields["multipliers"] = self._multipliers(found)
        if self.path is not None:
            is_listed = np.array_equal(self.path[-1], found.x)
            fields["allvecs"] = self.path if is_listed else [*self.path, found.x.copy()]
        return OptimizeResult(self.state(found) | fields)

    def _curvature(self, found: Result) -> dict[str, Any]:
        function, objective, n = self._problem.function, self._objective, len(found.x)
        if objective.hessian and METHODS[self._name].needs == "jac hess":
            return {"hess": objective.hessian(found.x.copy())}
        if self._name not in ("bfgs", "l-bfgs-b"):
            return {}
        assert isinstance(function, FiniteDifferences)
        hessian = function.last_hessian if found.success else None
        return {"hess_inv": objective.inverse_hessian(n, hessian, self._name == "l-bfgs-b")}

    def _split(self, values: Array | None) -> list[Array]:
        """A part for each of the user's constraints."""
        ends = np.cumsum([0, *(len(each.lower) for each in self._constraints)])
        return np.split(np.full(ends[-1], np.nan) if values is None else values, ends[1:])[:-1]

    def _multipliers(self, found: Result) -> Array:
        """As SLSQP lists them: equalities, and then inequalities in the form c(x) >= 0."""
        equalities, inequalities, later = ([np.empty(0)] for _ in range(3))
        for each, rates in zip(self._constraints, self._split(found.multipliers), strict=True):
            is_equality = each.lower == each.upper
            equalities.append(rates[is_equality])
            sides = [
                np.maximum(sign * rates[np.isfinite(limit) & ~is_equality], 0)
                for sign, limit in ((1, each.lower), (-1, each.upper))
            ]
            (later if is_equality.any() else inequalities).extend(sides)
        return np.concatenate(equalities + inequalities + later)

    def _interior_fields(self, found: Result, gradient: Array) -> dict[str, Any]:
        """Its multipliers have the other sign, and the bounds count as a last constraint."""
        problem, n = self._problem, len(found.x)
        values = self._split(found.constraints)
        rates = [-each for each in self._split(found.multipliers)]
        jacobians = [self._jacobian(each, found.x) for each in self._constraints]
        if np.isfinite(problem.lower).any() or np.isfinite(problem.upper).any():
            on_bounds = found._bound_multipliers
            values.append(found.x.copy())
            rates.append(np.full(n, np.nan) if on_bounds is None else -on_bounds)
            jacobians.append(sparse.eye_array(n, format="csr"))
        pulls = (rows.T @ each for rows, each in zip(jacobians, rates, strict=True))
        has_inequalities = len(values) > len(self._constraints) or any(
            (each.lower < each.upper).any() for each in self._constraints
        )
        residual = sum(pulls, gradient)
        optimality = np.abs(residual[problem.lower < problem.upper]).max(initial=0)
        is_stationary = found.success and optimality < self.options.get("gtol", _INTERIOR_GTOL)
        parts = [each if isinstance(each, dict) else vars(each) for each in self._given]
        parts += [{}] * (len(values) - len(parts))
        return {
            **{
                field: [getattr(each.get(key), "n_calls", 0) for each in parts]
                for field, key in _INTERIOR_COUNTS.items()
            },
            "status": 1 if is_stationary else status_code(self._name, found),
            "optimality": optimality,
            "grad": gradient,
            "lagrangian_grad": residual,
            "constr": values,
            "v": rates,
            "jac": jacobians,
            "method": "tr_interior_point" if has_inequalities else "equality_constrained_sqp",
        }

    def _jacobian(self, constraint: Constraint, x: Array) -> Any:
        rows, problem = constraint.rows, self._problem
        if not isinstance(rows, Function):
            entries = rows.value_array, (rows.row_indices(), rows.column_array)
            matrix = sparse.csr_array(entries, (rows.n_rows, len(x)))
            is_sparse = sparse.issparse(self._given[self._constraints.index(constraint)].A)
            return matrix if is_sparse else matrix.toarray()
        function = rows if rows.exact_gradients else AdaptiveDifferences(rows, rows.m)
        function.attach(Tally(), problem.lower, problem.upper)
        function.values_at(x)
        return function.dense_jacobian()
