"""From a checked sheet and its table to the model of a fit."""

from __future__ import annotations

from functools import reduce

import numpy as np

from solvers.domains import BOUND_ROUNDING
from solvers.fitting.model import Derived, FitModel, Grouping, Kinetics, Response
from solvers.regression import Origin
from solvers.result import Array
from ufo_ide.diagnostics import Diagnostic, InputError
from ufo_ide.inputs.algebraic.sheet.constraints import Restrictions
from ufo_ide.inputs.algebraic.sheet.equations import Equations
from ufo_ide.inputs.algebraic.sheet.experiments import check_experiments
from ufo_ide.inputs.algebraic.sheet.groups import all_levels, fitted_levels
from ufo_ide.inputs.algebraic.sheet.lowering import Datum, SheetLowering
from ufo_ide.inputs.algebraic.sheet.rows import Mask, RowChoice
from ufo_ide.inputs.algebraic.sheet.symbols import Symbols
from ufo_ide.inputs.algebraic.sheet.weighting import FormulaNodes, Stated, assign_weightings


def _equations_of(lowering: SheetLowering) -> Equations | None:
    if (system := lowering.symbols.sheet.system) is None:
        return None
    equations = Equations(lowering, system)
    time = lowering.time
    is_alone = len(lowering.data) == 1
    lowering.equations_data = [0] if is_alone else lowering.data_of(time, *equations.nodes)
    return equations


class BuiltFit:
    """Raises InputError for a cell, a row or a constant that the sheet cannot use."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols
        self._sheet, self._table = sheet, table = symbols.sheet, symbols.table
        self.lowering = lowering = SheetLowering(symbols)
        # The models come first, so that their columns are the first data.
        order = list(symbols.definitions)
        lowering.define(order[: symbols.n_model_definitions])
        equations = _equations_of(lowering)
        self.models = models = [lowering.lower(each.model.tree) for each in sheet.formulas]
        predictors = lowering.data.copy()
        lowering.define(order[symbols.n_model_definitions :])
        formulas = [
            FormulaNodes(lowering.lower(each.observed.tree), model)
            for each, model in zip(sheet.formulas, models, strict=True)
        ]
        if sheet.sigmas or sheet.weights:
            assign_weightings(lowering, formulas)

        self._choice = RowChoice(lowering)
        self._levels, grouped = self._groupings()
        self._grouped_by = [
            {grouped[name] for name in each.parameters if name in grouped} if grouped else set()
            for each in symbols.models
        ]
        self._predictor_sigmas: dict[int, Array] = {}
        self._masks: list[Mask | None] = []
        passing = self._choice.passing_filters()
        responses = [self._response(k, each, passing) for k, each in enumerate(formulas)]
        restrictions = Restrictions(lowering)
        self.model = FitModel(
            lowering.graph,
            restrictions.parameters(grouped),
            [each.values for each in predictors],
            [each.name for each in predictors],
            responses,
            restrictions.constraints,
            self._derived(),
            [self._fitted_levels(index) for index in range(len(self._levels))],
            self._predictor_sigmas,
            lines=table.lines(),
            origin=self._origin(),
        )
        self._set_loss()
        if sheet.integers:
            self._set_integers()
        self.warnings: list[Diagnostic] = [*self._choice.warnings(), *restrictions.warnings]
        self.experiment_columns: list[Datum] = []  # in the equations, besides the time
        if equations:
            self._set_kinetics(equations)

    def _set_kinetics(self, equations: Equations) -> None:
        lowering, model, system = self.lowering, self.model, self._sheet.system
        assert system
        self.warnings += equations.check_remainders()
        helpers = equations.helpers()
        rates, nodes = equations.rate_model(len(model.columns), [*self.models, *helpers.values()])
        pairs = zip(model.responses, nodes, strict=False)
        model.responses = [each._replace(model=node) for each, node in pairs]
        drawn = [Derived(*each) for each in zip(helpers, nodes[len(self.models) :], strict=True)]
        model.kinetics = Kinetics(rates, equations.start, equations.names, drawn)

        time = lowering.data[lowering.graph.index(rates.time)]
        columns = [
            lowering.data[j] for j in lowering.equations_data if lowering.data[j] is not time
        ]
        self.experiment_columns = columns
        if not (columns or system.events):
            return
        uses = zip(self._masks, self.symbols.models, strict=True)
        masks = [mask for mask, each in uses if each.states]
        rows = np.arange(self._table.n_rows)
        if all(each is not None for each in masks):
            rows = np.flatnonzero(np.logical_or.reduce(np.array(masks)))
        self.warnings += equations.check_times(float(time.values[rows].max()))
        if columns:
            groups = [all_levels(lowering, each.column).codes for each in self._sheet.groups]
            self.warnings += check_experiments(lowering, system, columns, rows, groups)

    def _groupings(self) -> tuple[list[Grouping], dict[str, int]]:
        """With the index of each grouped parameter's. Statements of one column share theirs."""
        groupings: list[Grouping] = []
        grouped: dict[str, int] = {}
        for each in (each for each in self._sheet.groups if each.parameters):
            grouping = all_levels(self.lowering, each.column)
            names = [other.name for other in groupings]
            if grouping.name not in names:
                groupings.append(grouping)
                names.append(grouping.name)
            grouped |= {name.text: names.index(grouping.name) for name in each.parameters}
        return groupings, grouped

    def _fitted_levels(self, index: int) -> Grouping:
        masks = [
            np.ones(self._table.n_rows, bool) if mask is None else mask
            for mask, groupings in zip(self._masks, self._grouped_by, strict=True)
            if index in groupings
        ]
        return fitted_levels(self._levels[index], reduce(np.logical_or, masks))

    def _response(self, index: int, nodes: FormulaNodes, rows: Mask | None) -> Response:
        choice, formula = self._choice, self._sheet.formulas[index]
        name = self._sheet.text_of(formula.observed).strip("`")
        stated = [each for each in (nodes.sigma, nodes.weight) if each]
        stated += nodes.predictor_sigmas.values()
        rows = choice.complete(rows, [nodes.observed, nodes.model, *(each.node for each in stated)])
        for grouping in (self._levels[k] for k in sorted(self._grouped_by[index])):
            rows = choice.without(rows, grouping.codes < 0, f"{grouping.name} is missing")
        observed = self.lowering.values(nodes.observed)
        rows = choice.defined(rows, observed, name)
        weights = sigma = None
        if nodes.weight:
            weights = self._checked(nodes.weight, rows, "weight", allows_zero=True)
            rows = choice.without(rows, weights == 0, f"the weight of {name} is 0")
        if nodes.sigma:
            sigma = self._checked(nodes.sigma, rows, "sigma")
        for datum, each in nodes.predictor_sigmas.items():
            self._predictor_sigmas[datum] = self._checked(each, rows, "sigma", allows_zero=True)
        self._masks.append(rows)
        text = formula.text
        if not (self._table.n_rows if rows is None else rows.any()):
            message = f"{self._table.short_name} has no rows that this formula can use"
            failure = self._sheet.tokens.error(message, formula.observed.at)
            raise InputError(*failure.diagnostics, *choice.warnings())
        if rows is None:
            return Response(name, nodes.model, observed, None, sigma, weights, text)
        sigma, weights = (None if each is None else each[rows] for each in (sigma, weights))
        indices = np.flatnonzero(rows)
        return Response(name, nodes.model, observed[rows], indices, sigma, weights, text)

    def _checked(
        self, stated: Stated, rows: Mask | None, word: str, allows_zero: bool = False
    ) -> Array:
        values = self.lowering.values(stated.node)
        is_wrong = ~((values >= 0 if allows_zero else values > 0) & (values < np.inf))
        if rows is not None:
            is_wrong &= rows
        if not is_wrong.any():
            return values
        row, statement = int(is_wrong.argmax()), stated.statement
        value = "undefined" if np.isnan(values[row]) else f"{values[row]:.6g}"
        message = (
            f"the {word} of {self._sheet.text_of(statement.target)} is {value} in "
            f"{self._table.row_name(row)}, and must be finite and "
            + ("not negative" if allows_zero else "positive")
        )
        if values[row] == 0 and "sqrt" in self._sheet.text_of(statement.value):
            message += "; for counts, write loss poisson in place of sigma"
        raise self._sheet.tokens.error(message, statement.value.at)

    def _derived(self) -> list[Derived]:
        uses = self.symbols.definitions
        return [
            Derived(name, self.lowering.nodes[name])
            for name in self._sheet.definitions
            if uses[name].parameters and not (uses[name].columns or uses[name].states)
        ]

    def _origin(self) -> Origin:
        dates, captions = [], []
        for each in self.lowering.data:
            if each.unit and (origin := each.date_origin):
                dates.append((each.name, origin))
            elif each.label is None and (each.unit or each.column.title != each.name):
                captions.append((each.name, each.column._replace(unit=each.unit).caption))
        left_out, count = self._choice.left_out(), self._choice.n_left_out()
        return Origin(self._table.short_name, left_out, dates, captions, count)

    def _set_integers(self) -> None:
        named = {name.text: name for name in self._sheet.integers}
        parameters = self.model.parameters
        self.model.integers = [j for j, each in enumerate(parameters) if each.name in named]
        for each in (parameters[j] for j in self.model.integers):
            if np.ceil(each.lower - BOUND_ROUNDING) > each.upper + BOUND_ROUNDING:
                message = f"no whole number lies within the bounds of {each.name}"
                raise self._sheet.tokens.error(message, named[each.name].at)

    def _set_loss(self) -> None:
        if (choice := self._sheet.loss) is None:
            return
        self.model.loss = choice.loss
        if choice.scale:
            self.model.loss_scale = self.lowering.constant(choice.scale, "the scale of the loss")
            if self.model.loss_scale <= 0:
                raise self._sheet.tokens.error("the scale must be positive", choice.scale.at)
