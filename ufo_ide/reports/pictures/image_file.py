"""A picture as a PNG, SVG or PDF file, through matplotlib."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import PurePath
from typing import TYPE_CHECKING

from ufo_ide.reports.messages import one_line
from ufo_ide.reports.pictures import image_marks
from ufo_ide.reports.pictures.chart import (
    Chart,
    Mark,
    Picture,
    Series,
)
from ufo_ide.reports.pictures.scales import NOTHING_FINITE, scales_of

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    Key = tuple[Series, Artist]

FORMATS = ("png", "svg", "pdf")
NEEDS_MATPLOTLIB = "Saving a picture needs matplotlib: pip install 'ufo-ide[pictures]'"
_LEVEL_CHARACTERS = 75  # of names side by side along the horizontal axis; more are slanted
_MOST_CATEGORIES = 10  # named along an axis
_INCHES = 7.0, 4.8
_DOTS_PER_INCH, _MOST_PIXELS = 200, 30_000  # matplotlib refuses an image much higher
_LONGEST_LABEL, _LONGEST_TITLE = 40, 90  # longer ones would leave no room for the plot
_MOST_INSIDE = 8  # entries of a legend; a longer one stands beside the plot
# Parts of the names of fonts that have the scripts which matplotlib's own font lacks.
_FALLBACK_FONTS = ("CJK", "Fallback", "Hiragino Sans", "Arial Unicode")


def is_available() -> bool:
    return find_spec("matplotlib") is not None


def format_of(name: str | PurePath) -> str:
    """Raises ValueError."""
    if (file_format := PurePath(name).suffix[1:].lower()) not in FORMATS:
        raise ValueError("the name must end in .png, .svg or .pdf")
    return file_format


def render(picture: Picture, file_format: str) -> bytes:
    """In colours for white paper. As in the terminal, all is drawn in the unit square."""
    from matplotlib.figure import Figure

    count = len(picture.charts)
    shares = list(picture.shares or [1] * count)
    if picture.side_by_side and count > 1:
        figure = Figure((_INCHES[1] * count, _INCHES[1]), layout="constrained")
        plots = figure.subplots(1, count, squeeze=False, width_ratios=shares)
    else:
        separate = sum(not each.joined for each in picture.charts)
        size = _INCHES[0], _INCHES[1] * max(0.75 * separate, 0.45 * shares.count(max(shares)), 1)
        figure = Figure(size, layout="constrained")
        plots = figure.subplots(count, 1, squeeze=False, height_ratios=shares)
    for chart, plot, share in zip(picture.charts, plots.flat, shares, strict=True):
        _draw(chart, plot, is_low=2 * share < max(shares))
    figure.align_ylabels()
    _add_fallback_fonts(figure)
    output = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        dpi = min(_DOTS_PER_INCH, _MOST_PIXELS / figure.get_figheight())
        figure.savefig(output, format=file_format, dpi=dpi)
    return output.getvalue()


def _add_fallback_fonts(figure: Figure) -> None:
    from matplotlib.font_manager import get_font_names
    from matplotlib.text import Text

    others = sorted(name for name in get_font_names() if any(e in name for e in _FALLBACK_FONTS))
    for each in figure.findobj(Text):
        if not each.get_text().isascii():
            each.set_fontfamily([*each.get_fontfamily(), *others])


def _text(text: str, longest: int = _LONGEST_TITLE) -> str:
    """matplotlib would read what stands between dollar signs as a formula."""
    text = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return one_line(text).replace("$", r"\$")


def _draw(chart: Chart, plot: Axes, is_low: bool) -> None:
    rulers = None if chart.message else scales_of(chart, _INCHES[0] / _INCHES[1])
    if rulers is None:
        plot.text(0.5, 0.5, _text(chart.message or NOTHING_FINITE), ha="center", wrap=True)
        plot.set_axis_off()
        return
    across, up = rulers
    if chart.shading:
        image_marks.shade(chart.shading, plot, across, up)
    keys: list[Key] = []
    counts = [len(each.x) for each in chart.series if each.mark is Mark.DATUM]
    for series in chart.series:
        if series.mark is Mark.DATUM:
            drawn = image_marks.scatter(series, counts, plot, across, up)
        else:
            drawn = image_marks.stroke(series, plot, across, up)
        keys.append((series, drawn))
    bands = [(image_marks.fill(each, plot, across, up), each.label) for each in chart.bands]
    if chart.events is not None and chart.has_events:
        marks = image_marks.mark_events(chart.events, plot, across, not chart.joined)
        bands.append((marks, "event" * chart.names_events))
    for x, y, text in chart.captions:
        place = float(across.place(x)), float(up.place(y))
        plot.text(*place, _text(text), ha="center", va="center", fontsize=8)
    for axis, ruler, name in ((plot.xaxis, across, chart.x.label), (plot.yaxis, up, chart.y.label)):
        most = 3 if is_low and ruler is up else 6 if ruler.epoch else 7
        ticks = ruler.ticks(_MOST_CATEGORIES if ruler.categories else most)
        axis.set_ticks([tick.place for tick in ticks], [_text(tick.label) for tick in ticks])
        axis.set_ticks(ruler.minor_places(), minor=True)
        label = _text(name, 2 * _LONGEST_LABEL)
        axis.set_label_text(label.replace(" (", "\n(", 1) if is_low and ruler is up else label)
    names = [each.get_text() for each in plot.get_xticklabels()] if across.categories else []
    if len(names) * max(map(len, names), default=0) > _LEVEL_CHARACTERS:
        plot.set_xticklabels(names, rotation=30, ha="right", rotation_mode="anchor")
    if chart.joined:
        plot.set_xlabel("")
        plot.tick_params(labelbottom=False)
    plot.set(xlim=(0, 1), ylim=(0, 1))
    plot.set_title(_text(chart.title), fontsize=11)
    if not chart.framed:
        plot.set_axis_off()
    _legend(chart, keys, bands, plot)
    if chart.ramp_labels:
        image_marks.ramp_bar(chart, plot)


def _legend(
    chart: Chart, keys: Sequence[Key], bands: Sequence[tuple[Artist, str]], plot: Axes
) -> None:
    """Labels are set afterwards, since matplotlib would leave out one that begins with `_`."""
    marks = {each.ink: drawn for each, drawn in keys if each.mark is Mark.DATUM}
    entries: list[tuple[Artist | tuple[Artist, Artist], str]] = []
    for each, drawn in keys:
        if each.label:
            mark = marks.get(each.ink)  # a group's curve and its points are one entry
            entries.append(((drawn, mark) if mark else drawn, each.label))
    entries += [
        each for each in (*bands, *zip(*plot.get_legend_handles_labels(), strict=True)) if each[1]
    ]
    if entries:
        legend = plot.legend(
            [drawn for drawn, _ in entries],
            [" "] * len(entries),
            title=_text(chart.legend_title, _LONGEST_LABEL) or None,
            fontsize=8,
            title_fontsize=8,
            loc="upper right" if chart.ramp_labels else "best",
        )
        for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(_text(label, _LONGEST_LABEL))
        if len(entries) > _MOST_INSIDE:
            legend.set_loc("upper left")
            legend.set_bbox_to_anchor((1, 1))
