"""What `ufo` prints and saves of a sheet's fit or simulation: its report and its picture."""

from __future__ import annotations

import codecs
import locale
import os
import shutil
import sys
from dataclasses import replace
from pathlib import Path

from solvers.result import Result
from ufo_ide.cli.picture_flags import PictureRequest
from ufo_ide.diagnostics import InputError, error, suggestion
from ufo_ide.files import cause, write_output_file
from ufo_ide.reports.fits import report
from ufo_ide.reports.fits.report import Emphasis
from ufo_ide.reports.messages import listed
from ufo_ide.reports.pages.catalogue import is_simulation
from ufo_ide.reports.pictures import image_file, printing
from ufo_ide.reports.pictures.chart import Picture
from ufo_ide.reports.pictures.fits import FitView, fit_picture
from ufo_ide.reports.pictures.fits.view import Against
from ufo_ide.reports.pictures.graphs import simulation_picture
from ufo_ide.reports.record import Record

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
            picture = _picture(result, request)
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
        width, picture = min(columns, _WIDEST), _simulation_picture(result, request)
        room = rows - len(result.x) - len(result.names.helpers) - _SUMMARY_ROWS
        lowest = max(_LOWEST_PICTURE, _LOWEST_STACKED * len(picture.charts))
        height = max(min(room, _HIGHEST, width // 4), lowest)
        lines = printing.picture_lines(
            picture, width, height, _takes_colour(), not _takes_unicode()
        )
        print(*lines, sep="\n")


def _simulation_picture(result: Result, request: PictureRequest) -> Picture:
    return simulation_picture(result, "x" in (request.log or ""), "y" in (request.log or ""))


def with_picture_saved(record: Record, request: PictureRequest) -> Record:
    """If the flags cannot be obeyed, the record gains an error and keeps its result."""
    try:
        if record.result and (record.result.regression or is_simulation(record.result)):
            _save(record.result, request)
        elif record.status not in ("error", "stopped"):
            raise error("--plot, --against, --log, --profile and --states are for a formula sheet")
    except InputError as failure:
        found = [*failure.diagnostics, *record.diagnostics]
        return replace(record, status="error", diagnostics=found)
    return record


def _save(result: Result, request: PictureRequest) -> None:
    picture = _picture(result, request)
    if request.file:
        if reason := picture.charts[0].message:
            raise error(f"{request.file} is not written. {reason}")
        content = image_file.render(picture, image_file.format_of(request.file))
        try:
            write_output_file(Path(request.file), content)
        except (OSError, ValueError) as failure:
            raise error(f"cannot write {request.file}: {cause(failure)}") from None


def _picture(result: Result, request: PictureRequest) -> Picture:
    if not result.regression:
        if request.against is not None or request.profile is not None:
            raise error("--against and --profile are for a fit, and this sheet simulates")
        return _simulation_picture(result, request)
    view = FitView()
    if request.states:
        if not result.regression.time_name:
            raise error("--states is for a fit of differential equations")
        if request.against is not None or request.profile is not None:
            raise error("--against and --profile do not apply to the picture of --states")
        view = FitView(states=())
    if request.log:
        view = replace(view, log_x="x" in request.log, log_y="y" in request.log)
    if request.against is not None:
        names = [name for each in result.regression.responses for name in each.predictors]
        choices = {each.value: each for each in Against} | {name: name for name in names}
        _check("--against", request.against, list(choices))
        view = replace(view, against=choices[request.against])
    if request.profile is not None:
        if view != FitView():
            raise error("--against and --log do not apply to the picture of --profile")
        names = list(map(result.names.variable, range(len(result.x))))
        _check("--profile", request.profile, names)
        view = replace(view, profile=names.index(request.profile))
    return fit_picture(result, view)


def _check(flag: str, name: str, known: list[str]) -> None:
    if name not in known:
        hint = suggestion(name, known) or f"; it takes {listed(known, 'or')}"
        raise error(f"{flag} does not know '{name}'{hint}")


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
