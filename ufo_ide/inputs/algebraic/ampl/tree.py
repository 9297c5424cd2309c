"""The syntax tree of a model and its data, beside the nodes in `expressions.tree`.

The parser resolves every name and checks subscripts and dimensions, so the tree has no `Name`.
`at` is the index of a token in `tokens.Texts`, which gives its file, line and column.

A `Chain` joins numbers by + - less * / div mod ^, truth values by `and` and `or`, and strings
by &. A `Call` names one of `functions.FUNCTIONS`. A `Conditional` is never a set.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ufo_ide.inputs.algebraic.expressions.tree import Node

Atom = float | str  # a member of a set of dimension 1, or the value of a parameter


@dataclass(slots=True)
class Dummy(Node):
    """A dummy index. No other in scope has its name."""

    name: str


@dataclass(slots=True)
class Reference(Node):
    """A member of a parameter, variable, constraint or objective.

    It lacks its subscripts only where a command takes the whole, as in `display x`. A built-in
    parameter, such as `solve_result`, is declared in `symbols.BUILT_IN`.
    """

    name: str
    subscripts: list[Node]
    suffix: str = ""  # such as "dual" in `limit[i].dual`


@dataclass(slots=True)
class Tuple(Node):
    """`(a, b)`: two or more components of a member of a set."""

    items: list[Node]


@dataclass(slots=True)
class SetNode(Node):
    """An expression whose value is a set."""

    dimension: int  # 0 for `{}`, which fits any


@dataclass(slots=True)
class SetReference(SetNode):
    name: str
    subscripts: list[Node]


@dataclass(slots=True)
class SetLiteral(SetNode):
    members: list[Node]  # each a Tuple if the dimension is over 1


@dataclass(slots=True)
class Range(SetNode):
    """`first .. last by step`."""

    first: Node
    last: Node
    step: Node | None


@dataclass(slots=True)
class Interval(SetNode):
    """`interval [a, b)`, `integer [a, b]`, `Reals` or `Integers`, for tests of membership."""

    lower: Node
    upper: Node
    is_lower_open: bool
    is_upper_open: bool
    is_integer: bool


@dataclass(slots=True)
class SetOperation(SetNode):
    operator: str  # "union", "diff", "symdiff", "inter" or "cross"
    left: SetNode
    right: SetNode


@dataclass(slots=True)
class SetConditional(SetNode):
    condition: Node
    if_true: SetNode
    if_false: SetNode


@dataclass(slots=True)
class IndexTerm:
    """`(i, j) in S`, with an entry in `pattern` for each component of S.

    A string is the name of a new dummy index, or "" for none. A node is a value that the
    component must equal: it selects a slice, and is no component of the indexing's members.
    """

    pattern: list[str | Node]
    set: SetNode


@dataclass(slots=True)
class Indexing(SetNode):
    """`{i in A, (i, j) in B: condition}`. `{if condition}` has no terms and the dimension 0."""

    terms: list[IndexTerm]
    condition: Node | None = None


@dataclass(slots=True)
class IteratedSet(SetNode):
    operator: str  # "setof", whose operand is a member; "union" or "inter", whose operand is a set
    indexing: Indexing
    operand: Node


@dataclass(slots=True)
class Iterated(Node):
    operator: str  # "sum", "prod", "min", "max", "forall" or "exists"
    indexing: Indexing
    operand: Node


@dataclass(slots=True)
class Membership(Node):
    """`member in set`. `not in` is a Unary around it."""

    member: Node
    set: SetNode


@dataclass(slots=True)
class Subset(Node):
    """`left within right`."""

    left: SetNode
    right: SetNode


@dataclass(slots=True)
class SetCall(Node):
    """A function of a set. The parser supplies the set that `next(t)` and the like imply.

    card, first and last have no arguments; ord, ord0 and member have one; next, nextw, prev and
    prevw have the member and the number of steps.
    """

    function: str
    set: SetNode
    arguments: list[Node]


@dataclass(slots=True)
class Repeated(Node):
    """`{i in S} item` in a list: of a piecewise-linear term, of min or max, or of a command."""

    indexing: Indexing
    items: list[Node]


@dataclass(slots=True)
class Piecewise(Node):
    """`<<breakpoints; slopes>> (argument, zero)`, which is 0 at `zero`, or at 0 without it."""

    breakpoints: list[Node]  # each may be Repeated, as may each slope
    slopes: list[Node]
    argument: Node
    zero: Node | None


@dataclass(slots=True)
class Statement:
    at: int


@dataclass(slots=True)
class Declaration(Statement):
    """`at` is the token of the name."""

    name: str
    indexing: Indexing | None = None
    alias: str = ""

    @property
    def arity(self) -> int:
        """The number of subscripts."""
        return self.indexing.dimension if self.indexing else 0


@dataclass(slots=True)
class SetDeclaration(Declaration):
    dimension: int = 1
    within: list[SetNode] = field(default_factory=list)
    value: SetNode | None = None
    default: SetNode | None = None
    order: str = ""  # "ordered" or "circular"
    order_by: SetNode | None = None  # `ordered by S`
    is_reversed: bool = False


@dataclass(slots=True)
class ParameterDeclaration(Declaration):
    type: str = ""  # "integer", "binary" (also for `logical`) or "symbolic"
    conditions: list[tuple[str, Node]] = field(default_factory=list)  # such as (">=", 0)
    within: list[SetNode] = field(default_factory=list)
    value: Node | None = None
    default: Node | None = None


@dataclass(slots=True)
class Coefficient:
    """`coeff {indexing} row value` or `obj row value`, in the scope of a variable's indexing."""

    indexing: Indexing | None
    row: Reference
    value: Node


@dataclass(slots=True)
class VariableDeclaration(Declaration):
    type: str = ""  # "integer" or "binary"
    lower: Node | None = None
    upper: Node | None = None
    start: Node | None = None  # `:=` or `default`
    value: Node | None = None  # `=`, which makes it a defined variable
    within: SetNode | None = None
    coefficients: list[Coefficient] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class ObjectiveDeclaration(Declaration):
    maximize: bool
    expression: Node


@dataclass(slots=True)
class Relation:
    """`a <= b` or `a <= b <= c`, with "<=", ">=" or "==". Beside `complements` also `a` alone."""

    operands: list[Node]
    operators: list[str]


@dataclass(slots=True, kw_only=True)
class ConstraintDeclaration(Declaration):
    relation: Relation
    complement: Relation | None = None
    start: Node | None = None  # of the multiplier


@dataclass(slots=True)
class Check(Statement):
    indexing: Indexing | None
    condition: Node


@dataclass(slots=True)
class SetData(Statement):
    """The members of a set, or of one set of an indexed collection, as a list per component."""

    name: str
    subscripts: tuple[Atom, ...]
    columns: list[list[Atom]]
    places: Sequence[int]  # the token of each member


@dataclass(slots=True)
class ParameterData(Statement):
    """Values of a parameter, or starts of a variable or a multiplier, in any of the data's forms.

    `keys` has a list per subscript, each as long as `values`. Entries given as `.` are left out.
    """

    name: str
    keys: list[list[Atom]]
    values: list[Atom]
    places: Sequence[int]  # the token of each value
    default: Atom | None = None
