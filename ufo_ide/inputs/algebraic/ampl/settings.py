"""What `option` sets: the layout of output, and the options of the solver."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from solvers.options import TABLE, OptionError, Value
from ufo_ide.inputs.algebraic.ampl.strings import SIGNED_NUMBER, number_of
from ufo_ide.inputs.algebraic.solver_options import ENVIRONMENT_VARIABLE, settings_of
from ufo_ide.reports.option_names import respelled

_MOST_DIGITS = 17  # that a number has
# AMPL's own options that work here, each with its default and its greatest value.
NUMERIC_OPTIONS: dict[str, tuple[str, float]] = {
    "display_precision": ("6", _MOST_DIGITS),
    "display_round": ("", _MOST_DIGITS),
    "display_eps": ("0", math.inf),
    "display_1col": ("20", math.inf),
    "display_width": ("79", math.inf),
    "omit_zero_rows": ("0", math.inf),
    "print_precision": ("0", _MOST_DIGITS),
    "print_round": ("", _MOST_DIGITS),
    "randseed": ("1", 2**53),
    "relax_integrality": ("0", math.inf),
    "solution_round": ("", _MOST_DIGITS),
    "solver_msg": ("1", math.inf),
}
_DEFAULTS = {
    **{name: default for name, (default, _) in NUMERIC_OPTIONS.items()},
    "print_separator": " ",
    "solver": "ufo",
}


@dataclass(slots=True)
class Settings:
    given: dict[str, str] = field(default_factory=dict)

    def text(self, name: str) -> str:
        return self.given.get(name, _DEFAULTS.get(name, ""))

    def number(self, name: str) -> float:
        return number_of(self.text(name) or "0")

    def change(self, name: str, text: str) -> None:
        """Raises OptionError."""
        if name in NUMERIC_OPTIONS:
            text, most = text.strip(), NUMERIC_OPTIONS[name][1]
            if text and not (SIGNED_NUMBER.fullmatch(text) and 0 <= number_of(text) <= most):
                limit = f"to {most}" if math.isfinite(most) else "up"
                raise OptionError(None, f"{name} takes a number from 0 {limit}, not '{text}'")
        solver_options_of(name, text)
        self.given.pop(name, None)  # the last to be set wins
        self.given[name] = text

    def for_solver(self) -> dict[str, Value]:
        options: dict[str, Value] = {} if self.number("solver_msg") else {"MOUT": 0}
        for name, text in self.given.items():
            options |= solver_options_of(name, text)
        return options


def solver_options_of(name: str, text: str) -> dict[str, Value]:
    """Raises OptionError."""
    if name == ENVIRONMENT_VARIABLE:
        found = settings_of(text)
        for each in found.keys() - TABLE.keys():
            raise OptionError(None, f"{each.lower()} is an option of .nl files only")
        return {each: TABLE[each].parse(value) for each, value in found.items()}
    if name not in _DEFAULTS and name.upper() in TABLE:
        try:
            return {name.upper(): TABLE[name.upper()].parse(text)}
        except OptionError as failure:
            raise respelled(failure) from None
    return {}


def why_unused(name: str, text: str) -> str:
    """The note for an option that has no effect; empty for one that works."""
    if name == "solver":
        return "" if text == "ufo" else f"the model is solved by UFO's own methods, not by {text}"
    if name in _DEFAULTS or name == ENVIRONMENT_VARIABLE or name.upper() in TABLE:
        return ""
    if name.endswith("_options"):
        return f"{name} is for another solver: ours are set by {ENVIRONMENT_VARIABLE}"
    return f"the option {name} has no effect here"
