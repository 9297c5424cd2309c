"""Draws the editor's visible rows."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual.strip import Strip
from textual.widgets.text_area import Location

from ufo_ide.language.diagnostics import Diagnostic
from ufo_ide.tui.editor.highlighting import Span, segments, syntax_spans
from ufo_ide.tui.editor.marks import COLOURS, SIGNS
from ufo_ide.tui.plain_text import one_line
from ufo_ide.tui.themed_app import palette_of
from ufo_ide.tui.themes import Palette

if TYPE_CHECKING:
    from ufo_ide.tui.editor.code_editor import CodeEditor

_TOKEN = re.compile(r"[$\w.]+|.?")
_UNDERLINE = Style(underline=True)


class _View(NamedTuple):
    palette: Palette
    fixed_form: bool
    scroll: int
    gutter_width: int
    width: int


class _Row(NamedTuple):
    """All that decides a row's looks, so that an unchanged one is not drawn again."""

    number: int
    text: str
    continues: bool
    overlays: tuple[Span, ...]
    has_cursor: bool
    has_breakpoint: bool
    halted: bool
    problem: Diagnostic | None


class Painter:
    """Made for one repaint."""

    def __init__(self, editor: CodeEditor) -> None:
        self._editor = editor
        self._palette = palette = palette_of(editor)
        self._view = _View(
            palette,
            editor.fixed_form,
            editor.scroll_offset.x,
            editor.gutter_width,
            editor.scrollable_content_region.width,
        )
        self._breakpoints = editor.marks.breakpoint_rows
        self._problems = editor.marks.problems_by_row()
        self._selected = palette.style("selection-foreground", on="selection-background")
        self._found = palette.style("background", on="accent")

    def paint(self, row: int) -> Strip:
        editor = self._editor
        lines = editor.document.lines
        if row >= len(lines):
            return Strip.blank(self._view.width, self._palette.style(None, on="background"))
        column, problem = self._problems.get(row, (0, None))
        overlays = self._overlays(row, lines[row])
        if problem and problem.severity != "note" and (token := _TOKEN.match(lines[row], column)):
            overlays.insert(0, (*token.span(), _UNDERLINE))
        return _strip(
            self._view,
            _Row(
                row + 1,
                lines[row],
                row > 0 and lines[row - 1].rstrip().endswith("&"),
                tuple(overlays),
                row == editor.cursor_location[0],
                row in self._breakpoints,
                row == editor.marks.halted_row,
                problem,
            ),
        )

    def _overlays(self, row: int, line: str) -> list[Span]:
        editor, palette = self._editor, self._palette
        spans: list[Span] = []
        if editor.sought:
            visible = line[: self._view.scroll + 2 * self._view.width]
            spans += [(*found.span(), self._found) for found in editor.sought.finditer(visible)]
        for start, end in filter(None, (editor.marks.block, sorted(editor.selection))):
            if start != end and start[0] <= row <= end[0]:
                left = start[1] if row == start[0] else 0
                spans.append((left, end[1] if row == end[0] else len(line) + 1, self._selected))
        if editor.has_focus:
            cells: list[tuple[Location | None, Style]] = [
                (
                    editor.matching_bracket_location,
                    palette.style("primary", bold=True) + _UNDERLINE,
                ),
                (editor.cursor_location, palette.style("background", on="foreground")),
            ]
            spans += [(at[1], at[1] + 1, style) for at, style in cells if at and at[0] == row]
        return spans


@lru_cache(512)
def _strip(view: _View, row: _Row) -> Strip:
    palette = view.palette
    ground = palette.style(None, on="panel" if row.has_cursor else "background")
    base = ground + palette.syntax["text"]
    spans = syntax_spans(row.text, palette, view.fixed_form, row.continues)
    if row.halted:
        base, spans = palette.style("choice-foreground", on="choice-background"), []
    width = view.width - view.gutter_width
    # Twice the width leaves room for combining characters, which take no cell.
    pieces = segments(row.text[: view.scroll + 2 * width] + " ", base, [*spans, *row.overlays])
    if row.problem and row.problem.severity != "note":
        colour = ground + palette.style(COLOURS[row.problem.severity]) + Style(italic=True)
        pieces.append(Segment(f" ◂ {one_line(row.problem.message)[:width]}", colour))
    whole = Strip(pieces)
    text = whole.crop_extend(view.scroll, view.scroll + width, base)
    if whole.cell_length > view.scroll + width + 1:
        text = text.crop(0, width - 1) + Strip([Segment("›", ground + palette.style("primary"))])
    return Strip.join([Strip(_gutter(view, row, ground)), text])


def _gutter(view: _View, row: _Row, ground: Style) -> list[Segment]:
    palette = view.palette
    pointer = "►" if row.halted else "●" if row.has_breakpoint else " "
    sign, colour = " ", "foreground" if row.has_cursor else "frame-idle"
    if row.problem:
        sign, colour = SIGNS[row.problem.severity], COLOURS[row.problem.severity]
    return [
        Segment(pointer, ground + palette.style("error" if row.has_breakpoint else "success")),
        Segment(f"{row.number:{view.gutter_width - 3}}{sign} ", ground + palette.style(colour)),
    ]
