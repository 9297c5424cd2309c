"""The commands of the File menu."""

from __future__ import annotations

import os
from pathlib import Path

from ufo_ide.decoding import Encoding
from ufo_ide.files import cause, write_atomically
from ufo_ide.inputs.table import OFFERS, Offer, all_kinds, data_beside, kind_of, offer_rank
from ufo_ide.samples_list import samples
from ufo_ide.tui.actions import preferences
from ufo_ide.tui.dialogs import Item, ask_path, choose, confirm, pick, tell
from ufo_ide.tui.editor import blocks
from ufo_ide.tui.files.buffer import Buffer, language_of
from ufo_ide.tui.files.source import SourceFile, is_read_only, read_text
from ufo_ide.tui.storage import display_path
from ufo_ide.tui.workspace.workspace import Workspace

_ANY_LANGUAGE = "The language is recognized from what you type or paste."
_EMPTY = "F1 then shows an example, and Ctrl-Space completes a word."


async def new(ide: Workspace, offer: Offer | None = None) -> None:
    """Offers the templates of one language, or of all."""
    if offer:
        title, kinds = f"New {offer.title}", [kind_of(offer.extension)]
        items = [Item(("", offer.extension), "Empty file", help=_EMPTY)]
    else:
        title = "New problem"
        kinds = sorted(all_kinds(), key=lambda kind: offer_rank(kind.extensions[0]))
        items = [Item(("", ""), "Empty file", "Any language", _ANY_LANGUAGE)]
    names = {} if offer else {each.extension: each.title for each in OFFERS}
    for kind in kinds:
        extension = kind.extensions[0]
        items += [
            Item((each.text, extension), each.title, names.get(extension, ""), each.summary)
            for each in language_of(kind).templates()
        ]
    if chosen := await pick(ide.app, title, items):
        await ide.new_file(*chosen)


async def open_sample(ide: Workspace) -> None:
    items = [Item(each.path, each.path.name, each.title, each.title) for each in samples()]
    if path := await pick(ide.app, "Open a sample", items):
        await ide.open(path, named=False)


async def switch(ide: Workspace) -> None:
    buffers = ide.editors.buffers
    items = [
        Item(each, each.source.name + " •" * each.modified, _location(each.source))
        for each in buffers
    ]
    if buffer := await pick(ide.app, "Open files", items, buffers.index(ide.buffer)):
        ide.editors.show(buffer)


def _location(source: SourceFile) -> str:
    return display_path(source.path.parent) if source.named else "not saved yet"


def current_folder(ide: Workspace) -> Path:
    buffer = ide.editors.current
    return buffer.source.path.parent if buffer and buffer.source.named else Path.cwd()


async def save(ide: Workspace, buffer: Buffer) -> bool:
    source = buffer.source
    if source.preview or not source.named:
        return await save_as(ide, buffer)
    if source.differs_on_disk():
        doubt = f"{source.name} changed on disk after it was read. Saving would undo that change."
    elif not buffer.modified and os.path.exists(source.path):
        return True
    elif is_read_only(source.path):
        doubt = f"{source.name} is read-only."
    else:
        return await _write(ide, buffer, source.path)
    answer = await choose(ide.app, "Save", doubt, ("Save as", "Overwrite", "Cancel"))
    if answer == "Overwrite":
        return await _write(ide, buffer, source.path)
    return answer == "Save as" and await save_as(ide, buffer)


async def save_as(ide: Workspace, buffer: Buffer) -> bool:
    name, suffixes = buffer.source.name, buffer.kind.extensions
    if buffer.source.preview:
        message = (
            f"This is only a view of {name}, so there is nothing to save. "
            "`ufo convert` writes the model to another file."
        )
        await tell(ide.app, "Save", message)
        return False
    path = await ask_path(
        ide.app, "Save as", name, saving=True, folder=current_folder(ide), suffixes=suffixes
    )
    if path is None:
        return False
    twin = ide.editors.buffer_at(path)
    if twin and twin is not buffer and twin.source.named:
        await tell(ide.app, "Save as", f"{path.name} is open here too. Close it first.")
        return False
    return await _write(ide, buffer, path)


async def save_all(ide: Workspace) -> None:
    for buffer in [each for each in ide.editors.buffers if each.modified]:
        ide.editors.show(buffer)
        if not await save(ide, buffer):
            return


async def _write(
    ide: Workspace, buffer: Buffer, path: Path, encoding: Encoding | None = None
) -> bool:
    source = buffer.source
    try:
        _copy_sample_data(source, path)
        source.write(buffer.text, path, encoding or source.encoding)
    except UnicodeEncodeError as problem:
        message = (
            f"{path.name} is stored as {source.encoding.codec.upper()}, "
            f"which has no '{problem.object[problem.start]}'."
        )
        unicode = Encoding(newline=source.encoding.newline, ending=source.encoding.ending)
        return await confirm(ide.app, "Save", message, "Save as UTF-8") and await _write(
            ide, buffer, path, unicode
        )
    except OSError as problem:
        message = f"Cannot save {display_path(path)}: {cause(problem)}. Your text is still here."
        return await confirm(ide.app, "Not saved", message, "Save elsewhere") and await save_as(
            ide, buffer
        )
    buffer.is_language_open = False
    buffer.follow_renaming()
    ide.app.settings.remember_file(path)
    preferences.file_saved(ide, path)
    ide.text_changed()
    ide.menu_bar.say(f"Saved {path.name}")
    return True


def _copy_sample_data(source: SourceFile, saved: Path) -> None:
    """A saved sample must still find the files that it reads."""
    for sample in samples() if not source.named else ():
        for data in sample.files()[1:] if source.is_at(sample.path) else ():
            is_found_by_name = data == data_beside(sample.path)
            copy = (
                saved.with_suffix(data.suffix) if is_found_by_name else saved.with_name(data.name)
            )
            if not os.path.lexists(copy):
                write_atomically(copy, data.read_bytes())


async def reload(ide: Workspace) -> None:
    buffer = ide.buffer
    message = f"Replace your changes to {buffer.source.name} by the text on disk?"
    if buffer.modified and not await confirm(ide.app, "Reload", message, "Reload"):
        return
    try:
        source = SourceFile.read(buffer.source.path)
    except OSError as problem:
        ide.app.warn(f"Cannot read {buffer.source.name}: {cause(problem)}.")
    else:
        buffer.replace_source(source)


async def may_close(ide: Workspace, buffer: Buffer) -> bool:
    """True once the text is saved, or given up."""
    if not buffer.modified:
        return True
    ide.editors.show(buffer)
    message = f"{buffer.source.name} has changes that are not saved."
    answer = await choose(ide.app, "Unsaved changes", message, ("Save", "Discard", "Cancel"))
    return answer == "Discard" or (answer == "Save" and await save(ide, buffer))


async def close(ide: Workspace) -> None:
    buffer = ide.buffer
    if await may_close(ide, buffer):
        await ide.editors.discard(buffer)
        ide.text_changed()


async def close_all_and_exit(ide: Workspace) -> None:
    ide.close_results()
    for buffer in list(ide.editors.buffers):
        if not await may_close(ide, buffer):
            return
    ide.autosave.discard()
    ide.app.exit()


async def insert_file(ide: Workspace) -> None:
    buffer = ide.buffer
    if path := await ask_path(ide.app, "Insert a file", saving=False, folder=current_folder(ide)):
        try:
            blocks.insert(buffer, read_text(path)[0])
        except OSError as problem:
            ide.app.warn(f"Cannot read {path.name}: {cause(problem)}.")


async def write_block(ide: Workspace) -> None:
    if block := blocks.current(ide.buffer):
        await _write_new_file(ide, "Write the selection", "", ide.buffer.get_text_range(*block))


async def save_answers(ide: Workspace) -> None:
    buffer, suffixes = ide.buffer, ide.buffer.kind.extensions
    assert buffer.dialogue
    text = buffer.dialogue.as_input_file(buffer.answers, buffer.text)
    name = f"{buffer.source.path.stem}-batch{suffixes[0]}"
    if path := await _write_new_file(ide, "Save the answers", name, text, suffixes):
        await ide.open(path)


async def _write_new_file(
    ide: Workspace, title: str, name: str, text: str, suffixes: tuple[str, ...] = ()
) -> Path | None:
    while path := await ask_path(ide.app, title, name, saving=True, suffixes=suffixes):
        try:
            write_atomically(path, text.encode())
        except OSError as problem:
            await tell(ide.app, title, f"Cannot write {display_path(path)}: {cause(problem)}.")
        else:
            ide.menu_bar.say(f"Saved {path.name}")
            break
    return path
