"""What the editor asks of a sheet."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from ufo_ide.inputs.algebraic.sheet.editing.lexer import SheetLexer
from ufo_ide.inputs.algebraic.sheet.editing.reference import (
    FUNCTION_HELP,
    STATEMENTS,
    WORDS,
    option_help,
)
from ufo_ide.inputs.language import (
    INDENT_STEP,
    Completions,
    HelpEntry,
    Introduction,
    Language,
    Template,
    UnsavedTexts,
    indent_of,
    stored_templates,
)

_EXAMPLE = """\
data "tea.csv"                          # columns minutes and celsius
celsius ~ room + excess*exp(-minutes/tau)
half_life = tau*log(2)                  # reported with its error
tau >= 0                                # a bound; no start is needed"""
_WORD = re.compile(r"#.*|\"[^\"]*\"|`[^`]*`|\w+|~")
_STATE = re.compile(r"\s*(?:\w+'|(\w+)\([^()]*\)\s*=|0\s*=)")


class SheetLanguage(Language):
    brackets = ("()",)
    introduction = Introduction(
        "A sheet names a table, and fits a formula. Other names are parameters:",
        _EXAMPLE,
        (
            ("Ctrl-Space", "lists columns and functions, and F1 explains a word."),
            ("Alt-9", "shows the columns, parameters and starts that were found."),
            ("y' = -k*y", "is a rate: File > New has sheets that simulate, and that fit one."),
        ),
    )

    def __init__(self, folder: Path = Path()) -> None:
        self.lexer, self._folder = _lexer(), folder

    def for_file(self, path: Path, unsaved: UnsavedTexts = dict) -> Language:
        return SheetLanguage(path.parent)

    def indent_after(self, line: str) -> str:
        """The lines within an open bracket are indented."""
        code, indent = line.partition("#")[0], indent_of(line)
        excess = code.count("(") - code.count(")")
        return indent + INDENT_STEP if excess > 0 else indent if excess == 0 else ""

    def completions(self, before: str, lines: Sequence[str], is_asked: bool) -> Completions:
        # It reads tables, which the first screen does not need.
        from ufo_ide.inputs.algebraic.sheet.editing.completions import completions

        return completions(before, lines, is_asked, self._folder)

    def help_entries(self) -> Mapping[str, HelpEntry]:
        groups = (STATEMENTS, WORDS, FUNCTION_HELP, option_help())
        return {entry.title: entry for group in groups for entry in group.values()}

    def help_at(self, line: str, column: int) -> HelpEntry | None:
        words = list(_WORD.finditer(line))
        word = next((each for each in words if each.start() <= column <= each.end()), None)
        if word is None:
            return None
        first, following = words[0], line[word.end() :].lstrip()
        if (state := _STATE.match(line)) and column < state.end() and state[1] not in FUNCTION_HELP:
            return WORDS["'"]
        statement = STATEMENTS.get(first[0])
        if line[first.end() :].lstrip()[:1] in tuple("~=<>+-*/^") and ":" not in line:
            statement = None  # the word is a name here
        if following.startswith("(") and word[0] in FUNCTION_HELP:
            return FUNCTION_HELP[word[0]]
        if statement and first[0] == "option" and word is not first:
            return option_help().get(words[1][0].upper())
        if statement and (word is first or first[0] == "loss" or word[0] in ("from", "to")):
            return statement
        return (
            STATEMENTS["sheet"] if (first[0], word[0]) == ("data", "sheet") else WORDS.get(word[0])
        )

    def templates(self) -> list[Template]:
        return stored_templates(".eqn", self.comment)


@cache
def _lexer() -> SheetLexer:
    return SheetLexer()
