"""Class 4: a local search from each low point that has no lower neighbour."""

from collections import Counter

import numpy as np

from solvers.result import Array
from solvers.search.hopping import explore_near_best
from solvers.search.region import distances
from solvers.search.sample import MAX_ROUNDS, ReducedSample
from solvers.search.survey import Survey


def multilevel_linkage(survey: Survey) -> None:
    sample = ReducedSample(survey, linkage=2.0)
    for _ in sample.rounds(survey.uniform_sample, 2, MAX_ROUNDS):
        _descend_from_unlinked(survey, sample)


def modified_linkage(survey: Survey) -> None:
    """Evenly spread samples find the basins; among too many, hops lead on to the lowest."""
    sample = ReducedSample(survey, linkage=1.0)
    for _ in sample.rounds(lambda: _latin_hypercube(survey), 2, 4):
        _descend_from_unlinked(survey, sample)
    if survey.minima:
        explore_near_best(survey)


def mode_analysis(survey: Survey) -> None:
    """Cells stand for points: a search starts in each full cell with no lower full neighbour."""
    sample = ReducedSample(survey, linkage=1.0)
    for _ in sample.rounds(survey.uniform_sample, 2, MAX_ROUNDS):
        divisions = _divisions(survey.n, sample.size / sample.critical_count)
        cells = [tuple(cell) for cell in (sample.places * divisions).astype(int).tolist()]
        counts = Counter(cells)
        enough = min(sample.critical_count / 2, counts[cells[0]]) if cells else 0
        lower: set[tuple[int, ...]] = set()
        for index, cell in enumerate(cells):
            if counts[cell] >= enough and cell not in lower:
                if lower.isdisjoint(_neighbours(cell)):
                    sample.descend(index)
                lower.add(cell)


def _descend_from_unlinked(survey: Survey, sample: ReducedSample) -> None:
    reach = sample.critical_distance()
    for index, place in enumerate(sample.places):
        survey.run.model.tally.pulse()
        if not (distances(sample.places[:index], place) <= reach).any():
            sample.descend(index)


def _latin_hypercube(survey: Survey) -> Array:
    size = survey.sample_size
    strata = survey.random.random((size, survey.n)).argsort(axis=0)
    return (strata + survey.uniform_sample()) / size


def _divisions(n: int, n_cells: float) -> Array:
    """Of each axis, for at least so many cells."""
    divisions = np.full(n, max(np.floor(n_cells ** (1 / n)), 1))
    for axis in range(n):
        if divisions.prod() < n_cells:
            divisions[axis] += 1
    return divisions


def _neighbours(cell: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [
        (*cell[:axis], index + step, *cell[axis + 1 :])
        for axis, index in enumerate(cell)
        for step in (-1, 1)
    ]
