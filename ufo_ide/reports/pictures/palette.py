"""The colours of a picture, as 0xRRGGBB."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ufo_ide.reports.pictures.chart import Array, Ink

Colours = NDArray[np.int64]

_SHIFTS = np.array([16, 8, 0])
_LUMA = np.array([0.299, 0.587, 0.114]) / 255
_LEGIBLE = 0.3  # the least difference in brightness at which thin lines show


def channels(colours: ArrayLike) -> Array:
    return np.asarray((np.asarray(colours)[..., None] >> _SHIFTS) & 255, dtype=float)


def packed(parts: Array) -> Colours:
    colours: Colours = (np.rint(parts).astype(np.int64) << _SHIFTS).sum(axis=-1)
    return colours


def mixed(first: ArrayLike, second: ArrayLike, share: ArrayLike) -> Colours:
    """`share` of the second colour in the first."""
    part = np.asarray(share, dtype=float)[..., None]
    return packed(channels(first) * (1 - part) + channels(second) * part)


def brightness(colours: ArrayLike) -> Array:
    return np.asarray(channels(colours) @ _LUMA)


def legible(colours: ArrayLike, grounds: ArrayLike) -> Colours:
    """The colours, made lighter or darker where they would not show on their grounds."""
    own, ground = brightness(colours), brightness(grounds)
    dark = ground < 0.55
    lack = np.where(dark, ground + _LEGIBLE - own, own - ground + _LEGIBLE)
    room = np.maximum(np.where(dark, 1 - own, own), 1e-9)
    return mixed(colours, np.where(dark, 0xFFFFFF, 0), np.clip(lack / room, 0, 1))


@dataclass(frozen=True)
class Palette:
    background: int
    text: int
    faint: int
    path: int
    accent: int
    infeasible: int  # veils the colours of a map
    series: tuple[int, ...]
    ramp: tuple[int, ...]  # from low values to high
    few_colours: bool = False  # the terminal cannot show a ramp, so areas are hatched

    def colour(self, ink: int) -> int:
        if ink >= 0:
            return self.series[ink % len(self.series)]
        return {
            Ink.TEXT: self.text,
            Ink.FAINT: self.faint,
            Ink.PATH: self.path,
            Ink.ACCENT: self.accent,
        }[Ink(ink)]

    def area_colours(self, count: int) -> Colours:
        """Evenly spaced colours of the ramp."""
        stops = channels(self.ramp)
        places = np.linspace(0, len(stops) - 1, count)
        parts = [np.interp(places, np.arange(len(stops)), stops[:, part]) for part in range(3)]
        return packed(np.column_stack(parts))

    def line_colours(self, count: int) -> Colours:
        return legible(self.area_colours(count), self.background)


def band_of(tones: Array, count: int) -> NDArray[np.intp]:
    return np.clip(np.nan_to_num(tones) * count, 0, count - 1).astype(np.intp)


PAPER = Palette(
    background=0xFFFFFF,
    text=0x000000,
    faint=0x8A8A8A,
    path=0xE8432E,
    accent=0xE8432E,
    infeasible=0xFFFFFF,
    series=(0x0B63B6, 0xD9730D, 0x1B8A4B, 0xB3306B, 0x6B4FBB, 0x0F8B99),
    ramp=(0x24104F, 0x2F4B9B, 0x1F8FA3, 0x52C27D, 0xD4E14F, 0xFFF6C2),
)
