"""Finds the column or the state that a name nearly spells."""

from collections.abc import Iterable

from ufo_ide.tables.names import Column

# Shorter names differ by one letter on purpose: a, b, ka, ke.
_SHORTEST_MISSPELT = 4
_SHORTEST_WITH_TWO_SLIPS = 8
_SUFFIX_CHARACTERS = "0123456789_"


def nearest_column(name: str, columns: Iterable[Column]) -> Column | None:
    """One that is a slip of typing away. A number added, as in `temp0`, makes a new name."""
    if len(name) < _SHORTEST_MISSPELT - 1:
        return None
    name = name.lower()
    for column in columns:
        other = column.name.strip("`").lower()
        if name.rstrip(_SUFFIX_CHARACTERS) == other.rstrip(_SUFFIX_CHARACTERS):
            continue
        longer = max(len(name), len(other))
        slips = 1 + (longer >= _SHORTEST_WITH_TWO_SLIPS)
        if longer >= _SHORTEST_MISSPELT and _is_within(name, other, slips):
            return column
    return None


def nearest_state(name: str, states: Iterable[str]) -> str | None:
    """Parameters are often named after a state, as `kgut` and `recovery` are: that is no slip."""
    if len(name) < _SHORTEST_MISSPELT:
        return None
    for state in states:
        is_other = name.rstrip(_SUFFIX_CHARACTERS) != state.rstrip(_SUFFIX_CHARACTERS)
        if is_other and state not in name and _is_within(name, state, 1):
            return state
    return None


def abbreviated_column(name: str, columns: Iterable[Column]) -> Column | None:
    """As `temp` is of `temperature`."""
    if len(name) >= _SHORTEST_MISSPELT:
        for column in columns:
            if column.name.lower().startswith(name.lower()):
                return column
    return None


def _is_within(first: str, second: str, slips: int) -> bool:
    """Whether so many letters dropped, added, changed or swapped make one text the other."""
    if abs(len(first) - len(second)) > slips:
        return False
    if not slips or first == second:
        return first == second
    same, shorter = 0, min(len(first), len(second))
    while same < shorter and first[same] == second[same]:
        same += 1
    first, second, slips = first[same:], second[same:], slips - 1
    return (
        _is_within(first[1:], second[1:], slips)
        or _is_within(first[1:], second, slips)
        or _is_within(first, second[1:], slips)
        or (first[:2] == second[1::-1] and _is_within(first[2:], second[2:], slips))
    )
