import json

import pytest
from rich.color import Color, ColorSystem

from support.environment import BOWL, environment
from ufo_ide.tui import themes
from ufo_ide.tui.settings import Settings, SettingsFile

SHIPPED = ("classic", "dark", "light", "monochrome")
PAIRS = [
    *((text, "background") for text in ("foreground", "muted", "primary", "accent", "frame-idle")),
    *((text, "panel") for text in ("foreground", "error", "warning", "success")),
    *((text, "bar-background") for text in ("bar-foreground", "bar-muted", "bar-key")),
    ("choice-foreground", "choice-background"),
    ("selection-foreground", "selection-background"),
    ("choice-background", "bar-background"),
    ("selection-background", "background"),
]


@pytest.mark.parametrize("name", SHIPPED)
def test_everything_shows_in_sixteen_colours(name):
    def reduced(colour):
        return Color.parse(colour).downgrade(ColorSystem.STANDARD).number

    palette = themes.shipped_palette(name)
    colours = {role: reduced(each) for role, each in palette.interface.items()}
    assert [pair for pair in PAIRS if colours[pair[0]] == colours[pair[1]]] == []
    for style in palette.syntax.values():
        assert reduced(style.color.name) not in (colours["background"], colours["panel"])


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[interface]\naccent = 'reddish'", "accent in .interface. must look like"),
        ("[syntax]\nkeywords = 'bold'", "has no entry keywords"),
        ("[syntax]\nkeyword = 'blod'", "blod"),
        ("[chart]\nseries = []", "must be a list of colours"),
        ("format = 2", "reads format 1"),
        ("based_on = 'none'", "not a built-in theme"),
        ("[[[", "line 1"),
    ],
)
def test_a_wrong_theme_is_explained(tmp_path, text, complaint):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(themes.ThemeError, match=complaint):
        themes.load_palette(path)


async def test_themes_are_previewed_kept_and_edited():
    def background():
        return user.ide.buffer.styles.background.hex.lower()

    themes.user_themes_folder().mkdir(parents=True)
    (themes.user_themes_folder() / "sepia.toml").write_text(
        "format = 1\nbased_on = 'light'\n[interface]\nbackground = '#f4ecd8'\n"
    )
    async with environment(text=BOWL) as user:
        await user.menu("ot")
        await user.press("down")
        await user.until(lambda: user.app.palette.name == "dark")
        await user.press("escape")
        assert user.app.palette.name == "classic"
        await user.menu("ot")
        await user.type("sepia\n")
    async with environment(text=BOWL) as user:
        assert background() == "#f4ecd8"
        assert user.app.palette.chart == themes.shipped_palette("light").chart
        await user.menu("oe")
        await user.press("ctrl+r", *"f4ec", "enter", *"ffff", "alt+a", "escape", "f2")
        await user.until(lambda: background() == "#ffffd8")


async def test_damaged_settings_do_not_stop_the_start():
    path = SettingsFile().path
    path.parent.mkdir(parents=True)
    path.write_bytes(b'{"theme": \xff')
    async with environment(check_while_typing=None) as user:
        await user.is_told("damaged")
        assert user.ide.settings == Settings()
    assert path.with_suffix(".damaged").read_bytes() == b'{"theme": \xff'


def test_settings_keep_what_they_do_not_know():
    path = SettingsFile().path
    path.parent.mkdir(parents=True)
    stored = {"format": 1, "theme": 5, "recent_files": [1], "key_set": "wordstar", "later": [2]}
    path.write_text(json.dumps(stored))
    settings = SettingsFile()
    assert settings.values == Settings(key_set="wordstar")
    settings.change("auto_indent", False)
    assert json.loads(path.read_text()) == stored | {"auto_indent": False}
