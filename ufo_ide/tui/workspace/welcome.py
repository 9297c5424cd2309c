"""The start screen, shown while no file is open: recent files, and the three languages."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.message import Message
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from ufo_ide._version import VERSION
from ufo_ide.inputs.table import OFFERS, Offer
from ufo_ide.samples_list import samples
from ufo_ide.tui.plain_text import one_line, shortened
from ufo_ide.tui.storage import display_path

LOGO = f"""\
[$primary]     ▄███▄     [/]   [$accent]█  █ █▀▀▀ ▄▀▀▄[/]   [b]UFO IDE[/] [$muted]{VERSION}[/]
[$foreground]▄▄███████████▄▄[/]   [$accent]█  █ █▀▀  █  █[/]   Universal Functional Optimization
[$success]  ▀  ▀ ▀ ▀  ▀  [/]   [$accent]▀▄▄▀ █    ▀▄▄▀[/]   [i]Write it. Run it. Watch it.[/]"""
_RECENT_SHOWN = 4
_NAME_WIDTH = 16
_LONGEST_NAME = 24


class Welcome(Vertical):
    DEFAULT_CSS = """
    Welcome {
        align: center middle;
        & > * { width: 100%; max-width: 92; }
        & #logo { height: 3; margin-bottom: 1; padding-left: 2; text-wrap: nowrap; }
        & #advice { height: 1; margin-top: 1; text-align: center; }
        & OptionList, & OptionList:focus {
            height: 1fr;
            padding: 0;
            border: none;
            background: $background;
            background-tint: transparent;
            text-wrap: nowrap;
            text-overflow: ellipsis;
        }
        & OptionList > .option-list--option-disabled { color: $primary; }
    }
    """

    @dataclass
    class Chosen(Message):
        path: Path
        named: bool

    @dataclass
    class NewWanted(Message):
        offer: Offer

    class SamplesWanted(Message):
        pass

    class OpenWanted(Message):
        pass

    def __init__(self) -> None:
        super().__init__()
        self.list = OptionList()
        self._messages: dict[int, Callable[[], Message]] = {}  # by row

    def compose(self) -> ComposeResult:
        yield Static(LOGO, id="logo")
        yield self.list
        yield Static(
            "[b $accent]Enter[/] opens it, [b $accent]Alt-1[/] or [b $accent]F5[/] solves it. "
            "[b $accent]F1[/] shows the languages.",
            id="advice",
        )

    def fill(self, recent_files: list[str]) -> None:
        recent = [Path(each) for each in recent_files if os.path.isfile(each)][:_RECENT_SHOWN]
        width = min(max([_NAME_WIDTH, *(len(each.name) + 2 for each in recent)]), _LONGEST_NAME)
        rows: list[Option] = []
        self._messages = {}

        def add(name: str, detail: str, message: Callable[[], Message] | None = None) -> None:
            """A row with no message is a heading."""
            if message:
                self._messages[len(rows)] = message
            label = Content.assemble((f" {one_line(name):{width}}  ", "bold"), detail)
            rows.append(Option(label, disabled=message is None))

        if recent:
            add("Recent files", "")
        for path in recent:
            folder = shortened(display_path(path.parent), 48)
            where = "In this folder" if folder == "." else f"In {folder}"
            add(f"  {path.name}", where, partial(self.Chosen, path, True))
        known = {each.name: each for each in samples()}
        for offer in OFFERS:
            add(f"{offer.title}s", offer.purpose)
            for each in map(known.__getitem__, offer.samples):
                add(f"  {each.path.name}", each.title, partial(self.Chosen, each.path, False))
            add("  New…", "Start from a template", partial(self.NewWanted, offer))
        add("Open…", "A table to fit, or a model: also MPS, LP and .nl", self.OpenWanted)
        add("More samples…", f"All {len(known)} of them", self.SamplesWanted)
        self.list.set_options(rows)
        self.list.styles.max_height = len(rows)
        self.list.highlighted = min(self._messages)

    @property
    def marked(self) -> tuple[Path, bool] | None:
        """The file, and whether it is the user's own. None if the marked row is no file."""
        message = self._messages.get(self.list.highlighted or -1)
        chosen = message() if message else None
        return (chosen.path, chosen.named) if isinstance(chosen, self.Chosen) else None

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        event.stop()
        self.post_message(self._messages[event.option_index]())
