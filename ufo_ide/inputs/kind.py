"""The interface of a kind of input, for the commands, the editor and comparisons."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ufo_ide.inputs.language import Language
from ufo_ide.job import Action, Job

if TYPE_CHECKING:
    from ufo_ide.inputs.dialogue import Dialogue
    from ufo_ide.inputs.source import Outline, Source
    from ufo_ide.tables.names import Column
    from ufo_ide.tables.table import Table


class Preview(NamedTuple):
    """What the editor shows, read-only, of a file that it cannot edit. Runs read the file."""

    text: str
    reason: str  # a word or two for the status line, such as "compressed"


class Starter(NamedTuple):
    text: str
    formula: str  # the line that the user will change


class InputKind(ABC):
    """Only `name` and `source` are needed.

    The editor imports a kind before its first screen, so each method imports what it needs itself.
    """

    name: str  # of one file, as in "a control program"
    comment = "#"  # begins a line of comment
    actions = frozenset({Action.RUN, Action.PREPARE, Action.CHECK})  # the others are refused
    has_debugger = False  # without one, the editor's Debug starts the run paused
    has_macros = False  # it writes an option as $NAME, so its messages do too
    starts_from_tables = False  # the editor offers one for a table that is opened
    # The file that GENERATE writes, in the current folder. With None it shows `Source.describe`.
    listing_name: str | None = None
    writes_files_unasked = False  # every run writes the listing and the text report
    is_plain_text = (
        True  # false: a file may be binary, packed or huge, and only its reader opens it
    )
    prints_summary = False  # a result is shown by names and in ordinary numbers, not as in 1994
    takes_data = False  # it reads `Job.values`, and prefers `Job.unsaved` to the disk
    empty_text = ""  # states nothing, and leaves all to the dialogue
    warm_up_texts: tuple[str, ...] = ()  # small problems that load what a first run needs

    def __init__(self, extensions: tuple[str, ...]) -> None:
        self.extensions = extensions

    @abstractmethod
    def source(self, job: Job, folders: tuple[Path, ...] = ()) -> Source:
        """The reader of the job's text, which checks it and loads it."""

    def language(self) -> Language:
        """The lexer, completions, help and templates."""
        return Language()

    def data_language(self) -> Language:
        """That of the data file beside an input, if the kind's entry has a `data_extension`."""
        return Language()

    def description_language(self) -> Language | None:
        """That of `Source.describe`, if it is not the input's own."""
        return None

    def is_own_text(self, text: str) -> bool:
        """Whether a file that is named like a table surely holds an input of this kind."""
        return False

    def starter(self, table: Table, y: Column, x: Column | None) -> Starter:
        """A new input, to be saved beside the table. Called only if `starts_from_tables`."""
        raise NotImplementedError(f"{self.name} does not start from a table")

    def preview(self, path: Path) -> Preview | None:
        """None for a file that can be edited as text. Raises OSError."""
        return None

    def dialogue(self, outline: Outline, earlier: Mapping[str, str] | None = None) -> Dialogue:
        """The questions that an outline leaves open. Called only if the outline is not `batch`."""
        raise NotImplementedError(f"{self.name} has no dialogue")

    def is_listing_edited(self) -> bool:
        """Whether the file `listing_name` holds changes of the user's, which must not be lost."""
        return False

    def preload(self) -> None:  # noqa: B027 - optional
        """Import all that a run may need, in a process that waits for jobs."""

    def title_of(self, text: str) -> str:
        """The comment on the first line, by which a sample describes itself."""
        return text.partition("\n")[0].removeprefix(self.comment).strip()
