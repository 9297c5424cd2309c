"""The system's variables in a compiled program, and checks of what INPUT left in them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from solvers.options import OptionError
from solvers.result import Array
from solvers_cy.core.memory import is_finite
from ufo_ide.inputs.ufo.fortran.tree import BLOCKS_UNIT, is_system_block
from ufo_ide.inputs.ufo.program import Program

SCOPE = BLOCKS_UNIT


class SharedData:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._known: dict[str, NDArray[Any] | None] = {}

    def get(self, name: str) -> NDArray[Any] | None:
        """None if the program lacks the variable, or has taken the name for one of its own."""
        if name not in self._known:
            is_ours = is_system_block(self._program.common_block(SCOPE, name))
            self._known[name] = self._program.variable(SCOPE, name) if is_ours else None
        return self._known[name]

    def whole(self, name: str) -> int:
        variable = self.get(name)
        return 0 if variable is None else int(variable[0])

    def array(self, name: str, length: int) -> NDArray[Any]:
        """A live view of so many elements."""
        variable = self.get(name)
        if variable is None:
            raise OptionError(name, f"the control program does not declare {name}")
        if len(variable) < length:
            message = f"the problem needs {length} elements of {name}, which has {len(variable)}"
            raise OptionError(name, message)
        return variable[:length]

    def finite(self, name: str, length: int) -> Array:
        """A copy of so many elements, each a finite number."""
        values = np.array(self.array(name, length), float)
        if not is_finite(values):
            index = int(np.isfinite(values).argmin())
            element = f"{name}({index + 1})"
            raise OptionError(element, f"{element} is {values[index]}, not a finite number")
        return values

    def characters(self, name: str) -> NDArray[Any] | None:
        is_ours = is_system_block(self._program.common_block(SCOPE, name))
        return self._program.characters(SCOPE, name) if is_ours else None

    def texts(self, name: str, length: int) -> list[str]:
        """So many elements, without blanks around them. Empty if the program lacks the array."""
        rows, decode = self.characters(name), self._program.memory.alphabet.decode
        if rows is None or len(rows) < length:
            return []
        return [decode(row.tobytes()).replace("\0", " ").strip() for row in rows[:length]]

    def put(self, name: str, values: object) -> None:
        """Set the variable's first elements, if the program has it."""
        variable, flat = self.get(name), np.asarray(values).ravel()
        if variable is not None and len(flat) <= len(variable):
            variable[: len(flat)] = flat


def first(mask: NDArray[np.bool_]) -> int | None:
    return int(mask.argmax()) if mask.any() else None
