"""The tokens of a sheet. A line end is a token, unless a bracket is open."""

from ufo_ide.diagnostics import Place, error
from ufo_ide.inputs.algebraic.expressions.tokens import (
    END,
    NAME,
    NUMBER,
    OPERATOR,
    STRING,
    Tokens,
    token_pattern,
)

MAX_CHARACTERS = 200_000
NEWLINE = "\n"
LINE_ENDS = (NEWLINE, END)
QUOTED_NAME = r"`[^`\n]*`"
# A prime belongs to its name, as in y', so that it opens no string.
_PATTERN = token_pattern(
    r"[^\S\n]++|#[^\n]*+|\ufeff",
    r"[-+/^(),~\n]",
    f"{NAME}'?",
    NUMBER,
    OPERATOR,
    STRING,
    QUOTED_NAME,
)
_STRUCTURE = frozenset({"(", ")", NEWLINE, "~"})


def scan(text: str, file: str) -> Tokens:
    """Raises InputError if the text is too long, or its brackets do not balance."""
    if len(text) > MAX_CHARACTERS:
        message = f"the sheet is over the limit of {MAX_CHARACTERS:,} characters"
        raise error(f'{message}; a table belongs in a file of its own: data "FILE"', Place(file, 1))
    tokens = Tokens(text, file, _PATTERN)
    opened: list[int] = []
    continuations: set[int] = set()
    for index, token in enumerate(tokens.items):
        if token not in _STRUCTURE:
            continue
        if token == "(":
            opened.append(index)
        elif token == ")":
            if not opened:
                raise tokens.error(_unbalanced(tokens, index, "this ')' has no '('"), index)
            opened.pop()
        elif opened and token == NEWLINE:
            continuations.add(index)
        elif opened:
            break  # no formula stands in brackets, so one was left open before it
    if opened:
        raise tokens.error(_unbalanced(tokens, opened[-1], "this '(' is never closed"), opened[-1])
    if continuations:
        tokens.drop(continuations)
    return tokens


def _unbalanced(tokens: Tokens, index: int, message: str) -> str:
    line = tokens.text.split(NEWLINE)[tokens.place(index).line - 1]
    if any(each in line for each in "[]{}") and "`" not in line:
        return f"{message}; only round brackets group an expression"
    return message
