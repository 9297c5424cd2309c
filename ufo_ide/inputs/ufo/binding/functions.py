"""A compiled program's blocks as Functions, with their derivatives."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from solvers.options import OptionError, Options
from solvers.options.problem import MODEL
from solvers.options.special import LONGEST_STEP
from solvers.result import Array
from solvers_cy.core.function import Function
from solvers_cy.derivatives.checkpoint import Checkpoint
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.ufo.control.shape import DYNAMICAL
from ufo_ide.inputs.ufo.derivatives import layout as layouts
from ufo_ide.inputs.ufo.derivatives.assembly import Detail, assemble
from ufo_ide.inputs.ufo.derivatives.comparison import Comparison, compare
from ufo_ide.inputs.ufo.derivatives.compiled import RATES, Compiled, DifferentiableProgram
from ufo_ide.inputs.ufo.derivatives.layout import Layout
from ufo_ide.inputs.ufo.derivatives.tape_checks import uneven
from ufo_ide.inputs.ufo.fortran import tree

if TYPE_CHECKING:
    from solvers_cy.dynamics.branches import Branches

__all__ = [
    "Comparison",
    "branches_of",
    "carried_by_rates",
    "compare_derivatives",
    "has_supplied_gradients",
    "initial_function",
    "model_function",
    "state_function",
    "terminal_function",
]

_QUICKLY_COPIED = 2048  # bytes, which take no longer than a small right-hand side
_MOST_COMPARED_TERMS = 50  # each takes a millisecond or so


def model_function(
    program: DifferentiableProgram,
    options: Options,
    on_detail: Detail | None = None,
    bounds: tuple[Array, Array] | None = None,
) -> Function | None:
    """Of X: FF or the nonlinear AF, then the nonlinear CF. `on_detail` hears of differences.

    Given the `bounds`, it tries whether exact derivatives can follow the code.
    """
    layout = layouts.model_layout(program, options)
    if layout is None:
        return None
    return assemble(program.compiled, layout, options, on_detail, bounds)


def state_function(program: DifferentiableProgram, options: Options) -> Function:
    """Of (YA, X, TA): the right-hand sides; then FA with DF, or all WE and all YE with DQ."""
    layout = layouts.state_layout(program, options)
    if layout is None:
        raise OptionError("NE", "there are no differential equations: set $NE and FMODELE")
    for family in "FA":
        if block := layouts.block_giving(program, "H", family):
            message = f"H{family} of {block} has no effect with differential equations"
            program.compiled.warn_once(block, message)
    if program.compiled.switches.misses_timed and not options.is_set(LONGEST_STEP):
        message = (
            "a switch of the time lies within an inner iteration, where it is not located: "
            "compute it before the loop, or set $MAXSTEP below the length of the shortest pulse"
        )
        program.compiled.warn_once("iteration", message)
    function = assemble(program.compiled, layout, options)
    if program.compiled.locking is None:
        return function
    return _switched(program.compiled, function, layout, options)


def _switched(compiled: Compiled, plain: Function, layout: Layout, options: Options) -> Function:
    from solvers_cy.dynamics.switched_function import SwitchedFunction

    locking, layout = compiled.locking, replace(layout, reports_switches=True)
    assert locking
    automatic = None
    if layout.supplies:
        automatic = assemble(compiled, replace(layout, supplies=()), options)
    message = (
        "the switches of the right-hand side depend on its last evaluation or on the passes of an "
        "iteration, so they are not located: set $MAXSTEP below the length of its shortest pulse"
    )
    warn = partial(compiled.warn_once, "switches", message)
    return SwitchedFunction(
        assemble(compiled, layout, options),
        plain,
        automatic,
        locking.branches,
        locking.switches.has_timed,
        carried_by_rates(compiled),
        carried_by_rates(compiled, _QUICKLY_COPIED),
        InputError,
        warn,
    )


def carried_by_rates(compiled: Compiled, most_bytes: float = math.inf) -> Checkpoint:
    """Of what one evaluation of the state function leaves for the next, in arrays up to a size."""
    flow = compiled.flow(RATES)
    regions = (each for each in flow.exposed if isinstance(each, tree.Region))
    carried = {each for each in regions if all(e.size <= most_bytes for e in each.variables)}
    return compiled.checkpoint([RATES], sparing=flow.written - carried)


def branches_of(program: DifferentiableProgram) -> Branches | None:
    """Those of the state function, if it has switches."""
    locking = program.compiled.locking
    return locking.branches if locking else None


def initial_function(program: DifferentiableProgram, options: Options) -> Function | None:
    """Of X: the initial state."""
    return _function(program, layouts.initial_layout(program), options)


def terminal_function(program: DifferentiableProgram, options: Options) -> Function | None:
    """Of (YA, X, TA): FF; with DA, the FA of the present KA."""
    return _function(program, layouts.terminal_layout(program, options), options)


def _function(
    program: DifferentiableProgram, layout: Layout | None, options: Options
) -> Function | None:
    return None if layout is None else assemble(program.compiled, layout, options)


def has_supplied_gradients(program: DifferentiableProgram) -> bool:
    """Whether any derivative is the user's own."""
    return any(layouts.block_giving(program, part, family) for part in "GDH" for family in "FACEY")


def compare_derivatives(
    program: DifferentiableProgram, options: Options, x: Array, lower: Array, upper: Array
) -> list[Comparison]:
    """The derivative blocks' entries at x. They print nothing, and leave no trace.

    Those of differential equations are taken at the present time TA, near the present state YA.
    """
    compiled = program.compiled
    found = [layouts.model_layout(program, options)]
    if options[MODEL] in DYNAMICAL:
        found += [layouts.state_layout(program, options), layouts.initial_layout(program)]
        found.append(layouts.terminal_layout(program, options))
    comparisons = []
    for layout in found:
        if layout and layout.supplies:
            boxes = [_box(compiled, each, x, lower, upper) for each in layout.columns]
            is_term = options[MODEL] == "DA" and layout.driver == "UFTERM"
            comparing = _compare_terms if is_term else compare
            comparisons += comparing(compiled, layout, options, *np.concatenate(boxes, axis=1))
    return comparisons


def _compare_terms(
    compiled: Compiled, layout: Layout, options: Options, point: Array, lower: Array, upper: Array
) -> list[Comparison]:
    """Those of a fit at given times, each at its own time."""
    data, comparisons = compiled.data, []
    times = data.array("AT", data.whole("NA"))
    chosen = np.linspace(0, len(times) - 1, min(len(times), _MOST_COMPARED_TERMS)).round()
    for index in map(int, chosen):
        data.put("KA", index + 1)
        point[-1] = lower[-1] = upper[-1] = times[index]
        found = compare(compiled, layout, options, point, lower, upper)
        comparisons += [replace(each, index=index + 1) for each in found]
    return comparisons


def _box(
    compiled: Compiled, columns: layouts.Columns, x: Array, lower: Array, upper: Array
) -> Array:
    """The point, the lower limits and the upper limits of some inputs."""
    if columns.name == "X":
        return np.array([x, lower, upper])
    values = compiled.data.array(columns.name, columns.size)
    if columns.name == "TA":
        return np.array([values] * 3)
    # A state of zero, as many are at first, would hide most errors.
    state = np.where(values == 0, 0.1 * uneven(columns.size), values)
    return np.array([state, np.full_like(state, -np.inf), np.full_like(state, np.inf)])
