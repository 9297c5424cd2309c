"""The sample problems that ship with the product."""

from pathlib import Path
from typing import NamedTuple

from ufo_ide.inputs.table import is_problem_file, kind_of, offer_rank
from ufo_ide.resources import data_folder


class Sample(NamedTuple):
    name: str
    title: str
    path: Path

    def files(self) -> list[Path]:
        """The problem, and the data files that share its name."""
        return [self.path, *sorted(set(self.path.parent.glob(f"{self.name}.*")) - {self.path})]


def samples() -> list[Sample]:
    """By language, and then by name."""
    paths = filter(is_problem_file, data_folder("samples").iterdir())
    ordered = sorted(paths, key=lambda path: (offer_rank(path.suffix), path.stem))
    return [
        Sample(each.stem, kind_of(each).title_of(each.read_text("utf-8")), each) for each in ordered
    ]


def sample_named(name: str) -> Sample | None:
    """In any letter case, and with or without its extension."""
    return next((each for each in samples() if name.lower() in (each.name, each.path.name)), None)
