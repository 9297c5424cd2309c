"""The one path from Python functions to a result, for `ufo_ide` and `ufo_ide.optimize` alike."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers import result as solved
from solvers.choice import SMALL
from solvers.listener import Listener, Stopped
from solvers.options import TABLE, OptionError, Options
from solvers.options.declaration import Depth
from solvers.options.problem import DIFFERENCE_RULE, TERM_JACOBIAN_FORM
from solvers.problem import Problem
from solvers.result import Array, Progress
from solvers.solve import solve
from solvers_cy.core.function import Function
from solvers_cy.core.matrices import Entries
from solvers_cy.derivatives.adaptive_differences import AdaptiveDifferences
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from ufo_ide.api.arguments import parsed_options
from ufo_ide.api.callables import Callback
from ufo_ide.api.constraints import Constraint, add_constraints
from ufo_ide.api.result import Result, public_result
from ufo_ide.reports.option_names import respell, respelled
from ufo_ide.reports.verdicts import explain

_ABOUT_FUNCTIONS = ("KCF", "KSF", "KCA", "KSA", "HESF", "JACA", "JACC", "EXTREM")
_MOST_PATTERN_ENTRIES = 50  # of J'J for each entry of J; rows that are longer save too little
_ONLY_FOR_FILES = frozenset(
    name
    for name, option in TABLE.items()
    if (option.depth < Depth.METHOD and name not in _ABOUT_FUNCTIONS)
    or name in ("DERIVATIVES", "COLLECTION", "NEXT", "TRACE", "IDEB", "RDEB")
    or name.startswith("KOUT")
)


@dataclass(slots=True)
class Differences:
    """How missing derivatives are estimated."""

    steps: Array | None = None  # of forward differences: relative, or absolute if negative
    is_central: bool = False
    pattern: Entries | None = None  # of the terms' Jacobian
    prefetch: Callable[[list[Array]], None] | None = None  # of the objective, at many points
    max_points: int | None = None  # evaluations apart from those for differences
    on_gradient: Callable[[Array, Array], None] | None = None  # of a single objective


AUTOMATIC = Differences()


class CallbackListener(Listener):
    """Calls back after each step. StopIteration ends the run."""

    def __init__(self, on_step: Callable[[Array, Callable[[], Result]], object]) -> None:
        self._on_step = on_step
        self._best: float | None = None  # with integers, each better solution is a step

    def iteration(self, progress: Progress, snapshot: Callable[[], solved.Result]) -> None:
        if progress.search:
            if not progress.search.has_solution or progress.f == self._best:
                return
            self._best = progress.f
        elif progress.counts.iterations == 0:
            return
        try:
            self._on_step(progress.x, lambda: public_result(snapshot()))
        except StopIteration:
            raise Stopped from None


def wants_result(callback: Callback) -> bool:
    """SciPy tells its two kinds of callback apart by the name of the parameter."""
    try:
        return set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except ValueError:  # some built-in functions have no signature
        return False


def chosen_options(macrovariables: Mapping[str, Any]) -> Options:
    return Options(parsed_options(macrovariables, _ONLY_FOR_FILES))


def solve_functions(
    problem: Problem,
    constraints: list[Constraint],
    options: Options,
    listener: Listener | None,
    differences: Differences = AUTOMATIC,
) -> Result:
    """`problem` has the objective alone, and gains the constraints and the missing derivatives."""
    n_terms, order = problem.function.m, None

    def completed(function: Function, has_terms: bool) -> Function:
        if function.exact_hessians:
            return function
        rule = None if function.exact_gradients else options.given(DIFFERENCE_RULE)
        if not function.exact_gradients and rule is None:
            function = _adaptive(function, n_terms if has_terms else 0, differences)
            if has_terms:
                problem.differences = function
        is_large_fit = problem.is_sum_of_powers and problem.n > SMALL and not constraints
        whole = FiniteDifferences(
            function,
            0 if rule is None else options[DIFFERENCE_RULE],
            hessian_pattern=_normal_pattern(function, options) if is_large_fit else None,
        )
        whole.on_gradient = differences.on_gradient if has_terms else None
        if function.exact_gradients:
            problem.gradient_differences += (whole,)
        return whole

    if constraints:
        order = add_constraints(problem, constraints, completed)
    else:
        problem.function = completed(problem.function, True)
    try:
        found = explain(solve(problem, options, listener))
    except OptionError as failure:
        raise respelled(failure) from None
    respell(found)
    result = public_result(found)
    if order is not None and result.constraints is not None:
        result.constraints = result.constraints[order]
        result.multipliers = None if result.multipliers is None else result.multipliers[order]
    return result


def _normal_pattern(
    residuals: Function, options: Options
) -> Callable[[Array], Entries | None] | None:
    """The residuals' second derivatives lie within the pattern of J'J."""

    def pattern(x: Array) -> Entries | None:
        from scipy import sparse

        rows, columns, _ = residuals.sparse_jacobian().arrays()
        if (np.bincount(rows) ** 2).sum() > _MOST_PATTERN_ENTRIES * len(rows):
            return None
        shape = residuals.m, residuals.n
        jacobian = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)
        normal, entries = sparse.tril(jacobian.T @ jacobian, format="coo"), Entries()
        entries.extend(normal.row, normal.col, normal.data)
        return entries

    return None if options.given(TERM_JACOBIAN_FORM) == "NO" else pattern


def _adaptive(function: Function, n_terms: int, how: Differences) -> AdaptiveDifferences:
    pattern = how.pattern
    adaptive = AdaptiveDifferences(
        function,
        n_terms,
        None if pattern is None else lambda x: pattern,
        how.steps,
        how.prefetch if n_terms else None,
        how.is_central,
    )
    if how.max_points is not None:
        adaptive.max_points = how.max_points
    return adaptive
