"""The entries of the table of input kinds for .UFO files and control programs."""

from __future__ import annotations

import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ufo_ide.inputs.kind import InputKind
from ufo_ide.inputs.language import Language
from ufo_ide.inputs.ufo import program_file
from ufo_ide.job import Action, Job

if TYPE_CHECKING:
    from ufo_ide.inputs.dialogue import Dialogue
    from ufo_ide.inputs.source import Outline, Source

_WARM_UPS = (  # one for each family of methods that a small problem may take
    "$SET(FMODELF)\nFF=(X(1)-1)**2\n$ENDSET",
    "$MODEL='AQ'; $NA=2\n$SET(FMODELA)\nFA=EXP(X(1))-KA\n$ENDSET",
    "$NC=1; $KBC=1\n$SET(INPUT)\nIC(1)=1\n$ENDSET\n"
    "$SET(FMODELF)\nFF=(X(1)+1)**2\n$ENDSET\n$SET(FMODELC)\nFC=X(1)\n$ENDSET",
)
_MACRO_LINE = (
    r"(?im)^[ \t]*\$(?:\w+[ \t]*=|(?:SET|ADD|INCLUDE|SUBST)[ \t]*\(|STANDARD|GLOBAL|BATCH)"
)
_IMPORTED_ON_DEMAND = (
    *("source", "execution", "binding.dynamics"),
    *("derivatives.assembly", "derivatives.comparison"),
)


class ControlProgramInput(InputKind):
    name = "a control program"
    comment = "*"
    actions = frozenset(Action) - {Action.GENERATE}
    has_debugger = True
    has_macros = True
    writes_files_unasked = True

    def source(self, job: Job, folders: tuple[Path, ...] = ()) -> Source:
        from ufo_ide.inputs.ufo.source import ProgramSource

        return ProgramSource(job, folders)

    def language(self) -> Language:
        from ufo_ide.inputs.ufo.editing.languages import ControlProgramLanguage

        return ControlProgramLanguage()

    def preload(self) -> None:
        for name in _IMPORTED_ON_DEMAND:
            import_module(f"ufo_ide.inputs.ufo.{name}")


class UfoInput(ControlProgramInput):
    name = "a .UFO file"
    comment = "$REM"
    actions = frozenset(Action)
    listing_name = program_file.NAME
    warm_up_texts = tuple(f"{each}\n$NF=1\n$BATCH\n$STANDARD\n" for each in _WARM_UPS)
    empty_text = "$STANDARD\n"

    def is_own_text(self, text: str) -> bool:
        return "$" in text and re.search(_MACRO_LINE, text) is not None

    def source(self, job: Job, folders: tuple[Path, ...] = ()) -> Source:
        from ufo_ide.inputs.ufo.source import MacroSource, ProgramSource

        # `ufo compile` takes a control program under any name.
        return (ProgramSource if job.action is Action.COMPILE else MacroSource)(job, folders)

    def language(self) -> Language:
        from ufo_ide.inputs.ufo.editing.languages import UfoLanguage

        return UfoLanguage()

    def dialogue(self, outline: Outline, earlier: Mapping[str, str] | None = None) -> Dialogue:
        from ufo_ide.inputs.ufo.dialogue import UfoDialogue

        return UfoDialogue(outline, earlier)

    def is_listing_edited(self) -> bool:
        return program_file.is_edited(program_file.NAME)
