"""What keeps a model from being fitted at all."""

import numpy as np

from solvers.fitting.design import Design
from solvers.fitting.layout import groupings_of
from solvers.fitting.model import Fault, FitError, FitModel
from solvers.fitting.rows import Rows
from solvers.regression import Loss
from solvers.result import Array
from solvers_cy.algebraic.block import column_values

MOST_UNKNOWNS = 3000  # their covariance is a dense matrix, which then takes some seconds


def check(model: FitModel, design: Design) -> None:
    """Raises FitError."""
    if design.n > MOST_UNKNOWNS:
        raise FitError(Fault.TOO_MANY_UNKNOWNS, count=design.n, limit=MOST_UNKNOWNS)
    n_free = sum(design.copies[j] for j in design.free)
    if model.constraints:
        n_free -= sum(each.lower == each.upper for each in model.constraints)
    for index, rows in enumerate(design.parts):
        if not len(rows) or design.n_rows < n_free:
            raise FitError(
                Fault.TOO_FEW_ROWS, index, count=design.n_rows * bool(len(rows)), limit=n_free
            )
        has_sigma = model.responses[index].sigma is not None
        if model.loss is Loss.POISSON or model.loss is Loss.BINOMIAL:
            if has_sigma:
                raise FitError(Fault.SIGMA_WITH_LIKELIHOOD, index)
            _check_range(model.loss, index, rows)
        if not has_sigma and any(each.sigma is not None for each in model.responses):
            raise FitError(Fault.MIXED_SIGMA, index)
        if design.states_of(rows.node):
            _check_integrated(model, design, index)
        if rows.sigmas:
            if model.loss is not Loss.SQUARES:
                raise FitError(Fault.PREDICTOR_SIGMA_WITH_LOSS, index)
            if not has_sigma:
                raise FitError(Fault.PREDICTOR_SIGMA_ALONE, index)
            if any(rows.sigmas.keys() & other.sigmas.keys() for other in design.parts[:index]):
                raise FitError(Fault.PREDICTOR_SIGMA_SHARED, index)
    named = [each[:2] for each in model.constraints] + [each[:2] for each in model.derived]
    for name, node in named:
        if len(groupings_of(model, node)) > 1:
            raise FitError(Fault.MIXED_GROUPINGS, name=name)


def _check_integrated(model: FitModel, design: Design, index: int) -> None:
    assert design.integration
    rows, equations = design.parts[index], design.integration.equations
    for column in model.predictor_sigmas:
        if column in (*equations.columns, *design.predictors_of(rows.node)):
            name = model.column_names[column]
            raise FitError(Fault.PREDICTOR_SIGMA_WITH_RATES, index, name=name)
    if not equations.has_onset:
        start = equations.start
        if not isinstance(start, float):
            fixed = np.array(design.least, float)
            start = column_values(
                model.graph, [equations.kinetics.start], fixed, rows.columns, len(rows)
            )[0]
        if np.count_nonzero(is_early := rows.columns[equations.time] < start):
            raise FitError(Fault.BEFORE_START, index, _first_row(rows, is_early))


def _check_range(loss: Loss, index: int, rows: Rows) -> None:
    if loss is Loss.POISSON and (rows.observed < 0).any():
        raise FitError(Fault.NEGATIVE_COUNT, index, _first_row(rows, rows.observed < 0))
    if loss is Loss.BINOMIAL and (is_outside := np.abs(rows.observed - 0.5) > 0.5).any():
        raise FitError(Fault.NOT_A_PROPORTION, index, _first_row(rows, is_outside))


def _first_row(rows: Rows, is_faulty: np.typing.NDArray[np.bool_]) -> int:
    places = np.flatnonzero(is_faulty)
    return int((places if rows.table_rows is None else rows.table_rows[places]).min(initial=2**62))


def undefined(design: Design, points: Array) -> FitError:
    """Names the row at which the model is most often undefined, among these points."""
    residuals, worst = design.residuals(), (-1, 0, 0)
    for index, rows in enumerate(design.responses):
        counts = np.sum([~np.isfinite(residuals.rows(x, index)[0]) for x in points], axis=0)
        if counts.max() > worst[0]:
            worst = counts.max(), index, _first_row(rows, counts == counts.max())
    _, index, row = worst
    rows = design.responses[index]
    if design.integration and design.states_of(rows.node):
        place = [row] if rows.table_rows is None else np.flatnonzero(rows.table_rows == row)
        words = []
        for x in points:
            design.model_at(rows.take(np.array(place)), x, with_slopes=False)
            words.append(design.integration.equations.last_failure())
        if word := max(words, key=words.count):
            return FitError(Fault.NOT_INTEGRABLE, index, row, name=word)
    return FitError(Fault.UNDEFINED, index, row)
