"""Random instances of the differential equations that people fit, with made-up data.

Each system is written once. It gives the sheet, and the Python functions that `odeint` integrates,
so the data owe nothing to the integrator under test.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from fit_models import Array, Range, decades, even, uneven
from scipy.integrate import odeint

Values = Mapping[str, float]
_SUBJECT_SPREAD = 0.3  # of the logarithm of a subject's own parameter


class System(NamedTuple):
    """`states` has the rate and the initial value of each. A range of one sign is sampled on a
    logarithmic scale."""

    states: dict[str, tuple[str, str]]
    responses: Sequence[str]
    times: Callable[[np.random.Generator], Array]
    ranges: dict[str, Range]
    noise: float = 0.04  # of the standard deviation of the true values
    doses: Sequence[tuple[str, str, str]] = ()  # a time, a state, and the amount added to it
    series: Sequence[float] = ()  # the values of the column `u`, one for each series
    own: Sequence[str] = ()  # parameters with a copy for each series
    algebraic: tuple[str, str, str] | None = None  # a state, its equation, and the solution of that
    lines: str = ""  # further statements

    @property
    def text(self) -> str:
        lines = ["time t", self.lines]
        for name, (rate, initial) in self.states.items():
            lines += [f"{name}' = {rate}", f"{name}(0) = {initial}"]
        if self.algebraic:
            lines += [f"0 = {self.algebraic[1]}", f"{self.algebraic[0]}(0) = 0"]
        lines += [f"at {time}: {name} = {name} + {amount}" for time, name, amount in self.doses]
        lines += [f"each run: {', '.join(self.own)}"] * bool(self.own)
        return "\n".join(lines + [f"obs{k} ~ {each}" for k, each in enumerate(self.responses)])

    def copy_of(self, name: str, run: int) -> str:
        return f"{name}[{run}]" if name in self.own else name


class Instance(NamedTuple):
    system: System
    times: Array  # of each series
    data: dict[str, Array]
    truth: dict[str, float]  # by the name of each copy

    def text(self, starts: Values) -> str:
        """The copies of a parameter start alike, at the value of the first."""
        first = {name: starts[self.system.copy_of(name, 0)] for name in self.system.ranges}
        return f"{self.system.text}\nstart " + ", ".join(f"{k} = {v!r}" for k, v in first.items())

    def residuals(self, **tolerances: float) -> Callable[[Array], Array]:
        """Of the parameters in the order of `truth`."""
        count = len(self.system.responses)
        observed = np.array([self.data[f"obs{k}"] for k in range(count)]).ravel()
        solve = solver_of(self.system, self.times, [*self.truth], **tolerances)
        return lambda x: solve(x).ravel() - observed


@cache
def _function(arguments: str, body: str) -> Callable[..., Any]:
    names: dict[str, Any] = {
        name: getattr(np if arguments.startswith("columns") else math, name)
        for name in ("exp", "log", "log10", "sqrt", "sin", "cos", "pi")
    }
    exec(f"def function({arguments}):\n {body}".replace("^", "**"), names)
    return names["function"]


def solver_of(
    system: System, times: Array, names: Sequence[str], **tolerances: float
) -> Callable[[Array], Array]:
    """From the values of these parameters to each response in all series, as a user of SciPy
    would write it: with one call of `odeint` from each dose to the next."""
    parameters, states = ", ".join([*system.ranges, "u"]), [*system.states]
    solved = f"; {system.algebraic[0]} = {system.algebraic[2]}" if system.algebraic else ""
    unpacked = f"{', '.join(states)}, = "
    rates, initial = (", ".join(each) for each in zip(*system.states.values(), strict=True))
    rates_of = _function(f"state, t, {parameters}", f"{unpacked}state{solved}; return [{rates}]")
    initial_of = _function(parameters, f"return [{initial}]")
    doses = "".join(f"({t}, {states.index(name)}, {size}), " for t, name, size in system.doses)
    doses_of = _function(parameters, f"return [{doses}]")
    shown = ", ".join(system.responses)
    responses_of = _function(
        f"columns, {parameters}", f"{unpacked}columns{solved}; return [{shown}]"
    )
    places = [
        [names.index(system.copy_of(name, run)) for name in system.ranges]
        for run in range(len(system.series) or 1)
    ]

    def solve_series(*values: float) -> list[Array]:
        state, now, first, blocks = initial_of(*values), 0.0, 0, []
        for moment, index, amount in [*doses_of(*values), (math.inf, 0, 0)]:
            end = int(times.searchsorted(moment))
            grid = [now, *times[first:end], *[moment] * (moment < math.inf)]
            solution = odeint(rates_of, state, grid, values, mxstep=50_000, **tolerances)
            blocks.append(solution[1 : 1 + end - first])
            state, now, first = solution[-1].copy(), moment, end
            state[index] += amount
        return list(responses_of(np.concatenate(blocks).T, *values))

    def solve(x: Array) -> Array:
        runs = zip(places, system.series or [0.0], strict=True)
        return np.hstack([solve_series(*x[own].tolist(), u) for own, u in runs])

    return solve


def instance_of(system: System, seed: int) -> Instance:
    rng, truth, n_runs = np.random.default_rng(seed), {}, len(system.series) or 1
    for name, (low, high) in system.ranges.items():
        share = rng.random()
        value = low * (high / low) ** share if low * high > 0 else low + share * (high - low)
        for run in range(n_runs if name in system.own else 1):
            spread = _SUBJECT_SPREAD * rng.normal() * (name in system.own)
            truth[system.copy_of(name, run)] = value * math.exp(spread)
    times = np.sort(system.times(rng))
    solve = solver_of(system, times, [*truth], rtol=1e-11, atol=1e-30 + 1e-14 * _least(system))
    data = {"t": np.tile(times, n_runs)}
    if system.series:
        data["run"] = np.arange(n_runs).repeat(len(times))
        data["u"] = np.repeat(system.series, len(times)).astype(float)
    for k, values in enumerate(solve(np.array([*truth.values()]))):
        data[f"obs{k}"] = values + rng.normal(0, system.noise * values.std(), len(values))
    return Instance(system, times, data, truth)


def _least(system: System) -> float:
    return min(1, *(abs(high) for _, high in system.ranges.values()))


def tight(system: System) -> dict[str, float]:
    """Tolerances of `odeint` for a reference."""
    return {"rtol": 1e-12, "atol": 1e-14 * _least(system)}


def _at(*times: float) -> Callable[[np.random.Generator], Array]:
    return lambda rng: np.array(times, float)


_PREDATION = {"x": ("a*x - b*x*y", "x0"), "y": ("d*x*y - c*y", "y0")}
_PREDATION_RANGES = {
    "a": (0.4, 1.2), "b": (0.02, 0.05), "c": (0.5, 1.2), "d": (0.015, 0.04),
    "x0": (10, 60), "y0": (4, 10),
}  # fmt: skip
_NERVE = {"v": ("c*(v - v^3/3 + r)", "v0"), "r": ("-(v - a + b*r)/c", "r0")}
_NERVE_RANGES = {"a": (0.1, 0.3), "b": (0.1, 0.4), "c": (2, 4), "v0": (-1.5, -0.5), "r0": (0.5, 1)}
_ORAL = {"gut": ("-ka*gut", "0"), "body": ("ka*gut - ke*body", "0")}
_ORAL_RANGES = {"ka": (0.8, 2), "ke": (0.06, 0.2), "volume": (15, 60)}
_TWO_COMPARTMENTS = {
    "gut": ("-ka*gut", "0"),
    "central": ("ka*gut - (cl + q)/v1*central + q/v2*tissue", "0"),
    "tissue": ("q/v1*central - q/v2*tissue", "0"),
}
_ROBERTSON = {
    "a": ("-k1*a + k3*b*c", "1"), "b": ("k1*a - k3*b*c - k2*b^2", "0"), "c": ("k2*b^2", "0"),
}  # fmt: skip
_ROBERTSON_RANGES = {"k1": (0.02, 0.08), "k2": (1e7, 6e7), "k3": (5e3, 2e4)}
_DAY = _at(0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 13, 16, 23, 25, 28, 35, 38, 44, 52, 60)

SYSTEMS = {
    "epidemic": System(
        {"s": ("-beta*s*i/1200", "1198"), "i": ("beta*s*i/1200 - g*i", "2")}, ["i"],
        even(1, 16, 16), {"beta": (1.2, 2), "g": (0.3, 0.5)}),
    "reaction network": System(
        {"a": ("-(k1 + k2)*a", "100"), "b": ("k1*a", "0"), "c": ("k2*a - (k3 + k4)*c + k5*e", "0"),
         "d": ("k3*c", "0"), "e": ("k4*c - k5*e", "0")}, "abcde", decades(1000, 40000, 9),
        {"k1": (4e-5, 8e-5), "k2": (2e-5, 4e-5), "k3": (2e-5, 4e-5), "k4": (1e-4, 3e-4),
         "k5": (3e-5, 6e-5)}),
    "predator and prey": System(_PREDATION, "xy", even(0, 20, 21), _PREDATION_RANGES, 0.12),
    "repeated doses": System(
        _ORAL, ["body/volume"], _DAY, _ORAL_RANGES,
        doses=[(str(hour), "gut", "200") for hour in (0, 12, 24, 36)], lines="ka >= ke"),
    "predator unobserved": System(
        _PREDATION | {"y": ("d*x*y - c*y", "8")}, "x", even(0, 40, 60),
        {k: v for k, v in _PREDATION_RANGES.items() if k != "y0"}),
    "predator and prey, 15 cycles": System(
        _PREDATION, "xy", even(0, 130, 200), _PREDATION_RANGES, 0.1),
    "FitzHugh-Nagumo": System(_NERVE, "vr", even(0, 40, 100), _NERVE_RANGES, 0.1),
    "FitzHugh-Nagumo, voltage only": System(_NERVE, "v", even(0, 60, 200), _NERVE_RANGES, 0.1),
    "van der Pol": System(
        {"x": ("v", "x0"), "v": ("mu*(1 - x^2)*v - w^2*x", "v0")}, "x", even(0, 50, 200),
        {"mu": (0.5, 5), "w": (0.8, 2.5), "x0": (-2, 2), "v0": (-1, 1)}, 0.1),
    "Brusselator": System(
        {"x": ("a - (b + 1)*k*x + c*x^2*y", "1"), "y": ("b*k*x - c*x^2*y", "1")}, "xy",
        even(0, 40, 120), {"a": (0.9, 1.1), "b": (2.8, 3.5), "k": (0.9, 1.1), "c": (0.8, 1.1)}),
    "pendulum": System(
        {"x": ("v", "x0"), "v": ("-g*sin(x) - d*v", "0")}, "x", even(0, 20, 300),
        {"g": (5, 40), "d": (0.05, 0.3), "x0": (1, 2.8)}),
    "forced oscillator": System(
        {"x": ("v", "0"), "v": ("f*cos(w*t) - d*v - k*x", "0")}, "x", even(0, 40, 250),
        {"f": (0.5, 5), "w": (1, 2), "d": (0.1, 0.4), "k": (5, 12)}),
    "Lorenz": System(
        {"x": ("s*(y - x)", "x0"), "y": ("x*(r - z) - y", "y0"), "z": ("x*y - b*z", "z0")}, "xyz",
        even(0, 6, 150), {"s": (8, 12), "r": (26, 32), "b": (2, 3), "x0": (-8, 8), "y0": (-8, 8),
                          "z0": (20, 30)}),
    "Goodwin oscillator": System(
        {"m": ("a/(1 + r^12) - b*m", "0.1"), "p": ("m - b*p", "0.2"), "r": ("c*p - b*r", "2")}, "m",
        even(0, 120, 100), {"a": (0.8, 2), "b": (0.15, 0.3), "c": (0.1, 0.3)}),
    "SEIR": System(
        {"s": ("-beta*s*i/1e6", "1e6"), "e": ("beta*s*i/1e6 - a*e", "0"), "i": ("a*e - g*i", "i0")},
        ["i", "a*e"], even(2, 140, 70),
        {"beta": (0.4, 0.8), "a": (0.15, 0.4), "g": (0.1, 0.2), "i0": (2, 50)}),
    "seasonal epidemic": System(
        {"s": ("w*(1 - s - i) - beta*(1 + h*cos(2*pi*t/365))*s*i", "0.5"),
         "i": ("beta*(1 + h*cos(2*pi*t/365))*s*i - 0.2*i", "0.001")}, ["n*i"], even(7, 1092, 156),
        {"w": (2e-3, 4e-3), "beta": (0.4, 0.5), "h": (0.1, 0.2), "n": (1e4, 1e6)}),
    "viral load": System(
        {"c": ("-b*c*v", "4e8"), "i": ("b*c*v - d*i", "0"), "v": ("p*i - 10*v", "0.1")},
        ["log10(v)"], even(0.5, 8, 16), {"b": (2e-5, 5e-5), "d": (2, 4), "p": (0.01, 0.02)}),
    "Michaelis-Menten elimination": System(
        {"gut": ("-ka*gut", "u"), "c": ("ka*gut/volume - vmax*c/(km + c)", "0")}, "c", _DAY,
        {"ka": (0.8, 2), "volume": (20, 50), "vmax": (0.5, 1.5), "km": (1, 5)}, 0.02,
        series=(100, 300, 900)),
    "absorption lag": System(
        _ORAL, ["body/volume"], _DAY, _ORAL_RANGES | {"lag": (0.3, 1.4)}, 0.02,
        doses=[("lag", "gut", "200"), ("24 + lag", "gut", "200")]),
    "two compartments": System(
        _TWO_COMPARTMENTS, ["log(central/v1)"], _DAY,
        {"ka": (1.5, 3), "cl": (3, 6), "v1": (10, 20), "q": (4, 8), "v2": (40, 80)}, 0.02,
        doses=[("0", "gut", "500")]),
    "two compartments, 24 subjects": System(
        _TWO_COMPARTMENTS, ["central/v1"], _DAY,
        {"ka": (1.5, 3), "cl": (3, 6), "v1": (10, 20), "q": (4, 8), "v2": (40, 80)}, 0.03,
        doses=[(str(hour), "gut", "u") for hour in (0, 12, 24, 36)], series=(100, 200, 400) * 8,
        own=("cl", "v1")),
    "drug effect": System(
        {"c": ("-ke*c", "u"), "r": ("kin*(1 - imax*c/(ic50 + c)) - kout*r", "kin/kout")}, "r", _DAY,
        {"ke": (0.1, 0.3), "kin": (10, 40), "kout": (0.2, 0.5), "imax": (0.6, 0.95),
         "ic50": (2, 10)}, series=(5, 25, 125)),
    "Robertson": System(
        _ROBERTSON, ["a", "1e4*b", "c"], decades(1e-4, 1e4, 25), _ROBERTSON_RANGES, 0.02),
    "enzyme mechanism": System(
        {"s": ("-kon*s*(1e-8 - c) + koff*c", "u"), "c": ("kon*s*(1e-8 - c) - (koff + kcat)*c", "0"),
         "p": ("kcat*c", "0")}, ["p", "100*c"], decades(1e-3, 300, 20),
        {"kon": (1e6, 1e7), "koff": (5, 20), "kcat": (2, 10)}, 0.02, series=(5e-7, 2e-6, 8e-6)),
    "Monod growth": System(
        {"x": ("mu*s/(ks + s)*x - kd*x", "x0"), "s": ("-mu*s/(ks + s)*x/y", "20")}, "xs",
        even(0, 30, 21), {"mu": (0.4, 0.7), "ks": (2, 6), "kd": (0.01, 0.04), "y": (0.3, 0.6),
                          "x0": (0.03, 0.2)}, 0.02),
    "cultures with own inocula": System(
        {"x": ("r*x*(1 - x/k)", "x0")}, "x", uneven(0, 24, 10),
        {"r": (0.4, 0.8), "k": (1e8, 5e9), "x0": (1e6, 1e7)}, 0.02, series=(0,) * 8, own=("x0",)),
    "Arrhenius": System(
        {"a": ("-k*exp(-e/(8.314*u))*a^n", "2")}, "a", even(60, 3600, 10),
        {"k": (2e8, 1e9), "e": (7e4, 7.3e4), "n": (1, 2)}, 0.02, series=(305, 315, 325, 335)),
    "picomolar binding": System(
        {"c": ("kon*(u - c)*(total - c) - koff*c", "0")}, "c", even(100, 6000, 15),
        {"kon": (1e7, 5e7), "koff": (1e-4, 5e-4), "total": (2e-12, 8e-12)},
        series=(1e-11, 3e-11, 1e-10)),
    "rapid binding": System(
        {"total": ("-k*free", "50")}, ["total", "free"], even(0.5, 40, 20),
        {"k": (0.2, 0.5), "sites": (15, 30), "kd": (1, 4)}, 0.02,
        algebraic=("free", "free + sites*free/(kd + free) - total",
                   "(total - sites - kd + sqrt((total - sites - kd)^2 + 4*kd*total))/2")),
    "linear system": System(
        {"x": ("a*x + b*y", "1"), "y": ("c*x + d*y", "0")}, "xy", even(0, 12, 40),
        {"a": (-0.4, -0.1), "b": (1, 3), "c": (-3, -1), "d": (-0.3, 0.1)}),
    "gene expression": System(
        {"m": ("a*t^2/(k^2 + t^2) - dm*m", "0"), "p": ("b*m - dp*p", "0")}, ["m", "p + base"],
        even(0, 300, 31), {"a": (1, 5), "k": (20, 60), "dm": (0.05, 0.2), "b": (0.02, 0.1),
                           "dp": (0.01, 0.03), "base": (5, 30)}),
}  # fmt: skip
