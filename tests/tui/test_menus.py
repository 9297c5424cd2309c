from collections import Counter
from pathlib import Path

import pytest

from support.environment import BOWL, environment
from ufo_ide.tui.commands import run
from ufo_ide.tui.commands.command import hot_letter
from ufo_ide.tui.commands.listing import keys_text
from ufo_ide.tui.commands.table import KEY_GROUPS, MENU_LETTERS, MENUS, key_map

KEY_SETS = ("standard", "wordstar")


def test_hot_letters_are_unique_and_menus_fit_the_smallest_window():
    assert len(set(MENU_LETTERS)) == len(MENUS)
    for menu in MENUS:
        letters = Counter(hot_letter(each.title) for each in menu.commands)
        assert "" not in letters
        assert max(letters.values()) == 1, menu.title
        assert len(menu.items) <= 20
        assert all(0 < len(each.help) <= 77 for each in menu.commands)


@pytest.mark.parametrize("key_set", KEY_SETS)
def test_no_key_has_two_meanings(key_set):
    keys = key_map(key_set)
    for key, commands in keys.items():
        assert len([each for each in commands if each is not run.RESUME]) <= 1, key
        assert " " not in key or key.split()[0] not in keys
    assert not {f"alt+{letter}" for letter in MENU_LETTERS} & set(keys)
    for key in ("f10", *(f"alt+{digit}" for digit in "123459")):
        assert len(keys[key][0].keys_in(key_set)) > 1, f"a terminal may steal {key}"


def test_the_documentation_lists_every_key():
    rows = (Path(__file__).parents[2] / "docs/reference/keys.md").read_text("utf-8").splitlines()
    for group in (*MENUS, *KEY_GROUPS):
        for command in group.commands:
            keys = [keys_text(command, each) for each in KEY_SETS]
            if any(keys) and not command.label.startswith("Select "):
                assert f"| {command.label.rstrip('…')} | {keys[0]} | {keys[1]} |" in rows


async def test_menus_by_arrows_letters_and_mouse():
    async with environment(text=BOWL) as user:
        await user.press("f10")
        await user.sees("Open sample…")
        await user.press("right", "down", "down", "down", "down", "down")
        await user.sees("Select the whole text.")
        await user.press("enter")
        assert user.ide.buffer.selected_text == BOWL

        await user.press("alt+t", "f")
        await user.sees("Export JSON")  # nothing was solved, so the menu stays
        await user.press("left", "escape")
        assert user.app.screen is user.ide.screen

        await user.pilot.click(offset=(9, 0))
        await user.sees("Delete line")
        await user.pilot.click(offset=(12, 5))
        await user.until(lambda: user.text == "")
        assert user.app.clipboard == BOWL
        await user.pilot.click(offset=(12, 23))
        await user.until(lambda: Path("model.ufo").read_text() == "")


async def test_palette_and_help_pages():
    async with environment(text=BOWL) as user:
        await user.press("ctrl+p", *"dupl", "enter")
        assert user.text == "$SET(INPUT)\n" + BOWL
        for letter, expected in {
            "g": "$STANDARD  ",
            "k": "Ctrl-N",
            "a": "1994",
            "i": "$ADD",
        }.items():
            await user.menu("h" + letter)
            await user.sees(expected, "Esc C")
            await user.press("escape")
        assert user.app.screen is user.ide.screen


async def test_the_first_screen_takes_typing_and_offers_templates():
    async with environment() as user:
        await user.sees("Formula sheets", "tea.eqn", "AMPL models", "UFO files", "More samples")
        await user.type("$NF=2")
        assert user.text == "$NF=2"
        await user.press("escape", "ctrl+w", "d")
        await user.sees("More samples")
        await user.press("ctrl+n", *"curve f", "enter")
        assert "$MODEL='AQ'" in user.text
        assert not user.ide.buffer.modified


async def test_the_first_screen_starts_a_file_in_each_language():
    async with environment() as user:
        await user.press("f1")
        await user.sees("Formula sheet: to fit", "AMPL model: to optimize", "UFO file: for")
        await user.press("escape")
        for row, extension in ((2, ".eqn"), (5, ".mod"), (8, ".ufo")):
            await user.press(*["down"] * row, "enter")
            await user.sees("Empty file")
            await user.press("down", "enter")
            await user.sees(f"noname1{extension}")
            assert user.text == user.ide.buffer.syntax.templates()[0].text
            await user.press("ctrl+w")
            await user.sees("More samples")
        await user.press("end", "f5")
        await user.sees("Open a sample", "ball.eqn")


async def test_a_new_text_takes_the_language_that_it_is_written_in():
    async with environment() as user:
        await user.type("var x;")
        await user.sees("noname1.mod")
        buffer = user.ide.buffer
        buffer.put_everything("var x; minimize f: (x - 3)^2;")
        assert (await user.runs("f5")).result.x == pytest.approx([3])
        for text, name in (("y' = -y", "noname1.eqn"), (BOWL, "noname1.ufo")):
            buffer.put_everything(text)
            await user.until(lambda name=name: buffer.source.name == name)
        await user.press("q", "f2", *"mine", "enter")
        await user.until(lambda: buffer.source.named)
        buffer.put_everything("var x;")
        await user.press("end")
        assert buffer.source.name == "mine.ufo"
        await user.press("ctrl+w", "d")
        await user.sees("Recent files", "mine.ufo", "In this folder")


async def test_the_layout_follows_the_window():
    async with environment(text=BOWL) as user:
        editors, dock = user.ide.editors, user.ide.dock
        await user.until(lambda: dock.region.y == editors.region.bottom > 15)
        await user.pilot.resize_terminal(160, 50)
        await user.until(lambda: dock.region.x == editors.region.right > 80)
        await user.press("down", "right", "right")
        await user.sees("X(NF): the variables")
        await user.pilot.resize_terminal(24, 7)
        await user.press("f10", "t", "end", "escape", "ctrl+p", "escape", "ctrl+f", "escape", "$")
        await user.pilot.resize_terminal(80, 24)
        await user.menu("op")
        await user.until(lambda: editors.region.height == 22)


async def test_help_in_a_language_with_no_index_is_the_introduction():
    async with environment() as user:
        await user.ide.new_file("Minimize\n x\nEnd\n", ".lp")
        await user.press("f1")
        await user.sees("Getting started")
