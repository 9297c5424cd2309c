import os
import signal
from pathlib import Path

import pytest

from support.environment import BOWL, environment
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import run_job
from ufo_ide.inputs.table import default_kind
from ufo_ide.reports.pages.catalogue import PICTURES
from ufo_ide.tui.commands import run

CALLER = BOWL.replace("W=X(1)-3.0D0", "W=WSHIFT(X(1))").replace(
    "$NF=2",
    "$SET(SUBROUTINES)\nFUNCTION WSHIFT(T)\nWSHIFT=T-3\nEND\n$ENDSET\n$NF=2",
)


@pytest.mark.parametrize(
    "template", default_kind().language().templates(), ids=lambda each: each.title
)
def test_every_template_solves_cleanly_and_fits_the_window(template):
    record = run_job(Job(Action.RUN, "new.ufo", template.text))
    assert record.status == ("finished" if "$MODEL='NO'" in template.text else "converged")
    assert [each for each in record.diagnostics if each.severity != "note"] == []
    assert max(map(len, template.text.split("\n"))) <= 71


async def test_from_the_first_screen_to_results_errors_and_the_control_program():
    async with environment() as user:
        record = await user.runs(*["down"] * 6, "enter", "f5")
        assert record.result.x == pytest.approx([1, 1], abs=1e-4)
        await user.until(lambda: user.app.screen is not user.ide.screen)
        for item in filter(lambda each: each.enabled(user.ide), run.RESULTS.commands[:-2]):
            letter = item.title.partition("&")[2][0]
            await user.menu("t" + letter)
            assert user.ide.runner.session.screen is user.app.screen
            assert user.app.screen.plot if letter in PICTURES else user.app.screen.page == letter
        await user.menu("tj")
        await user.type("result\n")
        await user.menu("tx")
        await user.type("page\n")
        await user.until(lambda: Path("result.json").exists() and Path("page.csv").exists())
        await user.press("q", "q", "enter")  # the picture, the pages, and the habit of 1994
        assert not user.ide.buffer.modified
        await user.sees("FF = ", "Converged")

        # The text runs as it stands, unsaved.
        await user.press("ctrl+a")
        await user.paste(BOWL.replace("W**2", "W**2+X(NF+1)"))
        assert (await user.runs("alt+1")).status == "error"
        assert user.cursor[0] == 5
        await user.sees("Problems 1", " 6✗")

        await user.press("ctrl+a")
        await user.paste(BOWL)
        await user.runs("alt+9")
        assert user.ide.buffer.source.name == "P.FOR"
        await user.press("ctrl+r", *"-3.0D0", "enter", *"-4.0D0", "alt+a", "escape")
        assert (await user.runs("alt+3")).result.x[0] == pytest.approx(4)
        await user.press("alt+4")
        await user.until(lambda: user.ide.job.halted)
        assert user.ide.job.halted.place.line == user.ide.buffer.marks.halted_row + 1
        await user.runs("escape")

        await user.press("f2", "ctrl+pagedown", "alt+1")
        await user.sees("P.FOR was edited")
        await user.press("escape")
        assert "-4.0D0" in Path("P.FOR").read_text()
        await user.press("alt+1")
        await user.sees("P.FOR was edited")
        assert (await user.runs("k")).result.x[0] == pytest.approx(3)
        assert "-4.0D0" in Path("P.FOR.1").read_text()
        assert "-3.0D0" in user.ide.editors.buffer_at("P.FOR").text


async def test_the_keys_of_a_control_program_are_refused_in_another_language():
    Path("P.FOR").write_text("      END\n")
    Path("a.mod").write_text("var x;\n")
    async with environment("a.mod") as user:
        await user.press("alt+3")
        await user.is_told("There is no P.FOR for an AMPL model")
        await user.press("f4")
        await user.is_told("There are no breakpoints in an AMPL model")
        assert len(user.ide.editors.buffers) == 1 and user.ide.job.record is None


async def test_continuing_and_a_crash():
    text = BOWL.replace("W**2", "COSH(W)").replace("$NF=2", "$NF=2; $MIT=2")
    async with environment(text=text) as user:
        first = (await user.runs("alt+1")).result
        assert first.status == "limit"
        second = (await user.runs("q", "alt+c")).result
        assert list(second.start) == list(first.x)
        assert second.f < first.f

        await user.press("q", "down", "end")
        await user.paste("; PRINT *,'[b]looping'\n1 GO TO 1")
        await user.press("alt+1")
        await user.sees("[b]looping", "Esc Stop")
        assert (await user.runs("exclamation_mark")).status == "stopped"
        await user.menu("ee")
        assert user.ide.dock.output.text == ""
        await user.press("alt+1")
        await user.sees("[b]looping")
        os.kill(user.ide.runner.worker.pid, signal.SIGSEGV)
        await user.sees("crashed")
        assert "1 GO TO 1" in user.text

        user.ide.dock.output.write("".join(f"line {k}\n" for k in range(6000)))
        await user.press("alt+u")
        await user.sees("line 5999")
        await user.press("home")
        await user.sees("line 100")
        await user.menu("eo")
        assert user.app.clipboard.count("\n") in (4999, 5000)


async def test_problems_appear_while_typing_and_follow_the_text():
    Path("part.i").write_text("\nW=(1\n")
    async with environment(text=BOWL, check_while_typing=True) as user:
        problems = user.ide.dock.problems
        await user.press("ctrl+g", "6", "enter", "end", "*", "ctrl+home")
        await user.paste("$MOUTT=2\n")
        await user.until(lambda: len(problems.diagnostics) == 2)
        await user.sees(" 1! ", " 7✗ ", "did you mean $MOUT")
        await user.press("enter", "enter", "alt+n")
        assert user.cursor[0] == 8
        await user.press("alt+p")
        assert user.cursor[0] == 0
        await user.press("alt+n")
        warning = [each.severity for each in problems.diagnostics].index("warning")
        await user.press("alt+8", "up", *["down"] * warning, "enter")
        assert user.cursor == (0, 0)
        assert user.app.focused is user.ide.buffer

        await user.press("ctrl+a")
        await user.paste(BOWL.replace("W=X(1)-3.0D0", "$SUBST('part')"))
        await user.sees("part.i:2")
        await user.press("alt+n")
        assert (user.ide.buffer.source.name, user.cursor[0]) == ("part.i", 1)

        await user.press("ctrl+a")
        await user.paste("W=X(1)-5")
        await user.press("f2")
        assert (await user.runs("alt+1")).result.x[0] == pytest.approx(5)  # the whole, not the part

        await user.press("q", "ctrl+a")
        await user.paste(BOWL.replace("$NF=2\n$BATCH\n", ""))
        await user.until(lambda: [each.severity for each in problems.diagnostics] == ["note"])
        assert problems.diagnostics[0].message.endswith("asks for NF")


async def test_the_debugger():
    async def halts(*keys):
        before = user.ide.job.halted
        await user.press(*keys)
        await user.until(lambda: user.ide.job.halted not in (None, before))
        values = {each.name: each.values for each in user.ide.job.halted.variables}
        assert user.ide.buffer.marks.halted_row == user.cursor[0]
        return user.cursor[0] + 1, values

    async with environment(text=CALLER) as user:
        await user.pilot.click(offset=(3, 5))
        await user.press("ctrl+home", "enter")
        await user.sees("● 5")
        await user.press("ctrl+z", "ctrl+g", "4", "enter", "f4", "down", "f4")
        line, values = await halts("alt+2")
        assert (line, values["X"]) == (5, [0, 0])
        await user.sees("► 5", "F7 Step")
        line, values = await halts("x", "f7")
        assert (line, values["T"], user.text) == (10, [0], CALLER)
        assert (await halts("f5"))[0] == 5
        line, values = await halts("f8")
        assert (line, values["W"]) == (6, [values["X"][0] - 3])

        position = [each.name for each in user.ide.dock.variables.variables].index("X")
        await user.press("alt+v", *["down"] * position, "enter")
        await user.sees("X: REAL*8", "X(2) ")
        await user.press("escape", "escape")
        await user.menu("ra")
        assert (await user.runs("f5")).status == "converged"

        await user.press("q", "ctrl+a")
        await user.paste(BOWL.replace("W**2", "SQRT(W)"))
        assert (await halts("f8"))[0] == 2
        assert (await halts("f5"))[0] == 6
        await user.sees("NaN")
        assert (await user.runs("escape")).status == "stopped"
        await user.until(lambda: not user.ide.buffer.read_only)
