"""The kind of input `.nl`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ufo_ide.inputs.algebraic.model_kind import ModelFileInput
from ufo_ide.inputs.language import Language
from ufo_ide.job import Job

if TYPE_CHECKING:
    from ufo_ide.inputs.source import Source

_HEADER_LINES = 10  # of text, in the binary form too
_LONGEST_LINE = 200


class NlInput(ModelFileInput):
    name = "an AMPL .nl file"

    def source(self, job: Job, folders: tuple[Path, ...] = ()) -> Source:
        from ufo_ide.inputs.algebraic.nl.source import NlSource

        return NlSource(job, folders)

    def language(self) -> Language:
        from ufo_ide.inputs.algebraic.nl.language import NlLanguage

        return NlLanguage()

    def heading_of_binary(self, data: bytes) -> str | None:
        if data[:1] not in (b"b", b"B") and b"\0" not in data:
            return None
        lines = data.split(b"\n", _HEADER_LINES)[:_HEADER_LINES]
        return "".join(
            f"{each[:_LONGEST_LINE].decode('ascii', 'replace').rstrip()}\n" for each in lines
        )
