"""Keys as a terminal sends them, delivered strictly one after another."""

from __future__ import annotations

import asyncio
import string
import sys
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple, cast

from textual._ansi_sequences import ANSI_SEQUENCES_KEYS
from textual.app import App
from textual.dom import DOMNode
from textual.events import Event

# Only newer terminals tell these apart, and whoever types in capitals holds Shift for them.
SAME_KEYS = {"shift+enter": "enter", "shift+backspace": "backspace"}
_PATIENCE = 1.0  # seconds for a widget to deal with a key, after which the next goes anyway


class _Key(NamedTuple):
    value: str


def understand_alt_keys() -> None:
    """Textual reads ESC 1 as macOS's Option-1, and would type "¡". The table is private."""
    table = cast(dict[str, object], ANSI_SEQUENCES_KEYS)
    for character in string.digits + string.ascii_lowercase:
        # On macOS, Option with an arrow sends ESC b and ESC f.
        if not (sys.platform == "darwin" and character in "bf"):
            table[f"\x1b{character}"] = (_Key(f"alt+{character}"),)
    table["\x1b\x7f"] = (_Key("alt+backspace"),)  # not Ctrl-W, which closes the file


class KeyQueue:
    """Textual lets a letter overtake a key with a binding, and drops keys while a screen opens.

    Here each key waits until the one before has had its effect, so one may type ahead.
    """

    def __init__(self, app: App[Any], deliver: Callable[[Event], Awaitable[bool]]) -> None:
        """`deliver` says whether the key has had all its effect already."""
        self._app, self._deliver = app, deliver
        self._waiting: asyncio.Queue[Event] = asyncio.Queue()
        self.is_idle = True

    def put(self, event: Event) -> None:
        self.is_idle = False
        self._waiting.put_nowait(event)

    async def serve(self) -> None:
        while True:
            event = await self._waiting.get()
            if not await self._deliver(event):
                await self._settle()
            self.is_idle = self._waiting.empty()

    async def _settle(self) -> None:
        """Follow the key on its way up from the focus, and again if that opened something."""
        calm, passes = 0, 0
        while calm < 2 and passes < 8 and self._app.screen_stack:
            target = self._target()
            for node in target.ancestors_with_self:
                await _caught_up(node)
            calm = calm + 1 if self._app.screen_stack and self._target() is target else 0
            passes += 1

    def _target(self) -> DOMNode:
        return self._app.screen.focused or self._app.screen


async def _caught_up(node: DOMNode) -> None:
    done = asyncio.get_running_loop().create_future()
    if node.call_later(lambda: done.set_result(None)):
        # A widget that is removed meanwhile never answers, but its task ends.
        ends = [done] if isinstance(node, App) else [done, node.task]
        await asyncio.wait(ends, timeout=_PATIENCE, return_when=asyncio.FIRST_COMPLETED)
