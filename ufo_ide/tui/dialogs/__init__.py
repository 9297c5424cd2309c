"""Small modal questions. Await them in a worker: a message handler would block their keys."""

from ufo_ide.tui.dialogs.path import ask_path
from ufo_ide.tui.dialogs.picker import Item, pick
from ufo_ide.tui.dialogs.questions import ask_text, choose, confirm, tell

__all__ = ["Item", "ask_path", "ask_text", "choose", "confirm", "pick", "tell"]
