"""Puts a driver's Function together: its values, the user's derivatives, and the rest."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from solvers.options import Options
from solvers.options import problem as described
from solvers.result import Array
from solvers_cy.core.function import Function
from solvers_cy.core.matrices import Entries
from solvers_cy.derivatives.compiled_function import CompiledFunction
from solvers_cy.derivatives.difference_jacobian import DifferenceJacobian
from solvers_cy.derivatives.finite_differences import FiniteDifferences
from solvers_cy.derivatives.taped_function import TapedFunction
from ufo_ide.inputs.ufo.derivatives import patterns
from ufo_ide.inputs.ufo.derivatives.compiled import Compiled
from ufo_ide.inputs.ufo.derivatives.layout import Layout
from ufo_ide.inputs.ufo.derivatives.tape_checks import find_obstacle
from ufo_ide.inputs.ufo.derivatives.user_blocks import UserDerivatives

Detail = Callable[[int, str, Mapping[str, object]], object]

_SLOW_TO_COMPILE = 100_000  # characters of code
_FEW_VARIABLES = 100  # with more, differences look for a pattern even if none is declared


def assemble(
    compiled: Compiled,
    layout: Layout,
    options: Options,
    on_detail: Detail | None = None,
    bounds: tuple[Array, Array] | None = None,
) -> Function:
    insists = options.given(described.DERIVATIVES) == "EXACT"
    if bounds and not insists:
        order = _likely_order(compiled, layout)
        if obstacle := find_obstacle(compiled, layout, order, *bounds):
            compiled.obstacles[layout.driver] = obstacle
    declared = patterns.declared_patterns(compiled.data, layout)
    supplies = UserDerivatives(compiled, layout, declared, options)
    if _is_exact(compiled, supplies, options):
        native: CompiledFunction = _taped(compiled, supplies)
        function = supplies.with_gradients(native, native)
    else:
        native = compiled.native(layout)
        function = _differenced(
            native, supplies, _PatternFinder(compiled, supplies), options, on_detail
        )
    return supplies.with_hessians(function, native)


def _is_heavy(compiled: Compiled, layout: Layout) -> bool:
    return sum(each.weight for each in compiled.flow(layout.driver).routines) > _SLOW_TO_COMPILE


def _likely_order(compiled: Compiled, layout: Layout) -> int:
    """Second-order code serves first derivatives too, which may spare a compilation."""
    has_constraints = layout.rows[-1].family == "C"  # their methods mostly ask for Hessians
    return 2 if has_constraints or _is_heavy(compiled, layout) else 1


def _taped(compiled: Compiled, supplies: UserDerivatives) -> TapedFunction:
    layout = supplies.layout
    if not compiled.can_repeat(layout):
        return compiled.taped(layout, 2)
    if not supplies.leaves_gaps:
        return compiled.taped(layout, 0)
    taped = compiled.taped(layout, 2 if _is_heavy(compiled, layout) else 1)
    taped.expect(_likely_order(compiled, layout))
    return taped


def _is_exact(compiled: Compiled, supplies: UserDerivatives, options: Options) -> bool:
    is_asked = options.given(described.DIFFERENCE_RULE) is not None
    obstacle = compiled.obstacle(supplies.layout)
    way = options.get(described.DERIVATIVES, "NUMERIC" if is_asked or obstacle else "EXACT")
    is_free = not is_asked and options.given(described.DERIVATIVES) is None
    if obstacle and is_free and supplies.leaves_gaps:
        message = f"the model {obstacle.value}, which exact derivatives cannot follow"
        compiled.warn_once("obstacle", f"{message}: differences are used")
    return way == "EXACT"


def _differenced(
    native: CompiledFunction,
    supplies: UserDerivatives,
    finder: _PatternFinder,
    options: Options,
    on_detail: Detail | None,
) -> Function:
    layout = supplies.layout
    rule = options[described.DIFFERENCE_RULE]
    is_static = layout.driver == "UFVALS"
    slopes = DifferenceJacobian(
        native,
        rule if is_static and layout.rows[0].family == "F" else 0,
        finder.jacobian if finder.has_patterns else None,
        on_detail,
        always_central=not is_static,  # an integrator would take a change of formula for a jump
    )
    function = supplies.with_gradients(slopes, native)
    pattern = finder.hessian if finder.has_patterns else None
    return FiniteDifferences(
        function, hessian_pattern=pattern, on_detail=on_detail, has_gradients=True
    )


class _PatternFinder:
    """Patterns for differences. The tape gives them, since a declared one may miss entries."""

    def __init__(self, compiled: Compiled, supplies: UserDerivatives) -> None:
        self._supplies = supplies
        layout = supplies.layout
        self._tape = None
        if (supplies.declared or layout.n > _FEW_VARIABLES) and supplies.can_review:
            self._tape = compiled.taped(layout, 0, is_replay=True)
        self.has_patterns = bool(self._tape or supplies.declared)

    def jacobian(self, x: Array) -> Entries | None:
        layout, entries = self._supplies.layout, Entries()
        lacking = [each for each in layout.rows if self._supplies.gaps_in(each)]
        if self._tape is None:
            typed = {e.functions: e.pattern for e in self._supplies.declared if not e.is_hessian}
            if any(each not in typed for each in lacking):
                return None
            for each in lacking:
                rows, columns = typed[each]
                entries.extend(rows + each.first, columns, np.zeros(len(rows)))
            return entries
        self._tape.values_at(x)
        rows, columns, values = self._tape.sparse_jacobian().arrays()
        for each in lacking:
            inside = (rows >= each.first) & (rows < each.first + each.size)
            entries.extend(rows[inside], columns[inside], values[inside])
        return entries

    def hessian(self, x: Array) -> Entries | None:
        if self._tape:
            self._tape.values_at(x)
            return self._tape.sparse_hessian(np.ones(self._tape.m))
        typed = [each.pattern for each in self._supplies.declared if each.is_hessian]
        if not typed or self._supplies.layout.m > 1:
            return None
        entries = Entries()
        entries.extend(*typed[0], np.zeros(len(typed[0].rows)))
        return entries
