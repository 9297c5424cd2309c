"""A sheet in the editor: colours, completion, help and templates."""

from pathlib import Path

import pytest
from pygments.token import Keyword, Name
from pytest import approx

from solvers.regression import Loss
from support.environment import environment
from support.sheets import X, Y, straight_line, write_table
from ufo_ide.engine.runner import run_job
from ufo_ide.inputs.algebraic.expressions.functions import FUNCTIONS
from ufo_ide.inputs.algebraic.sheet.editing.language import SheetLanguage
from ufo_ide.inputs.algebraic.sheet.editing.reference import LOSSES, STATEMENTS
from ufo_ide.inputs.algebraic.sheet.parser import SheetParser
from ufo_ide.job import Action, Job

LANGUAGE = SheetLanguage()
SHEET = ['data "t.csv"', "net_mass ~ level + size*exp(-elapsed/tau)", "late = tau*2 # lag"]


@pytest.mark.parametrize(
    ("line", "coloured"),
    [
        ("sigma y = sigma*gamma(gamma)", ["sigma", "gamma"]),
        ("weight ~ a*height", ["~"]),
        ("start >= 0 # start", []),
        ('data "a" sheet "sheet"', ["data", "sheet"]),
        ("loss huber pi", ["loss", "huber", "pi"]),
        ("time t from -1 to to", ["time", "from", "to"]),
        ("every 2 from 0 to 8: y = stop, stop", ["every", "from", "to", "stop"]),
        ("when -y > 0: stop # stop", ["when", "stop"]),
        ("time ~ at + every*when - stop", ["~"]),
        ("weight' = -weight", []),
        ("weight(0) = 80", []),
    ],
)
def test_only_keywords_and_functions_are_coloured_as_such(line, coloured):
    tokens = LANGUAGE.lexer.get_tokens(line)
    assert [text for kind, text in tokens if kind in Keyword or kind is Name.Builtin] == coloured


@pytest.mark.parametrize(
    ("before", "offered"),
    [
        ("x = el", ["elapsed"]),
        ("x = 2*ne", ["net_mass"]),
        ("x = le", ["level"]),
        ("x = la", ["late"]),
        ("x = ex", ["exp(", "expm1("]),
        ("si", ["size", "sigma ", "sign(", "sin(", "sinh("]),
        ("start level = 1, ta", ["tau"]),
        ("each elapsed: level, si", ["size"]),
        ("x = `Net", ["Net mass (mg)`"]),
        ('data "', ['t.csv"']),
        ("loss p", ["poisson"]),
        ("option TOLG", ["TOLG="]),
        ("option scan = ", ["NO", "YES"]),
        ("x = e", []),
        ("x = 1 # el", []),
        ('where run = "el', []),
    ],
)
def test_completions(before, offered):
    Path("lab").mkdir()
    write_table("lab/t.csv", **{"elapsed": X, "Net mass (mg)": Y})
    found = LANGUAGE.for_file(Path("lab/a.eqn")).completions(before, [*SHEET, before], False)
    assert [each.label + each.ending for each in found.suggestions] == offered


@pytest.mark.parametrize(
    ("before", "offered"),
    [
        ("x = st", ["stomach", "strength"]),
        ("x = ho", ["hour"]),
        ("x = fr", []),
        ("every 12 fr", ["from "]),
        ("every 12 from 0 to", ["to "]),
        ("at 3: st", ["stomach", "stop"]),
        ("at 3: stomach = max(0, 1), st", ["stomach", "stop"]),
        ("at 3: stomach = max(0, str", ["strength"]),
        ("ev", ["every "]),
    ],
)
def test_completions_among_rates(before, offered):
    lines = ["time hour from 0 to 9", "stomach' = -strength*stomach", "stomach(0) = 1", before]
    found = LANGUAGE.completions(before, lines, False)
    assert [each.label + each.ending for each in found.suggestions] == offered


@pytest.mark.parametrize(
    ("line", "title"),
    [
        ("y ~ vo|igt(x, s, g)", "voigt(x, sigma, gamma)"),
        ("y ~ gam|ma*x", None),
        ("y |~ x", "~"),
        ("sig|ma y = 1", "sigma"),
        ("sig|ma = 1", None),
        ("loss hu|ber", "loss"),
        ("option MIT = 1|0", "option MIT"),
        ("y ~ x # p|i", None),
        ("gu|t' = -k*gut", "'"),
        ("weig|ht(0) = 80", "'"),
        ("|0 = a + b - 1", "'"),
        ("lo|g(a) = 1", "log(x)"),
        ("every 2 fr|om 0 to 8: stop", "every"),
        ("wh|en -y > 0: stop", "when"),
        ("when y > 0: st|op", "stop"),
    ],
)
def test_help(line, title):
    entry = LANGUAGE.help_at(line.replace("|", ""), line.index("|"))
    assert (entry and entry.title) == title


def test_help_and_the_manual_know_all_of_the_language():
    assert STATEMENTS.keys() == SheetParser.RULES.keys()
    assert [name for name, _ in LOSSES] == [each.value for each in Loss]
    page = (Path(__file__).parents[4] / "docs/reference/sheets.md").read_text()
    words = (*FUNCTIONS, *STATEMENTS, *dict(LOSSES))
    assert [w for w in words if not any(f"`{w}{end}" in page for end in "`( ")] == []


@pytest.mark.parametrize("template", LANGUAGE.templates(), ids=lambda each: each.title)
def test_a_template_runs_as_it_stands_in_an_empty_folder(template):
    record = run_job(Job(Action.RUN, "new.eqn", template.text))
    assert record.status == ("converged" if "~" in template.text else "finished")
    assert record.diagnostics == []


def test_a_table_of_the_user_comes_before_the_example_of_its_name():
    write_table("ufo-example.csv", x=X, y=Y)
    record = run_job(Job(Action.RUN, "new.eqn", 'data "ufo-example.csv"\ny ~ a + b*x'))
    assert record.result.regression.rows == len(X) != 20


async def test_a_sheet_is_typed_checked_shown_and_fitted():
    write_table(minutes=X, y=Y)
    Path("a.eqn").write_text("")
    async with environment("a.eqn", check_while_typing=True) as user:
        await user.type('data "t')
        await user.press("tab", "enter")
        await user.type("y ~ a + 2b")
        await user.sees("an operator is missing")
        await user.press("backspace", "backspace")
        await user.type("b*minu")
        await user.press("tab")
        assert user.text == 'data "t.csv"\ny ~ a + b*minutes'
        await user.runs("alt+9")
        await user.sees("a.eqn as read", "# Parameters")
        await user.press("alt+2")
        await user.sees("Paused")
        assert (await user.runs("space")).result.x == approx([*straight_line(X, Y).values()])
    assert sorted(each.name for each in Path().iterdir()) == ["a.eqn", "t.csv"]
