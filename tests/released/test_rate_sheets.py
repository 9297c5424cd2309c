"""Differential equations in sheets, as their first release offered them. None of it may go."""

import inspect
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ufo_ide
from support.programs import strict_json
from ufo_ide.cli.main import main as ufo
from ufo_ide.samples_list import samples

STORED = Path(__file__).with_name("stored")


def test_a_stored_simulation_and_its_json(capsys):
    assert ufo(["run", str(STORED / "tank.eqn"), "--json"]) == 0
    found = strict_json(capsys.readouterr().out)
    happened = [(0, 11), (1, 10), (2, 11), (4, 11), (5.5, 12)]
    assert found["events"] == [{"t": approx(t), "line": line} for t, line in happened]
    assert found["names"]["states"] == ["water", "refills", "depth"]
    assert (len(found["mesh"]["t"]), found["mesh"]["t"][-1]) == (7, approx(5.5))
    assert found["mesh"]["y"][-1] == approx([0.5, 3, 0.25])
    assert found["mesh"]["helpers"]["mass"][-1] == approx(found["derived"]["mass"]["value"])

    result = ufo_ide.run(STORED / "tank.eqn")
    assert result.events == [(approx(t), line) for t, line in happened]
    assert result.values["mass"] == result.solution["mass"][-1] == approx(500)


def test_a_fit():
    t = np.array([1.0, 2, 4, 1, 3, 5])
    table = {"t": t, "dose": [1, 1, 1, 2, 2, 2]}
    table["A"] = table["dose"] * np.exp(-t / 2)
    fit = ufo_ide.fit("time t\nA' = -k*A\nA(0) = 0\nat 0: A = dose\nA ~ A\neach dose", table)
    assert fit.values == approx({"k": 0.5}, rel=1e-5)
    assert fit.events["dose=2"] == [(0, 4)] and list(fit.solutions["dose=2"]) == ["t", "A"]
    assert "states" in inspect.signature(fit.save_plot).parameters


def test_the_words_of_events_are_still_names():
    table = {"time": [1, 2, 3, 4, 5, 6], "when": [3, 5, 7, 9, 11, 13]}
    text = """
        when ~ at + every*time
        stop = at*from
        from = 2
        every - 1 >= 0
        at >= 0
        log(every) = log(2)
        weight (when) = 1
        where (1) = (time > 0)
    """
    assert ufo_ide.fit(text, table).values == approx({"at": 1, "every": 2, "stop": 2})


def test_flags_and_samples(capsys):
    with pytest.raises(SystemExit):
        ufo(["run", "--help"])
    assert "--states" in capsys.readouterr().out.split()
    assert {"epidemic", "dosing", "ball"} <= {each.name for each in samples()}
