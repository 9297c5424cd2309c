"""The options of the AMPL solver protocol, from `ufo_options` and the command line."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntFlag

from solvers.options import TABLE, Option, OptionError, Value
from solvers.options.declaration import Depth
from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.nl.settings import SETTINGS
from ufo_ide.reports.option_names import without_macros

ENVIRONMENT_VARIABLE = "ufo_options"

# Ipopt's names.
ALIASES = {
    "max_iter": "MIT",
    "tol": "TOLG",
    "constr_viol_tol": "TOLC",
    "max_cpu_time": "TIMELIMIT",
    "max_wall_time": "TIMELIMIT",
}
_ITERATION_PRINT_LEVEL = 5  # Ipopt's default, at which it prints a line for each iteration
_OWN: dict[str, Option[Value]] = {
    each.name.lower(): each
    for each in (
        Option("print_level", int, 1, Depth.ALL, "0 prints nothing, and 5 each iteration.",
               low=0, high=12),
        Option("wantsol", int, 0, Depth.ALL,
               "A sum: 1 write STUB.sol, 2 print the variables, 4 the duals, 8 no message.",
               low=0, high=15),
        *SETTINGS,
    )
}  # fmt: skip
_FOR_OTHER_INPUTS = (
    "DERIVATIVES MCG COLLECTION NEXT DIRECTION METRIC STEPRULE SOLVER TOLR TOLA MAXSTEP SYSTEM "
    "KOUT1 KOUT2 KOUT3 TRACE IDEB RDEB"
)
# The others describe the problem, which the model does itself, or they open screens.
_MACROVARIABLES = {
    name: option
    for name, option in TABLE.items()
    if name in ("EXTREM", "KSF", "KSA", "MOUT", "NOUT")
    or (option.depth >= Depth.METHOD and name not in _FOR_OTHER_INPUTS.split())
}
_PHRASE = re.compile(r"""\s*([^\s=]*)\s*=?\s*("[^"]*"|'[^']*'|\S*)""")


class Want(IntFlag):
    FILE = 1
    VARIABLES = 2
    DUALS = 4
    NO_MESSAGE = 8


@dataclass(slots=True)
class Request:
    settings: dict[str, str] = field(default_factory=lambda: {"MOUT": "0"})  # of the job
    wants: int = 0  # bits of Want
    is_quiet: bool = False


def settings_of(text: str) -> dict[str, str]:
    """Those of `option ufo_options` in a model, which keeps its usual screen output."""
    return request_of([text], Request(settings={})).settings


def request_of(texts: Iterable[str], request: Request | None = None) -> Request:
    """Each text holds phrases `name=value` or `name value`, and a later one wins.

    Raises OptionError.
    """
    request = request or Request()
    limits: dict[str, float] = {}
    for spelling, text in _phrases(texts):
        name, value = spelling.lower(), _parsed(spelling, text)
        if name == "wantsol":
            request.wants = int(value)
        elif name == "print_level":
            request.is_quiet = value == 0
            request.settings["MOUT"] = "2" if int(value) >= _ITERATION_PRINT_LEVEL else "0"
        elif (target := _macrovariable(name)) == "TIMELIMIT":  # all that are given hold
            limits[name] = float(value)
            request.settings[target] = str(min(limits.values()))
        else:
            request.settings[target] = str(value)
    return request


def _phrases(texts: Iterable[str]) -> Iterator[tuple[str, str]]:
    for text in texts:
        for name, value in _PHRASE.findall(text):
            if name or value:
                yield name, value.strip("'\"")


def _macrovariable(name: str) -> str:
    return ALIASES.get(name.lower(), name.upper().lstrip("$"))


def _parsed(spelling: str, text: str) -> Value:
    name = _macrovariable(spelling)
    option = _OWN.get(spelling.lower()) or _MACROVARIABLES.get(name)
    if option is None:
        known = [*ALIASES, *_OWN, *map(str.lower, _MACROVARIABLES)]
        hint = "" if name in TABLE else suggestion(spelling.lower(), known)
        raise OptionError(None, f"'{spelling}' is not among the options that `ufo -=` lists{hint}")
    if not text:
        raise OptionError(None, f"{spelling} needs a value, as in {spelling}=VALUE")
    try:
        return option.parse(text)
    except OptionError as failure:
        raise OptionError(None, str(failure).replace(f"${option.name}", spelling)) from None


def listing() -> Iterator[str]:
    """For `ufo -=`."""
    rows = {
        name: f"{TABLE[target].help} Also {target.lower()}." for name, target in ALIASES.items()
    }
    rows |= {name.lower(): each.help for name, each in (_OWN | _MACROVARIABLES).items()}
    return (f"{name:<22}{without_macros(text)}" for name, text in rows.items())
