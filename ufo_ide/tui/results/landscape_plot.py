"""M, I and H: the objective over some variables, evaluated by the worker from coarse to fine."""

from __future__ import annotations

import asyncio
import time
from dataclasses import replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from ufo_ide.engine.protocol import GridRequest
from ufo_ide.reports.pictures import landscape
from ufo_ide.reports.pictures.chart import Array, Picture, notice
from ufo_ide.reports.pictures.landscape import DETAILS, Look, Relief
from ufo_ide.reports.pictures.region import ObjectiveGrid, Span, default_span, default_variables
from ufo_ide.tui.results.keys import Keys, key
from ufo_ide.tui.results.plots import Plot, PlotHost, turning_keys
from ufo_ide.tui.results.questions import Indexing, SpansDialog

_COARSEST = 7
_QUICK = 0.15  # seconds; a grid that is due within this needs no coarser one before it
_PAN, _ZOOM = 0.2, 1.6
_NO_MODEL = "The objective can no longer be evaluated. Run the problem again."


class LandscapePlot(Plot):
    """One variable gives a curve, two a picture, and three the pictures of their pairs."""

    name = "objective"

    def __init__(self, host: PlotHost, relief: Relief, extended: bool) -> None:
        super().__init__(host)
        self.look = Look(relief)
        self._result = result = host.snapshot.run.result or host.snapshot.result
        self.total = len(result.x)
        count = min(3 if extended else 2, self.total)
        self.spans = self._home = [self._default(each) for each in default_variables(result, count)]
        self.has_choice = self.total > count
        self.grids: list[ObjectiveGrid] = []
        self._point = result.x  # gives the variables that are not drawn
        self._task: asyncio.Task[None] | None = None
        self._side = 0  # of the grid that is being evaluated
        self._problem = ""

    @property
    def activity(self) -> str:
        return f"evaluating {self._side}×{self._side}" if self._side else ""

    def _default(self, variable: int) -> Span:
        return default_span(self.host.snapshot.run, self._result, variable)

    def _pairs(self) -> list[tuple[Span, Span]]:
        return list(combinations(self.spans, 2)) or [(self.spans[0], self.spans[0])]

    async def choose(self) -> bool:
        return await self._ask(self.spans)

    async def _ask(self, offered: list[Span]) -> bool:
        variables = Indexing(self.total, self._result.names.x)
        spans = await SpansDialog(offered, variables, self._default).answer(self.host.app)
        if spans:
            self.cancel()
            self.spans = self._home = spans
            self.grids = []
        return bool(spans)

    async def _choose(self, offered: list[Span]) -> None:
        if await self._ask(offered):
            self.begin()

    def picture(self) -> Picture:
        if self._problem or not self.grids:
            return notice(self._problem or "Evaluating the objective…")
        snapshot = self.host.snapshot
        if len(self.spans) == 1:
            grid = self.grids[0]
            return Picture([landscape.section(grid.across, grid.objective[0], self.look, snapshot)])
        width, height = self.host.size
        mesh = min(width // len(self.grids), 3 * height) // 6
        return landscape.landscapes(self.grids, self._pairs(), self.look, snapshot, mesh)

    def keys(self) -> list[Keys]:
        look = self.look
        keys = [
            self._look_key("l", "Linear", logarithmic=False),
            self._look_key("g", "Log", logarithmic=True),
            key("r", "Refine", partial(self._refine, 1)),
            key("b", "Coarser", partial(self._refine, -1)),
            self._look_key("n", "Negate", negated=not look.negated),
        ]
        steps = {"right": (1, 0), "left": (-1, 0), "up": (0, 1), "down": (0, -1)}
        pans = {name: partial(self._move, *step) for name, step in steps.items()}
        if look.relief is Relief.HILLS and len(self.spans) > 1:
            keys += turning_keys(self.host, self._turn)
            keys.append(self._look_key("f", "Face", camera=replace(look.camera, tilt=0.0)))
            keys.append(
                self._look_key("s", "Lines" if look.solid else "Solid", solid=not look.solid)
            )
            keys.append(Keys("Pan", {f"shift+{name}": pan for name, pan in pans.items()}, "⇧←→"))
        else:
            keys.append(Keys("Pan", pans, "←↑↓→"))
        closer, further = (partial(self._move, factor=each) for each in (1 / _ZOOM, _ZOOM))
        keys.append(Keys("Zoom", {"plus": closer, "equals_sign": closer, "minus": further}, "+-"))
        keys.append(key("0", "Reset", self._go_home))
        keys.append(self._look_key("p", "Path", with_path=not look.with_path))
        if len(self.spans) > 1:
            keys += [
                self._look_key(each.value.lower(), each.name.title(), relief=each)
                for each in Relief
                if each is not look.relief
            ]
        if self.total > 2:
            count = 5 - len(self.spans)
            label = "Three pairs" if count == 3 else "One pair"
            keys.append(key(str(count), label, partial(self._choose_count, count)))
        return [*keys, key("w", "New", partial(self._choose, self.spans))]

    def _look_key(self, name: str, label: str, **changes: Any) -> Keys:
        return self.setting(name, label, "look", replace(self.look, **changes))

    async def _choose_count(self, count: int) -> None:
        shown = {span.variable for span in self.spans}
        spare = [each for each in default_variables(self._result, 3) if each not in shown]
        await self._choose([*self.spans, *map(self._default, spare)][:count])

    def _turn(self, turn: float, tilt: float) -> None:
        self.look = replace(self.look, camera=self.look.camera.moved(turn, tilt))

    def _refine(self, change: int) -> None:
        detail = self.look.detail + change
        if 0 <= detail < len(DETAILS):
            self.look = replace(self.look, detail=detail)
            self.begin()
        else:
            self.host.app.notify(f"This is the {'finest' if change > 0 else 'coarsest'} there is.")

    def _move(self, across: int = 0, up: int = 0, factor: float = 1.0) -> None:
        shifts = zip(self.spans, (across, up, up), strict=False)
        self.spans = [span.moved(shift * _PAN, factor) for span, shift in shifts]
        self.begin()

    def _go_home(self) -> None:
        self.spans = self._home
        self.begin()

    def follow(self) -> None:
        if self.total > 2 and not np.array_equal(self._current_point(), self._point):
            self.begin()

    def _current_point(self) -> Array:
        x = self.host.snapshot.result.x
        return x if len(x) else self._result.x

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        if self._side and not self.grids:
            self._problem = "The evaluation was cancelled. 0 starts it again."
        self._task, self._side = None, 0

    def begin(self) -> None:
        self.cancel()
        self._point, self._problem, self._side = self._current_point(), "", _COARSEST
        self._task = asyncio.create_task(self._evaluate_grids())

    async def _evaluate_grids(self) -> None:
        finest = DETAILS[self.look.detail].grid
        while self._side:
            side, began = self._side, time.monotonic()
            found = [await self._grid(*pair, side) for pair in self._pairs()]
            grids = [each for each in found if each]
            quick = (time.monotonic() - began) * (finest / side) ** 2 < _QUICK
            self._side = 0 if side == finest else finest if quick else min(4 * side - 3, finest)
            if len(grids) < len(found):
                self._problem, self._side = _NO_MODEL, 0
            elif side > _COARSEST or not self.grids:  # the old picture is better than that
                self.grids = grids
            self.host.redraw()

    async def _grid(self, across: Span, up: Span, side: int) -> ObjectiveGrid | None:
        if across is up:
            points = across.points(4 * side), np.array([up.low])
        else:
            points = across.points(side), up.points(side)
        request = GridRequest(self._point, (across.variable, up.variable), *points)
        grid = await self.host.grid(request)
        return ObjectiveGrid(across, up, grid.objective, grid.violation) if grid else None
