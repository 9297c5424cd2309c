"""What the runs wrote to the screen, and how they ended."""

from __future__ import annotations

import textwrap

from rich.cells import chop_cells

from ufo_ide.tui.panes.rows import Row, Rows
from ufo_ide.tui.plain_text import with_control_pictures

_ADVICE = (
    "Alt-1 or F5 runs the text as it stands.",
    "File > New starts a formula sheet, an AMPL model or a UFO file.",
)
MOST_LINES = 5000
_LONGEST_LINE = 4000
_PROGRAM = "foreground"


class OutputPane(Rows):
    """Keeps the last MOST_LINES lines."""

    heading = "Output"

    def __init__(self) -> None:
        super().__init__()
        self._lines: list[tuple[str, str]] = []  # with its colour
        self._unfinished = ""

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line, _ in self._lines) + self._unfinished

    def write(self, text: str) -> None:
        """The program's own text, which may stop in the middle of a line."""
        *whole, rest = (self._unfinished + text).rsplit("\n", MOST_LINES + 1)[-MOST_LINES:]
        self._append([(line, _PROGRAM) for line in whole], rest[:_LONGEST_LINE])

    def remark(self, text: str, colour: str) -> None:
        """A line from the environment."""
        lines = [(self._unfinished, _PROGRAM)] if self._unfinished else []
        self._append(lines + [(line, colour) for line in text.split("\n")], "")

    def clear(self) -> None:
        self._lines, self._unfinished = [], ""
        self.rebuild()

    def _append(self, lines: list[tuple[str, str]], unfinished: str) -> None:
        settled = len(self.rows) - len(self._unfinished_rows()) if self._lines else 0
        lines = [
            (with_control_pictures(text[:_LONGEST_LINE].rstrip("\r")), colour)
            for text, colour in lines
        ]
        self._lines = (self._lines + lines)[-MOST_LINES:]
        self._unfinished = unfinished
        rows = self.rows[:settled] + self._wrapped(lines) + self._unfinished_rows()
        self.show_rows(rows[-MOST_LINES:])

    def show_rows(self, rows: list[Row]) -> None:
        super().show_rows(rows)
        self._show_end()

    def on_resize(self) -> None:
        self.call_next(self._show_end)

    def _show_end(self) -> None:
        self.scroll_to(y=len(self.rows), animate=False, force=True)

    def lay_out(self) -> list[Row]:
        if not self.text:
            return self._wrapped([(line, "muted") for line in _ADVICE])
        return (self._wrapped(self._lines) + self._unfinished_rows())[-MOST_LINES:]

    def _unfinished_rows(self) -> list[Row]:
        return self._wrapped(
            [(with_control_pictures(self._unfinished), _PROGRAM)] if self._unfinished else []
        )

    def _wrapped(self, lines: list[tuple[str, str]]) -> list[Row]:
        rows: list[Row] = []
        for text, colour in reversed(lines):
            if len(text) <= self.text_width and text.isascii():
                parts = [text]
            elif colour == _PROGRAM:
                parts = chop_cells(text, self.text_width)
            else:
                parts = textwrap.wrap(text, self.text_width, subsequent_indent="  ")
            rows += [Row(((part, colour),)) for part in reversed(parts)]
            if len(rows) >= MOST_LINES:
                break
        return rows[::-1]
