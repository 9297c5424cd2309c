import csv
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from solvers.regression import Origin, Rival
from solvers.result import Status
from support.regressions import fit_of, series_of
from support.results import bench
from ufo_ide.engine.worker.client import Worker


async def after(ide, *keys):
    await ide.press(*keys)
    return await ide.drawn()


async def exported(ide, name):
    await ide.press("x")
    await ide.until(lambda: "as CSV" in ide.text)
    await ide.press("enter")
    await ide.shows(name)
    await ide.answer()
    await ide.until(Path(name).exists)
    return list(csv.DictReader(Path(name).read_text().splitlines()))


async def test_the_pages_of_a_fit():
    second = series_of(group="[b]=1", lines=np.arange(3, 45, 2))
    second.standardized[4] = -5.5
    result = fit_of(series_of(group="=A1", lines=np.arange(2, 44, 2)), second)
    result.regression.origin = Origin("table.csv", [(50, "y is missing")], n_left_out=1200)
    result.regression.rivals = [Rival(np.array([2, -3, 7.25]), 4.8, 1.234)]
    async with bench() as ide:
        await ide.play(result, path="tea.eqn")
        for text in (
            "y ~ a + b*x",
            "42 rows of table.csv (1,200 left out)",
            "-0.198  ± 0.013",
            "↑ residual",
        ):
            assert text in ide.text
        await ide.press("v")
        assert "-0.198 ± 0.013  -0.226 to -0.170" in ide.text
        *_, slope, _, top = await exported(ide, "tea-values.csv")
        assert (slope["value"], slope["std. error"], top["note"]) == (
            "2.98765",
            "0.13891",
            "derived",
        )
        await ide.press("a")
        assert "1 outlier beyond 3σ; worst -5.5σ at line 11" in ide.text and "[b]=1" in ide.text
        assert "Residuals, data − fit" in ide.text
        rows = await exported(ide, "tea-all-rows.csv")
        assert [each["line"] for each in rows] == list(map(str, range(2, 44)))
        assert [each["run"] for each in rows[:2]] == ["'=A1", "[b]=1"]
        assert float(rows[1]["residual"]) == second.observed[0] - second.fitted[0]
        await ide.press("w")
        assert "only outliers: 1 of 42" in ide.text
        await ide.press("w", "s")
        assert "-0.9651" in ide.text
        await ide.press("d")
        assert "y is missing in line 50" in ide.text and "by run" in ide.text
        await ide.press("e")
        assert re.search(r"2 +1.234 +4.8 +2.0* +-3.0* +7.25", ide.text)


async def test_the_keys_of_a_fits_picture():
    result = fit_of(series_of(group="a"), series_of(group="b"), series_of(group="a", response=1))
    async with bench() as ide:
        await ide.play(result)
        data, _ = await after(ide, "g")
        assert (data.y.label, len(data.series), len(data.bands)) == ("y", 4, 2)
        data, _ = await after(ide, "t", "l", "b", "up")
        assert data.x.log and data.y.log and not data.bands
        assert [each.label for each in data.series] == ["", "b"]
        assert len((await after(ide, "b"))[0].bands) == 2
        assert [each.y.label for each in await after(ide, "d")] == ["y"]
        assert [each.y.label for each in await after(ide, "d")] == ["residual (data − fit)"]
        data, _ = await after(ide, "d", "r", "+", "left", "left", "left")
        assert (data.y.label, data.x.limits) == ("z", pytest.approx((-0.2, 5)))
        await ide.press("w")
        await ide.answer()
        assert (await after(ide))[0].x.label == "line"
        assert (await after(ide, "p", "up"))[0].x.label == "c"
        assert "last iteration only" in (await after(ide, "<"))[0].message
        assert (await after(ide, ">", "q", "v", "down", "p"))[0].x.label == "b"
        assert (await after(ide, "q", "t", "g"))[0].title == "Convergence"


async def test_a_fit_without_statistics_is_still_shown():
    series = series_of(standardized=np.full(21, np.nan))
    result = replace(fit_of(series, intervals=None, profiles={}, aic=np.nan), status=Status.STOPPED)
    async with bench() as ide:
        await ide.play(result)
        assert "2.99" in ide.text and "±" not in ide.text and "↑ residual" in ide.text
        await ide.press("v", "a", "p")
        assert ide.screen.plot is None and "residual/σ" not in ide.text


async def test_the_picture_follows_a_real_scan():
    Path("decay.csv").write_text("t,y\n0,8\n1,4.1\n2,1.9\n3,1\n4,0.5\n")
    sheet = 'data "decay.csv"\ny ~ a*exp(-k*t)\nstart a = 3, k = 0.1\noption SCAN = YES\n'
    worker = Worker()
    try:
        async with bench(worker=worker) as ide:
            job = ide.start("decay.eqn", sheet)
            await ide.shows("PAUSED NIT 0")
            data, _ = await after(ide, "g")
            assert data.series[1].y[0] == pytest.approx(3) and not data.bands
            await ide.press("enter")
            await ide.shows("PAUSED NIT 1")
            data, _ = await after(ide)
            assert data.series[1].y[0] == pytest.approx(ide.screen.snapshot.result.x[0]) != 3
            await ide.press("space")
            await job.wait()
            await ide.shows("± ")
    finally:
        await worker.close()
