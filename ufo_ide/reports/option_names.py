"""Spells the options in a message as the inputs without macros write them.

Solvers write `$MIT`, as a .UFO file does. A sheet and an AMPL model write `option MIT`,
and Python and `ufo compare` have no `$` either.
"""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from solvers.options import TABLE, OptionError

if TYPE_CHECKING:
    from solvers.result import Result

_MACROVARIABLE = re.compile(r"(?<!\w)\$([A-Z][A-Z0-9]*)\b")


def without_macros(message: str) -> str:
    """Only the first is called an option: `raise option MIT or TOLR`."""
    if "$" not in message:
        return message
    prefixes = iter(["option "])

    def spelling(found: re.Match[str]) -> str:
        return next(prefixes, "") + found[1] if found[1] in TABLE else found[0]

    return _MACROVARIABLE.sub(spelling, message)


def respelled(failure: OptionError) -> OptionError:
    return OptionError(failure.name, without_macros(str(failure)))


def respell(result: Result) -> None:
    """Changes all that the result says, and how the pages list its options."""
    result.has_macros = False
    result.message = without_macros(result.message)
    if result.notes:
        result.notes = [n._replace(message=without_macros(n.message)) for n in result.notes]
    if "$" in result.method.reason:
        result.method = result.method._replace(reason=without_macros(result.method.reason))
