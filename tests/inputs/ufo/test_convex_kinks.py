"""ABS, MAX and MIN in compiled code are reformulated where that is exact, and only there."""

import numpy as np
import pytest
from scipy.optimize import linprog
from sparse_methods.texts import text_of

import ufo_ide


def solved(text, is_reformulated=True, **options):
    result = ufo_ide.run(text=text, **options)
    assert result.status == "converged", result.message
    assert any("smooth constraints" in each for each in result.warnings) == is_reformulated
    return result


@pytest.mark.parametrize("declared", ["", "; $KSA=3"])
def test_a_sum_of_moduli_is_a_linear_program(declared):
    n = 60
    code = """
  IF (KA.LE.NF) THEN
    FA=ABS(X(KA)-COS(DBLE(KA**2)))
  ELSE
    FA=ABS(X(KA-NF+1)-X(KA-NF))*0.7D0
  END IF"""
    result = solved(text_of(f"$NF={n}; $NA=2*NF-1; $MODEL='AF'{declared}", FMODELA=code))
    matrix = np.r_[np.eye(n), 0.7 * np.diff(np.eye(n), axis=0)]
    data = np.r_[np.cos(np.arange(1, n + 1) ** 2.0), np.zeros(n - 1)]
    dual = linprog(-data, A_eq=matrix.T, b_eq=np.zeros(n), bounds=(-1, 1))
    assert (result.method, result.f) == ("LP L-1", pytest.approx(-dual.fun))
    assert result.residuals == pytest.approx(np.abs(matrix @ result.x - data))


def test_calls_arrays_jumps_and_statement_functions_are_followed():
    routines = """
  FUNCTION WORST(N,V,A)
  DIMENSION V(*),A(0:1,N)
  SQ(T)=T*T
  WORST=-1D9
  DO 20 J=N,1,-1
    IF (MOD(J,4)) 10,20,10
10  WORST=MAX(WORST,SQ(V(1)-A(0,J))+SQ(V(2)-A(1,J)))
20 CONTINUE
  END"""
    text = text_of(
        "$FLOAT PTS(8)\n$NF=3",
        INPUT="  PTS(3)=6; PTS(5)=3; PTS(6)=4; PTS(7)=99",
        FMODELF="  FF=WORST(NF+1,X(2),PTS)+DIM(X(1),2D0)+SIGN(X(1)-5,1D0)/2",
        SUBROUTINES=routines,
    )
    result = solved(text)
    assert result.x == pytest.approx([2, 3, 0.875])
    assert result.f == pytest.approx(3.125**2 + 1.5)


def test_a_kink_in_a_constraint_beside_coefficients():
    text = text_of(
        "$NF=2; $MODEL='FQ'; $NC=2; $NCL=1; $KBC=1",
        INPUT="  HF(1)=2; HF(2)=1; HF(3)=2; GF(1)=-9; GF(2)=-9\n"
        "  CG(2)=1; IC(1)=2; CU(1)=0.25D0; IC(2)=2; CU(2)=1",
        FMODELC="  FC=ABS(X(1))+ABS(X(2))",
    )
    result = solved(text)
    assert result.x == pytest.approx([0.75, 0.25])
    assert result.multipliers == pytest.approx([-0.5, -7.25])


@pytest.mark.parametrize(
    ("code", "options"),
    [
        ("  FF=ABS(X(1)-1)+(X(2)-2)**2", {"CLASS": "BM"}),
        ("  FF=ABS(X(1)-1)+(X(2)-2)**2; W=W+1", {"KSF": 3}),
        ("  FF=2*ABS(X(1)-1)-ABS(1-X(1))+(X(2)-2)**2", {"KSF": 3}),
        ("  FF=ABS(X(1)-1)+(X(2)-2)**2\n  IF (X(2).GT.9) FF=FF+X(2)-9", {"KSF": 3}),
    ],
    ids=["a named method", "a counter", "a concave kink", "a branch on X"],
)
def test_other_programs_keep_their_code(code, options):
    result = solved(text_of("$NF=2", FMODELF=code), False, **options)
    assert result.x == pytest.approx([1, 2], abs=1e-3)


def test_a_fault_is_still_named_by_the_compiled_code():
    with pytest.raises(ufo_ide.InputError, match="subscript"):
        ufo_ide.run(text=text_of("$NF=2", FMODELF="  K=3\n  FF=ABS(X(1))+ABS(X(K))"))
