"""Checks the span, the initial time and the times of events, as far as their values are known."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ufo_ide.inputs.algebraic.expressions.tree import Number, Unary
from ufo_ide.inputs.algebraic.sheet.statements import Expression, Sheet, System

MAX_REPEATS = 1_000_000  # of all `every` together; each restarts the integration, and is listed
ValueOf = Callable[[Expression], float | None]  # None if it is not known


def literal(expression: Expression) -> float | None:
    """All that is known before the sheet is lowered."""
    tree = expression.tree
    if type(tree) is Unary and tree.operator == "-" and type(tree.operand) is Number:
        return -tree.operand.value
    return tree.value if type(tree) is Number else None


def differing_start(sheet: Sheet, first: Expression, other: Expression) -> str:
    return (
        f"this initial value is at {sheet.text_of(other)}, and line "
        f"{sheet.tokens.place(first.at).line} begins at {sheet.text_of(first)}: all states begin "
        "at the same time"
    )


def starts_of(system: System) -> list[Expression]:
    """All that must be the initial time."""
    span = system.time and system.time.span
    return [*(span or ())[:1], *(each.time for each in system.initial.values())]


def faults(
    sheet: Sheet, system: System, value_of: ValueOf, last_row: float | None = None
) -> Iterator[tuple[str, int]]:
    """Each with its token. `last_row` is the latest time in the table."""
    first, *others = starts_of(system)
    start, end = value_of(first), last_row
    for other in others:
        if start is not None and value_of(other) not in (None, start):
            yield differing_start(sheet, first, other), other.at
    if span := system.time and system.time.span:
        end = value_of(span[1])
        if start is not None and end is not None:
            if start == end or math.isinf(end - start):
                what = "empty" if start == end else "too long"
                yield f"the span from {start:.10g} to {end:.10g} is {what}", span[1].at
            elif end < start and system.events:
                yield "with events, the time must run forward: end after the start", span[1].at
    yield from _repeats(system, value_of, start, end)


def _repeats(
    system: System, value_of: ValueOf, start: float | None, end: float | None
) -> Iterator[tuple[str, int]]:
    total = 0.0
    for event in system.events:
        if (period := event.period) is None:
            continue
        step = value_of(period)
        first = value_of(event.first) if event.first else start
        last = value_of(event.last) if event.last else end
        if step is not None and step <= 0:
            yield f"the period must be positive, and this one is {step:.10g}", period.at
        elif event.last and first is not None and last is not None and last < first:
            yield f"the last time, {last:.10g}, is before the first, {first:.10g}", event.last.at
        elif step and first is not None and last is not None and end is not None:
            length = min(last, end) - (first if start is None else max(first, start))
            if (total := total + max(length, 0) / step) > MAX_REPEATS:
                message = f"events would happen {total:.3g} times, and the limit is {MAX_REPEATS:,}"
                yield f"{message}: lengthen the period, or write a flow in the rate", period.at
                return


def early_events(system: System, value_of: ValueOf) -> Iterator[tuple[str, int]]:
    """A dose before the initial time is left out, which the user must know."""
    start = value_of(starts_of(system)[0])
    for event in system.events if start is not None else ():
        for each in (*event.times, *filter(None, [event.first])):
            if start is not None and (time := value_of(each)) is not None and time < start:
                message = f"{time:.10g} is before the initial time, {start:.10g}"
                yield f"{message}, so the event does not happen then", each.at
                break
