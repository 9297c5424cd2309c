"""What is wrong with a sheet's differential equations is said at its place."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.programs import said
from support.sheets import X, Y, only_error, sheet_record, simulation_record, write_table
from ufo_ide.cli.main import main as ufo
from ufo_ide.job import Action

SPAN = "time t from 0 to 10\n"
DECAY = SPAN + "u' = -u\nu(0) = 1\n"
FIT = "time x\nu' = -k*u\nu(0) = u0\ny ~ u\n"


@pytest.fixture(autouse=True)
def table():
    write_table(x=X, y=Y, heat=X**2, step=X > 6, run=["one", "two"] * 6)


def check(record, place, words):
    found = only_error(record)
    assert found.startswith(f"{place}:") and words in found, found


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("u' = -u\nu(0) = 1", "1:1", "time t from 0 to 10"),
        ("time s\nu' = -u\nu(0) = 1", "1:6", "time s from 0 to 10"),
        ("time from 0 to 1\nu' = -u\nu(0) = 1", "1:6", "the name of the time"),
        ("time t from 0 until 1", "1:15", "'to' and the last time"),
        ("time t from 3 to 3\nu' = -u\nu(3) = 1", "1:18", "is empty"),
        ("time t from 0 to u\nu' = -u\nu(0) = 1", "1:18", "when ...: stop"),
        (DECAY + SPAN, "4:1", "the time is already given in line 1"),
        (DECAY + "t = 3", "1:6", "t is defined"),
        (DECAY + "t' = 1\nt(0) = 0", "4:1", "t is the time"),
        ("time t from 2 to 9\nu' = -u", "2:1", "add a line u(2) = ..."),
        (DECAY + "u(0) = 2", "4:1", "initial value of u is already given in line 3"),
        (DECAY + "u' = 2", "4:1", "rate of u is already given in line 2"),
        (DECAY + "u = 2", "4:1", "written u(0) = ..."),
        (DECAY + "v' = u\nv(1) = 0", "5:3", "at 1, and line 1 begins at 0"),
        (DECAY + "v' = u\nv(0) = 1 - u", "5:12", "cannot depend on the state u"),
        (DECAY + "v' = u\nv(0) = 1 - u(0)", "5:12", "u(0) = u0"),
        (DECAY + "v' = u\nv(t) = 1", "5:3", "initial time cannot depend on the time"),
        (DECAY + "v' = u(t - 1)\nv(0) = 1", "4:6", "cannot look at another time"),
        (DECAY + "v' = u'\nv(0) = 1", "4:6", "name it by a helper"),
        (DECAY + "v'' = -v", "4:3", "only first derivatives"),
        (DECAY + "u'(0) = 1", "4:3", "only first derivatives"),
        (DECAY + "v' + v = 0", "4:4", "a rate stands alone on the left"),
        (SPAN + "du/dt = -u\nu(0) = 1", "2:1", "a rate is written u' = ..."),
        (DECAY + "heater(0) = 1", "4:1", "heater' = 0"),
        (DECAY + "0 = u - 1", "4:5", "1 algebraic equation for 0 algebraic states"),
        (DECAY + "z(0) = 0\n0 = u - t", "5:5", "index of the system is above 1"),
        (DECAY + "z(0) = 0\n0 = z - u\nat 1: z = 0", "6:7", "z is algebraic"),
        (DECAY + "u + t = 1", "4:1", "is written 0 = ..."),
        (DECAY + "u >= 0", "4:1", "u is a state"),
        (DECAY + "start u = 1", "4:7", "u(0) = u0"),
        (DECAY + "h = k*u\nstart k = u", "5:11", "a start must be a constant, and u is a state"),
        (DECAY + "start k = 1", "4:7", "no equation has a parameter k"),
        (SPAN + "u' = -k*u\nu(0) = 1", "2:7", "k has no value"),
        (SPAN + "blood' = -blod\nblood(0) = 1", "2:11", "did you mean blood?"),
        (DECAY + "h = `x`", "4:5", "the sheet has no table"),
        (DECAY + "where t > 1", "4:7", "this statement is for a fit"),
        (DECAY + "loss huber", "4:6", "this statement is for a fit"),
        (DECAY + "at 1 u = 0", "4:6", "':' and what happens"),
        (DECAY + "at 1: u += 1", "4:9", "u = u + 1"),
        (DECAY + "at 1: u' = 0", "4:7", "no rate"),
        (DECAY + "at 1: u = 0, u = 1", "4:14", "already gives u a value"),
        (DECAY + "at 1: u = 0 and u = 1", "4:19", "separated by commas"),
        (DECAY + "at 1: u = 0,5", "4:12", "decimal point"),
        (DECAY + "at 1: k = 0", "4:7", "k' = 0 and k(0) = ..."),
        (DECAY + "at u: stop", "4:4", "write when CONDITION"),
        (DECAY + "every 0 from 0 to 5: u = 1", "4:7", "period must be positive"),
        (DECAY + "every -1: u = 1", "4:7", "period must be positive"),
        (DECAY + "every 1 from 5 to 2: u = 1", "4:19", "before the first"),
        (DECAY + "every 1e-9: u = 1", "4:7", "1e+10 times, and the limit is 1,000,000"),
        (DECAY + "every 2e-5: u = 1\n" * 3, "6:7", "1.5e+06 times"),
        (DECAY + "when 1 > 0: stop", "4:6", "never changes"),
        ("time t from 9 to 0\nu' = u\nu(9) = 1\nat 1: u = 0", "1:18", "must run forward"),
    ],
)
def test_errors_of_a_simulation_while_typing(text, place, words):
    check(simulation_record(text, Action.CHECK), place, words)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (DECAY + "v' = u\nv(late) = 0\nlate = 1", "5:3", "at late, and line 1 begins at 0"),
        (DECAY + "v' = u\nv(0) = 1/0", "5:8", "not a finite number"),
        (DECAY + "every p: u = 1\nstart p = 0", "4:7", "period must be positive"),
        (DECAY + "at 1/0: u = 1", "4:4", "not a finite number"),
        (DECAY + "when u - 1: stop", "4:6", "needs a condition"),
        (DECAY + "when u = 0.5: stop", "4:6", "write < or >"),
        (DECAY + "when u < 1 and t = 2: stop", "4:6", "at TIME"),
        (DECAY + "when t mod 2 == 0: u = 1", "4:6", "write every PERIOD"),
        (DECAY + "when if t > 5 then u < 3 else 0: stop", "4:22", "needs brackets"),
        (DECAY.replace("-u", "if t > 5 then u and (t < 7) else 0"), "2:22", "before 'and'"),
        (DECAY + "a(0) = 0\nb(0) = 0\n0 = a - u\n0 = a + t", "7:5", "above 1"),
        (DECAY + "option MED = 1\noption NA = 5", "5:8", "needs MED = 2"),
    ],
)
def test_errors_of_a_simulation_that_need_values(text, place, words):
    check(simulation_record(text), place, words)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("u' = -k*u\nu(0) = 1\ny ~ u", "1:1", "time COLUMN; its columns are x, y"),
        (FIT.replace("time x", "time hea"), "1:6", "did you mean heat?"),
        (FIT.replace("time x", "time x from 0 to 9"), "1:8", "the rows give the span"),
        (FIT.replace("time x", "time s") + "s = k*x", "1:6", "the time must be known"),
        (FIT.replace("y ~ u\n", ""), "5:6", "nothing is fitted to this table"),
        (FIT.replace("y ~ u", "y ~ a*x"), "4:5", "no formula uses a state"),
        (FIT.replace("y ~ u", "u ~ y"), "4:1", "COLUMN ~ u"),
        (FIT.replace("y ~ u", "y ~ u\nheat = 2*u"), "5:6", "write ~ in place of ="),
        (FIT + "each run: u", "5:11", "u is a state"),
        (FIT + "weight y = 1/u", "5:14", "a column is needed here"),
        (FIT + "option NA = 5", "5:8", "NA is for .UFO files"),
        ("time x\nu' = -u\nu(0) = 1\ny ~ u", "4:5", "no parameter to fit"),
    ],
)
def test_errors_of_a_fit_while_typing(text, place, words):
    check(sheet_record(text, Action.CHECK), place, words)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (FIT.replace("u(0)", "u(3)"), "3:3", "line 2 of t.csv has x = 1, which is before"),
        (
            FIT.replace("-k*u", "-k*u*heat"),
            "2:11",
            "within a series, from 1 to 4 in line 3",
        ),
        (FIT.replace("-k*u", "-k*u*heat") + "each run: k", "2:11", "from 1 to 9 in line 4"),
        (FIT.replace("= u0", "= u0*heat"), "3:11", "heat changes within a series"),
        (FIT + "every 1e-7: u = 1", "5:7", "1.2e+08 times"),
        (FIT + "sigma y = 1\nsigma x = 1", "6:7", "cannot have a sigma"),
        ("time x\nu' = u^2 + k^2\nu(0) = 9\ny ~ u", "2:1", "cannot be integrated"),
    ],
)
def test_errors_of_a_fit_that_need_the_rows(text, place, words):
    check(sheet_record(text), place, words)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (FIT.replace("-k*u", "-k*u*t"), "t is fitted as a parameter, and the time is x"),
        (FIT + "blood' = u - blod\nblood(0) = 0", "nearly the state blood"),
        (FIT + "gut' = u - kgut*gut\ngut(0) = gut0", None),
        (FIT + "twice = 2*u", None),
    ],
)
def test_warnings_of_a_fit(text, words):
    record = sheet_record(text, Action.CHECK)
    assert [words in each.message for each in record.diagnostics] == [True] * bool(words)


def test_a_dose_before_the_start_and_a_bound_without_a_fit_earn_warnings():
    record = simulation_record(DECAY + "at 1, -2: u = u + dose\nstart dose = 1\ndose >= 0")
    [early, bound] = sorted(said(record, "warning"))
    assert early[:2] == (4, 7) and "-2 is before the initial time" in early[2]
    assert bound[0] == 6 and "no effect" in bound[2]


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (DECAY + "when t mod 2 <= 0: u = 1", [4]),
        (DECAY + "when u < 1 and not (t mod 2): u = 1", [4]),
        (DECAY.replace("-u", "dose - u") + "dose = if t mod 2 = 1 then 5", [2]),
        (DECAY + "when t mod 2 <= 1: u = 1", []),
        (DECAY + "when floor(t) mod 2 = 0: u = 1", []),
    ],
)
def test_a_test_of_a_remainder_that_holds_for_an_instant_earns_a_warning(text, lines):
    warnings = said(simulation_record(text), "warning")
    assert [line for line, _, message in warnings if "every PERIOD" in message] == lines


def test_rates_cannot_be_converted(capsys):
    Path("a.eqn").write_text(DECAY)
    assert ufo(["convert", "a.eqn", "a.nl"]) == 2
    assert "differential equations cannot be converted" in capsys.readouterr().err


def test_a_check_imports_no_numpy():
    Path("case.eqn").write_text(DECAY + "every 1: u = 1")
    script = "import sys; from ufo_ide.cli.main import main\n"
    script += "assert main(['check', 'case.eqn']) == 0 and 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
