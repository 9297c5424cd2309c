"""The picture of a result that the flags choose, and the file that --plot saves."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from solvers.result import Result
from ufo_ide.cli.picture_flags import PictureRequest
from ufo_ide.diagnostics import InputError, error, suggestion
from ufo_ide.files import cause, write_output_file
from ufo_ide.reports.messages import listed
from ufo_ide.reports.pages.catalogue import is_simulation
from ufo_ide.reports.pictures import graphs, image_file
from ufo_ide.reports.pictures.chart import Picture
from ufo_ide.reports.pictures.fits import FitView, fit_picture
from ufo_ide.reports.pictures.fits.view import Against
from ufo_ide.reports.record import Record


def with_picture_saved(record: Record, request: PictureRequest) -> Record:
    """If the flags cannot be obeyed, the record gains an error and keeps its result."""
    try:
        if record.result:
            _save(record.result, request)
        elif record.status not in ("error", "stopped"):
            raise error("nothing was solved, so there is no picture")
    except InputError as failure:
        found = [*failure.diagnostics, *record.diagnostics]
        return replace(record, status="error", diagnostics=found)
    return record


def _save(result: Result, request: PictureRequest) -> None:
    picture = chosen_picture(result, request)
    if request.file:
        if reason := picture.charts[0].message:
            raise error(f"{request.file} is not written. {reason}")
        content = image_file.render(picture, image_file.format_of(request.file))
        try:
            write_output_file(Path(request.file), content)
        except (OSError, ValueError) as failure:
            raise error(f"cannot write {request.file}: {cause(failure)}") from None
    elif not (result.regression or is_simulation(result)):
        raise error("only a sheet's picture is printed: save this one with --plot")


def chosen_picture(result: Result, request: PictureRequest) -> Picture:
    """A fit, else the solution of differential equations, else the variables."""
    if result.regression:
        return fit_picture(result, _fit_view(result, request))
    if request.against is not None or request.profile is not None:
        raise error("--against and --profile are for the fit of a formula sheet")
    if request.states and not result.trajectory:
        raise error("--states is for differential equations")
    has_data = result.observations is not None and len(result.terms) > 0 and not request.states
    if result.trajectory and not has_data:
        log = request.log or ""
        return graphs.simulation_picture(result, "x" in log, "y" in log)
    if request.log:
        raise error("--log is for the fit of a formula sheet, and for differential equations")
    if not len(result.x):
        raise error("the result has no values to draw")
    vector = graphs.vector_of(result, "A" if has_data else "V")
    return graphs.vector_graph(vector, vector.drawing, graphs.Content.APPROXIMATION, None)


def _fit_view(result: Result, request: PictureRequest) -> FitView:
    assert result.regression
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
    return view


def _check(flag: str, name: str, known: list[str]) -> None:
    if name not in known:
        hint = suggestion(name, known) or f"; it takes {listed(known, 'or')}"
        raise error(f"{flag} does not know '{name}'{hint}")
