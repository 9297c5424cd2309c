"""A parsed sheet. `at` is the index of the token that messages point to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from solvers.options import Value
from solvers.regression import Loss
from ufo_ide.inputs.algebraic.expressions.tokens import Tokens
from ufo_ide.inputs.algebraic.expressions.tree import Name, Node, String


@dataclass(slots=True)
class Expression:
    """The text of a name in backquotes includes them."""

    tree: Node
    names: list[Name]  # each use, in order
    at: int
    end: int  # the token after its last

    def place_of(self, name: Name) -> int:
        """The token of a name, or the first one if it is used only through a definition."""
        return name.at if self.at <= name.at < self.end else self.at


@dataclass(slots=True)
class Formula:
    observed: Expression
    model: Expression
    text: str  # of the statement, on one line and without comments


@dataclass(slots=True)
class Assignment:
    """A definition, a start, a rate, or a jump of a state."""

    name: Name
    value: Expression


@dataclass(slots=True)
class Weighting:
    """`sigma` or `weight`, for a column or for the left side of a formula."""

    target: Expression
    value: Expression


@dataclass(slots=True)
class Each:
    column: Expression
    parameters: list[Name]  # none, if the column only tells experiments apart


@dataclass(slots=True)
class LossChoice:
    at: int
    loss: Loss
    scale: Expression | None


@dataclass(slots=True)
class Setting:
    at: int
    value: Value


@dataclass(slots=True)
class Time:
    variable: Expression  # one name
    span: tuple[Expression, Expression] | None  # of a simulation

    @property
    def name(self) -> Name:
        return self.variable.names[0]


@dataclass(slots=True)
class InitialValue:
    name: Name
    time: Expression
    value: Expression


@dataclass(slots=True)
class EventStatement:
    """`at` has `times`, `when` a `condition`, and `every` a `period` and perhaps its ends."""

    at: int
    times: list[Expression] = field(default_factory=list)
    condition: Expression | None = None
    period: Expression | None = None
    first: Expression | None = None
    last: Expression | None = None
    jumps: list[Assignment] = field(default_factory=list)
    stops: bool = False
    end: int = 0  # the token after its last
    line: int = 0

    @property
    def schedule(self) -> list[Expression]:
        return [*self.times, *filter(None, (self.period, self.first, self.last))]


@dataclass(slots=True)
class System:
    """The statements of differential equations."""

    at: int  # of the first
    time: Time | None = None
    rates: dict[str, Assignment] = field(default_factory=dict)
    initial: dict[str, InitialValue] = field(default_factory=dict)
    equations: list[Expression] = field(default_factory=list)  # the right sides of `0 =`
    events: list[EventStatement] = field(default_factory=list)

    @property
    def algebraic(self) -> list[str]:
        return [name for name in self.initial if name not in self.rates]

    @property
    def states(self) -> list[str]:
        return [*self.rates, *self.algebraic]

    def expressions(self) -> Iterator[Expression]:
        if self.time:
            yield self.time.variable
            yield from self.time.span or ()
        yield from (each.value for each in self.rates.values())
        yield from self.equations
        for each in self.initial.values():
            yield each.time
            yield each.value
        for event in self.events:
            yield from event.schedule
            if event.condition:
                yield event.condition
            yield from (each.value for each in event.jumps)


@dataclass(slots=True)
class Sheet:
    tokens: Tokens
    data: String | None = None
    worksheet: String | None = None
    formulas: list[Formula] = field(default_factory=list)
    definitions: dict[str, Assignment] = field(default_factory=dict)
    starts: dict[str, Assignment] = field(default_factory=dict)
    constraints: list[Expression] = field(default_factory=list)  # each tree is a Comparison
    sigmas: list[Weighting] = field(default_factory=list)
    weights: list[Weighting] = field(default_factory=list)
    groups: list[Each] = field(default_factory=list)
    integers: list[Name] = field(default_factory=list)
    filters: list[Expression] = field(default_factory=list)
    loss: LossChoice | None = None
    options: dict[str, Setting] = field(default_factory=dict)
    system: System | None = None

    @property
    def simulates(self) -> bool:
        return self.system is not None and not self.formulas and self.data is None

    def data_expressions(self) -> Iterator[Expression]:
        """Those that take only columns and constants, beginning with the formulas' left sides."""
        yield from (each.observed for each in self.formulas)
        for weighting in (*self.sigmas, *self.weights):
            yield weighting.target
            yield weighting.value
        yield from self.filters
        yield from (each.column for each in self.groups)

    def text_of(self, expression: Expression) -> str:
        return self.tokens.spelling(expression.at, expression.end)
