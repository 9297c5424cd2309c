"""The framed pane that holds one page at a time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult
from textual.containers import Container, Vertical
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widgets import Static

from solvers.result import Status
from ufo_ide.reports.pages.contents import facts_of, page_of
from ufo_ide.reports.pages.family_pages import FamilyView
from ufo_ide.reports.pages.runs import Run, Snapshot
from ufo_ide.reports.pages.summary_pages import Summary
from ufo_ide.reports.pages.table import Flag, Kind, Table, counted
from ufo_ide.reports.pictures.convergence import earlier_runs, overview
from ufo_ide.reports.pictures.fits import fit_overview
from ufo_ide.tui.dialogs import ask_text
from ufo_ide.tui.plain_text import plain
from ufo_ide.tui.results import questions, status
from ufo_ide.tui.results.control import State
from ufo_ide.tui.results.keys import Keys, key
from ufo_ide.tui.results.picture_view import PictureView
from ufo_ide.tui.results.summary_view import SummaryView
from ufo_ide.tui.results.table_view import TableView
from ufo_ide.tui.widgets.painting import backdrop

_NARROWEST_CHART = 28


class _Body(Container):
    render_lines = backdrop


def _facts_and_point(snapshot: Snapshot, height: int) -> tuple[Summary, Summary | None]:
    """A solve that HiGHS ends in one go has no course to draw, so its variables get the room."""
    result = snapshot.result
    if result.search:
        is_direct = result.search.nodes <= 1 and result.status is Status.CONVERGED
    else:
        is_direct = result.method.name.startswith("LP") and len(snapshot.iterates) <= 2
    if not (is_direct and snapshot.is_whole) or result.regression:
        return facts_of(snapshot, listed=max(height - 20, 4)), None
    sections = dict(facts_of(snapshot, listed=max(height - 9, 4)).sections)
    point = Summary({"Variables": sections.pop("Variables", [])})
    return Summary(sections), point


class PagePane(Vertical):
    DEFAULT_CSS = """
    PagePane {
        border: double $frame;
        border-title-color: $primary;
        border-title-style: bold;
        &.scanning { border: double $warning; }
    }
    PagePane > Static { padding: 0 1; max-height: 45%; }
    PagePane > Container { layout: horizontal; height: 1fr; }
    PagePane.listing > Container { layout: vertical; }
    PagePane.roomy > Static { margin: 1 0; }
    """

    def __init__(self, on_move: Callable[[], None]) -> None:
        super().__init__()
        self.heading = Static()
        self.summary_view, self.chart = SummaryView(), PictureView()
        self.point_view = SummaryView()  # in place of a chart that would show nothing
        self.table_view = TableView(on_move)
        self._page = ""
        self._facts_width = 0
        self._caption = self._heading = Content()
        self._made: tuple[object, Table | Summary] | None = None  # and from what
        self._places: dict[str, tuple[Flag, int]] = {}  # each table's filter and cursor
        self._searches: dict[str, str] = {}
        self.family: FamilyView | None = None  # the one that is open on the page N

    def open_family(self, family: FamilyView | None) -> None:
        """With None, the list of them comes back."""
        row = self.family.number if self.family and not family else 0
        self.family, self._searches["N"], self._places["N"] = family, "", (Flag.NONE, row)
        if self._page == "N":
            self._page = ""

    def compose(self) -> ComposeResult:
        self._fit_height()  # before there are children to restyle
        self._arrange(heading=True, table=False, chart=True)  # as the F page will have it
        yield self.heading
        yield _Body(self.summary_view, self.table_view, self.chart, self.point_view)

    def render_lines(self, crop: Region) -> list[Strip]:
        """The rows between the top and the bottom of the frame are all alike."""
        edges = 0, self.outer_size.height - 1
        alike = [y if y in edges else 1 for y in crop.line_range]
        render = super().render_lines
        rows = {y: render(Region(crop.x, y, crop.width, 1))[0] for y in set(alike)}
        return [rows[y] for y in alike]

    def show(self, page: str, snapshot: Snapshot, runs: Sequence[Run], state: State) -> None:
        width, height = self.app.size
        if page != self._page:
            self._places[self._page] = self.table_view.only, self.table_view.cursor
            self.summary_view.scroll_home(animate=False, immediate=True)
        if (caption := status.caption(snapshot)) != self._caption:  # a new one repaints the frame
            self.border_title = self._caption = caption
        self.set_class(state in (State.PAUSED, State.STEPPING), "scanning")
        self._fit_height()
        if page == "F":
            self._head(status.banner(snapshot, state, width - 4))
            facts, point = _facts_and_point(snapshot, height)
            used = self.summary_view.show(facts, width - 2, height - 6)
            # Digits come and go while a run works; the chart's edge must not move with them.
            self._facts_width = used = max(used, self._facts_width if page == self._page else 0)
            beside = width - used >= _NARROWEST_CHART
            self.summary_view.styles.width = used + (3 if width > 100 else 1) if beside else "1fr"
            if point:
                self.point_view.show(point, width - used - 3)
            self._arrange(heading=True, table=False, chart=beside and not point, point=bool(point))
        elif isinstance(content := self._content(page, snapshot, runs), Table):
            self._show_table(page, content, snapshot, runs)
            self._arrange(heading=True, table=True, chart=page == "R" and height >= 20)
        else:
            self.summary_view.styles.width = "1fr"
            self.summary_view.show(content, width - 2)
            self._arrange(heading=False, table=False, chart=False)
        if page == "F" and snapshot.result.regression:
            self.chart.show(partial(fit_overview, snapshot.result))
        elif self.chart.display:
            self.chart.show(partial(overview, snapshot, earlier_runs(snapshot.run, runs)))
        self._page = page

    def _fit_height(self) -> None:
        self.set_class(self.app.size.height >= 36, "roomy")

    def _head(self, heading: Content) -> None:
        if not heading.is_same(self._heading):
            self._heading = heading
            self.heading.update(heading)

    def _content(self, page: str, snapshot: Snapshot, runs: Sequence[Run]) -> Table | Summary:
        """A million rows are not worked out at every key."""
        # The trace is the same whichever of its iterates is shown.
        source = (page, snapshot.run, id(snapshot.run.history.latest) if page == "T" else snapshot)
        if self._made is None or self._made[0] != (source, self.family):
            self._made = (source, self.family), page_of(page, snapshot, runs, self.family)
        content, search = self._made[1], self._searches.get(page, "")
        if isinstance(content, Table) and content.search != search:
            self._made = self._made[0], replace(content, search=search)
        return self._made[1]

    @property
    def search(self) -> str:
        return self._searches.get(self._page, "")

    def _arrange(self, heading: bool, table: bool, chart: bool, point: bool = False) -> None:
        self.point_view.display = point
        self.heading.display, self.chart.display = heading, chart
        self.table_view.display, self.summary_view.display = table, not table
        self.set_class(table, "listing")

    def _show_table(self, page: str, table: Table, snapshot: Snapshot, runs: Sequence[Run]) -> None:
        view = self.table_view
        only, cursor = view.only, view.cursor
        if page != self._page:
            only, cursor = self._places.get(page, (Flag.NONE, 0))
        if page in "RT":
            cursor = runs.index(snapshot.run) if page == "R" else len(snapshot.iterates) - 1
        view.styles.max_height = len(table) + 3 if page == "R" else None
        if (table, only) == (view.table, view.only):
            view.place_cursor(cursor)
        else:
            view.show(table, only if table.flags is not None else Flag.NONE, cursor)
        count = counted(len(table), "row") if len(table) else ""
        limits = [f"'{table.search}'"] * bool(table.search and table.has_names)
        limits += [table.filters[view.only].lower()] if view.only else []
        if limits:
            count = f"{', '.join(limits)}: {view.count:,} of {len(table):,}"
        parts = [
            Content.styled(table.title, "bold $primary"),
            plain(count, "bold $accent" if limits else ""),
            plain(table.remark, "$muted"),
        ]
        self._head(Content("  ").join(part for part in parts if part))

    @property
    def row(self) -> int:
        """The table's row under the cursor."""
        view = self.table_view
        return int(view.table.rows(view.only)[view.cursor]) if view.display and view.count else 0

    def keys(self) -> list[Keys]:
        view = self.table_view
        if not view.display:
            return self.summary_view.keys()
        keys = view.keys()
        if view.count and view.table.columns[0].kind is Kind.COUNT:
            keys.append(key("j", "Jump", self._jump))
        if view.table.has_names:
            keys.append(Keys("Search", {"slash": self._search, "ctrl+f": self._search}, "/"))
        if view.table.flags is not None:
            filters = view.table.filters
            following = Flag((view.only + 1) % len(filters))
            keys.append(key("w", filters[following], partial(view.show, view.table, following, 0)))
        return keys

    async def _search(self) -> None:
        page, prompt = self._page, "A part of a name, in which * is any text. Nothing shows all:"
        if (text := await ask_text(self.app, "Search", prompt, self.search)) is not None:
            self._searches[page] = text.strip()
            self.table_view.place_cursor(0)

    async def _jump(self) -> None:
        view = self.table_view
        numbers = view.table.columns[0]
        low, current, high = numbers.values[[0, self.row, -1]].tolist()
        if names := view.table.row_names:
            row = await questions.ask_row(self.app, questions.Indexing(len(names), names), self.row)
            number = None if row is None else int(numbers.values[row])
        else:
            number = await questions.ask_index(self.app, numbers.title, current, low, high)
        if number is not None:
            view.move_cursor(view.table.position_of(number, view.only))
