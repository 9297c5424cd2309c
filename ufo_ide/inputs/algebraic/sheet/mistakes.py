"""The errors for a line that is no statement of a sheet."""

from collections.abc import Iterable

from ufo_ide.diagnostics import InputError, suggestion
from ufo_ide.inputs.algebraic.expressions.parser import ExpressionParser
from ufo_ide.inputs.algebraic.expressions.tokens import is_string
from ufo_ide.inputs.algebraic.expressions.tree import Comparison, Name
from ufo_ide.inputs.algebraic.sheet.scanning import LINE_ENDS
from ufo_ide.inputs.algebraic.sheet.statements import Expression

_FOREIGN_DEFINITIONS = ("fix", "let", "const", "param")


def rest_of_line(parser: ExpressionParser) -> list[str]:
    end = parser.at
    while parser.items[end] not in LINE_ENDS:
        end += 1
    return parser.items[parser.at : end]


def state_as_function(name: str) -> str:
    return (
        f"write {name} alone, for its value at the current time: an expression cannot look at "
        f"another time. To use the initial value, give it a name, as in {name}(0) = {name}0"
    )


def rate_in_expression(token: str) -> str:
    return (
        f"a rate such as {token} can only begin its own line: to use it here, name it by a "
        f"helper, as in {token} = flow"
    )


def no_rate(parser: ExpressionParser, name: str) -> InputError:
    """Something other than `=` follows the name with its prime."""
    token = parser.items[parser.at]
    if token[:1] in ("'", '"') or token == "(":
        message = (
            f"only first derivatives can be given: make {name}' a state of its own, as in "
            f"{name}' = v, v' = ... and v(0) = ..., each on its line"
        )
        return parser.tokens.error(message, parser.at)
    return parser.unexpected(f"'=': a rate stands alone on the left, as in {name}' = ...")


def unfinished(parser: ExpressionParser) -> InputError:
    """More follows a whole statement."""
    if parser.items[parser.at] == ";":
        return parser.tokens.error("a statement ends with its line: leave out ';'", parser.at)
    return parser.unexpected("an operator or the end of the line")


def no_statement(parser: ExpressionParser, left: Expression, keywords: Iterable[str]) -> InputError:
    """A line begins with the expression `left`, and no `~` follows it."""
    word, token, error = parser.items[left.at], parser.items[parser.at], parser.tokens.error
    if type(left.tree) is Comparison:
        return unfinished(parser)
    if type(left.tree) is Name and token == ",":
        return error("each formula, and each bound, needs a line of its own", parser.at)
    if type(left.tree) is Name and (token.isidentifier() or is_string(token) or token[0] == "`"):
        if word in _FOREIGN_DEFINITIONS:
            return error(f"leave out {word}: a definition, NAME = VALUE, fixes a name", left.at)
        if "~" in rest_of_line(parser):
            return error(
                f"a header with blanks goes in backquotes, as in `{word} {token}`", left.at
            )
        if near := suggestion(word.lower(), keywords):
            return error(f"no statement begins with {word}{near}", left.at)
    return parser.unexpected("an operator or '~'")
