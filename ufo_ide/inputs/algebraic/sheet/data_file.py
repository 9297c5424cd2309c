"""Finds the table that a sheet names."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from ufo_ide.diagnostics import Place, error, suggestion
from ufo_ide.files import find_file
from ufo_ide.resources import data_folder
from ufo_ide.tables.extensions import EXTENSIONS

STANDARD_INPUT = "-"
EXAMPLE = "ufo-example.csv"  # found from any folder, so that a template runs as it stands


def table_path(name: str, folders: tuple[Path, ...], place: Place | None = None) -> Path:
    """`folders` are a source's, so the last is the sheet's own. It is tried first."""
    if name.startswith("~/"):
        name = str(Path.home() / name[2:])
    if path := find_file(name, folders[::-1]):
        return path
    if name == EXAMPLE:
        return data_folder("samples") / "templates" / name
    sought = folders[-1] / name
    with suppress(OSError, ValueError):
        if sought.is_dir():
            raise error(f"{name or 'this'} is a folder, and a table is needed", place)
    near = suggestion(sought.name, tables_in(sought.parent))
    where = "" if Path(name).is_absolute() else f" in {folders[-1].absolute()}"
    raise error(f"there is no table {name}{where}{near}", place)


def tables_in(folder: Path) -> list[str]:
    """The names of the files that look like tables."""
    try:
        names = [each.name for each in folder.iterdir()]
    except (OSError, ValueError):
        return []
    return sorted(name for name in names if name.lower().endswith(EXTENSIONS))
