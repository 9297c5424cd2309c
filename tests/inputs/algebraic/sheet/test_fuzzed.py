"""Any text is either a sheet or an error at a place within it, and the editor can handle it."""

import random

import pytest

from support.sheets import X, Y, write_table
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.sheet.building import BuiltFit
from ufo_ide.inputs.algebraic.sheet.checks import checked_symbols, require_formula
from ufo_ide.inputs.algebraic.sheet.editing.language import SheetLanguage
from ufo_ide.inputs.algebraic.sheet.parser import parse_sheet
from ufo_ide.tables.reading import table_from_columns
from ufo_ide.tables.table import NoTable

LINES = (
    'data "t.csv" sheet "one"',
    "start a = 1 , b = - 2",
    "0 <= b <= a + 1",
    "h = log ( 2 ) / b",
    "sigma y = 0.1 * x",
    "sigma x = 1",
    "weight y = 1 / x ^ 2",
    "loss huber 2",
    "each run : a , b",
    "each x > 3 : b",
    'where x > 2 and not run = "one"',
    "option MIT = 5",
    "version 1",
    "log ( `y` ) ~ if x < a then max ( b , x ) else voigt ( x , a , b )",
)
RATES = "time x \n u' = - a * u + h \n u ( 0 ) = b \n h = sin ( x ) \n y ~ u"
RATE_LINES = (
    "0 = z - u ^ 2 \n z ( 0 ) = 1",
    "at 1 , a : u = u + 1",
    "every 2 from 0 to 8 : u = 0",
    "when u < 0 and x > 1 : u = 1 , stop",
    'v\' = if run = "one" then u else v \n v ( 0 ) = 0',
    "each run",
    "each run : a",
    "g = u / b",
    "sigma y = 0.1",
    "start a = 1",
)
STRAYS = (
    *"()[]~=<>+-*/^,:;.'\"`#$\n\t\r\0−²π\ud800",
    *("1e999", "0", "1.", "1d2", "e", "pi", "y'", "if", "then", "mod", "time", "besselj", "``"),
    *{word for line in (*LINES, *RATE_LINES) for word in line.split()},
)
TABLE = {"x": X, "y": Y, "run": ["one", "two"] * 6}


def mutated(generator):
    first, others = generator.choice([("y ~ a + b * x", LINES), (RATES, RATE_LINES)])
    lines = [first, *generator.sample(others, generator.randrange(4))]
    words = " \n ".join(lines).split(" ")
    strays = sorted(STRAYS)
    for _ in range(generator.randrange(4)):
        at = generator.randrange(len(words) + 1)
        words[at : at + generator.randrange(2)] = generator.choices(
            strays, k=generator.randrange(3)
        )
    return generator.choice([" "] * 9 + [""]).join(words)


@pytest.mark.parametrize("seed", range(2))
def test_mutated_sheets(seed):
    generator, table, n_built = random.Random(seed), table_from_columns(TABLE), 0
    for _ in range(4000):
        text = mutated(generator)
        try:
            sheet = parse_sheet(text, "f")
            require_formula(sheet)
            if sheet.simulates:
                checked_symbols(sheet, NoTable())
            else:
                BuiltFit(checked_symbols(sheet, table)[0])
            n_built += 1
        except InputError as failure:
            for each in failure.diagnostics:
                if each.place and each.place.file == "f":
                    assert each.place.column <= len(text.split("\n")[each.place.line - 1]) + 1, text
        except Exception as failure:
            raise AssertionError(repr(text)) from failure
    assert 500 < n_built < 3500


def test_the_editor_on_mutated_sheets():
    write_table(**TABLE)
    generator, language = random.Random(2), SheetLanguage()
    for _ in range(500):
        lines = mutated(generator).split("\n")
        line = generator.choice(lines)
        column = generator.randrange(len(line) + 1)
        assert "".join(part for *_, part in language.lexer.get_tokens_unprocessed(line)) == line
        assert line[:column].endswith(language.completions(line[:column], lines, True).typed)
        assert language.help_at(line, column) in (None, *language.help_entries().values())
