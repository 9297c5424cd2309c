"""`ufo samples`: lists the samples, or copies one."""

import argparse
import os
from pathlib import Path

from ufo_ide.cli.exit_status import ERROR, SUCCESS
from ufo_ide.cli.streams import say
from ufo_ide.collections import collection_named
from ufo_ide.diagnostics import suggestion
from ufo_ide.files import cause, write_output_file
from ufo_ide.samples_list import sample_named, samples


def execute(arguments: argparse.Namespace) -> int:
    known = {sample.name: sample for sample in samples()}
    if arguments.name is None:
        width = max(map(len, known))
        for each in known.values():
            print(f"{each.name:<{width}}  {each.path.suffix:<4}  {each.title}")
        return SUCCESS
    if sample := sample_named(arguments.name):
        files = sample.files()
    elif collection := collection_named(arguments.name):
        files = [collection.path]
    else:
        name = Path(arguments.name.lower()).stem
        return _refuse(f"there is no sample '{arguments.name}'{suggestion(name, known)}")
    return _copy(files)


def _copy(files: list[Path]) -> int:
    copies = {Path(file.name): file.read_bytes() for file in files}
    try:
        for path, data in copies.items():
            if os.path.exists(path) and not (path.is_file() and path.read_bytes() == data):
                return _refuse(f"{path} exists and differs from the sample: move it away first")
        for path, data in copies.items():
            write_output_file(path, data)
    except OSError as failure:
        return _refuse(f"cannot write {path}: {cause(failure)}")
    print(f"Copied {', '.join(map(str, copies))}. Solve it with: ufo run {files[0].name}")
    return SUCCESS


def _refuse(message: str) -> int:
    say(f"ufo: error: {message}")
    return ERROR
