"""Which of the program's variables are the rows and columns of each driver's function."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from solvers.options import Options
from solvers.options.problem import MODEL
from solvers.result import Array
from ufo_ide.inputs.ufo.control.names import blocks_giving
from ufo_ide.inputs.ufo.control.shape import APPROXIMATIONS
from ufo_ide.inputs.ufo.program import Program
from ufo_ide.inputs.ufo.shared_data import SharedData

_PARTS = {"X": "G", "YA": "D"}  # the letter of the blocks that differentiate by each input


class Columns(NamedTuple):
    name: str
    first: int
    size: int


class Rows(NamedTuple):
    """Functions that one block computes, such as the nonlinear constraints."""

    family: str  # the last letter of their blocks' names; empty if they can have no derivatives
    output: str  # where the driver leaves them
    first: int
    size: int
    skipped: int  # linear functions that stand before them
    value_block: str | None

    @property
    def letter(self) -> str:
        """The last letter of their variables' names."""
        return self.family.replace("Y", "E")

    @property
    def counter(self) -> str | None:
        """The variable that tells a block which function to compute."""
        return f"K{self.letter}" if self.output in ("AF", "CF", "EF") else None


class UserDerivative(NamedTuple):
    """A derivative that the user wrote."""

    part: str  # G, D or H
    block: str
    rows: Rows
    columns: Columns

    @property
    def array(self) -> str:
        return self.part + self.rows.letter


@dataclass(frozen=True)
class Layout:
    driver: str
    columns: tuple[Columns, ...]
    rows: tuple[Rows, ...]
    supplies: tuple[UserDerivative, ...]
    reports_switches: bool = False  # to an integrator, which may lock them

    @property
    def n(self) -> int:
        return sum(each.size for each in self.columns)

    @property
    def m(self) -> int:
        return sum(each.size for each in self.rows)

    def inputs(self, data: SharedData) -> list[Array]:
        return [data.array(each.name, each.size) for each in self.columns]

    def outputs(self, data: SharedData) -> list[Array]:
        return [
            data.array(each.output, each.skipped + each.size)[each.skipped :] for each in self.rows
        ]


def block_giving(program: Program, part: str, family: str) -> str | None:
    if not family or (part != "F" and program.ignores_derivative_blocks):
        return None
    return next(filter(program.has_routine, blocks_giving(part, family)), None)


def model_layout(program: Program, options: Options) -> Layout | None:
    size, model = SharedData(program).whole, options[MODEL]
    rows = [("C", "CF", size("NC"), size("NCL"))]
    if model == "FF":
        rows.insert(0, ("F", "FF", 1, 0))
    elif model in APPROXIMATIONS and model != "DA":
        rows.insert(0, ("A", "AF", size("NA"), size("NAL")))
    return _layout(program, "UFVALS", {"X": size("NF")}, _coded(program, rows))


def state_layout(program: Program, options: Options) -> Layout | None:
    n_states, model = SharedData(program).whole("NE"), options[MODEL]
    rows = [("E", "EF", n_states, 0)]
    if model == "DF":
        rows.append(("A", "FA", 1, 0))
    elif model == "DQ":
        rows += [("", "EWF", n_states, 0), ("", "EYF", n_states, 0)]
    return _layout(program, "UFRATE", _state_inputs(program), rows)


def initial_layout(program: Program) -> Layout | None:
    size = SharedData(program).whole
    rows = _coded(program, [("Y", "EF", size("NE"), 0)])
    return _layout(program, "UFINIT", {"X": size("NF")}, rows)


def terminal_layout(program: Program, options: Options) -> Layout | None:
    """The objective's part at one time: FF at the end, or the term FA of a fit."""
    stated = {"DF": [("F", "FF", 1, 0)], "DA": [("A", "FA", 1, 0)]}.get(options[MODEL], [])
    return _layout(program, "UFTERM", _state_inputs(program), _coded(program, stated))


_Stated = list[tuple[str, str, int, int]]  # family, output, all functions, the linear ones


def _state_inputs(program: Program) -> dict[str, int]:
    size = SharedData(program).whole
    return {"YA": size("NE"), "X": size("NF"), "TA": 1}


def _coded(program: Program, rows: _Stated) -> _Stated:
    return [each for each in rows if block_giving(program, "F", each[0])]


def _layout(
    program: Program, driver: str, inputs: dict[str, int], stated: _Stated
) -> Layout | None:
    columns: list[Columns] = []
    rows: list[Rows] = []
    for name, size in inputs.items():
        if size > 0 and SharedData(program).get(name) is not None:
            columns.append(Columns(name, sum(each.size for each in columns), size))
    for family, output, total, n_linear in stated:
        if total > n_linear:
            first, block = sum(each.size for each in rows), block_giving(program, "F", family)
            rows.append(Rows(family, output, first, total - n_linear, n_linear, block))
    if not (rows and program.has_routine(driver)):
        return None
    supplies = _supplies(program, rows, columns, with_hessians=driver == "UFVALS")
    return Layout(driver, tuple(columns), tuple(rows), tuple(supplies))


def _supplies(
    program: Program, rows: list[Rows], columns: list[Columns], with_hessians: bool
) -> Iterator[UserDerivative]:
    """In the order in which their blocks run."""
    for functions in rows:
        for variables in reversed(columns):
            for part in _PARTS.get(variables.name, "") + "H" * with_hessians:
                if block := block_giving(program, part, functions.family):
                    yield UserDerivative(part, block, functions, variables)
