"""The commands of the Run! menu: from the editor's text to a job, and back to its messages."""

from __future__ import annotations

import asyncio
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from ufo_ide.engine.protocol import Action, Event, Finished, Halted, Job, Outline, Paused, Printed
from ufo_ide.engine.worker.client import Worker
from ufo_ide.files import find_file
from ufo_ide.inputs.data_tables import is_binary_table
from ufo_ide.inputs.table import default_kind
from ufo_ide.reports.record import Record
from ufo_ide.tui.actions.navigation import go_to_problem
from ufo_ide.tui.actions.opening import holds_table, open_chosen, show_if_table
from ufo_ide.tui.dialogs import choose
from ufo_ide.tui.editor.marks import COLOURS, SIGNS
from ufo_ide.tui.files.buffer import Buffer, language_of
from ufo_ide.tui.jobs.debugger import Debugger
from ufo_ide.tui.jobs.dialogue import run_dialogue
from ufo_ide.tui.results.session import RunSession
from ufo_ide.tui.widgets.painting import PaintDelay
from ufo_ide.tui.workspace.workspace import Workspace

_PAINT_DELAY_SECONDS = 0.15  # a job that ends sooner goes from the editor straight to its result
_VERBS = {Action.RUN: "Run", Action.GENERATE: "Generate from", Action.COMPILE: "Compile and run"}
_PAUSED = {"SCAN": "YES"}
_STATUS_COLOURS = {"converged": "success", "finished": "success", "error": "error"}


class Runner:
    def __init__(self, ide: Workspace) -> None:
        self._ide, self._job = ide, ide.job
        self.worker = Worker()
        self.debugger = Debugger(ide, self.worker)
        self.session = RunSession(ide.app, self.worker)
        self._idle = asyncio.Event()
        self._idle.set()
        self._stopped = False
        self._paint_delay = PaintDelay(ide.app)
        self._last_solved: tuple[Buffer, Job] | None = None

    async def warm_up(self) -> None:
        """Start the worker and load the screens of results, so that the first run is quick."""
        await self.worker.start()
        await self.session.warm_up()

    @property
    def can_continue(self) -> bool:
        return (
            not self._job.busy
            and self._last_solved is not None
            and self._last_solved[0] is self._ide.editors.current
            and self.session.continuation() is not None
        )

    def stop(self) -> None:
        self._stopped = True
        if self._job.busy and self.session.running:
            self.session.stop()

    async def stop_and_wait(self) -> None:
        self.stop()
        await self._idle.wait()

    @contextmanager
    def _working(self) -> Iterator[None]:
        self._idle.clear()
        self._job.busy, self._stopped = True, False
        self._paint_delay.begin(_PAINT_DELAY_SECONDS)
        self._ide.menu_bar.show_state("Running…")
        self._ide.update_hints()
        try:
            yield
        finally:
            self._paint_delay.end()
            self._idle.set()
            self._job.busy = False
            self._ide.menu_bar.show_state("")
        self._ide.update_hints()

    async def start_dialogue(self) -> None:
        """The answers become a file of their own, where errors have lines and text can be saved."""
        kind = default_kind()
        dialogue = kind.dialogue(Outline(False, {}, ()))
        if await run_dialogue(self._ide.app, dialogue, language_of(kind)):
            buffer = await self._ide.new_file(extension=kind.extensions[0])
            buffer.put_everything(dialogue.as_input_file(dialogue.answers))
            await self.solve()

    async def solve(
        self, debug: bool = False, stepping: bool = False, continuing: bool = False
    ) -> None:
        await self._start(Action.RUN, debug, stepping, continuing)

    def step(self, over: bool) -> None:
        """Outside the debugger, a step starts it at the first statement."""
        if self._job.debugging:
            self.debugger.step(over)
        else:
            self._ide.app.perform(self.solve(debug=True, stepping=True))

    async def generate(self) -> None:
        await self._start(Action.GENERATE)

    async def compile(self, debug: bool = False) -> None:
        await self._start(Action.COMPILE, debug)

    async def _start(
        self, action: Action, debug: bool = False, stepping: bool = False, continuing: bool = False
    ) -> None:
        if self._job.busy:
            return
        with self._working():
            buffer = await (self._listing() if action is Action.COMPILE else self._input())
            if buffer is None:
                return
            if holds_table(buffer):
                self._ide.app.perform(show_if_table(self._ide, buffer))
                return
            if buffer.is_listing and action is Action.GENERATE:
                self._ide.app.warn(f"{buffer.source.name} is {buffer.kind.name} already.")
                return
            starts_paused = debug and not buffer.kind.has_debugger
            debug = debug and not starts_paused
            job = Job(
                Action.COMPILE if buffer.is_listing else action,
                str(buffer.source.path),
                buffer.job_text,
                settings=dict(_PAUSED) if starts_paused else {},
                debug=debug,
                unsaved=buffer.unsaved_texts() if buffer.kind.takes_data else {},
                breakpoints=self.debugger.breakpoints if debug and not stepping else frozenset(),
            )
            if continuing and self._last_solved:
                settings = self._last_solved[1].settings
                job = replace(job, settings=settings, start=self.session.continuation())
            if (answered := await self._with_answers(buffer, job)) and not self._stopped:
                await self._run(buffer, answered)

    async def _input(self) -> Buffer | None:
        editors = self._ide.editors
        if editors.welcome:
            if not (marked := editors.welcome.marked):
                editors.welcome.list.action_select()
                return None
            if is_binary_table(marked[0]):
                self._ide.app.perform(open_chosen(self._ide, marked[0]))
                return None
            await self._ide.open(*marked)
        if (data := editors.current) and (path := data.model_path):
            model = editors.buffer_at(path)
            if data.owner is model or data.owner not in editors.buffers:  # else a script reads it
                model = model or await self._ide.open(path)
                editors.show(data)
                return model
        if editors.current and editors.current.owner in editors.buffers:
            editors.show(editors.current.owner)
        for part in editors.buffers:
            if (owner := part.owner) and owner.kind.takes_data:
                continue
            if part.owner is editors.current and part.modified:
                self._ide.app.warn(
                    f"{part.source.name} is read from the disk, without your changes."
                )
        return editors.current

    async def _listing(self) -> Buffer | None:
        current = self._ide.editors.current
        if current and current.is_listing and current.is_problem:
            return current
        name = (current and current.kind.listing_name) or default_kind().listing_name or ""
        if current and Action.COMPILE not in (kind := current.input_kind).actions:
            self._ide.app.warn(f"There is no {name} for {kind.name}. Alt-1 runs it.")
            return None
        if path := find_file(name, (Path.cwd(),)):
            return await self._ide.open(path)
        self._ide.app.warn(f"There is no {name} in this folder yet. Alt-9 generates it.")
        return None

    async def _with_answers(self, buffer: Buffer, job: Job) -> Job | None:
        """The job with the user's answers to whatever must be asked first."""
        if job.action is Action.COMPILE:
            return job
        if job.start is None:
            outline = await self.worker.outline(job)
            if not (outline.batch or self._stopped):
                self._paint_delay.end()
                self._ide.menu_bar.show_state("")
                dialogue = buffer.kind.dialogue(outline, buffer.answers)
                if not await run_dialogue(self._ide.app, dialogue, buffer.syntax):
                    return None
                buffer.dialogue, job = dialogue, replace(job, settings=dialogue.answers)
        name = buffer.kind.listing_name
        if self._stopped or not (name and buffer.kind.is_listing_edited()):
            return job
        self._paint_delay.end()
        message = f"{name} was edited, and a new one is due. Keep yours as a numbered copy?"
        answer = await choose(self._ide.app, name, message, ("Keep a copy", "Replace", "Cancel"))
        if answer == "Replace":
            return replace(job, edited_listing="replace")
        return job if answer == "Keep a copy" else None

    async def _run(self, buffer: Buffer, job: Job) -> None:
        ide = self._ide
        if ide.dock.output.text:
            ide.dock.output.remark("", "muted")
        only_shows = job.action is Action.GENERATE and not buffer.kind.listing_name
        verb = "Show" if only_shows else _VERBS[job.action]
        ide.dock.output.remark(f"► {verb} {buffer.source.name}", "primary")
        ide.dock.bring_forward(ide.dock.output)
        ide.menu_bar.show_state("Running…")
        if job.text != buffer.diagnosed_text:  # they are of an older text
            buffer.set_diagnostics([], job.text)
            ide.show_problems()
        if job.debug:
            self.debugger.set_active(True)
        record = self._job.record = await self.session.run(job, partial(self._on_event, buffer))
        await asyncio.sleep(0)  # the result is painted first, and the panes behind it after
        if job.debug:
            self.debugger.set_active(False)
        if record.result:
            self._last_solved = (
                buffer,
                replace(job, settings={}) if job.settings == _PAUSED else job,
            )
        self._report(record)
        ide.disk_watcher.poll(quietly=True)
        ide.app.perform(self.worker.start())  # a kill or a crash may have ended it
        if buffer in ide.editors.buffers:
            await self._point_at_problems(buffer, job, record)
        if job.action is Action.GENERATE and record.status != "error" and record.listing_path:
            await ide.open(Path(record.listing_path))
        elif record.description is not None:
            await ide.show_description(buffer, record.description)

    def _on_event(self, buffer: Buffer, event: Event) -> None:
        if isinstance(event, Paused | Halted | Finished):
            self._paint_delay.end()
        if isinstance(event, Printed):
            self._ide.dock.output.write(event.text)
        elif isinstance(event, Halted):
            self._ide.app.perform(self.debugger.halt(event, buffer))

    def _report(self, record: Record) -> None:
        output = self._ide.dock.output
        for each in record.diagnostics:
            place = f"{os.path.basename(each.place.file)}:{each.place.line}: " if each.place else ""
            output.remark(f"{SIGNS[each.severity]} {place}{each.message}", COLOURS[each.severity])
        summary = f"■ {record.status.capitalize()}"
        if (result := record.result) and record.status != "error":
            said = result.termination.lower() == record.status
            summary += f"{'' if said else ': ' + result.termination}, by {result.method.name}"
        summary += f" ({sum(record.seconds.values()):.2f} s)"
        output.remark(summary, _STATUS_COLOURS.get(record.status, "warning"))

    async def _point_at_problems(self, buffer: Buffer, job: Job, record: Record) -> None:
        ide = self._ide
        buffer.set_diagnostics(record.diagnostics, job.text)
        errors = [each for each in record.diagnostics if each.severity == "error"]
        if errors:
            ide.close_results()
            ide.editors.show(buffer)
        ide.show_problems()
        if errors:
            ide.dock.display = True
            ide.dock.bring_forward(ide.dock.problems)
            await go_to_problem(ide, next((each for each in errors if each.place), errors[0]))
