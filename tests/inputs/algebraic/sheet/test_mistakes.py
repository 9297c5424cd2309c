"""What is wrong with a sheet is said at its place."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.programs import said
from support.sheets import X, Y, only_error, sheet_record, write_table
from ufo_ide.engine.runner import run_job
from ufo_ide.inputs.algebraic.sheet.scanning import MAX_CHARACTERS
from ufo_ide.inputs.algebraic.sheet.symbols import MAX_NAMES
from ufo_ide.job import Action, Job

LINE = "y ~ a + b*x\n"


@pytest.fixture(autouse=True)
def table():
    write_table(x=X, y=Y, minutes=X**2, run=["one", "two"] * 6)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ("", "1:1", "has no formula"),
        ("y = a*x + b", "1:3", "write ~ in place of ="),
        ("k = 2*a\nlog(y) = k*x", "2:8", "write ~ in place of ="),
        (LINE + "minutes = c*x", "2:9", "write ~ in place of ="),
        ("y ~ a*e^(-k*x)", "1:7", "write exp(x) for e^x"),
        ("y ~ a*sin(2*PI*x/p)", "1:13", "write pi"),
        ("y ~ a*exp(-(k*x)\nk >= 0", "1:10", "'(' is never closed"),
        ("y ~ a*(x\nx ~ b*y)", "1:7", "'(' is never closed"),
        ("y ~ a*x)", "1:8", "')' has no '('"),
        ("y ~ a*x\n  + b", "2:3", "goes on only while a bracket is open"),
        ("y ~ a*x +\n  b >= 0", "1:10", "not the end of the line"),
        ("y ~ a*x;", "1:8", "leave out ';'"),
        ("y ∼ a*x", "1:3", "type ~ instead"),
        ("net mass ~ a*x", "1:1", "backquotes"),
        ("y ~ a*`x", "1:7", "not closed"),
        ("y ~ a*`z z`", "1:7", "has no column `z z`; its columns are x, y, minutes, run"),
        ("y ~ a + b*minuts", "1:11", "did you mean minutes?"),
        ("y ~ a + b*t", "1:5", "uses no column of t.csv; its columns are x, y"),
        ("y ~ a*exp(-kx)", "1:5", "for a product write k*x"),
        ("y ~ a*x/max(x)", "1:9", "there is no max of a column"),
        ("y ~ a*(x - mean(x))", "1:12", "there is no mean of a column"),
        ("y ~ a*exp^(-k*x)", "1:7", "the function is written exp(x)"),
        ("y ~ 2 if x > a else 1", "1:7", "if CONDITION then A else B"),
        (LINE + "a => 0", "2:4", "write >= in place of =>"),
        (LINE + "a, b >= 0", "2:2", "a line of its own"),
        (LINE + "fix a = 1", "2:1", "leave out fix"),
        (LINE + "start a = 1 b = 2", "2:13", "a comma is missing"),
        ("z ~ a*x", "1:1", "z is not a column of t.csv"),
        ("y - a ~ a*x", "1:5", "a is not a column"),
        ("2 ~ a*x", "1:1", "needs a column"),
        ("y ~ 2*x", "1:5", "no parameter to fit"),
        ("y ~ u*x\nu = v + a\nv = 2*u", "3:7", "circle: u -> v -> u"),
        ("x = x/60\n" + LINE, "1:5", "a name that no column has"),
        ("k = 1\nk = 2\ny ~ a*x^k", "2:1", "already given in line 1"),
        (LINE + "half = log(2)/bb", "2:15", "nor a parameter of a formula; did you mean b?"),
        (LINE + "loss = huber", "2:8", "written loss NAME, without '='"),
        (LINE + "f(x) = a*x", "2:1", "defines no functions"),
        (LINE + "strat a = 1", "2:1", "did you mean start?"),
        (LINE + "start c = 1", "2:7", "no formula has a parameter c"),
        (LINE + "start x = 1", "2:7", "x is a column"),
        (LINE + "start a = y", "2:11", "must be a constant"),
        (LINE + "start a = 1,5", "2:12", "decimal point"),
        (LINE + "start a = 1, a = 2", "2:14", "already given"),
        (LINE + "start a[one] = 1", "2:8", "share one start"),
        (LINE + "x > 2", "2:1", "choose rows by: where"),
        (LINE + "a != 0", "2:3", "cannot have !="),
        (LINE + "a ≥ 0", "2:3", "type >= instead"),
        (LINE + "c >= 0", "2:1", "no formula has a parameter c"),
        (LINE + "1 >= 0", "2:1", "no parameter in it"),
        (LINE + "sigma y = a", "2:11", "takes columns and constants"),
        (LINE + "sigma y", "2:8", "sigma COLUMN = EXPRESSION"),
        (LINE + "where run = one", "2:13", 'text goes in quotes, as in "one"'),
        (LINE + "where run = “one”", "2:13", 'type " instead'),
        (LINE + "each run a", "2:10", "each COLUMN: a, b"),
        (LINE + "each run: a\neach x: a", "3:9", "already has copies"),
        (LINE + "loss hubert", "2:6", "did you mean huber?"),
        (LINE + "loss poisson 2", "2:14", "nothing may follow"),
        (LINE + "option TOLGG = 1", "2:8", "did you mean TOLG?"),
        (LINE + "option MIT = many", "2:8", "must be a whole number"),
        (LINE + "option NF = 2", "2:8", "NF is for .UFO files"),
        (LINE + "version 2\nlater statement", "2:9", "install a newer release"),
        (LINE + "time x", "2:1", "add a rate"),
        (LINE + "u(0) = 1", "2:1", "u has an initial value and no rate"),
        (LINE + "0 = a - b", "2:1", "a constraint on parameters is written ... = 0"),
        (LINE + "when -u > 0: stop", "2:1", "when belongs to differential equations"),
        (LINE + "integer x", "2:9", "column"),
    ],
)
def test_errors_while_typing(text, place, words):
    found = only_error(sheet_record(text, Action.CHECK))
    assert found.startswith(f"{place}:") and words in found, found


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        (LINE + "where x > 11", "1:1", "too few rows: 2 parameters"),
        (LINE + "where x > 99", "2:7", "none of the 12 rows"),
        (LINE + 'where run = "three"', "2:13", 'no row of run is "three"'),
        (LINE + 'where run < "two"', "2:13", "only by = and !="),
        (LINE + "a >= 2\na <= 1", "3:1", "no value is both at least 2 and at most 1"),
        (LINE + "start a = 1/0", "2:11", "not a finite number"),
        (LINE + "sigma y = x - 3", "2:11", "sigma of y is -2 in line 2 of t.csv"),
        ("log(y) ~ a*x\nsigma y = -1", "2:11", "must be finite and positive"),
        (LINE + "sigma y = sqrt(x - 1)", "2:11", "loss poisson"),
        (LINE + "weight y = 3 - x", "2:12", "weight of y is -1 in line 5"),
        (LINE + "weight x = 1", "2:8", "does not stand on the left"),
        (LINE + "sigma minutes = 1", "2:7", "does not stand in any formula"),
        (LINE + "sigma y = 1\nsigma y = 2", "3:7", "already has a sigma, in line 2"),
        (LINE + "sigma x = 1", "1:1", "sigma y = ..."),
        (LINE + "sigma y = 1\nloss poisson", "3:6", "there can be no sigma"),
        (LINE + "loss huber 0", "2:12", "must be positive"),
        (LINE + "loss binomial", "1:1", "not between 0 and 1 in line 2"),
        ("y - 9 ~ a*x\nloss poisson", "1:1", "negative in line 2"),
        ("y ~ a*log(x - 1)", "1:5", "no value in line 2 of t.csv (x = 1)"),
        ("y ~ a*log(b - x)\nstart a = 1, b = 9", "1:5", "line 10 of t.csv (x = 9) at the given"),
        ("log(-y) ~ a*x", "1:1", "no rows that this formula can use"),
    ],
)
def test_errors_that_need_the_rows(text, place, words):
    found = only_error(sheet_record(text))
    assert found.startswith(f"{place}:") and words in found, found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y ~ a*x + minuets", "minuets is fitted as a parameter, but is nearly the column minutes"),
        ("y ~ Minutes + b*minutes", "nearly the column minutes"),
        ("y ~ a + X*minutes", "X is read as the column x"),
        ("Y ~ a + b*X", None),
        ("y ~ a*x + minu", "nearly the column minutes"),
        ("y ~ a*x + b*y", "stands in its own model"),
        (LINE + "sigma = 0.1", "never used; the statement is written sigma COLUMN = ..."),
        ("y ~ a*x + minuets\nstart minuets = 1", None),
        ("y ~ a*(minutes - minutes0)", None),
        ("y ~ a + b*x + e*x^2", None),
        ("y ~ mean", None),
    ],
)
def test_warnings(text, words):
    record = sheet_record(text, Action.CHECK)
    assert record.status == "finished"
    assert [words in each.message for each in record.diagnostics] == [True] * bool(words)


def test_each_statement_gets_its_own_error():
    record = sheet_record("y ~ 2x\n# a comment\nk = (1 +\n   ln(2))\nloss none", Action.CHECK)
    assert [each[:2] for each in said(record, "error")] == [(1, 6), (4, 4), (5, 6)]


@pytest.mark.parametrize(
    ("first", "words"),
    [
        ("", "names no table"),
        ("data t.csv", 'a name in quotes, as in data "FILE"'),
        ('data = "t.csv"', "leave out '='"),
        ("data “t.csv”", "typographic"),
        ('data "tt.csv"', "did you mean t.csv?"),
        ('data "."', "is a folder"),
        ('data "-"', "only `ufo fit -`"),
        ('data "t.csv"\ndata "t.csv"', "already given in line 1"),
    ],
)
def test_the_data_statement(first, words):
    assert words in only_error(run_job(Job(Action.CHECK, "case.eqn", f"{first}\n{LINE}")))


def test_options_of_the_command_are_checked_too():
    assert "MODEL is for .UFO files" in only_error(sheet_record(LINE, Action.CHECK, MODEL="AM"))


def test_limits():
    long = LINE + " " * MAX_CHARACTERS
    assert "limit of 200,000 characters" in only_error(sheet_record(long, Action.CHECK))
    assert "2,000 statements" in only_error(sheet_record(LINE * 2001, Action.CHECK))
    wide = "y ~ x" + "".join(f" + a{k}" for k in range(MAX_NAMES))
    assert "over 2,000 names" in only_error(sheet_record(wide, Action.CHECK))


def test_a_check_imports_no_numpy():
    Path("case.eqn").write_text('data "t.csv"\n' + LINE + "each run: a\nwhere x > 1")
    script = "import sys; from ufo_ide.cli.main import main\n"
    script += "assert main(['check', 'case.eqn']) == 0 and 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)
