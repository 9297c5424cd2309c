"""The one table of commands. To add a command, put a `Command` into one of the menus."""

from functools import cache

from ufo_ide.tui.commands import cursor, edit, file, run, setup
from ufo_ide.tui.commands.command import Command, Menu

MENUS = (file.FILE, edit.EDIT, edit.SEARCH, run.RUN, run.RESULTS, setup.OPTIONS, setup.HELP)
# These have keys and help, but no place on the menu bar.
KEY_GROUPS = (cursor.WINDOWS, cursor.BLOCKS, cursor.TYPING, cursor.CURSOR)


@cache
def key_map(key_set: str) -> dict[str, list[Command]]:
    """The commands of each key, or pair of keys. The first that is enabled takes it."""
    found: dict[str, list[Command]] = {}
    for group in (*MENUS, *KEY_GROUPS):
        for command in group.commands:
            for key in command.keys_in(key_set):
                found.setdefault(key, []).append(command)
    return found


__all__ = ["KEY_GROUPS", "MENUS", "Command", "Menu", "key_map"]
