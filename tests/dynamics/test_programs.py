"""Differential equations in input files."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support.programs import ran, result_of, said
from ufo_ide.resources import data_folder

DECAY = """\
$SET(INPUT)
  YA(1)=1; YA(2)=2; TA=1; TAMAX=3; X(1)=0.3
$ENDSET
$SET(FMODELE)
  FE=-X(1)*TA*YA(KE)
$ENDSET
$NE=2; $NF=1
"""
SUPPLIED = """\
$SET(GDMODELE)
  GE(1)=-TA*YA(KE); DE(KE)=-X(1)*TA; DE(3-KE)=0
$ENDSET
"""
TARGET = """\
$ADD(INPUT)
  EW(1)=0; EY(2)=1
$ENDADD
$MODEL='DQ'; $MODELF='YES'
"""


def sample(name, **settings):
    record = ran((data_folder("samples") / f"{name}.ufo").read_text(), **settings)
    assert said(record, "warning") == said(record, "error") == []
    return record.result


def test_output_sees_the_end_and_the_mesh():
    output = "$SET(OUTPUT)\n  PRINT *,TA,YA(2),AT(2),AY(4)\n$ENDSET\n"
    record = ran(DECAY + output + "$MODEL='NO'; $MED=2; $NA=3")
    assert record.status == "finished"
    assert [float(word) for word in record.output.split()] == pytest.approx(
        [3, 2 * math.exp(-1.2), 2, 2 * math.exp(-0.45)]
    )


def test_rosenbrock_keeps_its_order_with_derivative_blocks():
    own, exact = (ran(DECAY + text + "$MODEL='NO'", SOLVER="RS4").result for text in (SUPPLIED, ""))
    assert own.x == pytest.approx(exact.x, rel=1e-9)
    assert own.counts.iterations == exact.counts.iterations


@pytest.mark.parametrize("blocks", ["", SUPPLIED])
@pytest.mark.parametrize(
    "settings", [{}, {"SYSTEM": "B"}, {"DERIVATIVES": "NUMERIC"}, {"MCG": 0, "CLASS": "GN"}]
)
def test_a_target_at_the_end(blocks, settings):
    result = result_of(DECAY + blocks + TARGET, **settings)
    assert result.x == pytest.approx([math.log(2) / 4], rel=1e-6)
    assert result.trajectory.states[-1] == pytest.approx([0.5, 1], rel=1e-6)


def test_a_second_solve_starts_from_the_same_state():
    program = "$BATCH\n$GLOBAL\n$INITIATION\n$INPUT\n$METHOD\n  X(1)=1\n$METHOD\n$END\n"
    first, second = ran(DECAY + TARGET + program).solves
    assert second.x == pytest.approx(first.x, rel=1e-6)


def test_a_constraint_on_the_variables():
    constraint = (
        "$ADD(INPUT)\n  IC(1)=1; CL(1)=0.04\n$ENDADD\n$SET(FMODELC)\n  FC=X(1)**2\n$ENDSET\n"
    )
    result = result_of(DECAY + TARGET + constraint + "$NC=1; $KBC=1")
    assert result.f == pytest.approx((2 * math.exp(-0.8) - 1) ** 2 / 2, rel=1e-4)


def test_the_time_of_a_switch_can_be_a_variable():
    record = ran("""
        $SET(INPUT)
          X(1)=0.5; X(2)=0.3; TAMAX=2; EY(1)=1
        $ENDSET
        $SET(FMODELE)
          FE=YA(2)
          IF (KE.EQ.2) FE=SIGN(X(2),X(1)-TA)
        $ENDSET
        $MODEL='DQ'; $MODELF='YES'; $NF=2; $NE=2
    """)
    assert record.status == "converged"
    assert record.result.x == pytest.approx([1, 1], abs=1e-5)
    assert not said(record, "note")


def test_squares_need_a_part():
    assert "$MODELA='YES'" in said(ran(DECAY + "$MODEL='DQ'"), "error")[0][2]


def test_lorenz_sample():
    def rates(_, y):
        return [10 * (y[1] - y[0]), y[0] * (28 - y[2]) - y[1], y[0] * y[1] - 8 / 3 * y[2]]

    trajectory = sample("lorenz").trajectory
    early = solve_ivp(rates, (0, 3), [-8, 7, 27], "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    assert trajectory.states[30] == pytest.approx(early, abs=1e-6)
    assert 3000 < len(trajectory.curve_times) <= 20_001


def test_reaction_sample():
    def rates(_, y):
        first = 77.27 * (y[1] + y[0] * (1 - 8.375e-6 * y[0] - y[1]))
        return [first, (y[2] - (1 + y[0]) * y[1]) / 77.27, 0.161 * (y[0] - y[2])]

    result = sample("reaction")
    end = solve_ivp(rates, (0, 360), [1, 2, 3], "LSODA", rtol=1e-9, atol=1e-9).y[:, -1]
    assert result.method.name == "RD5"
    assert result.x == pytest.approx(end, rel=1e-5)


def test_absorption_sample():
    assert sample("absorption").x == pytest.approx([1.5, 0.25, 5], rel=1e-6)


def test_crane_sample():
    def cost(amplitudes):
        def rates(t, y):
            push = amplitudes @ np.cos(np.arange(8) * np.pi * t / 7)
            return [y[1], push, y[3], -np.sin(y[2]) - push * np.cos(y[2]), push**2]

        end = solve_ivp(rates, (0, 7), np.zeros(5), "DOP853", rtol=1e-10, atol=1e-10).y[:, -1]
        return end[4] + 1000 * np.sum((end[:4] - [1, 0, 0, 0]) ** 2)

    result = sample("crane")
    assert result.f == pytest.approx(cost(result.x), rel=1e-6)
    assert min(cost(result.x + step) for step in 1e-4 * np.r_[np.eye(8), -np.eye(8)]) > result.f
    assert result.trajectory.states[-1] == pytest.approx([1, 0, 0, 0], abs=1e-3)


def clock(start, rate="TA", rest=""):
    """y' = t from y = 0 at the initial time to t = 3."""
    return (
        f"$SET(INPUT)\n{start}\nYA(1)=0; TAMAX=3\n$ENDSET\n$SET(FMODELE)\nFE={rate}\n$ENDSET\n"
        f"$MODEL='NO'; $NE=1\n{rest}"
    )


SETTER = "$SET(SUBROUTINES)\nSUBROUTINE BEGIN(T)\nT=1\nEND\n$ENDSET\n"


@pytest.mark.parametrize(
    ("text", "final"),
    [
        (clock("TAMIN=1"), 4),
        (clock("TAMIN=1; TA=TAMIN"), 4),
        (clock("PARAMETER (TAMIN=1)"), 4),
        (clock("$FLOAT TAMIN\nDATA TAMIN/1/"), 4),
        (clock("CALL BEGIN(TAMIN)", rest=SETTER), 4),
        (clock("TAMIN=1", "TA-TAMIN"), 2),
        (clock("TA=1", "TA-TAMIN"), 2),
        (clock("TAMIN=1", rest="$BATCH\n$INITIATION\n" + "$INPUT\n$METHOD\n" * 2 + "$END\n"), 4),
    ],
)
def test_tamin_is_the_initial_time(text, final):
    record = ran(text)
    assert not record.diagnostics
    assert record.result.trajectory.times[0] == 1
    assert record.result.x == pytest.approx([final])


def test_tamin_starts_the_integral_of_an_objective():
    integrand = "$SET(FMODELA)\nFA=(X(1)-TA)**2\n$ENDSET\n"
    assert result_of(clock("TAMIN=1", rest=integrand), MODEL="DF", NF=1).x == pytest.approx([2])


def test_ta_holds_where_tamin_contradicts_it():
    record = ran(clock("TA=0; TAMIN=1"))
    assert record.result.x == pytest.approx([4.5])
    assert said(record, "warning") == [
        (2, 7, "TAMIN=1 has no effect: the program also sets TA, which is 0")
    ]


@pytest.mark.parametrize("derivatives", ["EXACT", "NUMERIC"])
def test_each_integration_of_a_loop_has_its_own_parameters_and_sizes(derivatives):
    loop = "DO K=1,4\n$INPUT\nX(1)=K; NE=1+K/3\n$METHOD\nEND DO\n"
    text = f"{DECAY}$MODEL='NO'; $SOLVER='RD5'\n$BATCH\n$INITIATION\n{loop}$END\n"
    record = ran(text, DERIVATIVES=derivatives)
    assert not record.diagnostics
    for k, result in enumerate(record.solves, 1):
        assert result.x == pytest.approx(np.exp(-4 * k) * np.array([1, 2])[: 1 + k // 3], rel=1e-5)
        assert result.options["DERIVATIVES"] == derivatives
    assert len(record.solves) == 4
