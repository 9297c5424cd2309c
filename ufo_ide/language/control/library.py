"""The routines of the test collections, which a program gets when it calls them."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

COLLECTIONS = Path(__file__).resolve().parents[2] / "collections"

_ROUTINE = re.compile(r"E[A-Z]{3}(\d\d)")
_UNIT = re.compile(r".*?^ +(?:[\w*]+ +)*?(?:SUBROUTINE|FUNCTION) +(\w+).*?^ +END *$", re.M | re.S)


def library_lines(called: Collection[str], defined: Collection[str]) -> Iterator[str]:
    """Fixed-form lines of each collection that is called, less what the user defines."""
    wanted = [_ROUTINE.fullmatch(name) for name in called if name not in defined]
    for number in sorted({found[1] for found in wanted if found}):
        path = COLLECTIONS / f"test{number}.for"
        if path.is_file():
            for unit in _UNIT.finditer(path.read_text(encoding="utf-8")):
                if unit[1] not in defined:
                    yield from unit[0].strip("\n").split("\n")
