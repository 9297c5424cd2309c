"""The reader of an .nl file, as the engine drives it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.options import OptionError
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.algebraic.model_files import read_model_bytes
from ufo_ide.inputs.algebraic.model_source import ModelSource
from ufo_ide.inputs.algebraic.nl import suffixes
from ufo_ide.inputs.algebraic.nl.names import name_file
from ufo_ide.inputs.algebraic.nl.reader import parse_nl
from ufo_ide.inputs.algebraic.nl.settings import OBJECTIVE_NUMBER, SETTINGS, WARM_START
from ufo_ide.job import Job

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.model import AlgebraicModel


class NlSource(ModelSource):
    """Once it `is_parsed`, it has the `header` and the `model`."""

    is_parsed = False

    def __init__(self, job: Job, folders: tuple[Path, ...] = ()) -> None:
        options = {name.upper().lstrip("$"): value for name, value in job.settings.items()}
        self._settings = {each: options.pop(each.name) for each in SETTINGS if each.name in options}
        super().__init__(replace(job, settings=options), folders)

    def parse(self) -> None:
        path, text = Path(self.path), self.job.text
        data = read_model_bytes(path) if text is None else text.encode("utf-8", "replace")
        self.header, self.model, warnings = parse_nl(data, path)
        self.warnings += warnings
        for name in suffixes.unused(self.model):
            self.warnings.append(Diagnostic("warning", f"the suffix {name} has no effect"))
        self._apply_settings()
        self.fixed_options()
        self.is_parsed = True

    def _apply_settings(self) -> None:
        model, given = self.model, self._settings
        if OBJECTIVE_NUMBER in given:
            number, count = OBJECTIVE_NUMBER.parse(given[OBJECTIVE_NUMBER]), len(model.objectives)
            if number > count:
                message = f"objno is {number}, but the model has {count} objective"
                raise OptionError(None, message + "s" * (count != 1))
            model.objective = number - 1 if number else None
        if WARM_START in given and WARM_START.parse(given[WARM_START]) == "NO":
            model.constraints.multipliers = model.bound_multipliers = None

    def algebraic_model(self) -> AlgebraicModel:
        return self.model

    def data_files(self) -> Iterable[Path]:
        return filter(None, (name_file(Path(self.path), each) for each in (".row", ".col")))
