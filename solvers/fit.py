"""Standard errors, correlations and identifiability of a least-squares fit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solvers.options import termination
from solvers.result import Array, Fit
from solvers.run import Outcome, Run
from solvers_cy.dense.covariance import count_above, screen, spreads

_MOST_EQUATIONS = 100  # with no more terms than variables, only identifiability is to be told
_MOST_WORK = 2e9  # terms times variables squared
_MOST_ENTRIES = 5e7
_ON_CONSTRAINT = 1e-6  # a relative distance that counts as none
_COLLINEAR = 1 - 1e-10  # a correlation that only a nearly singular Jacobian gives
# Of the Hessian, with the Jacobian's columns at length 1. It is far above the error of differences,
# and above what the last gradient leaves in a valley of equally good points.
_CLEAR_CURVATURE = 1e-3
_MOST_SECOND_ORDER = 100  # variables; beyond it, the Hessian may cost more than the solve
EXACT_RANK_TOLERANCE = 1e-12  # of the largest singular value, with columns of length 1
DIFFERENCE_RANK_TOLERANCE = 1e-7
_DISPLACEMENT = 0.2  # of the variables, on average: enough to part terms that have merged
_NULL_SHARE = 1e-3  # of a gradient: with more in the null space, its function is undetermined


class Covariance(NamedTuple):
    """The inverse of J'J, for residuals of variance 1. NaN marks what J does not determine."""

    rank: int
    errors: Array
    correlations: Array
    undetermined: tuple[int, ...]
    # For the columns of J divided by `lengths`: a root of the inverse in the first `rank` columns,
    # and then a basis of the null space. The inverse itself would square the condition number.
    modes: Array
    lengths: Array

    def errors_of(self, gradients: Array, variables: NDArray[np.int32] | None = None) -> Array:
        """By the delta method. A row of `gradients` is by `variables`, or else by all."""
        chosen = slice(None) if variables is None else variables
        scaled = gradients / self.lengths[chosen]
        parts = scaled @ self.modes[chosen]
        errors: Array = np.linalg.norm(parts[:, : self.rank], axis=1)
        if self.undetermined:
            unknown = np.linalg.norm(parts[:, self.rank :], axis=1)
            errors[unknown > _NULL_SHARE * np.linalg.norm(scaled, axis=1)] = np.nan
        return errors

    def column(self, variable: int) -> Array:
        root = self.modes[:, : self.rank]
        column: Array = root @ root[variable] / self.lengths / self.lengths[variable]
        return column


def covariance_of(
    jacobian: Array, held: NDArray[np.bool_] | None, normals: Array | None, tolerance: float
) -> Covariance:
    """The estimate varies neither in the `held` variables nor along the rows of `normals`."""
    if (normals is None or not len(normals)) and (held is None or not held.any()):
        return Covariance(*spreads(jacobian, tolerance))
    return _restricted(jacobian, held, normals, tolerance)


def fit_statistics(run: Run, outcome: Outcome, jacobian: Array | None = None) -> Fit | None:
    """Of a sum of squares; None if its dense Jacobian is not affordable.

    Active bounds and constraints count as equalities: the estimate varies only along them.
    `jacobian` is the terms', if known, and may be changed.
    """
    problem, model, x = run.problem, run.model, outcome.x
    n, m = model.n, model.n_terms
    if max(m, n) * n * n > _MOST_WORK or problem.function.m * n > _MOST_ENTRIES:
        return None
    if m <= n and n > _MOST_EQUATIONS and not problem.n_constraints:
        return None
    # The solve is over, and only a limit that the user has set holds for these evaluations.
    spare = 0 if run.options.given(termination.MAX_VALUES) else 2 * n + 2
    model.max_values += spare
    f, terms, constraints, _ = model.state_at(x)
    held = normals = None
    if jacobian is None or problem.n_constraints:
        rows = model.jacobian_at(x)
        jacobian = rows[:m]
        if outcome.multipliers is not None:
            sides = problem.constraint_lower, problem.constraint_upper
            normals = rows[m:][is_active(*sides, outcome.multipliers, constraints, rows[m:], x)]
    model.max_values -= spare
    n_rows, is_exact = m - problem.n_ignored_terms, problem.function.exact_gradients
    if model.bounded:
        held = problem.lower == problem.upper
        if outcome.bound_multipliers is not None:
            held |= (outcome.bound_multipliers != 0) & ((x <= problem.lower) | (x >= problem.upper))
    if not screen(jacobian, x, terms):
        return None
    tolerance = EXACT_RANK_TOLERANCE if is_exact else DIFFERENCE_RANK_TOLERANCE
    found = covariance_of(jacobian, held, normals, tolerance)
    if (
        (found.undetermined or count_above(found.correlations, _COLLINEAR) > n)
        and (normals is None or not len(normals))  # else their curvature would count too
        and n_rows > n
        and (root := _hessian_root(run, x, jacobian, terms, held)) is not None
    ):
        found = covariance_of(root, held, None, tolerance)
    freedom = max(n_rows - found.rank, 0)
    deviation = math.sqrt(2 * f / freedom) if freedom else math.nan
    return Fit(deviation * found.errors, found.correlations, deviation, freedom, found.undetermined)


def has_merged_terms(run: Run, x: Array, fit: Fit | None) -> bool:
    """Whether parameters that the data do not determine at x are determined at a generic point.

    A start with like terms at equal values, such as all zeros, often leads to such an x.
    """
    if fit is None or not (len(fit.unidentifiable) > 1 and fit.degrees_of_freedom):
        return False
    shares = _DISPLACEMENT * (1 + np.sin(np.arange(len(x)) ** 2))
    moves = shares * np.where(x == 0, 1, np.abs(x))
    moved = np.where(x + moves <= run.problem.upper, x + moves, x - moves)
    jacobian = run.model.jacobian_at(moved)[: run.model.n_terms]
    if not np.isfinite(jacobian).all():
        return False
    held = run.problem.lower == run.problem.upper
    return not covariance_of(jacobian, held, None, DIFFERENCE_RANK_TOLERANCE).undetermined


def _hessian_root(
    run: Run, x: Array, jacobian: Array, terms: Array, held: NDArray[np.bool_] | None
) -> Array | None:
    """R with R'R the Hessian in the free variables; None unless that is clearly definite.

    Where two like terms of a model coincide, J is singular, yet the residuals' own curvature can
    still fix every parameter.
    """
    function, n = run.problem.function, len(x)
    free = np.arange(n) if held is None else np.flatnonzero(~held)
    lengths = np.linalg.norm(jacobian[:, free], axis=0)
    if n > _MOST_SECOND_ORDER or not lengths.all():
        return None
    function.values_at(x)
    weights = np.concatenate([terms, np.zeros(function.m - len(terms))])
    hessian = (jacobian.T @ jacobian + function.dense_hessian(weights))[np.ix_(free, free)]
    hessian /= np.outer(lengths, lengths)
    if not (np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > _CLEAR_CURVATURE):
        return None
    root = np.zeros((len(free), n))
    root[:, free] = np.linalg.cholesky(hessian).T * lengths
    return root


def is_active(
    lower: Array, upper: Array, multipliers: Array, values: Array, normals: Array, x: Array
) -> NDArray[np.bool_]:
    """An interior point has small multipliers on constraints that are not active, too."""
    slack = np.minimum(values - lower, upper - values)
    is_near = slack <= _ON_CONSTRAINT * (np.abs(normals) @ np.maximum(np.abs(x), 1))
    active: NDArray[np.bool_] = (lower == upper) | ((multipliers != 0) & is_near)
    return active


def _restricted(
    jacobian: Array, held: NDArray[np.bool_] | None, normals: Array | None, tolerance: float
) -> Covariance:
    """As `spreads`, within the null space of the active bounds and constraints."""
    n = jacobian.shape[1]
    free = np.arange(n) if held is None else np.flatnonzero(~held)
    lengths = np.linalg.norm(jacobian[:, free], axis=0)
    lengths[lengths == 0] = 1
    basis = np.eye(len(free))
    if normals is not None and len(normals) and len(free):
        rows = normals[:, free] / lengths
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300)
        _, values, vectors = np.linalg.svd(rows)
        basis = vectors[np.count_nonzero(values > 1e-10) :].T
    spread, correlations = np.zeros(n), np.full((n, n), np.nan)
    if not basis.size:
        return Covariance(0, spread, correlations, (), np.zeros((n, 0)), np.ones(n))
    triangle = np.linalg.qr(jacobian[:, free] / lengths @ basis, mode="r")
    _, values, vectors = np.linalg.svd(triangle)
    rank = int(np.count_nonzero(values > tolerance * values[0]))
    modes = basis @ vectors.T
    factor = modes[:, :rank] / values[:rank]
    all_modes, all_lengths = np.zeros((n, modes.shape[1])), np.ones(n)
    all_modes[free], all_lengths[free] = np.hstack([factor, modes[:, rank:]]), lengths
    sizes = np.linalg.norm(factor, axis=1)
    unknown = np.linalg.norm(modes[:, rank:], axis=1) > _NULL_SHARE
    sizes[unknown] = np.nan
    spread[free] = sizes / lengths
    factor /= np.where(sizes > 1e-12 * np.nanmax(sizes, initial=0), sizes, np.nan)[:, None]
    correlations[np.ix_(free, free)] = factor @ factor.T
    undetermined = tuple(free[unknown].tolist())
    return Covariance(rank, spread, correlations, undetermined, all_modes, all_lengths)
