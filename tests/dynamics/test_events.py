import math

import numpy as np
import pytest

from solvers.dynamics.formulas import unmatched
from solvers.options import OptionError
from solvers.result import Status
from support.rate_models import System

METHODS = ["DP5", "DP8", "EX1", "RD5", "RS4"]
FALL = math.sqrt(20 / 9.81)


def ball(restitution, trigger="h < 0"):
    jumps = "stop" if restitution is None else {"v": f"-{restitution}*v"}
    return System({"h": ("v", 10), "v": (-9.81, 0)}, events=[(trigger, jumps)])


def times_of(result):
    return [event.time for event in result.trajectory.events]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("origin", [0, 1e6])
def test_a_ball_bounces_at_the_exact_times(method, origin):
    result = ball(0.8).run(origin + 9, origin, SOLVER=method)
    landings = FALL * (2 * np.cumsum(0.8 ** np.arange(6)) - 1)
    assert np.array(times_of(result)) - origin == pytest.approx(landings[:5], abs=1e-9)
    assert result.trajectory.curve_states[:, 0].min() > -1e-9


@pytest.mark.parametrize("trigger", ["h < 0", "h <= 0", "h == 0", "(h < 0) & (v < 0)"])
def test_stop_ends_the_run_and_the_mesh(trigger):
    result = ball(None, trigger).run(9, n_points=10, MED=2)
    assert (result.status, result.termination) == (Status.FINISHED, "EVENT")
    assert result.trajectory.times == pytest.approx([0, 1, FALL])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("restitution", [0.001, 0.1, 0.5, 0.95])
def test_endless_bounces_fail_at_their_limit(restitution, method):
    result = ball(restitution).run(1000, SOLVER=method)
    assert (result.status, result.termination) == (Status.FAILED, "EVENTS PILE UP")
    assert [note.line for note in result.notes if note.line] == [1]
    limit = FALL * (1 + restitution) / (1 - restitution)
    assert result.trajectory.times[-1] == pytest.approx(limit, rel=1e-4)


def test_a_rebound_is_no_second_arrival():
    assert times_of(ball(0.8, "h == 0").run(9)) == pytest.approx(times_of(ball(0.8).run(9)))


def test_a_ball_does_not_fall_through_a_high_floor():
    system = System({"h": ("v", 1e6 + 0.1), "v": (-9.81, 0)}, events=[("h < 1e6", {"v": "-v/2"})])
    assert system.run(100).termination == "EVENTS PILE UP"


def test_events_that_trigger_each_other_at_one_moment_fail():
    events = [("y > 1", {"y": -2}), ("y < -1", {"y": 2})]
    assert System({"y": (1, 0)}, events=events).run(5).termination == "EVENTS PILE UP"


def test_a_condition_that_holds_at_the_start_waits_until_it_turns_true_again():
    system = System({"n": (0, 0)}, events=[("cos(t) > 0", {"n": "n + 1"})])
    assert times_of(system.run(12)) == pytest.approx([1.5 * math.pi, 3.5 * math.pi])


def test_a_thermostat_with_hysteresis():
    system = System(
        {"T": ("30*on - T", 19), "on": (0, 1)},
        events=[("T > 21", {"on": 0}), ("T < 19", {"on": 1})],
    )
    heating, cooling = math.log(11 / 9), math.log(21 / 19)
    assert times_of(system.run(30))[:198] == pytest.approx(np.cumsum([heating, cooling] * 99))


def test_a_schedule_includes_both_ends_in_spite_of_rounding():
    system = System({"n": (0, 0)}, events=[((0, 0.1, 0.7), {"n": "n + 1"})])
    result = system.run(0.7, n_points=8, MED=2)
    assert result.trajectory.states[:, 0].tolist() == [1, 2, 3, 4, 5, 6, 7, 8]
    assert system.run(0.5, 0.3).x == 3
    sampled = system.sampler().sample([], 0, [0, 0.3, 0.3, 0.35, 0.6, 2])
    assert sampled.ravel().tolist() == [1, 4, 4, 4, 7, 8]


def test_jumps_read_the_old_state_and_events_the_new():
    events = [((1,), {"a": "b", "b": "a"}), ((1,), {"a": "10*a"}), ("a > 15", {"b": "-b"})]
    result = System({"a": (0, 1), "b": (0, 2)}, events=events).run(2)
    assert result.x.tolist() == [20, -1]
    assert result.trajectory.events == [(1, 1), (1, 2), (1, 3)]


def test_the_curve_has_both_sides_of_a_jump():
    trajectory = System({"y": ("-y", 1)}, events=[((1,), {"y": 5})]).run(2).trajectory
    at_jump = trajectory.curve_states[trajectory.curve_times == 1, 0]
    assert at_jump == pytest.approx([math.exp(-1), 5])


@pytest.mark.parametrize(
    ("event", "word"),
    [
        (((0, "p - 1", 1), {"y": 0}), "EVENTS PILE UP"),
        ((("log(-p)",), {"y": 0}), "UNDEFINED"),
        (((1,), {"y": "sqrt(-y)"}), "UNDEFINED"),
    ],
)
def test_a_faulty_event_is_named(event, word):
    result = System({"y": (1, 0)}, events=[((0.5,), {"y": 1}), event], p=1).run(2)
    assert result.termination == word
    assert "line 2" in result.message


def robertson():
    rates = {
        "a": ("-0.04*a + 1e4*b*c", 1),
        "b": ("0.04*a - 1e4*b*c - 3e7*b**2", 0),
        "c": (None, 0.3),
    }
    return System(rates, ["a + b + c - 1"])


@pytest.mark.parametrize("method", ["RD5", "RS4"])
@pytest.mark.parametrize("tolerance", [1e-5, 1e-8, 1e-11])
def test_a_balance_in_place_of_a_rate(method, tolerance):
    result = robertson().run(40, SOLVER=method, TOLR=tolerance)
    assert result.trajectory.states[0] == pytest.approx([1, 0, 0], abs=1e-15)
    expected = [0.7158270687, 9.185534765e-6, 0.2841637457]  # Hairer and Wanner
    assert result.x == pytest.approx(expected, rel=max(10 * tolerance, 1e-9))


@pytest.mark.parametrize("method", ["RD5", "RS4"])
def test_algebraic_states_follow_jumps_and_trigger_events(method):
    system = System(
        {"z": (None, 0), "y": ("-z*z", 4)}, ["z*z - y"], [("z < 1", {"y": 9}), ((7,), "stop")]
    )
    result = system.run(10, SOLVER=method)
    assert times_of(result) == pytest.approx([*np.log([4, 36, 324]), 7], rel=1e-6)
    curve = result.trajectory.curve_states
    assert curve[:, 0] ** 2 == pytest.approx(curve[:, 1], rel=1e-6)


def test_a_far_guess_of_a_tiny_algebraic_state():
    system = System({"acid": (-1e-3, -1e-2), "h": (None, 1)}, ["h - 1e-14/h - acid"])
    assert system.run(10).x[1] / 5e-13 == pytest.approx(1, rel=1e-7)


def test_what_algebraic_equations_cannot_do_is_refused():
    with pytest.raises(OptionError, match="RD5 or RS4"):
        robertson().run(1, SOLVER="DP8")
    assert unmatched(robertson().model) == ([], [])
    index_2 = System({"x": ("f", 0), "f": (None, 0)}, ["x - sin(t)"])
    assert unmatched(index_2.model) == ([0], [1])
    hidden = System({"x": ("f", 0), "f": (None, 0), "g": (None, 0)}, ["f + g", "f + g + x - t"])
    assert hidden.run(1).termination == "HIGHER INDEX"
    no_root = System({"x": (1, 1), "z": (None, 1)}, ["z*z + x"])
    assert no_root.run(1).termination == "INCONSISTENT"


def test_a_thinned_curve_keeps_its_jumps():
    system = System({"y": ("cos(300*t)", 0)}, events=[((1, 1), {"y": "y + 1"})])
    trajectory = system.run(200).trajectory
    assert len(trajectory.curve_times) < 21_000
    at_jumps = np.diff(trajectory.curve_states[:, 0])[np.diff(trajectory.curve_times) == 0]
    assert at_jumps == pytest.approx([1] * 200)
