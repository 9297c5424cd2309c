"""Which pages and pictures a run has. Light to import."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from solvers.result import Result

_NAMES_SAMPLED = 1000


class Entry(NamedTuple):
    title: str
    exists: Callable[[Result], object] = lambda result: True
    lack: str = ""  # why a run does not have it


def n_equations(result: Result) -> int:
    return result.trajectory.curve_states.shape[1] if result.trajectory else 0


def n_curves(result: Result) -> int:
    """Of the states and of their helpers."""
    return n_equations(result) + len(result.names.helpers)


def only_integrates(result: Result) -> bool:
    """Then `x` is the state that the solution has reached."""
    return result.options.get("MODEL") == "NO" or not len(result.lower)


def is_simulation(result: Result) -> bool:
    """Of a sheet with rates and no table."""
    return bool(result.trajectory and result.names.states and not result.regression)


def has_events(result: Result) -> bool:
    """Then they take the page of the extrema."""
    return bool(result.trajectory and result.trajectory.events and not result.extrema)


def has_families(result: Result) -> bool:
    """Every key asks this, so of very many names only some are looked at."""
    if any(members and values for members, values in (result.defined or {}).values()):
        return True
    return not result.regression and any(
        names[at].endswith(("]", ")"))
        for names in (result.names.x, result.names.constraints)
        for at in range(0, len(names), len(names) // _NAMES_SAMPLED + 1)
    )


def _landscape(title: str) -> Entry:
    return Entry(
        title, lambda result: not only_integrates(result), "This problem has no objective."
    )


# A page's key is the first letter of its title.
PAGES = {
    "F": Entry("Function"),
    "V": Entry("Variables", lambda result: len(result.x), "This problem has no variables."),
    "A": Entry(
        "Approximation",
        lambda result: len(result.terms) or result.trajectory,
        "This problem has neither approximating functions nor differential equations.",
    ),
    "C": Entry(
        "Constraints", lambda result: len(result.constraints), "This problem has no constraints."
    ),
    "N": Entry("Names", has_families, "This problem has no indexed names, such as send[north,a]."),
    "K": Entry(
        "Kinetics",
        lambda result: result.regression and result.regression.solutions,
        "The fitted states come with a fit of differential equations to a table.",
    ),
    "D": Entry("Data"),
    "O": Entry("Options"),
    "S": Entry(
        "Statistics",
        lambda result: result.fit and len(result.fit.correlations) > 1,
        "Correlations come with a least-squares fit of several variables, and reduced costs with "
        "a linear program that HiGHS has solved.",
    ),
    "B": Entry(
        "Bounds",
        lambda result: result.ranges and len(result.constraints),
        "Ranges of bounds come with a linear program that the simplex method of HiGHS has solved.",
    ),
    "E": Entry(
        "Extrema",
        lambda result: result.extrema,
        "Extrema are listed by a global search, the option EXTREM='G'.",
    ),
    "T": Entry("Trace"),
    "R": Entry("Runs"),
}
PICTURES = {
    "G": Entry("Graph"),
    "P": Entry(
        "Orbit",
        lambda result: n_curves(result) > 2,
        "An orbit in space needs three differential equations.",
    ),
    "M": _landscape("Map"),
    "I": _landscape("Isolines"),
    "H": _landscape("Hills"),
}
_FOR_FITS = {
    "F": Entry("Fit"),
    "V": PAGES["V"]._replace(title="Values"),
    "A": Entry("All rows"),
    "E": Entry(
        "Extrema",
        lambda result: result.regression and result.regression.rivals,
        "No other fit was found to be almost as good.",
    ),
    "P": Entry(
        "Profile",
        lambda result: result.regression and result.regression.profiles,
        "This fit has no profiles. They are computed once it has converged.",
    ),
}
_FOR_SIMULATIONS = {"F": Entry("Final"), "V": _FOR_FITS["V"], "A": _FOR_FITS["A"]}


def entry_of(page: str, result: Result | None) -> Entry:
    """Of a page or a picture. Those of a formula sheet have names of their own."""
    if result and result.regression and page in _FOR_FITS:
        return _FOR_FITS[page]
    if result and page in _FOR_SIMULATIONS and is_simulation(result):
        return _FOR_SIMULATIONS[page]
    if result and result.ranges and page == "S":
        return Entry("Sensitivity")
    if result and has_events(result) and page == "E":
        return Entry("Events")
    return PAGES.get(page) or PICTURES[page]
