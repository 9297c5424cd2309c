"""Makes docs/images by solving samples in the environment: python docs/make_images.py [NAME...]"""

from __future__ import annotations

import asyncio
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

from screenshots import screenshot
from textual.pilot import Pilot

from ufo_ide.resources import data_folder
from ufo_ide.tui.app import Environment
from ufo_ide.tui.themes import shipped_palette

IMAGES = Path(__file__).resolve().with_name("images")


class Scene(NamedTuple):
    sample: str  # empty for the start screen
    keys: str  # pressed after the run
    theme: str = "dark"
    size: tuple[int, int] = (120, 36)


SCENES = {
    "start": Scene("", "", "classic", (80, 24)),
    "editor": Scene("diet.mod", "q", "classic", (100, 32)),
    "kinetics": Scene("epidemic.eqn", "", "classic", (80, 24)),
    "result": Scene("rosenbrock", "", "classic", (100, 28)),
    "map": Scene("rosenbrock", "m"),
    "lorenz": Scene("lorenz", "p", size=(140, 42)),
    "surface": Scene("four_wells", "h n s", size=(140, 42)),
    "values": Scene("cooling", "a g", "light", (100, 32)),
    "columns": Scene("enzyme.csv", "", "classic", (80, 24)),
    "fit": Scene("geiger.eqn", "g", size=(120, 36)),
    "model": Scene("minimal_surface.mod", "n h", size=(100, 30)),
    "fit-page": Scene("enzyme.eqn", "", "light", (100, 28)),
    "dosing": Scene("dosing.eqn", "", size=(120, 32)),
}


async def run(app: Environment, pilot: Pilot[None], scene: Scene) -> None:
    job = app.ide.job
    await pilot.press("alt+1")
    while job.record is None or job.busy:
        await pilot.pause(0.1)
    screen = app.ide.runner.session.screen
    if screen is None:
        sys.exit(f"{scene.sample} gave no result: {job.record.diagnostics}")
    await pilot.press(*scene.keys.split())
    while screen.plot and screen.plot.activity:
        await pilot.pause(0.1)


async def make(name: str, scene: Scene) -> None:
    file = scene.sample if "." in scene.sample else f"{scene.sample}.ufo"
    app = Environment([(data_folder("samples") / file, False)] if scene.sample else [])
    async with app.run_test(size=scene.size) as pilot:
        app.use_palette(shipped_palette(scene.theme))
        if file.endswith(".csv"):
            while not app.screen.is_modal:
                await pilot.pause(0.1)
        elif scene.sample:
            await run(app, pilot, scene)
        await pilot.pause(0.3)
        screenshot(app).quantize(256, method=2).save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    os.environ.pop("NO_COLOR", None)
    for name in sys.argv[1:] or SCENES:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            os.environ.update(COLORTERM="truecolor", XDG_CONFIG_HOME=folder, XDG_STATE_HOME=folder)
            asyncio.run(make(name, SCENES[name]))


if __name__ == "__main__":
    main()
