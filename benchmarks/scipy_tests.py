"""Runs SciPy's installed tests with `ufo_ide.optimize` in the place of its own functions.

It counts those that call `minimize`, `least_squares` or `curve_fit`. A failure is excused only if
its test is listed here, and only at the statement that is named, so the checks before that hold.
The list is for SciPy 1.17.
"""

import argparse
import functools
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import chdir
from types import SimpleNamespace
from typing import Any

import pytest
import scipy.optimize

import ufo_ide.optimize
from ufo_ide.optimize import _minimize

FUNCTIONS = ("minimize", "least_squares", "curve_fit")
MODULES = """least_squares minpack optimize minimize_constrained constraint_conversion slsqp tnc
    trustregion lbfgsb_hessinv lbfgsb_setulb cobyla cobyqa"""

# For each kind, its tests with a part of the statement at which they fail.
INTERNALS = {
    "counts the calls or iterations of one algorithm": {
        "test_cg": "funccalls",
        "test_bfgs": "funccalls",
        "test_ncg": "funccalls",
        "test_ncg_hess": "funccalls",
        "test_ncg_hessp": "funccalls",
        "test_neldermead": "funccalls",
        "test_neldermead_initial_simplex": "funccalls",
        "test_neldermead_limit": "default_iters",
        "test_powell_limit": "default_iters",
        "test_bfgs_c1": ".nfev >",
        "test_initial_step_scaling": "res.nit <=",
        "test_issue_9044": "'nit'",
        "test_solver_concordance": "allvecs",
        "test_minimize_simple": "n_calls",
        "test_callback_stopiteration": "== maxiter",
    },
    "expects a SciPy method to fail, or to refuse what we solve": {
        "test_neldermead_adaptive": "success, False",
        "test_minimize_l_bfgs_maxls": "not sol.success",
        "test_bounded_powell_outsidebounds": "[-4., 0, 0]",
        "test_issue_18882": "not res.success",
        "test_bfgs_infinite": "not np.isfinite",
        "test_bfgs_nan_return": "np.isnan",
        "test_raise_exception": "pytest.raises",
        "test_gh20665_too_many_constraints": "pytest.raises",
        "test_warn_mixed_constraints": "pytest.warns",
    },
    "expects the point at which one algorithm stops": {
        "test_bounded_powell_vs_powell": "res_powell.fun, 0.0071",  # one of many local minima
        "test_gh12513_trustregion_exact_infinite_loop": "res.success",  # its Hessian is indefinite
    },
    "compares one method's wording or type of error": {
        "test_obj_func_returns_scalar": "match=match",
        "test_l_bfgs_b_maxiter": "res.message",
        "test_callback_stopiteration": "Return from COBYLA",
        "test_minimize_array": "lambda x: np.array([self.fun(x), self.fun(x)])",
    },
}


class Tally:
    """A plugin of pytest."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self.unexcused: list[str] = []
        self._is_ours = False

    def noting(self, function: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(function)
        def noted(*arguments: Any, **keywords: Any) -> Any:
            self._is_ours = True
            return function(*arguments, **keywords)

        return noted

    def pytest_runtest_setup(self) -> None:
        self._is_ours = False

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item: Any, call: Any) -> Generator[None, Any, Any]:
        report = yield
        if report.when == "call" and self._is_ours and not report.skipped:
            kind = "passed" if report.passed else _kind_of_failure(item, call.excinfo)
            self.counts[kind or "failed"] += 1
            if not kind:
                self.unexcused.append(f"{item.nodeid}: {call.excinfo.exconly()[:300]}")
        return report


def _kind_of_failure(item: Any, failure: Any) -> str | None:
    statement = str([each for each in failure.traceback if each.path == item.path][-1].statement)
    for kind, tests in INTERNALS.items():
        if item.originalname in tests and tests[item.originalname] in statement:
            return kind
    return None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-k", default="", metavar="WORDS", help="select tests, as pytest does")
    selection, tally = parser.parse_args().k, Tally()
    _minimize.optimize = SimpleNamespace(minimize=scipy.optimize.minimize)  # where we hand over
    for name in FUNCTIONS:
        setattr(scipy.optimize, name, tally.noting(getattr(ufo_ide.optimize, name)))
    modules = [f"scipy.optimize.tests.test_{name}" for name in MODULES.split()]
    quiet = ["-qq", "--tb=no", "-rN", "--disable-warnings", "-p", "no:cacheprovider"]
    with tempfile.TemporaryDirectory() as folder, chdir(folder):  # away from our own settings
        ending = pytest.main(
            [*quiet, "-p", "no:asyncio", "--pyargs", *modules, "-k", selection], [tally]
        )
    print(
        f"\n{tally.counts.total()} tests of SciPy {scipy.__version__} call {', '.join(FUNCTIONS)}:"
    )
    for kind, count in tally.counts.most_common():
        print(f"{count:5}  {kind}")
    print(*tally.unexcused, sep="\n")
    has_run = ending in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED) and tally.counts
    return int(bool(tally.unexcused) or not has_run)


if __name__ == "__main__":
    sys.exit(main())
