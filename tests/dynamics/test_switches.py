import math

import numpy as np
import pytest

from solvers.options import OptionError
from solvers.result import Status
from support.rate_models import System

METHODS = ["DP5", "DP8", "EX1", "RD5", "RS4"]


def finished(system, end, most_steps=math.inf, **given):
    result = system.run(end, **given)
    assert result.status is Status.FINISHED, result.message
    assert not [note for note in result.notes if "too often" in note.message]
    assert result.counts.iterations <= most_steps
    return result.x


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("rate", "area"),
    [
        ("(t > 613) & (t < 613.01)", 0.01),
        ("t % 24 < 0.001", 0.042),
        ("abs(t - 613) < 0.005", 0.01),
        ("(t - 613)**2 < 1e-6", 0.002),
        ("exp(-100*(t - 613)**2) > 0.5", math.sqrt(math.log(2)) / 5),
        ("exp(-1e4*(t - 613)**2)", math.sqrt(math.pi) / 100),
        ("sin(t) > 0.999999", 159 * 2 * math.acos(0.999999)),
        ("max(0, 1 - 1000*abs(t - 77.7))", 0.001),
        ("min(0, abs(t % 100 - 3) - 0.01)", -0.001),
        ("floor(t/10 + 1e-4) - floor(t/10)", 0.1),
        ("ceil(t/10) - round(t/10 + 0.4999)", 0.1),
        ("trunc(t/500 - 1.00001) + 0*t", -0.005),
        ("sign(t - 400) - sign(t - 400.001)", 0.002),
        ("round_to(t + 1e-4, -2) - round_to(t, -2)", 0.1),
    ],
)
def test_a_pulse_far_shorter_than_a_step_is_found(rate, area, method):
    assert finished(System({"y": (rate, 0)}), 1000, SOLVER=method) == pytest.approx(area, rel=1e-6)


def test_a_pulse_is_found_backwards_and_far_from_the_origin():
    assert finished(System({"y": ("t % 24 < 1", 0)}), 0, start=168) == pytest.approx(-7)
    late = System({"y": ("(t - 1.7e9) % 24 < 1", 0)})
    assert finished(late, 1.7e9 + 168, start=1.7e9) == pytest.approx(7, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_state_that_passes_a_threshold_briefly(method):
    system = System({"x": ("v", 0), "v": ("-x", 1), "above": ("x > 0.9999", 0)})
    above = finished(system, 20, SOLVER=method, TOLR=1e-10)[2]
    assert above == pytest.approx(6 * math.acos(0.9999), rel=1e-4)


def test_a_branch_that_is_undefined_beyond_its_switch():
    system = System({"y": ("if_else(t < 1, sqrt(1 - t), log(t))", 0)})
    assert finished(system, 2) == pytest.approx(2 / 3 + 2 * math.log(2) - 1, rel=1e-6)


def test_the_longest_step_finds_a_smooth_pulse():
    system = System({"x": (1, 0), "y": ("exp(-100*(x - 613)**2)", 0)})
    result = system.run(1000, MAXSTEP=0.25, MED=1)
    assert result.x[1] == pytest.approx(math.sqrt(math.pi) / 10, rel=1e-6)
    assert np.diff(result.trajectory.times).max() <= 0.25 * (1 + 1e-8)
    with pytest.raises(OptionError, match="positive"):
        system.run(1, MAXSTEP=0.0)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("friction", ["sign(v)", "v/abs(v)", "(v > 0) - (v < 0)"])
def test_friction_holds_a_block(friction, method):
    system = System({"x": ("v", 0), "v": (f"0.5 - 2.5*({friction})", 4)})
    x, v = finished(system, 1e5, 60, SOLVER=method)
    assert x == pytest.approx(4, rel=1e-8)
    assert abs(v) < 1e-14


@pytest.mark.parametrize("method", METHODS)
def test_a_block_on_a_spring_sticks_within_the_band_of_friction(method):
    system = System({"x": ("v", 10.5), "v": ("-x - sign(v)", 0)})
    assert finished(system, 100, SOLVER=method) == pytest.approx([-0.5, 0], abs=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_a_growing_force_frees_a_block(method):
    system = System({"x": ("v", 0), "v": ("t - 2*sign(v)", 0)})
    assert finished(system, 5, 200, SOLVER=method) == pytest.approx([4.5, 4.5], rel=1e-6)


def test_many_blocks_stop_one_after_another():
    states = {f"v{k}": (f"-{1 + k / 7}*sign(v{k})", 1 + k % 3) for k in range(12)}
    states["x"] = (" + ".join(states), 0)
    distance = sum((1 + k % 3) ** 2 / (2 + 2 * k / 7) for k in range(12))
    assert finished(System(states), 50, 100) == pytest.approx([0] * 12 + [distance], abs=1e-9)


def test_stacked_blocks_end_at_one_speed_and_stop_together():
    between = "sign(u - v)"
    system = System({"u": (f"-3*{between}", 7), "v": (f"3*{between} - sign(v)", 1)})
    assert finished(system, 4, 60) == pytest.approx([2, 2])
    assert finished(system, 40, 60) == pytest.approx([0, 0], abs=1e-12)


@pytest.mark.parametrize("method", ["DP8", "RD5"])
def test_a_relay_tracks_a_moving_target_while_it_can(method):
    system = System({"y": ("-2*sign(y - sin(t))", 1)})
    assert finished(system, 20, SOLVER=method) == pytest.approx(math.sin(20), abs=1e-6)
    ramp = System({"y": ("-2*sign(y - min(t*t/4, 9))", 0)})  # too steep from t = 4 to 6
    assert finished(ramp, 6.25, SOLVER=method) == pytest.approx(8.5, abs=1e-6)
    assert finished(ramp, 10, SOLVER=method) == pytest.approx(9, abs=1e-6)


def test_sliding_on_a_circle():
    pull = "sign(x*x + y*y - 1)"
    system = System({"x": (f"-y - x*{pull}", 3), "y": (f"x - y*{pull}", 0)})
    assert finished(system, 30, 500) == pytest.approx([math.cos(30), math.sin(30)], abs=1e-6)


def orifice(one, other):
    return f"sign({one} - {other})*sqrt(abs({one} - {other}))"


@pytest.mark.parametrize("method", METHODS)
def test_two_vessels_level_out(method):
    system = System({"a": (f"-{orifice('a', 'b')}", 9), "b": (f"{orifice('a', 'b')}/3", 1)})
    assert finished(system, 86400, 200, SOLVER=method) == pytest.approx([3, 3], rel=1e-9)


@pytest.mark.parametrize("third_pipe", [0, 0.1, 1, 10])
def test_three_vessels_level_out(third_pipe):
    ab, bc, ac = orifice("a", "b"), orifice("b", "c"), f"{third_pipe}*{orifice('a', 'c')}"
    system = System({"a": (f"-{ab} - {ac}", 9), "b": (f"{ab} - {bc}", 1), "c": (f"{bc} + {ac}", 2)})
    assert finished(system, 86400, 1000) == pytest.approx([4, 4, 4], rel=1e-8)


def test_level_vessels_part_again_when_one_is_filled():
    system = System({"a": (f"(t > 50) - {orifice('a', 'b')}", 9), "b": (orifice("a", "b"), 1)})
    assert finished(system, 100, 1000) == pytest.approx([30.125, 29.875], rel=1e-7)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("flow", ["sqrt(h)", "sqrt(max(h, 0))", "h**0.6", "(h > 0)*sqrt(abs(h))"])
def test_a_tank_runs_empty(flow, method):
    system = System({"h": (f"-{flow}", 4), "out": (flow, 0)})
    assert finished(system, 1000, 2000, SOLVER=method) == pytest.approx([0, 4], abs=1e-7)


def test_vessels_level_out_through_a_bare_root():
    system = System({"a": ("-sqrt(a - b)", 9), "b": ("sqrt(a - b)", 1)})
    assert finished(system, 86400, 200) == pytest.approx([5, 5], rel=1e-8)


def test_a_level_that_would_go_on_falling_is_not_held_at_zero():
    result = System({"h": ("-1 - sqrt(h)", 4)}).run(10)
    assert (result.status, result.termination) == (Status.FAILED, "UNDEFINED")


def test_kinks_of_rounding_errors_are_left_to_the_error_control():
    noise = "abs(sin(x)**2 + cos(x)**2 - 1)"
    system = System({"x": (1, 0), "y": (f"{noise} + max(0, 1 - 100*abs(t - 70))", 1)})
    assert finished(system, 100, 1000) == pytest.approx([100, 1.01])


def test_a_limiter_on_a_mesh_is_freed_and_a_pulse_beside_it_is_still_found():
    n = 60
    change = [f"(u{k} - u{(k - 1) % n})" for k in range(n)]
    slopes = [
        f"if_else({a}*{b} > 0, if_else(abs({a}) < abs({b}), {a}, {b}), 0)"
        for a, b in zip(change, change[1:] + change[:1], strict=True)
    ]
    states = {
        f"u{k}": (f"-{change[k]} - ({slopes[k]} - {slopes[k - 1]})/2", int(k < 9)) for k in range(n)
    }
    result = System({**states, "dose": ("abs(t - 77) < 1e-4", 0)}).run(100)
    assert [result.x[:n].sum(), result.x[n]] == pytest.approx([9, 2e-4])
    assert result.counts.values < 40_000


def test_a_staircase_of_countless_steps_is_integrated_with_a_warning():
    result = System({"y": ("floor(1e8*t)/1e8", 0)}).run(1)
    assert result.x == pytest.approx(0.5, rel=1e-6)
    assert "too often" in result.notes[0].message


@pytest.mark.parametrize("method", METHODS)
def test_a_sliding_solution_passes_a_parallel_surface(method):
    system = System({"above": ("y > 0.5", 0), "y": ("2*sign(t - y)", 0)})
    assert finished(system, 2, 100, SOLVER=method) == pytest.approx([1.5, 2], rel=1e-5)
