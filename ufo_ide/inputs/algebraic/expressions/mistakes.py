"""The messages for what people type where an expression has no place for it."""

import unicodedata
from collections.abc import Mapping

from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.expressions.functions import Function
from ufo_ide.inputs.algebraic.expressions.tokens import END, Tokens, is_number

_LONGEST_QUOTED = 40
# What word processors and papers have in place of the language's own characters.
_PLAIN_FORMS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("×·⋅∙∗•", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("“”„‟«»‘’‚", '"'),
    **dict.fromkeys("∼˜≈～", "~"),
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "ˆ": "^",
    "√": "sqrt(...)",
    "′": "'",
    "´": "`",
}
_FOREIGN_OPERATORS = {
    "%": "for a remainder write mod, and for a percentage /100",
    "|": "for an absolute value write abs(...), and between conditions or",
    "&": "between conditions write and",
    "?": "write if CONDITION then A else B",
    "if": "write if CONDITION then A else B",
    "in": "write comparisons, as in 0 <= a <= 1, or x = 4 or x = 8",
    "!": "for a factorial write gamma(n + 1)",
    **dict.fromkeys("[]{}", "only round brackets group an expression"),
}
# The names that other languages have for our functions.
_FOREIGN_FUNCTIONS = {
    **{f"arc{name}": f"a{name}(x)" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"{kind}{order}": f"bessel{kind}({order}, x)" for kind in "jyik" for order in "01"},
    **{f"{kind}{order}": f"bessel{kind}(n, x)" for kind in "jyik" for order in "nv"},
    **dict.fromkeys(("pow", "power"), "x^y"),
    **dict.fromkeys(("sqr", "square"), "x^2"),
    **dict.fromkeys(("where", "ifelse", "iif"), "if CONDITION then A else B"),
    **dict.fromkeys(("heaviside", "step"), "(x > 0)"),
    **dict.fromkeys(("mod", "fmod"), "x mod y"),
    **dict.fromkeys(("expit", "sigmoid", "logistic", "plogis"), "1/(1 + exp(-x))"),
    **dict.fromkeys(("gammaln", "loggamma"), "lgamma(x)"),
    "ln": "log(x), which is the natural logarithm",
    "lg": "log10(x)",
    "arctan2": "atan2(y, x)",
    "fabs": "abs(x)",
    "sgn": "sign(x)",
    "minimum": "min(x, y)",
    "maximum": "max(x, y)",
    "cbrt": "x^(1/3)",
    "cot": "1/tan(x)",
    "sec": "1/cos(x)",
    "sech": "1/cosh(x)",
    "coth": "1/tanh(x)",
    "factorial": "gamma(n + 1)",
    "voigt_profile": "voigt(x, sigma, gamma)",
}
_MODULES = frozenset({"np", "numpy", "math", "Math", "scipy", "sp", "special", "jnp", "torch"})
_BRANCH_ENDS = frozenset({"if", "then", "\n", ";", ":"})  # an `else` after these is another's
_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def described(token: str) -> str:
    if token in (END, "\n"):
        return "the end of the line" if token else "the end of the text"
    if len(token) == 1 and not token.isprintable():
        return f"the invisible character U+{ord(token):04X}"
    return f"'{token}'" if len(token) <= _LONGEST_QUOTED else f"'{token[:_LONGEST_QUOTED]}…'"


def unexpected(tokens: Tokens, index: int, wanted: str) -> str:
    """The message for a token that stands where `wanted` should."""
    token = tokens.items[index]
    if message := _foreign_character(token) or _joined_wrongly(tokens, index):
        return message
    hint = f": {_FOREIGN_OPERATORS[token]}" if token in _FOREIGN_OPERATORS else ""
    return f"expected {wanted}, not {described(token)}{hint}"


def _foreign_character(token: str) -> str | None:
    if token in _PLAIN_FORMS:
        name = unicodedata.name(token).lower()
        return f"{token} is a typographic character ({name}): type {_PLAIN_FORMS[token]} instead"
    if token in ('"', "'", "`"):
        return f"this {token} is not closed on its line"
    if power := "".join(each for each in token if each in _SUPERSCRIPTS):
        return f"write the power {power} as ^{unicodedata.normalize('NFKC', power)}"
    return None


def _joined_wrongly(tokens: Tokens, index: int) -> str | None:
    """A mistake that shows in the token together with its neighbours."""
    items = tokens.items
    previous, token = items[index - 1] if index else END, items[index]
    following = items[index + 1] if token else END
    if token == "." and previous in _MODULES:
        return f"write {following} without '{previous}.'"
    if token == "." and following in ("*", "/", "^"):
        return f"write {following} without the dot: every operator works row by row"
    if previous + token in ("=>", "=<"):
        return f"write {token}= in place of ={token}"
    if previous + token == "//":
        return "a comment begins with #, and a whole quotient is written div"
    if token == "," and is_number(previous) and is_number(following):
        return f"a number here has a decimal point and no commas, as in {previous}.{following}"
    ends_operand = previous == ")" or is_number(previous)
    if (
        ends_operand
        and token not in _FOREIGN_OPERATORS
        and (token == "(" or token.isidentifier() or token[:1] == "`")
    ):
        return f"an operator is missing before {described(token)}: write a product with *"
    return None


def condition_before_else(tokens: Tokens, index: int) -> str | None:
    """The branch after `then` has ended at this operator. A message, if its `else` follows."""
    items, depth = tokens.items, 0
    for at in range(index, len(items)):
        token = items[at]
        if token == "else" and not depth:
            return (
                f"a branch of if ends before {described(items[index])}, so a condition in it "
                "needs brackets, as in: if A then (x < 1) else (y < 1)"
            )
        depth += (token in ("(", "[", "{")) - (token in (")", "]", "}"))
        if depth < 0 or token in _BRANCH_ENDS:
            break
    return None


def unknown_function(name: str, known: Mapping[str, Function]) -> str:
    lower = name.lower()
    if lower in known:
        return f"{name} is not a function: write {lower}, in lower case"
    if lower in _FOREIGN_FUNCTIONS:
        return f"{name} is not a function here: write {_FOREIGN_FUNCTIONS[lower]}"
    near = suggestion(lower, known) if len(name) > 2 else ""
    return f"{name} is not a function{near or f'; for a product write {name}*(...)'}"


def wrong_arguments(function: Function, count: int) -> str:
    least, most = function.least, function.most
    wanted = str(least) if least == most else f"{least} or {most or 'more'}"
    hint = "; for another base write log(x)/log(base)" if function.name == "log" and count else ""
    return f"{function.signature} takes {wanted} argument{'s' * (most != 1)}, not {count}{hint}"
