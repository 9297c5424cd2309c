"""The plots of a result's own data, and their keys."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Protocol

from textual.app import App
from textual.geometry import Size

from solvers.result import Trajectory
from ufo_ide.engine.protocol import Grid, GridRequest
from ufo_ide.reports.pages.catalogue import n_curves
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pictures import graphs, orbits
from ufo_ide.reports.pictures.camera import Camera
from ufo_ide.reports.pictures.chart import Picture, notice
from ufo_ide.reports.pictures.convergence import Measure, convergence
from ufo_ide.reports.pictures.graphs import Content, Drawing
from ufo_ide.reports.solutions import names_with_helpers, with_helpers
from ufo_ide.tui.results import questions
from ufo_ide.tui.results.keys import Keys, key

ARROW_ANGLE = 10.0
ASKED_ANGLE = 30.0


class PlotHost(Protocol):
    """What a picture needs of the screen that shows it."""

    @property
    def app(self) -> App[Any]: ...

    @property
    def size(self) -> Size: ...

    @property
    def snapshot(self) -> Snapshot: ...

    def earlier(self) -> list[Run]: ...

    def redraw(self) -> None: ...

    def grid(self, request: GridRequest) -> Awaitable[Grid | None]: ...


class Plot:
    """The screen redraws after each key. An action that must wait is a coroutine."""

    name = "graph"  # in the name of a saved file
    has_choice = False  # of what to draw, so that it asks before it opens

    def __init__(self, host: PlotHost) -> None:
        self.host = host

    @property
    def activity(self) -> str:
        """What is being computed, if anything."""
        return ""

    async def choose(self) -> bool:
        """Ask what to draw. False if the user thinks better of it."""
        raise NotImplementedError

    def begin(self) -> None:
        """Start what must be computed."""

    def picture(self) -> Picture:
        raise NotImplementedError

    def keys(self) -> list[Keys]:
        raise NotImplementedError

    def follow(self) -> None:
        """Another iterate is shown."""

    def cancel(self) -> None:
        """Give up what is being computed."""

    def setting(self, name: str, label: str, attribute: str, value: object) -> Keys:
        return key(name, label, partial(setattr, self, attribute, value))

    def drawing_keys(self, *drawings: Drawing) -> list[Keys]:
        return [
            self.setting(each.value.lower(), each.name.title(), "drawing", each)
            for each in drawings or Drawing
        ]


def turning_keys(host: PlotHost, move: Callable[[float, float], None]) -> list[Keys]:
    """`move` takes degrees of turn and of tilt."""

    async def ask(title: str, turn: float, tilt: float) -> None:
        if degrees := await questions.ask_angle(host.app, title, ASKED_ANGLE * (turn + tilt / 2)):
            move(degrees * turn, degrees * tilt)

    steps = {"right": (1, 0), "left": (-1, 0), "down": (0, 1), "up": (0, -1)}
    arrows = {
        name: partial(move, turn * ARROW_ANGLE, tilt * ARROW_ANGLE)
        for name, (turn, tilt) in steps.items()
    }
    return [
        key("o", "Rotate", partial(ask, "Rotate", 1, 0)),
        key("t", "Tilt", partial(ask, "Tilt", 0, 1)),
        Keys("Turn", arrows, "←↑↓→"),
    ]


class VectorPlot(Plot):
    """G on the pages V, A and C."""

    def __init__(self, host: PlotHost, page: str, row: int) -> None:
        super().__init__(host)
        self._of_page = page
        vector = self._vector()
        self.drawing, self.content = vector.drawing, Content.APPROXIMATION
        last = max(vector.n_pages - 1, 0)  # the rows of defined variables come after the vector
        self.page: int | None = min(row // graphs.PAGE_LENGTH, last)

    def _vector(self) -> graphs.Vector:
        return graphs.vector_of(self.host.snapshot.result, self._of_page)

    def picture(self) -> Picture:
        return graphs.vector_graph(self._vector(), self.drawing, self.content, self.page)

    def keys(self) -> list[Keys]:
        vector, keys = self._vector(), self.drawing_keys()
        if vector.references:
            labels = "Functions", "With data" if vector.is_fit else "With bounds", "Differences"
            keys += [
                self.setting(each.value.lower(), label, "content", each)
                for each, label in zip(Content, labels, strict=True)
            ]
        if vector.n_pages > 1:
            before, after = (0, 0) if self.page is None else (self.page - 1, self.page + 1)
            keys.append(self.setting("p", "Previous", "page", max(before, 0)))
            keys.append(self.setting("n", "Next", "page", min(after, vector.n_pages - 1)))
            keys.append(self.setting("e", "Everything", "page", None))
        return keys


class ConvergencePlot(Plot):
    """G on the F page of a problem with no orbit."""

    name = "convergence"

    def __init__(self, host: PlotHost) -> None:
        super().__init__(host)
        self.measure, self.by_values, self.overlaid = Measure.ALL, False, True

    def picture(self) -> Picture:
        earlier = self.host.earlier() if self.overlaid else []
        return convergence(self.host.snapshot, earlier, self.measure, self.by_values)

    def keys(self) -> list[Keys]:
        if self.host.snapshot.result.search:
            return []
        labels = "All", "Objective", "Optimality", "Violation"
        keys = [
            self.setting(each.value[0].lower(), label, "measure", each)
            for each, label in zip(Measure, labels, strict=True)
            if each is not Measure.VIOLATION or len(self.host.snapshot.result.constraint_lower)
        ]
        work = "By NIT" if self.by_values else "By NFV"
        keys.append(self.setting("n", work, "by_values", not self.by_values))
        if self.host.earlier():
            keys.append(self.setting("r", "Earlier runs", "overlaid", not self.overlaid))
        return keys


class _SolutionPlot(Plot):
    """Of some components of the solution of differential equations."""

    title: str
    count: int

    def __init__(self, host: PlotHost) -> None:
        super().__init__(host)
        result = host.snapshot.run.result or host.snapshot.result
        self.total, self.names = n_curves(result), names_with_helpers(result.names)
        self._states = questions.Indexing(self.total, self.names.states)
        self.components = list(range(self.count))
        self.drawing = Drawing.CURVE
        self.has_choice = self.total > self.count

    async def choose(self) -> bool:
        return await self._choose(self.components)

    async def _choose(self, offered: list[int]) -> bool:
        app, exactly = self.host.app, self.count > 1
        chosen = await questions.ask_components(app, self.title, self._states, offered, exactly)
        self.components = chosen or self.components
        return chosen is not None

    def new_key(self) -> Keys:
        following = [(each + 1) % self.total for each in self.components]
        return key("w", "New", partial(self._choose, following))

    def picture(self) -> Picture:
        trajectory = self.host.snapshot.result.trajectory
        if trajectory is None:
            return notice("The solution is kept for the last iteration only.")
        return self._picture(with_helpers(trajectory))

    def _picture(self, trajectory: Trajectory) -> Picture:
        raise NotImplementedError


class TimePlot(_SolutionPlot):
    title, count = "Solution against time", 1
    log_time = False
    log_values: bool | None = None

    def _picture(self, trajectory: Trajectory) -> Picture:
        return graphs.time_graph(
            trajectory, self.components, self.drawing, self.log_time, self.log_values, self.names
        )

    def keys(self) -> list[Keys]:
        return [
            *self.drawing_keys(),
            self.setting("l", "Linear", "log_values", False),
            self.setting("g", "Log", "log_values", True),
            self.setting(
                "t", "Linear T" if self.log_time else "Log T", "log_time", not self.log_time
            ),
            self.new_key(),
        ]


class SimulationPlot(Plot):
    """All the curves of a sheet's simulation, as its first page has them in small."""

    log_time = log_values = False

    def picture(self) -> Picture:
        result = self.host.snapshot.result
        if result.trajectory is None:
            return notice("The solution is kept for the last iteration only.")
        return graphs.simulation_picture(result, self.log_time, self.log_values)

    def keys(self) -> list[Keys]:
        across, up = ("Linear" if each else "Log" for each in (self.log_time, self.log_values))
        return [
            self.setting("t", f"{across} x", "log_time", not self.log_time),
            self.setting("l", f"{up} y", "log_values", not self.log_values),
        ]


class PlaneOrbit(_SolutionPlot):
    name, title, count = "orbit", "Orbit", 2

    def _picture(self, trajectory: Trajectory) -> Picture:
        as_curve = self.drawing is Drawing.CURVE
        return orbits.plane_orbit(trajectory, self.components, as_curve, self.names)

    def keys(self) -> list[Keys]:
        return [*self.drawing_keys(Drawing.VALUES, Drawing.CURVE), self.new_key()]


class SpaceOrbit(_SolutionPlot):
    name, title, count = "orbit", "Orbit in space", 3

    def __init__(self, host: PlotHost) -> None:
        super().__init__(host)
        self.camera = Camera(-20, 15)
        self.with_axes = self.scaled = True

    def _picture(self, trajectory: Trajectory) -> Picture:
        as_curve = self.drawing is Drawing.CURVE
        return orbits.space_orbit(
            trajectory,
            self.components,
            as_curve,
            self.camera,
            self.with_axes,
            self.scaled,
            self.names,
        )

    def keys(self) -> list[Keys]:
        return [
            *self.drawing_keys(Drawing.VALUES, Drawing.CURVE),
            *turning_keys(self.host, self._move),
            self.setting("a", "Axes", "with_axes", not self.with_axes),
            self.setting("s", "Scale", "scaled", not self.scaled),
            self.new_key(),
        ]

    def _move(self, turn: float, tilt: float) -> None:
        self.camera = self.camera.moved(turn, tilt)
