"""The integrators against the fastest of SciPy's and CasADi's, at six digits on 201 points.

Each side gets the loosest tolerance that is so accurate. Ours is a whole `ufo_ide.run`, from the
text of a `.UFO` file or a sheet to the result, and a peer's time includes its set-up.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import casadi
import numpy as np
from measure import (
    NO_SLOWER,
    Disagreement,
    Row,
    SetUp,
    Solve,
    Target,
    against_fastest,
    finalists,
    headline,
    least_seconds,
    mean_row,
)
from scipy import integrate

import ufo_ide

Integrator = Callable[[float], Solve]  # sets up at a tolerance; the solve gives the states

N_POINTS = 201
MANY = 100  # integrations, as in a sweep over a parameter
ACCURACY = 1e-6  # of each state, relative to its largest value
TOLERANCES = 10.0 ** -np.arange(4, 13.5, 0.5)
MAX_STEPS = 1_000_000  # the peers' own limits are too low for a stiff system
AGAINST_ODEINT = Target("faster", 20)
ODEINT = "SciPy `odeint`"
MOON = 0.012277471


class Case(NamedTuple):
    """The formulas are at once Fortran, Python and a sheet's, with states A, B, C and D."""

    name: str
    rates: list[str]
    state: list[float]
    end: float
    jacobian: str = ""  # given for a stiff system
    shared: tuple[str, ...] = ()
    smallest_scale: float = 1  # the absolute tolerance is so many times the relative one

    @property
    def times(self) -> Any:
        return np.linspace(0, self.end, N_POINTS)


CASES = [
    Case("Lorenz", ["10*(B-A)", "A*(28-C)-B", "A*B-8.0/3*C"], [1, 1, 1], 5),
    Case(
        "Arenstorf",
        ["C", "D", f"A+2*D-U*(A+{MOON})-V*(A-{1 - MOON})", "B-2*C-(U+V)*B"],
        [0.994, 0, 0, -2.001585106379083],
        17.065216560157964,
        shared=(f"U={1 - MOON}/((A+{MOON})**2+B*B)**1.5", f"V={MOON}/((A-{1 - MOON})**2+B*B)**1.5"),
    ),
    Case(
        "Robertson",
        ["1e4*B*C-0.04*A", "0.04*A-1e4*B*C-3e7*B*B", "3e7*B*B"],
        [1, 0, 0],
        1e5,
        "[-0.04, 1e4*C, 1e4*B], [0.04, -1e4*C-6e7*B, -1e4*B], [0, 6e7*B, 0]",
        smallest_scale=1e-4,
    ),
    Case(
        "Van der Pol",
        ["B", "1e6*((1-A*A)*B-A)"],
        [2, 0],
        2,
        "[0, 1], [-1e6*(2*A*B+1), 1e6*(1-A*A)]",
    ),
]


def python_function(case: Case, values: str, states: str = "y.tolist()") -> Callable[..., Any]:
    names = ", ".join("ABCD"[: len(case.state)])
    body = "; ".join([f"{names} = {states}", *case.shared, f"return [{values}]"])
    scope: dict[str, Any] = {}
    exec(f"def function(t, y): {body}", scope)
    return scope["function"]  # type: ignore[no-any-return]


def python_model(case: Case) -> tuple[Any, Any]:
    """The right-hand side, and the Jacobian of a stiff system."""
    jacobian = python_function(case, case.jacobian) if case.jacobian else None
    return python_function(case, ", ".join(case.rates)), jacobian


def by_odeint(case: Case, tolerance: float) -> Solve:
    rates, jacobian = python_model(case)
    limits = {"rtol": tolerance, "atol": tolerance * case.smallest_scale, "mxstep": MAX_STEPS}
    arguments = rates, case.state, case.times
    return partial(integrate.odeint, *arguments, Dfun=jacobian, tfirst=True, **limits)


def by_solve_ivp(case: Case, method: str, tolerance: float) -> Solve:
    rates, jacobian = python_model(case)
    options = {"rtol": tolerance, "atol": tolerance * case.smallest_scale}
    options |= {"jac": jacobian} if jacobian else {}
    arguments = rates, (0, case.end), case.state, method, case.times
    return lambda: integrate.solve_ivp(*arguments, **options).y.T


def by_casadi(case: Case, plugin: str, tolerance: float) -> Solve:
    states = casadi.SX.sym("y", len(case.state))
    rates = python_function(case, ", ".join(case.rates), "y")(0, casadi.vertsplit(states))
    options = {"reltol": tolerance, "abstol": tolerance * case.smallest_scale}
    model = {"x": states, "ode": casadi.vertcat(*rates)}
    solver = casadi.integrator(
        "peer", plugin, model, 0, case.times, options | {"max_num_steps": MAX_STEPS}
    )
    return lambda: solver(x0=case.state)["xf"].full().T


def scipy_peers(case: Case) -> dict[str, Integrator]:
    methods = ("LSODA", "Radau") if case.jacobian else ("LSODA", "DOP853")
    peers = {f"SciPy `solve_ivp`, {each}": partial(by_solve_ivp, case, each) for each in methods}
    return {ODEINT: partial(by_odeint, case), **peers}


def casadi_peers(case: Case) -> dict[str, Integrator]:
    plugins = ("cvodes", "rosenbrock" if case.jacobian else "erk")
    return {
        f"CasADi `{each}`": partial(by_casadi, case, each)
        for each in plugins
        if casadi.has_integrator(each)
    }


def input_text(case: Case, n_integrations: int) -> str:
    names = [f"{name}=YA({k})" for k, name in enumerate("ABCD"[: len(case.state)], 1)]
    lines = [
        *("$FLOAT A,B,C,D,U,V", "$SET(FMODELE)"),
        *("IF (KE.EQ.1) THEN", *names, *case.shared, "ENDIF"),
        *(f"IF (KE.EQ.{k}) FE={rate}" for k, rate in enumerate(case.rates, 1)),
        *("$ENDSET", f"$MODEL='NO'; $NE={len(case.state)}; $MED=2; $NA={N_POINTS}; $MOUT=0"),
        *("$BATCH", "$INITIATION", f"DO K=1,{n_integrations}", f"TA=0; TAMAX={case.end}"),
        *(f"YA({k})={value}" for k, value in enumerate(case.state, 1)),
        *("$METHOD", "END DO", "$END", ""),
    ]
    return "\n".join(lines)


def sheet_text(case: Case) -> str:
    lines = [f"time t from 0 to {case.end}", *case.shared, f"option NA = {N_POINTS}"]
    for name, rate, value in zip("ABCD", case.rates, case.state, strict=False):
        lines += [f"{name}' = {rate}", f"{name}(0) = {value}"]
    return "\n".join(lines)


def by_us(case: Case, text: str, tolerance: float, **options: str) -> Solve:
    tolerances = {"TOLR": float(tolerance), "TOLA": float(tolerance * case.smallest_scale)}
    return lambda: ufo_ide.run(text=text, **tolerances, **options).y


def loosest_tolerance(integrator: Integrator, exact: Any) -> float | None:
    allowed = ACCURACY * np.abs(exact).max(axis=0)
    for tolerance in TOLERANCES:
        states = integrator(tolerance)()
        if states.shape == exact.shape and (np.abs(states - exact) <= allowed).all():
            return float(tolerance)
    return None


def tuned(peers: dict[str, Integrator], exact: Any) -> dict[str, SetUp]:
    tolerances = {name: loosest_tolerance(peer, exact) for name, peer in peers.items()}
    return {name: partial(peers[name], each) for name, each in tolerances.items() if each}


def our_tolerance(case: Case, text: str, exact: Any, **options: str) -> float:
    tolerance = loosest_tolerance(partial(by_us, case, text, **options), exact)
    if not tolerance:
        raise Disagreement(f"{case.name}: {options or 'the default'} misses SciPy's solution")
    return tolerance


def compiled(case: Case, exact: Any, n_integrations: int, **options: str) -> Solve:
    tolerance = our_tolerance(case, input_text(case, 1), exact, **options)
    return by_us(case, input_text(case, n_integrations), tolerance, **options)


class Comparisons(NamedTuple):
    """The first three are against the fastest peer, and the next three against `odeint`."""

    sheet: Row
    once: Row
    many: Row
    sheet_beside_odeint: Row
    many_beside_odeint: Row
    one_more: Row
    by_method: list[Row]


def comparisons(case: Case) -> Comparisons:
    reference = by_odeint(case, 1e-13) if case.jacobian else by_solve_ivp(case, "DOP853", 1e-13)
    exact, text = reference(), sheet_text(case)
    peers = tuned(scipy_peers(case) | casadi_peers(case), exact)
    sheet = by_us(case, text, our_tolerance(case, text, exact))
    once, many = compiled(case, exact, 1), compiled(case, exact, MANY)
    work, fastest_once = f"{case.name}, {MANY} times", finalists(peers, 1)
    many_row = against_fastest(work, many, finalists(peers, MANY), rounds=3)
    by_method = []
    for method in ("RD5", "RS4") if case.jacobian else ("DP5", "EX1"):
        (own,) = least_seconds(compiled(case, exact, MANY, SOLVER=method), rounds=1)
        by_method.append(many_row._replace(work=f"{work} by {method}", ours=own))
    of_sheet, of_one, of_many, odeint = least_seconds(sheet, once, many, peers[ODEINT]())
    return Comparisons(
        against_fastest(f"{case.name}, from a sheet", sheet, fastest_once, rounds=7),
        against_fastest(case.name, once, fastest_once, rounds=7),
        many_row,
        Row(case.name, of_sheet, ODEINT, odeint),
        Row(work, of_many, ODEINT, MANY * odeint),
        Row(f"{case.name}, once more", (of_many - of_one) / (MANY - 1), ODEINT, odeint),
        by_method,
    )


def rows() -> Iterator[Row]:
    warnings.simplefilter("ignore")  # a peer may warn of a tolerance that it then misses
    found = [comparisons(case) for case in CASES]
    best = "The fastest of SciPy and CasADi"
    read, once = (
        "Read a sheet of ODEs and integrate it",
        "Compile a system of ODEs and integrate it",
    )
    many, more = f"Compile it and integrate it {MANY} times", "One more integration of that loop"
    yield headline(mean_row(f"{read} once", best, (each.sheet for each in found)))
    yield headline(mean_row(f"{once} once", best, (each.once for each in found)))
    yield headline(mean_row(many, best, (each.many for each in found), NO_SLOWER))
    yield mean_row(f"{read} once", ODEINT, (e.sheet_beside_odeint for e in found), AGAINST_ODEINT)
    yield mean_row(many, ODEINT, (each.many_beside_odeint for each in found), AGAINST_ODEINT)
    yield mean_row(more, ODEINT, (each.one_more for each in found), AGAINST_ODEINT)
    for each in found:
        yield from (each.sheet, each.one_more, each.many, *each.by_method)
