"""Where a model is not smooth in its parameters: at jumps, at corners, and in a modulus."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.misfits import total_deviation
from solvers.fitting.rows import Rows
from solvers.fitting.structure import COMPARISONS, Structure
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import reachable
from solvers_cy.fitting.marquardt import Marquardt

_MOST_ROUNDS = 20
_MOST_PAIRED = 4  # thresholds
_LEAST_GAIN = 1e-10  # relative
_ON_CORNER = 1e-6  # of the typical distance of a row from the corner
_STIFFNESS = 1e5  # times the observations' deviations: the residual of a pin at that distance


def scan_thresholds(
    design: Design,
    structure: Structure,
    marquardt: Marquardt,
    x: Array,
    minimize: Callable[[Array], float],
) -> float:
    """Derivatives do not show a jump, so steps of all sizes are tried. `marquardt` compares points,
    and `minimize` descends. Improves `x`, and returns its cost."""
    cost = minimize(x)
    if not structure.thresholds:
        return cost
    spans = [
        float(np.ptp(rows.columns[column]))
        for rows in design.responses
        for column in structure.nodes[rows.node].columns
    ]
    shares = 0.5 ** np.arange(1, math.log2(design.n_rows) + 4, 0.5)
    steps = np.outer([*spans, *(-each for each in spans)], shares).ravel()
    for _ in range(_MOST_ROUNDS):
        before = cost
        for direction in _directions(design, structure):
            points = np.clip(x + np.outer(steps, direction), design.lower, design.upper)
            costs = marquardt.screen(points)
            if costs.min() < cost * (1 - _LEAST_GAIN):
                x[:], cost = points[costs.argmin()], float(costs.min())
        if cost == before:
            break
        cost = minimize(x)
    return cost


def _directions(design: Design, structure: Structure) -> Iterator[Array]:
    """Each threshold alone, and pairs, since a centre and a width move an edge together."""
    places = design.copies_of(structure.thresholds)
    pairs = combinations(places if len(places) <= _MOST_PAIRED else (), 2)
    for i, j, sign in [(i, i, 1) for i in places] + [(*p, s) for p in pairs for s in (1, -1)]:
        direction = np.zeros(design.n)
        direction[i], direction[j] = 1, sign
        yield direction


def settle_on_corners(
    design: Design, structure: Structure, x: Array, minimize: Callable[[Design, Array], float]
) -> Design | None:
    """A minimum often has a break point exactly on a row, where the cost has a corner and a descent
    stalls. A stiff residual then pins the corner to that row while the rest is fitted, until no
    step without the pin gains.

    Returns the design with its pins, or None if `x`, which is improved, is on no corner.
    """
    pinned = None
    for _ in range(_MOST_ROUNDS):
        if not (pins := list(_pins(design, structure, x))):
            return None
        pinned = design.with_parts([*design.parts, *pins])
        cost, freed = minimize(pinned, x), x.copy()
        if minimize(design, freed) >= cost * (1 - _LEAST_GAIN):
            break
        x[:] = freed
    return pinned


def _pins(design: Design, structure: Structure, x: Array) -> Iterator[Rows]:
    for rows in design.responses:
        for switch in _switches(design, rows, structure):
            probe = replace(rows, node=switch, weights=None, sigmas={})
            values = design.with_parts([probe]).residuals().rows(x, 0)[0]
            distances = np.nan_to_num(np.abs(values), nan=np.inf)
            typical = float(np.median(distances))
            spans = pairwise(rows.bounds().tolist())
            nearest = np.array([first + distances[first:end].argmin() for first, end in spans])
            nearest = nearest[distances[nearest] <= _ON_CORNER * typical]
            if len(nearest) and 0 < typical < math.inf:
                weights = np.full(len(nearest), _STIFFNESS * total_deviation(design) / typical)
                pin = probe.take(nearest)
                yield replace(pin, observed=values[nearest], weights=weights, is_penalty=True)


def _switches(design: Design, rows: Rows, structure: Structure) -> Iterator[int]:
    """The expressions at whose zeros the model of these rows changes its form."""
    graph = design.graph
    for node in reachable(graph, [rows.node]).tolist():
        op, operands, parameters, _ = structure.nodes[node]
        if parameters and op is Op.ABS:
            yield operands[0]
        elif parameters and op in (*COMPARISONS, Op.MIN, Op.MAX):
            yield graph.apply(Op.SUBTRACT, *operands)
    if design.integration and design.states_of(rows.node):
        yield from design.integration.equations.moving_switches
