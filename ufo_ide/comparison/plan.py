"""Expands a request into problems, methods and batches."""

from __future__ import annotations

import math
import os
from dataclasses import replace

from solvers.options import TABLE, Option
from solvers.options import method as method_options
from solvers.options import special as special_options
from ufo_ide.comparison.defaults import default_methods
from ufo_ide.comparison.request import (
    Batch,
    Request,
    Task,
    checked_value,
    method_label,
    method_settings,
)
from ufo_ide.comparison.targets import InputFile, inputs_of
from ufo_ide.diagnostics import error, suggestion
from ufo_ide.reports.comparison import Comparison

# The options that only choose a method, which an integrator's tolerances do not. They reach the
# solver without the input being loaded again.
METHOD_OPTIONS = frozenset(
    option.name
    for group in (method_options, special_options)
    for option in vars(group).values()
    if isinstance(option, Option) and option.name not in ("TOLR", "TOLA")
)


class Plan:
    """Raises InputError for a request that cannot be carried out."""

    def __init__(self, request: Request) -> None:
        _check_limits(request)
        self._request = request
        names = (name.upper().lstrip("$") for name in request.settings)
        given = zip(names, request.settings.values(), strict=True)
        self._common = {name: checked_value(name, value) for name, value in given}
        named = [method_settings(each) for each in request.methods]
        self.inputs = inputs_of(request)
        for each in self.inputs:
            each.outline(self._common)
        suited = default_methods(each.defined for each in self.inputs)
        methods = {method_label(each): each for each in named or map(method_settings, suited)}
        if len(methods) < len(named):
            raise error("two of the methods are the same")
        self._methods = list(methods.values())
        set_names = {name for each in (self._common, *self._methods) for name in each}
        self._check_names(set_names)
        self.comparison = Comparison(request.target, [], list(methods))
        self.batches: list[tuple[InputFile, Batch]] = []
        for each in self.inputs:
            problems = each.problems(set_names)
            self._add_batches(each)
            self.comparison.problems += problems

    def _check_names(self, names: set[str]) -> None:
        code_settings = (each.code_settings for each in self.inputs)
        for name in sorted((names - TABLE.keys()).difference(*code_settings)):
            if not (name.isalnum() and any(each.reads(name) for each in self.inputs)):
                hint = suggestion(name, TABLE)
                raise error(f"{name} is not an option, and no input file reads it{hint}")
        for name in ("NEXT", "COLLECTION"):
            if any(name in each for each in self._methods):
                raise error(f"{name} chooses the problems, so it belongs in --set")

    def _add_batches(self, file: InputFile) -> None:
        programs: dict[tuple[tuple[str, str], ...], dict[int, dict[str, str]]] = {}
        for index, settings in enumerate(self._methods):
            shaping = (
                (name, value)
                for name, value in settings.items()
                if name not in METHOD_OPTIONS or "$" in value or file.reads(name)
            )
            programs.setdefault(tuple(sorted(shaping)), {})[index] = self._common | settings
        numbers = range(1, file.count + 1) or [0]
        for own, methods in programs.items():
            batch = Batch(
                str(file.path),
                file.text,
                os.getcwd(),
                self._common | dict(own),
                methods,
                len(self.comparison.problems),
                tuple(Task(method, number) for method in methods for number in numbers),
                self._request.timeout,
                is_shipped=file.collection is not None
                and file.code_settings.isdisjoint(self._common),
            )
            if own and self._request.scheduler:
                file.outline(batch.settings)
            self.batches.append((file, batch))

    def pieces(self, batch: Batch, slots: int) -> list[Batch]:
        """Each piece compiles the program again, so there are no more than fill the slots."""
        count = min(math.ceil(slots / len(self.batches)), len(batch.tasks))
        tasks = sorted(batch.tasks, key=lambda task: (task.number, task.method))
        # Shifted for each problem, so that no piece gets all of a slow method.
        shift = 0 if len(batch.methods) % count else 1
        dealt: list[list[Task]] = [[] for _ in range(count)]
        for index, task in enumerate(tasks):
            dealt[(index + shift * task.number) % count].append(task)
        return [replace(batch, tasks=tuple(sorted(each))) for each in dealt if each]


def _check_limits(request: Request) -> None:
    if not request.timeout > 0:
        raise error(f"the time limit is {request.timeout:g} seconds, and must be above 0")
    if request.slots is not None and request.slots < 1:
        raise error(f"--jobs is {request.slots}, and must be 1 or more")
    if request.slots is not None and request.scheduler is not None:
        raise error("--jobs counts local cores; with --scheduler, the cluster's workers decide")
