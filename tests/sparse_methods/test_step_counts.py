"""The interior-point method's count of steps must not grow with the size of a problem."""

import pytest
from sparse_methods.texts import text_of

import ufo_ide

# A mass on a stiffening spring has a speed limit: directly, or through a variable for its square.
_LIMITS = {
    "inequality": ("IC(I)=2; CL(I)=0.6", "FC=X(I-2)**2"),
    "equality": ("IC(I)=5; IX(I)=2; XU(I)=0.6", "FC=X(I-2)**2-X(I)"),
}


@pytest.mark.parametrize(("bounds", "path"), _LIMITS.values(), ids=_LIMITS)
def test_a_control_problem_on_a_fine_mesh(bounds, path):
    text = text_of(
        "$NF=12000; $NC=12000; $KBF=2; $KBC=1",
        INPUT=f"""
  DO I=4,NF,4
    IC(I-3)=5; IC(I-2)=5; IX(I-1)=3; XL(I-1)=-1.5; XU(I-1)=1.5; {bounds}
  ENDDO""",
        FMODELF="""
  FF=0
  DO I=4,NF,4
    FF=FF+0.002*(X(I-3)**2+X(I-2)**2+X(I-1)**2+1D-3*X(I)**2)
  ENDDO""",
        FMODELC=f"""
  I=4*((KC+3)/4); A=1.5; B=0; FC=0
  IF (I.GT.4) A=X(I-7)
  IF (I.GT.4) B=X(I-6)
  IF (KC.EQ.I-3) FC=X(I-3)-A-0.002*B
  IF (KC.EQ.I-2) FC=X(I-2)-B-0.002*(X(I-1)+A-A**3)
  IF (KC.EQ.I) {path}""",
    )
    result = ufo_ide.run(text=text, MIT=35)
    assert result.status == "converged"
    assert (result.x[1::4] ** 2).max() == pytest.approx(0.6)


def test_hundreds_of_negative_curvatures_of_all_sizes():
    text = text_of(
        "$NF=1000; $NC=250; $KBF=2; $KBC=1",
        INPUT="""
  DO I=1,NF
    X(I)=1; IX(I)=3; XU(I)=5
    IF (I.LE.NC) IC(I)=5
    IF (I.LE.NC) CL(I)=4
  ENDDO""",
        FMODELF="""
  FF=0
  DO I=1,NF-4
    FF=FF+SIN(2.0*I*I)*EXP(4*COS(5.0*I))*(X(I)+X(I+1)+X(I+4))**2
  ENDDO""",
        FMODELC="  FC=X(4*KC-3)+2*X(4*KC-1)+X(4*KC)",
    )
    assert ufo_ide.run(text=text, MIT=70).status == "converged"
