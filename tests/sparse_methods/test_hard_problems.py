"""Every sparse method solves problems with curved valleys, saddles and singular Jacobians."""

import pytest
from sparse_methods.texts import compiled, text_of

from support.hard_problems import FITS, SUMS, VALLEYS_ON_A_SPHERE, assert_solves

SYMMETRIC = "L-M-1 L-M-2 L-M-3 G-M-1 G-M-2 G-M-3 G-M-4 G-M-5 L-G-1 G-G-1 G-G-2 G-G-5"
BY_JACOBIAN = "L-A-1 L-A-3 L-A-4 G-A-1 G-A-3 G-A-4 G-A-5 T-A-1 T-A-5 M-A-1 M-A-2"


def named(family, scheme):
    parts = [family, *scheme.split("-")]
    return dict(zip(("CLASS", "TYPE", "DECOMP", "NUMBER"), parts, strict=True))


def updates(names, formulas):
    return [{"UPDATE": name, "MET": formula} for name in names for formula in formulas]


@pytest.mark.parametrize("scheme", SYMMETRIC.split())
def test_newton_and_variable_metric(scheme):
    choices = [{"UPDATE": "M"}, *updates("GT", (1, 2, 3)), *updates("B", (1, 2, 3, 4))]
    for options in [named("MN", scheme)] + [named("VM", scheme) | each for each in choices]:
        assert_solves(FITS | SUMS, options, 600, JACA="S", HESF="S")


@pytest.mark.parametrize("scheme", ["L-G-1", "G-G-1", "G-G-2", "G-G-5"])
def test_updates_in_product_form(scheme):
    for formula in (1, 2, 3):
        assert_solves(FITS | SUMS, named("VM", scheme) | {"MET": formula}, 600, HESF="S")


@pytest.mark.parametrize("storage", ["D", "S"])
def test_the_dog_leg_does_not_creep_along_a_band_that_is_barely_indefinite(storage):
    text = SUMS["valleys"].text.replace("$NF=10; $NA=9", "$NF=100; $NA=99")
    result = compiled(text, HESF=storage).solve(**named("MN", "G-M-1"), MIT=300)
    assert result.status == "converged"


@pytest.mark.parametrize("update", "MTB")
@pytest.mark.parametrize("scheme", ["L-M-1", "L-M-3", "G-M-3"])
def test_an_update_follows_a_curvature_that_falls(scheme, update):
    text = text_of(
        "$MODEL='AF'; $NF=100; $NA=96; $HESF='S'",
        INPUT="  DO I=1,NF\n    X(I)=1\n  ENDDO",
        FMODELA="""
  W=X(KA)**2+2*X(KA+1)**2+3*X(KA+2)**2+4*X(KA+3)**2+5*X(NF)**2
  FA=(3-4*X(KA))**2+W**2""",
    )
    assert compiled(text).solve(**named("VM", scheme), UPDATE=update, MIT=120).status == "converged"


@pytest.mark.parametrize("scheme", SYMMETRIC.split())
def test_hybrids_of_gauss_newton(scheme):
    choices = [{}, {"UPDATE": "M"}, *updates("SD", (1, 2, 3, 4)), *updates("BF", (1, 2, 3))]
    for choice in choices:
        assert_solves(FITS, named("GN", scheme) | choice, 300, JACA="S", HESF="S")


@pytest.mark.parametrize("family", ["GN", "QN"])
@pytest.mark.parametrize("scheme", BY_JACOBIAN.split())
def test_by_the_jacobian(family, scheme):
    assert_solves(FITS, named(family, scheme), 300, JACA="S")


@pytest.mark.parametrize("scheme", ["L-K-3", "L-K-4", "L-G-3", "G-K-3", "G-K-4", "G-G-3"])
def test_equalities_with_an_indefinite_hessian(scheme):
    model = compiled(VALLEYS_ON_A_SPHERE)
    choices = [{"UPDATE": "M"}, *updates("B", (1, 2, 3, 4))]
    for options in [named("MN", scheme)] + [named("VM", scheme) | each for each in choices]:
        result = model.solve(FORM="SE", MIT=100 if options["CLASS"] == "MN" else 500, **options)
        assert result.status == "converged", options
        # There are several local minima, and another method confirms this one.
        assert model.solve(result.x, FORM="SQ").f == pytest.approx(result.f, abs=1e-6)


def test_the_automatic_method_for_equations_does_not_creep():
    """A tridiagonal system that oscillates, so that its Jacobian is often nearly singular."""
    text = text_of(
        "$MODEL='AQ'; $NF=100; $NA=100; $JACA='S'",
        INPUT="  DO I=1,NF\n    X(I)=1.5\n  ENDDO",
        FMODELA="""
  W=X(KA)
  IF (KA.GT.1) W=W+X(KA-1)
  IF (KA.LT.NF) W=W+X(KA+1)
  FA=X(KA)-EXP(COS(KA*W))""",
    )
    model = compiled(text)
    assert model.solve(MIT=100, XMAX=1, FMIN=0, NUMBER=1).status == "limit"  # the dog-leg alone
    root = model.solve(MIT=100, XMAX=1, FMIN=0)
    assert (root.status, root.f) == ("converged", pytest.approx(0, abs=1e-12))
    minimum = model.solve(MIT=500)  # long steps lead to one that is no root
    assert (minimum.status, minimum.method) == ("converged", "SI MN L-K-1")


BROYDEN_ON_LI = text_of(
    "$MODEL='FF'; $NF=60; $NC=56; $KBC=1; $HESF='S'; $JACC='S'; $FORM='SE'; $FMIN=0",
    INPUT="  DO I=1,NF\n    X(I)=-1\n  ENDDO\n  DO I=1,NC\n    IC(I)=5\n  ENDDO",
    FMODELF="""
  FF=0
  DO I=1,NF
    W=(3-2*X(I))*X(I)+1
    IF (I.GT.1) W=W-X(I-1)
    IF (I.LT.NF) W=W-X(I+1)
    FF=FF+W**2
  ENDDO""",
    FMODELC="""
  K=KC+2
  FC=8*X(K)*(X(K)**2-X(K-1))+6*X(K)-2-4*X(K+1)**2
  FC=FC+X(K-1)**2-X(K-2)+X(K+1)-X(K+2)**2""",
)


@pytest.mark.parametrize("scheme", ["L-K-3", "L-K-4", "L-G-3", "G-K-3", "G-K-4", "G-G-3"])
def test_equalities_by_updates_begin_with_a_step_like_newtons(scheme):
    """A first step from the identity would throw the free ends of the chain over to other roots."""
    model = compiled(BROYDEN_ON_LI)
    results = [model.solve(**named("VM", scheme), PENF=merit, MIT=200) for merit in (1, 2, 3, 4)]
    assert {each.status for each in results} == {"converged"}
    first = model.solve(**named("VM", scheme), MIT=1)
    assert first.x == pytest.approx(model.solve(MIT=1).x, abs=0.5)
    assert results[0].nfg - results[0].nit != results[2].nfg - results[2].nit
