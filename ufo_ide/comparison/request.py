"""The request of a comparison, and its batches and tasks. Light to import."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from solvers.options import TABLE, OptionError
from ufo_ide.diagnostics import error
from ufo_ide.reports.option_names import without_macros

AUTOMATIC = "auto"
DEFAULT_TIMEOUT = 60.0

_SETTING = re.compile(r"[\s,;]*\$?([A-Za-z]\w*)\s*=\s*('[^']*'|[^\s,;']+)[\s,;]*")


@dataclass(frozen=True)
class Request:
    target: str  # a collection, an input file or a folder
    methods: tuple[str, ...] = ()  # none: those that suit the problems
    settings: dict[str, str] = field(default_factory=dict)  # for every job
    timeout: float = DEFAULT_TIMEOUT
    slots: int | None = None  # jobs at a time on this machine; None: one for each core
    scheduler: str | None = None
    text: str | None = None  # of the file, if that on disk is not meant
    is_collection: bool = False  # even if a file has the target's name


class Task(NamedTuple):
    """One method on one problem."""

    method: int
    number: int  # in the collection; 0 if the file is one problem


@dataclass(frozen=True)
class Batch:
    """Tasks that share one compiled program."""

    path: str  # absolute
    text: str | None  # None if the file could not be read
    folder: str  # the user's current one
    settings: dict[str, str]  # those that shape the program
    methods: dict[int, dict[str, str]]  # all settings of each method
    first_problem: int  # the place of the file's first problem in the comparison
    tasks: tuple[Task, ...]
    timeout: float
    is_shipped: bool = False
    files: dict[str, bytes] | None = None  # by absolute path, if they are sent to a cluster

    def place_of(self, task: Task) -> tuple[int, int]:
        return self.first_problem + max(task.number - 1, 0), task.method


def method_settings(method: str) -> dict[str, str]:
    """Those of a text such as `CLASS=VM,TYPE=L`. Raises InputError."""
    if method.strip().lower() == AUTOMATIC:
        return {}
    if not method.strip() or _SETTING.sub("", method):
        raise error(f"'{method}' is neither {AUTOMATIC} nor settings such as CLASS=VM,TYPE=L")
    settings: dict[str, str] = {}
    for name, value in _SETTING.findall(method):
        if name.upper() in settings:
            raise error(f"'{method}' sets {name.upper()} twice")
        settings[name.upper()] = checked_value(name.upper(), value)
    return settings


def checked_value(name: str, value: str) -> str:
    """An option's value in its usual spelling; any other as it is. Raises InputError."""
    if name not in TABLE or "$" in value:
        return value
    text = value.strip()
    try:
        parsed = TABLE[name].parse(text[1:-1] if re.fullmatch("'.*'|\".*\"", text) else text)
    except OptionError as failure:
        raise error(without_macros(str(failure))) from None
    return parsed if isinstance(parsed, str) else text


def method_label(settings: dict[str, str]) -> str:
    return ",".join(f"{name}={value}" for name, value in settings.items()) or AUTOMATIC
