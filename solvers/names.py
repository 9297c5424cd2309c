"""What the input calls the parts of its problem. Solvers carry names along and never read them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

Members = list[list[float | str]]  # a list for each subscript


class NameGroup(Protocol):
    """Consecutive names with one stem. A sequence of names may list these as its `groups`."""

    @property
    def name(self) -> str: ...

    @property
    def first(self) -> int: ...

    @property
    def size(self) -> int: ...

    def keys(self) -> Members: ...


@dataclass(frozen=True, slots=True)
class Names:
    """Each sequence is in the order of the problem's arrays, or empty if the input gave none.

    The methods count from 0, and number from 1 what has no name.
    """

    x: Sequence[str] = ()
    terms: Sequence[str] = ()
    constraints: Sequence[str] = ()
    states: Sequence[str] = ()
    abscissa: Sequence[float] = ()  # where each term lies on the horizontal axis of a fit
    helpers: Sequence[str] = ()  # expressions of the states, which are shown beside them
    time: str = "T"

    def variable(self, index: int) -> str:
        return self.x[index] if self.x else f"X({index + 1})"

    def constraint(self, index: int) -> str:
        return self.constraints[index] if self.constraints else f"constraint {index + 1}"

    def term(self, index: int) -> str:
        return self.terms[index] if self.terms else f"approximating function {index + 1}"

    def state(self, index: int, array: str = "Y") -> str:
        """Results call the states Y; messages about the model's code call them YA, as it does."""
        return self.states[index] if self.states else f"{array}({index + 1})"


UNNAMED = Names()
