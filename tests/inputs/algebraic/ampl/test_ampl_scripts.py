"""Commands: control, changes to the model, output, options and files."""

import os
from pathlib import Path

import pytest

from solvers.listener import Stopped
from support.ampl_scripts import errors_of, output_of, run_model
from support.programs import Screen, said
from ufo_ide.engine.observer import JobObserver
from ufo_ide.inputs.algebraic.ampl.strings import formatted
from ufo_ide.job import Action

PLAN = """
    set I := {'a', 'b'};
    param gain {i in I} default if i = 'a' then 3 else 2;
    var x {I} >= 0, <= 4;
    maximize profit: sum {i in I} gain[i]*x[i];
    minimize effort: x['a'] + 2*x['b'];
    s.t. room: x['a'] + x['b'] <= 5;
    s.t. least: x['b'] >= 0.5;
"""
VALLEY = "var x := -1.2; var y := 1; param a default 1; minimize f: 100*(y - x^2)^2 + (a - x)^2;"


@pytest.mark.parametrize(
    ("commands", "printed"),
    [
        ("solve; print profit, room.dual, room, least.slack, x['a'].rc;", "14 2 2 0.5 1"),
        ("solve; print room.body, room.ub, x['b'].lb, solve_result;", "5 5 0 solved"),
        ("objective effort; solve; print effort;", "1"),
        ("drop room; solve; restore room; print profit, room.slack;", "20 -3"),
        ("fix x['a'] := 1; solve; unfix x; print profit;", "11"),
        ("fix {i in I} x[i] := 1; unfix x; solve; print profit;", "14"),
        ("let gain['b'] := 5; solve; reset data gain; print gain['b'], x['b'];", "2 4"),
        ("fix x['b'] := 0; solve; print solve_result, solve_result_num;", "infeasible 200"),
        ("solve; print {j in 1.._nvars} (_varname[j], _var[j]), _obj[2];", "x[a] 4 x[b] 1 6"),
        ("solve; print {j in 1.._nvars} _var[j].rc, _con[1].body, _con[2].slack;", "1 0 5 0.5"),
        ("solve; param share := x['a']/5; check: share < 1; print share;", "0.8"),
    ],
)
def test_changes_and_results(commands, printed):
    assert run_model(PLAN + commands).output == f"{printed}\n"


@pytest.mark.parametrize(
    ("commands", "printed"),
    [
        ("repeat while k < 3 { let k := k + 1; printf '%d', k }", "123"),
        ("repeat { let k := k + 1; printf '%d', k; } until k >= 2;", "12"),
        ("for {i in 1..5} { if i = 2 then continue; if i = 4 then break; printf '%d', i; }", "13"),
        (
            "for out {i in 1..3} for {j in 1..3} {if j > i then continue out; printf '%d', j;}",
            "112123",
        ),
        ("if k then printf 'a'; else if k = 0 then { printf 'b'; } else printf 'c';", "b"),
        ("for {i in 1..3} { printf '%d', i; quit; } printf 'never';", "1"),
        ("printf {i in 1..3: i != 2} '%d,', i; printf {0..0: k > 0}: 'no';", "1,3,"),
        ("option mine 2; option print_precision 3; print $mine/3;", "0.667\n"),
    ],
)
def test_control(commands, printed):
    assert output_of(f"param k default 0; {commands}") == printed


@pytest.mark.parametrize(
    ("form", "values", "text"),
    [
        (r"%5.2f|%-4d|%03i|%%\n", [1.234, 2.6, 7.0], " 1.23|3   |007|%\n"),
        ("%s %s %q %Q %.2s", [2.0, 0.1, "a b", "a", "abc"], "2 0.1 'a b' 'a' ab"),
        ("%*d %.0g %g %e", [3.0, 1.0, 1 / 3, float("inf"), -0.0],
         "  1 0.3333333333333333 Infinity 0.000000e+00"),
        ("%d %d;", [1.0, 2.0, 3.0, 4.0, 5.0], "1 2;3 4;"),
    ],
)  # fmt: skip
def test_formats(form, values, text):
    assert formatted(form, values) == text


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("printf '%d %d', 1;", "needs more values"),
        ("printf '%y', 1;", "%y is not a conversion"),
        ("printf '%d', 'a';", "'a' is not a number"),
        ("printf '%99999999999d', 1;", "over the limit"),
        ("for {i in 1..3} check: i < 3;", "this check fails"),
        ("print 1 > nowhere/out.txt;", "cannot write nowhere/out.txt"),
    ],
)
def test_faults_of_a_run(command, says):
    [(line, _, message)] = errors_of(f"param p;\n{command}", Action.RUN)
    assert line == 2 and says in message


def test_display():
    text = "solve; display I, profit, 1/3; display x, x.rc; display {i in I: x[i] > 1} x[i];"
    assert output_of(PLAN + text) == (
        "set I := a b;\n\nprofit = 14\n1/3 = 0.333333\n\n"
        ":   x   x.rc   :=\na   4      1\nb   1      0\n;\n\n"
        "x[i] [*] :=\na   4\n;\n\n"
    )


@pytest.mark.parametrize("options", ["", "option display_1col 0, display_width 20;"])
def test_what_display_shows_reads_back_as_data(options):
    indexing = "{i in 1..2, j in {'a b', 'c'}, k in 1..5}"
    shown = output_of(f"param p {indexing} := i*k - length(j); {options} display p;")
    check = f"check {indexing}: p[i,j,k] = i*k - length(j); print 'same';"
    assert output_of(f"param p {indexing}; {check} data; param {shown}") == "same\n"


def test_expand():
    assert output_of(PLAN + "expand profit, room; solve;") == (
        "maximize profit: 3*x[a] + 2*x[b];\nsubject to room: x[a] + x[b] <= 5;\n\n"
    )


def test_a_repeated_solve_starts_warm_and_takes_one_line():
    screen = Screen()
    text = VALLEY + "for {k in 0..1} { let a := 1 + k/1000; solve; }"
    first, second = run_model(text, observer=screen).solves
    assert list(second.start) == list(first.x)
    assert second.counts.iterations < first.counts.iterations / 2
    assert [line.split()[0] for line in screen.text.splitlines()] == ["converged"] * 2


def test_a_model_without_solve_is_solved_at_its_end():
    record = run_model(VALLEY + "\ndisplay x; let a := 2;")
    assert record.result.x == pytest.approx([2, 4], 1e-4)
    assert said(record, "warning")[0][::2] == (
        2, "this shows the values at the start: put `solve;` before it"
    )  # fmt: skip


@pytest.mark.parametrize("option", ["mit 2", "ufo_options 'max_iter=2'"])
def test_options_reach_the_solver(option):
    assert run_model(f"{VALLEY} option {option};").status == "limit"
    assert run_model(f"{VALLEY} option {option};", settings={"MIT": "500"}).status == "converged"


def test_options_of_other_solvers_earn_notes():
    record = run_model(f"{VALLEY}\noption solver ./minos;\noption minos_options 'a=1', presolve 0;")
    assert record.status == "converged"
    notes = [(line, message.split()[-1]) for line, _, message in said(record, "note")]
    assert notes == [(2, "./minos"), (3, "ufo_options"), (3, "here")]


def test_columns_and_networks():
    text = """
        minimize cost: to_come + 1;
        node source: net_out = 3; node middle; node sink: 3 = net_in;
        s.t. limit: 2 >= to_come;
        arc direct >= 0, from source, to sink, obj cost 5;
        arc up >= 0, from source, to middle, obj cost 1, coeff limit 1;
        arc down >= 0, from middle, to sink, obj cost 1;
        solve; print cost, direct, up, down;
    """
    assert output_of(text) == "10 1 2 2\n"


def test_column_generation_with_named_problems():
    text = """
        set W := {3, 5}; param need {w in W} := if w = 3 then 5 else 3;
        param n default 2; param a {w in W, j in 1..n} default if w = 2*j + 1 and j <= 2 then 1;
        param price {W} default 0;
        var cut {1..n} integer >= 0; minimize rolls: sum {j in 1..n} cut[j];
        s.t. fill {w in W}: sum {j in 1..n} a[w,j]*cut[j] >= need[w];
        var use {W} integer >= 0; minimize reduced: 1 - sum {w in W} price[w]*use[w];
        s.t. fit: sum {w in W} w*use[w] <= 11;
        problem master: cut, rolls, fill; option relax_integrality 1;
        problem pattern: use, reduced, fit; option relax_integrality 0;
        repeat {
            solve master; let {w in W} price[w] := fill[w].dual;
            solve pattern; if reduced > -1e-6 then break;
            let n := n + 1; let {w in W} a[w,n] := use[w];
        }
        printf "%g ", rolls;
        problem master; option relax_integrality 0; solve; printf "%g", rolls;
    """
    assert output_of(text) == "2.75 3"


def test_indexed_problems_and_a_problem_that_collects_its_declarations():
    text = """
        problem whole; var z integer >= 0.5; minimize h: z;
        problem Initial; var x {1..2}; minimize f {i in 1..2}: (x[i] - i)^2;
        problem part {i in 1..2}: x[i], f[i];
        let z := Infinity; solve part[2] > log.txt; printf "%g %g %g, ", x[1], x[2], z;
        let z := 0; option whole.relax_integrality 1; solve whole; printf "%g %g", x[2], z;
    """
    assert output_of(text) == "0 2 Infinity, 2 0.5"
    assert Path("log.txt").read_text().startswith("converged")


def test_a_suffix_holds_values_and_says_that_no_solver_reads_it():
    record = run_model("var x in [1, 2]; suffix rank IN, >= 0; let x.rank := 3; print x.rank;")
    assert record.output == "3\n" and "no solver reads" in said(record, "warning")[0][2]
    assert "sosno is not supported" in errors_of("suffix sosno IN;")[0][2]


def test_only_a_run_writes_files():
    text = "print 1 > out.txt; print 2 > out.txt; close out.txt; print 3 >> ('out' & '.txt');"
    for action in (Action.CHECK, Action.GENERATE, Action.PREPARE):
        assert run_model(text + VALLEY, action).status != "error"
    assert os.listdir() == []
    output_of(text)
    assert Path("out.txt").read_text() == "1\n2\n3\n"


def test_a_script_cannot_overwrite_its_own_inputs():
    Path("p.dat").write_text("param p := 1;")
    [(_, _, message)] = errors_of("param p; data p.dat; print p > p.dat;", Action.RUN)
    assert "an input of this run" in message and Path("p.dat").read_text() == "param p := 1;"


def test_the_description_is_of_the_first_solve():
    text = PLAN + "let gain['a'] := 7; solve; let gain['a'] := 8; solve;"
    assert "7*x[a] + 2*x[b]" in run_model(text, Action.GENERATE).description


def test_an_endless_loop_can_be_stopped():
    class Impatient(JobObserver):
        pulses = 0

        def pulse(self):
            self.pulses += 1
            if self.pulses > 100:
                raise Stopped

    assert run_model("repeat {}", observer=Impatient()).status == "stopped"
