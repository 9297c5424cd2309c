"""`ufo convert`: writes the model of an input file in another format."""

from __future__ import annotations

import argparse
import gzip
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING

from ufo_ide.cli import exit_status
from ufo_ide.cli.streams import say
from ufo_ide.diagnostics import Diagnostic, InputError, error
from ufo_ide.engine import startup
from ufo_ide.engine.sources import open_source
from ufo_ide.files import cause, write_together
from ufo_ide.inputs.algebraic.model_source import ModelSource
from ufo_ide.inputs.table import kind_of
from ufo_ide.job import Action, Job
from ufo_ide.reports.messages import printable, with_caret

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.model import AlgebraicModel

_OUTPUT = re.compile(r"(?P<stem>.+)\.(?P<format>mps|lp|mod|nl)(?P<packed>\.gz)?", re.I | re.S)
_GZIP_LEVEL = 6  # that of gzip itself; Python's 9 takes several times as long


def execute(arguments: argparse.Namespace) -> int:
    if arguments.is_whole_process:
        startup.take_over_process()
        startup.load_linear_algebra()
    found: list[Diagnostic] = []
    try:
        paths = _convert(arguments.file, arguments.data, arguments.out, found)
    except InputError as failure:
        paths, found = [], [*failure.diagnostics, *found]
    except MemoryError:
        paths, found = [], [Diagnostic("error", "out of memory")]
    for each in found:
        say(with_caret(each, arguments.file))
    if not paths:
        return exit_status.ERROR
    others = f", with {' and '.join(map(str, paths[1:]))}" if paths[1:] else ""
    print(printable(f"{paths[0]} is written{others}."))
    return 0


def _convert(name: str, data_files: list[str], out: str, found: list[Diagnostic]) -> list[Path]:
    if not (target := _OUTPUT.fullmatch(out)):
        raise error(f"the name {out} must end in .mps, .lp, .mod or .nl, perhaps followed by .gz")
    source = open_source(Job(Action.PREPARE, name, data_files=tuple(data_files)))
    if not isinstance(source, ModelSource):
        raise error(
            f"{source.path} is {kind_of(source.path).name}, whose functions are computed by a "
            "program: only a model made of formulas can be converted"
        )
    if os.path.exists(out) and os.path.samefile(out, source.path):
        raise error(f"{out} is the input itself: choose another name")
    try:
        source.parse()
        source.check()
        model = source.algebraic_model()
    except InputError as failure:
        raise InputError(*source.presented(failure.diagnostics)) from None
    finally:
        found += source.presented(source.warnings)
    contents, notes = _contents(model, target["format"].lower(), Path(target["stem"]).name)
    main, *_ = contents
    data = contents.pop(main)
    files = {Path(out): gzip.compress(data, _GZIP_LEVEL, mtime=0) if target["packed"] else data}
    files |= {Path(target["stem"] + ending): each for ending, each in contents.items()}
    try:
        write_together(files)
    except (OSError, ValueError) as failure:
        raise error(f"cannot write {out}: {cause(failure)}") from None
    found += [Diagnostic("note", each) for each in notes]
    return list(files)


def _contents(model: AlgebraicModel, form: str, title: str) -> tuple[dict[str, bytes], list[str]]:
    """The files by their extensions, the main one first, and notes on what was changed."""
    from ufo_ide.inputs.algebraic.nl.writer import nl_files
    from ufo_ide.inputs.algebraic.writers.ampl import ampl_text
    from ufo_ide.inputs.algebraic.writers.lp import lp_text
    from ufo_ide.inputs.algebraic.writers.mps import mps_text

    if form == "nl":
        return nl_files(model), []
    text, notes = {"mps": mps_text, "lp": lp_text, "mod": ampl_text}[form](model, title)
    return {f".{form}": text.encode()}, notes
