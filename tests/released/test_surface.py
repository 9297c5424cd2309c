"""What release 0.1.0 offered. More may be added; none of this may go or change."""

import csv
import inspect
from dataclasses import fields
from pathlib import Path

import pytest

import ufo_ide
from solvers.options import TABLE
from support.programs import BOWL, strict_json, whole
from ufo_ide.cli.main import main as ufo
from ufo_ide.collections import catalogue
from ufo_ide.samples_list import samples
from ufo_ide.tui.main import main as ufo_ide_command

FITTING = "jac=None, bounds=None, constraints=(), callback=None, **options"
SIGNATURES = {
    "run": "file=None, *, text=None, **options",
    "compile_model": "file=None, *, text=None, **options",
    "Model.solve": "self, start=None, **options",
    "minimize": f"fun, x0, args=(), *, hess=None, hessp=None, {FITTING}",
    "least_squares": f"fun, x0, args=(), *, {FITTING}",
    "register_part": "role, name, factory",
}
COUNTS = "nit nfv nfg nfh"
SUMMARY = f"status termination method f violation gradient_norm {COUNTS}"
ROW = f"problem file number settings solved optimum seconds message warnings {SUMMARY}"


def missing(names, among):
    return [name for name in names.split() if name not in among]


def parameters(function):
    return [(p.name, p.kind, p.default) for p in inspect.signature(function).parameters.values()]


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    released = parameters(eval(f"lambda {SIGNATURES[name]}: None"))
    present = parameters(eval(f"ufo_ide.{name}"))
    positional = [each for each in released if each[1] is inspect.Parameter.POSITIONAL_OR_KEYWORD]
    assert present[: len(positional)] == positional
    assert [each for each in released if each not in present] == []
    assert all(each in released for each in present if each[2] is inspect.Parameter.empty)


def test_names_and_the_result():
    names = "InputError Model Result __version__ compile_model least_squares minimize run"
    assert missing(f"{names} register_part", ufo_ide.__all__) == []
    assert all(getattr(ufo_ide, name) for name in ufo_ide.__all__)
    ordered = f"status termination method message f x violation gradient_norm {COUNTS} gradient"
    ordered += " residuals constraints multipliers stderr correlations residual_deviation extrema"
    ordered += " t y output warnings solves"
    assert " ".join(each.name for each in fields(ufo_ide.Result)).startswith(ordered)
    result = ufo_ide.run(text=whole(BOWL))
    aliases = {"fun": "f", "nfev": "nfv", "njev": "nfg", "nhev": "nfh"}
    assert [result[name] for name in aliases] == [result[name] for name in aliases.values()]
    assert result.success and result.jac is result.gradient


def test_an_input_error_holds_its_diagnostics():
    with pytest.raises(ufo_ide.InputError, match="<text>:1:") as caught:
        ufo_ide.run(text=whole("W=(\n" + BOWL))
    first = caught.value.diagnostics[0]
    assert (first.severity, first.place.file, first.place.line) == ("error", "<text>", 1)
    assert first.message and first.place.column


def test_options_and_their_values():
    for line in (Path(__file__).parent / "stored/options.txt").read_text().splitlines():
        name, *values = line.split()
        assert [str(TABLE[name].parse(value)) for value in values] == values


@pytest.mark.parametrize(
    ("command", "words", "flags"),
    [
        (ufo, [], "--version run generate compile check compare samples"),
        (ufo, ["run"], "--set --json --out --debug"),
        (ufo, ["compile"], "--set --json --out --debug"),
        (ufo, ["generate"], "--set --json"),
        (ufo, ["check"], "--set --json"),
        (ufo, ["compare"], "--set --json --method --by --csv --timeout --jobs --scheduler"),
        (ufo_ide_command, [], "--sample --version"),
    ],
)
def test_flags(command, words, flags, capsys):
    with pytest.raises(SystemExit):
        command([*words, "--help"])
    assert missing(flags, capsys.readouterr().out.split()) == []


def test_samples_and_collections():
    names = """absorption beam chebyshev cooling crane depot fire_station four_wells gutter
        hanging_chain ignition loaded_die lorenz obstacle production reaction rising_trend
        rosenbrock smoothing soap_film springs"""
    assert missing(names, [each.name for each in samples()]) == []
    assert {f"TEST{k:02}" for k in (*range(1, 11), 15, 17, 19, 21, 23)} <= catalogue().keys()


def test_the_json_of_a_run(capsys):
    def document(text):
        Path("case.ufo").write_text(whole(text))
        assert ufo(["run", "case", "--json"]) == 0
        return strict_json(capsys.readouterr().out)

    box = "$SET(INPUT)\nDO 1 I=1,2\n1 XU(I)=5\n$ENDSET\n$EXTREM='G'; $UNREAD=1"
    found = document(BOWL + box)
    keys = "format x stderr correlations residual_deviation unidentifiable multipliers extrema mesh"
    assert missing(f"{SUMMARY} {keys} seconds output diagnostics solves", found) == []
    assert found["format"] == 1
    assert missing("generate compile solve", found["seconds"]) == []
    assert missing("severity file line column message", found["diagnostics"][0]) == []
    assert missing(SUMMARY, found["solves"][0]) == missing("f x", found["extrema"][0]) == []
    rates = "$SET(INPUT)\nTAMAX=1\n$ENDSET\n$SET(FMODELE)\nFE=2\n$ENDSET\n"
    mesh = document(rates + "$MODEL='NO'; $NE=1; $MED=2; $NA=2")["mesh"]
    assert (mesh["t"], mesh["y"]) == ([0, 1], [[0], [pytest.approx(2)]])


def test_the_json_and_csv_of_a_comparison(capsys):
    Path("case.ufo").write_text(whole(BOWL))
    assert ufo(["compare", "case", "--method", "auto", "--json", "--csv", "rows.csv"]) == 0
    found = strict_json(capsys.readouterr().out)
    assert missing("format status target by problems methods rows diagnostics", found) == []
    [method], [row] = found["methods"], found["rows"]
    assert missing(f"settings solved best seconds profiles {COUNTS}", method) == []
    assert missing("evaluations iterations time", method["profiles"]) == missing(ROW, row) == []
    heading = "problem file number settings method solved status termination f optimum violation"
    heading += f" gradient_norm seconds {COUNTS} message warnings"
    columns = next(csv.reader(Path("rows.csv").read_text().splitlines()))
    assert " ".join(columns).startswith(heading)
