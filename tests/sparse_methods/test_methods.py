"""Every sparse method that can be named reaches the known answer, each by its own path."""

import numpy as np
import pytest
from sparse_methods.texts import (
    circles,
    compiled,
    equations,
    large_residuals,
    spring_terms,
    springs,
    text_of,
    wave,
)

from solvers.options import OptionError
from support.hard_problems import SUMS
from ufo_ide import InputError

N = 120
BOUNDED = "$KBF=1\n$ADD(INPUT)\n  IX(7)=2; XU(7)=1; IX(9)=5; X(9)=1+0.5*SIN(9.0)\n$ENDADD"
SCHEMES = {
    "M": ["L-1", "L-2", "L-3", "G-1", "G-2", "G-3", "G-4", "G-5"],
    "G": ["L-1", "G-1", "G-2", "G-5"],
}
SYMMETRIC = [f"{each[0]}-{form}-{each[2]}" for form in SCHEMES for each in SCHEMES[form]]
BY_JACOBIAN = ["L-A-1", "L-A-3", "L-A-4", "G-A-1", "G-A-3", "G-A-4", "G-A-5", "T-A-5", "M-A-1"]
SQUARE = ["L-E-1", "L-E-3", "G-E-1", "G-E-3"]


def solved(text, scheme=None, **options):
    if scheme:
        options |= dict(zip(("TYPE", "DECOMP", "NUMBER"), scheme.split("-"), strict=True))
    result = compiled(text).solve(**options)
    assert result.status == "converged", result.message
    assert not result.warnings
    assert scheme is None or result.method.endswith(scheme)
    return result


def paths_differ(results):
    return len({(each.nit, each.nfv, each.x.tobytes()) for each in results}) == len(results)


@pytest.mark.parametrize("family", ["MN", "VM"])
@pytest.mark.parametrize("scheme", SYMMETRIC)
def test_symmetric_matrices(family, scheme):
    result = solved(springs(N, "$HESF='S'"), scheme, CLASS=family)
    assert result.x == pytest.approx(wave(N), abs=1e-5)


def test_variable_metric_updates():
    text = spring_terms(N, "$HESF='S'")
    choices = [{"UPDATE": each} for each in "MGT"]
    choices += [{"UPDATE": "B", "MET": formula} for formula in (1, 2, 3, 4)]
    results = [solved(text, CLASS="VM", **choice) for choice in choices]
    assert all(each.x == pytest.approx(wave(N), abs=1e-5) for each in results)
    assert max(each.nit for each in results) < 80
    assert paths_differ(results)


def test_factored_variable_metric_follows_its_formula():
    text = springs(N, "$HESF='S'")
    results = [solved(text, CLASS="VM", DECOMP="G", MET=formula) for formula in (1, 2, 3)]
    assert all(each.x == pytest.approx(wave(N), abs=1e-5) for each in results)
    assert paths_differ(results)


@pytest.mark.parametrize("formula", [1, 2, 3])
def test_the_product_form_keeps_the_pattern_of_the_updated_factors(formula):
    n = 12
    text = text_of(
        f"$MODEL='AF'; $NF={n}; $NA={n - 1}; $HESF='S'",
        INPUT="  DO I=1,NF\n    X(I)=SIN(DBLE(I))\n  ENDDO",
        FMODELA="  FA=(KA+1)*X(KA+1)**2+(X(KA+1)-X(KA))**2",
    )
    hessian = np.diag(2.0 * np.arange(1, n + 1) * (np.arange(n) > 0))
    for i in range(1, n):
        hessian[i - 1 : i + 1, i - 1 : i + 1] += [[2, -2], [-2, 2]]
    options = {"CLASS": "VM", "DECOMP": "G", "MET": formula, "MET1": 1}
    points = [np.sin(np.arange(1.0, n + 1))]
    points += [compiled(text).solve(**options, MIT=count).x for count in (1, 2)]
    step, following = np.diff(points, axis=0)
    change = hessian @ step
    found, expected = step @ change, step @ step
    gap = change / found - step / expected
    updated = np.eye(n) + np.outer(change, change) / found - np.outer(step, step) / expected
    updated += (0, 1, found / (found + expected))[formula - 1] * expected * np.outer(gap, gap)
    direction = -following / np.linalg.norm(following)
    factor = np.linalg.cholesky(updated) * (hessian != 0)
    wanted = np.linalg.solve(factor @ factor.T, hessian @ points[1])
    assert direction == pytest.approx(wanted / np.linalg.norm(wanted))


@pytest.mark.parametrize("scheme", ["L-G-1", "G-G-5"])
def test_the_product_form_on_a_grid_whose_factors_are_reordered_and_fill(scheme):
    text = text_of(
        "$MODEL='AF'; $NF=400; $NA=400; $HESF='S'",
        INPUT="  DO I=1,NF\n    X(I)=SIN(DBLE(I))\n  ENDDO",
        FMODELA="""
  FA=COSH(X(KA)-1)
  IF (MOD(KA,20).NE.0) FA=FA+KA*(X(KA+1)-X(KA))**2/9
  IF (KA.GT.20) FA=FA+9*(X(KA-20)-X(KA))**2""",
    )
    result = solved(text, scheme, CLASS="VM")
    assert result.x == pytest.approx(np.ones(400), abs=1e-5)
    assert result.nit < 200


@pytest.mark.parametrize("kind", "LG")
def test_the_two_modified_factorizations_differ(kind):
    model = compiled(SUMS["valleys"].text, HESF="S")
    choices = [{"NUMBER": 1}, {"NUMBER": 2}] + [{"NUMBER": 2, "MOS": 7}] * (kind == "G")
    results = [model.solve(CLASS="MN", TYPE=kind, DECOMP="M", **each) for each in choices]
    assert {each.status for each in results} == {"converged"}
    assert paths_differ(results)


@pytest.mark.parametrize("formula", [1, 3])
def test_a_full_block_gets_the_update_of_broydens_family(formula):
    text = text_of(
        "$MODEL='AF'; $NF=3; $NA=2; $JACA='S'; $HESF='B'",
        INPUT="  X(1)=3; X(2)=2; X(3)=1",
        FMODELA="  FA=(X(1)**2+5*X(2)**2+20*X(3)**2)/4",
    )
    hessian, points = np.diag([1.0, 5, 20]), [np.array([3.0, 2, 1])]
    options = {"CLASS": "VM", "NUMBER": 1, "MET": formula}
    points += [compiled(text).solve(**options, MIT=count).x for count in (1, 2)]
    step, following = np.diff(points, axis=0)
    change = hessian @ step
    found = step @ change
    first = found / (step @ step) * np.eye(3)
    gap = (change - first @ step) / found
    updated = first + (np.outer(change, change) - np.outer(first @ step, first @ step)) / found
    if formula == 3:  # after the first scaling, Hoshino's update is halfway from BFGS to DFP
        updated += 0.5 * found * np.outer(gap, gap)
    ratios = following / np.linalg.solve(updated, -hessian @ points[1])
    assert ratios == pytest.approx(np.full(3, ratios[0]))


@pytest.mark.parametrize("family", ["GN", "QN"])
@pytest.mark.parametrize("scheme", BY_JACOBIAN + SQUARE)
def test_equations_by_their_jacobian(family, scheme):
    result = solved(equations(N, "$JACA='S'"), scheme, CLASS=family)
    assert result.x == pytest.approx(wave(N), abs=1e-5)


def test_schubert_saves_jacobians():
    text = equations(N, "$JACA='S'")
    assert solved(text, CLASS="QN").nfg < solved(text, CLASS="QN", UPDATE="NO").nfg


def test_hybrids_beat_gauss_newton_on_large_residuals():
    text = large_residuals(N, "$JACA='S'")
    plain = solved(text, CLASS="GN", TYPE="L")
    choices = [{"UPDATE": update, "MET": formula} for update in "SD" for formula in (1, 4)]
    choices += [{"UPDATE": update, "MOT1": base} for update in "BFM" for base in (0, 1)]
    choices += [{"UPDATE": update, "MOT2": rule} for update in "DVR" for rule in (0, 1, 2, 3)]
    for choice in choices:
        result = solved(text, CLASS="GN", TYPE="L", **choice)
        assert (result.f, result.x) == (pytest.approx(N), pytest.approx(wave(N), abs=1e-4)), choice
        if choice["UPDATE"] in "SD":
            assert result.nfv < plain.nfv, choice


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (springs, {"CLASS": "MN"}),
        (springs, {"CLASS": "VM", "DECOMP": "G"}),
        (springs, {"CLASS": "VM", "DECOMP": "G", "UPDATE": "G"}),
        (equations, {"CLASS": "GN", "DECOMP": "A"}),
        (equations, {"CLASS": "GN", "DECOMP": "M", "UPDATE": "S"}),
    ],
)
def test_bounds_give_the_interior_point_answer(text, options):
    storage = "$HESF='S'" if text is springs else "$JACA='S'"
    result = solved(text(N, f"{storage}; {BOUNDED}"), **options)
    reference = solved(text(N, f"{storage}; {BOUNDED}"), FORM="SI")
    assert result.x[6] == 1
    assert result.x == pytest.approx(reference.x, abs=1e-5)


@pytest.mark.parametrize("scheme", ["L-K-3", "L-K-4", "L-G-3", "G-K-3", "G-K-4", "G-G-3"])
@pytest.mark.parametrize("merit", [1, 2, 3, 4])
def test_sparse_equalities(scheme, merit):
    result = solved(circles(N), scheme, FORM="SE", PENF=merit)
    assert result.x == pytest.approx(np.tile([0.6, 0.8], N // 2), abs=1e-5)
    assert result.multipliers == pytest.approx(np.full(N // 2, -4), abs=1e-4)


@pytest.mark.parametrize(
    ("setting", "obstacle", "first"),
    [
        ("IX(1)=2; XU(1)=0.5", "X(1) has a bound", 0.5),
        ("IC(2)=2; CU(2)=1", "constraint 2 is an inequality", 0.6),
    ],
)
@pytest.mark.parametrize("family", ["MN", "VM"])
def test_sparse_equalities_pass_inequalities_on(family, setting, obstacle, first):
    text = circles(N, f"$KBF=1\n$ADD(INPUT)\n  {setting}\n$ENDADD")
    result = compiled(text).solve(FORM="SE", CLASS=family)
    assert (result.status, result.method) == ("converged", f"SI {family} L-K-1")
    assert result.x[0] == pytest.approx(first, abs=1e-5)
    assert [obstacle in note for note in result.warnings] == [True]


def test_options_of_sparse_equalities_that_are_lost_earn_a_warning():
    result = compiled(springs(N, f"$HESF='S'; {BOUNDED}")).solve(FORM="SE", DECOMP="G", PENF=4)
    assert result.status == "converged"
    assert all(f"${name} has no effect" in str(result.warnings) for name in ("DECOMP", "PENF"))


def test_each_option_of_sparse_equalities_changes_the_path():
    choices = [{}, {"MOS3": 0}, {"MOS3": 2}, {"MEP2": 2}, {"NUMBER": 4}, {"NUMBER": 4, "MOS1": 1}]
    choices += [{"CLASS": "VM", "UPDATE": "M"}]
    choices += [{"CLASS": "VM", "MET": formula} for formula in (1, 2, 3, 4)]
    results = [solved(circles(N), FORM="SE", **choice) for choice in choices]
    assert all(each.f == pytest.approx(8 * N) for each in results)
    assert paths_differ(results)


@pytest.mark.parametrize(
    ("text", "options", "says"),
    [
        (springs(N, "$HESF='S'"), {"DECOMP": "I"}, "use 'M', 'G'"),
        (springs(N, "$HESF='S'"), {"CLASS": "VM", "UPDATE": "B"}, "use 'M', 'G', 'T'"),
        (springs(N, "$HESF='S'"), {"CLASS": "GN"}, "use 'MN', 'VM'"),
        (circles(N), {"FORM": "SE", "DECOMP": "G", "NUMBER": 4}, "use 3"),
    ],
)
def test_what_does_not_exist_is_refused(text, options, says):
    with pytest.raises((InputError, OptionError), match=says):
        compiled(text).solve(**options)
