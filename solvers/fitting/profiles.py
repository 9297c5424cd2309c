"""Profile intervals (Bates and Watts 1988): how far a parameter can move, with the others fitted
anew, before the fit is significantly worse."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from solvers.fit import covariance_of
from solvers.fitting.criterion import Criterion
from solvers.fitting.design import Design
from solvers.fitting.inference import Inference
from solvers.fitting.structure import Structure
from solvers.regression import Loss, Profile
from solvers.result import Array

_MOST_STEPS, _MOST_REFINEMENTS = 40, 40
_MOST_GROWTH = 4.0  # of a step over the last, where the profile levels off
_FARTHEST = 1e8  # times the first step: an end that is not met by then is open
_COSTLY = 2e7  # the work of a pass over the rows, times the square of the number of parameters
_AT_EDGE = 1e-5  # of the way gone: a step so short has met the edge of the model's domain
# A profile of differential equations may lead to where they are ever harder to integrate. An end is
# left open after so many passes for each parameter, but not before so many nanoseconds, roughly.
_MOST_PASSES, _LEAST_WORK = 300, 2e8
_INTEGRATED_TOLERANCE = 1e-5  # of their fits, in units of chi-square
_MOST_JOINT = 60  # unknowns; beyond it, a group's own are profiled within that group
_MOST_PICTURES = 100
_PENALTY = 1e3  # in t, of a constraint's violation by one standard error
_UNKNOWN_ERROR = 1e-4  # of a value: the first step if it has no standard error


class Effort(NamedTuple):
    steps_to_end: int  # on a straight profile; more make its picture smooth
    reach: float  # how far the picture goes, as a multiple of the critical t
    end_tolerance: float  # of t: so near to it, an end is interpolated
    fit_tolerance: float  # in units of chi-square


_THOROUGH, _QUICK = Effort(4, 1.2, 1e-4, 1e-7), Effort(1, 0.0, 0.03, 0.02)


class Profiler:
    """Of the parameters in `structure`, at the minimum `x`."""

    def __init__(
        self, design: Design, structure: Structure, criterion: Criterion, x: Array, at: Inference
    ) -> None:
        self._design, self._criterion, self._x = design, criterion, x
        self._unit, self._critical = at.dispersion.unit, at.dispersion.critical_t
        self._marquardt = criterion.marquardt(design, structure)
        self._cost = self._marquardt.residuals.cost(x)
        is_costly = self._marquardt.residuals.work * len(design.copies) ** 2 > _COSTLY
        self._effort = _QUICK if is_costly else _THOROUGH
        self._most_work = math.inf  # for one end
        if design.integration:
            self._effort = self._effort._replace(
                fit_tolerance=max(self._effort.fit_tolerance, _INTEGRATED_TOLERANCE)
            )
            self._most_work = max(
                _MOST_PASSES * self._marquardt.residuals.work * len(design.copies), _LEAST_WORK
            )
        self._tolerance = self._effort.fit_tolerance * self._unit / max(self._cost, self._unit)

    def profile(self, i: int, error: float, slopes: Array) -> tuple[Profile, tuple[float, float]]:
        """`slopes` predicts how x changes with x[i]."""
        (left, low), (right, high) = (self._side(i, sign * error, slopes) for sign in (-1, 1))
        points = sorted([(v, -t) for v, t in left] + [(self._x[i], 0.0)] + right)
        return Profile(*np.array(points).T.copy()), (low, high)

    def _side(self, i: int, error: float, slopes: Array) -> tuple[list[tuple[float, float]], float]:
        centre, critical = self._x[i], self._critical
        bound = (self._design.upper if error > 0 else self._design.lower)[i]
        points: list[tuple[float, float]] = []
        x, t, end = self._x, 0.0, math.nan
        stride = critical / self._effort.steps_to_end
        first = step = error * stride
        self._marquardt.work_limit = self._marquardt.residuals.work + self._most_work
        n_cut_short = self._n_cut_short
        for _ in range(_MOST_STEPS):
            is_drawn = t > self._effort.reach * critical and not math.isnan(end)
            if x[i] == bound or is_drawn or x[i] + step == x[i]:
                break
            value = min(x[i] + step, bound) if error > 0 else max(x[i] + step, bound)
            trial, reached = self._fit_at(i, value, x, slopes)
            if self._is_spent:
                return points, bound if math.isnan(end) else end
            if reached == math.inf:  # beyond the model's domain
                step /= 4
                continue
            if reached >= critical * (1 - self._effort.end_tolerance) and math.isnan(end):
                end = self._crossing(i, (x, t), (trial, reached))
                points.append((end, critical))
            if reached < 2 * critical:
                points.append((value, reached))
            rise = max(reached - t, stride / _MOST_GROWTH)
            step *= min(max(stride / rise, 0.25), _MOST_GROWTH)
            slopes, x, t = (trial - x) / (value - x[i]), trial, reached
            if abs(value - centre) > _FARTHEST * abs(first):
                break
        if math.isnan(end) and self._n_cut_short > n_cut_short:
            end = bound  # the edge may be that of the limit on steps, and not the model's
        if math.isnan(end):
            is_at_edge = abs(step) < _AT_EDGE * abs(x[i] - centre)
            end = x[i] if is_at_edge or x[i] + step == x[i] else bound
        return points, end

    @property
    def _is_spent(self) -> bool:
        return self._marquardt.residuals.work > self._marquardt.work_limit

    @property
    def _n_cut_short(self) -> int:
        return self._design.integration.accuracy.n_cut_short if self._design.integration else 0

    def _t(self, cost: float) -> float:
        return math.sqrt(max(cost - self._cost, 0) / self._unit)

    def _fit_at(self, i: int, value: float, near: Array, slopes: Array) -> tuple[Array, float]:
        marquardt, design = self._marquardt, self._design
        marquardt.lower[i] = marquardt.upper[i] = value
        try:
            for guess in (near + slopes * (value - near[i]), near):
                x = np.clip(guess, marquardt.lower, marquardt.upper)
                cost = self._criterion.least_cost(marquardt, x, self._tolerance)
                if cost < math.inf:
                    break
        finally:
            marquardt.lower[i], marquardt.upper[i] = design.lower[i], design.upper[i]
        return x, self._t(cost)

    def _crossing(self, i: int, inner: tuple[Array, float], outer: tuple[Array, float]) -> float:
        """By regula falsi, with a bisection in every third step, since the profile may jump."""
        critical, (x, t) = self._critical, outer
        for k in range(_MOST_REFINEMENTS):
            (near, low), (far, high) = inner, outer
            width = far[i] - near[i]
            if abs(t - critical) <= self._effort.end_tolerance * critical and high > low:
                shift = np.clip((critical - t) / (high - low), -1, 1) * width
                return float(np.clip(x[i] + shift, self._design.lower[i], self._design.upper[i]))
            if abs(width) <= self._effort.end_tolerance / 10 * abs(far[i] - self._x[i]):
                break
            is_slow = k % 3 == 2 or high > 3 * critical
            value = near[i] + width * (0.5 if is_slow else (critical - low) / (high - low))
            slopes = (far - near) / width * (high <= 3 * critical)
            x, t = self._fit_at(i, value, near, np.nan_to_num(slopes))
            if self._is_spent:
                return float(far[i])
            inner, outer = ((x, t), outer) if t < critical else (inner, (x, t))
        return float(x[i])


def intervals_of(
    at: Inference, chosen: Iterable[int] | None = None
) -> tuple[Array, dict[int, Profile]]:
    """Of the `chosen` entries of x, or of all."""
    design, x = at.design, at.x
    half_widths = at.dispersion.critical_t * at.errors
    ends = np.clip(
        np.array([x - half_widths, x + half_widths]), design.lower, design.upper
    ).T.copy()
    if at.criterion.loss is Loss.LARGEST or not at.dispersion.unit > 0:
        return ends, {}
    wanted = set(design.copies_of(design.free) if chosen is None else chosen)
    for i in wanted.intersection(at.covariance.undetermined).difference(at.thresholds):
        ends[i] = design.lower[i], design.upper[i]
        wanted.remove(i)
    design.limit_steps_near(x)
    profiles = {}
    with np.errstate(all="ignore"):
        for i, profile, ends[i] in _profiles(at, wanted):
            profiles[i] = profile
    return ends, {i: profiles[i] for i in sorted(profiles)[:_MOST_PICTURES]}


def _profiles(
    at: Inference, wanted: set[int]
) -> Iterator[tuple[int, Profile, tuple[float, float]]]:
    design, x, main = _with_penalties(at), at.x, at.design.main_grouping
    if main is not None and design.n > _MOST_JOINT:
        own = [j for j in design.free if design.groupings[j] == main]
        yield from _within_groups(at, design, main, own, wanted)
        wanted = wanted.difference(design.copies_of(own))
    profiler = Profiler(design, design.structure(), at.criterion, x, at)
    for i in sorted(wanted):
        column = at.covariance.column(i)
        slopes = column / column[i] if at.errors[i] > 0 else 1.0 * (np.arange(len(x)) == i)
        yield i, *profiler.profile(i, _first_step(at, i), slopes)


def _first_step(at: Inference, i: int) -> float:
    if at.errors[i] > 0:
        return float(at.errors[i])
    if at.column_norms[i] > 0:  # on a bound
        return at.deviation / float(at.column_norms[i])
    return _UNKNOWN_ERROR * (abs(at.x[i]) or 1)


def _within_groups(
    at: Inference, design: Design, main: int, own: list[int], wanted: set[int]
) -> Iterator[tuple[int, Profile, tuple[float, float]]]:
    """With the shared parameters held. Many groups fix those well, so their share of the error is
    then added as the linear model gives it."""
    structure, critical = design.structure(own), at.dispersion.critical_t
    for level in range(design.n_levels[main]):
        part, places = design.of_levels(main, [level])
        x, local = at.x[places], part.copies_of(own)
        if wanted.isdisjoint(places[local].tolist()):
            continue
        profiler = Profiler(part, structure, at.criterion, x, at)
        varying = [j for j, i in zip(own, places[local], strict=True) if i not in at.on_bounds]
        factor = part.residuals(varying, at.squares.measure).linearized(x)[1].dense()
        held = np.zeros(len(x))
        if varying:
            alone = covariance_of(factor[:, :-1].copy(), None, None, design.rank_tolerance)
            held[part.copies_of(varying)] = at.deviation * alone.errors
        for k, i in zip(local, places[local].tolist(), strict=True):
            if i in wanted:
                error = held[k] if held[k] > 0 else _first_step(at, i)
                profile, ends = profiler.profile(k, error, 1.0 * (np.arange(len(x)) == k))
                shared = math.sqrt(max(np.nan_to_num(at.errors[i] ** 2 - held[k] ** 2), 0))
                widen = _widening(x[k], shared, design.lower[i], design.upper[i])
                low, high = widen(np.array(ends), np.array([-critical, critical]))
                yield i, Profile(widen(*profile), profile.t), (low, high)


def _widening(
    centre: float, error: float, low: float, high: float
) -> Callable[[Array, Array], Array]:
    return lambda values, t: np.clip(
        centre + np.copysign(np.hypot(values - centre, t * error), values - centre), low, high
    )


def _with_penalties(at: Inference) -> Design:
    if at.constraints is None:
        return at.design
    at.constraints.function.values_at(at.x)
    normals = np.abs(np.nan_to_num(at.constraints.function.dense_jacobian()))
    errors = normals @ np.array([_first_step(at, i) for i in range(len(at.x))])
    errors[errors == 0] = 1
    return at.constraints.penalized(at.design, errors / (_PENALTY * math.sqrt(at.dispersion.unit)))
