"""What `ufo fit` prints and saves of real fits."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from ufo_ide.cli.main import main

FORMULA = "celsius ~ room + excess*exp(-minutes/tau)"


@pytest.fixture(autouse=True)
def tea(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("LINES", "24")
    minutes = np.arange(0, 64, 4)
    noise = np.random.default_rng(0).normal(size=(2, 16))
    decay = np.exp(-minutes / 18)
    columns = minutes, 22 + 64 * decay + 0.5 * noise[0], 9000 * decay + 70 * noise[1]
    header = "minutes,celsius,glow"
    np.savetxt("tea.csv", np.transpose(columns), "%.2f", ",", header=header, comments="")


@pytest.fixture
def fit(capsys):
    def run(*arguments, formula=FORMULA):
        return main(["fit", "tea.csv", formula, *arguments]), *capsys.readouterr()

    return run


def test_the_report_and_the_picture_fit_a_small_screen(fit):
    status, out, err = fit()
    lines = out.splitlines()
    assert (status, err) == (0, "")
    assert len(lines) == 23 and max(map(len, lines)) == 80
    assert "↑ celsius" in out and "minutes →" in out and "\x1b" not in out
    assert re.search(r"tau +1[78]\.\d\d ± 0\.\d\d +1[67]\.\d\d to 1[89]\.\d\d", out)
    assert fit("--no-picture")[1].splitlines() == lines[:1] + lines[-6:]


@pytest.mark.parametrize(
    ("environment", "encoding", "has_colour", "is_ascii"),
    [
        ({}, "UTF-8", True, False),
        ({"NO_COLOR": "1"}, "UTF-8", False, False),
        ({"TERM": "dumb"}, "UTF-8", False, False),
        ({"TERM": "linux"}, "UTF-8", True, True),
        ({}, "ANSI_X3.4-1968", True, True),
    ],
)
def test_a_terminal_gets_what_it_can_show(
    fit, monkeypatch, environment, encoding, has_colour, is_ascii
):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in ({"TERM": "xterm"} | environment).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr("locale.getencoding", lambda: encoding)
    out = fit()[1]
    assert ("\x1b[" in out, out.isascii()) == (has_colour, is_ascii)
    assert "?" not in out and ("+/-" in out) == is_ascii


def test_flags_choose_the_picture(fit):
    assert "fitted →" in fit("--against", "fitted")[1]
    assert "95% threshold" in fit("--profile", "tau")[1]
    ticks = fit("--log", "x")[1].splitlines()[-7].split()
    assert ticks == ["0", "5", "10", "20", "50"]


def test_a_picture_is_saved_also_with_json(fit):
    status, out, _ = fit("--plot", "Tea.PNG", "--json")
    assert (status, json.loads(out)["fit"]["rows"]) == (0, 16)
    assert Path("Tea.PNG").read_bytes().startswith(b"\x89PNG")


def test_a_flag_that_cannot_be_obeyed_is_an_error_and_the_report_stays(fit, capsys):
    for flags, words in (
        (("--against", "minuts"), "did you mean minutes?"),
        (("--profile", "z"), "it takes room, excess or tau"),
        (("--profile", "tau", "--log", "x"), "do not apply"),
        (
            ("room >= 22", "room <= 22", "--profile", "room", "--plot", "a.png"),
            "no profile of room",
        ),
        (("--plot", "nowhere/tea.svg"), "cannot write nowhere/tea.svg"),
    ):
        status, out, err = fit(*flags)
        assert status == 2 and words in err and "95% interval" in out
    with pytest.raises(SystemExit):
        fit("--plot", "tea.gif")
    assert ".png, .svg or .pdf" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("formula", "lines", "row", "warning"),
    [
        (
            FORMULA,
            ["room >= 25"],
            r"room +25 +25.* on its bound",
            "room is on its lower bound of 25",
        ),
        (
            "celsius ~ c + a*b*exp(-minutes/k)",
            [],
            r"a .* not determined",
            "cannot separate a and b",
        ),
        ("celsius ~ a + b*minutes", [], r"b +-0\.\d+ ± ", "pattern along minutes"),
        (FORMULA, ["glow ~ g*exp(-minutes/tau)"], "R² of glow", "each response a weight"),
        (
            FORMULA,
            ["start room = 1, excess = 1, tau = 99", "option MIT = 2"],
            "Not conv",
            "option MIT",
        ),
    ],
)
def test_a_doubtful_fit_gets_a_plain_warning(fit, formula, lines, row, warning):
    _, out, err = fit(*lines, formula=formula)
    assert re.search(row, out)
    assert err.count(warning) == 1 and "to first order" not in err


def test_the_report_says_when_its_digits_do_not_give_the_curve(fit):
    shifted = "celsius ~ a + b*(minutes + 2000) + c*(minutes + 2000)^2"
    assert "needs more digits" in fit(formula=shifted)[1]


def test_all_rows_left_out_are_counted(fit):
    with open("tea.csv", "a") as table:
        table.write("70,,1\n" * 1500)
    assert "16 rows of tea.csv (1,500 left out)" in fit()[1]
    found = json.loads(fit("--json")[1])["fit"]
    assert (found["rows_left_out"], found["left_out"][:2]) == (1500, [18, 19])
