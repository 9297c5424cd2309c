"""The built-in parameters that list a model's variables, constraints and objectives."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from ufo_ide.inputs.algebraic.ampl.expansion.store import Store
from ufo_ide.inputs.algebraic.ampl.symbols import LISTED_KINDS
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.inputs.algebraic.model import AlgebraicModel, Array
from ufo_ide.inputs.algebraic.posing.functions import model_function


def listed(
    store: Store, model: AlgebraicModel, x: Array, duals: Array | None, wanted: Collection[str]
) -> dict[str, Atom | Sequence[Atom]]:
    """Of the model that the store built last. What is costly is found only if it is wanted."""
    constraints = model.constraints
    objectives = [
        float(model_function(replace(model, objective=index)).values_at(x)[0])
        for index in range(len(model.objectives) if "_obj" in wanted else 0)
    ]
    paired = constraints.complements
    pairs: list[int] = [] if paired is None else np.flatnonzero(paired >= 0).tolist()
    slacks = store.listed(False, "slack") if "_ccon" in wanted else []
    found: dict[str, Atom | Sequence[Atom]] = {}
    for word, names, values in (
        ("var", model.variables.names, x.tolist()),
        ("con", constraints.names, [0.0] * len(constraints) if duals is None else duals.tolist()),
        ("obj", model.objectives.names, objectives),
        ("ccon", [constraints.names[i] for i in pairs], [slacks[i] for i in pairs if slacks]),
    ):
        found |= {f"_n{word}s": float(len(names)), f"_{word}name": names, f"_{word}": values}
    for name in wanted:
        stem, _, suffix = name.partition(".")
        if suffix and stem in LISTED_KINDS:
            found[name] = store.listed(stem == "_var", suffix) if store.has_suffix(suffix) else []
    return found
