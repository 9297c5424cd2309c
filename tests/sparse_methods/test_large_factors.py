"""What only large factorizations meet: threads, nested dissection, delayed pivots and stops."""

import multiprocessing
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

from solvers.listener import Stopped
from solvers_cy import phases
from solvers_cy.core.function import Tally
from solvers_cy.core.matrices import Entries
from support.symmetric import control_problem, factors_of, laplacian


def solved(matrix, pivoting="indefinite"):
    factors = factors_of(matrix)
    factors.threshold = 0.01
    assert factors.factorize(pivoting)
    return factors, factors.solution(np.cos(np.arange(matrix.shape[0])), refined=False)


def residual(matrix, x):
    return abs(matrix @ x - np.cos(np.arange(len(x)))).max() / abs(x).max()


@pytest.mark.parametrize("pivoting", ["definite", "modified", "Schnabel-Eskow", "indefinite"])
def test_the_number_of_threads_changes_no_bit(pivoting, monkeypatch):
    matrix = control_problem(14, 3) if pivoting == "indefinite" else laplacian(22, 3)
    solutions = []
    for n_threads in "125":
        monkeypatch.setenv("UFO_THREADS", n_threads)
        factors, x = solved(matrix, pivoting)
        solutions.append(x.tobytes())
    assert factors.factors.schedule.n_parts > 5
    assert factors.n_negative == (14**3 if pivoting == "indefinite" else 0)
    assert residual(matrix, x) < 1e-11
    assert len(set(solutions)) == 1


def test_solves_in_several_threads_and_in_a_fork_agree(monkeypatch):
    monkeypatch.setenv("UFO_THREADS", "3")
    matrix = control_problem(60, 2)
    factors, x = solved(matrix)
    with ThreadPoolExecutor(3) as pool:
        assert all(np.array_equal(each, x) for _, each in pool.map(solved, [matrix] * 3))

    def again():
        factors.factorize("indefinite")
        sys.exit(not np.array_equal(solved(matrix)[1], x))

    child = multiprocessing.get_context("fork").Process(target=again, daemon=True)
    child.start()
    child.join(60)
    assert child.exitcode == 0


@pytest.mark.parametrize("n", [150, 700])
def test_a_dense_front_with_no_diagonal_has_the_right_inertia(n):
    matrix = np.tril(np.random.default_rng(n).normal(size=(n, n)), -1)
    matrix += matrix.T
    factors, x = solved(sp.csr_matrix(matrix))
    assert factors.n_negative == np.sum(np.linalg.eigvalsh(matrix) < 0)
    assert residual(matrix, x) < 1e-8


def test_a_large_mesh_is_dissected_and_keeps_minimum_degree_without_metis(monkeypatch):
    matrix = laplacian(30, 3)
    factors, x = solved(matrix, "definite")
    assert factors.tree.ordering == "nested dissection"
    assert residual(matrix, x) < 1e-12
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    plain, x = solved(matrix, "definite")
    assert plain.tree.ordering == "minimum degree"
    assert factors.tree.work < 0.7 * plain.tree.work
    assert residual(matrix, x) < 1e-12


def test_a_small_mesh_is_not_worth_dissecting():
    assert solved(laplacian(100), "definite")[0].tree.ordering == "minimum degree"


@pytest.mark.parametrize(
    "name", ["minimum degree ordering", "nested dissection", "symbolic analysis", "factorization"]
)
def test_each_phase_shows_its_progress_and_can_be_stopped(name, monkeypatch):
    shares, publish = [], phases.publish

    def publish_when_due(phase):
        if phase and phase.name == name:
            time.sleep(0.06)  # so that the tally passes this pulse on
        publish(phase)

    def pulse():
        if (phase := phases.current()).name == name:
            shares.append(phase.share)
            if len(shares) == 2 or phase.share is None:
                raise Stopped

    monkeypatch.setattr(phases, "publish", publish_when_due)
    matrix, tally = laplacian(30, 3) if name == "nested dissection" else laplacian(200), Tally()
    tally.on_pulse = pulse
    factors = factors_of(matrix, tally)
    with pytest.raises(Stopped):
        factors.factorize("definite")
    assert shares == [None] if name == "nested dissection" else 0 < shares[0] < shares[1] <= 1
    assert phases.current() is None
    monkeypatch.undo()
    tally.on_pulse = None
    assert factors.factorize("definite")
    assert factors.solution(matrix @ np.ones(matrix.shape[0])) == pytest.approx(1)


def test_a_pattern_that_grows_is_analysed_again():
    matrix = laplacian(30).tolil()
    factors, _ = solved(matrix)
    for row, column in [(31, 0), *((899 - k, k) for k in range(300))]:
        matrix[row, column] = matrix[column, row] = 1e-5
        if column in (0, 299):
            entries, lower = Entries(), sp.tril(matrix).tocoo()
            entries.extend(lower.row, lower.col, lower.data)
            factors.matrix.assemble(entries)
            assert factors.factorize("definite")
            assert factors.solution(matrix @ np.ones(900)) == pytest.approx(1, abs=1e-10)
            assert factors.tree.work < 1.5 * solved(matrix)[0].tree.work


def test_refinement_makes_the_next_pivots_stricter():
    rng = np.random.default_rng(3)
    rows = sp.random(300, 400, 0.01, random_state=rng) + sp.eye(300, 400)
    matrix = sp.bmat([[sp.diags(10 ** rng.uniform(-7, 0, 400)), rows.T], [rows, None]]).tocsr()
    factors, side, errors = factors_of(matrix), matrix @ np.ones(700), []
    for _ in range(4):
        assert factors.factorize("indefinite")
        errors.append(abs(matrix @ factors.solution(side, refined=False) - side).max())
        factors.solution(side)
    assert errors[-1] < 0.01 * errors[0]
    assert factors.n_negative == 300


def test_constraints_are_ordered_with_partners_once_their_pivots_have_been_delayed():
    equations = laplacian(70)
    matrix = sp.bmat([[1e-6 * sp.eye(4900), equations], [equations, None]]).tocsr()
    factors, _ = solved(matrix)
    factors.n_variables, delayed = 4900, factors.factors.n_entries()
    assert factors.factorize("indefinite")
    assert factors.tree.ordering == "minimum degree of pairs"
    assert factors.factors.n_entries() < 0.75 * delayed
    assert (factors.n_negative, factors.n_zero) == (4900, 0)
    assert residual(matrix, factors.solution(np.cos(np.arange(9800)), refined=False)) < 1e-12


def network_problem(k):
    """Potentials at the nodes, a flow that they define in each arc, and a balance at each node."""
    line = sp.diags([1.0, -1.0, -1.0], [0, 1, 1 - k], (k, k))  # it closes to a ring
    arcs = sp.vstack([sp.kron(line, sp.eye(k)), sp.kron(sp.eye(k), line), sp.eye(1, k * k)])
    n_arcs = arcs.shape[0]
    rows = sp.bmat([[-30 * arcs, sp.eye(n_arcs)], [None, arcs.T]])
    hessian = 1e-6 * sp.block_diag([arcs.T @ arcs, sp.eye(n_arcs)])
    return sp.bmat([[hessian, rows.T], [rows, None]]).tocsr()


@pytest.mark.parametrize(
    ("matrix", "n_variables"), [(control_problem(70, 2), 9800), (network_problem(50), 7501)]
)
def test_a_large_kkt_matrix_is_ordered_in_pairs_that_need_no_delay(matrix, n_variables):
    factors, n = factors_of(matrix), matrix.shape[0]
    factors.n_variables, factors.threshold = n_variables, 1e-4
    assert factors.factorize("indefinite")
    assert factors.tree.ordering == "minimum degree of pairs"
    assert factors.factors.n_entries() < 1.05 * (factors.analysis.n_factor_entries + n)
    assert (factors.n_negative, factors.n_zero) == (n - n_variables, 0)
    assert residual(matrix, factors.solution(np.cos(np.arange(n)), refined=False)) < 1e-10
