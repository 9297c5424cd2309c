"""Finds a job's file, and the reader of its kind."""

import os
import shlex
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ufo_ide.diagnostics import Diagnostic, InputError, error, suggestion
from ufo_ide.files import find_file
from ufo_ide.inputs.data_tables import is_program_under_other_name, is_table
from ufo_ide.inputs.kind import InputKind
from ufo_ide.inputs.source import Outline, Source
from ufo_ide.inputs.table import (
    DEFAULT_EXTENSION,
    data_extension,
    default_kind,
    extension_of_text,
    is_problem_file,
    kind_of,
    model_beside,
    problem_extensions,
)
from ufo_ide.job import Action, Job
from ufo_ide.samples_list import sample_named


def open_source(job: Job, folders: tuple[Path, ...] = ()) -> Source:
    return kind_and_source(job, folders)[1]


def kind_and_source(job: Job, folders: tuple[Path, ...] = ()) -> tuple[InputKind, Source]:
    """Raises InputError if there is no such file, or if its kind cannot do the job."""
    if job.text is None:
        job = replace(job, path=find_input(job.path, job.action))
    is_program = is_program_under_other_name(Path(job.path), job.text)
    if job.text is None and not is_program and (model := model_beside(Path(job.path))):
        job = replace(job, path=str(model))
    if is_table(Path(job.path), job.text):
        command = f'ufo fit {shlex.quote(job.path)} "y ~ a + b*x"'
        raise error(f"this is a table of data; fit a formula to its columns, as in `{command}`")
    kind = default_kind() if is_program else kind_of(job.path)
    if job.action not in kind.actions:
        command = job.action.name.lower()
        raise error(f"{job.path} is {kind.name}, which `ufo {command}` does not take")
    if job.data_files and not kind.takes_data:
        raise error(f"{job.path} is {kind.name}, which takes no data file: {job.data_files[0]}")
    if job.debug and not kind.has_debugger:
        raise error(f"{job.path} is {kind.name}, for which there is no debugger")
    return kind, kind.source(job, folders)


def outline(job: Job) -> Outline:
    try:
        kind, source = kind_and_source(job)
        found = source.outline()
    except InputError as failure:
        return Outline(True, {}, failure.diagnostics)
    mistaken = not found.batch and other_language(kind, source)
    return Outline(True, {}, tuple(mistaken)) if mistaken else found


def other_language(kind: InputKind, source: Source) -> list[Diagnostic]:
    """A text in a file of the wrong name would get a dialogue, and an error for every line."""
    text = source.texts.get(source.path, "")
    if kind is not default_kind() or kind.is_own_text(text):
        return []
    if not (extension := extension_of_text(text)):
        return []
    name, path = kind_of(extension).name, Path(source.path)
    if path.suffix.lower() == data_extension(extension) != "":
        command = f"ufo run MODEL{extension} {shlex.quote(path.name)}"
        message = f"the data of {name}: give it the name of its model, or use `{command}`"
    else:
        message = f"{name}: give it a name that ends in {extension}"
    return [Diagnostic("error", f"this looks like {message}")]


def find_problem_file(name: str) -> Path | None:
    """The file of that name, in any letter case and with or without its extension."""
    return _with_ending(name, DEFAULT_EXTENSION.upper(), *problem_extensions())


def _with_ending(name: str, *endings: str) -> Path | None:
    paths = (find_file(name + ending, (Path(),)) for ending in ("", *endings))
    return next(filter(None, paths), None)


def find_input(name: str, action: Action) -> str:
    """The same for a job, which may also run a listing. Raises InputError."""
    if action is not Action.COMPILE and (found := find_problem_file(name)):
        return str(found)
    listing = default_kind().listing_name or ""
    extension = Path(listing).suffix
    if action is Action.COMPILE and (found := _with_ending(name, extension)):
        return str(found)
    if os.path.isdir(name):
        raise error(f"{name} is a folder")
    if name == listing:
        raise error(f"{name} does not exist: `ufo generate FILE` writes it")
    message = f"{name} does not exist" + (
        "" if Path(name).suffix else ", with or without an extension"
    )
    if sample_named(name):
        raise error(f"{message}; `ufo samples {name}` copies the sample of that name")
    beside: list[Path] = []
    with suppress(OSError, ValueError):
        beside = list(Path(name).parent.iterdir())
    if action is Action.COMPILE:
        beside = [each for each in beside if each.suffix.upper() == extension]
    else:
        beside = list(filter(is_problem_file, beside))
    raise error(message + suggestion(name, map(str, beside)))
