"""Words and places for what keeps a model from being fitted."""

from __future__ import annotations

from functools import partial

from solvers.fitting.model import Fault, FitError
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.sheet.building import BuiltFit
from ufo_ide.inputs.algebraic.sheet.times import starts_of


def explained(failure: FitError, built: BuiltFit) -> InputError:
    return built.symbols.sheet.tokens.error(_message(failure, built), _token(failure, built))


def _message(failure: FitError, built: BuiltFit) -> str:
    model, table = built.model, built.symbols.table
    name, loss = model.responses[failure.response].name, model.loss.value
    row = partial(table.row_name, failure.row)
    is_given = all(each.start is not None for each in model.parameters)
    starts = "at the given start" if is_given else "at any start that was tried"
    match failure.fault:
        case Fault.TOO_FEW_ROWS:
            return (
                f"too few rows: {failure.limit:,} parameters need at least as many rows, "
                f"and {table.short_name} gives {failure.count:,}"
            )
        case Fault.TOO_MANY_UNKNOWNS:
            copies = ", with the copies that each makes" if model.groupings else ""
            return f"the fit has {failure.count:,} unknowns{copies}; the limit is {failure.limit:,}"
        case Fault.UNDEFINED:
            cells = zip(model.column_names, model.columns, strict=True)
            values = ", ".join(f"{column} = {each[failure.row]:.6g}" for column, each in cells)
            return (
                f"the model has no value in {row()}{values and f' ({values})'} "
                f"{starts}: look for a division by zero, or the logarithm or root of a number "
                "that is not positive. A where statement can leave the row out"
            )
        case Fault.NEGATIVE_COUNT:
            return f"loss poisson needs counts, and {name} is negative in {row()}"
        case Fault.NOT_A_PROPORTION:
            return (
                f"loss binomial needs proportions, and {name} is not between 0 and 1 in "
                f"{row()}; write SUCCESSES/TRIALS ~ MODEL, and "
                "weight SUCCESSES = TRIALS"
            )
        case Fault.SIGMA_WITH_LIKELIHOOD:
            return f"loss {loss} fixes the variance of each row, so there can be no sigma"
        case Fault.PREDICTOR_SIGMA_WITH_LOSS:
            return f"a sigma on a predictor needs least squares, and cannot go with loss {loss}"
        case Fault.PREDICTOR_SIGMA_ALONE:
            return f"a sigma on a predictor needs one on the observations too: sigma {name} = ..."
        case Fault.PREDICTOR_SIGMA_SHARED:
            return "a predictor that has a sigma can stand in only one formula"
        case Fault.MIXED_SIGMA:
            return f"{name} needs a sigma too, since another formula has one"
        case Fault.MIXED_GROUPINGS:
            return f"{failure.name} joins parameters that are copied for different columns"
        case Fault.BEFORE_START:
            return _before_start(failure.row, built)
        case Fault.PREDICTOR_SIGMA_WITH_RATES:
            return (
                f"{failure.name} cannot have a sigma: a formula with states needs exact predictors"
            )
        case Fault.NOT_INTEGRABLE:
            return (
                f"the equations cannot be integrated up to {row()} {starts} "
                f"({failure.name.lower()}): check their signs and initial values, or give "
                f"{'other ' * is_given}starts. Without the table, a simulation shows what happens"
            )


def _before_start(row: int, built: BuiltFit) -> str:
    symbols, lowering = built.symbols, built.lowering
    assert symbols.sheet.system
    start = symbols.sheet.text_of(starts_of(symbols.sheet.system)[0])
    time = f"{symbols.time} = {lowering.values(lowering.time)[row]:.10g}"
    return (
        f"{symbols.table.row_name(row)} has {time}, which is before the initial time {start}: "
        f"give the initial values earlier, or add a line: where {symbols.time} >= {start}"
    )


def _token(failure: FitError, built: BuiltFit) -> int:
    sheet, fault = built.symbols.sheet, failure.fault
    if fault is Fault.MIXED_GROUPINGS:
        if definition := sheet.definitions.get(failure.name):
            return definition.name.at
        return next(c.at for c in sheet.constraints if failure.name.startswith(sheet.text_of(c)))
    if fault in (Fault.SIGMA_WITH_LIKELIHOOD, Fault.PREDICTOR_SIGMA_WITH_LOSS) and sheet.loss:
        return sheet.loss.at
    if fault is Fault.TOO_MANY_UNKNOWNS and sheet.groups:
        return sheet.groups[0].column.at
    if fault is Fault.BEFORE_START and sheet.system:
        return starts_of(sheet.system)[0].at
    if fault is Fault.NOT_INTEGRABLE and sheet.system:
        return next(iter(sheet.system.rates.values())).name.at
    if fault is Fault.PREDICTOR_SIGMA_WITH_RATES:
        named = (e for e in sheet.sigmas if sheet.text_of(e.target).strip("`") == failure.name)
        return next(named, sheet.sigmas[0]).target.at
    formula = sheet.formulas[failure.response]
    return formula.model.at if fault is Fault.UNDEFINED else formula.observed.at
