"""A second kind of input, `.targets`, which shows that the engine needs nothing of .UFO.

want NAME VALUE    a variable, as near to the value as it can be
limit NAME VALUE   a constraint: the sum of the variables is at most the value
decay NAME VALUE   a state that falls from 1 at this rate, integrated up to time 1
"""

import re
from pathlib import Path

from ufo_ide.diagnostics import Place, error
from ufo_ide.inputs import table
from ufo_ide.inputs.kind import InputKind
from ufo_ide.inputs.loaded import LoadedInput
from ufo_ide.inputs.source import Source

ENTRY = table.Entry((".targets",), "support.targets_kind:TargetsInput")


def register(monkeypatch, site):
    """Adds the row in this process, and in each that it starts."""
    monkeypatch.setattr(table, "ENTRIES", [*table.ENTRIES, ENTRY])
    (site / "sitecustomize.py").write_text(
        f"from ufo_ide.inputs.table import *\nENTRIES.append({ENTRY!r})\n"
    )
    monkeypatch.setenv("PYTHONPATH", f"{site}:{Path(__file__).parents[1]}", prepend=":")


class TargetsInput(InputKind):
    name = "a list of targets"

    def source(self, job, folders=()):
        return TargetsSource(job, folders)


class TargetsSource(Source):
    def parse(self):
        self.statements = {"want": {}, "limit": {}, "decay": {}}
        for number, line in enumerate(self.read().splitlines(), 1):
            if not (found := re.fullmatch(r"(want|limit|decay) (\S+) (-?[\d.]+)", line)):
                raise error("expected want, limit or decay", Place(self.path, number))
            self.statements[found[1]][found[2]] = float(found[3])

    def load(self, host):
        return LoadedTargets(host, **self.statements)


class LoadedTargets(LoadedInput):
    def __init__(self, host, want, limit, decay):
        super().__init__(host)
        self.want, self.limit, self.decay = want, limit, decay

    def pose(self, options, listener):
        import numpy as np

        from solvers.dynamics.integration import InitialValueProblem
        from solvers.names import Names
        from solvers.problem import Objective, Problem
        from solvers_cy.core.matrices import SparseMatrix
        from solvers_cy.core.polynomials import Linear

        def linear(matrix):
            rows, columns = np.nonzero(matrix)
            values = matrix[rows, columns]
            return Linear(SparseMatrix.from_entries(*matrix.shape, rows, columns, values))

        if n := len(self.decay):
            rates = linear(np.c_[-np.diag([*self.decay.values()]), np.zeros(n)])
            names = Names(states=[*self.decay])
            return InitialValueProblem(rates, np.ones(n), (0.0, 1.0), names=names)
        n, m = len(self.want), len(self.limit)
        return Problem(
            linear(np.r_[np.eye(n), np.ones((m, n))]),
            np.zeros(n),
            np.full(n, -np.inf),
            np.full(n, np.inf),
            Objective.SQUARES,
            constraint_lower=np.full(m, -np.inf),
            constraint_upper=np.array([*self.limit.values()], float),
            observations=np.array([*self.want.values()]),
            names=Names([*self.want], [f"{each} goal" for each in self.want], [*self.limit]),
        )
