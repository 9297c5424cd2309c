from pathlib import Path

import numpy as np
import pytest

from support.results import bench, helix, result_of
from ufo_ide.reports.pictures import image_file
from ufo_ide.reports.pictures.camera import Camera
from ufo_ide.reports.pictures.chart import Mark


async def after(ide, *keys):
    await ide.press(*keys)
    return (await ide.drawn())[0]


def labelled(chart):
    return {each.label: each for each in chart.series if each.label}


async def test_graph_of_variables():
    async with bench() as ide:
        x = np.linspace(1, 2, 450)
        await ide.play(result_of(x, 0, 5))
        await ide.press("v")
        assert list(labelled(await after(ide, "g"))) == ["lower", "upper", "X"]
        assert {hint.key for hint in ide.screen.key_rows.hints} >= set("vocmfadpnq")
        await ide.press("f")
        for key, marks in {"v": "•", "o": "─•", "c": "─", "m": "──"}.items():
            assert "".join(each.mark.value for each in (await after(ide, key)).series) == marks
        differences = labelled(await after(ide, "d"))
        assert differences["X − upper"].y == pytest.approx(x[:200] - 5)
        last = labelled(await after(ide, "a", "n", "n", "n"))["X"]
        assert (last.x[0], last.y.tolist()) == (401, x[400:].tolist())
        assert "201 to 400" in (await after(ide, "p")).title
        assert labelled(await after(ide, "e"))["X"].y.tolist() == x.tolist()
        await ide.press("q")
        assert (ide.screen.plot, ide.screen.page) == (None, "V")


async def test_convergence_picture():
    async with bench() as ide:
        await ide.play(result_of())
        await ide.play(result_of())
        assert list(labelled(await after(ide, "g"))) == ["run 1 VM L-I-1", "F", "G"]
        chart = await after(ide, "g", "r", "n")
        assert list(labelled(chart)) == ["G"] and chart.y.log
        assert (chart.x.label, chart.series[0].x[0]) == ("NFV", 2)


async def test_solution_against_time_and_orbit_of_two():
    async with bench() as ide:
        result = helix()
        curve = result.trajectory.curve_states
        await ide.play(result, [])
        await ide.press("a", "g")
        await ide.answer()
        assert labelled(await after(ide))["Y(1)"].y.tolist() == curve[:, 0].tolist()
        await ide.press("w")
        await ide.answer()
        chart = await after(ide, "v", "t", "g")
        assert len(labelled(chart)["Y(2)"].y) == len(result.trajectory.times)
        assert chart.x.log and chart.y.log
        await ide.press("q", "f", "g")
        await ide.asked()
        await ide.press(*"3 3", "enter")
        await ide.shows("each component once")
        await ide.answer("backspace", "1")
        chart = await after(ide)
        assert (chart.x.label, chart.y.label) == ("Y(3)", "Y(1)")
        assert chart.series[0].x.tolist() == curve[:, 2].tolist()
        assert (await after(ide, "v")).series[0].mark is Mark.POINT


async def test_a_fit_at_given_times_draws_its_terms_and_its_states():
    async with bench() as ide:
        result = helix()
        result.terms, result.observations = np.array([1.0, 2.0]), np.array([1.1, 1.9])
        await ide.play(result, [])
        assert labelled(await after(ide, "a", "g"))["model"].y.tolist() == [1, 2]
        await ide.press("q", "d", "g")
        await ide.answer()
        assert "Y(1)" in labelled(await after(ide))


async def test_orbit_of_three():
    async with bench() as ide:
        await ide.play(helix(), [])
        first = await after(ide, "p")
        plot, start = ide.screen.plot, ide.screen.plot.camera
        await ide.press("o")
        await ide.answer(*"45")
        await ide.press("t")
        await ide.answer()
        await ide.press("left", "down")
        assert plot.camera == Camera(start.turn + 45 - 10, start.tilt + 15 + 10)
        bare = await after(ide, "a", "s", "v")
        assert first.captions and not bare.captions
        assert bare.true_shape and not first.true_shape and bare.series[0].mark is Mark.POINT
        await ide.press("w")
        await ide.answer()
        assert (await after(ide, "c")).title.startswith("Y(2) Y(3) Y(1)")


async def test_map_isolines_and_hills():
    async with bench() as ide:
        await ide.play(result_of([1, 1], start=[-3, -1]))
        chart = await after(ide, "m")
        sides = [len(request.across) for request in ide.worker.requests]
        assert sides == sorted(sides) and sides[0] < 10 < 100 < sides[-1]
        assert (chart.x.limits, chart.y.limits) == ((-4, 2), (-1.5, 1.5))
        assert list(labelled(chart)) == ["path", "start", "solution"]
        assert (await after(ide, "g")).title == "F, logarithmic"
        assert (await after(ide, "l", "n")).title == "−F, linear"
        assert len((await after(ide, "r")).shading.tones) > sides[-1]
        assert len((await after(ide, "b", "b")).shading.tones) < sides[-1]
        moved = await after(ide, "right", "up", "+", "p")
        assert moved.shading.x == pytest.approx((0.2 - 3 / 1.6, 0.2 + 3 / 1.6)) == moved.x.limits
        assert sum(moved.y.limits) == pytest.approx(1.2) and not moved.series
        lines = await after(ide, "0", "i")
        assert lines.shading.tones is None and lines.x.limits == (-4, 2)
        assert len(np.unique(lines.series[0].tones)) > 2
        assert "turn -20°, tilt 35°" in (await after(ide, "h", "right", "up")).title
        await ide.press("o")
        await ide.answer()
        solid = await after(ide, "f", "s", "shift+left")
        assert "turn 10°, tilt 0°" in solid.title and solid.shading.light is not None
        assert ide.worker.requests[-1].across[0] == pytest.approx(-5.2)


async def test_variables_and_bounds_are_asked_with_good_defaults():
    async with bench(size=(120, 30)) as ide:
        await ide.play(result_of([1, 2, 30], [-np.inf, -np.inf, 10], [np.inf, np.inf, 40]))
        await ide.press("m")
        await ide.answer("tab", "tab", "tab", "3")
        chart = await after(ide)
        assert (chart.y.label, chart.y.limits) == ("X(3)", (10, 40))
        assert ide.worker.requests[-1].point[1] == 2
        await after(ide, "<")
        assert ide.worker.requests[-1].point[1] == 1.875
        await ide.press("w")
        await ide.asked()
        await ide.press("tab", "9", "enter")
        await ide.shows("must be above the lower one")
        await ide.answer("tab", *"1d1")
        assert (await after(ide)).x.limits == (9, 10)
        await ide.press("3")
        await ide.answer()
        pairs = [(each.x.label, each.y.label) for each in await ide.drawn()]
        assert pairs == [("X(1)", "X(3)"), ("X(1)", "X(2)"), ("X(3)", "X(2)")]


async def test_a_single_variable_gives_a_curve():
    async with bench() as ide:
        await ide.play(result_of([1.0]))
        curve = (await after(ide, "m")).series[0]
        assert curve.y == pytest.approx((curve.x - 1) ** 2)


async def test_a_slow_grid_can_be_cancelled():
    async with bench() as ide:
        await ide.play(result_of())
        ide.worker.may_answer.clear()
        await ide.press("m")
        await ide.shows("Esc Cancel")
        await ide.press("escape")
        await ide.shows("cancelled")
        ide.worker.may_answer.set()
        assert len(ide.worker.requests) == 1
        assert (await after(ide, "0")).shading


async def test_a_picture_is_saved_or_says_what_is_missing(monkeypatch):
    async with bench() as ide:
        await ide.play(result_of())
        await after(ide, "m")
        await ide.press("x")
        await ide.answer(*"m.svg")
        await ide.shows("Saved m.svg")
        assert "<svg" in Path("m.svg").read_text()
        monkeypatch.setattr(image_file, "is_available", lambda: False)
        await ide.press("x")
        await ide.shows("ufo-ide[pictures]")
