"""Reads and checks a sheet with its table."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.options import Value
from ufo_ide.diagnostics import InputError, Place, error
from ufo_ide.inputs.algebraic.model_source import ModelSource
from ufo_ide.inputs.algebraic.sheet.checks import checked_symbols, require_formula
from ufo_ide.inputs.algebraic.sheet.data_file import STANDARD_INPUT, table_path
from ufo_ide.inputs.algebraic.sheet.options import option_value
from ufo_ide.inputs.algebraic.sheet.parser import parse_sheet
from ufo_ide.inputs.algebraic.sheet.statements import Sheet
from ufo_ide.inputs.algebraic.sheet.symbols import NAME_A_TABLE, Symbols
from ufo_ide.inputs.source import Outline
from ufo_ide.job import Action, Job
from ufo_ide.tables.reading import preview_table, read_table, table_from_bytes
from ufo_ide.tables.table import NoTable, Table

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.model import AlgebraicModel
    from ufo_ide.inputs.loaded import Host, LoadedInput


def sheet_table(
    sheet: Sheet,
    folders: tuple[Path, ...],
    standard_input: bytes | None = None,
    is_preview: bool = False,
) -> Table:
    """The table of the sheet's `data` statement. A preview has only its first rows."""
    if sheet.data is None:
        raise error(f"the sheet names no table: {NAME_A_TABLE}", Place(sheet.tokens.file, 1))
    place = sheet.tokens.place(sheet.data.at)
    worksheet = sheet.worksheet.value if sheet.worksheet else None
    if sheet.data.value != STANDARD_INPUT:
        path = table_path(sheet.data.value, folders, place)
        return (preview_table if is_preview else read_table)(path, worksheet, place)
    if standard_input is None:
        raise error("only `ufo fit -` reads a table from standard input: name a file", place)
    return table_from_bytes(standard_input, "standard input", worksheet, place)


class SheetSource(ModelSource):
    _symbols: Symbols

    def __init__(self, job: Job, folders: tuple[Path, ...] = ()) -> None:
        super().__init__(job, folders)
        self._sheet: Sheet | None = None

    def parse(self) -> None:
        self._sheet = sheet = parse_sheet(self.read(), self.path)
        require_formula(sheet)
        self.fixed_options()
        is_preview = self.job.action is Action.CHECK
        table = (
            NoTable()
            if sheet.simulates
            else sheet_table(sheet, self.folders, self.job.standard_input, is_preview)
        )
        self._symbols, self.warnings = checked_symbols(sheet, table)

    def load(self, host: Host) -> LoadedInput:
        if self._symbols.sheet.simulates:
            from ufo_ide.inputs.algebraic.sheet.simulation import LoadedSimulation, Simulation

            return LoadedSimulation(host, Simulation(self._symbols, self.warnings))
        from ufo_ide.inputs.algebraic.sheet.loaded import LoadedSheet, SheetFit

        fit = SheetFit(self._symbols, self.warnings)
        return LoadedSheet(host, fit, adds_details=self.job.action is Action.RUN)

    def algebraic_model(self) -> AlgebraicModel:
        from ufo_ide.inputs.algebraic.sheet.expansion import expanded
        from ufo_ide.inputs.algebraic.sheet.loaded import SheetFit

        if system := self._symbols.sheet.system:
            message = "differential equations cannot be converted: no such format holds them"
            raise self._symbols.sheet.tokens.error(message, system.at)
        return expanded(SheetFit(self._symbols, self.warnings))

    def describe(self) -> str:
        from ufo_ide.inputs.algebraic.sheet.description import description, of_simulation
        from ufo_ide.inputs.algebraic.sheet.loaded import SheetFit

        if self._symbols.sheet.simulates:
            from ufo_ide.inputs.algebraic.sheet.simulation import Simulation

            return of_simulation(Simulation(self._symbols, self.warnings), self.fixed_options())
        return description(SheetFit(self._symbols, self.warnings), self.fixed_options())

    def fixed_options(self) -> dict[str, Value]:
        named = {name.upper().lstrip("$"): value for name, value in self.job.settings.items()}
        simulates = self._sheet is None or self._sheet.simulates
        return {name: option_value(name, value, simulates) for name, value in named.items()}

    def place_of(self, name: str | None) -> Place | None:
        is_fixed = any(name == each.upper().lstrip("$") for each in self.job.settings)
        if self._sheet and name in self._sheet.options and not is_fixed:
            return self._sheet.tokens.place(self._sheet.options[name].at)
        return None

    def outline(self) -> Outline:
        try:
            self._sheet = parse_sheet(self.read(), self.path)
        except InputError as failure:
            return Outline(True, {}, failure.diagnostics)
        defined = {name: str(each.value) for name, each in self._sheet.options.items()}
        if (system := self._sheet.system) and self._sheet.simulates:
            defined |= {"MODEL": "NO", "ALGEBRAIC": "YES" if system.equations else "NO"}
        return Outline(True, defined, ())

    def data_files(self) -> Iterable[Path]:
        if self._sheet and self._sheet.data:
            with suppress(InputError):  # the job will say so
                return [table_path(self._sheet.data.value, self.folders)]
        return ()
