"""The syntax tree of a script's commands. `at` is the token of the first word."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from ufo_ide.inputs.algebraic.ampl.tree import (
    Check,
    Declaration,
    Indexing,
    Reference,
    SetReference,
    Statement,
)
from ufo_ide.inputs.algebraic.expressions.tree import Node


@dataclass(slots=True)
class Command(Statement):
    pass


@dataclass(slots=True)
class Solve(Command):
    redirection: Redirection | None


@dataclass(slots=True)
class Let(Command):
    indexing: Indexing | None
    target: Reference | SetReference
    value: Node


@dataclass(slots=True)
class Change(Command):
    verb: str  # "fix", "unfix", "drop", "restore" or "objective"
    indexing: Indexing | None
    target: Reference
    value: Node | None = None  # of `fix x := value`


@dataclass(slots=True)
class Problem(Command):
    """Declares a problem, which is then selected, or an indexed collection of them."""

    name: str
    indexing: Indexing | None
    parts: list[tuple[Indexing | None, Reference]]


@dataclass(slots=True)
class Select(Command):
    problem: str
    subscripts: list[Node]


@dataclass(slots=True)
class Reset(Command):
    what: str  # "model", "options", "data", or "update" for `update data`
    names: list[str] = field(default_factory=list)  # none stands for all


@dataclass(slots=True)
class ReadData(Command):
    """A data file that is read when the command runs. The parser reads the others."""

    file: Node


@dataclass(slots=True)
class Read(Command):
    items: list[Node]  # references, of which any may be Repeated
    file: Node  # "-" is the keyboard


@dataclass(slots=True)
class Write(Command):
    name: Node  # a letter for the format, and then the stem of the file's name

    USAGE: ClassVar[str] = (
        "write is skipped: it needs a name after g for a .nl file, b for a binary one, or m for "
        "an .mps file, as in: write gdiet;"
    )

    @staticmethod
    def is_valid(name: str) -> bool:
        return len(name) > 1 and name[0] in "gbm"


@dataclass(slots=True)
class Delete(Command):
    statements: list[Declaration | Check | Table]


@dataclass(slots=True)
class ListMembers(Command):
    """The parser puts it before each statement that uses `_nvars`, `_var` or the like."""


@dataclass(slots=True)
class CheckNow(Command):
    check: Check | None  # None for all that are declared


@dataclass(slots=True)
class For(Command):
    name: str
    indexing: Indexing
    body: list[Statement]


@dataclass(slots=True)
class Repeat(Command):
    """The loop goes on while the conditions before and after its body hold."""

    name: str
    before: Node | None
    body: list[Statement]
    after: Node | None


@dataclass(slots=True)
class If(Command):
    condition: Node
    if_true: list[Statement]
    if_false: list[Statement]


@dataclass(slots=True)
class Jump(Command):
    verb: str  # "break", "continue" or "quit"
    loop: str = ""


class Redirection(NamedTuple):
    file: Node
    appends: bool


@dataclass(slots=True)
class Output(Command):
    verb: str  # "display", "print", "printf" or "expand"
    indexing: Indexing | None
    items: list[Node]
    redirection: Redirection | None
    labels: dict[int, str]  # the text of each item, by its `id`


@dataclass(slots=True)
class Skipped(Command):
    """One on which no result depends. It earns a warning."""

    message: str


@dataclass(slots=True)
class Close(Command):
    file: Node | None


@dataclass(slots=True)
class Option(Command):
    name: str
    value: Node | None  # None shows it
    problem: Select | None = None  # whose option it is, if not the current one's


class TableColumn(NamedTuple):
    header: str
    value: Node  # for reading, a Reference without subscripts
    is_read: bool
    is_written: bool


@dataclass(slots=True)
class Table(Command):
    """It is read or written where it stands, unless a `TableTransfer` names it."""

    name: str
    strings: list[Node]  # the handler, the file and the sheet, of which any may be missing
    keys: list[str]  # the headers of the subscripts
    columns: list[TableColumn]
    key_set: SetReference | None = None  # takes the keys that are read
    indexing: Indexing | None = None  # of the rows that are written
    is_transferred: bool = False


@dataclass(slots=True)
class TableTransfer(Command):
    table: Table
    writes: bool


def walk(statements: Iterable[Statement]) -> Iterator[Statement]:
    """With those inside loops and branches."""
    for each in statements:
        yield each
        if isinstance(each, For | Repeat):
            yield from walk(each.body)
        elif isinstance(each, If):
            yield from walk(each.if_true + each.if_false)
