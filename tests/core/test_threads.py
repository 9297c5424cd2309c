from pathlib import Path

import numpy as np
import pytest
import scipy.linalg  # noqa: F401 - its BLAS must be loaded before it is set
from threadpoolctl import threadpool_info, threadpool_limits

import ufo_ide
from solvers.threads import ONE_THREAD, one_thread


def thread_counts():
    """Of the BLAS that the methods call."""
    return {
        each["num_threads"]
        for each in threadpool_info()
        if each["user_api"] == "blas" and Path(each["filepath"]).parent.name != "numpy.libs"
    }


@pytest.fixture(autouse=True)
def two_threads(monkeypatch):
    for name in ONE_THREAD:
        monkeypatch.delenv(name, raising=False)
    with threadpool_limits(2, "blas"):
        yield


def counts_during_solve():
    seen = set()

    def objective(x):
        seen.update(thread_counts())
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        ufo_ide.minimize(objective, np.ones(50))
    return seen


def test_a_solve_has_one_thread_and_gives_the_setting_back_even_if_it_fails():
    assert counts_during_solve() == {1}
    assert thread_counts() == {2}


def test_a_number_in_the_environment_holds(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    assert counts_during_solve() == {2}


def test_solves_that_overlap_restore_the_setting_when_the_last_one_ends():
    first, second = one_thread(10_000), one_thread(10_000)
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert thread_counts() == {1}
    second.__exit__(None, None, None)
    assert thread_counts() == {2}
