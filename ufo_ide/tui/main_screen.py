"""The main screen: menu bar, editor, panes and key bar."""

from __future__ import annotations

import asyncio
from collections.abc import Sequence
from pathlib import Path

from textual import events
from textual.app import ComposeResult
from textual.message import Message
from textual.screen import Screen

from ufo_ide.inputs.data_tables import is_binary_table
from ufo_ide.tui.actions.files import new, open_sample
from ufo_ide.tui.actions.navigation import go_to_problem
from ufo_ide.tui.actions.opening import open_chosen, open_file, show_if_table
from ufo_ide.tui.base_app import BaseApp
from ufo_ide.tui.commands import listing
from ufo_ide.tui.commands.context import Context
from ufo_ide.tui.commands.table import MENU_TITLES
from ufo_ide.tui.keyboard import Keyboard
from ufo_ide.tui.menu_screen import MenuScreen
from ufo_ide.tui.panes.dock import WIDE
from ufo_ide.tui.panes.problems import ProblemList
from ufo_ide.tui.panes.rows import Rows
from ufo_ide.tui.panes.variables import VariableList
from ufo_ide.tui.widgets.key_bar import KeyBar
from ufo_ide.tui.widgets.menu_bar import MenuBar
from ufo_ide.tui.workspace.disk_watcher import WATCH_SECONDS
from ufo_ide.tui.workspace.welcome import Welcome


class MainScreen(Screen[None]):
    """Lays out the workspace, and passes the messages of its widgets on to it."""

    AUTO_FOCUS = ""
    ALLOW_SELECT = False  # the editor has its own selection
    DEFAULT_CSS = """
    MainScreen { layers: default popup; overflow: hidden hidden; }
    MainScreen.wide { layout: horizontal; }
    """

    class Shown(Message):
        """The first screen has been painted."""

    def __init__(self, app: BaseApp, files: Sequence[tuple[Path, bool]]) -> None:
        """Each file comes with whether it is the user's own, and not a sample."""
        super().__init__()
        self._first_files = files
        self.first_files_opened = asyncio.Event()
        self.ide: Context = Context(app, self, MenuBar(MENU_TITLES, self.open_menu), self)
        self.key_bar, self.keyboard = KeyBar(), Keyboard(self.ide)

    def compose(self) -> ComposeResult:
        self._fit_width()
        ide = self.ide
        yield from (ide.menu_bar, ide.editors, ide.dock, ide.completion, self.key_bar)

    async def on_mount(self) -> None:
        texts = [each for each in self._first_files if not is_binary_table(each[0])]
        opened = [await self.ide.open(*each, may_be_new=True) for each in texts]
        self.ide.editors.show(next(filter(None, opened), None))
        await self.ide.editors.show_welcome(self.ide.settings.recent_files)
        self.ide.apply_settings()
        self.first_files_opened.set()
        self.call_after_refresh(self._begin_background_work)

    def _begin_background_work(self) -> None:
        self.post_message(self.Shown())
        self._follow_cursor()
        self.ide.app.perform(self._make_first_offers())
        self.ide.app.perform(self.ide.checker.serve())
        self.ide.app.perform(self.ide.runner.warm_up())
        self.set_interval(WATCH_SECONDS, self._watch_disk)

    async def _make_first_offers(self) -> None:
        await self.ide.autosave.offer_recovery()
        for path, _ in self._first_files:
            if is_binary_table(path):
                await open_chosen(self.ide, path)
        if len(self._first_files) == 1 and (buffer := self.ide.editors.current):
            await show_if_table(self.ide, buffer)

    @property
    def is_current(self) -> bool:
        """Textual would go on laying it out and painting it under a screen that hides it."""
        above = self.app.screen_stack[1:]
        return super().is_current and all(each.is_modal for each in above)

    def _watch_disk(self) -> None:
        if not self.ide.job.busy:  # a run may rewrite an open file, and polls when it has ended
            self.ide.disk_watcher.poll()

    def open_menu(self, index: int | None = None) -> None:
        self.ide.completion.close()
        self.app.push_screen(MenuScreen(self.ide, index))

    async def show_keys(self) -> None:
        await listing.show_keys(self.ide)

    async def show_palette(self) -> None:
        await listing.show_palette(self.ide)

    def update_hints(self) -> None:
        self.key_bar.show(self.keyboard.hints())

    def _fit_width(self) -> None:
        for each in (self, self.ide.dock):
            each.set_class(self.app.size.width >= WIDE, "wide")
        self.ide.dock.show_panes()

    def _follow_cursor(self) -> None:
        if (buffer := self.ide.editors.current) and self.ide.dock.word_help.display:
            self.ide.dock.word_help.show(buffer.help_at_cursor())

    def on_resize(self) -> None:
        self.ide.completion.close()
        self._fit_width()
        if self.ide.editors.current:
            self.call_after_refresh(self.ide.editors.current.scroll_cursor_visible)

    def on_screen_resume(self) -> None:
        self.update_hints()

    def on_descendant_focus(self) -> None:
        if self.ide.dock.has_class("entered") != isinstance(self.focused, Rows):
            self.ide.show_dock()
        self.update_hints()

    def on_mouse_down(self, event: events.MouseDown) -> None:
        if event.widget is not self.ide.completion:
            self.ide.completion.close()

    def on_paste(self, event: events.Paste) -> None:
        if self.ide.editors.welcome:
            self.ide.app.perform(self.keyboard.start_typing(event.text))

    def on_text_area_changed(self) -> None:
        self.ide.text_changed()

    def on_text_area_selection_changed(self) -> None:
        self.ide.editors.update_frame()
        self._follow_cursor()

    async def on_editor_window_switched(self) -> None:
        self.ide.completion.close()
        await self.ide.editors.show_welcome(self.ide.settings.recent_files)
        if self.ide.editors.current is None or self.ide.settings.show_panes:
            self.ide.show_dock()
        self.ide.dock.problems.show(self.ide.editors.current)
        self.ide.dock.show_panes()
        self.ide.check_wanted.set()
        self.update_hints()

    def on_code_editor_breakpoints_changed(self) -> None:
        self.ide.debugger.send_breakpoints()

    def on_welcome_chosen(self, event: Welcome.Chosen) -> None:
        self.ide.app.perform(open_chosen(self.ide, event.path, event.named))

    def on_welcome_new_wanted(self, event: Welcome.NewWanted) -> None:
        self.ide.app.perform(new(self.ide, event.offer))

    def on_welcome_samples_wanted(self) -> None:
        self.ide.app.perform(open_sample(self.ide))

    def on_welcome_open_wanted(self) -> None:
        self.ide.app.perform(open_file(self.ide))

    def on_problem_list_chosen(self, event: ProblemList.Chosen) -> None:
        self.ide.app.perform(go_to_problem(self.ide, event.diagnostic))

    def on_variable_list_chosen(self, event: VariableList.Chosen) -> None:
        self.ide.app.perform(self.ide.debugger.inspect(event.variable))
