"""The rows as a Markdown table, and its place in docs/performance.md."""

import math
import os
import platform
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path

from measure import Row

PAGE = Path(__file__).resolve().parents[1] / "docs" / "performance.md"
HEADING = "| Group | Work | Peer | Ours | Peer's | Ratio | Target | |\n" + "| --- " * 8 + "|"

_BEGIN, _END = "<!-- measured: begin -->", "<!-- measured: end -->"
_PACKAGES = ("NumPy", "SciPy", "NLopt", "CasADi", "highspy", "llvmlite", "Textual")
_PREFIXES = {
    "s": ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")),
    "B": ((1e9, "GB"), (1e6, "MB")),
}


def line(group: str, row: Row) -> str:
    ratio = row.ours / row.theirs
    aim = verdict = ""
    is_speedup = row.unit == "s" and ratio < 1
    if row.target:
        kind, figure = row.target
        aim, is_met = {
            "faster": (f"{figure:g} × as fast", ratio <= 1 / figure),
            "within": ("no slower" if figure == 1 else f"within {figure:g} ×", ratio <= figure),
            "under": (f"under {_amount(figure, row.unit)}", row.ours < figure),
        }[kind]
        verdict = "met" if is_met else "**missed**"
    if math.isnan(ratio):
        compared = ""
    elif is_speedup:
        compared = f"{_digits(1 / ratio)} × as fast"
    else:
        compared = f"{_digits(ratio)} × as {'long' if row.unit == 's' else 'much'}"
    amounts = (_amount(each, row.unit) for each in (row.ours, row.theirs))
    return f"| {' | '.join((group, row.work, row.peer, *amounts, compared, aim, verdict))} |"


def _digits(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"


def _amount(value: float, unit: str) -> str:
    if math.isnan(value):
        return ""
    prefixes = _PREFIXES[unit]
    size, name = next((each for each in prefixes if value >= each[0]), prefixes[-1])
    return f"{_digits(value / size)} {name}"


def machine() -> str:
    facts = Path("/proc/cpuinfo")
    named = facts.exists() and re.search(r"model name\s*: (.*)", facts.read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES)
    return (
        f"Measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()} with "
        f"{memory:.0f} GB, under {platform.system()}; Python {platform.python_version()}, "
        f"{versions}."
    )


def write(measured: Mapping[str, list[str]], groups: Sequence[str]) -> None:
    """The other groups keep their lines, if those were measured on the same machine."""
    before, _, rest = PAGE.read_text("utf-8").partition(_BEGIN)
    old, _, after = rest.partition(_END)
    kept = old.splitlines() if machine() in old else []
    lines = [
        each
        for group in groups
        for each in measured.get(group, [text for text in kept if text.startswith(f"| {group} |")])
    ]
    PAGE.write_text(
        "\n".join((before + _BEGIN, machine(), "", HEADING, *lines, _END + after)), "utf-8"
    )
