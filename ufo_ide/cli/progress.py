"""A line on the terminal that shows how a long solve is going."""

from __future__ import annotations

import math
import shutil
from typing import TYPE_CHECKING

from solvers import clock
from solvers_cy import phases
from ufo_ide.cli.streams import say_in_place

if TYPE_CHECKING:
    from solvers.result import Progress

_FIRST_AFTER = 1.0  # seconds; a shorter solve shows nothing
_INTERVAL = 0.2


class ProgressLine:
    def __init__(self) -> None:
        self._began = clock.now()
        self._due = self._began + _FIRST_AFTER
        self._is_shown = False
        self._latest: Progress | None = None
        self._iterated_at = self._began

    def update(self, progress: Progress) -> None:
        self._latest, self._iterated_at = progress, (now := clock.now())
        if now >= self._due:
            search, counts = progress.search, progress.counts
            self._show(
                now, f"{search.nodes:,} nodes" if search else f"{counts.values:,} evaluations"
            )

    def pulse(self) -> None:
        """Within a long iteration, it shows the phase in place of the evaluations."""
        now, phase = clock.now(), phases.current()
        if phase and now >= max(self._due, self._iterated_at + phases.LONG_SECONDS):
            self._show(now, str(phase))

    def _show(self, now: float, work: str) -> None:
        self._due, self._is_shown = now + _INTERVAL, True
        text = f"{now - self._began:.0f} s, {work}{_state(self._latest)}"
        say_in_place(text[: shutil.get_terminal_size().columns - 1])

    def clear(self) -> None:
        if self._is_shown:
            self._is_shown = False
            say_in_place("")


def _state(progress: Progress | None) -> str:
    if progress and progress.time is not None and progress.interval:
        return f", at {progress.time:.6g} of {progress.interval[1]:.6g}. Ctrl-C stops there."
    best = ""
    if progress and progress.has_point and math.isfinite(progress.f):
        best = f", best F = {progress.f:.6g}"
        if progress.search and math.isfinite(progress.search.gap):
            best += f", gap {100 * progress.search.gap:.3g}%"
    return f"{best}. Ctrl-C stops at the best point."
