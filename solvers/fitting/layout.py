"""From a `FitModel` to its `Design`: the rows of each response, sorted by groups and series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.model import FitModel, Response
from solvers.fitting.rows import SERIES, Indices, Rows
from solvers.options import Options
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves, reachable
from solvers_cy.core.function import Tally


def design_of(model: FitModel, options: Options | None = None) -> Design:
    """The options are for the integrator."""
    parameters, integration = model.parameters, None
    codes = {g: each.codes for g, each in enumerate(model.groupings)}
    groupings = [groupings_of(model, each.model) for each in model.responses]
    if model.kinetics and _uses_states(model):
        from solvers.fitting.equations import Equations, Integration

        free = [j for j, each in enumerate(parameters) if each.lower < each.upper]
        equations = Equations(model.kinetics, free, options or Options())
        shared = groupings_among(model, equations.parameters)
        series, constants = equations.series_of(model.columns, [codes[g] for g in shared])
        integration = Integration(equations, constants, equations.first_accuracy(model.loss))
        if series is not None:
            codes[SERIES] = series
            groupings = [
                [*sorted({*own, *shared}), SERIES] if equations.states_of(each.model) else own
                for each, own in zip(model.responses, groupings, strict=True)
            ]
    return Design(
        model.graph,
        [
            _rows_of(model, response, {g: codes[g] for g in own})
            for response, own in zip(model.responses, groupings, strict=True)
        ],
        [each.grouping for each in parameters],
        [len(each.levels) for each in model.groupings],
        [each.lower for each in parameters],
        [each.upper for each in parameters],
        Tally(),
        integration,
    )


def _uses_states(model: FitModel) -> bool:
    nodes = reachable(model.graph, [each.model for each in model.responses]).tolist()
    return model.kinetics is not None and not set(model.kinetics.model.states).isdisjoint(nodes)


def groupings_of(model: FitModel, node: int) -> list[int]:
    if not model.groupings:
        return []
    return groupings_among(model, leaves(model.graph, [node], Op.VARIABLE))


def groupings_among(model: FitModel, parameters: Sequence[int]) -> list[int]:
    found = {model.parameters[j].grouping for j in parameters}
    return sorted(each for each in found if each is not None)


def _rows_of(model: FitModel, response: Response, codes: Mapping[int, Indices]) -> Rows:
    weights = None if response.weights is None else np.sqrt(response.weights)
    if response.sigma is not None:
        weights = (1.0 if weights is None else weights) / response.sigma
    own = slice(None) if response.rows is None else response.rows
    used = leaves(model.graph, [response.model], Op.DATUM) if model.predictor_sigmas else []
    sigmas = model.predictor_sigmas
    rows = Rows(
        response.model,
        np.ascontiguousarray(response.observed, float),
        weights,
        [column[own] for column in model.columns],
        {g: each[own].astype(np.int32) for g, each in codes.items()},
        {c: np.ascontiguousarray(sigmas[c][own], float) for c in used if c in sigmas},
        response.rows,
    )
    if weights is not None and not weights.all():
        rows = rows.take(np.flatnonzero(weights))
    return rows.take(np.lexsort([*rows.codes.values()][::-1])) if rows.codes else rows
