"""What could be typed at the cursor."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ufo_ide.tui.reference import entries

_VALUE = re.compile(r"(?:^|;)\s*(\$\w+)\s*=\s*('?[-\w]*)$")
_BLOCK = re.compile(r"\$(?:SET|ADD|ERASE|DEF)\s*\(\s*(\w*)$", re.IGNORECASE)
_MACRO = re.compile(r"(^\s*|;\s*)?(\$\w*)$")
_DEFINITION = re.compile(r"\$(?:(\w+)\s*=|(?:SET|ADD|DO)\s*\(\s*(\w+))", re.IGNORECASE)
_COMMENT = re.compile(r"\s*\*|.*(\$REM\b|!)", re.IGNORECASE)
_TAKES_ARGUMENT = ("$SET", "$ADD", "$ERASE", "$DEF", "$IF", "$ELSEIF", "$DO", "$INCLUDE", "$SUBST")


class Suggestion(NamedTuple):
    label: str
    detail: str
    ending: str = ""  # inserted after the label


class Offer(NamedTuple):
    typed: str  # what a suggestion replaces, left of the cursor
    suggestions: list[Suggestion]


def offer(before: str, lines: Sequence[str], asked: bool) -> Offer:
    """`before` is the line up to the cursor. Fortran's names are offered only when `asked`."""
    known = entries()
    if _COMMENT.match(before):
        return Offer("", [])
    if found := _VALUE.search(before):
        entry = known.get(found[1].upper())
        return _fitting(found[2], (Suggestion(*value) for value in (entry.values if entry else ())))
    if found := _BLOCK.search(before):
        blocks = (each for each in known.values() if each.kind == "block")
        return _fitting(found[1], (Suggestion(each.title, each.help, ")") for each in blocks))
    if found := _MACRO.search(before):
        return _fitting(found[2], _macro_names(lines, starts_statement=found[1] is not None))
    if asked and (found := re.search(r"\w*$", before)):
        variables = (each for each in known.values() if each.kind == "variable")
        return _fitting(found[0], (Suggestion(each.title, each.help) for each in variables))
    return Offer("", [])


def _macro_names(lines: Sequence[str], starts_statement: bool) -> list[Suggestion]:
    known = entries()
    defined = {
        f"${(found[1] or found[2]).upper()}"
        for line in lines
        if "$" in line
        for found in _DEFINITION.finditer(line)
    }
    suggestions = [
        Suggestion(name, "Defined in this file.")
        for name in defined
        if name not in known and name[1:] not in known
    ]
    for entry in known.values():
        if entry.kind == "option":
            suggestions.append(Suggestion(entry.title, entry.help, "=" * starts_statement))
        elif entry.kind == "instruction":
            ending = "(" * (entry.title in _TAKES_ARGUMENT)
            suggestions.append(Suggestion(entry.title, entry.help, ending))
    return sorted(suggestions)


def _fitting(typed: str, suggestions: Iterable[Suggestion]) -> Offer:
    start = typed.upper().lstrip("'")
    return Offer(typed, [each for each in suggestions if each.label.lstrip("'").startswith(start)])
