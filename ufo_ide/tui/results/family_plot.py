"""The picture of an indexed variable or constraint, and its keys."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from solvers.result import Array
from ufo_ide.reports.pages import family_pages
from ufo_ide.reports.pages.family_pages import FamilyView, Grid, Indexed
from ufo_ide.reports.pictures import families
from ufo_ide.reports.pictures.chart import Picture, notice
from ufo_ide.reports.pictures.graphs import Drawing
from ufo_ide.reports.pictures.landscape import Look, Relief
from ufo_ide.tui.results.keys import Keys, key
from ufo_ide.tui.results.plots import Plot, PlotHost, turning_keys

_MOST_CURVES_AT_FIRST = 4  # a grid with more columns opens as a map


class FamilyPlot(Plot):
    def __init__(self, host: PlotHost, view: FamilyView, relief: Relief | None = None) -> None:
        """Without `relief`, the family's shape decides between curves and a map."""
        super().__init__(host)
        self.look = Look(relief or Relief.MAP)
        self._open(view, relief)

    def _open(self, view: FamilyView, relief: Relief | None = None) -> None:
        self.view, self.with_bounds = view, False
        self.abscissa: Indexed | None = None
        subscripts = self._shown.family.subscripts
        self.name = "".join(filter(str.isalnum, self._shown.family.name)) or "graph"
        self.as_curves = False
        if len(subscripts) == 2 and relief is None:  # such as stock[product, week]
            for at, (labels, steps) in enumerate((subscripts[::-1], subscripts)):
                is_few = len(labels.members) <= _MOST_CURVES_AT_FIRST < len(steps.members)
                if is_few and steps.is_numeric:
                    self.view, self.as_curves = replace(view, is_transposed=bool(at)), True
        is_curve = self.as_curves or (len(subscripts) == 1 and subscripts[0].is_numeric)
        self.drawing = Drawing.CURVE if is_curve else Drawing.ORDINATES

    @property
    def _all(self) -> list[Indexed]:
        return family_pages.indexed(self.host.snapshot.run)

    @property
    def _shown(self) -> Indexed:
        return self._all[self.view.number]

    def _values(self) -> Array | None:
        result = self.host.snapshot.result
        return family_pages.values_of(self._shown, result, self.view.shows_multipliers)

    def _grid(self) -> Grid | None:
        if (values := self._values()) is None:
            return None
        return family_pages.grid_of(self._shown.family, values, self.view.is_transposed)

    def _bounds(self) -> dict[str, Array]:
        result, (family, is_constraint, is_defined) = self.host.snapshot.result, self._shown
        if is_defined:
            return {}
        lower = result.constraint_lower if is_constraint else result.lower
        upper = result.constraint_upper if is_constraint else result.upper
        sides = {"lower": lower[family.positions], "upper": upper[family.positions]}
        finite = {name: each for name, each in sides.items() if np.isfinite(each).any()}
        return {} if self.view.shows_multipliers else finite

    def _partners(self) -> list[Indexed]:
        """The other variables over the same members."""
        own = self._shown.family

        def is_alike(other: Indexed) -> bool:
            first, *more = other.family.subscripts
            is_same = first.members == own.subscripts[0].members and not more
            return is_same and np.array_equal(first.codes, own.subscripts[0].codes)

        others = (each for each in self._all if each.family is not own and not each.is_constraint)
        return list(filter(is_alike, others)) if len(own.subscripts) == 1 else []

    def picture(self) -> Picture:
        values, title = self._values(), family_pages.title_of(self._shown, self.view)
        if values is None:
            return notice("These values are not kept for this iteration.")
        if grid := self._grid():
            if self.as_curves:
                return families.curves(title, grid, self.drawing)
            return families.relief(title, grid, self.look)
        if other := self.abscissa:
            across = family_pages.values_of(other, self.host.snapshot.result)
            if across is not None:
                return families.against(title, values, other.family.name, across, self.drawing)
        subscript = family_pages.joined(self._shown.family.subscripts)
        bounds = self._bounds() if self.with_bounds else {}
        return families.curve(title, subscript, values, self.drawing, bounds)

    def keys(self) -> list[Keys]:
        grid, view = self._grid(), self.view
        keys = self._grid_keys(grid) if grid else self._curve_keys()
        if family_pages.values_of(self._shown, self.host.snapshot.result, True) is not None:
            other = replace(view, shows_multipliers=not view.shows_multipliers)
            label = "Values" if view.shows_multipliers else "Multipliers"
            keys.append(self.setting("u", label, "view", other))
        if (count := len(self._all)) > 1:
            for name, label, step in (("p", "Previous", -1), ("n", "Next", 1)):
                following = FamilyView((view.number + step) % count)
                keys.append(key(name, label, partial(self._open, following)))
        return keys

    def _curve_keys(self) -> list[Keys]:
        keys = self.drawing_keys()
        if self._bounds() and self.abscissa is None:
            keys.append(self.setting("b", "Bounds", "with_bounds", not self.with_bounds))
        if partners := self._partners():
            choices = [None, *partners]
            following = choices[(choices.index(self.abscissa) + 1) % len(choices)]
            label = f"Against {following.family.name if following else 'the subscript'}"
            keys.append(self.setting("w", label, "abscissa", following))
        return keys

    def _grid_keys(self, grid: Grid) -> list[Keys]:
        look, reliefs = self.look, list(Relief) if families.is_surface(grid) else [Relief.MAP]
        keys = [
            key(each.value.lower(), each.name.title(), partial(self._draw_as, each))
            for each in reliefs
        ]
        keys.append(key("c", "Curves", partial(self._draw_as, None)))
        swapped = replace(self.view, is_transposed=not self.view.is_transposed)
        keys.append(self.setting("z", "Transpose", "view", swapped))
        if not self.as_curves:
            other = replace(look, logarithmic=not look.logarithmic)
            keys.append(self.setting("l", "Linear" if look.logarithmic else "Log", "look", other))
        if not self.as_curves and look.relief is Relief.HILLS and look.relief in reliefs:
            other = replace(look, solid=not look.solid)
            keys.append(self.setting("s", "Lines" if look.solid else "Solid", "look", other))
            keys += turning_keys(self.host, self._turn)
        return keys

    def _draw_as(self, relief: Relief | None) -> None:
        self.as_curves, self.drawing = relief is None, Drawing.CURVE
        self.look = replace(self.look, relief=relief or Relief.MAP)

    def _turn(self, turn: float, tilt: float) -> None:
        self.look = replace(self.look, camera=self.look.camera.moved(turn, tilt))
