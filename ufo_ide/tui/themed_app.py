"""What every full-screen command shares: the user's settings, the theme, and safe messages."""

from __future__ import annotations

import os
import signal
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from rich.color import Color as RichColor
from rich.segment import Segment
from rich.style import Style
from textual.app import App
from textual.color import Color
from textual.dom import DOMNode
from textual.filter import LineFilter
from textual.notifications import SeverityLevel

from ufo_ide.tui import themes
from ufo_ide.tui.plain_text import printable
from ufo_ide.tui.settings import SettingsFile
from ufo_ide.tui.themes import Palette


def _watch_terminal() -> None:
    """A parent such as make keeps the hang-up to itself, and Textual would then spin for ever."""
    if not os.isatty(0):
        signal.raise_signal(signal.SIGHUP)


class ThemedApp(App[None]):
    ENABLE_COMMAND_PALETTE = False
    CSS = """
    Widget { scrollbar-size: 1 1; }
    ToastRack { margin-bottom: 2; }
    Toast {
        width: auto;
        max-width: 64;
        padding: 0 1;
        background: $bar-background;
        color: $bar-foreground;
        border: round $bar-muted;
        &.-information { border: round $bar-muted; }
        &.-warning, &.-error { border: heavy $bar-key; }
        & .toast--title { color: $bar-key; }
    }
    """

    def __init__(self) -> None:
        super().__init__()
        self.animation_level = "none"
        self.settings = SettingsFile()
        self._complaints = [self.settings.complaint]
        self.palette = self._first_palette()
        self.register_theme(self.palette.as_textual_theme())
        self.set_reactive(App.theme, self.palette.name)
        self.stylesheet.set_variables(self.get_css_variables())

    def _first_palette(self) -> Palette:
        if self.no_color:
            return themes.shipped_palette(themes.COLOURLESS_THEME)
        name = self.settings.values.theme
        try:
            return themes.load_palette(themes.theme_files()[name])
        except KeyError:
            self._complaints.append(f"The theme {name} is gone from {themes.user_themes_folder()}.")
        except themes.ThemeError as problem:
            self._complaints.append(str(problem))
        return themes.shipped_palette(themes.DEFAULT_THEME)

    def on_mount(self) -> None:
        for complaint in filter(None, self._complaints):
            self.notify(complaint, severity="warning", timeout=12)
        if not self.is_headless and os.isatty(0):
            self.set_interval(1, _watch_terminal)

    def use_palette(self, palette: Palette) -> None:
        self.palette = palette
        self.register_theme(palette.as_textual_theme())
        self.set_reactive(App.theme, palette.name)
        self.mutate_reactive(App.theme)  # an edited theme keeps its name, yet must be repainted

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Textual's own filter copies every row to turn named colours into RGB, which ours are."""
        return [_NO_COLOUR] if self.no_color else []

    def notify(
        self,
        message: str,
        *,
        title: str = "",
        severity: SeverityLevel = "information",
        timeout: float | None = None,
        markup: bool = False,
    ) -> None:
        """A message is always text, since it may quote a file's name or content."""
        super().notify(
            printable(message), title=title, severity=severity, timeout=timeout, markup=False
        )


def palette_of(node: DOMNode) -> Palette:
    """The colours in use. `app.theme_changed_signal` tells when they change."""
    app: App[Any] = node.app
    assert isinstance(app, ThemedApp)
    return app.palette


class _NoColour(LineFilter):
    """Textual answers NO_COLOR with greys. This uses the terminal's own two colours."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(text, style and _colourless(style)) for text, style, _ in segments]


@lru_cache(1024)
def _colourless(style: Style) -> Style:
    light = style.bgcolor is not None and Color.from_rich_color(style.bgcolor).brightness > 0.5
    default = RichColor.default()
    return style + Style(color=default, bgcolor=default, reverse=light != bool(style.reverse))


_NO_COLOUR = _NoColour()
