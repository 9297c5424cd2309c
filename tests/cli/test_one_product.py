"""Every kind of input speaks of options in its own spelling, and shows the same progress."""

import math
from pathlib import Path

import pytest

import ufo_ide
from solvers.result import Counts, Progress
from ufo_ide.cli import progress
from ufo_ide.cli.main import main
from ufo_ide.engine.sources import outline
from ufo_ide.job import Action, Job
from ufo_ide.reports.option_names import without_macros

VALLEY = "var x := -1.2; var y := 1; minimize f: 100*(y - x^2)^2 + (1 - x)^2;\n"
DECAY = "time t from 0 to 100\ny' = -y\ny(0) = 1\n"
FORTRAN = "$SET(FMODELF)\nFF=EXP(X(1))+(X(1)-9)**4\n$ENDSET\n$NF=1\n$BATCH\n$STANDARD\n"


@pytest.mark.parametrize(
    ("name", "text", "setting", "said"),
    [
        ("a.mod", VALLEY, "MIT=2", "raise option MIT,"),
        ("a.mod", VALLEY, "MIT=-1", "error: option MIT must be at least 0"),
        ("a.mod", VALLEY + "option mit -1;", "NOUT=0", "2:8: error: option MIT must be"),
        ("a.mod", VALLEY, "MIPGAP=0", "warning: option MIPGAP has no effect"),
        ("a.lp", "min\n x\nst\n x >= 1\nend\n", "NF=2", "error: option NF describes"),
        ("a.eqn", DECAY, "MIT=2", "raise option MIT or TOLR"),
        ("a.eqn", DECAY + "option TOLR = -1", "NOUT=0", "4:8: error: option TOLR must be"),
        ("a.ufo", FORTRAN, "MIT=1", "raise $MIT,"),
    ],
)
def test_a_message_spells_an_option_as_its_input_does(name, text, setting, said, capsys):
    Path(name).write_text(text)
    main(["run", name, "--set", setting])
    messages = capsys.readouterr().err
    assert said in messages
    assert ("$" in messages) == ("$" in said)


def test_so_does_the_result_in_python():
    assert "raise option MIT," in ufo_ide.run(text=VALLEY, MIT=2).message
    with pytest.raises(ValueError, match=r"^[^$]*option M[^$]*$"):
        ufo_ide.compile_model(text="var x; minimize f: exp(x) - x;").solve(MIT=-1)


def test_python_functions_get_no_dollar():
    def valley(x):
        return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2

    result = ufo_ide.minimize(valley, [-1.2, 1], maxiter=2, MIPGAP=0)
    assert "raise option MIT," in result.message
    assert "$" not in "".join(result.warnings)
    for options in ({"MIT": -1}, {"CLASS": "VM", "MET": 99}):
        with pytest.raises(ValueError, match=r"^[^$]*option M[^$]*$"):
            ufo_ide.minimize(valley, [-1.2, 1], **options)


@pytest.mark.parametrize(
    ("flag", "setting", "said"),
    [
        ("--method", "FORM=X", "option FORM cannot be 'X'"),
        ("--method", "NEXT=2", ": NEXT chooses the problems"),
        (
            "--set",
            "MITT=2",
            "no input file reads it; did you mean MIT?",
        ),
    ],
)
def test_a_comparison_finds_its_file_as_a_run_does_and_has_no_dollar(flag, setting, said, capsys):
    Path("a.mod").write_text(VALLEY)
    assert main(["compare", "a", flag, setting]) == 2
    assert said in capsys.readouterr().err


def test_a_name_that_is_no_option_keeps_its_dollar():
    assert without_macros("$US and a$MIT: raise $MIT") == "$US and a$MIT: raise option MIT"


def test_a_global_search_lists_its_optima_in_the_summary(capsys):
    Path("a.mod").write_text("var x >= -3, <= 3; minimize f: 3*x^4 - 4*x^3 - 12*x^2;")
    assert main(["run", "a.mod", "--set", "EXTREM=G"]) == 0
    assert capsys.readouterr().out.startswith("Minimum       -32\nLocal optima  2: -32, -5\n")


def test_the_progress_of_an_integration_is_its_time(capsys, monkeypatch):
    monkeypatch.setattr(progress.clock, "now", iter([0, 2]).__next__)
    reached = Progress(Counts(values=30), math.nan, math.nan, 0, [1.0], 2.5, (0, 10))
    progress.ProgressLine().update(reached)
    assert "2 s, 30 evaluations, at 2.5 of 10." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.txt", VALLEY, "an AMPL model: give it a name that ends in .mod"),
        ("a.ufo", "var x >= 0\nminimize f: x\n", "an AMPL model"),
        ("a", DECAY, "a formula sheet: give it a name that ends in .eqn"),
        ("a.ufo", "log(y) ~ a + b*x", "a formula sheet"),
        ("a.dat", "param: S: p := a 1;", "the data of an AMPL model"),
        ("a.ufo", "$NF=1\n" + VALLEY, None),
    ],
)
def test_a_text_in_a_file_of_another_language_is_recognized(name, text, said, capsys):
    Path(name).write_text(text)
    assert main(["run", name]) == 2
    messages = capsys.readouterr().err
    assert f"this looks like {said}" in messages if said else "looks like" not in messages
    assert outline(Job(Action.RUN, name)).batch == bool(said)  # no dialogue comes first


@pytest.mark.parametrize(("name", "command"), [("a.mod", "run"), ("a.CSV", "fit")])
def test_a_file_with_no_command_is_told_its_command(name, command, capsys):
    with pytest.raises(SystemExit):
        main([name])
    assert f"`ufo {command} {name}" in capsys.readouterr().err


def test_the_command_alone_prints_its_help(capsys):
    assert main([]) == 2
    assert "Fit a formula to a table." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "text", "written"), [("a.mod", VALLEY, "Minimum"), ("a.eqn", DECAY, "greatest")]
)
def test_out_writes_the_report_of_any_kind(name, text, written):
    Path(name).write_text(text)
    assert main(["run", name, "--out", "mine", "--json"]) == 0
    assert written in Path("mine.OUT").read_text()
    assert not Path("P.OUT").exists()


@pytest.mark.parametrize(
    ("sample", "shown"),
    [
        ("diet", ["Variables", "buy[oats]", "upper"]),
        ("rosenbrock", ["Variables"]),
        ("cooling", ["observed", "(model − data)"]),
        ("lorenz", ["Y(3)"]),
    ],
)
def test_plot_saves_the_answer_of_any_kind(sample, shown):
    assert main(["samples", sample]) == 0
    assert main(["run", sample, "--plot", "a.svg"]) == 0
    assert [each for each in shown if each not in Path("a.svg").read_text()] == []


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--against", "x"], "are for the fit of a formula sheet"),
        (["--states"], "--states is for differential equations"),
        (["--log", "y", "--plot", "a.svg"], "--log is for"),
    ],
)
def test_a_picture_flag_that_does_not_apply_is_refused(flags, said, capsys):
    Path("a.mod").write_text(VALLEY)
    assert main(["run", "a.mod", *flags]) == 2
    assert said in capsys.readouterr().err and not Path("a.svg").exists()


@pytest.mark.parametrize("following", ["c: x <= 3;", "c {i in 1..2}: x <= i;", "minimise f: x;"])
def test_a_missing_semicolon_is_found_before_a_name_too(following, capsys):
    Path("a.mod").write_text(f"var x >= 0\n{following}\n")
    assert main(["check", "a.mod"]) == 2
    assert capsys.readouterr().out.startswith("a.mod:1:10: error: a ';' is missing")


def test_data_that_is_passed_over_for_a_slip_is_named(capsys):
    Path("a.mod").write_text("param n; var x; minimize f: (x - n)^2;")
    Path("a.dat").write_text("parm n := 3;")
    assert main(["run", "a.mod"]) == 2
    assert "a.dat:1:1: warning: a.dat is not used" in capsys.readouterr().err
