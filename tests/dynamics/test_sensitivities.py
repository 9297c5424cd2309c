"""Sensitivities across switches and events, against finite differences of the solution."""

import numpy as np
import pytest

from support.rate_models import System

DOSE = {"gut": "gut + dose"}
PK = {"gut": ("-ka*gut", 0), "blood": ("ka*gut - 0.3*blood", 0)}
FLOW = "k*sign(a - b)*sqrt(abs(a - b))"
PULL = "sign(x*x + y*y - r*r)"
SYSTEMS = {
    "ball": lambda: System(
        {"h": ("v", "h0"), "v": ("-g - 0.1*v", 0)}, events=[("h < level", {"v": "-e*v"})],
        h0=10, g=9.81, e=0.9, level=0.5,
    ),
    "landing": lambda: System(
        {"h": ("v", 10), "v": ("-g", "v0")}, events=[("h < 0", "stop")], g=2, v0=1
    ),
    "doses with a lag": lambda: System(
        PK, events=[(("lag", "period", 6), DOSE)], ka=1.3, dose=5, lag=0.37, period=1.7
    ),
    "a dose that trips a condition": lambda: System(
        PK, events=[(("lag",), DOSE), ("gut > 3", {"blood": "blood + gut*t"})],
        ka=1.3, dose=5, lag=0.37,
    ),
    "infusion": lambda: System(
        {"y": ("rate*(t % period < length) - y", 0)}, rate=3, period=2.3, length=0.4
    ),
    "threshold": lambda: System(
        {"y": ("if_else(y*y < level, a, 0.1*y)", 0.1), "z": ("min(y, a)", 0)}, level=2, a=1.1
    ),
    "friction": lambda: System(
        {"x": ("v", "x0"), "v": ("-k*x - mu*sign(v) + (t > 6)*push", 0)},
        x0=2.5, k=2, mu=1.3, push=3,
    ),
    "relay": lambda: System(
        {"y": ("-u*sign(y - a*sin(t)) + z", 2), "z": ("-0.3*z + 0.1*y", 0)}, u=3, a=1.2
    ),
    "circle": lambda: System(
        {"x": (f"-w*y - x*{PULL}", 3), "y": (f"w*x - 2*y*{PULL}", 0)}, w=0.8, r=1.5
    ),
    "vessels": lambda: System(
        {"a": (f"-{FLOW}", "a0"), "b": (f"{FLOW}/area", 1)}, k=0.9, a0=9, area=2
    ),
    "tank": lambda: System({"h": ("-k*sqrt(h)", "h0"), "out": ("k*sqrt(h)", 0)}, k=0.9, h0=4),
    "algebraic": lambda: System(
        {"y": ("-k*z", 4), "z": (None, 1)}, ["z**3 + z - c*y - 0.1*t"],
        [("z < level", {"y": "y + 3*z"})], k=1.2, c=2, level=1.1,
    ),
}  # fmt: skip
TIMES = np.linspace(0.23, 8.01, 9)
CURVED = ("relay", "circle")  # RS4 needs very short steps for their sensitivities


@pytest.mark.parametrize(
    ("name", "method"),
    [(name, "DP8") for name in SYSTEMS if name != "algebraic"]
    + [(name, "RD5") for name in SYSTEMS]
    + [(name, "RS4") for name in SYSTEMS if name not in CURVED],
)
def test_sensitivities_agree_with_finite_differences(name, method):
    system = SYSTEMS[name]()
    found = system.sampler(SOLVER=method).sample(system.parameters, 0, TIMES, True)
    exact = system.sampler(TOLR=1e-12)
    assert found[:, :1] == pytest.approx(exact.sample(system.parameters, 0, TIMES), abs=2e-6)
    for j, step in enumerate(1e-5 * np.eye(len(system.parameters))):
        above, below = (exact.sample(system.parameters + each, 0, TIMES) for each in (step, -step))
        assert found[:, 1 + j] == pytest.approx((above - below)[:, 0] / 2e-5, rel=1e-4, abs=3e-5)


def test_a_run_does_not_depend_on_the_one_before():
    system = SYSTEMS["friction"]()
    sampler = system.sampler()
    first = sampler.sample(system.parameters, 0, TIMES, True)
    sampler.sample(3 * system.parameters, 0, TIMES, True)
    assert np.array_equal(sampler.sample(system.parameters, 0, TIMES, True), first)


def test_times_that_a_failed_run_does_not_reach_are_undefined():
    sampled = System({"y": ("k*y*y", 1)}, k=1).sampler().sample([1], 0, [0, 0.5, 2], True)
    assert sampled[:2, :, 0] == pytest.approx(np.array([[1, 0], [2, 2]]))
    assert np.isnan(sampled[2]).all()
