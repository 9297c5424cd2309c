import re
import sys
import xml.etree.ElementTree as xml
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from solvers.regression import Curve, Origin
from support.regressions import fit_of, parabola, series_of
from support.results import dots_of, result_of
from ufo_ide.reports.messages import cell_width
from ufo_ide.reports.pictures import graphs, image_file, printing, terminal
from ufo_ide.reports.pictures.chart import Axis, Chart, Mark, Picture, Series
from ufo_ide.reports.pictures.dates import date_ticks
from ufo_ide.reports.pictures.fits import FitView, fit_overview, fit_picture
from ufo_ide.reports.pictures.fits.view import Against, Bands, Panels
from ufo_ide.reports.pictures.palette import PAPER

pytestmark = pytest.mark.filterwarnings("error")  # a warning would be printed over the screen


def lines_of(result, view=None, size=(80, 24), in_colour=False, in_ascii=False):
    picture = fit_picture(result, view or FitView())
    return printing.picture_lines(picture, *size, in_colour, in_ascii)


def data_chart(*series, **choices):
    return fit_picture(fit_of(*series), FitView(**choices)).charts[0]


def groups(count):
    return [series_of(model=lambda x, k=k: k + x, group=str(k)) for k in range(count, 0, -1)]


def test_a_datum_lies_within_half_a_dot_of_its_place():
    axis = Axis(limits=(0, 1))
    for x, y in np.random.default_rng(0).uniform(0.1, 0.9, (40, 2)):
        point = Series(np.array([x]), np.array([y]), mark=Mark.DATUM)
        chart = Chart("", [point], axis, axis, framed=False)
        dots = np.array(list(dots_of(terminal.draw(Picture([chart]), 30, 10, PAPER))))
        assert len(dots) == 4
        assert dots.mean(axis=0) + 0.5 == pytest.approx((60 * x, 40 * (1 - y)), abs=0.5)


def test_a_fortran_fit_places_its_data_as_finely():
    vector = graphs.vector_of(result_of(terms=[1, 2, 3], observations=[1, 3, 2]), "A")
    picture = graphs.vector_graph(vector, graphs.Drawing.CURVE, graphs.Content.APPROXIMATION, 0)
    assert "•" not in str(terminal.draw(picture, 80, 24, PAPER))


def test_error_bars_reach_one_sigma():
    axis, middle = Axis(limits=(0, 1)), np.array([0.5])
    point = Series(middle, middle, mark=Mark.DATUM, x_errors=middle / 5, y_errors=middle / 2)
    chart = Chart("", [point], axis, axis, framed=False)
    dots = np.array(list(dots_of(terminal.draw(Picture([chart]), 50, 10, PAPER))))
    assert np.ptp(dots, axis=0) == pytest.approx((20, 20), abs=1)


def test_the_picture_holds_the_data_the_curve_the_bands_and_the_residuals():
    series = series_of(sigma=np.full(21, 0.5))
    data, residuals = fit_picture(fit_of(series)).charts
    points, curve = data.series
    assert (points.y.tolist(), points.y_errors[0]) == (series.observed.tolist(), 0.5)
    assert curve.y == pytest.approx(parabola(curve.x))
    assert [each.label for each in data.bands] == ["95% confidence", "95% prediction"]
    assert residuals.series[1].y == pytest.approx(series.observed - series.fitted)
    assert (residuals.y.label, residuals.x) == ("residual (data − fit)", data.x)
    known = fit_picture(fit_of(series, is_sigma_known=True)).charts[1]
    assert known.series[1].y.tolist() == series.standardized.tolist()


def test_bands_are_tinted_or_else_dotted():
    picture = fit_picture(fit_of(series_of(noise=2)), FitView(panels=Panels.DATA))
    bare = fit_picture(fit_of(series_of(noise=2)), FitView(panels=Panels.DATA, bands=Bands.NONE))
    plain = replace(PAPER, has_tints=False)
    tinted, dotted = (terminal.draw(picture, 80, 24, each) for each in (PAPER, plain))
    assert 0.3 < (tinted.grounds != PAPER.background).mean() < 0.6
    assert (dotted.grounds == PAPER.background).all()
    assert len(dots_of(dotted)) > len(dots_of(terminal.draw(bare, 80, 24, plain))) + 100
    assert "95%" not in "".join(lines_of(fit_of(series_of(noise=0.01))))  # too thin to be drawn


def test_a_pole_of_the_curve_does_not_flatten_the_data():
    chart = data_chart(series_of([0, 1, 2, 3, 4], lambda x: 1 / (x - 2.5001), noise=0.01))
    assert -5 < chart.y.limits[0] < -2 and 2 < chart.y.limits[1] < 5
    curve = chart.series[1]
    assert curve.x[np.isnan(curve.y)] == pytest.approx([2.5], abs=0.03)


def test_a_wave_too_fast_for_the_curve_passes_through_the_fitted_values():
    series = series_of(np.linspace(0, 10, 3001), lambda x: np.sin(150 * x), noise=0.01)
    curve = data_chart(series).series[1]
    assert np.interp(series.predictors["x"], curve.x, curve.y) == pytest.approx(series.fitted)


@pytest.mark.parametrize(
    ("x", "model", "noise", "logs"),
    [
        (np.linspace(0, 10, 30), parabola, 0.5, (False, False)),
        (np.geomspace(1e-9, 1e-5, 12), lambda x: 20 + 80 / (1 + x / 1e-7), 1, (True, False)),
        (np.geomspace(1, 1e4, 12), lambda x: x**1.5, 0.01, (True, True)),
        (np.linspace(0, 10, 30), lambda x: 1e5 * np.exp(-x), 0.1, (False, True)),
        (
            np.linspace(0, 10, 60),
            lambda x: 1 + 1e3 * np.exp(-9 * (x - 5) ** 2),
            0.1,
            (False, False),
        ),
        (np.array([-1, *np.geomspace(1, 1e4, 12)]), np.arctan, 0.01, (False, False)),
    ],
)
def test_an_axis_is_logarithmic_where_the_data_call_for_it(x, model, noise, logs):
    chart = data_chart(series_of(x, model, noise))
    assert (chart.x.log, chart.y.log) == logs


def test_a_log_axis_keeps_a_dose_of_zero_and_counts_what_it_cannot_show():
    doses = series_of([0, *np.geomspace(1e-9, 1e-5, 12)], lambda x: 100 / (1 + x / 1e-7) - 5)
    assert len(data_chart(doses).series[0].x) == 13
    assert lines_of(fit_of(doses))[-1].split()[:2] == ["0", "1e-9"]
    hidden = (doses.observed <= 0).sum()
    assert data_chart(doses, log_y=True).title == f"{hidden} rows are off the log scale"


def test_a_million_rows_hide_no_outlier():
    series = series_of(np.random.default_rng(0).uniform(0, 10, 1_000_000))
    before = lines_of(fit_of(series), FitView(panels=Panels.DATA))
    series.observed[np.argmin(abs(series.predictors["x"] - 8))] = 3
    after = lines_of(fit_of(series), FitView(panels=Panels.DATA))
    changed = [row for row, (old, new) in enumerate(zip(before, after, strict=True)) if old != new]
    assert changed and all(14 <= row <= 18 for row in changed)


def test_groups_have_colours_and_a_legend_that_fits():
    few = data_chart(*groups(3))
    assert [(each.label, each.ink) for each in few.series[3:]] == [("1", 0), ("2", 1), ("3", 2)]
    assert [each.ink for each in few.series[:3]] == [0, 1, 2]
    assert [each.label for each in data_chart(*groups(3), group="2").series] == ["", "2"]
    many = data_chart(*groups(300))
    assert sum(len(each.x) for each in many.series if each.mark is Mark.DATUM) == 300 * 21
    title, legend, frame, *_ = lines_of(fit_of(*groups(300)), size=(60, 20))
    assert "data of 300" in title and "┌" in frame
    assert re.fullmatch(r" *run: +─1 1 .* 300", legend)


def test_responses_share_a_chart_only_if_their_sizes_are_alike():
    alike = fit_picture(fit_of(series_of(), series_of(model=lambda x: x, response=1))).charts
    assert [each.label for each in alike[0].series] == ["", "", "y", "z"]
    unlike = fit_of(series_of(), series_of(model=lambda x: 1000 * x, response=1))
    assert [each.y.label for each in fit_picture(unlike).charts[::2]] == ["y", "z"]
    assert len(fit_overview(unlike).charts) == 2


def test_several_predictors_give_observed_against_fitted_or_partial_residuals():
    series, other = series_of(), np.resize([-4.0, 0, 4], 21)
    plain = series.observed.copy()
    series.predictors["p"] = other
    series.observed += other
    series.fitted += other
    chart = data_chart(series)
    assert (chart.x.label, chart.series[0].x.tolist()) == ("fitted", series.fitted.tolist())
    chart = data_chart(series, against="x")
    assert chart.title == "Adjusted to the median p"
    assert chart.series[0].y == pytest.approx(plain, abs=1e-3)
    assert data_chart(series, against=Against.LINE).series[0].x[0] == 2


def test_a_window_shows_part_of_the_rows_at_their_own_scale():
    chart = data_chart(series_of(model=lambda x: x**2), window=(0, 0.25))
    assert chart.series[0].x.max() == 2 and chart.y.limits[1] < 10


def test_a_profile_crosses_its_threshold_at_the_ends_of_the_interval():
    result = fit_of()
    [chart] = fit_picture(result, FitView(profile=1)).charts
    assert chart.title == "b = 2.99 ± 0.14, 95% interval 2.70 to 3.28"
    profile, _, threshold, *_ = chart.series
    at_ends = np.interp(result.regression.intervals[1], profile.x, profile.y)
    assert at_ends == pytest.approx(threshold.y, rel=1e-3)
    del result.regression.profiles[1]
    assert "no profile of b" in fit_picture(result, FitView(profile=1)).charts[0].message


@pytest.mark.parametrize(
    ("days", "labels"),
    [
        ((0, 0.01), ["2024-01-15 09:30", "09:35", "09:40"]),
        ((0, 1), ["12:00", "18:00", "2024-01-16", "06:00"]),
        ((0, 20), ["2024-01-22", "2024-01-29"]),
        ((-20, 400), ["2024-01", "2024-07", "2025-01"]),
        ((0, 4000), ["2025", "2030"]),
        ((0, 1e9), []),
    ],
)
def test_ticks_at_round_dates(days, labels):
    ticks = date_ticks(datetime(2024, 1, 15, 9, 30), *days, 4)
    assert [label for _, label in ticks] == labels
    assert all(days[0] <= day <= days[1] for day, _ in ticks)


def test_axes_bear_the_tables_captions_and_dates():
    origin = Origin("t.csv", (), [("x", "2024-01-15")], [("y", "Mass (mg)")])
    lines = lines_of(fit_of(origin=origin))
    assert "Mass (mg)" in lines[0] and "2024-01-2" in lines[-1]


LARGEST = sys.float_info.max


@pytest.mark.parametrize(
    "values",
    [
        [3.0],
        [0.0] * 4,
        [7.0] * 4,
        [1e-300, 1e300, 0, 1],
        [LARGEST, -LARGEST, 0],
        [5e-324, 0, 1e-320],
    ],
)
def test_extreme_data_give_a_picture_or_a_message(values):
    values = np.array(values)
    for fitted in (values[::-1], np.full(len(values), np.nan), np.full(len(values), np.inf)):
        order = np.sort(values)
        curve = Curve(order, fitted, order, fitted, -fitted, fitted)
        series = replace(
            series_of(np.arange(len(values)) + 1),
            observed=values,
            fitted=fitted,
            standardized=fitted,
            sigma=abs(values),
            predictors={"x": values},
            curves={"x": curve},
        )
        for log, against in ((None, None), (True, "x"), (True, Against.FITTED), (False, "x")):
            picture = fit_picture(fit_of(series), FitView(against=against, log_x=log, log_y=log))
            for palette in (PAPER, replace(PAPER, few_colours=True)):
                text = str(terminal.draw(picture, 60, 16, palette))
                assert "┌" in text or "no finite value" in text, text


@pytest.mark.parametrize("size", [(30, 15), (45, 9), (80, 24), (12, 4), (0, 0)])
def test_any_size_in_any_terminal_with_any_labels(size):
    labels = ["\x1b[2J", "温度 25℃ and much more to say", "é\n"]
    result = fit_of(*(series_of(group=each) for each in labels), groupings=("série",))
    for in_colour, in_ascii in ((False, False), (True, False), (True, True)):
        lines = lines_of(result, None, size, in_colour, in_ascii)
        if in_colour:
            assert size[0] < 30 or "\x1b[38;5;33m" in "".join(lines)
            lines = [re.sub("\x1b\\[[0-9;]+m", "", each) for each in lines]
        assert len(lines) == size[1]
        assert all(cell_width(each) <= size[0] and each.isprintable() for each in lines)
        assert not in_ascii or all(each.isascii() for each in lines)
    if size[0] == 80:
        framed = [each for each in lines_of(result, None, size) if each[-1] in "┐│┤┘"]
        assert {cell_width(each) for each in framed} == {80}
        assert "温度 25℃" in "".join(lines_of(result, None, size))


def test_paper_shows_labels_as_they_were_typed():
    from matplotlib import rc_context

    labels = ["_first", r"$\wrong$", "<b>温度</b>"]
    picture = fit_picture(fit_of(*(series_of(group=each) for each in labels)))
    with rc_context({"svg.fonttype": "none"}):
        texts = xml.fromstring(image_file.render(picture, "svg")).findall(".//{*}text")
    assert {*labels, "run", "95% confidence", "(data − fit)"} <= {each.text for each in texts}
    assert image_file.render(fit_picture(fit_of(), FitView(profile=0)), "pdf").startswith(b"%PDF")
