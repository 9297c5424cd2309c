"""Switches in compiled right-hand sides: which are found, and that none is missed."""

from dataclasses import replace

import numpy as np
import pytest

from support.compiled_models import Prepared, assert_derivatives
from support.programs import ran, result_of, said
from support.switched_programs import CASES, DAILY, INFUSIONS, ITERATIONS, THERMOSTATS
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import run_job
from ufo_ide.inputs.ufo.derivatives.assembly import assemble
from ufo_ide.inputs.ufo.derivatives.layout import state_layout
from ufo_ide.inputs.ufo.fortran.walk import nodes

SIZES = "$MODEL='NO'; $NE=2; $NF=1"


def prepared(rates):
    return Prepared(SIZES, INPUT="TAMAX=1", FMODELE=rates)


@pytest.mark.parametrize(
    "rates",
    [
        "FE=YA(2); IF (KE.EQ.2) FE=-ABS(X(1))*YA(1)",
        "FE=(TA-1)**2+EXP(-(YA(KE)-TA)**2)+EXP(-TA**2)",
        "FE=YA(KE); IF (X(1).GT.0) FE=TA",
        "FE=YA(KE); IF (YA(1).GT.PEAK) PEAK=YA(1)",
        "FE=YA(KE); IF (TA.GT.5) WRITE(*,*) ABS(YA(1))",
        "FE=1\n1 W=(FE*FE-YA(KE))/(2*FE); FE=FE-W; IF (ABS(W).GT.1D-9) GO TO 1",
        "FE=1; W=1\nDO I=1,99\nW=W*YA(KE)/I; FE=FE+W\nIF (ABS(W).LT.1D-16) EXIT\nEND DO",
    ],
)
def test_what_cannot_make_the_rates_jump_is_no_switch(rates):
    assert prepared(rates).program.compiled.locking is None


@pytest.mark.parametrize(
    ("rates", "timed"),
    [
        ("FE=MAX(YA(KE),0D0)+SIGN(1D0,TA-1)", ["SIGN"]),
        ("FE=0; IF (YA(KE).GT.0) FE=1\nIF (TA.LT.1) FE=FE+1", ["LT"]),
        ("FE=0; IF (YA(KE).GT.0) FE=ABS(TA-1)", []),
        ("FE=0; IF (YA(KE).GT.0.AND.TA.LT.1) FE=1", []),
    ],
)
def test_switches_of_the_time_are_told_from_those_of_the_states(rates, timed):
    switches = prepared(rates).program.compiled.locking.switches
    statements = (each for routine in switches.flow.routines for each in routine.body)
    found = [e.operator for s in statements for e in nodes(s) if switches.number_of(s, e) > 0]
    assert found == timed


OPERATIONS = """\
ABS(A)*B, SIGN(A,B), SIGN(2D0,B)*A, SIGN(A,-1D0), MAX(A,B,0.1D0)**2, MIN(A*A,B), DIM(A,B)*A,
MOD(A*A,B), MOD(-7*A,0.3D0)*B, A*AINT(B), A*ANINT(B), A*INT(B), A*NINT(B), A*FLOOR(B),
A*CEILING(B), A*MAX1(A,B)""".replace("\n", " ").split(", ")


@pytest.mark.parametrize("is_optimized", [False, True])
def test_free_switches_give_the_values_and_derivatives_of_plain_code(is_optimized):
    def blocks(index, result, a, b):
        terms = (f"IF ({index}.EQ.{k}) {result}={e}" for k, e in enumerate(OPERATIONS, 1))
        return "\n".join((f"A={a}; B={b}", *terms))

    n = len(OPERATIONS)
    ode = Prepared(f"$MODEL='NO'; $NE={n}", FMODELE=blocks("KE", "FE", "YA(1)", "TA"))
    plain = Prepared(f"$MODEL='AF'; $NF=2; $NA={n}", FMODELA=blocks("KA", "FA", "X(1)", "X(2)"))
    layout = replace(state_layout(ode.program, ode.options), reports_switches=True)
    for code in ode.program.compiled.variants(layout):
        code.optimize(3 if is_optimized else 1)
    switched, reference = assemble(ode.program.compiled, layout, ode.options), plain.model()
    assert ode.program.compiled.locking
    for a, b in [(0.7, 2.6), (-1.9, 0.8), (2.3, -1.7), (0, 1), (1.5, 1.5), (np.nan, 1), (-0.0, -2)]:
        values = switched.values_at(np.r_[a, np.zeros(n - 1), b])
        np.testing.assert_array_equal(values, reference.values_at(np.array([a, b], float)))
    assert_derivatives(switched, np.r_[2.31, np.zeros(n - 1), -1.72], step=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_the_final_state_is_right(name):
    record = ran(CASES[name].text, MIT=2000)
    assert record.status == "finished", record.diagnostics
    assert record.result.x == pytest.approx(CASES[name].end, rel=2e-6, abs=2e-6)


@pytest.mark.parametrize("solver", ["DP5", "EX1", "RD5", "RS4"])
@pytest.mark.parametrize("derivatives", ["EXACT", "NUMERIC"])
def test_every_integrator_follows_the_switches(solver, derivatives):
    for case in (INFUSIONS["search"], THERMOSTATS["nested"]):
        record = ran(case.text, SOLVER=solver, DERIVATIVES=derivatives, MIT=5000)
        assert record.result.x == pytest.approx(case.end, rel=1e-5)


def test_an_error_on_the_solution_is_still_reported():
    text = INFUSIONS["subscript"].text.replace("MIN(INT(4*TA)+1,672)", "INT(5*TA)+1")
    [(_, _, message)] = said(ran(text), "error")
    assert message == "the subscript of US is 673, outside its bounds 1:672"


def test_an_error_that_comes_with_a_crossing_is_reported():
    text = INFUSIONS["mod"].text.replace("U=0", "U=0; IF (TA.GT.5) STOP 'late'")
    assert said(ran(text), "error")[0][2] == "the model executed STOP late during the solve"


def test_a_message_at_a_switch_is_written_once():
    text = INFUSIONS["next time"].text.replace("ON=1-ON;", "ON=1-ON; WRITE(*,*) TA;")
    record = ran(text)
    times = [24 * day + hour for day in range(7) for hour in (5, 5.25)]
    assert [float(word) for word in record.output.split()] == pytest.approx(times)
    assert record.result.x == pytest.approx(DAILY)


def test_the_debugger_halts_at_a_switch_only_on_the_solution():
    class Halts(JobObserver):
        count = 0

        def halted(self, halted):
            self.count += 1
            return super().halted(halted)

    text, observer = INFUSIONS["next time"].text, Halts()
    line = 1 + text[: text.index("ON=1-ON")].count("\n")
    text = text.replace("ON=1-ON; ", "ON=1-ON\n      ")
    job = Job(Action.RUN, "case.ufo", text, debug=True, breakpoints=frozenset({("case.ufo", line)}))
    assert run_job(job, observer).result.x == pytest.approx(DAILY)
    assert observer.count == 14


def test_a_running_maximum_in_the_rates_is_left_free_with_a_warning():
    record = ran("""
        $SET(INPUT)
          TAMAX=1; YA(1)=1
        $ENDSET
        $SET(FMODELE)
          IF (YA(1).GT.PEAK) PEAK=YA(1)
          FE=YA(1)+1D-12*PEAK
        $ENDSET
        $MODEL='NO'; $NE=1
    """)
    assert record.result.x == pytest.approx([np.e])
    assert "set $MAXSTEP" in said(record, "warning")[0][2]


def test_a_switch_behind_the_count_of_an_iteration_is_left_free_with_a_warning():
    case = ITERATIONS["newton"]
    text = case.text.replace("Z=1\n", "Z=1; N=0\n").replace("Z=Z-DZ", "Z=Z-DZ; N=1-N")
    text = text.replace("FE=-Z", "FE=-Z; IF (N.EQ.0) FE=-MAX(Z,-5D0)")
    record = ran(text, MAXSTEP=0.004, MIT=5000)
    assert record.result.x == pytest.approx(case.end, abs=1e-6)
    assert "not located" in said(record, "warning")[0][2]


def test_a_switch_of_the_time_within_an_iteration_is_reported():
    text = ITERATIONS["newton"].text.replace("Z=Z-DZ", "Z=Z-DZ; IF (TA.GT.9) Z=0")
    [(_, _, message)] = said(ran(text), "warning")
    assert "within an inner iteration" in message
    assert said(ran(text, MAXSTEP=0.1), "warning") == []


# Full thrust until X(1), and then full braking: the fastest way to stop at 1 takes the time 2.
BANG_BANG = """\
$SET(INPUT)
  X(1)=0.5; X(2)=1.6; TAMAX=3; EY(1)=1
$ENDSET
$SET(FMODELE)
  FE=YA(2)
  IF (KE.EQ.2) THEN
    FE=0
    IF (TA.LT.X(2)) FE=SIGN(1D0,X(1)-TA)
  END IF
$ENDSET
$MODEL='DQ'; $MODELF='YES'; $NF=2; $NE=2
"""
SUPPLIED = "$SET(GDMODELE)\n  GE(1)=0; GE(2)=0; DE(1)=0; DE(2)=2-KE\n$ENDSET\n"


@pytest.mark.parametrize("system", "FB")
@pytest.mark.parametrize("blocks", ["", SUPPLIED])
def test_switching_times_are_optimized_with_exact_gradients(system, blocks):
    record = ran(BANG_BANG + blocks, SYSTEM=system)
    assert (record.status, record.diagnostics) == ("converged", [])
    assert record.result.x == pytest.approx([1, 2], abs=1e-5)


@pytest.mark.parametrize("system", "FB")
def test_a_switch_in_the_integrand(system):
    """The integral of |t - x| over (0, 1) plus x/2 is least at 1/4."""
    blocks = "$SET(FMODELA)\nFA=ABS(YA(1)-X(1))+X(1)/2\n$ENDSET\n$SET(FMODELE)\nFE=1\n$ENDSET\n"
    start = "$SET(INPUT)\nTAMAX=1; X(1)=0.9\n$ENDSET\n$MODEL='DF'; $NF=1; $NE=1\n"
    assert result_of(blocks + start, SYSTEM=system).x == pytest.approx([0.25], abs=1e-7)
