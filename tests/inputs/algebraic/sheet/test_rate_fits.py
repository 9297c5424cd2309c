"""Sheets of rates with a table, against the fit of the same model in closed form."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ufo_ide
from support.environment import environment
from support.programs import strict_json
from support.sheets import write_table
from ufo_ide.cli.main import main as ufo

T = np.tile([0.5, 1, 2, 3, 5, 8], 2)
RUN, DOSE = np.repeat(["a", "b"], 6), np.repeat([10.0, 25], 6)
NOISE = np.random.default_rng(1).normal(0, 0.1, len(T))
TABLE = {"t": T, "run": RUN, "dose": DOSE, "y": DOSE * np.exp(-0.4 * T) / 2 + NOISE}
DECAY = "time t\nA' = -k*A\n"


def same(rates, formula, table=TABLE):
    fit, closed = ufo_ide.fit(rates, table), ufo_ide.fit(formula, table)
    assert fit.success and closed.success
    assert fit.values == approx(closed.values, rel=1e-5)
    assert fit.errors == approx(closed.errors, rel=1e-3)
    assert fit.predict() == approx(closed.predict(), rel=1e-5, nan_ok=True)
    return fit, closed


@pytest.mark.parametrize(
    ("rates", "formula"),
    [
        ("A(0) = dose\nc = A/V\ny ~ c\nhalf = log(2)/k", "y ~ dose*exp(-k*t)/V\nhalf = log(2)/k"),
        ("A(0) = a\ny ~ A\neach run: a", "y ~ a*exp(-k*t)\neach run: a"),
        ("A(0) = 0\nat 0: A = A + f*dose\ny ~ A", "y ~ f*dose*exp(-k*t)"),
        ('A(0) = if run = "a" then p else q\ny ~ A', 'y ~ (if run = "a" then p else q)*exp(-k*t)'),
        ("A(0) = dose\ny ~ g*A\neach run: g", "y ~ g*dose*exp(-k*t)\neach run: g"),
        ("A(-dose/10) = a\ny ~ A*dose", "y ~ a*dose*exp(-k*(t + dose/10))"),
        ("A(0) = a*dose\ny ~ A\nsigma y = 0.1", "y ~ a*dose*exp(-k*t)\nsigma y = 0.1"),
    ],
)
def test_series(rates, formula):
    same(DECAY + rates, formula)


def test_rows_in_any_order_with_missing_cells():
    order = np.random.default_rng(0).permutation(len(T))
    table = {name: each[order] for name, each in TABLE.items()}
    table["t"][0] = table["dose"][1] = table["y"][2] = np.nan
    fit, _ = same(DECAY + "A(0) = a*dose\ny ~ A", "y ~ a*dose*exp(-k*t)", table)
    assert fit.statistics["rows"] == 9 and len(fit.warnings) == 3


def test_a_column_may_have_the_name_of_its_state_or_helper():
    table = {"t": T, "dose": DOSE, "A": TABLE["y"]}
    closed = "A ~ a*dose*exp(-k*t)\nweight A = 1/A"
    same(DECAY + "A(0) = a*dose\nA ~ A\nweight A = 1/A", closed, table)
    same("time t\nB' = -k*B\nB(0) = dose\nA = a*B\nA ~ A\nweight A = 1/A", closed, table)


def test_a_computed_time_and_prediction_beyond_the_table():
    rates = "time s\ns = 60*t\nA' = -k*A\nA(0) = a*dose\ny ~ A"
    fit, closed = same(rates, "y ~ a*dose*exp(-60*k*t)")
    later = {"t": [12, 0, 4], "dose": 40}
    assert fit.predict(later) == approx(closed.predict(later), rel=1e-5)
    assert np.array(fit.band(later)) == approx(np.array(closed.band(later)), rel=1e-4)


def test_dates_as_times():
    days = np.array([0, 1, 2, 4, 6, 9])
    y = 8 * np.exp(-0.3 * (days + 1)) + 5 * (days >= 4) * np.exp(-0.3 * (days - 4))
    write_table(day=np.datetime64("2024-03-02") + days, y=y)
    text = 'time day\nA\' = -k*A\nA("2024-03-01") = a\nat "2024-03-06": A = A + b\ny ~ A'
    fit = ufo_ide.fit(text, "t.csv")
    assert fit.values == approx({"k": 0.3, "a": 8, "b": 5}, rel=1e-5)
    assert fit.events == {"": [(4, 4)]}


def test_a_column_in_a_rate_is_a_series_unless_it_looks_like_an_input():
    rates, formula = "time t\nA' = -k*heat*A\nA(0) = 9\ny ~ A", "y ~ 9*exp(-k*heat*t)"
    same(rates, formula, {"t": T, "heat": DOSE, "y": 9 * np.exp(-0.02 * DOSE * T) + NOISE})
    times = np.arange(1.0, 13)
    in_turn = {"t": times, "heat": DOSE, "y": 9 * np.exp(-0.01 * DOSE * times) + NOISE}
    with pytest.raises(ufo_ide.InputError, match="add a line: each heat"):
        ufo_ide.fit(rates, in_turn)
    same(rates + "\neach heat", formula, in_turn)
    backward = {name: each[::-1] for name, each in in_turn.items()} | {"run": ["a", "b"] * 6}
    with pytest.raises(ufo_ide.InputError, match="heat changes within a series"):
        ufo_ide.fit(rates + "\neach run: k", backward)


def test_a_dose_in_only_the_first_row_of_each_run_earns_a_warning():
    fit = ufo_ide.fit(DECAY + "A(0) = dose\ny ~ A", TABLE | {"dose": DOSE * (T < 1)})
    assert any("most are measured at only one time" in each for each in fit.warnings)


DOSED = DECAY + "B' = k*A\nA(0) = 0\nB(0) = 0\nat 0: A = f*dose\ntotal = A + B\ny ~ A"


def test_the_unobserved_states_from_python():
    fit = pickle.loads(pickle.dumps(ufo_ide.fit(DOSED, TABLE)))
    high, (k, f) = fit.solutions["dose=25"], fit.x
    assert list(high) == ["t", "A", "B", "total"] and fit.events["dose=25"] == [(0, 6)]
    assert high["B"] == approx(25 * f * (1 - np.exp(-k * high["t"])), abs=1e-5)
    with pytest.raises(ufo_ide.InputError, match="simulates it"):
        ufo_ide.fit("time t from 0 to 1\nA' = 1\nA(0) = 0", TABLE)


def test_the_commands(capsys):
    write_table(**TABLE)
    assert ufo(["fit", "t.csv", *DOSED.split("\n"), "--json", "--save", "a.eqn"]) == 0
    found = strict_json(capsys.readouterr().out)
    assert found["names"]["states"] == ["A", "B"]
    assert found["events"] == [{"t": 0, "line": 7, "group": f"dose={d}"} for d in (10, 25)]
    assert ufo(["run", "a.eqn", "--states"]) == 0
    assert "↑ B" in capsys.readouterr().out
    assert ufo(["generate", "a.eqn"]) == 0
    printed = capsys.readouterr().out
    assert "B(0) = 0  # not observed" in printed and "once for each value of dose" in printed
    assert ufo(["fit", "t.csv", "y ~ a*t", "--states"]) == 2


async def test_a_fit_in_the_editor():
    write_table(**TABLE)
    Path("a.eqn").write_text(f'data "t.csv"\n{DOSED}')
    async with environment("a.eqn") as user:
        await user.runs("alt+1")
        await user.press("g")
        await user.sees("dose=25", "▲ event", "States")
        await user.press("s", "r", "r")
        await user.sees("↑ B")
        await user.press("q", "k", "w")
        await user.sees("Fitted states", "only events: 2 of", "line 7")
