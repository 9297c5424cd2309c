"""A global search for the least sum of squares, from many starts.

Fresh starts find the broad shape. Then each term of the best fit is drawn anew, guided by its
residuals, while the others stay: that finds the last of several peaks, which fresh starts would
have to hit all at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations

import numpy as np

from solvers.fitting.backfitting import with_rest_frozen
from solvers.fitting.design import Design
from solvers.fitting.frequencies import Spacing
from solvers.fitting.misfits import deviations, misfits, total_deviation
from solvers.fitting.patterns import SIGNIFICANCE, pattern_p_value
from solvers.fitting.probes import Guide
from solvers.fitting.sampling import Sampler
from solvers.fitting.structure import Structure
from solvers.result import Array
from solvers_cy.fitting.marquardt import Marquardt

_FRESH_DRAWS, _FRESH_DESCENTS = 128, 6  # in a round, for each nonlinear parameter
_MOST_FRESH = 5  # parameters that count there; beyond it, redrawing terms does more
_REDRAWS, _REDRAW_DESCENTS = 96, 3  # for each term
_TOLERANCE, _ITERATIONS = 1e-7, 50  # of a descent, which need only tell minima apart
_FINAL_TOLERANCE, _FINAL_ITERATIONS = 1e-13, 400
_CONTENDER = 1.2  # times the best cost: a descent that will not get so low is given up
SAME_COST, LEAST_GAIN = 1e-5, 1e-3  # relative
_MANY_TERMS = 3
_TERM_TOLERANCE, _TERM_ITERATIONS = 1e-4, 12
_SAME_VALUE = 1e-2  # relative, between the parameters of two descents
_N_KEPT, _MOST_TWINS = 12, 4
# Rounds without a gain that end the search. It is sure if fresh starts keep finding the best fit,
# and more patient if the residuals show that something is unexplained.
_PATIENCE_SURE, _PATIENCE, _PATIENCE_WITH_PATTERN = 2, 4, 20
_WILD_SHARE = 0.2  # for each such round
_SURE_HITS = 4
# Roughly in nanoseconds. Work is counted, not timed, so that a run repeats exactly.
_MOST_WORK_IN_VAIN, _MOST_WORK = 3e9, 3e10
_DRAW_WORK = 5e5
_EXACT = 1e-26  # of the observations' sum of squares: only rounding is left


@dataclass(slots=True)
class Minimum:
    cost: float
    x: Array
    hits: int = 1  # descents that ended here
    fresh_hits: int = 0  # of those, from starts that owed nothing to another fit
    is_polished: bool = False
    twins: list[Array] = field(default_factory=list)  # other points that fit just as well


@dataclass(slots=True)
class Context:
    """What the searches of one fit share."""

    rng: np.random.Generator
    spacing: Callable[[int], Spacing]  # of a column, in the whole table
    report: Callable[[Design, float, Array], None]  # hears of each better fit
    multistart: Callable[[Design, Structure, Array, Context], Multistart]
    n_starts: int = 0
    trusts_starts: bool = False  # even where they lead differential equations to a poor fit
    expects_misfit: bool = False  # as with outliers, so a poor fit is no reason to search longer
    has_left_starts: bool = False  # those that were given led to a poor fit, and others to a better


def is_rearranged(x: Array, other: Array) -> bool:
    """Whether two points differ only in the signs and the order of their values."""
    a, b = np.sort(np.abs(x)), np.sort(np.abs(other))
    return bool((np.abs(a - b) <= _SAME_VALUE * a).all())


def has_pattern(design: Design, structure: Structure, residuals: Sequence[Array]) -> bool:
    return any(
        pattern_p_value(rows, column, misfit) < SIGNIFICANCE
        for rows, misfit in zip(design.responses, residuals, strict=True)
        for column in structure.nodes[rows.node].columns
    )


def work_of(marquardt: Marquardt) -> float:
    return marquardt.residuals.work + (marquardt.linear.work if marquardt.linear else 0)


class Multistart:
    """Every start has the values of `given`, an x with NaN for what is sought."""

    def __init__(self, design: Design, structure: Structure, given: Array, context: Context):
        self.design, self.structure, self.given, self.context = design, structure, given, context
        self.minima: list[Minimum] = []  # best first
        self._marquardt = design.projecting(structure.linear, structure.nonlinear)
        self._sought = [j for j in structure.nonlinear if math.isnan(given[design.offsets[j]])]
        terms = [frozenset(self._sought).intersection(each) for each in structure.components]
        self._terms = [each for each in terms if each]
        self._has_many_terms = min(len(self._terms), len(structure.linear)) >= _MANY_TERMS and (
            not design.is_grouped
        )
        self._other_work, self.most_work_in_vain = 0.0, _MOST_WORK_IN_VAIN
        self.exact_cost = _EXACT * design.size**2

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.design, self.structure, self.context.rng)

    @property
    def work(self) -> float:
        return work_of(self._marquardt) + self._other_work

    def run(self, starts: Sequence[Array] = (), effort: float = 1.0) -> list[Minimum]:
        for x in starts:
            self.descend(x.copy())
        guides = self.guides(deviations(self.design))
        if not self._sought:
            self.try_fresh(1, 1, guides)
            return self._polished()
        n_stale, patience, work_at_gain = 0, _PATIENCE_WITH_PATTERN, 0.0
        while (
            n_stale < math.ceil(effort * patience)
            and self.work - work_at_gain < effort * self.most_work_in_vain
            and self.work < effort * _MOST_WORK
        ):
            before = self.minima[0].cost if self.minima else math.inf
            self._sampler.wild_share = min(_WILD_SHARE * (1 + n_stale), 1)
            self._start_afresh(guides)
            if not self.minima:
                n_stale += 1
                continue
            # After a round in vain, a lesser fit may lead where the best does not.
            parent = self.minima[self.context.rng.integers(len(self.minima)) * (n_stale % 2)]
            if self._has_many_terms:
                self._replace_cancelling(parent)
                parent = parent if n_stale % 2 else self.minima[0]
            self._redraw_terms(parent)
            best = self._polished()[0]
            if best.cost <= self.exact_cost:
                best.hits += 1  # nothing can be better
                break
            n_stale, patience = n_stale + 1, self._patience(best)
            if best.cost < before * (1 - LEAST_GAIN) < math.inf:
                n_stale, work_at_gain = 0, self.work
            elif before == math.inf:
                work_at_gain = self.work
        return self._polished()

    def _start_afresh(self, guides: Sequence[Guide]) -> None:
        """With many terms, a start is first improved term by term. Descending at once would draw
        them all to the largest feature."""
        size = min(len(self._sought), _MOST_FRESH)
        for _ in range(2):  # a batch follows one path through the graph
            if self._has_many_terms:
                points = self.fresh_points(_REDRAWS // 4, guides)
                self.descend(
                    self._backfitted(points[self._marquardt.screen(points).argmin()]), True
                )
            else:
                self.try_fresh(_FRESH_DRAWS * size // 2, _FRESH_DESCENTS * size // 2, guides)
        if self._has_many_terms:
            self.try_fresh(_FRESH_DRAWS, _FRESH_DESCENTS // 2, guides)

    def _replace_cancelling(self, parent: Minimum) -> None:
        """Terms that are larger than the data cancel each other. No one of them can leave alone."""
        design, guides = self.design, self.guides(deviations(self.design))
        cost, limit = design.residuals().cost, total_deviation(design) ** 2
        chosen = [
            k
            for k, term in enumerate(self._terms)
            if np.median([cost(x) for x in self._redrawn(parent.x, term, 3, guides)]) > limit
        ]
        if len(chosen) > 1:
            parameters = [j for k in chosen for j in self._terms[k]]
            points = self._redrawn(parent.x, parameters, _REDRAWS // 4, guides)
            x = points[self._marquardt.screen(points).argmin()]
            self.descend(self._backfitted(self._backfitted(x, chosen)))

    def _backfitted(self, x: Array, terms: Sequence[int] | None = None) -> Array:
        for k in self.context.rng.permutation(terms or range(len(self._terms))):
            points = self._redrawn(
                x, self._terms[k], _REDRAWS, self.guides(misfits(self.design, x))
            )
            points[0] = x
            x = next(iter(self._fitted_alone(points, self._terms[k])), x)
        return x

    def _fitted_alone(self, points: Array, term: Collection[int]) -> list[Array]:
        """From the best of these points, which differ only in `term`; the lowest first."""
        frozen = with_rest_frozen(self.design, self.structure, points[0], term)
        marquardt = frozen.projecting(self.structure.linear, sorted(term))
        chosen = self._promising(marquardt.screen(points), _REDRAW_DESCENTS)
        costs = [marquardt.minimize(points[k], _TERM_TOLERANCE, _TERM_ITERATIONS) for k in chosen]
        self._other_work += _DRAW_WORK + work_of(marquardt)
        return [points[chosen[k]].copy() for k in np.argsort(costs)]

    def _patience(self, best: Minimum) -> int:
        is_sure = best.fresh_hits >= _SURE_HITS
        if has_pattern(self.design, self.structure, misfits(self.design, best.x)):
            return 2 * _PATIENCE if is_sure else _PATIENCE_WITH_PATTERN
        return _PATIENCE_SURE if is_sure else _PATIENCE

    def guides(self, residuals: Sequence[Array]) -> list[Guide]:
        return [
            Guide(rows, self.structure.nodes[rows.node].columns, misfit, self.context.spacing)
            for rows, misfit in zip(self.design.responses, residuals, strict=True)
        ]

    def try_fresh(self, n_draws: int, n_descents: int, guides: Sequence[Guide]) -> None:
        self.try_best_of(self.fresh_points(n_draws, guides), n_descents, is_fresh=True)

    def fresh_points(self, count: int, guides: Sequence[Guide]) -> Array:
        return self._redrawn(np.nan_to_num(self.given), self._sought, count, guides)

    def _redrawn(
        self, x: Array, parameters: Collection[int], count: int, guides: Sequence[Guide]
    ) -> Array:
        design = self.design
        self._other_work += _DRAW_WORK
        known = {j: x[i] for j, i in enumerate(design.offsets[:-1]) if j not in parameters}
        drawn = design.expanded(self._sampler.draw(count, known, guides))
        points, changed = np.tile(x, (count, 1)), design.copies_of(sorted(parameters))
        points[:, changed] = drawn[:, changed]
        return points

    def try_best_of(self, points: Array, count: int, is_fresh: bool = False) -> Minimum | None:
        chosen = self._promising(self._marquardt.screen(points), count)
        return self._best_from([points[k].copy() for k in chosen], is_fresh)

    def _promising(self, costs: Array, count: int) -> list[int]:
        """Half are the lowest points, and half, for variety, are fair ones."""
        order = np.argsort(costs)[: np.count_nonzero(np.isfinite(costs))]
        n_best = (count + 1) // 2
        fair = self.context.rng.permutation(order[n_best : max(len(order) // 3, count)])
        return [*order[:n_best], *fair[: count - n_best]]

    def _best_from(self, starts: list[Array], is_fresh: bool = False) -> Minimum | None:
        found = [self.descend(x, is_fresh) for x in starts]
        return min(filter(None, found), key=lambda each: each.cost, default=None)

    def descend(self, x: Array, is_fresh: bool = False) -> Minimum | None:
        self.context.n_starts += 1
        goal = _CONTENDER * self.minima[0].cost if self.minima else math.inf
        cost = self._marquardt.minimize(x, _TOLERANCE, _ITERATIONS, goal=goal)
        return self._keep(Minimum(cost, x, 1, is_fresh)) if cost < math.inf else None

    def _keep(self, found: Minimum) -> Minimum:
        for known in self.minima:
            if abs(known.cost - found.cost) <= SAME_COST * found.cost + self.exact_cost:
                known.hits += found.hits
                known.fresh_hits += found.fresh_hits
                for x in (found.x, *found.twins):
                    is_new = not any(is_rearranged(x, each) for each in (known.x, *known.twins))
                    if is_new and len(known.twins) < _MOST_TWINS:
                        known.twins += [x, known.x][: 1 + (not known.twins)]
                if found.is_polished or (found.cost < known.cost and not known.is_polished):
                    known.cost, known.x, known.is_polished = found.cost, found.x, found.is_polished
                return known
        self.minima = sorted([*self.minima, found], key=lambda each: each.cost)[:_N_KEPT]
        if self.minima[0] is found:
            self.context.report(self.design, found.cost, found.x)
        return found

    def _polished(self) -> list[Minimum]:
        """A descent that was cut short in a long valley may yet be the best."""
        for each in self.minima[:2]:
            if not each.is_polished:
                self.minima = [other for other in self.minima if other is not each]
                each.cost = self._marquardt.minimize(each.x, _FINAL_TOLERANCE, _FINAL_ITERATIONS)
                each.is_polished = True
                self._keep(each)
        return self.minima

    def _redraw_terms(self, parent: Minimum) -> None:
        design, rng, terms = self.design, self.context.rng, self._terms
        singles = [frozenset([j]) for j in rng.permutation(self._sought)[:_MOST_FRESH].tolist()]
        pairs = [a | b for a, b in combinations(terms, 2)]
        moves = [terms[k] for k in rng.permutation(len(terms))]
        moves += [pairs[k] for k in rng.permutation(len(pairs))[:2]]
        moves += [each for each in singles if each not in terms]
        guides = None
        for move in moves:
            guides = guides or self.guides(misfits(design, parent.x))
            points = self._redrawn(parent.x, move, _REDRAWS, guides)
            if self._has_many_terms:
                found = self._best_from(self._fitted_alone(points, move)[:2])
            else:
                found = self.try_best_of(points, _REDRAW_DESCENTS)
            if found and found.cost < parent.cost * (1 - SAME_COST):
                parent, guides = found, None
        self._exchange_locations(parent)

    def _exchange_locations(self, parent: Minimum) -> None:
        """Terms of different shapes may each have settled on the other's feature."""
        design = self.design
        pairs = [
            (design.offsets[a], design.offsets[b])
            for a, b in combinations(sorted(self.structure.locations.intersection(self._sought)), 2)
        ]
        if pairs:
            points = np.tile(parent.x, (len(pairs), 1))
            for point, (a, b) in zip(points, pairs, strict=True):
                point[[a, b]] = point[[b, a]]
            self.try_best_of(np.clip(points, design.lower, design.upper), _REDRAW_DESCENTS)
