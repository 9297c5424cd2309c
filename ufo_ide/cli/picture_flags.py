"""The flags that choose the picture of a result. Light to import."""

from __future__ import annotations

import argparse
from dataclasses import dataclass


@dataclass(frozen=True)
class PictureRequest:
    file: str | None = None
    against: str | None = None
    log: str | None = None
    profile: str | None = None
    states: bool = False
    is_printed: bool = True

    @property
    def is_asked_for(self) -> bool:
        return self != PictureRequest(is_printed=self.is_printed)


def add_picture_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "the picture",
        "It shows a fit, the solution of differential equations, or the variables.",
    )
    add = group.add_argument
    add("--plot", metavar="FILE", type=_image_name, help="save it as FILE.png, .svg or .pdf")
    add("--against", metavar="NAME", help="a fit's horizontal axis: a predictor, fitted or line")
    add(
        "--log", choices=("x", "y", "xy", "none"), help="the logarithmic axes; default: by the data"
    )
    add("--profile", metavar="PARAMETER", help="draw the profile of this parameter instead")
    add("--states", action="store_true", help="draw the fitted states instead, observed or not")
    add("--no-picture", action="store_true", help="print only the report")


def _image_name(name: str) -> str:
    """A fit must not run long only to find that it cannot be saved."""
    from ufo_ide.reports.pictures import image_file  # imports NumPy

    try:
        image_file.format_of(name)
    except ValueError as problem:
        raise argparse.ArgumentTypeError(str(problem)) from None
    if not image_file.is_available():
        raise argparse.ArgumentTypeError(image_file.NEEDS_MATPLOTLIB)
    return name


def picture_request(arguments: argparse.Namespace) -> PictureRequest:
    if "plot" not in arguments:
        return PictureRequest()
    chosen = arguments.plot, arguments.against, arguments.log, arguments.profile
    return PictureRequest(*chosen, arguments.states, is_printed=not arguments.no_picture)
