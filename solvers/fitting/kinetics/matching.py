"""Gradient matching (Varah 1982): a rate whose states are all observed is fitted, as a formula, to
the slopes of the smoothed data. That takes no integration, and has far fewer local minima."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.kinetics.observations import ObservedState
from solvers.fitting.multistart import Context, Multistart
from solvers.fitting.rows import Rows
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import leaves

_EFFORT = 0.02  # of a formula's search: the result is only a start


def matched_parameters(
    design: Design, observed: Mapping[int, ObservedState], given: Array, context: Context
) -> dict[int, float]:
    """Values for some of the parameters that are not `given`, one for all copies of each."""
    assert design.integration
    parts = [rows for i in observed if (rows := _slopes_of(design, observed, i))]
    known = given[design.offsets[:-1]]
    used = {j for rows in parts for j in leaves(design.graph, [rows.node], Op.VARIABLE)}
    sought = sorted(j for j in used if np.isnan(known[j]))
    if not sought or sum(map(len, parts)) < len(sought):
        return {}
    held = np.nan_to_num(known)
    least, greatest = (
        [bounds[j] if j in sought else held[j] for j in range(len(held))]
        for bounds in (design.least, design.greatest)
    )
    formulas = Design(design.graph, parts, [None] * len(held), [], least, greatest, design.tally)
    quiet = replace(context, report=lambda *_: None)
    start = np.where(formulas.lower < formulas.upper, np.nan, held)
    minima = Multistart(formulas, formulas.structure(), start, quiet).run(effort=_EFFORT)
    return {j: float(minima[0].x[j]) for j in sought} if minima else {}


def _slopes_of(design: Design, observed: Mapping[int, ObservedState], state: int) -> Rows | None:
    """A row for each interval between observations, with the states at its middle."""
    assert design.integration
    equations = design.integration.equations
    rate = equations.model.rates[state]
    if rate is None or not observed.keys() >= set(needed := equations.states_of(rate)):
        return None
    blocks = []
    for series, (times, values, row) in observed[state].states.items():
        if len(times) < 2 or not all(series in observed[i].states for i in needed):
            continue
        block = np.zeros((equations.first_state + equations.n_states + 2, len(times) - 1))
        for column in equations.columns:
            block[column] = observed[state].rows.columns[column][row]
        block[equations.time] = middles = (times[1:] + times[:-1]) / 2
        for i in needed:
            block[equations.first_state + i] = np.interp(middles, *observed[i].states[series][:2])
        # Weights make the residual a change of the state, whose noise is alike in all intervals.
        block[-2:] = np.diff(values) / np.diff(times), np.diff(times) / (np.ptp(values) or 1)
        blocks.append(block)
    if not blocks:
        return None
    *columns, slopes, weights = np.concatenate(blocks, axis=1)
    return Rows(rate, slopes, weights, columns, {})
