"""Kinds of problem on which a trust region or a descent method creeps, and the default must not."""

import numpy as np
import pytest
from sparse_methods.texts import text_of

import ufo_ide
from solvers.sparse import routing


def reactor(n, settings=""):
    """y'' = 40 y y' + 30 exp(y), y(0) = 1, y(1) = 0.1, in rows of very different sizes."""
    code = """
  YL=1; YR=0.1D0
  IF (KA.GT.1) YL=X(KA-1)
  IF (KA.LT.NF) YR=X(KA+1)
  FA=(YL-2*X(KA)+YR)*(NF+1)**2-20*X(KA)*(YR-YL)*(NF+1)-30*EXP(X(KA))
  FA=FA*10D0**(3*SIN(DBLE(KA)))"""
    bounds = "  DO I=1,NF\n    IX(I)=1; XL(I)=-50\n  ENDDO" if settings else "  W=0"
    return text_of(f"$NF={n}; $NA=NF; $MODEL='AQ'; {settings}", INPUT=bounds, FMODELA=code)


@pytest.mark.parametrize("settings", ["", "$KBF=1"], ids=["free", "bounded"])
def test_equations_take_newtons_steps_however_their_rows_are_scaled(settings):
    result = ufo_ide.run(text=reactor(400, settings))
    assert (result.status, result.method) == ("converged", "NEWTON")
    assert result.nit < 15
    y = np.r_[1, result.x, 0.1]
    residuals = (
        np.diff(y, 2) * 401**2 - 20 * y[1:-1] * (y[2:] - y[:-2]) * 401 - 30 * np.exp(y[1:-1])
    )
    assert np.abs(residuals).max() < 1e-6


def test_equations_without_a_root_end_at_their_least_squares():
    text = text_of(
        "$NF=300; $NA=NF; $MODEL='AQ'",
        INPUT="  DO I=1,NF\n    X(I)=2\n  ENDDO",
        FMODELA="  FA=(X(KA)-1)**2+1",
    )
    result = ufo_ide.run(text=text)
    assert result.status == "converged"
    assert result.x == pytest.approx(np.ones(300), abs=1e-4)
    assert result.nit < 80


def test_a_start_with_negative_curvature_everywhere():
    text = text_of(
        "$NF=3000; $NA=NF-1; $MODEL='AF'",
        INPUT="  DO I=1,NF\n    X(I)=0.9D0\n  ENDDO",
        FMODELA="  FA=COS(X(KA)**2-0.4D0*X(KA+1))",
    )
    result = ufo_ide.run(text=text)
    assert (result.status, result.f) == ("converged", pytest.approx(-2999))
    assert result.nit < 60


@pytest.mark.parametrize("n_discs", [3, 45])
def test_restoration_takes_no_more_steps_for_more_variables(n_discs):
    text = text_of(
        f"$NF={2 * n_discs}; $NC={n_discs}; $KBC=1; $MODEL='AF'; $NA=NF",
        INPUT="  DO I=1,NC\n    IC(I)=2; CU(I)=1\n  ENDDO",
        FMODELA="  FA=X(KA)**2",
        FMODELC="  FC=(X(2*KC-1)-9*COS(DBLE(KC)))**2+(X(2*KC)-9*SIN(DBLE(KC)))**2",
    )
    result = ufo_ide.run(text=text)
    assert (result.status, result.f) == ("converged", pytest.approx(64 * n_discs))
    assert result.nit < 20


def test_the_barrier_of_many_bounds_does_not_outweigh_a_small_sum_of_squares():
    result = ufo_ide.run(
        text="""
param n := 1000;
var rate >= 0, := 0.003; var feed >= 0, := 0.003; var level {0..n} >= 0, := 0.001; var gain := 1;
minimize misfit: sum {t in 100..n by 100} (gain*level[t] - 0.002*(1 - 0.995^t))^2
    + (gain - 1)^2/1000;
empty: level[0] = 0;
step {t in 1..n}: level[t] = (1 - rate)*level[t-1] + feed*0.01;
"""
    )
    assert result.status == "converged" and result.nit < 25
    assert (result.values["rate"], result.values["feed"]) == pytest.approx((5e-3, 1e-3), rel=1e-4)


def test_an_interior_point_method_that_creeps_gives_way(monkeypatch):
    monkeypatch.setattr(routing, "_INTERIOR_PATIENCE", 3)
    result = ufo_ide.run(
        text="var x {1..120} := 2; minimize f: sum {i in 1..120} x[i];"
        "ball: sum {i in 1..120} x[i]^4 <= 120;"
    )
    assert (result.status, result.fun) == ("converged", pytest.approx(-120))
    assert result.method.startswith("SQ") and "was slow" in result.warnings[0]


def test_a_limit_within_a_new_start_leaves_the_best_point(monkeypatch):
    monkeypatch.setattr(routing, "_INTERIOR_PATIENCE", 3)
    text = "var x {1..400} := 9; minimize f: sum {i in 1..400} x[i];"
    text += "ball: sum {i in 1..400} x[i]^4 <= 1;"
    first, last = (ufo_ide.run(text=text, MIT=limit) for limit in (3, 7))
    assert last.status == "limit" and last.violation < first.violation
