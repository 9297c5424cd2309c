"""An algebraic model that is ready to run."""

from __future__ import annotations

import numpy as np

from solvers.listener import Listener
from solvers.names import Names
from solvers.options import OptionError, Options
from solvers.problem import Problem
from solvers.reasons import Reason
from solvers.result import Note, Result
from ufo_ide.inputs.algebraic.model import AlgebraicModel
from ufo_ide.inputs.algebraic.options import DESCRIPTIONS
from ufo_ide.inputs.algebraic.posing.program import program_of
from ufo_ide.inputs.algebraic.posing.solver import ModelSolver
from ufo_ide.inputs.algebraic.posing.undefined import undefined_part
from ufo_ide.inputs.loaded import Host, LoadedInput


def refuse_descriptions(options: Options) -> None:
    """Raises OptionError for an option that describes what a model's formulas already say."""
    for name in sorted(options.given_names() & DESCRIPTIONS):
        message = f"${name} describes a .UFO problem, and this model states that itself"
        raise OptionError(name, f"{message}: leave the option out")


class LoadedModel(LoadedInput):
    """A script may change `model` between its solves."""

    def __init__(self, host: Host, model: AlgebraicModel) -> None:
        super().__init__(host)
        self.model = model

    @np.errstate(all="ignore")
    def pose(self, options: Options, listener: Listener | None) -> Problem:
        refuse_descriptions(options)
        model, variables = self.model, self.model.variables
        if model.objective is not None and len(model.objectives) > 1:
            chosen = model.objectives.names[model.objective]
            message = f"of the {len(model.objectives)} objectives, {chosen} is optimized"
            self.host.note(Note("note", message))
        self._program = program = program_of(model)
        nearest_zero = np.minimum(np.maximum(0, variables.lower), variables.upper)
        nearest_zero[np.isinf(nearest_zero)] = 0
        return Problem(
            program.function(),
            np.where(np.isfinite(variables.start), variables.start, nearest_zero),
            variables.lower,
            variables.upper,
            constraint_lower=program.constraint_lower,
            constraint_upper=program.constraint_upper,
            maximize=program.maximize,
            names=Names(variables.names, constraints=model.constraints.names),
            domains=variables.domains if variables.domains.any() else None,
        )

    def solver(
        self, problem: Problem, options: Options, listener: Listener | None, repeats: bool = False
    ) -> ModelSolver:
        return ModelSolver(self._program, problem, options, listener)

    def complete(self, result: Result) -> None:
        if result.reason is Reason.UNDEFINED_START and (
            cause := undefined_part(self._program, result.names, result.x)
        ):
            result.message = (
                f"the model is undefined at the start: {cause}. Give starting values, or bounds, "
                "at which it can be evaluated"
            )
