"""Paints a Textual screen as a terminal would, whatever fonts the machine has."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from matplotlib import get_data_path
from PIL import Image, ImageDraw, ImageFont
from rich.color import Color
from rich.style import Style
from textual.app import App

WIDTH, HEIGHT = 10, 20  # of a cell
_BRAILLE_DOTS = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


@cache
def _mask(character: str, bold: bool) -> Image.Image:
    mask = Image.new("L", (WIDTH, HEIGHT))
    pen, code = ImageDraw.Draw(mask), ord(character)
    if 0x2800 <= code <= 0x28FF:
        for bit, (column, row) in enumerate(_BRAILLE_DOTS):
            if code >> bit & 1:
                x, y = 1 + column * WIDTH // 2, 1 + row * HEIGHT // 4
                pen.rectangle((x, y, x + 2, y + 2), fill=255)
    elif character in "▀█":
        pen.rectangle((0, 0, WIDTH, HEIGHT if character == "█" else HEIGHT // 2 - 1), fill=255)
    else:
        joins = 0x2500 <= code <= 0x259F  # frames must reach the edges of the cell
        name = "DejaVuSansMono-Bold.ttf" if bold and not joins else "DejaVuSansMono.ttf"
        font = ImageFont.truetype(Path(get_data_path(), "fonts", "ttf", name), 17 if joins else 16)
        pen.text((0, 15), character, font=font, fill=255, anchor="ls")
    return mask


def screenshot(app: App[Any]) -> Image.Image:
    width, height = app.size
    image = Image.new("RGB", (width * WIDTH, height * HEIGHT))
    with app._context():
        strips = app.screen._compositor.render_strips()
    for row, strip in enumerate(strips):
        column = 0
        for text, style, _ in strip:
            style = style or Style()
            ink = (style.color or Color.default()).get_truecolor()
            ground = (style.bgcolor or Color.default()).get_truecolor(foreground=False)
            if style.reverse:
                ink, ground = ground, ink
            for character in text:
                cell = column * WIDTH, row * HEIGHT, (column + 1) * WIDTH, (row + 1) * HEIGHT
                image.paste(ground, cell)
                image.paste(ink, cell, _mask(character, bool(style.bold)))
                column += 1
    return image
