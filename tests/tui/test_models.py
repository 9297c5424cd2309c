"""AMPL models and their data files in the editor, and the pages of indexed names."""

import shutil
from pathlib import Path

import numpy as np

from solvers.names import Names
from support.environment import environment
from support.results import bench, result_of
from ufo_ide.inputs.data_tables import is_table
from ufo_ide.resources import data_folder


def copy_transport():
    for name in ("transport.mod", "transport.dat"):
        shutil.copy(data_folder("samples") / name, name)


async def test_a_data_file_is_checked_and_runs_its_model_unsaved():
    copy_transport()
    async with environment("transport.dat", check_while_typing=True) as user:
        await user.press("down", "down", "down", "end")
        await user.type("x")
        await user.sees("supply takes numbers")
        await user.press("backspace", "backspace", "5")
        record = await user.runs("alt+1")
        assert record.result.f == 1205 - 5 * 5  # five more tonnes come by the cheaper way
        assert [each.message for each in record.diagnostics] == [
            "the data is read from transport.dat"
        ]
        await user.sees("Converged")
        await user.press("n", "enter")
        await user.sees("send    Praha  Brno  Ostrava  Plzen", "Kolin      65     0")
        await user.press("q", "ctrl+end")
        await user.type("param fr")
        await user.press("ctrl+space", "enter", "alt+d")
        await user.until(lambda: user.ide.buffer.source.name == "transport.mod")
        assert user.ide.buffer.current_line[user.cursor[1] :].startswith("freight {MILL")
        assert (await user.runs("alt+1")).status == "error"  # the statement is unfinished
        await user.until(lambda: user.ide.buffer.source.name == "transport.dat")


async def test_a_sample_saved_under_another_name_keeps_its_data():
    async with environment() as user:
        await user.ide.open(data_folder("samples") / "transport.mod", named=False)
        await user.press("f2")
        await user.sees("Save as")
        await user.type("mine.mod")
        await user.press("enter")
        await user.until(Path("mine.mod").exists)
        assert "freight" in Path("mine.dat").read_text()


def test_only_the_data_file_of_a_model_is_no_table():
    for name in ("a.dat", "b.dat"):
        Path(name).write_text("1 2\n3 4\n5 6\n")
    Path("a.mod").write_text("var x;")
    assert (is_table(Path("a.dat")), is_table(Path("b.dat"))) == (False, True)


async def test_a_large_family_is_a_table_a_map_and_curves():
    side = 320
    names = [f"z[{i},{j}]" for i in range(side) for j in range(side)]
    names += ["t", "u[a]", "u['b,c']", "v[a]", "v['b,c']"]
    async with bench() as ide:
        await ide.play(result_of(np.arange(len(names)), names=Names(x=names)), [])
        await ide.press("n")
        await ide.shows("320 × 320")
        await ide.press("enter")
        assert ide.screen.pane.table_view.table.columns[3].values[1] == side + 2
        await ide.press("z")
        assert ide.screen.pane.table_view.table.columns[3].values[1] == 2 * side + 1
        await ide.press("g")
        assert ide.screen.plot.picture().charts[0].shading.tones.shape == (side, side)
        for key, text in (("h", "tilt"), ("i", "last subscript"), ("c", "319"), ("n", "b,c")):
            await ide.press(key)
            await ide.shows(text)
        await ide.press("w")
        await ide.shows("u against v")
        await ide.press("q", "v", "end", "enter")
        await ide.shows("b,c   102404")
        await ide.press("escape")
        await ide.shows("Indexed names")
        assert ide.screen.pane.row == 2


async def test_defined_variables_are_on_the_pages():
    Path("cost.mod").write_text(
        "var x {1..3} >= 0; var cost {i in 1..3} = 10*x[i]; var total = sum {i in 1..3} cost[i];\n"
        "minimize f: total; need {i in 1..3}: x[i] >= i;\n"
    )
    async with environment("cost.mod") as user:
        await user.runs("alt+1")
        await user.sees("Converged")
        await user.press("v")
        await user.sees("cost[3]", "total", "60.0", "defined")
        await user.press("end", "g")
        await user.press("escape", "v", "end", "up", "enter")
        await user.sees("cost", "30.0")
        await user.press("g")
        await user.sees("Against x")
