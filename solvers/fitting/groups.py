"""The search for a fit with many groups: a pilot of a few finds the shared parameters, and with
those held each group's own are a small search apart."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from solvers.fitting.design import Design
from solvers.fitting.equivalents import Equivalents
from solvers.fitting.kinetics.quality import is_poor, leaves_little
from solvers.fitting.misfits import deviations, total_deviation
from solvers.fitting.multistart import Context, Minimum
from solvers.fitting.refinement import CONTENDER_CHI2
from solvers.fitting.structure import Structure
from solvers.fitting.subsample import thinned
from solvers.result import Array

_PILOT_LEVELS, _SINGLE_LEVELS = 6, 3
_MOST_CANDIDATES = 3
_PILOT_ROWS, _LEVEL_ROWS = 1000, 300
_POOLED_ROWS_PER_PARAMETER = 5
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
    pilot, places = design.of_levels(main, _evenly(count, _PILOT_LEVELS))
    pilot = thinned(pilot, _PILOT_ROWS, least=len(design.free))
    equivalents = Equivalents(pilot, structure, given[places], context)
    design = thinned(design, _LEVEL_ROWS * count, least=_LEVEL_ROWS)
    minima: list[Minimum] = []
    for way in (_from_typical_values, _from_scratch) if design.integration else (_from_scratch,):
        for each in way(pilot, structure, given[places], context)[:_MOST_CANDIDATES]:
            simplest = equivalents.simplest(each.x)
            x = _spread(pilot, simplest, design)
            x[places] = simplest
            minima.append(_swept(design, structure, x, given, context))
        minima = sorted((each for each in minima if each.cost < np.inf), key=lambda each: each.cost)
        if design.integration and minima and (
            context.expects_misfit or not is_poor(design, minima[0].x, minima[0].cost)
        ):  # fmt: skip
            break
    return minima


def _evenly(n_levels: int, count: int) -> list[int]:
    return sorted(set(np.linspace(0, n_levels - 1, count).astype(int).tolist()))


def _from_scratch(
    pilot: Design, structure: Structure, given: Array, context: Context
) -> list[Minimum]:
    is_local = any(pilot.groupings[j] is not None for j in structure.nonlinear)
    found = context.multistart(pilot, structure, given, context).run(
        effort=_EFFORT if is_local else 1
    )
    if not is_local:
        return found
    # Equal starts for all groups may suit none of them.
    starts = [each.x for each in found[:1]]
    for level in range(min(pilot.n_levels[pilot.main_grouping or 0], _SINGLE_LEVELS)):
        starts += _from_one_level(pilot, level, structure, given, context)[:1]
    found = [_swept(pilot, structure, x, given, context) for x in starts]
    return sorted(found, key=lambda each: each.cost)[:1]


def _from_one_level(
    pilot: Design, level: int, structure: Structure, given: Array, context: Context
) -> list[Array]:
    single, own = pilot.of_levels(pilot.main_grouping or 0, [level])
    found = context.multistart(single, structure, given[own], context).run(effort=_EFFORT)
    return [_spread(single, each.x, pilot) for each in found]


def _from_typical_values(
    pilot: Design, structure: Structure, given: Array, context: Context
) -> list[Minimum]:
    """Integrations are costly, and the subjects of a study are much alike. So one set of values is
    fitted to them all, and one to a single group, and the copies descend from those."""
    main = pilot.main_grouping or 0
    few, _ = pilot.of_levels(main, _evenly(pilot.n_levels[main], _SINGLE_LEVELS))
    if few.n_rows < _POOLED_ROWS_PER_PARAMETER * len(pilot.free):
        few = pilot
    pooled = Design(
        few.graph, few.parts, [None] * len(few.copies), [], few.least, few.greatest, few.tally,
        few.integration,
    )  # fmt: skip
    search = context.multistart(pooled, structure, given[pilot.offsets[:-1]], context)
    was_expected, context.expects_misfit = context.expects_misfit, True
    found = search.run(effort=_EFFORT)
    context.expects_misfit = was_expected
    starts = [pilot.expanded(x) for each in found[:2] for x in each.twins or [each.x]]
    starts += _from_one_level(pilot, 0, structure, given, context)[:2]
    search = context.multistart(pilot, structure, given, context)
    if starts:
        search.try_best_of(np.array(starts), len(starts))
    best = search.minima
    best = [
        each for each in best if each.cost <= best[0].cost * (1 + CONTENDER_CHI2 / pilot.n_rows)
    ]
    forms = [sorted(each.twins or [each.x], key=lambda x: (-x).tolist()) for each in best]
    return [Minimum(each.cost, x) for each, own in zip(best, forms, strict=True) for x in own]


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
    # A lag has a minimum between any two rows; other rates seldom need more than borrowed starts.
    is_smooth = design.integration and not design.integration.equations.moving_switches
    searches = []
    for level in range(count):
        part, places = design.of_levels(grouping, [level])
        held, local = x[places], part.copies_of(own)
        held[local] = given[firsts + level]
        search = context.multistart(part, structure, held, context)
        lenders = np.arange(level, max(level - _BORROWED, -1), -1)
        points = np.tile(x[places], (len(lenders), 1))
        points[:, local] = x[firsts + lenders[:, None]]
        best = search.try_best_of(points, _DESCENTS)
        if not (is_smooth and best and leaves_little(part, best.cost)):
            guides = search.guides(deviations(part))
            search.try_fresh(_DRAWS * size + 1, _DESCENTS * size + 1, guides)
        searches.append((search, places))
        if search.minima:
            x[places] = search.minima[0].x
    costs = np.array(
        [s.minima[0].cost / s.design.n_rows if s.minima else np.inf for s, _ in searches]
    )
    is_misfit = _stand_out(costs)
    if design.integration:  # the noise of a concentration grows with the dose
        spreads = [total_deviation(s.design) ** 2 / s.design.n_rows for s, _ in searches]
        is_misfit &= _stand_out(costs / spreads)
    for level in np.argsort(-costs)[:_MOST_THOROUGH]:
        if is_misfit[level]:
            searches[level][0].run(effort=_EFFORT)
    for search, places in searches:
        if search.minima:
            equivalents = Equivalents(search.design, structure, search.given, context)
            x[places] = equivalents.simplest(search.minima[0].x)


def _stand_out(costs: Array) -> NDArray[np.bool_]:
    """Among a few groups, the median may itself be a misfit."""
    usual = costs.min() if len(costs) <= _PILOT_LEVELS else np.median(costs)
    is_usual: NDArray[np.bool_] = costs <= _MISFIT_RATIO * usual
    return ~is_usual
