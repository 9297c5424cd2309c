"""Explains why an integration failed."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.names import Names
from solvers.result import Array, Note
from solvers_cy.dynamics.hybrid import Hybrid
from solvers_cy.dynamics.integrator import Integrator
from solvers_cy.dynamics.interfaces import End

# A failed integration has blown up if a growing state is so many times its initial size, or if its
# rate would change it by so many times its size in the time that has passed.
_BLOW_UP_GROWTH = 1e6
_BLOW_UP_RATE = 1e10


class Failure(NamedTuple):
    word: str
    message: str
    line: int | None = None  # of the event at fault


def describe_failure(
    integrator: Integrator, initial: Array, names: Names, time_name: str | None = None
) -> Failure:
    """For any end but a success or a limit. Without `time_name`, in the words of Fortran."""
    when = f"{time_name or 'TA'}={integrator.time:.10g}"
    hybrid = integrator.transitions if isinstance(integrator.transitions, Hybrid) else None
    line = hybrid.events.last.line if hybrid and hybrid.events and hybrid.events.last else None
    if integrator.end == End.PILE_UP and line:
        message = (
            f"the event of line {line} happens ever more often near {when}, and so without end: "
            "stop before that time, or add the rule that takes over there"
        )
        return Failure("EVENTS PILE UP", message, line)
    if integrator.end == End.PILE_UP:
        message = f"a switch in the rates changes to and fro without end near {when}: smooth it"
        return Failure("EVENTS PILE UP", message)
    if integrator.end == End.BAD_EVENT:
        message = f"the event of line {line} has a time or a value that is not finite, at {when}"
        return Failure("UNDEFINED", message, line)
    if integrator.end == End.SINGULAR:
        message = (
            f"the algebraic equations do not determine their states at {when}: their Jacobian is "
            "singular, so the index is above 1; differentiate an equation, or give better guesses"
        )
        return Failure("HIGHER INDEX", message)
    if integrator.end == End.INCONSISTENT:
        message = (
            f"no solution of the algebraic equations was found at {when}: check them, or give "
            "better guesses as the initial values of their states"
        )
        return Failure("INCONSISTENT", message)
    return _failed_step(integrator, initial, names, when, time_name is None)


def _failed_step(
    integrator: Integrator, initial: Array, names: Names, when: str, is_fortran: bool
) -> Failure:
    state, slope = integrator.state, integrator.slope
    rate = "the rate FE of" if is_fortran else "the rate of"
    for values, what in ((state, "the initial value"), (slope, rate)):
        if not np.isfinite(values).all():
            index = int(np.isfinite(values).argmin())
            place = f"at {when}" if integrator.n_steps else f"at the start, {when}"
            name = names.state(index, "YA")
            return Failure("UNDEFINED", f"{what} {name} is {values[index]} {place}")
    largest = int(np.abs(state).argmax())
    value, speed = float(state[largest]), float(slope[largest])
    is_growing = (value > 0) == ((speed > 0) == (integrator.last_step[0] > 0))
    is_huge = abs(value) > _BLOW_UP_GROWTH * (1 + abs(float(initial[largest])))
    is_fast = abs(speed * integrator.elapsed) > _BLOW_UP_RATE * (1 + abs(value))
    if is_growing and (is_huge or is_fast):
        name = names.state(largest, "YA")
        message = (
            f"the solution blows up near {when}, where {name} has reached {value:.3g}: "
            "check the equations, or end before that time"
        )
        return Failure("BLOW-UP", message)
    if integrator.end == End.UNDEFINED:
        functions = "SQRT, LOG" if is_fortran else "sqrt, log"
        message = (
            f"the right-hand side is not finite just after {when}: look for a division by zero, "
            f"or for {functions} or a power of a negative number"
        )
        return Failure("UNDEFINED", message)
    message = (
        f"no step from {when} is short enough for the tolerances: the equations are singular or "
        "jump there; check them, or raise $TOLR and $TOLA"
    )
    return Failure("STEP TOO SMALL", message)


def unlocking_notes(integrator: Integrator, time_name: str | None = None) -> list[Note]:
    """A note or a warning, if the last run gave up locating its switches."""
    hybrid = integrator.transitions
    if not (isinstance(hybrid, Hybrid) and hybrid.switching):
        return []
    if math.isnan(time := hybrid.switching.unlocked_time):
        if math.isnan(time := hybrid.switching.timed_only_time):
            return []
        message = (
            f"at {time_name or 'TA'}={time:.4g}, the switches that depend on the states were "
            "left to the error control, since they changed often and the rates did not jump"
        )
        return [Note("note", message)]
    message = (
        f"from {time_name or 'TA'}={time:.4g} on, switches change too often to be located, so a "
        "pulse shorter than a step may be missed: smooth them, or set $MAXSTEP"
    )
    return [Note("warning", message, "MAXSTEP")]
