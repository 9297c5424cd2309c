"""The help on a sheet's statements, words, functions and options."""

from functools import cache

from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS
from ufo_ide.inputs.language import HelpEntry

LOSSES = (
    ("squares", "Least squares, the default."),
    ("absolute", "The sum of absolute residuals, which outliers hardly move."),
    ("largest", "The largest absolute residual (minimax)."),
    ("huber", "Squares up to C, and absolute values beyond it."),
    ("cauchy", "Residuals far beyond C have almost no effect."),
    ("poisson", "Counts, whose mean is the model."),
    ("binomial", "Proportions, whose weight is the number of trials."),
)


def _statement(word: str, help: str, example: str) -> HelpEntry:
    values = LOSSES if word == "loss" else ()
    return HelpEntry(word, "statement", help, values, f"Example: {example}")


STATEMENTS = {
    each.title: each
    for each in (
        _statement("data", "Names the table, which is sought beside the sheet.", 'data "tea.csv"'),
        _statement("sheet", "Chooses a sheet of a workbook.", 'data "lab.xlsx" sheet "May"'),
        _statement("start", "Gives starting values. The others are found.", "start a = 1, k = 0.1"),
        _statement(
            "sigma",
            "Gives a column's known standard deviations, so that errors are not rescaled. "
            "On a predictor, the fit has errors in both variables.",
            "sigma y = 0.02*y",
        ),
        _statement("weight", "Gives relative weights of the squares.", "weight y = 1/x^2"),
        _statement(
            "loss",
            "Replaces least squares. C is in the residuals' units; without it, it is estimated.",
            "loss huber 0.5",
        ),
        _statement(
            "each",
            "Fits a copy of these parameters for each value of a column. With rates and no "
            "parameters, it says that each value is an experiment of its own.",
            "each run: a, b",
        ),
        _statement("integer", "Allows only whole numbers for these parameters.", "integer n, k"),
        _statement("where", "Chooses the rows to fit.", 'where t > 2 and run != "blank"'),
        _statement(
            "time",
            "Names the independent variable of differential equations: a column of the table, or "
            "with no table, a name and the span of the simulation.",
            "time t from 0 to 24",
        ),
        _statement(
            "at", "Changes states at given times, or stops there.", "at 0, 6, 30: gut = gut + 100"
        ),
        _statement(
            "every",
            "Changes states at equal intervals, both ends included. Without from it begins at the "
            "initial time, and without to it goes on.",
            "every 12 from 0 to 36: gut = gut + 250",
        ),
        _statement(
            "when",
            "Changes states, or stops, at each moment at which the condition turns true.",
            "when h < 0: v = -0.8*v",
        ),
        _statement("option", "Sets an option of the method or the output.", "option MIT = 200"),
        _statement("version", "States the version of the sheet. Without it, it is 1.", "version 1"),
    )
}
_CONDITIONAL = "if CONDITION then A else B is A in the rows where the condition holds, and else B."
WORDS = {
    word: HelpEntry(word, "word", help)
    for word, help in {
        "~": "Fits the model on its right to the observations on its left. A name is what the "
        "sheet defines, else a column, else a parameter.",
        "'": "y' = EXPR gives the rate of the state y, and y(0) = EXPR its initial value. A state "
        "with no rate is algebraic: an equation 0 = EXPR determines it, and y(0) is a guess.",
        "stop": "Ends the integration at an event, as in: when h < 0: stop.",
        "pi": "3.14159..., the only constant. For e^x write exp(x).",
        **dict.fromkeys(("if", "then", "else"), _CONDITIONAL),
        "and": "Holds if both conditions do.",
        "or": "Holds if either condition does.",
        "not": "Holds if the condition does not.",
        "mod": "x mod y is the remainder of x/y, with the sign of x.",
        "div": "x div y is x/y without its fraction.",
        "less": "x less y is x - y, or 0 if that is negative.",
    }.items()
}
FUNCTION_HELP = {
    name: HelpEntry(each.signature, "function", each.help) for name, each in FUNCTIONS.items()
}


@cache
def option_help() -> dict[str, HelpEntry]:
    # The first screen must not wait for the table of options.
    from solvers.options.declaration import spell
    from ufo_ide.inputs.algebraic.sheet.options import MESH_OPTIONS, SHEET_OPTIONS
    from ufo_ide.reports.option_names import without_macros

    return {
        name: HelpEntry(
            f"option {name}",
            "setting",
            without_macros(option.help),
            tuple(
                (str(value), without_macros(meaning)) for value, meaning in option.values.items()
            ),
            "" if option.default is None else f"Default: {spell(option.default)}",
        )
        for name, option in (SHEET_OPTIONS | MESH_OPTIONS).items()
    }
