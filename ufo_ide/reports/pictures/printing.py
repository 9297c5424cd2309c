"""A picture as text for a plain terminal or a pipe, whose background is not known."""

from __future__ import annotations

import unicodedata
from dataclasses import replace
from functools import cache

from ufo_ide.reports.pictures import terminal
from ufo_ide.reports.pictures.chart import Picture
from ufo_ide.reports.pictures.palette import Palette

_RESET = "\x1b[0m"
_TEXT, _FAINT = 0xFFFFFF, 0x808080
# These are among a terminal's 256 colours, and show on black and on white alike.
_PALETTE = Palette(
    background=0,
    text=_TEXT,
    faint=_FAINT,
    path=_TEXT,
    accent=_TEXT,
    infeasible=0,
    series=(0x0087FF, 0xFF5F00, 0x00AF00, 0xD700D7, 0x00AFAF, 0xAF8700),
    ramp=(0x875FFF, 0x0087FF, 0x00AFAF, 0x5FAF00, 0xD7AF00, 0xFF5F00),
    has_tints=False,
)
_IN_ASCII = {
    **dict.fromkeys("┌┐└┘├┤┬", "+"),
    "─": "-",
    "╌": "-",
    "│": "|",
    "↑": "^",
    "▲": "^",
    "→": ">",
    "…": "~",
    "−": "-",
    "•": "o",
    "±": "+/-",
    "²": "^2",
    "χ": "chi",
    "σ": "s",
    "∞": "inf",
    "°": "deg",
    "µ": "u",
    "μ": "u",
}
_WORDS = {"σ": "sigma"}


def picture_lines(
    picture: Picture, width: int, height: int, in_colour: bool, in_ascii: bool
) -> list[str]:
    palette = replace(_PALETTE, few_colours=not in_colour, is_ascii=in_ascii)
    canvas = terminal.draw(
        _with_ascii_words(picture) if in_ascii else picture, width, height, palette
    )
    lines = []
    for runs in canvas.runs():
        pieces = [
            (text.translate(_cells_in_ascii()) if in_ascii else text, ink) for text, ink, _ in runs
        ]
        line = "".join(styled(text, _code(ink) if in_colour else "") for text, ink in pieces)
        lines.append(line.rstrip())
    return lines


def styled(text: str, code: str) -> str:
    """With an SGR code. Spaces at the end stay outside it, so that they can be stripped."""
    shown = text.rstrip(" ")
    return f"\x1b[{code}m{shown}{_RESET}{text[len(shown) :]}" if code and shown else text


def _code(colour: int) -> str:
    if colour in (_TEXT, _FAINT):  # the terminal's own colour
        return "2" if colour == _FAINT else ""
    red, green, blue = (max(round((each - 55) / 40), 0) for each in colour.to_bytes(3))
    return f"38;5;{16 + 36 * red + 6 * green + blue}"


def as_ascii(text: str) -> str:
    """Signs are spelled out, and letters lose their accents."""
    spelled = "".join(_WORDS.get(each) or _IN_ASCII.get(each, each) for each in text)
    letters = (e for e in unicodedata.normalize("NFKD", spelled) if not unicodedata.combining(e))
    return "".join(letters).encode("ascii", "replace").decode()


def _with_ascii_words(picture: Picture) -> Picture:
    """Before the layout, since some grow."""
    charts = [
        replace(
            chart,
            title=as_ascii(chart.title),
            legend_title=as_ascii(chart.legend_title),
            message=as_ascii(chart.message),
            x=replace(chart.x, label=as_ascii(chart.x.label)),
            y=replace(chart.y, label=as_ascii(chart.y.label)),
            series=[replace(each, label=as_ascii(each.label)) for each in chart.series],
        )
        for chart in picture.charts
    ]
    return replace(picture, charts=charts)


@cache
def _cells_in_ascii() -> dict[int, str]:
    table = {ord(sign): text for sign, text in _IN_ASCII.items() if len(text) == 1}
    return table | {0x2800 + bits: _dots_in_ascii(bits) for bits in range(256)}


def _dots_in_ascii(bits: int) -> str:
    """The character that is most like a braille pattern."""
    left = [row for row, bit in enumerate((1, 2, 4, 64)) if bits & bit]
    right = [row for row, bit in enumerate((8, 16, 32, 128)) if bits & bit]
    rows = left + right
    if not rows:
        return " "
    if max(rows) - min(rows) < 2:
        return "'-._"[min(round(sum(rows) / len(rows) - 0.01), 3)]
    if not (left and right):
        return "|"
    fall = sum(right) / len(right) - sum(left) / len(left)
    return "\\" if fall > 0 else "/" if fall < 0 else "|"
