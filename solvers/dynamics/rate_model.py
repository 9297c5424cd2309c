"""Differential equations and their events, as nodes of an expression graph."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from solvers_cy.algebraic.graph import Graph


class Schedule(NamedTuple):
    """The times first + k * period up to `last`. The nodes depend on parameters alone."""

    first: int
    period: int | None = None  # None for the one time `first`
    last: int | None = None  # None to go on to the end


class Event(NamedTuple):
    """Events of one moment happen in their order, each on the state that the last one left."""

    line: int
    trigger: int | Schedule  # a node is a condition, and fires when it turns from false to true
    jumps: Mapping[int, int]  # by the state's index, its new value; all read the old state
    stops: bool = False


@dataclass(slots=True)
class RateModel:
    """Leaves of the graph stand for the states and the time. Any other leaf is a parameter."""

    graph: Graph
    states: Sequence[int]  # distinct leaves
    time: int  # a leaf
    rates: Sequence[int | None]  # for each state; None if it is algebraic
    initial: Sequence[int]  # for each state, from parameters alone; a guess if it is algebraic
    equations: Sequence[int] = ()  # each is kept at 0; as many as there are algebraic states
    events: Sequence[Event] = ()
