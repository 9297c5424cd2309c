"""The table of input kinds. A kind's code is imported only when a file of it is met."""

from __future__ import annotations

import os
import re
from collections.abc import Container
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ufo_ide.inputs.kind import InputKind


class Entry(NamedTuple):
    extensions: tuple[str, ...]  # in lower case; the first is that of a new file
    home: str  # `module:class` of its InputKind
    is_listing: bool = False  # written from another kind, so no folder of problems includes it
    signature: str = ""  # a pattern that only this kind's text has, for a text with no file
    data_extension: str = ""  # of the file of the same name that holds an input's data


# The first entry also reads a file whose extension no entry has.
ENTRIES = [
    Entry((".ufo",), "ufo_ide.inputs.ufo.kind:UfoInput"),
    Entry((".for", ".f", ".f77"), "ufo_ide.inputs.ufo.kind:ControlProgramInput", is_listing=True),
    Entry((".nl", ".nl.gz"), "ufo_ide.inputs.algebraic.nl.kind:NlInput"),
    Entry(
        (".eqn",),
        "ufo_ide.inputs.algebraic.sheet.kind:SheetInput",
        signature=r"(?m)^[ \t]*(?:data[ \t]*[\"']|time[ \t]+\w+[ \t]+from\b|\w+'[ \t]*="
        r"|\w+(?:\(\w+\))?[ \t]*~)",
    ),
    Entry(
        (".mod", ".run"),
        "ufo_ide.inputs.algebraic.ampl.kind:AmplInput",
        signature=r"(?m)^[ \t]*(?:(?:set|param|var|model)[ \t]+[\w\"'][^;]{0,500};"
        r"|(?:param|(?:minimize|maximize)[ \t]+\w+)[ \t]*:|var[ \t]+\w+[ \t]*(?:[<>:]=|\{))",
        data_extension=".dat",
    ),
    Entry((".mps", ".mps.gz"), "ufo_ide.inputs.algebraic.mps.kind:MpsInput"),
    Entry((".lp", ".lp.gz"), "ufo_ide.inputs.algebraic.mps.kind:LpInput"),
]
DEFAULT_EXTENSION = ENTRIES[0].extensions[0]


class Offer(NamedTuple):
    """A language in which users write problems, as a newcomer is offered it."""

    extension: str
    title: str  # of one file
    purpose: str  # whom it suits
    samples: tuple[str, ...]  # the first ones to look at


# The easiest to learn comes first.
OFFERS = (
    Offer(
        ".eqn",
        "Formula sheet",
        "to fit data or simulate rates, with no programming",
        ("tea", "epidemic"),
    ),
    Offer(
        ".mod",
        "AMPL model",
        "to optimize named variables, with sets and constraints",
        ("diet", "chain"),
    ),
    Offer(
        ".ufo",
        "UFO file",
        "for a model that needs Fortran, and for optimal control",
        ("rosenbrock", "crane"),
    ),
)


def offer_rank(extension: str) -> int:
    """The place of its language among `OFFERS`. Other kinds come last."""
    return next((k for k, each in enumerate(OFFERS) if each.extension == extension), len(OFFERS))


def known_kind(path: str | os.PathLike[str]) -> InputKind | None:
    """The kind that has the file's extension, in any letter case."""
    name = os.fspath(path).lower()
    return next((_loaded(each) for each in ENTRIES if name.endswith(each.extensions)), None)


def kind_of(path: str | os.PathLike[str]) -> InputKind:
    """The kind that reads the file when it is run."""
    return known_kind(path) or default_kind()


def extension_of_text(text: str) -> str:
    """That of the kind whose signature the text has. Empty for the default kind."""
    # A model may have a sheet's `data "..."` too, so the later entries are asked first.
    found = (each for each in ENTRIES[::-1] if each.signature and re.search(each.signature, text))
    return next((each.extensions[0] for each in found), "")


def default_kind() -> InputKind:
    return _loaded(ENTRIES[0])


def all_kinds() -> list[InputKind]:
    """Imports every kind, as a list of all templates must."""
    return [_loaded(each) for each in ENTRIES]


def problem_extensions() -> tuple[str, ...]:
    """Those of the files in which users state problems."""
    return tuple(ending for each in ENTRIES if not each.is_listing for ending in each.extensions)


def is_problem_file(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(problem_extensions())


def data_extension(extension: str) -> str:
    """That of the file that holds the data of an input with this extension. It may be empty."""
    return next((each.data_extension for each in ENTRIES if extension == each.extensions[0]), "")


def data_beside(model: Path, unsaved: Container[str] = ()) -> Path | None:
    """The data file of the same name, on the disk or among the real paths in `unsaved`."""
    return _beside(model, data_extension(model.suffix.lower()), unsaved)


def model_beside(data: Path, unsaved: Container[str] = ()) -> Path | None:
    """The input of which the file holds the data, by their names."""
    owners = (each for each in ENTRIES if data.suffix.lower() == each.data_extension != "")
    return _beside(data, next((each.extensions[0] for each in owners), ""), unsaved)


def _beside(path: Path, extension: str, unsaved: Container[str]) -> Path | None:
    paths = map(path.with_suffix, (extension, extension.upper()) if extension else ())
    return next((p for p in paths if os.path.isfile(p) or os.path.realpath(p) in unsaved), None)


@cache
def _loaded(entry: Entry) -> InputKind:
    module, _, name = entry.home.partition(":")
    kind: InputKind = getattr(import_module(module), name)(entry.extensions)
    return kind
