"""$TIMELIMIT ends work that would go on for hours, at the best point so far."""

import time

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import rosen, rosen_der

import ufo_ide
from solvers import clock
from solvers.time_limit import Deadline
from support.programs import ENDING, VALLEY, ran
from ufo_ide.samples_list import sample_named

NO_OTHER_LIMIT = {"MIT": 2_000_000_000, "MFV": 2_000_000_000}


def test_a_python_function_ends_at_its_best_point():
    seen = []

    def slow(x):
        seen.append(rosen(x))
        if len(seen) > 20:
            time.sleep(0.1)
        return seen[-1]

    start = np.full(20, -1.2)
    result = ufo_ide.minimize(slow, start, jac=rosen_der, timelimit=0.5)
    assert (result.status, result.termination) == ("limit", "TIME LIMIT")
    assert result.f == approx(rosen(result.x)) and result.f < rosen(start)
    assert "option TIMELIMIT" in result.message


def test_a_limit_that_is_not_reached_changes_nothing():
    free, limited = ran(VALLEY), ran(VALLEY, TIMELIMIT=1000)
    assert (limited.status, limited.diagnostics) == ("converged", [])
    assert limited.result.counts == free.result.counts


def test_a_global_search_keeps_its_best_point():
    def waves(x):
        return x @ x - 10 * np.cos(6 * x).sum()

    result = ufo_ide.minimize(
        waves, np.full(30, 4.0), bounds=[(-5, 5)] * 30, extrem="G", gclass=1, gtype=2,
        mnrnd=20_000, mnlmin=20_000, timelimit=0.1, **NO_OTHER_LIMIT,
    )  # fmt: skip
    assert (result.status, result.termination) == ("limit", "TIME LIMIT")
    assert result.f == approx(waves(result.x)) and result.f <= waves(np.full(30, 4.0))


def test_an_integration_keeps_its_trajectory():
    text = sample_named("lorenz").path.read_text().replace("TAMAX=40", "TAMAX=1D8")
    result = ran(text, TIMELIMIT=0.1, **NO_OTHER_LIMIT).result
    assert (result.status, result.termination) == ("limit", "TIME LIMIT")
    assert np.isfinite(result.x).all() and "reached only TA=" in result.message


def test_an_endless_loop_in_the_model_ends_and_the_program_goes_on():
    text = """\
        $SET(INPUT)
          X(1)=9
        $ENDSET
        $SET(FMODELF)
        1 IF (X(1).LT.5) GOTO 1
          FF=X(1)**2
        $ENDSET
        $SET(OUTPUT)
          PRINT '(I3)',ITERM
        $ENDSET
        $NF=1
        """
    record = ran(text, TIMELIMIT=0.1)
    assert (record.status, record.output.strip()) == ("limit", "13")
    assert record.result.f == approx(record.result.x[0] ** 2)


def test_each_solve_of_a_compiled_model_has_its_own_time():
    model = ufo_ide.compile_model(text=VALLEY + ENDING)
    assert model.solve(timelimit=1e-9).termination == "TIME LIMIT"
    assert model.solve(timelimit=1000).success


def test_a_pause_does_not_count():
    deadline = Deadline(0.3)
    clock.untimed(time.sleep)(0.3)
    assert deadline.remaining() > 0


def test_the_limit_is_positive():
    with pytest.raises(ValueError, match="TIMELIMIT must be positive"):
        ufo_ide.minimize(rosen, [0, 0], timelimit=0)
