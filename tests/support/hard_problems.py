"""Small problems on which a method without safeguards fails, with their local minima."""

from typing import NamedTuple

import pytest
from sparse_methods.texts import compiled, text_of


class Case(NamedTuple):
    text: str
    minima: tuple[float, ...]


def _case(settings, start, terms, *minima, **blocks):
    return Case(text_of(settings, INPUT=start, FMODELA=terms, **blocks), minima)


_ZIGZAG = "  DO I=1,NF\n    X(I)=1-2.2*MOD(I,2)\n  ENDDO"
_VALLEYS = "  FA=100*(X(KA)**2-X(KA+1))**2+(X(KA)-1)**2"

FITS = {
    # The Jacobian is singular where the rate X(2) is 0.
    "decay": _case(
        "$MODEL='AQ'; $NF=3; $NA=20",
        "  X(1)=1; X(2)=1; X(3)=0",
        "  W=KA/4.0\n  FA=X(1)*EXP(-X(2)*W)+X(3)-5*EXP(-0.6*W)-1",
        0,
    ),
    "Fletcher and Powell's helix": _case(
        "$MODEL='AQ'; $NF=3; $NA=3",
        "  X(1)=-1; X(2)=0.1; X(3)=0",
        """
  W=ATAN(X(2)/X(1))/(8*ATAN(1.0))
  IF (X(1).LT.0) W=W+0.5
  IF (KA.EQ.1) FA=10*(X(3)-10*W)
  IF (KA.EQ.2) FA=10*(SQRT(X(1)**2+X(2)**2)-1)
  IF (KA.EQ.3) FA=X(3)""",
        0,
    ),
    # Large residuals, and a singular Jacobian at the minimum.
    "Jennrich and Sampson": _case(
        "$MODEL='AQ'; $NF=2; $NA=10",
        "  X(1)=0.3; X(2)=0.4",
        "  FA=2+2*KA-EXP(KA*X(1))-EXP(KA*X(2))",
        124.362182 / 2,
    ),
    "chained Rosenbrock": _case(
        "$MODEL='AQ'; $NF=10; $NA=18",
        _ZIGZAG,
        "  I=(KA+1)/2\n  FA=X(I)-1\n  IF (MOD(KA,2).EQ.1) FA=10*(X(I)**2-X(I+1))",
        0,
        3.986579 / 2,
    ),
}
SUMS = {
    "valleys": _case("$MODEL='AF'; $NF=10; $NA=9", _ZIGZAG, _VALLEYS, 0, 3.986579),
    # The path leads close by a saddle.
    "Wood": _case(
        "$MODEL='AF'; $NF=4; $NA=3",
        "  X(1)=-3; X(2)=-1; X(3)=-3; X(4)=-1",
        """
  IF (KA.EQ.1) FA=100*(X(1)**2-X(2))**2+(X(1)-1)**2
  IF (KA.EQ.2) FA=90*(X(3)**2-X(4))**2+(X(3)-1)**2
  IF (KA.EQ.3) FA=10*(X(2)+X(4)-2)**2+0.1*(X(2)-X(4))**2""",
        0,
    ),
}
# The Hessian of the Lagrangian is indefinite along much of the way. (1, ..., 1) is feasible.
VALLEYS_ON_A_SPHERE = text_of(
    "$MODEL='AF'; $NF=20; $NA=19; $NC=1; $KBC=1",
    INPUT=f"{_ZIGZAG}\n  IC(1)=5; CL(1)=3",
    FMODELA=_VALLEYS,
    FMODELC="  FC=X(1)**2+X(2)**2+X(3)**2",
)


def assert_solves(cases, options, most_iterations, **storage):
    for name, case in cases.items():
        result = compiled(case.text, **storage).solve(**options, MIT=most_iterations)
        assert result.status == "converged", (name, options)
        assert "no effect" not in str(result.warnings)
        assert result.f in [pytest.approx(f, abs=1e-5) for f in case.minima], name
