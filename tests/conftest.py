import gc
import os

import pytest

# Test processes run side by side; BLAS threads would only fight each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# At Python's own pace, the garbage collector takes a fifth of the tests' time.
gc.set_threshold(50_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    """Each test works in an empty folder, with no settings of the real user."""
    monkeypatch.chdir(tmp_path)
    home = tmp_path.with_name(tmp_path.name + "-home")
    for name in ("CONFIG", "DATA", "STATE", "CACHE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))


@pytest.fixture
def rng():
    import numpy as np  # only after the number of threads is set

    return np.random.default_rng(7)
