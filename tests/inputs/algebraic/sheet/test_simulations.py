"""Sheets of rates with no table, against solutions in closed form."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ufo_ide
from support.environment import environment
from support.programs import said, strict_json
from support.sheets import simulation_record
from ufo_ide.cli.main import main as ufo
from ufo_ide.job import Action

DECAY = "time t from 0 to 10\nA' = -0.2*A\nA(0) = 0\n"
FALL = "time t from 0 to 2\nh' = v\nv' = -2\nh(0) = 1\nv(0) = 0\n"


def simulated(text, **options):
    result = ufo_ide.run(text=text, **options)
    assert (result.status, result.warnings) == ("finished", [])
    return result


def test_starts_are_the_parameters_and_helpers_are_results():
    result = simulated("""
        time s from lag to lag + 4
        u' = -flow
        flow = k*u
        u(lag) = 2*size
        half_life = log(2)/k
        start k = 0.5, size = 1.5, lag = 1
    """)
    times = np.linspace(1, 5, 201)
    assert list(result.solution) == ["s", "u", "flow"] and result.y.shape == (201, 1)
    assert result.solution["s"] == approx(times)
    assert result.solution["flow"] == approx(1.5 * np.exp(-(times - 1) / 2), rel=1e-6)
    assert result.values["half_life"] == approx(np.log(4))


@pytest.mark.parametrize(
    ("event", "times"),
    [
        ("at 6, 0, 10, 11", [0, 6, 10]),
        ("every 2.5 from 2 to 7", [2, 4.5, 7]),
        ("every 0.1 from 0.1 to 0.3", [0.1, 0.2, 0.3]),
        ("every 5", [0, 5, 10]),
        ("every 3 from 2", [2, 5, 8]),
        ("when t mod 4 > 3", [3, 7]),
        ("when t < 2 or t > 6", [6]),
    ],
)
def test_doses(event, times):
    result = simulated(f"{DECAY}{event}: A = A + 100")
    assert result.events == [(approx(each), 4) for each in times]
    assert result.values["A"] == approx(100 * np.exp(-0.2 * (10 - np.array(times))).sum(), 1e-6)


def test_jumps_of_one_event_read_the_old_values_and_events_follow_their_lines():
    still = "time t from 0 to 2\nx' = 0\ny' = 0\nx(0) = 1\ny(0) = 2\n"
    result = simulated(still + "at 1: x = y, y = x\nevery 5 from 1: x = 10*x")
    assert (result.x.tolist(), result.events) == ([20, 1], [(1, 6), (1, 7)])


def test_many_times_in_any_order_happen_by_time_and_then_by_line():
    times = np.random.default_rng(0).integers(0, 1000, (3, 700)) / 100
    lines = [f"at {', '.join(map(str, each))}: A = A + 1" for each in times]
    result = simulated(DECAY + "\n".join(lines))
    assert result.events == sorted((t, line) for line, each in enumerate(times, 4) for t in each)


def test_a_counter_stops_the_second_bounce():
    text = FALL.replace("to 2", "to 9") + "n' = 0\nn(0) = 0\nwhen h < 0: v = -v/2, n = n + 1\n"
    result = simulated(text + "when n = 2: stop")
    assert result.t[-1] == approx(2) and result.values["v"] == approx(0.5)
    assert [line for _, line in result.events] == [8, 8, 9]


def test_keywords_and_functions_can_name_states():
    names = "time", "stop", "weight", "at", "gamma", "from"
    lines = [f"{name}' = -{name}\n{name}(0) = 1" for name in names]
    result = simulated("\n".join(["time to from 0 to 1", *lines, "at 1: stop = 7, stop"]))
    assert result.x == approx([7 if name == "stop" else np.exp(-1) for name in names])


def test_an_algebraic_state_and_a_backward_span():
    result = simulated("time t from 0 to 1\nu' = -z\n0 = z^2 - u\nu(0) = 4\nz(0) = 1")
    assert result.y[[0, -1]] == approx(np.array([[4, 2], [2.25, 1.5]]), rel=1e-6)
    assert simulated("time t from 1 to 0\nu' = u\nu(1) = 1").x == approx([np.exp(-1)])


def test_the_mesh():
    assert simulated(FALL + "option NA = 3").t == approx([0, 1, 2])
    assert simulated(FALL, MED=0).t == approx([0, 2])


def test_messages_have_the_names_and_the_line():
    record = simulation_record("time day from 0 to 2\nN' = N^2\nN(0) = 1")
    [(_, _, message)] = said(record, "warning")
    assert record.status == "failed" and "day" in message and "N has" in message
    record = simulation_record(FALL.replace("to 2", "to 9") + "when h < 0: v = -v/2")
    assert record.status == "failed" and 6 in [line for line, *_ in said(record, "warning")]


def test_the_commands(capsys):
    Path("a.eqn").write_text(FALL + "when h < 0: v = -v\nenergy = 2*h + v^2/2")
    assert ufo(["run", "a.eqn", "--json"]) == 0
    found = strict_json(capsys.readouterr().out)
    assert found["events"] == [{"t": approx(1), "line": 6}]
    assert found["names"]["states"] == ["h", "v"]
    assert found["mesh"]["y"][-1] == approx([1, 0], abs=1e-7)
    assert found["mesh"]["helpers"]["energy"] == approx([2] * 201)
    assert found["derived"]["energy"]["value"] == approx(2)

    assert ufo(["run", "a.eqn", "--plot", "a.svg"]) == 0
    printed = capsys.readouterr().out
    assert "▲ event" in printed and " t → " in printed and "Line 6: 1 event, at t = 1\n" in printed
    assert "<!-- event -->" in Path("a.svg").read_text()
    assert ufo(["run", "a.eqn", "--profile", "h"]) == 2
    assert "are for the fit of a formula sheet" in capsys.readouterr().err

    assert ufo(["compare", "a.eqn"]) == 0
    assert "SOLVER=RD5" in capsys.readouterr().out


def test_the_description():
    text = "time t from 0 to 2*pi\nu' = -k*z\n0 = z - u\nu(0) = k\nz(0) = 0\nstart k = 3\n"
    description = simulation_record(text + "at 1: stop", Action.GENERATE).description
    lines = [" ".join(each.split()) for each in description.split("\n")]
    assert lines[0].endswith("simulates t from 0 to 6.283185307")
    assert {"0 = z - u", "u(0) = k # which is 3", "at 1: stop # line 7", "k 3"} <= set(lines)


async def test_a_simulation_in_the_editor():
    Path("a.eqn").write_text(FALL.replace("time t", "time s") + "when h < 0: v = -v\ndrop = 1 - h")
    async with environment("a.eqn") as user:
        await user.press("alt+2")
        await user.sees("Paused")
        await user.runs("space")
        await user.sees("time reached", "drop", "Events", "▲")
        await user.press("e")
        await user.sees("with the values just after each", "line")
        await user.press("v", "g", "enter")
        await user.sees("Orbit, coloured by s", "event", "h →")
        await user.press("q", "a")
        await user.sees("Solution of the differential equations", "drop")
