"""Runs input files of any kind, and their text, from Python."""

from __future__ import annotations

import os
import pathlib
import threading
import weakref
from collections.abc import Mapping
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from solvers import result as solved
from solvers.options import TABLE, OptionError, Options, Value
from solvers.options.declaration import Depth
from solvers.problem import Problem
from ufo_ide.api.arguments import parsed_options, starting_point
from ufo_ide.api.result import Result, public_result
from ufo_ide.diagnostics import InputError, error
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import Runner
from ufo_ide.inputs.table import extension_of_text, kind_of, model_beside
from ufo_ide.reports.messages import diagnostic_line
from ufo_ide.reports.option_names import respelled
from ufo_ide.reports.record import Record

if TYPE_CHECKING:
    from ufo_ide.api.fits import Fit
    from ufo_ide.inputs.loaded import LoadedInput

Path = str | os.PathLike[str]

_OPTIMIZES_NOTHING = "the program optimizes nothing: use ufo_ide.run for it"
_FIXED_AT_COMPILATION = frozenset(
    name
    for name, option in TABLE.items()
    if option.depth < Depth.METHOD or name in ("DERIVATIVES", "MCG", "COLLECTION", "NEXT")
)


def run(
    file: Path | None = None, *, text: str | None = None, data: object = None, **options: object
) -> Result:
    """Run an input file, or its text, with macrovariables fixed over what it says.

    `data` gives an AMPL model its sets and parameters: a dict by their names, or a data file.
    Raises InputError for a fault in the input or in its code.
    """
    with closing(Runner(_job(Action.RUN, file, text, data, options), JobObserver())) as runner:
        record = _completed(runner)
        session = runner.session
    warnings = [diagnostic_line(each, record.path) for each in record.diagnostics]
    result = public_result(record.result, warnings) if record.result else Result(record.status)
    if session and record.result and record.result.regression:
        result.fit = _fit_of(session.loaded, record.result, warnings)
    return replace(
        result,
        output=record.output,
        warnings=warnings,
        solves=[public_result(each) for each in record.solves],
    )


def compile_model(
    file: Path | None = None, *, text: str | None = None, data: object = None, **options: object
) -> Model:
    """Compile a problem and run its INPUT once, to solve it any number of times."""
    return Model(_job(Action.PREPARE, file, text, data, options))


class Model:
    """A compiled problem, from `compile_model`. Threads that share it take turns."""

    def __init__(self, job: Job) -> None:
        self._runner = Runner(job, JobObserver())
        weakref.finalize(self, self._runner.close).atexit = False
        self._lock = threading.RLock()
        _completed(self._runner)
        session = self._runner.session
        if session is None or session.prepared is None:
            raise error(_OPTIMIZES_NOTHING)
        self._session, self._given = session, session.prepared
        try:
            self._options = Options(self._given)
            problem = session.loaded.pose(self._options, None)
        except (InputError, OptionError) as failure:
            raise self._runner.located(failure) from None
        if not isinstance(problem, Problem):
            raise error(_OPTIMIZES_NOTHING)
        self._problem = problem
        self._last: solved.Result | None = None  # of that problem
        self._prepare({})

    def _change(self, data: Mapping[str, object]) -> None:
        """Pose the problem anew, starting from the last solution."""
        loaded = self._session.loaded
        try:
            change = loaded.changed_data(data)
            if self._last and self._last.status is solved.Status.CONVERGED:
                loaded.accept(self._last, self._chosen)
            self._last = None
            with change:
                problem = loaded.pose(self._options, None)
        except InputError as failure:
            raise self._runner.located(failure) from None
        assert isinstance(problem, Problem)
        self._problem = problem
        self._prepare(self._overrides)

    def _prepare(self, overrides: dict[str, Value]) -> None:
        self._overrides, self._chosen = overrides, Options(self._given | overrides)
        self._chosen.effective |= self._options.effective
        self._solver = self._session.loaded.solver(self._problem, self._chosen, None, repeats=True)

    def solve(
        self,
        start: ArrayLike | Result | None = None,
        *,
        data: Mapping[str, object] | None = None,
        **options: object,
    ) -> Result:
        """Solve from `start`, or from INPUT's point, with these options of the method.

        An earlier result is a warm start: its multipliers are used too. `data` changes sets and
        parameters of an AMPL model for this and later solves, which start from the last solution.
        """
        with self._lock:
            if data is not None and _by_name(data):
                self._change(data)
            try:
                return self._solve(start, options)
            except OptionError as failure:
                raise respelled(failure) from None

    def _solve(self, start: ArrayLike | Result | None, options: Mapping[str, object]) -> Result:
        if options or self._overrides:
            overrides = parsed_options(options, _FIXED_AT_COMPILATION)
            if overrides != self._overrides:
                self._prepare(overrides)
        session, multipliers = self._session, None
        if isinstance(start, Result):
            multipliers = start.multipliers
            start = start.x
        point = None if start is None else starting_point(start)
        try:
            result = session.optimize(self._problem, self._solver, point, multipliers)
            session.audit(result, self._chosen)
        except InputError as failure:
            raise self._runner.located(failure) from None
        finally:
            session.loaded.flush()
        self._last, public = result, public_result(result)
        if result.regression:
            public.fit = _fit_of(session.loaded, result, public.warnings, self._lock)
        return public


def _fit_of(
    loaded: LoadedInput,
    result: solved.Result,
    warnings: list[str],
    lock: AbstractContextManager[object] | None = None,
) -> Fit:
    # Only a sheet needs these.
    from ufo_ide.api.fits import Fit
    from ufo_ide.inputs.algebraic.sheet.loaded import LoadedSheet

    assert isinstance(loaded, LoadedSheet)
    return Fit(loaded.fit, result, warnings, lock)


def _job(
    action: Action, file: Path | None, text: str | None, data: object, options: Mapping[str, object]
) -> Job:
    if (file is None) == (text is None):
        raise TypeError("give either a file or text=")
    path = f"<text>{extension_of_text(text or '')}" if file is None else os.fspath(file)
    settings = {name: str(value) for name, value in options.items()}
    job = Job(action, path, text, settings, writes_files=False)
    if data is None:
        return job
    kind = kind_of(model_beside(pathlib.Path(path)) or path)
    if not kind.takes_data:
        if isinstance(data, Mapping):
            raise TypeError(f"{path} is {kind.name}, and only an AMPL model takes data by name")
        return replace(job, settings=settings | {"data": str(data)})  # the macrovariable $DATA
    if isinstance(data, str | os.PathLike):
        return replace(job, data_files=(os.fspath(data),))
    return replace(job, values=_by_name(data))


def _by_name(data: object) -> Mapping[str, object]:
    if not isinstance(data, Mapping):
        example = "{'FOOD': frame, 'budget': 20}"
        raise TypeError(f"data must be a dict by the names of sets and parameters, as {example}")
    return data


def _completed(runner: Runner) -> Record:
    record = runner.run()
    if record.status == "stopped":
        raise KeyboardInterrupt
    if record.status == "error":
        raise InputError(*record.diagnostics)
    return record
