"""With no starts, or poor ones, a fit of differential equations reaches SciPy's from the truth."""

import numpy as np
import pytest
from scipy.integrate import odeint
from scipy.optimize import least_squares

import ufo_ide
from solvers.listener import Listener
from solvers.options import Options

PREDATION = ({"x": "a*x - b*x*y", "y": "d*x*y - c*y"}, ("x0", "8"))
PREDATION_TRUTH = {"a": 0.8, "b": 0.03, "c": 0.9, "d": 0.025, "x0": 25}
# The rates and initial values; the responses; the times; the truth.
SYSTEMS = {
    "an unobserved predator": (PREDATION, ["x"], np.linspace(0, 40, 50), PREDATION_TRUTH),
    "the voltage of a nerve": (
        ({"v": "c*(v - v**3/3 + r)", "r": "-(v - a + b*r)/c"}, ("v0", "r0")), ["v"],
        np.linspace(0, 30, 80), {"a": 0.2, "b": 0.2, "c": 3, "v0": -1, "r0": 1}),
    "an epidemic among a million": (
        ({"s": "-b*s*i", "e": "b*s*i - a*e", "i": "a*e - g*i"}, ("1e6", "0", "i0")), ["i", "a*e"],
        np.linspace(2, 140, 30), {"b": 6e-7, "a": 0.25, "g": 0.15, "i0": 12}),
    "a charge that is a millionth of the observed current": (
        ({"q": "i", "i": "-(r*i + q/c)/1e-3"}, ("q0", "0")), ["i"], np.linspace(0, 2e-4, 60),
        {"q0": 2e-7, "r": 8, "c": 3e-8}),
    "a stiff reaction": (
        ({"a": "-k1*a + k3*b*c", "b": "k1*a - k3*b*c - k2*b**2", "c": "k2*b**2"}, ("1", "0", "0")),
        ["a", "1e4*b"], np.geomspace(1e-4, 1e3, 15), {"k1": 0.04, "k2": 3e7, "k3": 1e4}),
}  # fmt: skip


def instance(equations, responses, times, truth):
    """The sheet, the table, and SciPy's values and standard errors."""
    rates, initial = equations
    rates_of = eval(f"lambda {', '.join([*rates, *truth])}: [{', '.join(rates.values())}]")
    sizes = np.array([*truth.values()], float)

    def model(factors):
        values = dict(zip(truth, (factors * sizes).tolist(), strict=True))
        states = odeint(
            lambda y, _: rates_of(*y.tolist(), *values.values()),
            [eval(each, None, values) for each in initial],
            [0, *times], rtol=1e-11, atol=1e-15, mxstep=100_000,
        )[1:]  # fmt: skip
        names = values | dict(zip(rates, states.T, strict=True))
        return np.array([eval(each, None, names) for each in responses])

    exact = model(1)
    observed = exact + np.random.default_rng(0).normal(0, 0.03 * exact.std(), exact.shape)
    best = least_squares(
        lambda x: (model(x) - observed).ravel(), np.ones(len(truth)), diff_step=1e-6, ftol=1e-11
    )
    variance = 2 * best.cost / (observed.size - len(truth))
    errors = np.abs(sizes) * np.sqrt(variance * np.diag(np.linalg.inv(best.jac.T @ best.jac)))
    lines = [f"{name}' = {rate}" for name, rate in rates.items()]
    lines += [f"{name}(0) = {value}" for name, value in zip(rates, initial, strict=True)]
    lines += [f"seen{k} ~ {each}" for k, each in enumerate(responses)]
    data = {"t": times} | {f"seen{k}": each for k, each in enumerate(observed)}
    return "\n".join(["time t", *lines, ""]), data, best.x * sizes, errors


def assert_reaches(found, truth, values, errors):
    assert found.success
    assert (np.abs([found.values[name] for name in truth] - values) < 1e-3 * errors).all()
    np.testing.assert_allclose([found.errors[name] for name in truth], errors, 2e-3)


@pytest.mark.parametrize("name", SYSTEMS)
def test_no_starts(name):
    text, data, values, errors = instance(*SYSTEMS[name])
    assert_reaches(ufo_ide.fit(text, data), SYSTEMS[name][-1], values, errors)


def test_poor_starts_of_an_oscillation():
    text, data, values, errors = instance(PREDATION, "xy", np.linspace(0, 60, 70), PREDATION_TRUTH)
    found = ufo_ide.fit(text + "start a = 1.6, b = 0.05, c = 2, d = 0.05, x0 = 20", data)
    assert_reaches(found, PREDATION_TRUTH, values, errors)
    assert not any("starts that you gave" in each for each in found.warnings)

    found = ufo_ide.fit(text + "start a = -5, b = 0, c = -90, d = 50, x0 = -20", data)
    assert_reaches(found, PREDATION_TRUTH, values, errors)
    assert any("starts that you gave" in each for each in found.warnings)


def test_a_search_repeats_exactly():
    t = np.linspace(0, 10, 12)
    data = {"t": t, "y": 5 / (1 + 20 * np.exp(-t)) + np.sin(40 * t) / 20}
    text = "time t\nx' = r*x*(1 - x/k)\nx(0) = x0\ny ~ x"
    assert ufo_ide.fit(text, data).values == ufo_ide.fit(text, data).values


def test_a_time_limit_ends_the_search():
    rng, t = np.random.default_rng(0), np.linspace(0, 100, 300)
    text = "time t\nx' = a*x - b*x*z\nz' = d*x*z - c*z\nx(0) = x0\nz(0) = z0\ny ~ x"
    found = ufo_ide.fit(text, {"t": t, "y": rng.random(len(t))}, TIMELIMIT=0.1)
    assert found.status == "limit"


class Sketcher(Listener):
    """Draws the fit so far at every pulse, as a pause does."""

    def __init__(self, fitter):
        self.fitter, self.n_sketches = fitter, 0

    def iteration(self, progress, snapshot):
        result = snapshot()
        self.fitter.sketch(result)
        self.n_sketches += bool(result.regression.solutions)


def test_a_pause_within_an_integration_does_not_disturb_the_search():
    text, data, _, _ = instance(*SYSTEMS["an unobserved predator"])
    fitter = ufo_ide.fit(text, data)._sheet_fit.fitter
    undisturbed, sketcher = fitter.pose(Options()).start, Sketcher(fitter)
    assert (fitter.pose(Options(), sketcher).start == undisturbed).all()
    assert sketcher.n_sketches > 1
