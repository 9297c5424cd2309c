"""What the editor knows of AMPL models and their data."""

import os
from pathlib import Path

import pytest
from pygments.token import Comment, Keyword, Name, Number, Text

import ufo_ide
from ufo_ide.inputs.algebraic.ampl import words
from ufo_ide.inputs.algebraic.ampl.editing.language import DataLanguage, ModelLanguage

MODEL = [
    "set FOOD; /* var hidden;",
    "var hidden_too; */ param cost {FOOD};  # param gone;",
    "var buy {FOOD} >= 0;",
    "minimize total: sum {f in FOOD}",
    "  cost[f]*buy[f];",
    "cap {f in FOOD}: buy[f] <= 1;",
    "data;",
    "param cost := sum -1 2b 3;",
    "solve;",
    "display buy;",
]


def token_of(word, row):
    language = ModelLanguage()
    text = language.lexer_context(MODEL, row) + MODEL[row]
    return [token for token, part in language.lexer.get_tokens(text) if word in part][-1]


@pytest.mark.parametrize(
    ("word", "row", "token"),
    [
        ("hidden_too", 1, Comment),
        ("cost", 1, Name.Variable),
        ("sum", 7, Text),
        ("-1", 7, Number),
        ("2b", 7, Text),
        ("solve", 8, Keyword),
        ("display", 9, Keyword),
    ],
)
def test_highlighting_follows_comments_and_data(word, row, token):
    assert token_of(word, row) is token


def offered(before, row=5, language=None, lines=MODEL):
    found = (language or ModelLanguage()).completions_at(before, lines, row, True)
    return [each.label for each in found.suggestions]


@pytest.mark.parametrize(
    ("before", "row", "labels"),
    [
        ("2*bu", 5, ["buy"]),
        ("1 + ca", 5, ["cap", "card", "Cauchy"]),
        ("1..fo", 5, ["forall", "FOOD"]),
        ("subj", 5, ["subject to"]),
        ("display cap['a'].du", 9, ["dual", "dunbdd"]),
        ("display total.", 9, ["val", "astatus"]),
        ("1 + hid", 5, []),
        ("# bu", 5, []),
        ("var bu", 5, []),
        ("param ", 7, ["cost"]),
        ("param cost := bu", 7, []),
    ],
)
def test_completion(before, row, labels):
    assert offered(before, row) == labels


def test_names_come_from_the_model_of_a_data_file_or_a_script():
    Path("a.mod").write_text("include a.mod;\nparam old;")
    unsaved = {os.path.realpath("a.mod"): "param new;"}
    assert offered("param ", 0, DataLanguage(Path("a.dat")), [""]) == ["old"]
    assert offered("param ", 0, DataLanguage(Path("a.dat"), lambda: unsaved), [""]) == ["new"]
    script, lines = ModelLanguage(Path("b.run")), ["model a.mod;", "let old := 1;"]
    assert offered("model ", 0, script, lines) == ["a.mod"]
    found = [script.declaration_at(lines, row, 6) for row in (0, 1)]
    assert [(each.file, each.line, each.column) for each in found] == [
        ("a.mod", 1, 1),
        ("a.mod", 2, 7),
    ]


@pytest.mark.parametrize(
    ("cursor", "place"), [((4, 3), (2, 26)), ((4, 7), (4, 22)), ((5, 1), (6, 1))]
)
def test_declarations_of_names_and_dummy_indices(cursor, place):
    found = ModelLanguage().declaration_at(MODEL, *cursor)
    assert (found.line, found.column) == place


def test_every_word_has_help():
    language = ModelLanguage()
    suffixes = (f".{each}" for each in (*words.VARIABLE_SUFFIXES, *words.CONSTRAINT_SUFFIXES))
    known = {*words.DECLARATIONS, *words.COMMANDS, *words.OPERATORS, *words.ATTRIBUTES, *suffixes}
    assert known - language.help_entries().keys() == {"subject", "subj"}
    assert language.help_at("subject to c: max(x, 1)", 9).title == "subject to"
    assert language.help_at("display c[1].dual;", 15).category == "suffix"


@pytest.mark.parametrize(
    ("line", "indent"),
    [("minimize f:", "  "), ("  x + y;", ""), ("for {i in S} {", "  "), ("  let a := 1;", "  ")],
)
def test_indentation(line, indent):
    assert ModelLanguage().indent_after(line) == indent


@pytest.mark.parametrize("template", ModelLanguage().templates(), ids=lambda each: each.title)
def test_templates_converge(template):
    result = ufo_ide.run(text=template.text)
    assert (result.status, result.warnings) == ("converged", [])
