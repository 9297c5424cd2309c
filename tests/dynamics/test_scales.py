"""The origin of the time and the units of the states do not matter."""

import math

import numpy as np
import pytest
from scipy.linalg import expm

from solvers.result import Status
from support.rate_models import System

METHODS = ["DP5", "DP8", "EX1", "RD5", "RS4"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("origin", [0, 3600, -1e6, 1.7e9])
def test_a_fast_start_at_any_origin(origin, method):
    result = System({"y": ("1/y", 1e-6)}).run(origin + 1, origin, SOLVER=method)
    assert result.x == pytest.approx(math.sqrt(2), rel=1e-6)


def test_a_fast_start_after_a_switch():
    result = System({"y": ("(t > 3600)/y", 1e-6)}).run(3601)
    assert result.x == pytest.approx(math.sqrt(2), rel=1e-6)


def test_a_relaxation_oscillator_in_unix_time():
    system = System({"x": ("v", 2), "v": ("1e6*((1 - x*x)*v - x)", 0)})
    assert system.run(1.7e9 + 2, 1.7e9).x == pytest.approx(system.run(2).x, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_pole_in_time_is_not_passed_at_a_large_origin(method):
    result = System({"y": ("1/(3600.77 - t + 1e-13)", 0)}).run(3601, 3600, SOLVER=method)
    assert result.status is Status.FAILED


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-30, 1e-12, 1, 1e19])
def test_a_reaction_in_any_unit(unit, method):
    system = System({"a": (f"-a*a/{unit}", 3 * unit), "b": (f"a*a/{unit}", 0), "c": ("b", 0)})
    result = system.run(10, SOLVER=method)
    assert result.x / unit == pytest.approx([3 / 31, 90 / 31, 30 - math.log(31)], rel=1e-6)
    assert result.counts.iterations < 1500


@pytest.mark.parametrize("initial", [0, 5e-12])
def test_a_trace_beside_a_large_state(initial):
    system = System({"T": (-1, 300), "radical": ("1e-10*(1 + sin(20*t)) - 100*radical", initial)})
    exact = 1e-12 + 1e-10 * (100 * math.sin(200) - 20 * math.cos(200)) / 10400
    assert system.run(10).x[1] / exact == pytest.approx(1, rel=1e-6)


def test_a_tiny_source_and_a_tiny_dose_into_nothing():
    source = System({"y": ("1e-13*cos(9*t)", 0)})
    assert source.run(10).x / 1e-13 == pytest.approx(math.sin(90) / 9, rel=1e-6)
    dose = System({"y": ("-y*y*1e12", 0)}, events=[((5,), {"y": 3e-12})])
    assert dose.run(15).x / 1e-12 == pytest.approx(3 / 31, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_decay_is_followed_to_a_trace(method):
    result = System({"y": ("-y", 1)}).run(28, SOLVER=method)
    assert result.x / math.exp(-28) == pytest.approx(1, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("noise", ["sin(x)**2 + cos(x)**2 - 1", "(x + 1e4)/3*3 - 1e4 - x"])
def test_a_state_of_mere_rounding_errors_does_not_limit_the_steps(noise, method):
    result = System({"x": ("cos(t)", 1), "zero": (noise, 0)}).run(10, SOLVER=method)
    assert result.status is Status.FINISHED
    assert result.counts.iterations < 1000


def test_a_given_absolute_tolerance_is_kept():
    system = System({"c": ("1e-12*cos(50*t)", 0)})
    assert system.run(10, TOLA=1e-8).counts.iterations < 20 < system.run(10).counts.iterations


def test_a_concentration_bends_just_above_zero():
    assert System({"s": ("-s/(1e-9 + s)", 1)}).run(100).x == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize("method", ["RD5", "RS4"])
def test_a_titration_stays_on_its_branch(method):
    system = System({"acid": (-1e-3, 1e-2), "h": (None, 1)}, ["h - 1e-14/h - acid"])
    assert system.run(20, SOLVER=method).x[1] / 1e-12 == pytest.approx(1, rel=1e-6)


def test_a_jump_that_is_no_switch_is_passed_while_the_state_is_zero():
    system = System({"y": ("(t > -1)*precision(t, 1) - 1", 0)})
    assert system.run(2, 1).x == pytest.approx(0.5)


def test_early_samples_of_a_growing_state_have_their_digits():
    system = System({"a": ("-0.04*a", 1), "b": ("0.04*a - 3e7*b*b", 0)})
    times = [1e-3, 1e2]
    loose, exact = (system.sampler(TOLR=each).sample([], 0, times) for each in (1e-5, 1e-12))
    assert loose[0] / exact[0] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("tolerance", [1e-6, 1e-8, 1e-10, 1e-12])
def test_a_spent_fast_mode_does_not_spoil_the_points_between_steps(tolerance):
    matrix = np.array([[-0.27, 0.1, 0.004], [0.15, -0.1, 0], [0.02, 0, -0.004]])
    rates = [" + ".join(map("({})*{}".format, row, "abc")) for row in matrix]
    system = System(dict(zip("abc", zip(rates, [1, 0, 0], strict=True), strict=True)))
    mesh = system.run(1500, n_points=300, MED=2, TOLR=tolerance).trajectory
    exact = expm(mesh.times[1:, None, None] * matrix)[:, :, 0]
    assert np.abs(mesh.states[1:] / exact - 1).max() < 100 * tolerance
