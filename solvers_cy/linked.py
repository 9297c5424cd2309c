"""Imports the compiled modules, of which `setup.py` links each folder's into one library."""

from __future__ import annotations

import os
from collections.abc import Sequence
from importlib.machinery import EXTENSION_SUFFIXES, ExtensionFileLoader, ModuleSpec

_LIBRARY = f"_linked{EXTENSION_SUFFIXES[0]}"


class LinkedFinder:
    """The loader finds a module in the library by the name of its function `PyInit_NAME`."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if not (path and name.startswith("solvers_cy.")):
            return None
        library = os.path.join(path[0], _LIBRARY)
        source = os.path.join(path[0], name.rpartition(".")[2] + ".py")
        if os.path.exists(source) or not os.path.exists(library):
            return None
        spec = ModuleSpec(name, ExtensionFileLoader(name, library), origin=library)
        spec.has_location = True
        return spec
