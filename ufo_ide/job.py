"""A job, which is one action on one input, and the commands that steer it while it runs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Literal


class Action(Enum):
    RUN = "read the input and solve its problems"
    GENERATE = "write the control program of a .UFO file, or show how another input was understood"
    COMPILE = "compile and run a listing"
    PREPARE = "run the input up to its first solve"
    CHECK = "find errors; nothing is run or written"


@dataclass(frozen=True)
class Job:
    action: Action
    path: str  # gives the kind of input, its name in messages, and the folder of its files
    text: str | None = None  # None: read it from `path`
    settings: dict[str, str] = field(default_factory=dict)  # fixed over what the file says
    start: tuple[float, ...] | None = None  # the first solve goes on from this point
    debug: bool = False
    breakpoints: frozenset[tuple[str, int]] = frozenset()  # file and line; none: halt at once
    output_name: str | None = None  # asks for the text report, as NAME.OUT in place of P.OUT
    writes_files: bool = True  # false: no listing, and a report only if the input asks for it
    # What to do about a listing that the user edited: keep it as a numbered copy, or replace it.
    edited_listing: Literal["back up", "replace"] = "back up"
    data_files: tuple[str, ...] = ()  # of a model, as the command line names them
    standard_input: bytes | None = field(default=None, repr=False)  # the table of `ufo fit -`
    # The texts of the editor's other changed files, by their real paths. A kind may prefer them.
    unsaved: Mapping[str, str] = field(default_factory=dict, repr=False)
    values: Mapping[str, object] | None = field(default=None, repr=False)  # data from Python


class Command(Enum):
    PAUSE = "pause at the next iteration"
    RESUME = "go on; in the debugger, to the next breakpoint"
    STEP = "one iteration; in the debugger, one statement"
    STEP_OVER = "one statement, with whatever it calls"
    STOP = "end the run at its best point"
