"""The tokens of a model and of all the files that it reads, in one list."""

from __future__ import annotations

import re
from bisect import bisect_right
from dataclasses import dataclass, field

from ufo_ide.diagnostics import Place
from ufo_ide.inputs.algebraic.expressions.tokens import (
    END,
    NAME,
    NUMBER,
    OPERATOR,
    Tokens,
    token_pattern,
)

_COMMENT = r"\#[^\n]*+|/\*.*?\*/"
_OPEN_COMMENT = r"/\*.*"  # one token to the end of the text, so that its end is sought only once
_BLANK = rf"\s++|{_COMMENT}"
_STRING = "|".join(rf"{quote}(?:\\\n|[^{quote}\n]|{quote}{quote})*+{quote}" for quote in "\"'")
_MODEL = token_pattern(
    _BLANK, r"s\.t\.", rf"\$?{NAME}", NUMBER, _STRING, r"<==>?|==>|:=|\.\.|<<|>>", OPERATOR,
    _OPEN_COMMENT,
)  # fmt: skip
# In data, commas are blanks, and a word needs no quotes.
_DATA = token_pattern(
    rf"[\s,]++|{_COMMENT}", r"""(?:[^\s,;:=\[\]()*'"\#/]++|/(?!\*))++""", _STRING, ":=",
    _OPEN_COMMENT,
)  # fmt: skip

_LINE_END = re.compile("\n")
_BLANKS = rf"(?:{_BLANK})*+"
_QUOTED = rf"""{_STRING}|{_COMMENT}|{_OPEN_COMMENT}|['"/]"""
_DATA_MARK = rf"{_BLANKS}data{_BLANKS};"
_UP_TO_DATA = re.compile(
    rf"""(?:(?!{_DATA_MARK})(?:[^;}}'"\#/]++|{_QUOTED})*+[;}}])*+({_DATA_MARK})?""", re.DOTALL
)
_DATA_STATEMENT = re.compile(
    rf"""(?:{_BLANK}|;)*+(?:set|param|var|data|end)\b(?:[^;'"\#/]++|{_QUOTED})*+;?""", re.DOTALL
)


def _plain_data(statement: str) -> list[str] | None:
    """The tokens of _DATA, several times sooner. None unless blanks and marks alone part them."""
    if "'" in statement or '"' in statement or "/*" in statement:
        return None
    if "#" in statement:
        statement = re.sub("#.*", "", statement)
    if not statement.endswith(";"):
        return None
    for mark in ";:=[]()*":
        statement = statement.replace(mark, f" {mark} ")
    words = statement.replace(":  =", ":=").replace(",", " ").split()
    words.append(END)
    return words


def data_words(text: str) -> list[str]:
    return [each for each in _DATA.findall(text) if each != END]


@dataclass(slots=True)
class File:
    name: str
    text: str
    offset: int = 0  # up to which it has been scanned
    line_offsets: list[int] = field(default_factory=lambda: [0])


@dataclass(slots=True)
class _Part:
    """A stretch of a file that was scanned in one mode."""

    file: File
    pattern: re.Pattern[str]
    start: int
    end: int
    offsets: list[int] = field(default_factory=list)


class Texts(Tokens):
    """Models and data have different tokens, so a file is scanned in parts. Each ends with END."""

    def __init__(self) -> None:
        super().__init__("", "", _MODEL)
        self.files: dict[str, str] = {}  # the text of each, by the name that places use
        self._parts = [_Part(File("", ""), _MODEL, 0, 0)]
        self._firsts = [0]

    def scan_model(self, file: File) -> int:
        """Scan through the next `data;`, or else to the end. Gives the first token."""
        found = _UP_TO_DATA.match(file.text, file.offset)
        return self._scan(file, _MODEL, found.end() if found and found[1] else len(file.text))

    def scan_data(self, file: File) -> int | None:
        """Scan one data statement. None if another kind of statement follows, or nothing."""
        found = _DATA_STATEMENT.match(file.text, file.offset)
        return self._scan(file, _DATA, found.end()) if found else None

    @staticmethod
    def begins_with_data(text: str) -> bool:
        return _DATA_STATEMENT.match(text) is not None

    def _scan(self, file: File, pattern: re.Pattern[str], end: int) -> int:
        first = len(self.items)
        self.files[file.name] = file.text
        self._parts.append(_Part(file, pattern, file.offset, end))
        self._firsts.append(first)
        words = _plain_data(file.text[file.offset : end]) if pattern is _DATA else None
        self.items += words or pattern.findall(file.text, file.offset, end)
        file.offset = end
        return first

    def release(self, first: int) -> None:
        """Free the words of the last part. Their places remain."""
        self.items[first:] = [END] * (len(self.items) - first)

    def _located(self, index: int) -> tuple[File, int]:
        number = bisect_right(self._firsts, index) - 1
        part = self._parts[number]
        if not part.offsets:
            found = part.pattern.finditer(part.file.text, part.start, part.end)
            part.offsets = [match.start(1) for match in found]
        return part.file, part.offsets[index - self._firsts[number]]

    def place(self, index: int) -> Place:
        file, offset = self._located(index)
        if file.line_offsets[-1] < offset:  # no further, since long data may follow
            ends = _LINE_END.finditer(file.text, file.line_offsets[-1], offset)
            file.line_offsets += [match.end() for match in ends]
        if offset == len(file.text):  # what is missing belongs after the last text
            offset = len(file.text.rstrip())
        line = bisect_right(file.line_offsets, offset)
        return Place(file.name, line, offset - file.line_offsets[line - 1] + 1)

    def touches_previous(self, index: int) -> bool:
        if not (previous := self.items[index - 1]):
            return False
        return self._located(index - 1)[1] + len(previous) == self._located(index)[1]
