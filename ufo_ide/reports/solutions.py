"""The solution of differential equations as it is shown: the states, and then their helpers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from solvers.names import Names
from solvers.regression import Regression, Solution
from solvers.result import Array, Result, Trajectory


def names_with_helpers(names: Names) -> Names:
    return replace(names, states=[*names.states, *names.helpers]) if names.helpers else names


def with_helpers(path: Trajectory) -> Trajectory:
    if path.helpers is None:
        return path
    return replace(
        path,
        states=np.hstack((path.states, path.helpers.mesh)),
        curve_states=np.hstack((path.curve_states, path.helpers.curve)),
        helpers=None,
    )


def event_times(path: Trajectory) -> Array:
    return np.array([each.time for each in path.events], float)


def states_after(path: Trajectory, times: Array) -> Array:
    """At times that the curve has, and after any jump there."""
    sense = -1 if path.curve_times[-1] < path.curve_times[0] else 1
    rows = np.searchsorted(sense * path.curve_times, sense * times, "right") - 1
    rows = rows.clip(0)
    is_kept = np.isclose(path.curve_times[rows], times, rtol=1e-12, atol=0)
    return np.where(is_kept[:, None], path.curve_states[rows], np.nan)


def mesh_by_name(result: Result) -> dict[str, Array]:
    """The time, the states and the helpers of a result that has a trajectory."""
    assert result.trajectory
    path, names = with_helpers(result.trajectory), names_with_helpers(result.names)
    columns = {names.state(index): each for index, each in enumerate(path.states.T)}
    return {names.time: path.times, **columns}


def curves_by_name(regression: Regression, solution: Solution) -> dict[str, Array]:
    """The time, the states and the helpers of one fitted series."""
    curves = solution.states | solution.helpers
    time = next(iter(curves.values())).x
    return {regression.time_name: time} | {name: each.y for name, each in curves.items()}
