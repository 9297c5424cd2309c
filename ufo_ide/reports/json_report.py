"""A job's record as strict JSON. Keys are only ever added to a format."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, cast

from ufo_ide.diagnostics import Diagnostic
from ufo_ide.reports.pages.catalogue import n_equations, only_integrates
from ufo_ide.reports.record import Record

if TYPE_CHECKING:
    from solvers.regression import Regression, Solution
    from solvers.result import Array, Result, Trajectory

FORMAT = 1
_LONG = 5000  # numbers, from which orjson's speed pays for its import
_SUMMARY_KEYS = ("termination", "method", "f", "violation", "gradient_norm")
_COUNT_KEYS = ("nit", "nfv", "nfg", "nfh")
_DETAIL_KEYS = (
    *("x", "stderr", "correlations", "residual_deviation", "unidentifiable"),
    *("fit", "intervals", "derived"),
    *("multipliers", "extrema", "mesh", "names"),
    *("bound", "gap", "nodes"),
    "events",
)


def record_as_json(record: Record) -> str:
    result = record.result
    document: dict[str, Any] = {"format": FORMAT, "status": record.status}
    document |= dict.fromkeys(_SUMMARY_KEYS) | dict.fromkeys(_COUNT_KEYS, 0)
    document |= dict.fromkeys(_DETAIL_KEYS)
    if result is not None:
        document |= _summary(result) | _details(result) | {"status": record.status}
    document |= {
        "seconds": record.seconds,
        "output": record.output,
        "diagnostics": [_diagnostic(each) for each in record.diagnostics],
        "solves": [_summary(each) for each in record.solves],
    }
    if record.description is not None:
        document["description"] = record.description
    return _text(document)


def _text(value: object) -> str:
    """As `json.dumps`, but for arrays among the values of an object or the items of a list.

    A tuple holds no arrays, and so is written at once.
    """
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_text(key)}: {_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list) and not (value and isinstance(value[0], str)):
        return "[" + ", ".join(map(_text, value)) + "]"
    if hasattr(value, "ndim") and value.ndim:
        return _numbers(cast("Array", value))
    return json.dumps(value, allow_nan=False)


def _number(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _numbers(values: Array) -> str:
    import numpy as np

    if values.size < _LONG:
        return json.dumps(np.where(np.isfinite(values), values.astype(object), None).tolist())  # type: ignore[call-overload]
    import orjson

    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()


def _summary(result: Result) -> dict[str, Any]:
    measures = map(_number, (result.f, result.violation, result.optimality))
    return {
        "status": str(result.status),
        **dict(
            zip(_SUMMARY_KEYS, (result.termination, result.method.name, *measures), strict=True)
        ),
        **dict(zip(_COUNT_KEYS, result.counts, strict=False)),
    }


def _details(result: Result) -> dict[str, Any]:
    details: dict[str, Any] = {"x": result.x, "multipliers": result.multipliers}
    details["names"] = _names(result)
    if (fit := result.fit) is not None:
        details |= {
            "stderr": fit.standard_errors,
            "correlations": fit.correlations,
            "residual_deviation": _number(fit.residual_deviation),
            "unidentifiable": [index + 1 for index in fit.unidentifiable],
        }
    if result.regression is not None:
        details |= _regression(result.regression)
    if search := result.search:
        details |= {
            "bound": _number(search.bound),
            "gap": _number(search.gap),
            "nodes": search.nodes,
        }
    if result.extrema:
        details["extrema"] = [{"f": _number(f), "x": x} for f, x in result.extrema]
    if (path := result.trajectory) is not None:
        details["mesh"] = {"t": path.times, "y": path.states}
        details["events"] = tuple({"t": float(e.time), "line": int(e.line)} for e in path.events)
        if only_integrates(result) and (path.helpers or result.defined):
            details |= _helpers(result, path, details["mesh"])
    elif result.regression and (solutions := result.regression.solutions):
        details |= _fitted_states(solutions)
    return details


def _helpers(result: Result, path: Trajectory, mesh: dict[str, Any]) -> dict[str, Any]:
    """Of a simulation. Those that change are `derived` with their last values."""
    values = {name: each[0] for name, (_, each) in (result.defined or {}).items()}
    if path.helpers and len(path.curve_times):
        mesh = mesh | {"helpers": dict(zip(result.names.helpers, path.helpers.mesh.T, strict=True))}
        values |= zip(result.names.helpers, path.helpers.curve[-1], strict=True)
    unknown = {"stderr": None, "interval": [None, None]}
    derived = {name: {"value": _number(each), **unknown} for name, each in values.items()}
    return {"mesh": mesh, "derived": derived}


def _fitted_states(solutions: Sequence[Solution]) -> dict[str, Any]:
    import numpy as np

    events = tuple(
        {"t": float(time), "line": int(line), "group": each.group}
        for each in solutions
        for time, line in each.events
    )
    if len(solutions) > 1:
        return {"events": events}
    states, helpers = list(solutions[0].states.values()), solutions[0].helpers
    mesh: dict[str, Any] = {"t": states[0].x, "y": np.column_stack([each.y for each in states])}
    if helpers:
        mesh["helpers"] = {name: each.y for name, each in helpers.items()}
    return {"events": events, "mesh": mesh}


def fit_measures(regression: Regression) -> dict[str, Any]:
    measures = ("rss", "r2", "reduced_chi2", "p_value", "deviance", "loss_scale", "aic", "bic")
    return {"rows": int(regression.rows), "dof": int(regression.dof)} | {
        name: _number(getattr(regression, name)) for name in measures
    }


def _regression(regression: Regression) -> dict[str, Any]:
    responses = [
        {
            "name": each.name,
            "formula": each.formula,
            "rows": int(each.rows),
            "rss": _number(each.rss),
            "r2": _number(each.r2),
        }
        for each in regression.responses
    ]
    return {
        "fit": {
            **fit_measures(regression),
            "loss": regression.loss.value,
            "sigma_known": bool(regression.is_sigma_known),
            "responses": responses,
            "rows_left_out": regression.origin.n_left_out,
            "left_out": sorted({int(line) for line, _ in regression.origin.left_out}),
            "rivals": [{"x": each.x, "rss": _number(each.rss)} for each in regression.rivals],
        },
        "intervals": regression.intervals,
        "derived": {
            each.name: {
                "value": _number(each.value),
                "stderr": _number(each.standard_error),
                "interval": [_number(each.low), _number(each.high)],
            }
            for each in regression.derived
        },
    }


def _names(result: Result) -> dict[str, list[str]]:
    names = result.names

    def listed(given: Sequence[str], name_of: Callable[[int], str], count: int) -> list[str]:
        return list(given if len(given) == count else map(name_of, range(count)))

    point = (names.states, names.state) if only_integrates(result) else (names.x, names.variable)
    solutions = result.regression.solutions if result.regression else ()
    states = listed(names.states, names.state, n_equations(result))
    return {
        "x": listed(*point, len(result.x)),
        "constraints": listed(names.constraints, names.constraint, len(result.constraint_lower)),
        "states": list(solutions[0].states) if solutions else states,
    }


def _diagnostic(diagnostic: Diagnostic) -> dict[str, Any]:
    file, line, column = diagnostic.place or (None, None, None)
    return {
        "severity": diagnostic.severity,
        "file": file,
        "line": line,
        "column": column,
        "message": diagnostic.message,
    }
