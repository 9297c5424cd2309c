"""The rows as Markdown tables, and their places in docs/performance.md and the README."""

import math
import os
import platform
import re
from collections.abc import Iterable, Mapping, Sequence
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from measure import Row

ROOT = Path(__file__).resolve().parents[1]
PAGE, README = ROOT / "docs" / "performance.md", ROOT / "README.md"
HEADING = "| Work | Peer | Ours | Peer's | Ratio | Target | |\n" + "| --- " * 7 + "|"

_README_HEADING = "| Task | Peer | UFO IDE | The peer | Ratio |\n" + "| --- " * 5 + "|"
_MANY = 4  # rows
_BEGIN, _END = "<!-- measured: begin -->", "<!-- measured: end -->"
_PACKAGES = ("NumPy", "SciPy", "NLopt", "CasADi", "lmfit", "highspy", "llvmlite", "Textual")
_PREFIXES = {
    "s": ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")),
    "B": ((1e9, "GB"), (1e6, "MB")),
}


def summary(rows: Sequence[Row]) -> list[Row]:
    """For the docs: the means and the targets. Of many with one target, only the worst."""
    if len(rows) <= _MANY:
        return list(rows)
    kept = [row for row in rows if row.target or row.is_headline or row.is_mean]
    alike: dict[object, list[Row]] = {}
    for k, row in enumerate(kept):
        is_single = row.is_headline or row.is_mean or not row.target
        alike.setdefault(k if is_single else (row.target, row.unit), []).append(row)
    return [
        row
        for family in alike.values()
        for row in (family if len(family) < _MANY else [_worst(family)])
    ]


def _worst(rows: Sequence[Row]) -> Row:
    row = max(rows, key=lambda each: each.ours / (1 if math.isnan(each.theirs) else each.theirs))
    return row._replace(work=f"{row.work} (worst of {len(rows)})")


def line(row: Row) -> str:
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
        compared = f"{_factor(1 / ratio)} × as fast"
    else:
        compared = f"{_factor(ratio)} × as {'long' if row.unit == 's' else 'much'}"
    amounts = (_amount(each, row.unit) for each in (row.ours, row.theirs))
    work = f"**{row.work}**" if row.is_headline else row.work
    return _joined((work, row.peer, *amounts, compared, aim, verdict))


def _joined(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _factor(ratio: float) -> str:
    """A third digit would be noise."""
    return f"{ratio:.1f}" if ratio < 9.95 else _digits(ratio, 2)


def _digits(value: float, count: int = 3) -> str:
    return f"{float(f'{value:.{count}g}'):g}"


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
    versions = ", ".join(f"{name} {version(name)}" for name in _PACKAGES if find_spec(name.lower()))
    return (
        f"Measured on {os.cpu_count()} cores of {named[1] if named else platform.machine()} with "
        f"{memory:.0f} GB, under {platform.system()}; Python {platform.python_version()}, "
        f"{versions}."
    )


def write(measured: Mapping[str, list[str]], titles: Mapping[str, str]) -> None:
    """The other groups keep their tables, if those were measured on the same machine."""
    old = _split(PAGE)[1]
    sections = old.split("\n### ")[1:] if machine() in old else []
    kept = {each.partition("\n")[0]: each.strip().splitlines()[4:] for each in sections}
    page, headlines = [machine()], []
    for group, title in titles.items():
        heading = f"{title} (`{group}`)"
        if lines := measured.get(group) or kept.get(heading):
            page += ["", f"### {heading}", "", HEADING, *lines]
            cells = (each.strip("| ").split(" | ") for each in lines)
            headlines += [(row[0].strip("*"), *row[1:5]) for row in cells if row[0][0] == "*"]
    _fill(PAGE, page)
    _fill(README, [_README_HEADING, *map(_joined, headlines)] if headlines else [])


def _split(page: Path) -> tuple[str, str, str]:
    """The text before the measured part, that part, and the text after it."""
    before, _, rest = page.read_text("utf-8").partition(_BEGIN)
    measured, _, after = rest.partition(_END)
    return before, measured, after


def _fill(page: Path, lines: Sequence[str]) -> None:
    before, _, after = _split(page)
    page.write_text("\n".join((before + _BEGIN, *lines, _END + after)), "utf-8")
