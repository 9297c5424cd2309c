"""Files that release 0.1.0 wrote. They stay as they are, and must always open whole."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from ufo_ide.engine import program_file
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import run_job
from ufo_ide.tui.files.recovery import abandoned, recovery_folder
from ufo_ide.tui.settings import SettingsFile
from ufo_ide.tui.storage import settings_folder
from ufo_ide.tui.themes import load_palette, theme_files, user_themes_folder

STORED = Path(__file__).with_name("stored")


def install(name, folder):
    folder.mkdir(parents=True)
    shutil.copy(STORED / name, folder)
    return (STORED / name).read_text()


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("constraints.for", [[1.5, 0.5]]),
        ("methods.for", [[2.5, -0.5], [0.5, 1.5]]),
        ("collection.for", [[-1.5], [-3]]),
    ],
)
def test_control_programs(name, points):
    record = run_job(Job(Action.COMPILE, str(STORED / name)))
    assert [each.status for each in record.solves] == ["converged"] * len(points)
    assert [each.x for each in record.solves] == [approx(x, abs=1e-5) for x in points]
    assert not program_file.is_edited(STORED / name)


def test_settings():
    stored = json.loads(install("settings.json", settings_folder()))
    del stored["format"]
    settings = SettingsFile()
    assert {name: getattr(settings.values, name) for name in stored} == stored
    assert not settings.complaint


def test_recovered_text():
    install("recovery.json", recovery_folder())
    [left] = abandoned()
    left.release()
    [(source, text)] = left.texts
    assert (source.path, source.saved_text) == (Path("/models/beam.ufo"), "$REM nosník\n")
    assert source.encoding.encode(text) == "\ufeff$REM nosník\r\n$NF=2\r\n\x1a".encode("utf-16-le")


def test_a_theme_with_every_entry():
    stored = tomllib.loads(install("theme.toml", user_themes_folder()))
    palette = load_palette(theme_files()["theme"])
    assert palette.title == "Mine"
    assert stored["interface"].items() <= palette.interface.items()
    assert stored["syntax"].keys() <= palette.syntax.keys()
    assert list(palette.chart.series) == stored["chart"]["series"]
