"""A script that is ready to run, and asks the engine for each solve."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress

import numpy as np

from solvers.listener import Listener
from solvers.options import Options
from solvers.problem import Problem
from solvers.result import Result, Status
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.inputs.algebraic.ampl.expansion.store import Store
from ufo_ide.inputs.algebraic.ampl.parser import Script
from ufo_ide.inputs.algebraic.ampl.python_data import data_of
from ufo_ide.inputs.algebraic.ampl.running import changes
from ufo_ide.inputs.algebraic.ampl.running.defined import defined_values
from ufo_ide.inputs.algebraic.ampl.running.interpreter import Interpreter
from ufo_ide.inputs.algebraic.ampl.running.state import State
from ufo_ide.inputs.algebraic.ampl.running.streams import Streams
from ufo_ide.inputs.algebraic.model import AlgebraicModel
from ufo_ide.inputs.algebraic.posing.loaded import LoadedModel
from ufo_ide.inputs.loaded import Host
from ufo_ide.inputs.source import Source
from ufo_ide.job import Action


class LoadedScript(LoadedModel):
    def __init__(self, host: Host, script: Script, source: Source) -> None:
        self._streams = Streams(script.texts, host, source.job.action is Action.RUN)
        self._state = State(script, source.warnings, host.pulse)
        self._fixed = source.fixed_options().keys()
        self._brief: Callable[[str], None] | None = None
        self._is_for_python, self._keeps_defined = not source.job.writes_files, False
        super().__init__(host, self._state.store.build())

    @property
    def store(self) -> Store:
        return self._state.store

    def run(self) -> None:
        Interpreter(self._state, self._streams, self._solve).run()

    def _solve(self, brief: Callable[[str], None] | None) -> None:
        """In a loop, a line stands for the summary, which would bury the script's own output."""
        options = self._state.settings.for_solver()
        self._brief = None if (options.keys() | self._fixed) & {"MOUT", "NOUT"} else brief
        self.host.solve(options | {"MOUT": 0} if self._brief else options)

    def pose(self, options: Options, listener: Listener | None) -> Problem:
        self.model = self._state.build()
        # Only Python's results and the pages of a watched run show the defined variables.
        self._keeps_defined = self._is_for_python or bool(listener and listener.hears_iterations)
        return super().pose(options, listener)

    def changed_data(self, values: Mapping[str, object]) -> AbstractContextManager[None]:
        return changes.changed(self.store, data_of(values, self._state.script))

    def complete(self, result: Result) -> None:
        super().complete(result)
        has_point = not math.isnan(result.f) and (not result.search or result.search.has_solution)
        if self._keeps_defined and has_point and np.isfinite(result.x).all():
            result.defined = defined_values(self.store, result.x)

    def accept(self, result: Result, options: Options) -> None:
        super().accept(result, options)
        self._state.take_result(result, self.model)
        if self._brief:
            has_objective = result.status is Status.CONVERGED and self.model.objective is not None
            objective = f", objective {result.f + 0.0:.10g}" * has_objective
            self._brief(f"{result.status} by {result.method.name}{objective}\n")

    def reset(self) -> None:
        self._state = State(self._state.script, self._state.warnings, self.host.pulse)


class _FirstSolve(Exception):
    """Leaves the script where its first solve would begin."""


def first_model(script: Script, warnings: list[Diagnostic]) -> AlgebraicModel:
    """The model as it stands at the first solve. Nothing is printed or written."""

    def stop(brief: Callable[[str], None] | None) -> None:
        raise _FirstSolve

    state = State(script, warnings, lambda: None)
    with suppress(_FirstSolve):
        Interpreter(state, Streams(script.texts), stop).run()
    return state.build()
