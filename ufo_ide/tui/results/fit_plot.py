"""The picture of a formula's fit, and its keys."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from solvers.regression import Regression
from ufo_ide.reports.pictures.chart import Picture
from ufo_ide.reports.pictures.fits import FitView, fit_picture, view
from ufo_ide.reports.pictures.fits.view import Against, Bands, Panels
from ufo_ide.tui.dialogs import Item, pick
from ufo_ide.tui.results.keys import Keys, key
from ufo_ide.tui.results.plots import Plot, PlotHost

T = TypeVar("T")

_PAN = 0.25  # of the window, for each key
_NARROWEST_WINDOW = 1e-6  # of the axis, which parts a million rows
_ABSCISSAS = {
    Against.FITTED: "the model's value, whatever the predictors",
    Against.LINE: "the order of the rows in the table",
}


def _following(items: Sequence[T], current: T, step: int = 1) -> T:
    return items[(items.index(current) + step) % len(items)] if current in items else items[0]


class FitPlot(Plot):
    """G on the pages of a fit, and P for the profile of a parameter."""

    def __init__(
        self, host: PlotHost, profile: int | None = None, shows_states: bool = False
    ) -> None:
        super().__init__(host)
        self.view = FitView(profile=profile, states=() if shows_states else None)
        self._parameter = profile or 0  # whose profile was last shown
        self._made: tuple[object, FitView, Picture] | None = None  # and from what

    @property
    def name(self) -> str:  # type: ignore[override]
        if self.view.profile is not None:
            return "profile"
        return "fit" if self.view.states is None else "states"

    def picture(self) -> Picture:
        """One chart of responses at a time. A million rows are not worked out twice for a key."""
        snapshot = self.host.snapshot
        if self._made is None or self._made[:2] != (snapshot, self.view):
            if (regression := snapshot.result.regression) and not self.view.responses:
                self._change(responses=next(iter(view.charts_of(regression)), None))
            self._made = snapshot, self.view, fit_picture(snapshot.result, self.view)
        return self._made[2]

    def _change(self, **choices: Any) -> None:
        self.view = replace(self.view, **choices)

    def _key(self, name: str, label: str, **choices: Any) -> Keys:
        return key(name, label, partial(self._change, **choices))

    def keys(self) -> list[Keys]:
        regression = self.host.snapshot.result.regression
        if regression is None or not regression.series:
            return []
        if self.view.profile is not None:
            return self._profile_keys()
        chart, chosen = self.picture().charts[0], self.view
        log_x = self._key("t", "Linear x" if chart.x.log else "Log x", log_x=not chart.x.log)
        log_y = self._key("l", "Linear y" if chart.y.log else "Log y", log_y=not chart.y.log)
        if chosen.states is not None:
            bands = self._key("b", "Bands", bands=Bands.NONE if chart.bands else None)
            return [log_x, log_y, bands, *self._state_keys(regression), *self._window_keys()]
        keys = [key("w", "Against", partial(self._choose_abscissa, regression)), log_x]
        if chosen.panels is not Panels.RESIDUALS:
            keys += log_y, key("b", "Bands", self._next_bands)
        keys.append(self._key("d", "Residuals", panels=_following(list(Panels), chosen.panels)))
        keys += self._part_keys(regression)
        if regression.solutions:
            keys.append(key("s", "States", partial(setattr, self, "view", FitView(states=()))))
        if regression.profiles:
            keys.append(self._key("p", "Profile", profile=self._parameter))
        return keys + self._window_keys()

    def _part_keys(self, regression: Regression) -> list[Keys]:
        keys, responses = [], self.view.responses or ()
        if len(regression.responses) > 1:
            alone = [(each,) for each in range(len(regression.responses))]
            choices = list(dict.fromkeys([*view.charts_of(regression), *alone]))
            following = _following(choices, tuple(responses))
            fresh = FitView(following, bands=self.view.bands, panels=self.view.panels)
            keys.append(key("r", "Response", partial(setattr, self, "view", fresh)))
        return keys + self._group_keys(view.groups_of(view.series_of(regression, responses)))

    def _group_keys(self, groups: Sequence[str]) -> list[Keys]:
        choices = [None, *groups]
        steps = {
            name: partial(self._change, group=_following(choices, self.view.group, step))
            for name, step in (("down", 1), ("up", -1))
        }
        return [Keys("Group", steps, "↑↓")] if len(groups) > 1 else []

    def _state_keys(self, regression: Regression) -> list[Keys]:
        """All at once, and then each alone."""
        first = regression.solutions[0]
        choices = [(), *((name,) for name in (*first.states, *first.helpers))]
        following = _following(choices, tuple(self.view.states or ()))
        keys = [self._key("r", "Next state", states=following)] if len(choices) > 2 else []
        keys += self._group_keys([each.group for each in regression.solutions])
        return [*keys, key("s", "Data", partial(setattr, self, "view", FitView()))]

    def _next_bands(self) -> None:
        bands = self.picture().charts[0].bands
        shown = Bands.CONFIDENCE if bands else Bands.NONE
        shown = Bands.BOTH if any(each.is_outer for each in bands) else shown
        self._change(bands=_following(list(Bands), shown))

    async def _choose_abscissa(self, regression: Regression) -> None:
        series = view.series_of(regression, self.view.responses or ())
        choices, captions = view.abscissas_of(series), dict(regression.origin.captions)
        items = [
            Item[str | Against](each, each.value, _ABSCISSAS[each])
            if isinstance(each, Against)
            else Item[str | Against](each, each, captions.get(each, ""))
            for each in choices
        ]
        current = self.view.against or view.usual_abscissa(series)
        first = choices.index(_following(choices, current))
        if (chosen := await pick(self.host.app, "Draw against", items, first)) is not None:
            self._change(against=chosen, log_x=None, window=FitView().window)

    def _window_keys(self) -> list[Keys]:
        def move(shift: float, factor: float) -> None:
            low, high = self.view.window
            length = min(max((high - low) * factor, _NARROWEST_WINDOW), 1)
            start = min(max((low + high - length) / 2 + shift * length, 0), 1 - length)
            self._change(window=(start, start + length))

        zooms = dict.fromkeys(("plus", "equals_sign"), partial(move, 0, 0.5))
        keys = [Keys("Zoom", zooms | {"minus": partial(move, 0, 2)}, "+-")]
        if self.view.window != FitView().window:
            pans = {"right": partial(move, _PAN, 1), "left": partial(move, -_PAN, 1)}
            keys += Keys("Pan", pans, "←→"), self._key("0", "Whole", window=FitView().window)
        return keys

    def _profile_keys(self) -> list[Keys]:
        def step(count: int) -> None:
            self._parameter = (self._parameter + count) % len(self.host.snapshot.result.x)
            self._change(profile=self._parameter)

        steps = {"down": partial(step, 1), "up": partial(step, -1)}
        return [Keys("Parameter", steps, "↑↓"), self._key("g", "Graph", profile=None)]
