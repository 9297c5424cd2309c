"""The combinations of class, type, decomposition and number that exist."""

from functools import cache
from typing import NamedTuple


class Scheme(NamedTuple):
    family: str  # $CLASS
    kind: str  # $TYPE
    form: str  # $DECOMP
    number: int  # $NUMBER

    @property
    def name(self) -> str:
        return f"{self.family} {self.kind}-{self.form}-{self.number}"


_SYMMETRIC = "G-M-561234 G-G-125 G-S-15 G-B-1 L-M-123 L-G-1 L-S-1 L-B-1"
_JACOBIAN = "G-A-34 G-Q-3125 G-E-3125 L-A-3 L-Q-1 L-E-13 T-Q-512 T-E-512 M-Q-12"

# Each digit is a $NUMBER. The first combination that agrees with the options is taken.
COMBINATIONS = {
    "CD": "L-C-12 L-V-12 G-M-34 L-M-3",
    "VM": "L-I-1 L-G-1 L-M-123 L-B-1 G-G-125 G-M-561234 G-B-1",
    "MN": _SYMMETRIC,
    "GN": f"{_SYMMETRIC} G-R-512 G-C-51 L-R-1 L-C-1 T-M-512 T-G-512 T-R-512 T-C-51 M-M-12 M-R-12 "
    f"{_JACOBIAN} C-R-5 C-Q-5",
    "QN": f"G-Q-3 {_JACOBIAN}",
    "BD": "G-E-3 L-E-3",
}


@cache
def schemes_of(family: str) -> tuple[Scheme, ...]:
    groups = (group.split("-") for group in COMBINATIONS[family].split())
    every = (Scheme(family, kind, form, int(n)) for kind, form, numbers in groups for n in numbers)
    return tuple(dict.fromkeys(every))


@cache
def first_match(family: str, kind: str, form: str, number: int) -> Scheme | None:
    """An empty word, or 0, leaves that part open."""
    for scheme in schemes_of(family):
        if kind in ("", scheme.kind) and form in ("", scheme.form) and number in (0, scheme.number):
            return scheme
    return None


def listing(family: str) -> str:
    """The family's combinations, such as 'L-C-1/2, G-M-3'."""
    numbers: dict[str, list[str]] = {}
    for scheme in sorted(schemes_of(family)):
        numbers.setdefault(f"{scheme.kind}-{scheme.form}", []).append(str(scheme.number))
    return ", ".join(f"{stem}-{'/'.join(each)}" for stem, each in numbers.items())
