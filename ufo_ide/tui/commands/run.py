"""The Run! and Results menus."""

from __future__ import annotations

from collections.abc import Callable

from ufo_ide.inputs.table import default_kind
from ufo_ide.reports.pages.catalogue import PAGES, PICTURES
from ufo_ide.tui.commands.command import Command, Menu, Scope, has_file
from ufo_ide.tui.commands.context import Context

_LISTING = default_kind().listing_name


def _idle(ide: Context) -> bool:
    return not ide.job.busy


def _halted(ide: Context) -> bool:
    return ide.job.halted is not None


def _can_step(ide: Context) -> bool:
    return _halted(ide) or (_idle(ide) and has_file(ide))


async def _compare_methods(ide: Context) -> None:
    await ide.runner.session.warm_up()  # two threads must not import NumPy at once
    from ufo_ide.tui.comparison.screen import compare_methods

    await compare_methods(ide.app, ide.editors.current)


def _job(title: str, help: str, keys: str, start: Callable[[Context], object]) -> Command:
    return Command(title, help, start, keys, enabled=_idle, scope=Scope.EVERYWHERE)


def _page(page: str, title: str) -> Command:
    """Its hot letter is the key that turns to it among the results."""
    return Command(
        f"&{title}" if title.startswith(page) else f"{title} (&{page})",
        f"Open the results on this page. There, {page} turns to it.",
        lambda ide: ide.runner.session.show(page),
        "alt+7" if page == "F" else "",
        enabled=lambda ide: _idle(ide) and ide.job.record and ide.runner.session.can_show(page),
    )


# fmt: off
SOLVE = _job(
    "&Run", "Solve the text as it stands, saved or not.", "alt+1, f5",
    lambda ide: ide.runner.solve(),
)
DEBUG = _job(
    "&Debug", "Run to a breakpoint or the first statement. A sheet or model starts paused.",
    "alt+2, f6",
    lambda ide: ide.runner.solve(debug=True),
)
GENERATE = _job(
    f"&Generate {_LISTING}, or show model",
    "Open the control program, or show how a model was understood.",
    "alt+9, f9",
    lambda ide: ide.runner.generate(),
)
STOP = Command(
    "S&top", "End the run, and keep its best point.", lambda ide: ide.runner.stop(),
    "escape, exclamation_mark", enabled=lambda ide: ide.job.busy,
)
RESUME = Command(
    "Res&ume", "In the debugger: go on to the next breakpoint.",
    lambda ide: ide.debugger.resume(), "f5, f6, alt+2", enabled=_halted,
)
STEP = Command(
    "&Step", "Run one statement, going into what it calls.",
    lambda ide: ide.runner.step(over=False), "f7", enabled=_can_step,
)
STEP_OVER = Command(
    "Step &over", "Run one statement, with whatever it calls.",
    lambda ide: ide.runner.step(over=True), "f8", enabled=_can_step,
)
BREAKPOINT = Command(
    "&Breakpoint", "Set or clear a breakpoint on this line. A click on its number does the same.",
    lambda ide: ide.buffer.toggle_breakpoint(ide.buffer.cursor_location[0]), "f4, ctrl+f8",
    enabled=has_file,
)
VARIABLES = Command(
    "&Variables", "Go to the debugger's variables; Enter lists an array.",
    lambda ide: ide.dock.enter(ide.dock.variables), "alt+v", enabled=_halted,
)

RUN = Menu("&Run!", (
    SOLVE,
    Command(
        "Continue from &last point", "Solve the same text again, from where its last run ended.",
        lambda ide: ide.runner.solve(continuing=True), "alt+c",
        enabled=lambda ide: ide.runner.can_continue,
    ),
    Command(
        "&Full dialogue…", "Describe a new problem by answering questions.",
        lambda ide: ide.runner.start_dialogue(), enabled=_idle,
    ),
    Command(
        "Compare &methods…", "Run several methods on this file, a collection or a folder.",
        _compare_methods, enabled=_idle,
    ),
    STOP,
    None,
    GENERATE,
    _job(
        f"&Compile {_LISTING}", "Compile and run the control program.", "alt+3, shift+f5",
        lambda ide: ide.runner.compile(),
    ),
    None,
    DEBUG,
    _job(
        f"Debug &{_LISTING}", "Run the control program in the debugger.", "alt+4, shift+f6",
        lambda ide: ide.runner.compile(debug=True),
    ),
    RESUME,
    STEP,
    STEP_OVER,
    VARIABLES,
    BREAKPOINT,
    Command(
        "Cle&ar breakpoints", "Clear the breakpoints of all files.",
        lambda ide: ide.debugger.clear_breakpoints(),
        enabled=lambda ide: ide.debugger.breakpoints,
    ),
))

_PAGES = {page: _page(page, entry.title) for page, entry in PAGES.items()}
_SHARED_KEYS = {"P": "Orbit or profile"}
SUMMARY = _PAGES["F"]

RESULTS = Menu("Resul&ts", (
    *_PAGES.values(),  # a line between the groups would not fit 24 rows
    *(_page(page, _SHARED_KEYS.get(page, entry.title)) for page, entry in PICTURES.items()),
    Command(
        "E&xport CSV…", "Write the page that is open, or else the point, as a table.",
        lambda ide: ide.runner.session.export_csv(), enabled=SUMMARY.enabled,
    ),
    Command(
        "Export &JSON…", "Write the whole result, as `ufo run --json` does.",
        lambda ide: ide.runner.session.export_json(), enabled=SUMMARY.enabled,
    ),
))
# fmt: on
