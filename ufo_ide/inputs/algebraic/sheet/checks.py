"""Checks that each statement uses the kinds of name that it may, and looks for likely slips."""

from __future__ import annotations

from collections.abc import Iterable

from ufo_ide.diagnostics import Diagnostic, InputError, Place, Severity, suggestion
from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS
from ufo_ide.inputs.algebraic.expressions.tree import Name
from ufo_ide.inputs.algebraic.sheet.parser import MOST_ERRORS
from ufo_ide.inputs.algebraic.sheet.rate_checks import RateChecks
from ufo_ide.inputs.algebraic.sheet.spelling import abbreviated_column, nearest_column
from ufo_ide.inputs.algebraic.sheet.statements import Expression, Formula, Sheet
from ufo_ide.inputs.algebraic.sheet.symbols import Symbols, Uses, column_list, expressions_of
from ufo_ide.tables.table import Table

_FORMS = {
    "sigma": "sigma COLUMN = ...",
    "weight": "weight COLUMN = ...",
    "loss": "loss NAME, without '='",
    "where": "where CONDITION",
    "start": "start NAME = ...",
}
# Names that would be fitted as parameters, where the user surely means a constant.
_CONSTANTS = {
    **dict.fromkeys(("PI", "Pi", "π"), "write pi"),
    **dict.fromkeys(("Infinity", "inf", "Inf"), "leave the infinite bound out"),
}
_ONLY_FUNCTIONS = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan")  # unlike gamma or floor
_MOST_COMPARED = 200  # columns, with each name that may be misspelt
_POWERS = ("^", "**")
_SHORTEST_SLIP = 3  # t and T are two names, but Time for time is likely a slip


def require_formula(sheet: Sheet) -> None:
    """Unless the sheet simulates."""
    tokens = sheet.tokens
    for each in sheet.constraints:
        _refuse_quotient_as_rate(sheet, each)
    if sheet.formulas or sheet.simulates:
        return
    if sheet.system and sheet.data:
        message = (
            "nothing is fitted to this table: add a formula, COLUMN ~ STATE. To simulate, leave "
            "the table out, and write time t from 0 to 10"
        )
        raise tokens.error(message, sheet.data.at)
    equations = [each.name.at + 1 for each in sheet.definitions.values()]
    equations += [each.tree.at for each in sheet.constraints if tokens.items[each.tree.at] == "="]
    if not equations:
        message = "the sheet has no formula: write one as COLUMN ~ MODEL, such as y ~ a + b*x"
        raise InputError(Diagnostic("error", message, Place(tokens.file, 1)))
    used = {name.text for expression in expressions_of(sheet) for name in expression.names}
    at = next((each for each in equations if tokens.items[each - 1] not in used), equations[0])
    raise tokens.error(
        "nothing is fitted: write ~ in place of = between a column and its model", at
    )


def _refuse_quotient_as_rate(sheet: Sheet, constraint: Expression) -> None:
    """In a sheet that could be a plain fit, `dy/dt = 2` is a constraint on two parameters."""
    over, stroke, under, equals = (*sheet.tokens.items[constraint.at : constraint.at + 4], "")[:4]
    if (stroke, equals) != ("/", "=") or not all(e[0] == "d" and e[1:] for e in (over, under)):
        return
    system = sheet.system
    if not sheet.formulas or (system and over[1:] in system.initial):
        raise sheet.tokens.error(f"a rate is written {over[1:]}' = ...", constraint.at)


def checked_symbols(sheet: Sheet, table: Table) -> tuple[Symbols, list[Diagnostic]]:
    """With the warnings. Raises InputError if there are errors."""
    try:
        symbols = Symbols(sheet, table)
        found = _Checker(symbols).diagnostics()
    except InputError as failure:
        raise InputError(*failure.diagnostics, *table.notes) from None
    if found and any(each.severity == "error" for each in found):
        found.sort(key=lambda each: each.severity != "error")
        raise InputError(*found[:MOST_ERRORS], *table.notes)  # which may explain a missing column
    return symbols, found


class _Checker:
    def __init__(self, symbols: Symbols) -> None:
        self._symbols, self._sheet, self._table = symbols, symbols.sheet, symbols.table
        self._found: dict[int, Diagnostic] = {}  # by token, so that each fault is told once
        used = symbols.columns.values()
        self._compared = self._table.columns[:_MOST_COMPARED]
        self._unused_columns = [each for each in self._compared if each not in used]

    def diagnostics(self) -> list[Diagnostic]:
        sheet, symbols = self._sheet, self._symbols
        if sheet.system:
            rates = RateChecks(symbols, sheet.system)
            if faults := list(rates.structure()):
                return [Diagnostic(s, message, sheet.tokens.place(at)) for s, message, at in faults]
            for finding in rates.details():
                self._report(*finding)
        for start in sheet.starts.values():
            self._require_parameter(start.name)
            self._require_constant(start.value, "a start")
        for constraint in sheet.constraints:
            self._constraint(constraint)
        if not sheet.simulates:
            self._fit()
        return [self._found[at] for at in sorted(self._found)]

    def _fit(self) -> None:
        sheet, symbols = self._sheet, self._symbols
        for formula, model in zip(sheet.formulas, symbols.models, strict=True):
            self._formula(formula, model)
        for name in symbols.parameters.values():
            self._parameter(name)
        for weighting in (*sheet.sigmas, *sheet.weights):
            self._require_data(weighting.target, "sigma or weight", needs_column=True)
            self._require_data(weighting.value, "sigma or weight")
        for condition in sheet.filters:
            self._require_data(condition, "where", needs_column=True)
        if sheet.groups or sheet.integers:
            self._groups_and_integers()
        if sheet.loss and sheet.loss.scale:
            self._require_constant(sheet.loss.scale, "the scale of a loss")
        if sheet.definitions:
            self._definitions()
        if not (symbols.parameters or self._found):
            example = "y' = -k*y" if sheet.system else "y ~ a + b*x"
            message = f"the model has no parameter to fit: write its coefficients, as in {example}"
            self._report("error", message, sheet.formulas[0].model.at)

    def _report(self, severity: Severity, message: str, at: int) -> None:
        self._found.setdefault(at, Diagnostic(severity, message, self._sheet.tokens.place(at)))

    def _formula(self, formula: Formula, model: Uses) -> None:
        observed = self._require_data(formula.observed, "the left of ~", needs_column=True)
        columns = self._symbols.columns
        if len(observed.columns) == 1:
            position = columns[next(iter(observed.columns))].position
            for text, name in model.columns.items():
                if columns[text].position == position:
                    message = f"{text} is the observed column, and stands in its own model too"
                    self._report("warning", message, name.at)
        if not model.columns:
            self._without_predictor(formula, model)
        elif len(model.columns) > 1:
            self._short_columns(model)

    def _short_columns(self, model: Uses) -> None:
        """Next to another predictor, k is more likely a rate than the column K."""
        for text, name in model.columns.items():
            title = self._symbols.columns[text].title
            if len(text) < _SHORTEST_SLIP and text not in (title, self._symbols.time):
                message = (
                    f"{text} is read as the column {title}; if it is a parameter, give it a start"
                )
                self._report("warning", message, name.at)

    def _without_predictor(self, formula: Formula, model: Uses) -> None:
        """A mean is such a model. With more parameters, one was meant as a column."""
        symbols, table = self._symbols, self._table
        free = [name for name in model.parameters.values() if name.text not in self._sheet.starts]
        for name in free:
            if near := nearest_column(name.text, self._compared):
                message = f"{name.text} is not a column of {self._table.short_name}"
                self._report("error", f"{message}; did you mean {near.name}?", name.at)
                return
        is_excused = self._sheet.groups or self._sheet.constraints or len(symbols.models) > 1
        if len(model.parameters) > 1 and not is_excused:
            names = {each.name for each in table.columns}
            glued = next((text for text in model.parameters if text[1:] in names), None)
            hint = f"for a product write {glued[0]}*{glued[1:]}" if glued else column_list(table)
            message = f"the model uses no column of {table.short_name}; {hint}"
            self._report("error", message, formula.model.at)

    def _parameter(self, name: Name) -> None:
        """A start says that the name is meant as a parameter."""
        text, symbols = name.text, self._symbols
        if text in self._sheet.starts:
            return
        escape = f"if {text} is a parameter, give it a start"
        if text == "e" and (at := self._power_of("e")) is not None:
            self._report("error", f"e is not a constant here: write exp(x) for e^x; {escape}", at)
        elif text in _ONLY_FUNCTIONS:
            message = f"{text} is fitted as a parameter: the function is written {text}(x)"
            self._report("warning" if self._power_of(text) is None else "error", message, name.at)
        elif text in _CONSTANTS:
            self._report(
                "error", f"{text} is not a constant: {_CONSTANTS[text]}; {escape}", name.at
            )
        elif len(text) >= _SHORTEST_SLIP and (
            near := symbols.case_twins.get(text)
            or nearest_column(text, self._compared)
            or abbreviated_column(text, self._unused_columns)
        ):
            message = f"{text} is fitted as a parameter, but is nearly the column {near.name}"
            self._report("warning", f"{message}; {escape}", name.at)

    def _power_of(self, text: str) -> int | None:
        items = self._sheet.tokens.items
        uses = (name.at for each in expressions_of(self._sheet) for name in each.names)
        return next((at for at in uses if items[at] == text and items[at + 1] in _POWERS), None)

    def _require_data(self, expression: Expression, user: str, needs_column: bool = False) -> Uses:
        uses = self._symbols.uses(expression)
        for text, name in uses.parameters.items():
            if text in self._symbols.parameters:
                message = f"{user} takes columns and constants, and {text} is not a column"
                self._report(
                    "error", f"{message}; {column_list(self._table)}", expression.place_of(name)
                )
            else:
                self._no_column(name)
        if needs_column and not (uses.columns or uses.parameters):
            self._report(
                "error", f"{user} needs a column; {column_list(self._table)}", expression.at
            )
        return uses

    def _no_column(self, name: Name) -> None:
        table, items = self._table, self._sheet.tokens.items
        hint = suggestion(name.text, [each.name for each in self._compared])
        if not hint and items[name.at - 1] in ("=", "==", "!=") and self._follows_text(name.at):
            hint = f'; text goes in quotes, as in "{name.text}"'
        hint = hint or f"; {column_list(table)}"
        self._report(
            "error", f"{name.text} is not a column of {self._table.short_name}{hint}", name.at
        )

    def _follows_text(self, at: int) -> bool:
        column = self._symbols.columns.get(self._sheet.tokens.items[at - 2])
        return column is not None and self._table.kind(column) == "text"

    def _require_constant(self, expression: Expression, user: str) -> None:
        if expression.names:
            uses = self._symbols.uses(expression)
            varying = {name.text: name} if (name := uses.varying) else {}
            for text, name in (uses.columns | uses.parameters | varying).items():
                kind = "a state" if text in uses.states else "not one"
                message = f"{user} must be a constant, and {text} is {kind}"
                self._report("error", message, expression.place_of(name))

    def _require_parameter(self, name: Name) -> None:
        text, symbols = name.text, self._symbols
        if text in symbols.parameters:
            return
        if definition := self._sheet.definitions.get(text):
            line = self._sheet.tokens.place(definition.name.at).line
            message = f"{text} is defined in line {line}, so it is not a parameter"
        elif text in symbols.states:
            message = (
                f"{text} is a state, so it is not a parameter; its initial value can be one, as "
                f"in {text}(0) = {text}0"
            )
        elif text == symbols.time:
            message = f"{text} is the time, so it is not a parameter"
        elif text in symbols.columns:
            message = f"{text} is a column of {self._table.short_name}, so it is not a parameter"
        else:
            user = "equation" if self._sheet.simulates else "formula"
            message = f"no {user} has a parameter {text}{self._hint(text, symbols.parameters)}"
        self._report("error", message, name.at)

    def _hint(self, text: str, known: Iterable[str]) -> str:
        if text in _CONSTANTS:
            return f"; {_CONSTANTS[text]}"
        if text in FUNCTIONS:
            return f"; the function is written {FUNCTIONS[text].signature}"
        return suggestion(text, known)

    def _constraint(self, constraint: Expression) -> None:
        uses = self._symbols.uses(constraint)
        is_equation = self._sheet.tokens.items[constraint.tree.at] == "="
        for text, name in uses.states.items():
            remedy = (
                "an algebraic equation is written 0 = ..."
                if is_equation
                else f"to keep it in a range, write max or min in its rate, or when {text} < 0: ..."
            )
            message = f"a bound or a constraint takes parameters, and {text} is a state; {remedy}"
            self._report("error", message, constraint.place_of(name))
            return
        for text, name in uses.columns.items():
            remedy = "a formula is written with ~" if is_equation else "choose rows by: where ..."
            message = f"a constraint takes parameters, and {text} is a column; {remedy}"
            self._report("error", message, constraint.place_of(name))
            return
        for name in uses.parameters.values():
            self._require_parameter(name)
        if not uses.parameters:
            self._report("error", "this constraint has no parameter in it", constraint.at)
        elif self._sheet.simulates:
            message = "nothing is fitted, so this bound or constraint has no effect"
            self._report("warning", message, constraint.at)

    def _groups_and_integers(self) -> None:
        seen = set()
        for each in self._sheet.groups:
            self._require_data(each.column, "each", needs_column=True)
            for name in each.parameters:
                self._require_parameter(name)
                if name.text in seen:
                    self._report("error", f"{name.text} already has copies by each", name.at)
                seen.add(name.text)
        for name in self._sheet.integers:
            self._require_parameter(name)
            if name.text in seen:
                message = f"{name.text} has copies by each, which cannot be integer"
                self._report("error", message, name.at)

    def _definitions(self) -> None:
        sheet, symbols = self._sheet, self._symbols
        used = {name.text for expression in expressions_of(sheet) for name in expression.names}
        for text, definition in sheet.definitions.items():
            if text in used:
                continue
            uses, at = symbols.definitions[text], definition.name.at
            unknown = [
                name for each, name in uses.parameters.items() if each not in symbols.parameters
            ]
            form = f"; the statement is written {_FORMS[text]}" if text in _FORMS else ""
            if (uses.states or (uses.columns and uses.parameters)) and any(
                c.name == text for c in self._table.columns
            ):
                message = f"{text} is a column, and this line fits nothing: write ~ in place of ="
                self._report("error", message, at + 1)
            elif unknown:
                name, known = (
                    unknown[0],
                    [*symbols.parameters, *sheet.definitions, *symbols.columns],
                )
                message = f"{name.text} is not a column, nor a parameter of a formula"
                self._report("error", message + (form or self._hint(name.text, known)), name.at)
            elif uses.varying and uses.columns.keys() <= symbols.equations.columns.keys():
                continue  # it is drawn with the states
            elif uses.columns or not uses.parameters:
                self._report("warning", f"{text} is defined and never used{form}", at)
