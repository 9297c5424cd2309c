"""Comparing methods in the environment."""

import os
from pathlib import Path

from support.environment import BOWL, environment
from support.processes import descendants
from support.programs import strict_json
from support.terminal import is_alive


async def test_the_unsaved_text_is_compared_and_exported_and_a_wrong_method_is_refused():
    async with environment(text=BOWL) as user:
        await user.type("$SET(OUTPUT)\n$ENDSET\n$IF(CLASS='MN')\n$MIT=0\n$ENDIF\n")
        await user.menu("rm")
        await user.sees("This file", "TEST02")
        await user.press("enter")
        await user.sees("Time limit")
        await user.type("CLASS=VM CLASS=MN\n")
        await user.sees("2 jobs done", "1/1", "0/1", "limit")
        await user.press("p", "b")
        await user.sees("Profiles by iterations", "% solved")
        await user.press("m")
        await user.sees("model, method 2:")
        await user.press("j")
        await user.sees("model-comparison.json")
        await user.press("enter")
        await user.is_told("Saved")
        rows = strict_json(Path("model-comparison.json").read_text())["rows"]
        assert [row["status"] for row in rows] == ["converged", "limit"]
        await user.press("a")
        await user.sees("Time limit")
        await user.type("CLAS=VM\n")
        await user.sees("CLAS is not an option")
        await user.press("escape")
        await user.sees("Close")
        await user.press("escape")
        await user.until(lambda: user.app.screen is user.ide.screen)


async def test_esc_stops_an_endless_job(tmp_path):
    endless = f"  OPEN(8,FILE='{tmp_path}/begun'); WRITE(8,*) 1\n10 GO TO 10\n  FF="
    others = descendants(os.getpid())  # such as multiprocessing's resource tracker, which stays
    async with environment(text=BOWL.replace("  FF=", endless)) as user:
        await user.menu("rm")
        await user.sees("This file")
        await user.press("enter")
        await user.sees("Time limit")
        await user.type("auto\n")
        await user.until(Path("begun").exists)
        helpers = list(filter(is_alive, set(descendants(os.getpid())) - set(others)))
        await user.press("escape")
        await user.sees("stopped at 0/1 jobs")
        await user.until(lambda: not any(map(is_alive, helpers)))
        assert len(helpers) >= 3
