"""The `ufo-ide` command."""

from __future__ import annotations

import argparse
import gc
import sys
from collections.abc import Sequence
from pathlib import Path

from ufo_ide._version import VERSION
from ufo_ide.diagnostics import suggestion
from ufo_ide.files import find_file
from ufo_ide.inputs.table import DEFAULT_EXTENSION, problem_extensions
from ufo_ide.samples_list import sample_named, samples


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    given = parser.parse_args(arguments)
    files = [(_file(name), True) for name in given.files]
    for name in given.sample:
        if (sample := sample_named(name)) is None:
            hint = suggestion(Path(name).stem.lower(), [each.name for each in samples()])
            parser.error(f"there is no sample {name!r}{hint or '; `ufo samples` lists them'}")
        files.append((sample.path, False))
    if not (sys.stdin and sys.stdin.isatty()):
        parser.error("the environment needs a terminal; `ufo run FILE` works without one")

    gc.disable()  # until the first screen is painted
    from ufo_ide.tui.app import Environment  # --help should not wait for Textual
    from ufo_ide.tui.base_app import CRASHED

    app = Environment(files)
    try:
        app.run()
    finally:
        is_kept = app.ide.autosave.write_now()
    if app.return_code == CRASHED:
        kept = " The next start offers your unsaved text." * is_kept
        print(f"ufo-ide: ended by an internal error.{kept}", file=sys.stderr)
    return app.return_code or 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ufo-ide",
        description="Edit a fit, a simulation or an optimization, solve it, and browse the result.",
        epilog="Inside: F10 opens the menus, Alt-1 or F5 runs, F1 helps, Alt-5 or Alt-X leaves.",
    )
    parser.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="a table to fit, or a file to open or to start: a formula sheet (.eqn), an AMPL "
        "model (.mod), a UFO file (.ufo), or an MPS, LP or .nl file",
    )
    parser.add_argument(
        "--sample", action="append", default=[], metavar="NAME", help="open a copy of a sample"
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    return parser


def _file(name: str) -> Path:
    """An existing file if the name leads to one, else that of a new file."""
    for extension in ("", *problem_extensions()):
        if found := find_file(name + extension, (Path.cwd(),)):
            return found
    return Path(name if Path(name).suffix or Path(name).is_dir() else name + DEFAULT_EXTENSION)
