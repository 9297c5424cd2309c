"""An AMPL model with its data and a script, as first released. More may be added; none may go."""

from pathlib import Path

from pytest import approx

from support.programs import strict_json
from ufo_ide.cli.main import main as ufo

STORED = Path(__file__).with_name("stored")


def test_a_model_with_its_data(capsys):
    assert ufo(["run", str(STORED / "mills.mod"), str(STORED / "mills.dat"), "--json"]) == 0
    found = strict_json(capsys.readouterr().out)
    assert found["f"] == approx(105)
    assert found["names"]["x"] == ["send[north,a]", "send[north,b]", "send[far east,a]"]
    assert found["x"] == approx([10, 10, 20], abs=1e-4)
    assert found["names"]["constraints"][-1] == "demand[b]"


def test_a_script(capsys):
    assert ufo(["run", str(STORED / "mills.run"), "--json"]) == 0
    assert strict_json(capsys.readouterr().out)["output"] == (
        "1 105.00 3.00\n2 93.75 2.50\n"
        ":            milled   town[m]   :=\n"
        "north            40      Brno\n"
        "'far east'        0      Zlin\n;\n\n"
    )
    assert Path("plan.csv").read_text() == "mill,shop,tons\nnorth,a,30\nnorth,b,10\nfar east,a,0\n"


def test_commands_on_files_and_declarations(capsys):
    Path("limit.txt").write_text("4")
    Path("case.mod").write_text(
        "param most; param spare; var x >= 0; maximize gain: 3*x; cap: x <= most;"
        "read most < limit.txt; delete spare; show params; write gcase; solve;"
        "print gain.result, _nccons, x.down, cap.current, x.unbdd, cap.dunbdd, cap.iis;"
    )
    assert ufo(["run", "case.mod", "--json"]) == 0
    output = strict_json(capsys.readouterr().out)["output"]
    assert output == "parameter:   most\nsolved 0 0 4 0 0 non\n"
    assert Path("case.nl").read_text().startswith("g")
