"""The caption, badge and heading that state a run's status."""

from __future__ import annotations

from textual.content import Content

from solvers.result import Progress, Result, Status
from ufo_ide.reports.fits import summary
from ufo_ide.reports.numbers import progress_bar
from ufo_ide.reports.pages.runs import Snapshot
from ufo_ide.tui.plain_text import one_line, plain
from ufo_ide.tui.results.control import State

_COLOURS = {
    Status.CONVERGED: "$success",
    Status.FINISHED: "$success",
    Status.STOPPED: "$warning",
    Status.LIMIT: "$warning",
}
_STATES = {
    State.RUNNING: ("RUNNING", "$primary"),
    State.PAUSING: ("PAUSING", "$warning"),
    State.PAUSED: ("PAUSED", "$warning"),
    State.STEPPING: ("PAUSED", "$warning"),
    State.STOPPING: ("STOPPING", "$warning"),
}
_BAR_LENGTH = 30
_MOST_NOTES = _MOST_FORMULAS = 2


def caption(snapshot: Snapshot) -> Content:
    run = snapshot.run
    return Content(one_line(f"Run {run.label} · {run.name} · {run.method.name}"))


def _word(snapshot: Snapshot, state: State) -> tuple[str, str]:
    if snapshot.run.record is None and state in _STATES:
        return _STATES[state]
    status = snapshot.result.status
    return status.value.upper(), _COLOURS.get(status, "$error")


def _position(snapshot: Snapshot) -> str:
    """Which iterate is shown, if it is not the latest."""
    latest = snapshot.run.history.latest
    if latest is None or snapshot.iterates[-1] is latest:
        return ""
    return f"{_count(snapshot.result):,} of {_count(latest):,}"


def _count(state: Progress | Result) -> int:
    return state.search.nodes if state.search else state.counts.iterations


def badge(snapshot: Snapshot, state: State) -> Content:
    """Short enough for the top bar."""
    word, colour = _word(snapshot, state)
    unit = "NODE" if snapshot.result.search else "NIT"
    if position := _position(snapshot):
        word, colour = f"{'PAUSED, ' if word == 'PAUSED' else ''}{unit} {position}", "$accent"
    elif word == "PAUSED":
        word += f" {unit} {_count(snapshot.result):,}"
    return Content.styled(f" {word} ", f"bold $background on {colour}")


def banner(snapshot: Snapshot, state: State, width: int) -> Content:
    """The first lines of the F page."""
    result, run = snapshot.result, snapshot.run
    word, colour = _word(snapshot, state)
    head = Content.styled(word.title(), f"bold {colour}")
    method = plain(run.method.description, "$muted")
    if position := _position(snapshot):
        unit = "Node" if result.search else "Iteration"
        return Content.assemble((f"{unit} {position}", "bold $accent"), "  L goes to the last.")
    if run.record is None:
        if snapshot.integration and snapshot.integration.interval:
            return Content.assemble(head, "  ", _time_bar(snapshot.integration, result.names.time))
        phase = [plain(run.phase, "$primary")] if run.phase else []
        return Content("  ").join((head, *phase, method)).truncate(width, ellipsis=True)
    termination = [] if result.termination == word else [plain(result.termination)]
    parts = [head, *termination, method]
    formulas = []
    if regression := result.regression:
        parts = [head, plain(summary.description(regression), "$muted")]
        formulas = [
            " ".join(each.formula.split()) for each in regression.responses[:_MOST_FORMULAS]
        ]
    lines = [Content("  ").join(parts), *(plain(each, "bold") for each in formulas)]
    lines = [each.truncate(width, ellipsis=True) for each in lines]
    if result.message:
        lines.append(plain(result.message[0].upper() + result.message[1:]))
    notes = [note for note in result.notes if note.message != result.message]
    notes.sort(key=lambda note: note.severity != "warning")
    for note in notes[:_MOST_NOTES]:
        tone = "$warning" if note.severity == "warning" else "$primary"
        lines.append(Content.assemble((f"{note.severity.title()}: ", tone), plain(note.message)))
    if len(notes) > _MOST_NOTES:
        lines.append(Content.styled(f"{len(notes) - _MOST_NOTES} more on the O page.", "$muted"))
    return Content("\n").join(lines)


def _time_bar(step: Progress, name: str) -> Content:
    assert step.interval and step.time is not None
    first, last = step.interval
    done = (step.time - first) / (last - first) if last != first else 1.0
    done = min(done, 1.0) if done > 0 else 0.0
    return Content.assemble(
        (progress_bar(done, _BAR_LENGTH), "$primary"),
        f" {done:.0%}  {one_line(name)} = {step.time:.6g} of {last:.6g}",
    )
