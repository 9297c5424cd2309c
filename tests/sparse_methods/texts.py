"""Sparse problems in the input language, each with an answer that is known beforehand."""

from functools import cache

import numpy as np

import ufo_ide


def text_of(settings, **blocks):
    parts = [f"$SET({name})\n{code.strip(chr(10))}\n$ENDSET" for name, code in blocks.items()]
    return "\n".join(["$FLOAT W", *parts, settings, "$BATCH", "$STANDARD", ""])


@cache
def compiled(text, **options):
    return ufo_ide.compile_model(text=text, **options)


def wave(n):
    """The solution of most problems here."""
    return 1 + 0.5 * np.sin(np.arange(1, n + 1))


def _in_errors(code):
    """E(I) stands for the distance of X(I) from the wave."""
    for index in ("I+1", "I-1", "I", "1"):
        code = code.replace(f"E({index})", f"(X({index})-1-0.5*SIN(DBLE({index})))")
    return code


def springs(n, settings=""):
    """A convex chain as one function."""
    code = """
  FF=E(1)**2
  DO I=1,NF-1
    W=E(I+1)
    FF=FF+W**2+(W-E(I))**2+0.1*(W+E(I))**4
  ENDDO"""
    return text_of(f"$NF={n}; {settings}", FMODELF=_in_errors(code))


def spring_terms(n, settings=""):
    """The same kind of chain as a sum of functions."""
    code = """
  I=KA; W=E(I)
  FA=W**2
  IF (I.GT.1) FA=FA+(W-E(I-1))**2+0.1*(W+E(I-1))**4"""
    return text_of(f"$MODEL='AF'; $NF={n}; $NA={n}; {settings}", FMODELA=_in_errors(code))


def equations(n, settings=""):
    code = """
  I=KA; W=E(I)
  FA=3*W+0.3*W**3
  IF (I.GT.1) FA=FA-SIN(E(I-1))
  IF (I.LT.NF) FA=FA-0.5*E(I+1)"""
    return text_of(f"$MODEL='AQ'; $NF={n}; $NA={n}; {settings}", FMODELA=_in_errors(code))


def large_residuals(n, settings=""):
    """Half the sum of squares is n at the wave, where Gauss-Newton's method is slow."""
    code = """
  I=(KA+2)/3; W=E(I)
  IF (MOD(KA,3).EQ.1) THEN
    FA=W+1
  ELSEIF (MOD(KA,3).EQ.2) THEN
    FA=W-0.7*W**2-1
  ELSE
    FA=0
    IF (I.GT.1) FA=W-E(I-1)
  ENDIF"""
    return text_of(f"$MODEL='AQ'; $NF={n}; $NA={3 * n}; {settings}", FMODELA=_in_errors(code))


def circles(n, settings=""):
    """Each pair of variables seeks the point of the unit circle that is nearest to (3, 4)."""
    return text_of(
        f"$MODEL='AF'; $NF={n}; $NA={n}; $NC={n // 2}; $KBC=1; {settings}",
        INPUT="""
  DO I=1,NC
    X(2*I-1)=1+0.5*SIN(DBLE(I)); X(2*I)=-0.3; IC(I)=5; CL(I)=1
  ENDDO""",
        FMODELA="""
  FA=(X(KA)-4+MOD(KA,2))**2
  IF (KA.GT.2) FA=FA+(X(KA)-X(KA-2))**2""",
        FMODELC="  FC=X(2*KC-1)**2+X(2*KC)**2",
    )


def rising(n):
    """A weighted fit to noisy data by a sequence that must not fall."""
    return text_of(
        f"$MODEL='AQ'; $NF={n}; $NA={n}; $NC={n - 1}; $NCL=$NC; $KBC=1; $JACC='S'; $MC={2 * n}",
        INPUT="""
  DO I=1,NC
    IC(I)=1; CL(I)=0
    CALL UKMCI1(I,I,-1D0,ICG,JCG,CG)
    CALL UKMCI1(I,I+1,1D0,ICG,JCG,CG)
  ENDDO""",
        FMODELA="  FA=(2+COS(DBLE(KA)))*(X(KA)-3D0*KA/NF-SIN(DBLE(KA)**2))",
    )
