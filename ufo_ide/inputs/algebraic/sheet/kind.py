"""The entry of the table of input kinds for formula sheets."""

from __future__ import annotations

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ufo_ide.inputs.kind import InputKind, Starter
from ufo_ide.inputs.language import Language
from ufo_ide.job import Action, Job

if TYPE_CHECKING:
    from ufo_ide.inputs.source import Source
    from ufo_ide.tables.names import Column
    from ufo_ide.tables.table import Table


class SheetInput(InputKind):
    name = "a formula sheet"
    actions = InputKind.actions | {Action.GENERATE}
    prints_summary = True
    starts_from_tables = True

    def source(self, job: Job, folders: tuple[Path, ...] = ()) -> Source:
        from ufo_ide.inputs.algebraic.sheet.source import SheetSource

        return SheetSource(job, folders)

    def language(self) -> Language:
        from ufo_ide.inputs.algebraic.sheet.editing.language import SheetLanguage

        return SheetLanguage()

    def starter(self, table: Table, y: Column, x: Column | None) -> Starter:
        from ufo_ide.inputs.algebraic.sheet.starter import starter

        return starter(table, y, x)

    def preload(self) -> None:
        for name in ("source", "loaded", "simulation"):
            import_module(f"ufo_ide.inputs.algebraic.sheet.{name}")
        import_module("scipy.special")  # for the quantiles of the intervals
