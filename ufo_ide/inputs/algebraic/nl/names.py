"""The names of a model's parts, from the .row and .col files beside its .nl file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, overload

from ufo_ide.decoding import decode
from ufo_ide.diagnostics import Diagnostic, InputError
from ufo_ide.inputs.algebraic.model_files import read_model_bytes
from ufo_ide.inputs.algebraic.nl.header import Header


class NumberedNames(Sequence[str]):
    """AMPL's generic names, such as `_svar[1]`. Each is made when it is asked for."""

    def __init__(self, stem: str, count: int) -> None:
        self._stem, self._numbers = stem, range(1, count + 1)

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[str]:
        return (f"{self._stem}[{number}]" for number in self._numbers)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [f"{self._stem}[{number}]" for number in self._numbers[index]]
        return f"{self._stem}[{self._numbers[index]}]"


class ModelNames(NamedTuple):
    variables: Sequence[str]
    constraints: Sequence[str]
    logical_constraints: Sequence[str]
    objectives: Sequence[str]


def stub_of(path: Path) -> str:
    """The path without `.nl` or `.nl.gz`."""
    return re.sub(r"\.nl(\.gz)?\Z", "", str(path), flags=re.IGNORECASE)


def name_file(path: Path, extension: str) -> Path | None:
    endings = (extension, extension + ".gz", extension.upper())
    return next(filter(Path.is_file, (Path(stub_of(path) + each) for each in endings)), None)


def read_names(path: Path, header: Header, warnings: list[Diagnostic]) -> ModelNames:
    """A file that does not fit the model is left from another one, so it earns a warning."""
    n, m = header["variables"], header["constraints"]
    n_all = m + header["logical_constraints"]
    columns = _listed(name_file(path, ".col"), (n, n + header.n_defined), warnings)
    rows = _listed(name_file(path, ".row"), (n_all + header["objectives"], n_all), warnings)
    return ModelNames(
        columns[:n] or NumberedNames("_svar", n),
        rows[:m] or NumberedNames("_scon", m),
        rows[m:n_all] or NumberedNames("_slogcon", min(n_all - m, 1)),
        rows[n_all:] or NumberedNames("_sobj", header["objectives"]),
    )


def _listed(path: Path | None, counts: tuple[int, int], warnings: list[Diagnostic]) -> list[str]:
    if path is None:
        return []
    try:
        text = decode(read_model_bytes(path))[0].rstrip()
    except InputError as failure:
        trouble = str(failure)
    else:
        count = text.count("\n") + bool(text)
        if count in counts:
            return list(map(str.strip, text.split("\n"))) if text else []
        trouble = f"{path} has {count:,} names, but the model needs {counts[0]:,}"
    warnings.append(Diagnostic("warning", f"{trouble}, so numbers stand in for the names"))
    return []
