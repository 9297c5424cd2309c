"""A rectangle of terminal cells, painted with arrays: braille for lines, half blocks for areas."""

from __future__ import annotations

import unicodedata
from itertools import pairwise

import numpy as np

from ufo_ide.reports.pictures.chart import Array
from ufo_ide.reports.pictures.palette import Colours, legible, mixed
from ufo_ide.reports.pictures.polylines import Indices, Segments

DOTS_ACROSS, DOTS_UP = 2, 4  # in a cell
_BRAILLE = 0x2800
_BRAILLE_BITS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])  # by row and column in a cell
_UPPER_HALF, _SPACE = ord("▀"), ord(" ")
_MOST_DOTS = 400_000  # several times what a plot holds; more would only take time


class Canvas:
    def __init__(self, characters: Colours, inks: Colours, grounds: Colours) -> None:
        self.characters, self.inks, self.grounds = characters, inks, grounds
        self.height: int = characters.shape[0]
        self.width: int = characters.shape[1]

    @classmethod
    def blank(cls, width: int, height: int, ink: int, ground: int) -> Canvas:
        return cls(*(np.full((height, width), each, np.int64) for each in (_SPACE, ink, ground)))

    def part(self, left: int, top: int, width: int, height: int) -> Canvas:
        """A window on this canvas: what is drawn there shows here."""
        window = np.s_[top : top + height, left : left + width]
        return Canvas(self.characters[window], self.inks[window], self.grounds[window])

    def write(self, left: int, row: int, text: str, ink: int) -> None:
        """Text, cut at the edges. A character that would not fill one cell becomes '?'."""
        text = text[max(-left, 0) : max(self.width - left, 0)]
        if text and 0 <= row < self.height:
            cells = np.s_[row, max(left, 0) : max(left, 0) + len(text)]
            self.characters[cells] = [ord(each if _fills_a_cell(each) else "?") for each in text]
            self.inks[cells] = ink

    def fill(self, pixels: Colours) -> None:
        """Colour all cells; `pixels` has two rows for each, from the top."""
        upper, lower = pixels[0::2], pixels[1::2]
        self.characters[:] = np.where(upper == lower, _SPACE, _UPPER_HALF)
        self.inks[:], self.grounds[:] = upper, lower

    def stamp(self, x: Array, y: Array, glyph: str, colours: Colours) -> None:
        """A character at each place of the unit square."""
        cells = steps(1 - y, self.height), steps(x, self.width)
        self._cover(cells, colours)
        self.characters[cells] = ord(glyph)

    def stroke(self, pieces: Segments, colours: Colours) -> None:
        """Lines of dots, with a colour for each piece. A later piece wins a cell's colour."""
        columns, rows = self.width * DOTS_ACROSS, self.height * DOTS_UP
        x0, x1 = steps(pieces.x0, columns), steps(pieces.x1, columns)
        y0, y1 = steps(1 - pieces.y0, rows), steps(1 - pieces.y1, rows)
        lengths = np.maximum(abs(x1 - x0), abs(y1 - y0))
        drawn = np.arange(0, len(lengths), 1 + int((lengths + 1).sum()) // _MOST_DOTS)
        counts = lengths[drawn] + 1
        piece = np.repeat(drawn, counts)
        step = np.arange(len(piece)) - np.repeat(np.cumsum(counts) - counts, counts)
        along = step / np.maximum(lengths, 1)[piece]
        x = np.rint(x0[piece] + along * (x1 - x0)[piece]).astype(np.intp)
        y = np.rint(y0[piece] + along * (y1 - y0)[piece]).astype(np.intp)

        dots = np.zeros((self.height, DOTS_UP, self.width, DOTS_ACROSS), dtype=bool)
        dots.reshape(rows, columns)[y, x] = True
        bits = (dots * _BRAILLE_BITS[None, :, None, :]).sum(axis=(1, 3))
        wanted = np.zeros_like(self.inks)
        wanted[y // DOTS_UP, x // DOTS_ACROSS] = colours[piece]
        row, column = np.nonzero(bits)
        before = self.characters[row, column]
        self._cover((row, column), wanted[row, column])
        earlier_dots = np.where(before >> 8 == _BRAILLE >> 8, before, _BRAILLE)
        self.characters[row, column] = earlier_dots | bits[row, column]

    def _cover(self, cells: tuple[Indices, Indices], colours: Colours) -> None:
        """Make cells ready for a mark. One of two colours keeps their mean as its ground."""
        grounds, halved = self.grounds[cells], self.characters[cells] == _UPPER_HALF
        self.grounds[cells] = np.where(halved, mixed(grounds, self.inks[cells], 0.5), grounds)
        self.inks[cells] = colours

    def make_legible(self, ground: int, sparing: str) -> None:
        """Let marks show where they stand on another ground than the usual one."""
        others = _SPACE, _UPPER_HALF, ord(sparing)
        marks = ~np.isin(self.characters, others) & (self.grounds != ground)
        self.inks[marks] = legible(self.inks[marks], self.grounds[marks])

    def runs(self) -> list[list[tuple[str, int, int]]]:
        """Each row as few pieces of text, with their inks and grounds."""
        # A space shows no ink, so it takes that of the mark before it.
        marks = np.where(self.characters == _SPACE, 0, np.arange(self.width))
        inks = np.take_along_axis(self.inks, np.maximum.accumulate(marks, axis=1), axis=1)
        begins = np.diff(inks << 24 | self.grounds, axis=1, prepend=-1) != 0
        rows = []
        for row, starts in enumerate(map(np.flatnonzero, begins)):
            text, edges = self.line(row), [*starts.tolist(), self.width]
            pieces = [text[start:end] for start, end in pairwise(edges)]
            colours = inks[row, starts].tolist(), self.grounds[row, starts].tolist()
            rows.append(list(zip(pieces, *colours, strict=True)))
        return rows

    def line(self, row: int) -> str:
        return str(self.characters[row].astype("<u4").tobytes(), "utf-32-le")

    def __str__(self) -> str:
        return "\n".join(self.line(row) for row in range(self.height))


def steps(places: Array, count: int) -> Indices:
    """Which of `count` equal parts of the unit interval each place lies in."""
    return np.clip(places * count, 0, count - 1).astype(np.intp)


def _fills_a_cell(character: str) -> bool:
    return (
        character.isprintable()
        and not unicodedata.category(character).startswith("M")
        and unicodedata.east_asian_width(character) not in "WF"
    )
