"""Fits of differential equations at given times, with $MODEL='DA'."""

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import curve_fit

from support.programs import ran, result_of, said
from support.switched_programs import THERMOSTATS
from ufo_ide.inputs.source import Outline
from ufo_ide.inputs.ufo.dialogue import UfoDialogue
from ufo_ide.resources import data_folder

TIMES = np.array([4, 1, 2, 0, 2, 1, 10, 6, 4.0])
STATES = np.array([1, 1, 1, 1, 2, 2, 2, 2, 2])
VALUES = np.array([1.4, 6.1, 3.6, 9.9, 5.0, 3.6, 2.1, 4.2, 5.2])


def observations(times, values):
    pairs = enumerate(zip(times, values, strict=True), 1)
    return "".join(f"AT({k})={time}; AM({k})={value}\n" for k, (time, value) in pairs)


CHAIN = f"""\
$SET(INPUT)
X(1)=1; X(2)=0.1; X(3)=5
{observations(TIMES, VALUES)}$ENDSET
$SET(FMODELY)
  FE=X(3)*(2-KE)
$ENDSET
$SET(FMODELE)
  IF (KE.EQ.1) FE=-X(1)*YA(1)
  IF (KE.EQ.2) FE=X(1)*YA(1)-X(2)*YA(2)
$ENDSET
$SET(FMODELA)
  FA=YA(1+KA/5)
$ENDSET
$MODEL='DA'; $NF=3; $NE=2; $NA=9; $KBA=1
"""
SUPPLIED = """\
$SET(GDMODELA)
  GA(1)=0; GA(2)=0; GA(3)=0; DA(1)=0; DA(2)=0; DA(1+KA/5)=1
$ENDSET
"""


def amounts(time, a, b, dose):
    return dose * np.exp(-a * time), dose * a / (b - a) * (np.exp(-a * time) - np.exp(-b * time))


def chain(time, *parameters):
    return np.where(STATES == 1, *amounts(time, *parameters))


BEST, COVARIANCE = curve_fit(chain, TIMES, VALUES, [0.5, 0.2, 10], xtol=1e-14, ftol=1e-14)


def adding(text):
    return f"{CHAIN}$ADD(INPUT)\n{text}\n$ENDADD\n"


@pytest.mark.parametrize(
    ("blocks", "settings"),
    [
        ("", {}),
        (SUPPLIED, {}),
        ("", {"DERIVATIVES": "NUMERIC"}),
        ("", {"SOLVER": "RD5"}),
        ("", {"CLASS": "VM"}),
        ("", {"CLASS": "MN"}),
    ],
)
def test_unsorted_and_repeated_times_with_an_unknown_initial_state(blocks, settings):
    record = ran(CHAIN + blocks, **settings)
    assert (record.status, record.diagnostics) == ("converged", [])
    assert record.result.x == pytest.approx(BEST, rel=1e-5)
    assert record.result.fit.standard_errors == pytest.approx(
        np.sqrt(np.diag(COVARIANCE)), rel=1e-4
    )
    assert record.result.terms == pytest.approx(chain(TIMES, *BEST), rel=1e-5)


def test_the_term_may_use_the_time_and_the_variables():
    text = CHAIN.replace("FA=YA(", "FA=X(4)*TA+YA(").replace("$NF=3", "$NF=4")
    best, _ = curve_fit(lambda t, *x: chain(t, *x[:3]) + x[3] * t, TIMES, VALUES, [*BEST, 0])
    assert result_of(text).x == pytest.approx(best, rel=1e-4)


def test_output_sees_the_states_at_the_observations():
    output = "$SET(OUTPUT)\n  PRINT *,AT(1),AY(1),AY(2),AF(1),TA\n$ENDSET\n"
    record = ran(CHAIN + output, MED=2)
    first, second = amounts(4, *BEST)
    assert [*map(float, record.output.split())] == pytest.approx([4, first, second, first, 0])
    assert record.result.trajectory.times.tolist() == [0, 1, 2, 4, 6, 10]


def test_a_later_tamax_extends_the_trajectory():
    trajectory = result_of(adding("TAMAX=20")).trajectory
    assert trajectory.curve_times[-1] == 20
    assert trajectory.states[-1] == pytest.approx(amounts(20, *BEST), rel=1e-4)


def test_a_constraint():
    constraint = "$SET(FMODELC)\nFC=X(1)*X(2)\n$ENDSET\n$NC=1; $KBC=1\n"
    result = result_of(adding("IC(1)=5; CL(1)=0.08") + constraint)
    best, _ = curve_fit(lambda t, a, dose: chain(t, a, 0.08 / a, dose), TIMES, VALUES, [0.5, 10])
    assert result.x[[0, 2]] == pytest.approx(best, rel=1e-5)


def test_a_wrong_derivative_of_one_term_is_named():
    wrong = SUPPLIED.replace("$ENDSET", "  IF (KA.EQ.7) DA(2)=2\n$ENDSET")
    [(_, _, message)] = said(ran(CHAIN + wrong, TEST="ONLY"), "warning")
    assert message.startswith("DA(2) of GDMODELA for KA=7 is wrong")


def test_an_unknown_onset():
    times = np.arange(1.0, 9)
    values = np.where(times > 2.5, 3 * (1 - np.exp(2.5 - times)), 0)
    record = ran(f"""
$SET(INPUT)
X(1)=2.2; X(2)=1
{observations(times, values)}$ENDSET
$SET(FMODELE)
  FE=-YA(1)
  IF (TA.GT.X(1)) FE=FE+X(2)
$ENDSET
$SET(FMODELA)
  FA=YA(1)
$ENDSET
$MODEL='DA'; $NF=2; $NE=1; $NA=8; $KBA=1
""")
    assert record.status == "converged"
    assert record.result.x == pytest.approx([2.5, 3], rel=1e-6)


def test_each_integration_starts_with_the_flags_of_input():
    case = THERMOSTATS["two tests"]
    text = case.text.replace("TAMAX=30", f"X(1)=2.99; AT(1)=30; AM(1)={case.end[0]}")
    text = text.replace("3*ION", "X(1)*ION").replace("'NO'", "'DA'; $NF=1; $NA=1; $KBA=1")
    assert result_of(f"$SET(FMODELA)\nFA=YA(1)\n$ENDSET\n{text}").x == pytest.approx([3], rel=1e-6)


def test_a_rate_that_comes_of_bisection_is_differenced():
    bisection = "A=0; B=9\nDO I=1,55\nC=(A+B)/2\nIF (C.GT.X(2)) B=C\nIF (C.LE.X(2)) A=C\nEND DO\n"
    text = CHAIN.replace("(FMODELE)\n", f"(FMODELE)\n{bisection}")
    record = ran(text.replace("X(2)*YA(2)", "C*YA(2)"))
    assert record.result.x == pytest.approx(BEST, rel=1e-5)
    assert "differences are used" in said(record, "note")[0][2]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (adding("AT(3)=-1"), "AT(3) is -1, before the initial time TA=0"),
        (adding("AT(3)=1/X(3)/0"), "AT(3) is inf"),
        (CHAIN.replace(observations(TIMES, VALUES), ""), "set the time of each observation"),
        (CHAIN + "$NAL=2", "has no linear functions"),
        (CHAIN + "$IEXT=1", "$IEXT=1 does not exist"),
    ],
)
def test_wrong_data_are_named(text, words):
    assert words in said(ran(text), "error")[0][2]


def test_least_squares_after_an_integration_still_fit_a_formula():
    record = ran("""
        $SET(FMODELE)
          FE=KE
        $ENDSET
        $SET(FMODELA)
          FA=X(KA)-YA(KA)
        $ENDSET
        $NE=2; $NF=2; $NA=2; $MODEL='NO'
        $BATCH
        $GLOBAL
        $INITIATION
          TAMAX=3
        $METHOD
        $MODEL='AQ'
        $METHOD
        $END
    """)
    assert record.result.x == pytest.approx([3, 6])


def test_the_wrong_model_points_to_the_right_one():
    messages = [each.message for each in ran(CHAIN.replace("'DA'", "'AQ'")).diagnostics]
    assert any("$MODEL='DA' fits" in each for each in messages)


def test_the_dialogue_asks_for_the_equations_and_the_terms():
    dialogue = UfoDialogue(Outline(False, {"MODEL": "DA"}, ()))
    asked = dialogue.placeholders()
    assert [*asked] == ["NF", "NE", "NA", "FMODELE", "FMODELA"]


def test_infusions_sample():
    def levels(times, elimination, uptake, release, volume):
        matrix = np.array([[-elimination - uptake, release], [uptake, -release]])

        def step(time):
            return np.linalg.solve(matrix, expm(matrix * max(time, 0)) - np.eye(2))[0, 0]

        return [
            sum(step(t - a) - step(t - a - 1) for a in (0, 12, 24)) * 500 / volume for t in times
        ]

    record = ran((data_folder("samples") / "infusions.ufo").read_text())
    assert (record.status, record.diagnostics) == ("converged", [])
    result = record.result
    times, values = np.array(result.names.abscissa), result.observations
    best, _ = curve_fit(levels, times, values, [0.25, 0.5, 0.3, 20], sigma=values)
    assert result.x == pytest.approx(best, rel=1e-5)
