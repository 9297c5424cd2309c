"""Finds and outlines the input files that a comparison names. No user code runs here."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ufo_ide.collections import Collection, catalogue, collection_named
from ufo_ide.comparison.request import Request
from ufo_ide.diagnostics import InputError, error, suggestion
from ufo_ide.engine.sources import find_problem_file, open_source
from ufo_ide.files import read_text_file
from ufo_ide.inputs.source import Source
from ufo_ide.inputs.table import is_problem_file, kind_of, problem_extensions
from ufo_ide.job import Action, Job
from ufo_ide.reports.comparison import Problem

MOST_PROBLEMS = 100_000  # of one collection
# With one of these set, a collection's problems are no longer those of the known optima.
_REPOSING = {"MODEL", "IEXT", "KBF", "KBC", "KBA", "NORMA", "MODELA", "MODELF", "INPUT"}


class InputFile:
    """One file. If it cannot be read or expanded, its jobs are the ones to say why."""

    def __init__(self, path: Path, text: str | None, collection: Collection | None = None) -> None:
        self.path = path.absolute()
        self.collection = collection
        self.text = text
        self.sources: list[Source] = []  # one for each outline
        self.defined: dict[str, str] = {}  # the settings that its text makes
        self.count = 0  # of its problems, if it is a collection
        if text is None and kind_of(path).is_plain_text:
            with suppress(InputError):
                self.text = read_text_file(path)

    def outline(self, settings: Mapping[str, str]) -> None:
        """Adds to the sources, since a method's own settings may include other files."""
        with suppress(InputError):
            source = open_source(Job(Action.CHECK, str(self.path), self.text, dict(settings)))
            self.sources.append(source)
            outline = source.outline()
            if not any(each.severity == "error" for each in outline.diagnostics):
                self.defined = {
                    name: text.strip().upper() for name, text in outline.defined.items()
                }
                self.count = outline.n_problems or self.count
        if self.count > MOST_PROBLEMS:
            raise error(f"{self.path.name} has NEXT={self.count}; the limit is {MOST_PROBLEMS:,}")

    @property
    def code_settings(self) -> frozenset[str]:
        return self.sources[0].code_settings if self.sources else frozenset()

    def reads(self, name: str) -> bool:
        return any(each.uses_setting(name) for each in self.sources)

    def problems(self, set_names: set[str]) -> list[Problem]:
        file, collection = self.path.name, self.collection
        if collection is None:
            numbers = range(1, self.count + 1)
            stem = Path(self.path.stem).stem if file.lower().endswith(".gz") else self.path.stem
            many = [Problem(f"{stem} {number}", file, number) for number in numbers]
            return many or [Problem(stem, file)]
        if not 0 < self.count <= len(collection.problems):
            raise error(
                f"{collection.name} runs with COLLECTION=YES, and NEXT from 1 to "
                f"{len(collection.problems)}"
            )
        is_known = not set_names & _REPOSING
        return [
            Problem(name, collection.name, number, size, optima if is_known else (), collection.gap)
            for number, (name, size, optima, _) in enumerate(collection.problems[: self.count], 1)
        ]


def inputs_of(request: Request) -> list[InputFile]:
    """The user's own files come before a collection of the same name."""
    target = request.target
    if request.text is not None:
        return [InputFile(Path(target), request.text)]
    if request.is_collection:
        return [InputFile(catalogue()[target].path, None, catalogue()[target])]
    if target and os.path.isdir(target):
        try:
            paths = list(filter(is_problem_file, Path(target).iterdir()))
        except OSError as failure:
            raise error(f"cannot read the folder {target}: {failure.strerror}") from None
        if not (paths := sorted(filter(Path.is_file, paths))):
            first, *others = problem_extensions()
            message = f"the folder {target} holds no {first.upper()} file"
            raise error(f"{message}, nor any of {', '.join(others)}")
        return [InputFile(path, None) for path in paths]
    if path := find_problem_file(target):
        if not kind_of(path).is_plain_text:
            return [InputFile(path, None)]
        text, shipped = read_text_file(path), catalogue().get(path.stem.upper())
        return [
            InputFile(
                path, text, shipped if shipped and text == read_text_file(shipped.path) else None
            )
        ]
    if collection := collection_named(target):
        return [InputFile(collection.path, None, collection)]
    hint = suggestion(target.upper(), catalogue()) or "; `ufo compare` lists the collections"
    raise error(f"{target} is no file, folder or collection{hint}")
