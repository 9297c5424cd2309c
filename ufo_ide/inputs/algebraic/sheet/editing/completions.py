"""Completion of a sheet's statements, files, columns, parameters, functions and options."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS
from ufo_ide.inputs.algebraic.expressions.tokens import NAME, NUMBER, STRING, unquoted
from ufo_ide.inputs.algebraic.sheet.data_file import table_path, tables_in
from ufo_ide.inputs.algebraic.sheet.editing.reference import LOSSES, STATEMENTS, WORDS, option_help
from ufo_ide.inputs.language import Completions, Suggestion
from ufo_ide.tables.extensions import WORKBOOKS
from ufo_ide.tables.reading import preview_table
from ufo_ide.tables.table import Table

_SHORTEST_TYPED = 2  # so that the list does not open at every parameter of one letter
_MOST_LINES = 2000  # that are searched for names at a key
_LARGEST_WORKBOOK = 2_000_000  # bytes: it is read whole, while the key waits
_FILE = re.compile(r'\s*data\s*"((?:[^"]*/)?)([^"/]*)$')
_LOSS = re.compile(r"\s*loss\s+(\w*)$")
_OPTION = re.compile(r"\s*option\s+\$?(\w*)(?:\s*=\s*(-?\w*))?$")
_NEW_PARAMETER = re.compile(r"\s*(?:start\s(?:.*,)?|each\s.*:[\w\s,]*?)\s*(\w*)$")
_CLOSED_TEXT = re.compile(rf"`[^`]*`|{NAME}'|{STRING}")
_WORD = re.compile(rf"(?<![\w.])(?:{NAME})?$")
_STATEMENT_START = re.compile(
    rf"^\s*(?:(?:loss|option)\s+\w.*|(?:{'|'.join(STATEMENTS)})\s+(?=[\w`\"(]))"
)
_NAME_USE = re.compile(rf"#.*|{STRING}|`[^`]*`|{NUMBER}|{NAME}'|({NAME})\b(?!\s*\()")
_DEFINITION = re.compile(rf"\s*({NAME})\s*=(?!=)\s*([^#]*)")
_STATE = re.compile(rf"\s*({NAME})(?:'|\([^()]*\))\s*=")
_TIME = re.compile(rf"\s*time\s+({NAME})")
_SPAN_WORD = re.compile(r"\s*(?:time|every)\s[^:]*[\w)\"]\s+(\w*)$")
_JUMP = re.compile(r"\s*(?:at|every|when)\b[^:]*:(?:[^()]*(?:\([^()]*\)[^()]*)*,)?\s*\w*$")
_DATA = re.compile(rf"\s*data\s*({STRING})")
_WORKSHEET = re.compile(rf"\s*(?:data\s*(?:{STRING})\s*)?sheet\s*({STRING})")


def completions(before: str, lines: Sequence[str], is_asked: bool, folder: Path) -> Completions:
    """`before` is the line up to the cursor, and `folder` is the sheet's."""
    if found := _FILE.match(before):
        files = tables_in(folder / found[1])
        return _fitting(found[2], (Suggestion(name, "", '"') for name in files))
    code = _CLOSED_TEXT.sub("_ ", before)
    if "#" in code or '"' in code or "'" in code:
        return Completions()
    if found := _LOSS.match(before):
        return _fitting(found[1], (Suggestion(*each) for each in LOSSES))
    if found := _OPTION.match(before):
        return _options(found[1], found[2])
    lines = lines[:_MOST_LINES]
    if "`" in code:
        table = _table(lines, folder)
        headers = [each.header for each in table.columns if each.header] if table else []
        return _fitting(before.rpartition("`")[2], (Suggestion(h, "Column.", "`") for h in headers))
    word = _WORD.search(before)
    if word is None or not (is_asked or len(word[0]) >= _SHORTEST_TYPED):
        return Completions()
    if _SPAN_WORD.match(before):
        following = "to" if " from " in before else "from"
        return _fitting(word[0], [Suggestion(following, "", " ")] * (" to " not in before))
    states = [Suggestion(name, "State.") for name in _states(lines)]
    if _JUMP.match(code):
        return _fitting(word[0], [*states, Suggestion("stop", WORDS["stop"].help)])
    table = _table(lines, folder)
    parameters = _parameters(lines, table, word[0])
    if _NEW_PARAMETER.match(before):
        return _fitting(word[0], parameters)
    begins_line = before.lstrip() == word[0]
    offered = [
        *states,
        *(Suggestion(name, "The time.") for name in _time(lines) if table is None),
        *_columns(table),
        *parameters,
        *(Suggestion(name, f"= {value}") for name, value in _definitions(lines).items()),
        *(Suggestion(each.title, each.help, " ") for each in STATEMENTS.values() if begins_line),
        *(Suggestion(f.name, f"({f.arguments})  {f.help}", "(") for f in FUNCTIONS.values()),
    ]
    return _fitting(word[0], offered)


def _fitting(typed: str, suggestions: Iterable[Suggestion]) -> Completions:
    start = typed.casefold()
    found = [each for each in suggestions if each.label.lstrip("`").casefold().startswith(start)]
    return Completions(typed, found)


def _options(name: str, value: str | None) -> Completions:
    known = option_help()
    if value is None:
        return _fitting(name, (Suggestion(key, each.help, "=") for key, each in known.items()))
    entry = known.get(name.upper())
    return _fitting(value, (Suggestion(*each) for each in (entry.values if entry else ())))


def _table(lines: Sequence[str], folder: Path) -> Table | None:
    """The sheet may be incomplete, so its `data` statement is sought by itself."""
    name, worksheet = (
        next((unquoted(found[1]) for found in map(pattern.match, lines) if found), None)
        for pattern in (_DATA, _WORKSHEET)
    )
    if not name:
        return None
    try:
        path = table_path(name, (Path(), folder))
        is_slow = name.lower().endswith(WORKBOOKS) and path.stat().st_size > _LARGEST_WORKBOOK
        return None if is_slow else preview_table(path, worksheet)
    except (InputError, OSError):
        return None


def _columns(table: Table | None) -> Iterator[Suggestion]:
    for each in table.columns if table else ():
        header = f": {each.caption}" if each.header and each.caption != each.name else "."
        yield Suggestion(each.name, f"Column {each.position + 1}{header}")


def _definitions(lines: Sequence[str]) -> dict[str, str]:
    return {found[1]: found[2].strip() for found in map(_DEFINITION.match, lines) if found}


def _states(lines: Sequence[str]) -> list[str]:
    names = (found[1] for found in map(_STATE.match, lines) if found)
    return [name for name in dict.fromkeys(names) if name not in FUNCTIONS]


def _time(lines: Sequence[str]) -> list[str]:
    return [found[1] for found in map(_TIME.match, lines) if found][:1]


def _parameters(lines: Sequence[str], table: Table | None, typed: str) -> list[Suggestion]:
    """The names that stand for nothing else, but for the one that is being typed."""
    uses = [name for line in lines for name in _NAME_USE.findall(_STATEMENT_START.sub("", line))]
    if typed in uses:
        uses.remove(typed)
    taken = {"", "sheet", *WORDS.keys() - {"stop"}, *_definitions(lines)}
    if states := _states(lines):
        taken |= {*states, *_time(lines), "from", "to", "stop"}
    for each in table.columns if table else ():
        taken |= {each.name, each.title, each.title.lower()}
    return [Suggestion(name, "Parameter.") for name in dict.fromkeys(uses) if name not in taken]
