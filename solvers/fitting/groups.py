"""The search for a fit with many groups: a pilot of a few finds the shared parameters, and with
those held each group's own are a small search apart."""

from __future__ import annotations

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.equivalents import Equivalents
from solvers.fitting.misfits import deviations
from solvers.fitting.multistart import Context, Minimum
from solvers.fitting.structure import Structure
from solvers.fitting.subsample import thinned
from solvers.result import Array

_PILOT_LEVELS, _SINGLE_LEVELS = 6, 3
_PILOT_ROWS, _LEVEL_ROWS = 1000, 300
_BORROWED = 12  # fits of other groups that a group tries as starts
_DRAWS, _DESCENTS = 48, 2  # for each nonlinear parameter of a group
_MISFIT_RATIO = 2.5  # to the median cost of a row: a group above it is searched thoroughly
_MOST_THOROUGH = 40  # groups in a sweep, the worst first
_MOST_SWEEPS = 4
_LEAST_GAIN = 1e-3  # relative, for another sweep
_TOLERANCE, _ITERATIONS = 1e-9, 100
_EFFORT = 0.3  # of a search that is one of many


def search_groups(design: Design, given: Array, context: Context) -> list[Minimum]:
    main, structure = design.main_grouping, design.structure()
    assert main is not None
    count = design.n_levels[main]
    levels = np.unique(np.linspace(0, count - 1, _PILOT_LEVELS).astype(int)).tolist()
    pilot, places = design.of_levels(main, levels)
    pilot = thinned(pilot, _PILOT_ROWS, least=len(design.free))
    is_local = any(design.groupings[j] is not None for j in structure.nonlinear)
    search = context.multistart(pilot, structure, given[places], context)
    found = search.run(effort=_EFFORT if is_local else 1)
    if is_local:  # equal starts for all groups may suit none of them
        starts = [each.x for each in found[:1]]
        for level in range(min(len(levels), _SINGLE_LEVELS)):
            single, own = pilot.of_levels(main, [level])
            best = context.multistart(single, structure, given[places][own], context).run(
                effort=_EFFORT
            )
            starts += [_spread(single, each.x, pilot) for each in best[:1]]
        found = [_swept(pilot, structure, x, given[places], context) for x in starts]
        found = sorted(found, key=lambda each: each.cost)[:1]
    equivalents = Equivalents(pilot, structure, given[places], context)
    design = thinned(design, _LEVEL_ROWS * count, least=_LEVEL_ROWS)
    minima = []
    for each in found[:3]:
        simplest = equivalents.simplest(each.x)
        x = _spread(pilot, simplest, design)
        x[places] = simplest
        minima.append(_swept(design, structure, x, given, context))
    return sorted((each for each in minima if each.cost < np.inf), key=lambda each: each.cost)


def _spread(part: Design, x: Array, whole: Design) -> Array:
    """Every level that `part` lacks gets the values of its first."""
    spread = whole.expanded(x[part.offsets[:-1]])
    same = [j for j, count in enumerate(part.copies) if count == whole.copies[j]]
    spread[whole.copies_of(same)] = x[part.copies_of(same)]
    return spread


def _swept(
    design: Design, structure: Structure, x: Array, given: Array, context: Context
) -> Minimum:
    """Fits each group apart and then all together, until that gains no more."""
    joint = design.projecting(structure.linear, structure.nonlinear)
    groupings = {design.groupings[j] for j in structure.nonlinear}
    cost = np.inf
    for _ in range(_MOST_SWEEPS):
        for grouping in sorted(each for each in groupings if each is not None):
            _sweep(design, grouping, x, given, context)
        swept = design.residuals().cost(x)
        if cost < np.inf and swept >= cost * (1 - _LEAST_GAIN):
            break
        cost = joint.minimize(x, _TOLERANCE, _ITERATIONS)
        context.report(design, cost, x)
        if groupings <= {None} or cost >= swept * (1 - _LEAST_GAIN):
            break
    return Minimum(design.residuals().cost(x), x, hits=2)


def _sweep(design: Design, grouping: int, x: Array, given: Array, context: Context) -> None:
    own = [j for j in design.free if design.groupings[j] == grouping]
    structure, count = design.structure(own), design.n_levels[grouping]
    firsts = np.array([design.offsets[j] for j in own])
    size = len(structure.nonlinear)
    searches = []
    for level in range(count):
        part, places = design.of_levels(grouping, [level])
        held, local = x[places], part.copies_of(own)
        held[local] = given[firsts + level]
        search = context.multistart(part, structure, held, context)
        lenders = np.arange(level, max(level - _BORROWED, -1), -1)
        points = np.tile(x[places], (len(lenders), 1))
        points[:, local] = x[firsts + lenders[:, None]]
        search.try_best_of(points, _DESCENTS)
        search.try_fresh(_DRAWS * size + 1, _DESCENTS * size + 1, search.guides(deviations(part)))
        searches.append((search, places))
        if search.minima:
            x[places] = search.minima[0].x
    costs = np.array(
        [s.minima[0].cost / s.design.n_rows if s.minima else np.inf for s, _ in searches]
    )
    is_few = count <= _PILOT_LEVELS
    for level in np.argsort(-costs)[:_MOST_THOROUGH]:
        # Among a few groups, the median may itself be a misfit.
        if not costs[level] <= _MISFIT_RATIO * (costs.min() if is_few else np.median(costs)):
            searches[level][0].run(effort=_EFFORT)
    for search, places in searches:
        if search.minima:
            equivalents = Equivalents(search.design, structure, search.given, context)
            x[places] = equivalents.simplest(search.minima[0].x)
