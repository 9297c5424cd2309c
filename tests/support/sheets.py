"""Runs the text of a sheet on a table that it writes first."""

from pathlib import Path

import numpy as np

from support.programs import said
from ufo_ide.engine.runner import run_job
from ufo_ide.job import Action, Job

X = np.arange(1.0, 13)
NOISE = np.random.default_rng(0).normal(0, 0.1, len(X))
Y = 2 + 3 * X + NOISE


def write_table(name="t.csv", **columns):
    columns = columns or {"x": X, "y": Y}
    rows = [columns, *zip(*columns.values(), strict=True)]
    Path(name).write_text("".join(",".join(map(str, row)) + "\n" for row in rows))


def sheet_record(text, action=Action.RUN, **settings):
    """The text's lines are counted from 1, since `data` is put after them."""
    if not Path("t.csv").exists():
        write_table()
    return run_job(Job(action, "case.eqn", f'{text}\ndata "t.csv"\n', settings))


def simulation_record(text, action=Action.RUN, **settings):
    return run_job(Job(action, "case.eqn", text, settings))


def only_error(record):
    [(line, column, message)] = said(record, "error")
    return f"{line}:{column}: {message}"


def fitted(text):
    """Values by name, those derived too."""
    record = sheet_record(text)
    assert record.status == "converged", record.diagnostics
    result = record.result
    derived = {each.name: each.value for each in result.regression.derived}
    return dict(zip(result.names.x, result.x, strict=True)) | derived


def straight_line(x, y, weights=None):
    slope, intercept = np.polyfit(x, y, 1, w=None if weights is None else np.sqrt(weights))
    return {"a": intercept, "b": slope}
