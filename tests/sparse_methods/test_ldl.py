import numpy as np
import pytest
import scipy.sparse as sp

from support.symmetric import factors_of, laplacian


def random_kkt(rng, n, m):
    hessian = sp.random(n, n, min(1, 2 / n), random_state=rng, data_rvs=rng.standard_normal)
    rows = sp.random(m, n, min(1, 3 / n), random_state=rng) + sp.eye(m, n)
    return sp.bmat([[hessian + hessian.T + sp.diags(rng.normal(size=n)), rows.T], [rows, None]])


@pytest.mark.parametrize("pivoting", ["definite", "modified", "Schnabel-Eskow", "indefinite"])
def test_a_definite_grid_is_solved_with_little_fill(pivoting):
    matrix = laplacian(60)
    factors = factors_of(matrix)
    assert factors.factorize(pivoting)
    x = np.sin(np.arange(3600.0))
    assert factors.solution(matrix @ x) == pytest.approx(x, abs=1e-10)
    assert factors.n_negative == 0
    assert factors.analysis.n_factor_entries < 0.45 * 60**3  # the band has 60**3


def test_a_ragged_band_with_a_full_last_row_needs_no_analysis():
    n, rng = 200, np.random.default_rng(1)
    lower = sum(np.diag(rng.normal(size=n - k) * (rng.random(n - k) < 0.5), -k) for k in (1, 2, 4))
    lower[-1, :-1] = 0.1
    matrix = sp.csr_matrix(lower + lower.T + 12 * np.eye(n))
    factors = factors_of(matrix)
    assert factors.factorize("definite")
    assert factors.analysis is None
    x = rng.normal(size=n)
    assert factors.solution(matrix @ x) == pytest.approx(x, abs=1e-12)
    assert not factors_of(matrix - 12 * sp.eye(n)).factorize("definite")


@pytest.mark.parametrize("threshold", [1e-8, 0.3])
@pytest.mark.parametrize("n", [2, 5, 17, 60, 300])
def test_inertia_and_solution_of_saddle_point_systems(n, threshold):
    rng = np.random.default_rng(n)
    for _ in range(5):
        matrix = random_kkt(rng, n, n // 2)
        factors = factors_of(matrix)
        factors.threshold = threshold
        assert factors.factorize("indefinite")
        assert factors.n_negative == np.sum(np.linalg.eigvalsh(matrix.toarray()) < 0)
        side = rng.normal(size=matrix.shape[0])
        assert matrix @ factors.solution(side) == pytest.approx(side, abs=1e-8)


@pytest.mark.parametrize("rule", ["modified", "Schnabel-Eskow"])
def test_an_indefinite_matrix_is_refused_or_modified_on_its_diagonal(rule):
    matrix = laplacian(7) - 3 * sp.eye(49)
    factors = factors_of(matrix)
    assert not factors.factorize("definite")
    assert factors.factorize(rule)
    modified = np.linalg.inv([factors.solution(unit) for unit in np.eye(49)])
    change = modified - matrix.toarray()
    assert np.linalg.eigvalsh(modified).min() > 0
    assert change == pytest.approx(np.diag(np.diag(change)), abs=1e-6)


def test_schnabel_and_eskow_add_no_more_than_gershgorins_bound():
    matrix = (laplacian(9) - 3 * sp.eye(81)).toarray()  # 1 on the diagonal, and -1 beside it
    factors = factors_of(sp.csr_matrix(matrix))
    assert factors.factorize("Schnabel-Eskow")
    added = np.diag(np.linalg.inv([factors.solution(unit) for unit in np.eye(81)]) - matrix)
    assert -np.linalg.eigvalsh(matrix).min() <= added.max() < 4.5


@pytest.mark.parametrize("rule", ["modified", "Schnabel-Eskow"])
def test_one_bad_pivot_does_not_make_the_rest_of_a_band_singular(rule):
    matrix = sp.diags([0.1, 1.0, 0.1], [-1, 0, 1], (200, 200)).tolil()
    matrix[1, 1] = 0.01
    factors = factors_of(matrix)
    assert factors.factorize(rule)
    assert abs(factors.solution(np.ones(200))).max() < 1e3


def test_a_singular_matrix_is_noticed():
    factors = factors_of(sp.csr_matrix([[1.0, 1, 0], [1, 1, 0], [0, 0, -2]]))
    assert factors.factorize("indefinite")
    assert (factors.n_zero, factors.n_negative) == (1, 1)


def test_dense_rows_in_front_cause_no_fill():
    n, rng = 5000, np.random.default_rng(0)
    rows = sp.csr_matrix(rng.normal(size=(4, n)))
    matrix = sp.bmat([[None, rows], [rows.T, sp.eye(n)]])
    factors = factors_of(matrix)
    assert factors.factorize("indefinite")
    assert factors.n_negative == 4
    assert factors.analysis.n_factor_entries < 10 * n
    side = rng.normal(size=n + 4)
    assert matrix @ factors.solution(side) == pytest.approx(side, abs=1e-9)


def test_the_predicted_entries_are_those_of_the_factor():
    ring = sp.diags([-1.0, -1, 3, -1, -1], [-49, -1, 0, 1, 49], (50, 50))
    factors = factors_of(ring)
    assert factors.factorize("indefinite")
    assert factors.tree.n_entries == 48 * 3 + 2 + 1  # in any order, a pivot has two neighbours


def test_a_huge_hessian_hides_no_constraint_if_the_factors_are_told():
    rows = sp.csr_matrix([[1.0, 1, 0], [1, 0, 1]])
    matrix = sp.bmat([[sp.diags([1e6, 1e24, 1e24]), rows.T], [rows, None]])
    factors = factors_of(matrix)
    factors.n_variables, factors.is_stiff = 3, True
    assert factors.factorize("indefinite")
    assert (factors.n_negative, factors.n_zero) == (2, 0)
    step = factors.solution(np.array([0.0, 0, 0, 1, 3]))
    assert step[:3] == pytest.approx([2, -1, 1])
