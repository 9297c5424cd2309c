"""The sample problems that ship with the product."""

from pathlib import Path
from typing import NamedTuple

from ufo_ide.resources import data_folder

FIRST = "rosenbrock"


class Sample(NamedTuple):
    name: str
    title: str
    path: Path

    def files(self) -> list[Path]:
        """The problem, and the data files that share its name."""
        return [self.path, *sorted(set(self.path.parent.glob(f"{self.name}.*")) - {self.path})]


def samples() -> list[Sample]:
    paths = sorted(data_folder("samples").glob("*.ufo"), key=lambda p: (p.stem != FIRST, p.stem))
    return [Sample(path.stem, _title(path), path) for path in paths]


def _title(path: Path) -> str:
    with path.open(encoding="utf-8") as lines:
        return lines.readline().removeprefix("$REM").strip()
