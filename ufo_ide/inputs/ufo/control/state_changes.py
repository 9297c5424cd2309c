"""Warnings for blocks that assign to the state or the time, which only the integrator advances."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ufo_ide.diagnostics import Diagnostic, Place
from ufo_ide.inputs.ufo.autodiff.dataflow import AnyCall, Flow, calls_in
from ufo_ide.inputs.ufo.autodiff.liveness import targets_of
from ufo_ide.inputs.ufo.control.shape import DYNAMICAL, Shape
from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import reached_routines

_WHAT = {"YA": "the solution", "TA": "the time of the integration"}
_ADVICE = {
    "YA": "to limit a value, use a variable of your own; for a jump, end the integration there, "
    "change YA and go on with a second $METHOD, or use `at` or `when` in a formula sheet",
    "TA": "use a variable of your own, and set TA and TAMAX in INPUT",
}


def state_changes(checked: tree.CheckedProgram, shapes: Sequence[Shape]) -> Iterator[Diagnostic]:
    """The first of each block, for each of YA and TA."""
    variables = checked.units[tree.BLOCKS_UNIT].variables
    dynamical = (shape for shape in shapes if shape.model in DYNAMICAL and shape.number("NE"))
    reported: set[Place] = set()
    for block in dict.fromkeys(name for shape in dynamical for name in shape.blocks):
        for name, advice in _ADVICE.items():
            subject, place = next(_changes(checked.routines[block], variables[name]), ("", None))
            if place and place not in reported:
                reported.add(place)
                if block[-1] == "Y" and name == "YA":
                    advice = "set FE to the initial value of state KE"
                message = f"{subject} in {block}, which does not change {_WHAT[name]}: {advice}"
                yield Diagnostic("warning", message, place)


def _changes(block: tree.Routine, state: tree.Variable) -> Iterator[tuple[str, Place]]:
    sharing = state.region.variables if state.region else []
    flow = Flow(block) if any(each.is_set_by_call for each in sharing) else None
    for statement in (each for routine in reached_routines([block]) for each in routine.body):
        for target in targets_of(statement):
            if _overlap(target.variable, state):
                yield f"{_named(target.variable, state)} is set", statement.source.place(target.at)
        if flow is None:
            continue
        for call in calls_in(statement):
            for argument in _results(flow, call):
                if _overlap(argument.variable, state):
                    subject = f"{_named(argument.variable, state)} may be set"
                    yield f"{subject} by {call.procedure.name}", statement.source.place(argument.at)


def _results(flow: Flow, call: AnyCall) -> Iterator[tree.Reference]:
    """The arguments that the callee may assign to."""
    for callee in flow.callees(call):
        for argument, dummy in zip(call.arguments, callee.dummies, strict=False):
            if isinstance(argument, tree.Reference) and dummy in flow.written:
                yield argument


def _overlap(one: tree.Variable, other: tree.Variable) -> bool:
    return (
        one.region is other.region
        and one.offset < other.offset + other.size
        and other.offset < one.offset + one.size
    )


def _named(variable: tree.Variable, state: tree.Variable) -> str:
    is_same = variable.name == state.name
    return state.name if is_same else f"{variable.name}, and with it {state.name},"
