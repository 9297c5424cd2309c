"""The parts of the main screen, and the operations that involve several of them."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Callable
from itertools import count
from pathlib import Path

from textual.screen import Screen

from ufo_ide.files import cause
from ufo_ide.inputs.table import DEFAULT_EXTENSION, default_kind, extension_of_text
from ufo_ide.tui.base_app import BaseApp
from ufo_ide.tui.editor.code_editor import CodeEditor
from ufo_ide.tui.editor.search import Search
from ufo_ide.tui.files.buffer import Buffer
from ufo_ide.tui.files.source import SourceFile
from ufo_ide.tui.panes.dock import Dock
from ufo_ide.tui.panes.rows import Rows
from ufo_ide.tui.settings import Settings
from ufo_ide.tui.storage import display_path
from ufo_ide.tui.widgets.menu_bar import MenuBar
from ufo_ide.tui.workspace.autosave import Autosave
from ufo_ide.tui.workspace.disk_watcher import DiskWatcher
from ufo_ide.tui.workspace.editor_window import EditorWindow
from ufo_ide.tui.workspace.job_state import JobState

_RECOGNIZED_WITHIN = 20_000  # characters of a new text, which are searched at every key


class Workspace:
    """It knows no command and no key, and runs no job."""

    def __init__(
        self,
        app: BaseApp,
        screen: Screen[None],
        menu_bar: MenuBar,
        update_hints: Callable[[], None],
    ) -> None:
        """`update_hints` is called whenever other commands may have become enabled."""
        self.app, self.screen, self.menu_bar = app, screen, menu_bar
        self.update_hints = update_hints
        self.editors, self.dock = EditorWindow(), Dock()
        self.search, self.job = Search(), JobState()
        self.autosave = Autosave(app, self.editors)
        self.disk_watcher = DiskWatcher(app, self.editors, self.text_changed)
        self.check_wanted = asyncio.Event()

    @property
    def settings(self) -> Settings:
        return self.app.settings.values

    @property
    def key_set(self) -> str:
        return "wordstar" if self.settings.key_set == "wordstar" else "standard"

    @property
    def buffer(self) -> Buffer:
        """The file in front, for a command that is enabled only if there is one."""
        assert self.editors.current is not None
        return self.editors.current

    @property
    def has_editor(self) -> bool:
        return self.editors.current is not None or isinstance(self.app.focused, CodeEditor)

    @property
    def editor(self) -> CodeEditor:
        focused = self.app.focused
        return focused if isinstance(focused, CodeEditor) else self.buffer

    def close_results(self) -> None:
        """Close the screens of results. A question stays until it has its answer."""
        while self.app.screen is not self.screen and not self.app.screen.is_modal:
            self.app.pop_screen()

    async def open(self, path: Path, named: bool = True, may_be_new: bool = False) -> Buffer | None:
        path = Path(os.path.abspath(path))
        if (buffer := self.editors.buffer_at(path)) and buffer.source.named == named:
            self.editors.show(buffer)
            return buffer
        try:
            is_new = may_be_new and path.parent.is_dir() and not os.path.lexists(path)
            source = SourceFile(path) if is_new else SourceFile.read(path, named)
        except OSError as problem:
            self.app.warn(f"Cannot open {display_path(path)}: {cause(problem)}.")
            return None
        if is_new:
            self.menu_bar.say("New file")
        elif named:
            self.app.settings.remember_file(path)
        buffer = Buffer(source, source.saved_text)
        buffer.read_only = self.job.debugging or buffer.is_view
        return await self.editors.add(buffer)

    async def new_file(self, text: str = "", extension: str = "") -> Buffer:
        """With no extension, the language follows from what is typed."""
        source = SourceFile(self._unused_path(extension or DEFAULT_EXTENSION), text, named=False)
        buffer = Buffer(source, text)
        buffer.is_language_open = not extension
        return await self.editors.add(buffer)

    def _unused_path(self, extension: str) -> Path:
        taken = {each.source.name for each in self.editors.buffers}
        name = next(name for n in count(1) if (name := f"noname{n}{extension}") not in taken)
        return Path.cwd() / name

    def _recognize_language(self, buffer: Buffer) -> None:
        text = buffer.text[:_RECOGNIZED_WITHIN]
        if default_kind().is_own_text(text):
            extension = DEFAULT_EXTENSION
        else:
            extension = extension_of_text(text) or buffer.source.path.suffix
        if extension != buffer.source.path.suffix:
            buffer.source.path = self._unused_path(extension)
            buffer.follow_renaming()
            self.menu_bar.say(f"This is {buffer.kind.name}")

    async def show_description(self, owner: Buffer, text: str) -> None:
        """Open a tab with the input as it was understood, in place of an earlier one."""
        stale = [b for b in self.editors.buffers if b.is_description and b.owner is owner]
        path = owner.source.path.with_name(f"{owner.source.name} as read")
        buffer = Buffer(SourceFile(path, text, named=False), text)
        buffer.owner, buffer.syntax = owner, owner.kind.description_language() or owner.syntax
        buffer.is_description = buffer.read_only = True
        await self.editors.add(buffer)
        for each in stale:
            await self.editors.discard(each)

    def text_changed(self) -> None:
        if (buffer := self.editors.current) and buffer.is_language_open:
            self._recognize_language(buffer)
        self.editors.update_frame()
        self.autosave.note_change()
        self.check_wanted.set()

    def show_problems(self) -> None:
        dock = self.dock
        dock.problems.show(self.editors.current)
        serious = any(each.severity != "note" for each in dock.problems.diagnostics)
        if not (self.job.busy or isinstance(self.screen.focused, Rows)):
            dock.front = dock.problems if serious else dock.output
        dock.show_panes()
        self.update_hints()

    def apply_settings(self) -> None:
        self.show_dock()
        self.editors.update_frame()
        self.check_wanted.set()
        self.update_hints()

    def show_dock(self) -> None:
        entered = isinstance(self.screen.focused, Rows)
        wanted = self.settings.show_panes and self.editors.current is not None
        self.dock.set_class(entered, "entered")
        self.dock.display = wanted or entered or self.job.debugging
