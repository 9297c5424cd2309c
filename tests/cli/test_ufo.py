import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from pytest import approx

import ufo_ide
from support.programs import BOWL, ENDING, UFO, VALLEY, strict_json, ufo
from support.terminal import Terminal
from ufo_ide.cli.main import main

KEYS = {
    *("format", "status", "termination", "method", "f", "x", "violation", "gradient_norm", "nit"),
    *("nfv", "nfg", "nfh", "seconds", "stderr", "multipliers", "extrema", "mesh", "output"),
    *("diagnostics", "solves", "correlations", "residual_deviation", "unidentifiable", "names"),
    *("fit", "intervals", "derived", "bound", "gap", "nodes", "events"),
}


@pytest.fixture
def command(capsys):
    """The command in this process: its exit status, standard output and standard error."""

    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as exit_:
            status = exit_.code
        return status, *capsys.readouterr()

    return run


def test_the_installed_command_solves_a_sample_beside_a_module_named_solvers():
    Path("solvers.py").write_text("raise SystemExit('a module of the user')")
    assert ufo("samples", "cooling").returncode == 0
    done = ufo("run", "cooling")
    assert (done.returncode, done.stderr[:9]) == (0, "converged")
    assert "X   room   = .2" in done.stdout
    assert {"P.FOR", "P.OUT", "cooling.csv"} <= {path.name for path in Path().iterdir()}


def test_json_is_one_strict_object_with_the_users_output_inside(command):
    Path("bowl.ufo").write_text(BOWL + "$SET(OUTPUT)\nPRINT '(A)','done'\n$ENDSET\n" + ENDING)
    status, out, _ = command("run", "bowl", "--json", "--set", "class=mn")
    document = strict_json(out)
    assert (status, set(document)) == (0, KEYS)
    assert (document["format"], document["status"], document["output"]) == (
        1,
        "converged",
        "done\n",
    )
    assert (document["x"], document["method"][:2]) == (approx([3, -1]), "MN")
    assert set(document["seconds"]) == {"generate", "compile", "solve"}


@pytest.mark.parametrize(
    ("text", "arguments", "status", "code"),
    [
        (VALLEY, ["--set", "MIT=2"], "limit", 1),
        (BOWL.replace("FF=", "FF=LOG(-ONE)+"), [], "failed", 1),
        (BOWL.replace("FF=", "FF=("), [], "error", 2),
        (BOWL, ["--set", "CLASS=NONE"], "error", 2),
        (BOWL, ["--set", "CLASS"], "error", 2),
        (None, [], "error", 2),
    ],
)
def test_every_other_end_gives_json_and_says_why(command, text, arguments, status, code):
    if text:
        Path("case.ufo").write_text(text + ENDING)
    found, out, _ = command("run", "case", "--json", *arguments)
    document = strict_json(out)
    assert (found, document["status"], set(document)) == (code, status, KEYS)
    assert document["diagnostics"][0]["message"]


def test_an_empty_file_is_an_error(command):
    Path("case.ufo").write_text("$REM nothing yet\n")
    status, _, err = command("run", "case")
    assert (status, "states no problem" in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("bridge.ufo", "`ufo run bridge.ufo`"),
        ("run brigde", "did you mean bridge.ufo?"),
        ("run cooling", "`ufo samples cooling`"),
        ("compile", "`ufo generate FILE`"),
        ("compile bridge.ufo", "use `ufo run`"),
        ("run bridge --set X(1)=3", "the block INPUT"),
    ],
)
def test_a_slip_in_the_command_is_put_right(command, arguments, words):
    Path("bridge.ufo").write_text(BOWL + ENDING)
    status, _, err = command(*arguments.split())
    assert (status, words in err) == (2, True)


def test_an_error_is_shown_with_a_caret(command):
    Path("case.ufo").write_text(BOWL.replace("(X(2)+1)", "SQR(X(2))") + ENDING)
    status, _, err = command("run", "case.ufo")
    head, line, caret = err.splitlines()[:3]
    assert (status, head[:22]) == (2, "case.ufo:2:18: error: ")
    assert line[caret.index("^") :].startswith("SQR")


def test_check_runs_and_writes_nothing(command):
    Path("case.ufo").write_text("$SET(INPUT)\nWRITE(9,*) 1\n$ENDSET\n$TOLGG=1\n" + BOWL + ENDING)
    status, out, _ = command("check", "case")
    assert (status, out[:23]) == (0, "case.ufo:4:1: warning: ")
    assert [path.name for path in Path().iterdir()] == ["case.ufo"]


def test_generate_then_compile_finds_data_beside_the_input(command):
    Path("far").mkdir()
    Path("far/START.DAT").write_text("8")
    reading = "$SET(INPUT)\nOPEN(9,FILE='start.dat',STATUS='OLD'); READ(9,*) X(1)\n$ENDSET\n"
    Path("far/case.ufo").write_text(reading + BOWL + ENDING)
    assert command("generate", "far/case")[0] == 0
    status, out, _ = command("compile", "--out", "MINE", "--json", "--set", "MIT=0")
    assert (status, strict_json(out)["x"]) == (1, [8, 0])
    assert "NIT=" in Path("MINE.OUT").read_text()
    assert "set it when generating" in command("compile", "--set", "NF=3")[2]


def test_with_no_file_and_no_terminal_nothing_is_asked(command):
    status, _, err = command("run")
    assert (status, "$NF" in err) == (2, True)
    settings = ["--set", "NF=1", "--set", "FMODELF=FF=(X(1)-2)**2"]
    assert strict_json(command("run", "--json", *settings)[1])["x"] == approx([2])


def test_the_dialogue_asks_again_for_a_block_with_an_error():
    with Terminal("ufo", "run", size=(100, 60)) as terminal:
        terminal.send("!\n1\nFF=(X(1)-1)^2+7\n\n")
        terminal.wait_for("write ** for a power", "Type FMODELF again")
        terminal.send("FF=(X(1)-1)**2+7\n\n")
        assert terminal.wait_for_exit() == 0
        assert "FF = .7000000000D+01" in terminal.text


def test_samples_never_replace_the_users_file(command):
    assert "rosenbrock" in command("samples")[1]
    assert "did you mean beam?" in command("samples", "bean")[2]
    Path("beam.ufo").write_text("mine")
    assert (command("samples", "beam")[0], Path("beam.ufo").read_text()) == (2, "mine")


def test_version_and_help(command):
    assert command("--version")[:2] == (0, f"ufo {ufo_ide.__version__}\n")
    assert "--set NAME=VALUE" in command("run", "--help")[1]


def test_ctrl_c_ends_an_endless_model_at_its_best_point():
    endless = (
        "  IF (X(1).GT.0) THEN\nOPEN(9,FILE='STUCK'); WRITE(9,*) 1; CLOSE(9)\n1 GO TO 1\nENDIF; FF"
    )
    Path("case.ufo").write_text(VALLEY.replace("  FF", endless) + ENDING)
    with subprocess.Popen([UFO, "run", "case", "--json"], stdout=subprocess.PIPE) as process:
        try:
            while not (Path("STUCK").exists() and Path("STUCK").read_text()):
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            document = strict_json(process.communicate(timeout=60)[0])
        finally:
            process.kill()
    assert (process.returncode, document["status"]) == (130, "stopped")
    assert document["f"] < 24.3


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from ufo_ide.cli.main import main; main(['check', 'case'])", ["numpy", "llvmlite"]),
        ("import ufo_ide; ufo_ide.run('case')", ["textual", "scipy.optimize", "highspy"]),
        ("import ufo_ide; ufo_ide.minimize(lambda x: x @ x, [1])", ["textual", "llvmlite"]),
    ],
)
def test_only_what_is_needed_is_loaded(code, absent):
    Path("case.ufo").write_text(BOWL + ENDING)
    report = f"import sys; print([name for name in {absent} if name in sys.modules])"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}; {report}"], capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("[]\n", "")
