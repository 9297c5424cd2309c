"""With no option set, the structure of a large problem chooses a method that copes with it."""

import numpy as np
import pytest
from sparse_methods.texts import circles, equations, springs, text_of, wave

import ufo_ide


def solved(text, **options):
    result = ufo_ide.run(text=text, **options)
    assert result.status == "converged", result.message
    return result


@pytest.mark.parametrize(("text", "name"), [(springs, "MN G-M-5"), (equations, "NEWTON")])
def test_a_band_gets_newton_steps(text, name):
    result = solved(text(5000))
    assert result.method == name
    assert result.nit < 15
    assert result.x == pytest.approx(wave(5000), abs=1e-6)


def test_a_full_hessian_is_never_formed():
    code = """
  FF=0; W=0
  DO I=1,NF
    FF=FF+(X(I)-1)**2; W=W+X(I)/NF
  ENDDO
  FF=FF+NF*W**2"""
    result = solved(text_of("$NF=30000", FMODELF=code))
    assert result.method.startswith("CD")
    assert result.x == pytest.approx(np.full(30000, 0.5), abs=1e-6)
    on_a_plane = text_of(
        "$NF=8000; $NC=1; $KBC=1", INPUT="  IC(1)=5", FMODELF=code, FMODELC="  FC=X(1)-X(2)"
    )
    result = solved(on_a_plane)
    assert result.method.startswith("SI VM")
    assert result.x == pytest.approx(np.full(8000, 0.5), abs=1e-6)


@pytest.mark.parametrize(
    ("settings", "name"), [("", "CD"), ("$NC=1; $KBC=1", "SI VM")], ids=["free", "constrained"]
)
def test_a_full_hessian_is_seen_though_the_start_hides_it(settings, name):
    code = """
  FF=0; W=0
  DO I=1,NF
    FF=FF+(X(I)-3)**2; W=W+X(I)**2/NF
  ENDDO
  FF=FF+NF*W**2"""
    row = {"INPUT": "  IC(1)=5", "FMODELC": "  FC=X(1)-X(2)"} if settings else {}
    result = solved(text_of(f"$NF=3000; {settings}", FMODELF=code, **row))
    assert result.method.startswith(name)
    assert result.x == pytest.approx(np.ones(3000), abs=1e-4)


def test_a_full_jacobian_is_never_formed():
    code = """
  IF (KA.EQ.1) THEN
    W=0
    DO I=1,NF
      W=W+X(I)**2/NF
    ENDDO
  ENDIF
  FA=2*X(KA)+W-3"""
    result = solved(text_of("$MODEL='AQ'; $NF=2000; $NA=2000", FMODELA=code))
    assert result.method == "GN G-A-3"
    assert result.x == pytest.approx(np.ones(2000), abs=1e-6)


def test_a_dense_residual_does_not_fill_the_normal_equations():
    code = """
  IF (KA.LE.NF) THEN
    FA=X(KA)-1
  ELSE
    FA=0
    DO I=1,NF
      FA=FA+X(I)
    ENDDO
  ENDIF"""
    result = solved(text_of("$MODEL='AQ'; $NF=30000; $NA=30001", FMODELA=code))
    assert result.x == pytest.approx(np.full(30000, 1 / 30001), rel=1e-5)


def test_equations_too_ill_conditioned_for_normal_equations():
    # u - u'' = sin on a circle: the corners keep it from being a band.
    code = """
  W=6.283185307179586/NF
  FA=(2*X(KA)-X(MOD(KA,NF)+1)-X(MOD(KA+NF-2,NF)+1))/W**2+X(KA)-SIN(KA*W)"""
    result = solved(text_of("$MODEL='AQ'; $NF=20000; $NA=20000", FMODELA=code))
    angles = 2 * np.pi * np.arange(1, 20001) / 20000
    assert result.x == pytest.approx(np.sin(angles) / 2, abs=1e-6)


def test_a_large_saddle_is_left():
    code = """
  FF=X(1)**4-2*X(1)**2
  DO I=2,NF
    FF=FF+(X(I)-X(I-1))**2
  ENDDO"""
    assert solved(text_of("$NF=2000", FMODELF=code)).f == pytest.approx(-1)


def test_many_active_bounds_leave_no_bias():
    text = text_of(
        "$NF=4000; $KBF=1",
        INPUT="  DO I=1,NF\n    IX(I)=1; X(I)=1\n  ENDDO",
        FMODELF="  FF=0\n  DO I=1,NF\n    FF=FF+(X(I)-SIN(DBLE(I)))**2/NF\n  ENDDO",
    )
    result = solved(text)
    targets = np.sin(np.arange(1, 4001))
    assert result.f == pytest.approx(np.mean(np.minimum(targets, 0) ** 2), rel=2e-8)
    assert (result.x[targets < -0.1] == 0).all()


def test_a_pattern_may_grow_on_the_way():
    text = text_of(
        "$NF=400; $NC=1; $KBC=1",
        INPUT="  IC(1)=2; CL(1)=300",
        FMODELF="""
  FF=0
  DO I=1,NF
    FF=FF+(X(I)-2)**2
    IF (X(I).GT.0.5) FF=FF+(X(I)-0.5)**3*X(MOD(I+6,NF)+1)**2
  ENDDO""",
        FMODELC="  FC=0\n  DO I=1,NF\n    FC=FC+X(I)\n  ENDDO",
    )
    assert solved(text).x == pytest.approx(np.full(400, 0.75), abs=1e-6)


def test_class_cd_with_nonlinear_constraints_only_warns():
    result = solved(circles(300), CLASS="CD")
    assert result.f == pytest.approx(2400)
    assert ["$CLASS='CD'" in warning for warning in result.warnings] == [True]


MEDIAN = """
var centre; var above {1..n} >= 0; var below {1..n} >= 0;
minimize distance: sum {i in 1..n} (above[i] + below[i]);
split {i in 1..n}: centre + above[i] - below[i] = i;
"""


@pytest.mark.parametrize(("n", "name"), [(201, "LP L-1"), (23_001, "SI LP L-K-1")])
def test_a_very_long_column_keeps_a_linear_program_from_the_simplex_method(n, name):
    result = ufo_ide.run(text=f"param n := {n};{MEDIAN}")
    assert (result.status, result.method) == ("converged", name)
    assert result.fun == pytest.approx(n // 2 * (n // 2 + 1), rel=1e-8)


def test_a_long_row_stays_with_the_simplex_method_if_the_factors_would_fill():
    text = """
param n := 23000; param pick {1..n, 1..3} := ceil(Uniform(0, 2*n));
var x {1..2*n} >= 0;
minimize cost: sum {j in 1..2*n} (1 + sin(j)/2)*x[j];
cover {i in 1..n}: sum {k in 1..3} x[pick[i,k]] >= 1;
budget: sum {j in 1..2*n} x[j] <= n;
"""
    assert ufo_ide.run(text=text, MIT=1).method == "LP L-1"
