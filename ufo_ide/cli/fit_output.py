"""What `ufo` prints of a sheet's fit or simulation: its report and its picture."""

from __future__ import annotations

import codecs
import locale
import os
import shutil
import sys

from solvers.result import Result
from ufo_ide.cli.picture_choice import chosen_picture
from ufo_ide.cli.picture_flags import PictureRequest
from ufo_ide.diagnostics import InputError
from ufo_ide.reports.fits import report
from ufo_ide.reports.fits.report import Emphasis
from ufo_ide.reports.pictures import printing
from ufo_ide.reports.pictures.fits import fit_picture

_SIZE_WITHOUT_TERMINAL = 80, 32
_NARROWEST_REPORT, _NARROWEST_PICTURE, _WIDEST = 20, 30, 120
_LOWEST_PICTURE, _SCROLLED, _HIGHEST = 13, 18, 30  # rows, for each response
_LOWEST_STACKED = 7  # rows, for each chart of a simulation
_SUMMARY_ROWS = 6  # of a simulation, besides a row for each state
_SGR_CODES = {
    Emphasis.NONE: "",
    Emphasis.STRONG: "1",
    Emphasis.FAINT: "2",
    Emphasis.WARNING: "38;5;202",
}


def print_fit(result: Result, request: PictureRequest) -> None:
    """The picture stands above the numbers, so that those stay in view on a low screen."""
    columns, rows = shutil.get_terminal_size(_SIZE_WITHOUT_TERMINAL)
    in_colour, in_ascii = _takes_colour(), not _takes_unicode()
    width = min(max(columns, _NARROWEST_REPORT), _WIDEST)

    def shown(lines: list[report.Line]) -> list[str]:
        return [
            "".join(
                printing.styled(text, _SGR_CODES[emphasis] if in_colour else "")
                for text, emphasis in line
            ).rstrip()
            for line in lines
        ]

    spelling = printing.as_ascii if in_ascii else str
    heading = shown(report.heading(result, width, spelling))
    numbers = shown(report.numbers(result, width, spelling))
    drawn = []
    if request.is_printed and width >= _NARROWEST_PICTURE:
        try:
            picture = chosen_picture(result, request)
        except InputError:  # `with_picture_saved` says so, after the report
            picture = fit_picture(result)
        count = sum(not each.joined for each in picture.charts)
        room = (rows - len(numbers) - 2 * len(result.notes) - 1) // count
        height = max(min(room - len(heading), _HIGHEST, width // 4), _LOWEST_PICTURE)
        height = count * (height if height <= room else _SCROLLED)  # then it need not be so low
        if not all(each.message for each in picture.charts):
            drawn = printing.picture_lines(picture, width, height, in_colour, in_ascii)
        elif request.profile:
            drawn = [spelling(picture.charts[0].message)]
    print(*heading, *drawn, *numbers, sep="\n")


def print_simulation(result: Result, request: PictureRequest) -> None:
    """Only the picture. The engine prints the numbers."""
    columns, rows = shutil.get_terminal_size(_SIZE_WITHOUT_TERMINAL)
    if request.is_printed and columns >= _NARROWEST_PICTURE and result.counts.iterations:
        width = min(columns, _WIDEST)
        picture = chosen_picture(result, PictureRequest(log=request.log))
        room = rows - len(result.x) - len(result.names.helpers) - _SUMMARY_ROWS
        lowest = max(_LOWEST_PICTURE, _LOWEST_STACKED * len(picture.charts))
        height = max(min(room, _HIGHEST, width // 4), lowest)
        lines = printing.picture_lines(
            picture, width, height, _takes_colour(), not _takes_unicode()
        )
        print(*lines, sep="\n")


def _takes_colour() -> bool:
    is_refused = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return sys.stdout.isatty() and not is_refused


def _takes_unicode() -> bool:
    """Under LC_ALL=C Python writes UTF-8, which the terminal may not read."""
    encodings = [sys.stdout.encoding or "utf-8"]
    if sys.stdout.isatty():
        if os.environ.get("TERM") == "linux":  # the console's fonts have no braille
            return False
        encodings.append(locale.getencoding())
    return all(codecs.lookup(each).name.startswith("utf") for each in encodings)
