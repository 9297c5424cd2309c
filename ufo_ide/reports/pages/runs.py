"""The solves of one session."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import PurePath

import numpy as np

from solvers.names import UNNAMED, Names
from solvers.result import EMPTY, Counts, Helpers, Method, Progress, Result, Status
from ufo_ide.reports.pages.history import History
from ufo_ide.reports.record import Record

MOST_RUNS = 200
MOST_BYTES = 400_000_000


@dataclass(eq=False)
class Run:
    job: int  # counts the jobs of the session that solved something, from 1
    solve: int  # counts the solves of that job, from 1
    path: str
    method: Method
    history: History = field(default_factory=History)
    result: Result | None = None  # at the end or at a pause; None while the method works
    record: Record | None = None  # once the job has ended
    names: Names = UNNAMED  # known before the result is
    phase: str = ""  # of an iteration that is taking long

    @property
    def label(self) -> str:
        alone = self.solve == 1 and (self.record is None or len(self.record.solves) == 1)
        return str(self.job) if alone else f"{self.job}.{self.solve}"

    @property
    def name(self) -> str:
        return PurePath(self.path).name

    def snapshot(self, index: int | None = None) -> Snapshot:
        """The run as it stands, or as it stood at an iterate of its history."""
        iterates = self.history.iterates
        if index is not None and iterates:
            iterates = iterates[: index + 1]
            return Snapshot(self, _result_at(iterates[-1], self), iterates, is_whole=False)
        latest = self.history.latest
        if self.result is None or (self.record is None and latest and not latest.has_point):
            return Snapshot(self, _result_at(latest, self), iterates, is_whole=False)
        return Snapshot(self, self.result, iterates)

    def size(self) -> int:
        """Roughly, in bytes."""
        held = [getattr(self.result, name) for name in Result.__slots__] if self.result else []
        if self.result and self.result.trajectory:
            held += [self.result.trajectory.states, self.result.trajectory.curve_states]
            held += self.result.trajectory.helpers or ()
        if self.result and self.result.regression:
            for each in self.result.regression.series:
                held += each.lines, each.observed, each.fitted, each.standardized, each.sigma
                held += each.predictors.values()
        latest = self.history.latest
        history = len(self.history.iterates) * (400 + latest.x.nbytes) if latest else 0
        return history + sum(each.nbytes for each in held if isinstance(each, np.ndarray))


@dataclass(frozen=True, eq=False)
class Snapshot:
    """What pages and pictures show: a result, and the iterates that led to it."""

    run: Run
    result: Result
    iterates: list[Progress]
    is_whole: bool = True  # False if only what an iterate holds is known

    @property
    def integration(self) -> Progress | None:
        """The last step, if this run only integrates."""
        return self.iterates[-1] if self.run.history.integrates else None


def _result_at(iterate: Progress | None, run: Run) -> Result:
    known = run.result or Result(Status.STOPPED, "", run.method, Counts(), names=run.names)
    if iterate is None:
        return known
    trajectory = None
    if known.trajectory and iterate.time is not None:
        whole = known.trajectory
        reach = abs(iterate.time - whole.curve_times[0])
        mesh, curve = (
            abs(times - whole.curve_times[0]) <= reach for times in (whole.times, whole.curve_times)
        )
        trajectory = replace(
            whole,
            times=whole.times[mesh],
            states=whole.states[mesh],
            curve_times=whole.curve_times[curve],
            curve_states=whole.curve_states[curve],
            helpers=whole.helpers and Helpers(whole.helpers.mesh[mesh], whole.helpers.curve[curve]),
            events=[
                each for each in whole.events if abs(each.time - whole.curve_times[0]) <= reach
            ],
        )
    return replace(
        known,
        counts=iterate.counts,
        f=iterate.f,
        optimality=iterate.optimality,
        violation=iterate.violation,
        x=iterate.x,
        trajectory=trajectory,
        gradient=None,
        bound_multipliers=None,
        terms=EMPTY,
        constraints=EMPTY,
        multipliers=None,
        fit=None,
        regression=None,
        extrema=[],
        search=iterate.search,
        ranges=None,
        defined=None,
    )


def forget_oldest(runs: list[Run]) -> None:
    """Keep the list within its bounds. The newest run always stays."""
    del runs[:-MOST_RUNS]
    sizes = [run.size() for run in runs]
    while len(runs) > 1 and sum(sizes) > MOST_BYTES:
        del runs[0], sizes[0]
