"""WordStar's block: a marked range that stays while the cursor moves away."""

from textual.widgets.text_area import Location, Selection

from ufo_ide.tui.editor.code_editor import CodeEditor


def current(editor: CodeEditor) -> tuple[Location, Location] | None:
    """A selection counts as the block too."""
    start, end = sorted(editor.selection)
    return (start, end) if start != end else editor.marks.block


def mark(editor: CodeEditor, start: Location | None = None, end: Location | None = None) -> None:
    editor.marks.set_block(start, end)
    editor.refresh()


def toggle_hidden(editor: CodeEditor) -> None:
    editor.marks.block_hidden = not editor.marks.block_hidden
    editor.refresh()


def go_to_edge(editor: CodeEditor, end: bool) -> None:
    if anchor := editor.marks.block_end if end else editor.marks.block_start:
        editor.go_to(anchor.location)


def insert(editor: CodeEditor, text: str) -> None:
    """The text becomes the block, and the cursor stays before it."""
    if not editor.read_only:
        start = editor.cursor_location
        editor.put(text, start, start)
        mark(editor, start, editor.cursor_location)
        editor.move_cursor(start)


def copy(editor: CodeEditor) -> None:
    if block := current(editor):
        insert(editor, editor.get_text_range(*block))


def move(editor: CodeEditor) -> None:
    """One edit, so that one undo takes it back."""
    block, cursor = current(editor), editor.cursor_location
    if not block or block[0] <= cursor <= block[1] or editor.read_only:
        return
    text = editor.get_text_range(*block)
    if cursor < block[0]:
        editor.put(text + editor.get_text_range(cursor, block[0]), cursor, block[1])
        start = cursor
    else:
        between = editor.get_text_range(block[1], cursor)
        editor.put(between + text, block[0], cursor)
        start = _after(block[0], between)
    mark(editor, start, _after(start, text))
    editor.move_cursor(start)


def delete(editor: CodeEditor) -> None:
    if block := current(editor):
        editor.put("", *block)


def shift(editor: CodeEditor, inwards: bool) -> None:
    if block := current(editor):
        cursor = editor.cursor_location
        editor.selection = Selection(*block)
        if inwards:
            editor.indent_lines()
        else:
            editor.unindent()
        mark(editor, *editor.selection)
        editor.move_cursor(cursor)


def _after(start: Location, text: str) -> Location:
    head, newline, tail = text.rpartition("\n")
    return (
        (start[0] + head.count("\n") + 1, len(tail))
        if newline
        else (start[0], start[1] + len(text))
    )
