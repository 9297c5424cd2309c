"""The reader of a file that states one algebraic model."""

from __future__ import annotations

from abc import abstractmethod
from pathlib import PurePath
from typing import TYPE_CHECKING

from ufo_ide.inputs.source import Source

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.model import AlgebraicModel
    from ufo_ide.inputs.loaded import Host, LoadedInput


class ModelSource(Source):
    @abstractmethod
    def algebraic_model(self) -> AlgebraicModel:
        """That of the checked text. `ufo convert` takes any source that has one."""

    def load(self, host: Host) -> LoadedInput:
        from ufo_ide.inputs.algebraic.posing.loaded import LoadedModel

        return LoadedModel(host, self.algebraic_model())

    def describe(self) -> str:
        from ufo_ide.inputs.algebraic.writers.description import description

        return description(self.algebraic_model(), PurePath(self.path).name)
