"""An open file: its editor, and what the environment remembers about it."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.kind import InputKind
from ufo_ide.inputs.language import Language
from ufo_ide.inputs.table import is_problem_file, kind_of, known_kind, model_beside
from ufo_ide.tables.extensions import TABLES
from ufo_ide.tui.editor.code_editor import CodeEditor
from ufo_ide.tui.editor.highlighting import ends_in_free_text
from ufo_ide.tui.files.source import SourceFile

if TYPE_CHECKING:
    from ufo_ide.inputs.dialogue import Dialogue


@cache
def language_of(kind: InputKind) -> Language:
    """One for each kind, so that files share the cache of highlighted lines."""
    return kind.language()


class Buffer(CodeEditor):
    def __init__(self, source: SourceFile, text: str) -> None:
        super().__init__(text, self._language_for(source.path, model_beside(source.path)))
        self.source = source
        self.diagnostics: list[Diagnostic] = []
        self.diagnosed_text: str | None = None
        self.dialogue: Dialogue | None = None  # the last one that was completed
        self.owner: Buffer | None = None  # the file that includes this one, if known
        self.is_description = False  # it shows how its owner was understood, and cannot be edited
        self.is_language_open = False  # it is new, and its text will show its language

    def _language_for(self, path: Path, model: Path | None) -> Language:
        if path.suffix.lower() in TABLES:
            return Language()
        language = kind_of(model).data_language() if model else language_of(kind_of(path))
        return language.for_file(path, self.unsaved_texts)

    def unsaved_texts(self) -> dict[str, str]:
        """Those of the other open files that differ from the disk, by their real paths."""
        return {path: each.text for path, each in self._others().items() if each.modified}

    def _others(self) -> dict[str, Buffer]:
        others = (each for each in self.siblings if isinstance(each, Buffer))
        return {os.path.realpath(each.source.path): each for each in others}

    @property
    def model_path(self) -> Path | None:
        """The input of the same name, if this file holds its data."""
        return None if self.is_input else model_beside(self.source.path, self._others())

    @property
    def is_view(self) -> bool:
        """Its text stands for something else, so it can never be edited."""
        return self.is_description or bool(self.source.preview)

    @property
    def job_text(self) -> str | None:
        """None if a job must read the file."""
        return None if self.source.preview else self.text

    def replace_source(self, source: SourceFile) -> None:
        self.source, self.read_only = source, False
        self.put_everything(source.saved_text)
        self.read_only = self.is_view

    @property
    def modified(self) -> bool:
        return self.text != self.source.saved_text

    @property
    def kind(self) -> InputKind:
        return kind_of(self.source.path)

    @property
    def input_kind(self) -> InputKind:
        """The kind of the input that it belongs to, if it is data or a description."""
        return kind_of(self.model_path or (self.owner or self).source.path)

    @property
    def answers(self) -> dict[str, str]:
        return self.dialogue.answers if self.dialogue else {}

    @property
    def is_input(self) -> bool:
        """By its name. Data and notes are not."""
        return known_kind(self.source.path) is not None or not self.source.path.suffix

    @property
    def is_listing(self) -> bool:
        """Of the kind that the command Generate writes from a problem."""
        return known_kind(self.source.path) is not None and not is_problem_file(self.source.path)

    @property
    def is_problem(self) -> bool:
        """Whether it makes sense to check it by itself, which data or a fragment does not."""
        if self.source.preview:
            return False
        return self.is_input and self.syntax.is_whole_problem(self.text, self.owner is not None)

    def toggle_breakpoint(self, row: int) -> None:
        if (kind := self.input_kind).has_debugger:
            super().toggle_breakpoint(row)
        else:
            message = f"There are no breakpoints in {kind.name}. Alt-2 starts its run paused."
            self.notify(message, severity="warning")

    def follow_renaming(self) -> None:
        self.syntax = self._language_for(self.source.path, self.model_path)
        self.refresh()

    def would_type_code(self, character: str) -> bool:
        """Whether the character would stand in an input, outside comments and strings."""
        (row, column), lines = min(self.selection), self.document.lines
        before = self.syntax.lexer_context(lines, row) + lines[row][:column] + character
        is_code = self.is_input or self.model_path is not None
        return is_code and not ends_in_free_text(before, self.syntax)

    def set_diagnostics(self, diagnostics: list[Diagnostic], text: str | None) -> None:
        """They may name other files too, such as those that this one includes."""
        self.diagnostics, self.diagnosed_text = diagnostics, text
        self.marks.set_problems(
            each for each in diagnostics if each.place and self.source.is_at(each.place.file)
        )
        self.refresh()
