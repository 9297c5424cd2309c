"""The data and the curve of a fit with its bands, above the residuals."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from solvers import regression as fitted
from solvers.regression import CONFIDENCE, Curve, Regression
from solvers.result import Result
from ufo_ide.reports.messages import listed
from ufo_ide.reports.pictures.chart import (
    RAMP_INKS,
    Array,
    Axis,
    Band,
    Chart,
    Ink,
    Mark,
    Picture,
    Series,
    notice,
)
from ufo_ide.reports.pictures.fits import axes, states, view
from ufo_ide.reports.pictures.fits.profile import profile_picture
from ufo_ide.reports.pictures.fits.rows import Rows, has_standardized_residuals, placed_on, rows_of
from ufo_ide.reports.pictures.fits.view import Against, Bands, FitView, Panels
from ufo_ide.reports.pictures.graphs import MOST_COLOURS
from ufo_ide.reports.pictures.legends import evenly_chosen
from ufo_ide.reports.pictures.scales import between, extent

USUAL_VIEW = FitView()
_MOST_CURVES = 12  # more would merge into an area, so then only MOST_COLOURS are drawn
_MOST_ERROR_BARS = 400  # more would hide the data
_SHARES = 3, 1  # of the data and the residuals


class _Member(NamedTuple):
    """What is drawn in one colour: a group or a response, or several where there are many."""

    label: str
    curve_ink: int
    data_ink: int
    rows: list[Rows]
    curve: Curve | None


@np.errstate(all="ignore")  # what is not finite is not drawn
def fit_picture(result: Result, chosen: FitView = USUAL_VIEW) -> Picture:
    regression = result.regression
    if regression is None or not regression.series:
        return notice("The fit is drawn for the last iteration only.")
    if chosen.profile is not None:
        return profile_picture(result, regression, chosen.profile)
    if chosen.states is not None and regression.solutions:
        return states.states_picture(regression, chosen)
    parts = [chosen.responses] if chosen.responses else view.charts_of(regression)
    charts: list[Chart] = []
    shares: list[int] = []
    for responses in parts:
        data, residuals = _charts(regression, responses, chosen)
        if chosen.panels is Panels.BOTH:
            charts += replace(data, joined=True), residuals
            shares += _SHARES
        else:
            alone = replace(residuals, title=data.title)
            charts.append(data if chosen.panels is Panels.DATA else alone)
            shares.append(1)
    return Picture(charts, shares=shares)


def fit_overview(result: Result) -> Picture:
    """The chart beside the facts of the F page. Its legend names only groups and responses."""
    assert result.regression
    first = next(iter(view.charts_of(result.regression)), None)
    picture = fit_picture(result, FitView(first))
    data, *others = picture.charts
    series = data.series
    if not data.legend_title and len(first or ()) == 1:
        series = [replace(each, label="") for each in series]
    bands = [replace(each, label="") for each in data.bands]
    data = replace(data, series=series, bands=bands, names_events=False)
    return replace(picture, charts=[data, *others])


def _charts(
    regression: Regression, responses: Sequence[int], chosen: FitView
) -> tuple[Chart, Chart]:
    everything = view.series_of(regression, responses)
    series = [each for each in everything if each.group == chosen.group] or everything
    against = chosen.against
    if against is None or against not in view.abscissas_of(series):
        against = view.usual_abscissa(series)
    standardized = has_standardized_residuals(regression, series)
    rows = [rows_of(each, against, standardized) for each in series]
    across, up = _axes(regression, responses, against, rows, chosen)
    remarks = list(_remarks(regression, series, against, rows, across, up))
    least = (extent((each.x for each in rows), above=0) or (0, 0))[0] if across.zero_at else 0
    rows = [placed_on(each, across, least) for each in rows]
    members, legend_title = _members(regression, series, rows)

    bands = list(_bands(members, chosen.bands))
    curves = [Series(e.curve.x, e.curve.y, e.label, e.curve_ink) for e in members if e.curve]
    has_bars = sum(len(each.x) for each in rows) <= _MOST_ERROR_BARS
    points = [_points(each, has_bars) for each in members]
    if against is Against.FITTED:
        curves = [_diagonal(across)]
        points = [replace(p, label=m.label) for p, m in zip(points, members, strict=True)]
    elif len(members) == len(curves) == 1 and not legend_title:
        points[0], curves[0] = replace(points[0], label="data"), replace(curves[0], label="fit")
    reached = [each.y for each in curves]
    reached += [e.y + s * e.y_errors for e in points if e.y_errors is not None for s in (-1, 1)]
    edges = [edge for each in bands for edge in (each.low, each.high)]
    up = axes.vertical(up, [each.y for each in points], reached, edges)
    curves = [_broken_at_poles(each, up) for each in curves]
    data = Chart(
        "; ".join(remarks), [*points, *curves], across, up, bands=bands, legend_title=legend_title
    )
    residuals = _residual_chart(members, across, standardized)
    if against != regression.time_name:
        return data, residuals
    events = states.events_of(states.solutions_of(regression, chosen.group))
    return replace(data, events=events), replace(residuals, events=events, names_events=False)


def _axes(
    regression: Regression,
    responses: Sequence[int],
    against: str | Against,
    rows: Sequence[Rows],
    chosen: FitView,
) -> tuple[Axis, Axis]:
    """The horizontal one has its limits."""
    captions, x = dict(regression.origin.captions), [each.x for each in rows]
    names = [regression.responses[each].name for each in responses]
    log_y = chosen.log_y
    if log_y is None:
        log_y = axes.response_suits_log([e.y for e in rows], [e.fitted for e in rows])
    up = Axis(captions.get(names[0], names[0]) if len(names) == 1 else "", log_y)
    if against is Against.FITTED:
        across = Axis("fitted", log_y)
    elif against is Against.LINE:
        across = Axis("line" if regression.origin.table else "row", whole=True)
    elif origin := dict(regression.origin.date_origins).get(against):
        across = Axis(against, epoch=datetime.fromisoformat(origin))
    else:
        across = Axis(captions.get(against, against), axes.suits_log(x))
    if against == regression.time_name and any(each.events for each in regression.solutions):
        across = replace(across, log=False)
    if chosen.log_x is not None:
        across = replace(across, log=chosen.log_x)
    if against == regression.time_name and not across.log:  # from the initial values on
        x += [each.curve.x[:1] for each in rows if each.curve]
    if sum(map(len, x)) <= _MOST_ERROR_BARS and not across.log:
        x += [e.x + s * e.x_errors for e in rows if e.x_errors is not None for s in (-1, 1)]
    return axes.horizontal(across, x, chosen.window), up


def _remarks(
    regression: Regression,
    series: Sequence[fitted.Series],
    against: str | Against,
    rows: Sequence[Rows],
    across: Axis,
    up: Axis,
) -> Iterator[str]:
    """What the picture would otherwise hide."""
    if any(each.is_adjusted for each in rows):
        others = dict.fromkeys(name for each in series for name in view.varying_predictors(each))
        yield f"Adjusted to the median {listed([each for each in others if each != against])}"
    hidden = sum(int(((across.log & (e.x < 0)) | (up.log & (e.y <= 0))).sum()) for e in rows)
    if hidden:
        yield f"{hidden:,} {'row is' if hidden == 1 else 'rows are'} off the log scale"
    shown, total = sum(len(each.lines) for each in series), sum(each.n_rows for each in series)
    if shown < total:
        yield f"{shown:,} of {total:,} rows, with the extreme ones"
    if len(series) > _MOST_CURVES and against is not Against.FITTED:
        yield f"Curves of {MOST_COLOURS} groups, data of {len(series):,}"
    if len(regression.series) < regression.n_series:
        yield f"{len(regression.series):,} of {regression.n_series:,} groups"


def _members(
    regression: Regression,
    series: Sequence[fitted.Series],
    rows: Sequence[Rows],
) -> tuple[list[_Member], str]:
    """And the legend's title."""
    groups, title = view.groups_of(series), ", ".join(regression.groupings) or "series"
    if len(series) == 1:
        return [_Member(series[0].group, 0, 1, list(rows), rows[0].curve)], title if groups else ""
    named = [(regression.responses[s.response].name, r) for s, r in zip(series, rows, strict=True)]
    if groups:
        by_group = {each.group: its_rows for each, its_rows in zip(series, rows, strict=True)}
        named = [(each, by_group[each]) for each in groups]
    inks = list(range(len(named)))
    if len(named) > MOST_COLOURS:
        inks = [RAMP_INKS[round(each * (len(RAMP_INKS) - 1) / inks[-1])] for each in inks]
    members = {ink: _Member("", ink, ink, [], None) for ink in inks}
    for (_, each), ink in zip(named, inks, strict=True):
        members[ink].rows.append(each)
    count = len(named) if len(named) <= _MOST_CURVES else MOST_COLOURS
    for (name, each), ink in evenly_chosen(list(zip(named, inks, strict=True)), count):
        members[ink] = members[ink]._replace(label=name, curve=each.curve)
    return list(members.values()), title if groups else ""


def _joined(arrays: Sequence[Array]) -> Array:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _points(member: _Member, has_bars: bool) -> Series:
    def errors(arrays: Sequence[Array | None]) -> Array | None:
        known = [each for each in arrays if each is not None]
        return _joined(known) if has_bars and len(known) == len(arrays) else None

    return Series(
        _joined([each.x for each in member.rows]),
        _joined([each.y for each in member.rows]),
        ink=member.data_ink,
        mark=Mark.DATUM,
        x_errors=errors([each.x_errors for each in member.rows]),
        y_errors=errors([each.y_errors for each in member.rows]),
    )


def _broken_at_poles(curve: Series, up: Axis) -> Series:
    """A step from beyond one edge to beyond the other is no part of the curve."""
    low, high = up.limits or (-np.inf, np.inf)
    sides = (curve.y > high).astype(np.int8) - (curve.y < low)
    if not len(gaps := np.flatnonzero(sides[:-1] * sides[1:] < 0) + 1):
        return curve
    x, y = np.insert(curve.x, gaps, curve.x[gaps]), np.insert(curve.y, gaps, np.nan)
    return replace(curve, x=x, y=y)


def _diagonal(across: Axis) -> Series:
    """With enough points to bend, should only one axis be logarithmic."""
    low, high = across.limits or (0, 0)
    x = np.geomspace(low, high, 200) if low > 0 else between(low, high, np.linspace(0, 1, 200))
    return Series(x, x, "observed = fitted", Ink.FAINT)


def _bands(members: Sequence[_Member], wanted: Bands | None) -> Iterator[Band]:
    """The bands of many groups would cover one another, so then they must be asked for."""
    if wanted is None:
        wanted = Bands.BOTH if len(members) == 1 else Bands.CONFIDENCE
        wanted = wanted if len(members) <= MOST_COLOURS else Bands.NONE
    drawn = [(each.curve, each.curve_ink) for each in members if each.curve]
    for is_outer in {Bands.BOTH: (False, True), Bands.CONFIDENCE: (False,), Bands.NONE: ()}[wanted]:
        label = f"{CONFIDENCE:.0%} {'prediction' if is_outer else 'confidence'}"
        for curve, ink in drawn:
            low, high = curve[4:] if is_outer else curve[2:4]
            if (low < high).any():
                yield Band(curve.x, low, high, label, ink, is_outer)
                label = ""


def _residual_chart(members: Sequence[_Member], across: Axis, standardized: bool) -> Chart:
    points = [
        Series(
            _joined([each.x for each in member.rows]),
            _joined([each.residuals for each in member.rows]),
            ink=member.data_ink,
            mark=Mark.DATUM,
        )
        for member in members
    ]
    zero = Series(np.array(across.limits or (0.0, 0.0)), np.zeros(2), ink=Ink.FAINT, dashed=True)
    up = Axis("residual (data − fit) / σ" if standardized else "residual (data − fit)")
    return Chart("", [zero, *points], across, axes.around_zero(up, [each.y for each in points]))
