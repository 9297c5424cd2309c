"""`ufo STUB -AMPL`, and `.nl` files under the other commands."""

import gzip
import signal
import struct
import subprocess
from pathlib import Path

import pytest
from pytest import approx

from solvers.reasons import Status
from support.nl_files import answer, circle, encoded, minimizing, saved
from support.programs import UFO, strict_json
from ufo_ide.cli.main import main as ufo
from ufo_ide.inputs.algebraic.nl.solution import STATUS_CODES

VALLEY = "o0; o2; n100.0; o5; o1; v1; o5; v0; n2.0; n2.0; o5; o1; n1.0; v0; n2.0"


@pytest.fixture(autouse=True)
def no_options(monkeypatch):
    monkeypatch.delenv("ufo_options", raising=False)


def solved(data, *options):
    saved(data)
    assert ufo(["model", "-AMPL", *options]) == 0
    return answer()


def test_the_command_line_comes_after_the_environment(monkeypatch):
    monkeypatch.setenv("ufo_options", "max_iter 2\n  TOLG = '1e-8' print_level=0")
    found = solved(minimizing(VALLEY))
    assert found.code == 400 and "2 iterations" in found.message
    found = solved(minimizing(VALLEY), "MAX_ITER=500", "class=VM")
    assert (found.code, found.x) == (0, approx([1, 1])) and "by method VM" in found.message


@pytest.mark.parametrize(
    ("phrase", "words"),
    [
        ("max_itr=5", "did you mean max_iter?"),
        ("linear_solver=ma57", "'linear_solver' is not among the options"),
        ("scan=yes", "'scan' is not among the options"),
        ("max_iter=many", "max_iter must be a whole number, not 'many'"),
        ("max_cpu_time=-1", "max_cpu_time must be positive"),
        ("tol", "tol needs a value"),
        ("objno=3", "the model has 2 objectives"),
    ],
)
def test_a_wrong_option_is_refused_and_leaves_no_old_answer(capsys, phrase, words):
    saved(circle())
    Path("model.sol").write_text("of an earlier run")
    assert ufo(["model.nl", "-AMPL", phrase]) == 2
    assert words in capsys.readouterr().err and not Path("model.sol").exists()


def test_every_listed_option_is_known(capsys):
    assert ufo(["-="]) == 0
    saved(circle())
    for name in [line.split()[0] for line in capsys.readouterr().out.splitlines()]:
        assert ufo(["model", "-AMPL", name]) == 2
        assert f"{name} needs a value" in capsys.readouterr().err


def test_an_option_without_effect_is_reported_to_the_caller():
    assert "option GCLASS has no effect" in solved(circle(), "gclass=1").message


def test_each_objective_can_be_chosen_or_none():
    found = solved(circle(), "objno=2")
    assert (found.objective, found.x) == (1, approx([1.2, -(0.56**0.5)], abs=1e-6))
    found = solved(circle(), "objno=0")
    assert (found.objective, found.code) == (-1, 0)
    assert found.x[0] ** 2 + found.x[1] ** 2 <= 2 + 1e-6


def test_the_multipliers_of_the_file_can_be_left_out():
    warm = circle(start="x2; 0 1.01; 1 0.98; d1; 0 0.5;")
    cold = circle(start="x2; 0 1.01; 1 0.98;")
    assert solved(warm, "form=SI", "warm_start_init_point=no") == solved(cold, "form=SI")
    assert solved(warm, "form=SI") != solved(cold, "form=SI")


def test_every_status_has_a_code():
    assert set(STATUS_CODES) == set(Status)


@pytest.mark.parametrize(
    ("expression", "options", "code"),
    [
        ("o0; v0; o5; v1; n2.0", [], 300),
        (VALLEY, ["max_wall_time=1e-9", "max_cpu_time=1000"], 401),
        (VALLEY, ["mfv=3"], 402),
        ("o43; o1; o16; o5; v0; n2.0; o44; v1", [], 501),
    ],
)
def test_other_endings(expression, options, code):
    found = solved(minimizing(expression), *options)
    assert found.code == code and len(found.x) == 2


def test_a_search_with_no_integer_solution_yet_returns_no_point():
    body = "C0; n0.0; O0 0; n0.0; r; :4 1.0; b; :0 0.0 9.0; :0 0.0 9.0; J0 2; 0 2.0; 1 -4.0"
    counts = {"variables": 2, "constraints": 1, "objectives": 1, "jacobian_nonzeros": 2}
    odd = encoded(body, counts | {"integer_variables": 2})
    assert solved(odd)[1:4] == (200, 0, [])
    assert solved(odd, "timelimit=1e-9")[1:4] == (471, 0, [])


def test_what_is_printed(capsys):
    solved(circle(), "print_level=0")
    assert capsys.readouterr() == ("", "")
    solved(circle(), "print_level=5")
    assert "NIT=    1" in (log := capsys.readouterr().out) and "converged" in log
    assert " C=" in log.splitlines()[0]
    Path("model.sol").unlink()
    assert ufo(["model", "wantsol=14"]) == 0
    words = capsys.readouterr().out.split()
    assert words[:3] == ["variable", "value", "_svar[1]"] and float(words[-1]) == approx(0.5)
    assert not Path("model.sol").exists()


def test_a_binary_file_gets_a_binary_answer():
    saved(circle("b", ">"))
    assert ufo(["model", "-AMPL", "objno=2"]) == 0
    data, records = Path("model.sol").read_bytes(), []
    while data:
        [length] = struct.unpack_from("i", data)
        records.append(data[4 : 4 + length])
        data = data[8 + length :]
    mark, _, _, _, duals, x, ending, suffix = records
    assert (mark, struct.unpack("2i", ending)) == (b"binary", (1, 0))
    assert struct.unpack("3d", x + duals) == approx((1.2, -(0.56**0.5), -0.5 / 0.56**0.5))
    assert b"ipopt_zU_out" in suffix


def test_a_packed_file_in_another_folder():
    Path("run.1").mkdir()
    saved(gzip.compress(circle()), "run.1/a.b.nl.gz")
    assert ufo(["run.1/a.b", "-AMPL"]) == 0
    assert answer("run.1/a.b.sol").x == approx([1, 1])


def test_files_that_cannot_be_used(capsys):
    assert ufo(["absent", "-AMPL"]) == ufo(["-AMPL"]) == 2
    assert "absent.nl does not exist" in capsys.readouterr().err
    saved(circle().replace(b"o5\nv1", b"o5\nv7"))
    assert ufo(["model", "-AMPL"]) == ufo(["check", "model.nl"]) == 2
    assert "model.nl:17:2: error: the index of a variable is 7" in (said := capsys.readouterr()).out
    assert "\n    v7\n     ^" in said.err
    saved(circle())
    Path("model.sol").mkdir()
    assert ufo(["model", "-AMPL"]) == 2
    assert "cannot write model.sol" in capsys.readouterr().err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_the_best_point(number):
    saved(minimizing(VALLEY, start=(-1.2, 1.0)))
    endless = "extrem=G gclass=1 gtype=2 mnrnd=1000000 mit=2e9 mfv=2e9 print_level=5"
    with subprocess.Popen([UFO, "model", "-AMPL", endless], stdout=subprocess.PIPE) as process:
        assert b"NIT=" in process.stdout.readline()
        process.send_signal(number)
        process.communicate(timeout=60)
    found = answer()
    assert (process.returncode, found.code, found.x) == (0, 410, approx([1, 1], abs=1e-3))


def test_run_and_compare_take_every_form(capsys):
    Path("models").mkdir()
    saved(circle(), "models/text.nl")
    saved(circle("b", ">"), "models/binary.nl")
    saved(gzip.compress(circle()), "models/packed.nl.gz")
    Path("models/packed.col").write_text("east\nnorth\n")
    assert ufo(["run", "models/packed.nl.gz", "--json", "--set", "objno=1"]) == 0
    record = strict_json(capsys.readouterr().out)
    assert (record["names"]["x"], record["x"]) == (["east", "north"], approx([1, 1]))
    assert ufo(["compare", "models", "--method", "auto", "--jobs", "1", "--json"]) == 0
    rows = strict_json(capsys.readouterr().out)["rows"]
    assert {each["problem"]: each["f"] for each in rows} == approx(
        {"binary": 2, "packed": 2, "text": 2}
    )
