"""The line at the top: the pages on offer, and the state of the run."""

from __future__ import annotations

from collections.abc import Sequence

from textual import events
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

_CHOSEN = "$choice-foreground on $choice-background"
_SHORT = {
    "Function": "Func",
    "Variables": "Vars",
    "Approximation": "Approx",
    "Constraints": "Constr",
    "Options": "Opts",
    "Statistics": "Stats",
    "Sensitivity": "Sens",
    "Extrema": "Extr",
    "Values": "Vals",
    "All rows": "All",
    "Kinetics": "Kin",
}


class TopBar(Widget):
    ALLOW_SELECT = False
    DEFAULT_CSS = """
    TopBar { dock: top; height: 1; background: $bar-background; color: $bar-foreground; }
    """

    class PageChosen(Message):
        def __init__(self, page: str) -> None:
            super().__init__()
            self.page = page

    def __init__(self) -> None:
        super().__init__()
        self.titles: Sequence[str] = ()
        self._page = ""
        self._caption = self.badge = Content()

    def show(self, titles: Sequence[str], page: str, caption: Content, badge: Content) -> None:
        """Tabs with these titles, or else the caption; the badge stands at the right."""
        self.titles, self._page, self._caption, self.badge = titles, page, caption, badge
        self.refresh()

    def render(self) -> Content:
        tabs = [
            Content(text).stylize("bold " + _CHOSEN)
            if text[1] == self._page
            else Content(text).stylize("bold $bar-key", 1, 2)
            for text in self._tabs()
        ]
        left = Content("").join(tabs) if tabs else Content(" ") + self._caption
        room = max(self.size.width - self.badge.cell_length, 0)
        return left.truncate(room, ellipsis=True, pad=True) + self.badge

    def on_click(self, event: events.Click) -> None:
        edge = 0
        for text in self._tabs():
            edge += len(text)
            if event.x < edge:
                self.post_message(self.PageChosen(text[1]))
                return

    def _tabs(self) -> list[str]:
        """With the longest names that all fit."""
        for names in (
            self.titles,
            [title if len(title) < 10 else _SHORT[title] for title in self.titles],
            [_SHORT.get(title, title) for title in self.titles],
            [title[0] for title in self.titles],
        ):
            if sum(len(name) + 2 for name in names) + self.badge.cell_length <= self.size.width:
                break
        return [f" {name} " for name in names]
