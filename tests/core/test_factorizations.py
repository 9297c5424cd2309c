import numpy as np
import pytest

from solvers_cy.common.factorizations import BunchKaufman, GillMurray, SchnabelEskow
from support.quadratics import symmetric

KINDS = [GillMurray, SchnabelEskow, BunchKaufman]


def factored_matrix(kind, matrix):
    """What the factors stand for, recovered from solves."""
    n = len(matrix)
    return np.linalg.inv([kind(n).solution(matrix, column)[0] for column in np.eye(n)])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 5, 40])
def test_a_definite_matrix_is_left_alone(kind, n, rng):
    matrix, vector = symmetric(rng, np.geomspace(1e-3, 1e3, n)), rng.standard_normal(n)
    solution, added = kind(n).solution(matrix, vector)
    assert not added.any()
    assert matrix @ solution == pytest.approx(vector, abs=1e-8)


@pytest.mark.parametrize("kind", [GillMurray, SchnabelEskow])
@pytest.mark.parametrize("n", [1, 2, 3, 8, 30])
def test_an_indefinite_matrix_gains_a_moderate_diagonal(kind, n, rng):
    matrix, vector = symmetric(rng, np.linspace(-2, 5, n)), rng.standard_normal(n)
    solution, added = kind(n).solution(matrix, vector)
    modified = matrix + np.diag(added)
    assert added.min() >= 0 and 2 <= added.max() <= 20 * n
    assert np.linalg.eigvalsh(modified)[0] > 0
    assert modified @ solution == pytest.approx(vector, abs=1e-9 * np.abs(solution).max())


def test_block_factors_become_definite():
    hollow = np.array([[0.0, 3, 0], [3, 0, 0], [0, 0, -2]])
    assert factored_matrix(BunchKaufman, hollow) == pytest.approx(np.diag([3, 3, 2]), abs=1e-12)


def test_the_three_modify_differently(rng):
    matrix = symmetric(rng, np.linspace(-2, 5, 6))
    first, second, third = (factored_matrix(kind, matrix) for kind in KINDS)
    assert np.linalg.eigvalsh(third)[0] > 0
    for one, other in ((first, second), (first, third), (second, third)):
        assert not np.allclose(one, other, atol=1e-2)


@pytest.mark.parametrize("kind", KINDS)
def test_units_of_the_variables_do_not_matter(kind, rng):
    matrix, vector = symmetric(rng, np.linspace(-2, 5, 5)), rng.standard_normal(5)
    units = 2.0 ** np.array([-30, 0, 20, 5, -9])
    plain = kind(5).solution(matrix, vector)[0]
    scaled = kind(5).solution(matrix * np.outer(units, units), vector * units)[0]
    assert scaled * units == pytest.approx(plain)
