"""The commands of the Help menu."""

from __future__ import annotations

import string

from textual.content import Content

from ufo_ide._version import VERSION
from ufo_ide.inputs.language import HelpEntry, Language
from ufo_ide.inputs.table import OFFERS, Offer, default_kind, kind_of
from ufo_ide.tui.dialogs import Item, pick
from ufo_ide.tui.dialogs.page import show_page, table
from ufo_ide.tui.editor.highlighting import syntax_spans
from ufo_ide.tui.files.buffer import language_of
from ufo_ide.tui.files.recovery import recovery_folder
from ufo_ide.tui.plain_text import one_line
from ufo_ide.tui.storage import display_path
from ufo_ide.tui.themes import user_themes_folder
from ufo_ide.tui.workspace.workspace import Workspace


def _language(ide: Workspace) -> Language:
    return ide.editors.current.syntax if ide.editors.current else language_of(default_kind())


async def explain_word(ide: Workspace) -> None:
    buffer = ide.editors.current
    if buffer is None or not buffer.text.strip():
        await guide(ide)
    elif entry := buffer.help_at_cursor():
        await _explain(ide, entry)
    else:
        await index(ide)


async def index(ide: Workspace) -> None:
    if not (entries := _language(ide).help_entries().values()):
        await guide(ide)
        return
    ordered = sorted(entries, key=lambda each: each.title.lstrip(string.punctuation))
    items = [Item(each, each.title, each.help, f"{each.category}: {each.help}") for each in ordered]
    if entry := await pick(ide.app, "Index", items):
        await _explain(ide, entry)


async def _explain(ide: Workspace, entry: HelpEntry) -> None:
    paragraphs = [Content(entry.help), table(entry.values), Content(entry.facts)]
    await show_page(ide.app, f"{entry.title} ({entry.category})", paragraphs)


async def guide(ide: Workspace) -> None:
    """Introduces the language of the file in front, or else all that are offered."""
    buffer = ide.editors.current
    if buffer and not buffer.is_language_open and (introduction := buffer.syntax.introduction):
        paragraphs = [Content(introduction.summary), _example(ide, buffer.syntax)]
        tips = introduction.tips
    else:
        paragraphs, tips = [_offered(ide, each) for each in OFFERS], ()
    steps = [
        ("File > New", "has a commented template for each kind of problem."),
        *tips,
        ("Alt-1, F5", "solves the text. Space pauses the run, and ! stops it."),
        ("F V A C D O", "turn the pages of the result, and Q comes back here."),
        ("F10", "opens the menus, and Ctrl-P finds any command by name."),
    ]
    await show_page(ide.app, "Getting started", [*paragraphs, table(steps)])


def _offered(ide: Workspace, offer: Offer) -> Content:
    example = _example(ide, language_of(kind_of(offer.extension)))
    return Content.assemble((offer.title, "bold"), f": {offer.purpose}\n", example)


def _example(ide: Workspace, language: Language) -> Content:
    assert language.introduction
    lines = []
    for line in language.introduction.example.split("\n"):
        code = Content.styled(f" {line:70}", "$foreground on $background")
        for start, end, style in syntax_spans(line, ide.app.palette, language):
            code = code.stylize(str(style), start + 1, end + 1)
        lines.append(code)
    return Content("\n").join(lines)


async def about(ide: Workspace) -> None:
    folders = {
        "Settings": ide.app.settings.path,
        "Your themes": user_themes_folder(),
        "Unsaved text": recovery_folder(),
    }
    paragraphs = [
        Content.styled(f"UFO IDE {VERSION}", "bold"),
        Content(
            "A terminal environment for numerical optimization, after the UFO system of "
            "Lukšan, Tůma, Šiška and Ramešová (1994)."
        ),
        table([(name, one_line(display_path(path))) for name, path in folders.items()]),
    ]
    await show_page(ide.app, "About", paragraphs)
