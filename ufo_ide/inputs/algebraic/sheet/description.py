"""Describes a sheet as it was understood: its equations, rows, columns, parameters and starts."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from solvers.options import Options, Value
from solvers.options.declaration import spell
from solvers.regression import Loss
from solvers.result import Array
from solvers_cy.algebraic.operators import Op
from ufo_ide.inputs.algebraic.sheet.building import BuiltFit
from ufo_ide.inputs.algebraic.sheet.loaded import SheetFit
from ufo_ide.inputs.algebraic.sheet.lowering import SheetLowering
from ufo_ide.inputs.algebraic.sheet.parser import VERSION
from ufo_ide.reports.messages import one_line

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.sheet.simulation import Simulation

_MOST_LISTED = 20  # levels of a group, rows left out, and columns that are not used


def description(fit: SheetFit, fixed_options: Mapping[str, Value]) -> str:
    """It runs the search for starts, and so may raise InputError."""
    built, given = fit.built, fit.options | dict(fixed_options)
    table = built.symbols.table
    sections = {
        "Formulas": _formulas(built),
        **_system(built.lowering),
        "Series": _series(built),
        "Columns": _columns(built),
        "Parameters": _parameters(fit, Options(given)),
        "Definitions": _definitions(built.lowering),
        "Constraints": (each.name for each in built.model.constraints),
        "Groups": (f"{g.name}: {_some(g.levels)}" for g in built.model.groupings),
        "Rows left out": _left_out(built),
        "Options": (f"{name} = {spell(value)}" for name, value in given.items()),
    }
    return _text(f"with {table.n_rows:,} rows of {built.model.origin.table}", sections)


def of_simulation(simulation: Simulation, fixed_options: Mapping[str, Value]) -> str:
    lowering, sheet, (first, last) = simulation.lowering, simulation.symbols.sheet, simulation.span
    given = {name: each.value for name, each in sheet.options.items()} | dict(fixed_options)
    values = [(name, f"{_constant(lowering, name):.10g}") for name in simulation.symbols.parameters]
    sections = {
        **_system(lowering),
        "Parameters": _aligned(values),
        "Definitions": _definitions(lowering),
        "Options": (f"{name} = {spell(value)}" for name, value in given.items()),
    }
    return _text(
        f"which simulates {simulation.names.time} from {first:.10g} to {last:.10g}", sections
    )


def _constant(lowering: SheetLowering, name: str) -> float:
    return lowering.graph.value(lowering.nodes[name])


def _system(lowering: SheetLowering) -> dict[str, Iterator[str]]:
    sheet, symbols = lowering.symbols.sheet, lowering.symbols
    if (system := sheet.system) is None:
        return {}
    observed = {name for each in sheet.formulas for name in symbols.uses(each.model).states}
    rows = []
    for name in system.states:
        initial = system.initial[name]
        facts = ["algebraic, and this value is a guess"] if name not in system.rates else []
        node = lowering.lower(initial.value.tree)
        if initial.value.names and lowering.graph.operator(node) == Op.CONSTANT:
            facts.append(f"which is {lowering.graph.value(node):.10g}")
        facts += ["not observed"] if sheet.formulas and name not in observed else []
        text = f"{name}({sheet.text_of(initial.time)}) = {sheet.text_of(initial.value)}"
        rows.append((text, f"# {'; '.join(facts)}" if facts else ""))
    equations = [f"{name}' = {sheet.text_of(each.value)}" for name, each in system.rates.items()]
    equations += [f"0 = {sheet.text_of(each)}" for each in system.equations]
    events = [
        (sheet.tokens.spelling(each.at, each.end), f"# line {each.line}") for each in system.events
    ]
    return {
        "Equations": iter(equations),
        "Initial values": _aligned(rows),
        "Events": _aligned(events),
    }


def _series(built: BuiltFit) -> Iterator[str]:
    symbols = built.symbols
    if built.model.kinetics:
        grouped = (
            e.grouping for e in built.model.parameters if e.name in symbols.equations.parameters
        )
        names = [built.model.groupings[index].name for index in grouped if index is not None]
        names += [each.name for each in built.experiment_columns]
        by = f"for each value of {', '.join(dict.fromkeys(names))}" if names else "for all rows"
        yield f"The equations are integrated over {symbols.time} once {by}"


def _text(about: str, sections: Mapping[str, Iterable[str]]) -> str:
    lines = [f"# A sheet of version {VERSION}, {about}"]
    for title, section in sections.items():
        if body := [f"  {each}".rstrip() for each in section]:
            lines += ["", f"# {title}", *body]
    return "".join(f"{one_line(each)}\n" for each in lines)


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))


def _formulas(built: BuiltFit) -> Iterator[str]:
    model = built.model
    loss = "least squares" if model.loss is Loss.SQUARES else f"loss {model.loss.value}"
    if model.loss_scale is not None:
        loss += f" {model.loss_scale:g}"
    for each in model.responses:
        facts = [f"{len(each.observed):,} rows", loss]
        if each.sigma is not None:
            facts.append(f"sigma {_range(each.sigma)}")
        if each.weights is not None:
            facts.append(f"weight {_range(each.weights)}")
        yield each.formula
        yield f"    {', '.join(facts)}"
    for index, sigma in model.predictor_sigmas.items():
        yield f"{model.column_names[index]} has errors too: sigma {_range(sigma)}"


def _range(values: Array, digits: int = 4) -> str:
    known = values[np.isfinite(values)]
    low, high = f"{known.min():.{digits}g}", f"{known.max():.{digits}g}"
    return low if low == high else f"from {low} to {high}"


def _columns(built: BuiltFit) -> Iterator[str]:
    symbols, rows = built.symbols, []
    numbers = {each.column: each for each in built.lowering.data if each.label is None}
    for name, column in symbols.columns.items():
        contents = "labels"
        if (datum := numbers.get(column)) and np.isfinite(datum.values).any():
            contents = f"{_range(datum.values, 10)} {datum.unit}"
        header = f'"{column.header}"' if column.header not in (name, "") else ""
        rows.append((name, f"column {column.position + 1} {header}".rstrip(), contents))
    yield from _aligned(rows)
    used = set(symbols.columns.values())
    if unused := [each.name for each in symbols.table.columns if each not in used]:
        yield f"Unused: {_some(unused)}"


def _parameters(fit: SheetFit, options: Options) -> Iterator[str]:
    problem, given = fit.pose(options, None), fit.built.symbols.sheet.starts
    rows = []
    for index, start in enumerate(fit.fitter.starts):
        name, lower, upper = (
            problem.names.x[index],
            fit.fitter.lower[index],
            fit.fitter.upper[index],
        )
        source = "given" if name.partition("[")[0] in given else "found"
        bounds = ["integer"] if fit.fitter.domains[index] else []
        bounds += [f"at least {lower:.10g}"] if lower > -math.inf else []
        bounds += [f"at most {upper:.10g}"] if upper < math.inf else []
        rows.append(
            (name, f"start {start:.7g}", "fixed" if lower == upper else source, ", ".join(bounds))
        )
    return _aligned(rows)


def _definitions(lowering: SheetLowering) -> Iterator[str]:
    sheet, rows = lowering.symbols.sheet, []
    for name, definition in sheet.definitions.items():
        uses = lowering.symbols.definitions[name]
        if uses.varying:
            role = "it changes in time"
        elif uses.columns:
            role = "a value for each row"
        elif uses.parameters and not sheet.simulates:
            role = "reported with its error"
        else:
            role = f"the constant {_constant(lowering, name):.10g}"
        rows.append((f"{name} = {sheet.text_of(definition.value)}", f"# {role}"))
    return _aligned(rows)


def _left_out(built: BuiltFit) -> Iterator[str]:
    sheet, left_out = built.symbols.sheet, built.model.origin.left_out
    for condition in sheet.filters:
        yield f"Those that fail the condition {sheet.text_of(condition)}"
    for line, reason in left_out[:_MOST_LISTED]:
        yield f"Line {line}: {reason}"
    if left_out[_MOST_LISTED:]:
        yield "More: the warnings count them"
