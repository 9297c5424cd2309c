"""Imports the compiled modules, of which `setup.py` builds each folder's as one."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


class LinkedImporter:
    """A module that has a stub is another name for its folder's `_linked`."""

    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        if not (path and name.startswith("solvers_cy.")):
            return None
        stub = os.path.join(path[0], name.rpartition(".")[2] + ".pyi")
        # Not a subclass of importlib.abc.Loader, which is slow to import.
        return ModuleSpec(name, cls) if os.path.exists(stub) else None  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        return None

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module("._linked", module.__package__)
