"""One screen for a run while it works, while it is paused, and after it has ended."""

from __future__ import annotations

import inspect
from collections.abc import Awaitable, Callable, Mapping
from functools import partial

from textual import events
from textual.app import ComposeResult
from textual.content import Content
from textual.geometry import Size
from textual.screen import Screen

from ufo_ide.engine.protocol import Grid, GridRequest
from ufo_ide.reports.pages.catalogue import (
    PAGES,
    PICTURES,
    Entry,
    entry_of,
    is_simulation,
    n_curves,
    only_integrates,
)
from ufo_ide.reports.pages.family_pages import FamilyView
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pictures.convergence import earlier_runs
from ufo_ide.reports.pictures.landscape import Relief
from ufo_ide.tui.base_app import palette_of
from ufo_ide.tui.results import exports, family_keys, plots, status
from ufo_ide.tui.results.control import State
from ufo_ide.tui.results.family_plot import FamilyPlot
from ufo_ide.tui.results.fit_plot import FitPlot
from ufo_ide.tui.results.keys import KeyRows, Keys, action_for, key
from ufo_ide.tui.results.landscape_plot import LandscapePlot
from ufo_ide.tui.results.page_pane import PagePane
from ufo_ide.tui.results.picture_view import PictureView
from ufo_ide.tui.results.state import SessionState
from ufo_ide.tui.results.top_bar import TopBar
from ufo_ide.tui.widgets.painting import backdrop

_FRAME_TIME = 0.12  # seconds between two pictures of a run at work
_PAUSE_FIRST = "Space pauses the run, and then every page shows the current iterate."
_NOT_THE_LAST = "Only the last run's objective can be drawn. Run this problem again."


class ResultsScreen(Screen[None]):
    """It is mounted ahead of need, and shown once: from `open` until the user quits it."""

    AUTO_FOCUS = ""
    render_lines = backdrop
    DEFAULT_CSS = "ResultsScreen { background: $background; color: $foreground; }"

    run: Run

    def __init__(self, session: SessionState) -> None:
        super().__init__()
        self.session, self.control = session, session.control
        self.page = "F"
        self.plot: plots.Plot | None = None
        self.top_bar, self.key_rows = TopBar(), KeyRows()
        self.pane, self.picture_view = PagePane(self._follow_cursor), PictureView()
        self._iterate: int | None = None  # in the history; None for the run as it stands
        self._snapshot: Snapshot | None = None
        self._is_open = self._is_composed = self._redraw_due = False
        self._styled_for = palette_of(self)
        self._drawn_size = Size()

    def compose(self) -> ComposeResult:
        self.picture_view.display = False
        yield from (self.top_bar, self.pane, self.picture_view, self.key_rows)

    def open(self, run: Run) -> None:
        self.run, self._is_open = run, True

    @property
    def _ready(self) -> bool:
        return self._is_open and self._is_composed

    def on_mount(self) -> None:
        self._is_composed = True

    def on_screen_resume(self, event: events.ScreenResume) -> None:
        if not self.stack_updates:  # shown for the first time
            event.refresh_styles = palette_of(self) is not self._styled_for
        if not self._drawn_size:
            self.redraw()

    def on_resize(self) -> None:
        if self.app.size != self._drawn_size:
            self.redraw()

    def on_unmount(self) -> None:
        self._is_open = False
        self._leave_picture()

    # What is shown.

    @property
    def snapshot(self) -> Snapshot:
        if self._snapshot is None:
            self._snapshot = self.run.snapshot(self._iterate)
        return self._snapshot

    def earlier(self) -> list[Run]:
        return earlier_runs(self.run, self.session.runs)

    async def grid(self, request: GridRequest) -> Grid | None:
        """A command to the run, such as a step, ends the worker's evaluation: then ask again."""
        while True:
            sent = self.control.commands_sent
            grid = await self.session.worker.grid(request)
            if grid or self.control.commands_sent == sent:
                return grid

    @property
    def _is_live(self) -> bool:
        return self.session.running and not self.control.is_scanning

    def follow(self, run: Run) -> None:
        """Show a run as it stands: it has paused or ended."""
        if run is not self.run or not self.session.running:
            self._go_to_live_page()
        self._select(run, None)

    def show(self, page: str, asking: bool = True) -> None:
        """A page or a picture. Without `asking`, a picture takes its defaults."""
        entry = entry_of(page, self.run.result)
        if self._is_live or self.run.result is None:
            if page != "F":
                self.app.notify(_PAUSE_FIRST)
        elif not entry.exists(self.run.result):
            self.app.notify(entry.lack)
        elif page in PAGES:
            self._leave_picture()
            if page == self.page == "N":
                self.pane.open_family(None)
            self.page = page
        elif self.page == "N" and (family := family_keys.chosen(self.pane, self.run)):
            relief = Relief(page) if page in "MIH" else None
            self._open_picture(FamilyPlot(self, family, relief), asking)
        elif page in "MIH" and self.run is not self.session.evaluable:
            self.app.notify(_NOT_THE_LAST)
        else:
            self._open_picture(self._plot_for(page), asking)
        self.redraw()

    def redraw(self) -> None:
        if not self._ready:
            return
        if self._is_live:
            self._go_to_live_page()
        self._drawn_size = self.app.size
        snapshot, state, plot = self.snapshot, self.control.state, self.plot
        self.pane.display, self.picture_view.display = plot is None, plot is not None
        caption, titles = status.caption(snapshot), []
        if plot:
            self.picture_view.show(plot.picture)
            caption += Content.styled(f"  {plot.activity}…" if plot.activity else "", "$bar-key")
        else:
            self.pane.show(self.page, snapshot, self.session.runs, state)
            offered = ["F"] if self._is_live else self._offered(PAGES)
            titles = [entry_of(page, self.run.result).title for page in offered]
        self.top_bar.show(titles, self.page, caption, status.badge(snapshot, state))
        self.key_rows.show(self.keys(), self.app.size.width)

    def redraw_soon(self) -> None:
        """New iterates have come. However fast they do, the keys keep their share of time."""

        def redraw() -> None:
            self._redraw_due = False
            if self._is_live:
                self._snapshot = None
                self.redraw()

        if self._ready and not self._redraw_due:
            self._redraw_due = True
            self.set_timer(_FRAME_TIME, redraw)

    def _offered(self, catalogue: Mapping[str, Entry]) -> list[str]:
        result = self.run.result
        return [page for page in catalogue if result and entry_of(page, result).exists(result)]

    def _select(self, run: Run, iterate: int | None) -> None:
        if run is not self.run:
            self.pane.open_family(None)
        self.run = self.session.selected = run
        latest = iterate is None or iterate >= len(run.history.iterates) - 1
        self._iterate, self._snapshot = None if latest else iterate, None
        if self.plot:
            self.plot.follow()
        self.redraw()

    def _follow_cursor(self) -> None:
        if self.page == "R":
            self._select(self.session.runs[self.pane.row], None)
        elif self.page == "T":
            self._select(self.run, self.pane.row)

    def _go_to_live_page(self) -> None:
        self._leave_picture()
        self.page = "F"
        latest = self.session.runs[-1]
        if self._iterate is not None or self.run is not latest:
            self.pane.open_family(None)
            self.run = self.session.selected = latest
            self._iterate = self._snapshot = None

    # Pictures.

    def _plot_for(self, picture: str) -> plots.Plot:
        assert self.run.result
        equations = n_curves(self.run.result)
        if picture in "MIH":
            extended = picture == "M" and self.run.result.options.get("MAP") == "EXTENDED"
            return LandscapePlot(self, Relief(picture), extended)
        if self.run.result.regression and picture == "P":
            row = self.pane.row if self.page in "VS" else 0
            return FitPlot(self, profile=row if row < len(self.run.result.x) else 0)
        if self.run.result.regression and self.page not in "CTR":
            return FitPlot(self, shows_states=self.page == "K")
        if picture == "P":
            return plots.SpaceOrbit(self)
        if is_simulation(self.run.result):
            if self.page == "F":
                return plots.SimulationPlot(self)
            is_orbit = self.page == "V" and equations > 1
            return plots.PlaneOrbit(self) if is_orbit else plots.TimePlot(self)
        has_terms = len(self.run.result.terms) > 0  # they then take the A page from the states
        if self.page in "VC" or (self.page == "A" and (has_terms or not equations)):
            return plots.VectorPlot(self, self.page, self.pane.row)
        if self.page == "F" and equations > 1:
            return plots.PlaneOrbit(self)
        if self.page == "D" and equations and has_terms:
            return plots.TimePlot(self)
        if self.page == "A" or (equations and only_integrates(self.run.result)):
            return plots.TimePlot(self)
        return plots.ConvergencePlot(self)

    def _open_picture(self, plot: plots.Plot, asking: bool) -> None:
        def begin() -> None:
            self._leave_picture()
            self.plot = plot
            plot.begin()

        async def ask_first() -> None:
            run = self.run
            if await plot.choose() and run is self.run:
                begin()

        self._act(ask_first if asking and plot.has_choice else begin)

    def _leave_picture(self) -> None:
        if self.plot:
            self.plot.cancel()
        self.plot = None

    # Keys.

    def on_key(self, event: events.Key) -> None:
        if action := action_for(event.key, self.keys()):
            event.stop()
            event.prevent_default()
            self._act(action)

    def on_top_bar_page_chosen(self, event: TopBar.PageChosen) -> None:
        self.show(event.page)

    def _act(self, action: Callable[[], object]) -> None:
        async def finish(waiting: Awaitable[object]) -> None:
            await waiting
            self.redraw()

        if inspect.isawaitable(outcome := action()):
            self.run_worker(finish(outcome))
        else:
            self.redraw()

    def keys(self) -> list[Keys]:
        """What the keys do now. Where two claim a key, the first has it."""
        keys = self._run_keys()
        if self._is_live:
            return [*keys, Keys("", {each.lower(): partial(self.show, each) for each in PAGES})]
        if self.plot:
            return keys + self._picture_keys(self.plot)
        return keys + self._page_keys()

    def _run_keys(self) -> list[Keys]:
        control, stop = self.control, self.control.stop
        if not self.session.running or control.state is State.STOPPING:
            return []
        stops = Keys("Stop", {"escape": stop, "ctrl+c": stop})
        if control.is_scanning:
            resume = Keys("Go on", dict.fromkeys(("space", "exclamation_mark"), control.resume))
            return [key("enter", "Step", control.step), resume._replace(shown_as="Space/!"), stops]
        pausing = control.state is State.PAUSING
        return [
            key("space", *(("Go on", control.resume) if pausing else ("Pause", control.pause))),
            Keys("Stop at the best point", {"exclamation_mark": stop, **stops.actions}, "!/Esc"),
        ]

    def _picture_keys(self, plot: plots.Plot) -> list[Keys]:
        def save() -> Awaitable[None]:
            return exports.save_picture(self.app, self.run, plot.name, plot.picture())

        keys = [*plot.keys(), *self._iterate_keys(), key("x", "Export", save)]
        if plot.activity and not self.session.running:
            keys.append(key("escape", "Cancel", plot.cancel))
        return [*keys, Keys("Back", dict.fromkeys(("q", "escape"), self._leave_picture))]

    def _page_keys(self) -> list[Keys]:
        labels = {page: entry_of(page, self.run.result).title for page in self._offered(PICTURES)}
        keys = [
            key(page.lower(), labels.get(page, ""), partial(self.show, page))
            for page in PICTURES | PAGES
        ]
        keys += family_keys.keys(self.pane, self.page, self.snapshot, self._show_family)
        keys += self.pane.keys() + self._iterate_keys()
        if self._iterate is not None:
            keys.append(key("l", "Last", partial(self._select, self.run, None)))
        if self.page in "RT" and not self.session.running:
            keys.append(key("enter", "Open", partial(self.show, "F")))
        tabs = {"tab": partial(self._turn_page, 1), "shift+tab": partial(self._turn_page, -1)}
        export = partial(
            exports.save_page_or_result,
            self.app,
            self.snapshot,
            self.session.runs,
            self.page,
            self.pane.table_view.only,
            self.pane.search,
            self.pane.family,
        )
        keys += [Keys("", tabs), key("x", "Export", export)]
        if self.session.running:
            return [*keys, key("q", "", partial(self.app.notify, "Esc stops the run first."))]
        return [*keys, Keys("Close", dict.fromkeys(("q", "escape"), self._quit))]

    def _show_family(self, family: FamilyView | None) -> None:
        self.pane.open_family(family)
        self.page = "N"

    def _iterate_keys(self) -> list[Keys]:
        if len(self.run.history.iterates) < 2:
            return []

        def walk(steps: int) -> None:
            self._select(self.run, max(len(self.snapshot.iterates) - 1 + steps, 0))

        back = dict.fromkeys(("less_than_sign", "comma", "left"), partial(walk, -1))
        forward = dict.fromkeys(("greater_than_sign", "full_stop", "right"), partial(walk, 1))
        return [Keys("Iteration", back | forward, "<>")]

    def _turn_page(self, step: int) -> None:
        pages = self._offered(PAGES)
        if self.page in pages:
            self.show(pages[(pages.index(self.page) + step) % len(pages)])

    def _quit(self) -> None:
        self._is_open = False
        self.dismiss()
