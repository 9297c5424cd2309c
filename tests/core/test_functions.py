"""Composite functions against the same formulas written out, and sparse assembly."""

import numpy as np
import pytest
from pytest import approx

from solvers_cy.core.composite import Rows, Scaled, Sum, Weighted
from solvers_cy.core.matrices import Entries, SparseMatrix
from solvers_cy.core.polynomials import Linear, Quadratic
from support.problems import function_of

POINT = np.array([0.7, -0.4])


def pair(x):
    return [x[0] ** 3 * x[1], np.exp(x[0] - 2 * x[1])]


def inner():
    return function_of(pair, POINT)


def matrix(rows):
    dense = np.array(rows, float)
    return SparseMatrix.from_entries(*dense.shape, *np.nonzero(dense), dense[np.nonzero(dense)])


CASES = {
    "weighted": (
        lambda: Weighted(inner(), np.array([-2.0]), np.array([5.0])),
        lambda x: [-2 * (pair(x)[0] - 5), pair(x)[1]],
    ),
    "scaled": (
        lambda: Scaled(inner(), np.array([2.0, 3]), np.full(2, -9.0), np.full(2, 9.0)),
        lambda x: pair(x * [2, 3]),
    ),
    "rows": (
        lambda: Rows(inner(), 3, np.array([2], np.int32)),
        lambda x: [0, 0, pair(x)[0]],
    ),
    "sum": (
        lambda: Sum(2, 3, [(1, inner()), (0, Linear(matrix([[1, 2], [0, 3]])))]),
        lambda x: [x[0] + 2 * x[1], 3 * x[1] + pair(x)[0], pair(x)[1]],
    ),
    "quadratic": (
        lambda: Quadratic(4, np.array([1.0, 0]), matrix([[2, 0], [3, 6]])),
        lambda x: [4 + x[0] + x[0] ** 2 + 3 * x[0] * x[1] + 3 * x[1] ** 2],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_composite(name):
    made, written = CASES[name][0](), function_of(CASES[name][1], POINT)
    weights, direction = np.arange(2.0, 2 + made.m), np.array([0.3, -1.1])
    assert made.values_at(POINT) == approx(written.values_at(POINT))
    jacobian, hessian = written.dense_jacobian(), written.dense_hessian(weights)
    assert made.dense_jacobian() == approx(jacobian)
    assert made.weighted_gradient(weights) == approx(weights @ jacobian)
    assert made.jacobian_times(direction) == approx(jacobian @ direction)
    assert made.dense_hessian(weights) == approx(hessian)
    assert made.hessian_times(weights, direction) == approx(hessian @ direction)


def test_a_pattern_grows_only_when_a_new_entry_turns_up():
    chance, sparse = np.random.default_rng(0), SparseMatrix(5, 60)
    for count in (3, 400, 50):
        rows, columns = chance.integers(0, 7, count), chance.integers(0, 60, count)
        entries, dense = Entries(), np.zeros((7, 60))
        entries.extend(rows, columns, np.arange(count))
        np.add.at(dense, (rows, columns), np.arange(count))
        sparse.assemble(entries, 1)
        version = sparse.version
        sparse.assemble(entries, 1)
        assert (sparse.version, sparse.to_dense()) == (version, approx(dense[1:6]))
