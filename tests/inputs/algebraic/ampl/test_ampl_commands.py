"""`read`, `write`, `show`, `delete`, and what a solve tells a script besides values."""

import io
import os
from pathlib import Path

import pytest

import ufo_ide
from support.ampl_scripts import errors_of, output_of, run_model
from ufo_ide.engine.observer import JobObserver
from ufo_ide.job import Action

PLAN = """
var x >= 0; var y >= 0;
maximize gain: 3*x + 2*y;
wood: x + y <= 4;
hours: x + 3*y <= 9;
most: x <= 3;
"""


def test_read_takes_values_in_turn_and_keeps_its_place_until_close():
    Path("v.txt").write_text("3 # the count\n1.5, a  . 'b c'  2d1 d\n7 8")
    text = """
        param n; param p {1..n} default -1; param s {1..n} symbolic; var x; param again;
        read n, {i in 1..n} (p[i], s[i]) < v.txt; read x < ('v' & '.txt');
        close v.txt; read again < v.txt;
        print {i in 1..n}: p[i], s[i]; print x.val, again;
    """
    assert output_of(text) == "1.5 a\n-1 b c\n20 d\n7 3\n"


def test_read_can_take_subscripts_from_the_file():
    Path("v.txt").write_text("2 1 5\n1 2 6")
    text = """
        param i; param j; param a {1..2, 1..2} default 0;
        read {1..2}: i, j, a[i,j] < v.txt; print {r in 1..2}: {c in 1..2} a[r,c];
    """
    assert output_of(text) == "0 6\n5 0\n"


def test_read_from_the_keyboard():
    observer = JobObserver()
    observer.keyboard = io.StringIO("4\n5 6\n")
    text = "param a; param b; read a, b <- ; print a*b; read a <-; print a;"
    assert run_model(text, observer=observer).output == "20\n6\n"


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("read {i in 1..3} p[i] < v.txt;", "v.txt ends after 2 of its values"),
        ("read {i in 1..2} p[i] < v.txt;", "p[2] must be a number, and is the text 'two'"),
        ("read p[1], p[2] < v.txt;", "p[2] must be a number"),
        ("read {i in 3..4} p[i] < v.txt;", "p[4] does not exist"),
        ("read p[1] < none.txt;", "none.txt does not exist"),
        ("read p[1] <- ;", "no keyboard input"),
        ("read p[1];", "as in < values.txt"),
        ("read q < v.txt;", "the model computes q, so read cannot change it"),
        ("read p[1] < v.txt; print 1 > v.txt;", "an input of this run"),
    ],
)
def test_what_read_refuses(command, message):
    Path("v.txt").write_text("1 two")
    [(line, _, found)] = errors_of(f"param p {{1..3}}; param q := 1;\n{command}", Action.RUN)
    assert line == 2 and message in found


@pytest.mark.parametrize(("name", "file"), [("gp", "p.nl"), ("bp", "p.nl"), ("('m' & 1)", "1.mps")])
def test_write_saves_the_model_as_it_stands(name, file):
    text = f"{PLAN} drop most; write {name}; restore most;"
    assert run_model(text, Action.GENERATE).status != "error" and os.listdir() == []
    assert run_model(text).result.f == pytest.approx(11)
    assert ufo_ide.run(file).fun == pytest.approx(12)


@pytest.mark.parametrize("name", ["", "plan", '("p" & 1)'])
def test_write_without_a_format_is_skipped_with_a_warning(name):
    record = run_model(f"{PLAN} write {name};")
    assert record.status == "converged" and os.listdir() == []
    assert ["write gdiet" in each.message for each in record.diagnostics] == [True]


def test_what_write_refuses():
    [(line, _, _)] = errors_of("var x; minimize f: exp(x) - x;\nwrite mf;", Action.RUN)
    assert line == 2 and os.listdir() == []


def test_show():
    assert output_of(f"param a := 1;{PLAN} show; show hours, vars;") == (
        "parameter:   a\nvariables:   x   y\nconstraints:   hours   most   wood\n"
        "objective:   gain\nhours: x + 3*y <= 9;\nvariables:   x   y\n"
    )


def test_a_deleted_name_can_be_declared_again():
    solve = "solve; print gain;"
    text = f"{PLAN} {solve} delete most; {solve} most: x <= 2; {solve}"
    assert output_of(text) == "11\n12\n10\n"


def test_purge_takes_what_depends_on_the_name():
    text = f"""{PLAN}
        param a := 1; param b := 2*a; cap: x <= b; check: b > 5; table t OUT "t.csv": b ~ z;
        problem all: x, y, gain, wood, cap; drop cap; restore cap;
    """
    assert output_of(f"{text} purge a; solve; print gain; show params, cons;") == (
        "12\nconstraints:   hours   most   wood\n"
    )
    assert "b depends on a: use purge" in errors_of(f"{text} delete a;")[0][2]
    assert "cap is not declared" in errors_of(f"{text} purge b; print cap;")[0][2]
    assert "not a declared table" in errors_of(f"{text} purge b; write table t;")[0][2]
    assert "in a loop" in errors_of(f"{text} for {{1..2}} delete cap;")[0][2]


def test_a_deleted_column_leaves_its_rows():
    text = """
        minimize f: to_come; var x := 1, obj f 2; var y := 1, obj f 3;
        print f.val + 0; delete y; print f.val + 0; quit;
    """
    assert output_of(text) == "5\n2\n"


def test_the_lists_of_members_follow_the_model():
    text = """
        param n default 2; var x {i in 1..n} := i; c {i in 1..n}: x[i] >= 5;
        minimize f: sum {i in 1..n} x[i];
        print _nvars, _sncons, _varname[2], _var[2], _obj[1];
        let n := 3; drop c[1]; print _nvars, _ncons; restore c; solve; print _var[3], _con[3];
        let x[3] := 7; print _var[3], _con[3].slack;
    """
    assert output_of(text) == "2 2 x[2] 2 3\n3 2\n5 1\n7 2\n"


def test_complementarity_conditions_are_listed():
    text = """
        var x := 3; c: x <= 9; m: x >= 0 complements x >= 1;
        print _nccons, _cconname[1], _ccon[1]; solve; print round(_ccon[1], 6);
    """
    assert output_of(text) == "1 m 2\n0\n"


def test_problems_and_objectives_keep_their_last_result():
    text = f"""{PLAN}
        problem open: x, y, gain; problem closed: x, y, wood;
        print open.result; solve open; solve closed;
        print open.result, open.result_num, closed.result, gain.result;
    """
    assert run_model(text).output == "?\nunbounded 300 solved unbounded\n"


def test_ranges():
    text = f"{PLAN} solve; print y.down, y.current, y.up, wood.down, wood.current, _con[1].up;"
    assert output_of(text) == "0 2 3 3 4 5\n"
    [(_, _, message)] = errors_of(text.replace("var x", "var x integer"), Action.RUN)
    assert "it needs an optimum that the simplex method has found" in message


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
def test_the_rays_of_a_linear_program(sense, sign):
    head = f"var x >= 0; var y >= 0; {sense} f: {sign}*(y - 3*x); slope: y >= 2*x;"
    ray = run_model(f"{head} suffix unbdd OUT; solve; print x.unbdd, y.unbdd;").output
    x, y = map(float, ray.split())
    assert 0 < 2 * x <= y < 3 * x
    text = f"{head} low: x >= 1; high: y <= 1; far: y <= 9; solve;"
    proof = run_model(f"{text} print slope.dunbdd, low.dunbdd, high.dunbdd;").output
    slope, low, high = (sign * float(each) for each in proof.split())
    assert high < 0 < min(slope, low) and low + high > 0
    assert low - 2 * slope <= 0 and slope + high <= 0
    assert run_model(f"{text} print low.iis, high.iis, far.iis;").output == "mem mem non\n"


def test_a_suffix_that_let_assigns_stays_the_scripts_own():
    assert output_of(f"{PLAN} suffix up; let x.up := 7; solve; print x.up;") == "7\n"


def test_a_file_command_may_end_with_its_line_and_include_goes_on_with_data():
    Path("m.mod").write_text("param p; param q; var b: binary;")
    Path("p.dat").write_text("param p := 2;")
    Path("q.txt").write_text("param q := 3;")
    assert output_of("model m.mod\ndata p.dat\nmodel; data; include q.txt;\nprint p*q;") == "6\n"


def test_reset_forgets_the_tables():
    text = 'var x {1..2}; table t OUT "t.csv": [i], x; reset; var y; minimize f: y^2;'
    assert run_model(text).status == "converged" and os.listdir() == []
    assert "t is not a declared table" in errors_of(f"{text} write table t;")[0][2]


def test_a_suffix_without_a_value_is_reported_where_it_is_used():
    assert errors_of("var x {1..2};\ndisplay x.up;", Action.RUN)[0][:2] == (2, 9)
