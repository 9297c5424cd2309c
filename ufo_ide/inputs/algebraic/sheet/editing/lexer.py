"""The Pygments lexer of sheets."""

from collections.abc import Callable
from typing import Any, ClassVar

from pygments.lexer import RegexLexer, bygroups, words
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, String, Text

from ufo_ide.inputs.algebraic.expressions import tokens
from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS
from ufo_ide.inputs.algebraic.sheet.editing.reference import LOSSES, STATEMENTS

# As in the parser, a word that an operator follows is a name.
_NO_OPERATOR = r"\b(?![ \t]*[-+*/^~=<>]|[ \t]*!=)"
_OPERAND = r"(?=[ \t]*[\w(`+-])"
_NO_FUNCTION = rf"(?!(?:{'|'.join(FUNCTIONS)})\b)"
_INITIAL = r"(?=\([^()\n]*\)[ \t]*=(?!=))"
_groups: Callable[..., Any] = bygroups  # Pygments' stubs leave it untyped


class SheetLexer(RegexLexer):
    name = "UFO formula sheet"
    aliases: ClassVar[list[str]] = ["ufo-sheet"]
    filenames: ClassVar[list[str]] = ["*.eqn"]
    tokens: ClassVar[dict[str, list[Any]]] = {
        "root": [
            (r"#.*", Comment),
            (
                rf"^([ \t]*)(loss)([ \t]+)({'|'.join(dict(LOSSES))})\b",
                _groups(Text, Keyword, Text, Keyword.Constant),
            ),
            (r"^([ \t]*)(option)([ \t]+)(\$?\w+)", _groups(Text, Keyword, Text, Name.Variable)),
            (rf"^([ \t]*)({tokens.NAME}')", _groups(Text, Name.Variable)),
            (rf"^([ \t]*)({_NO_FUNCTION}{tokens.NAME}){_INITIAL}", _groups(Text, Name.Variable)),
            (r"^([ \t]*)(at|every|when)\b(?=[ \t]*[-+][^\n#~]*:)", _groups(Text, Keyword)),
            (rf"^([ \t]*)({'|'.join(STATEMENTS)}){_NO_OPERATOR}", _groups(Text, Keyword)),
            (r"sheet(?=[ \t]*[\"'])", Keyword),
            (words(("if", "then", "else", "and", "or", "not"), suffix=r"\b"), Operator.Word),
            (rf"(?<=[\w)`] )(?:mod|div|less)\b{_OPERAND}", Operator.Word),
            (r"(?<=[\w)`\"] )(?:from|to)\b(?=[ \t]+[\w(\".]|[ \t]+-\S)", Keyword),
            (r"(?<=[:,])([ \t]*)(stop)(?=[ \t]*(?:#|$))", _groups(Text, Keyword)),
            (words(FUNCTIONS, suffix=r"(?=[ \t]*\()"), Name.Builtin),
            (r"pi\b", Keyword.Constant),
            (rf"{tokens.NAME}'?", Name),
            (r"`[^`\n]*`?", Name.Builtin.Pseudo),
            (tokens.NUMBER, Number),
            (r"\"[^\"\n]*\"?|'[^'\n]*'?", String),
            (r"~", Keyword),
            (r"[-+*/^<>=!&|]", Operator),
            (r"[(),:]", Punctuation),
            (r"\n|[^\S\n]+|.", Text),
        ]
    }
