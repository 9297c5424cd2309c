"""One row in the table gives a new kind the commands, the worker, the pages and comparisons."""

import csv
import io
import math
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import ufo_ide
from support import targets_kind
from support.programs import BOWL, strict_json, ufo, whole
from ufo_ide.engine.protocol import Action, Job, MethodStarted
from ufo_ide.engine.runner import run_job
from ufo_ide.engine.worker.client import Worker
from ufo_ide.reports.pages import summary_pages, table_pages
from ufo_ide.reports.pages.export import as_csv
from ufo_ide.reports.pages.runs import Run
from ufo_ide.reports.pictures import convergence, orbits
from ufo_ide.reports.pictures.region import default_span

BOX = "want width 3\nwant height 2\nlimit girth 3\n"
DECAY = "decay radon 1\ndecay lead 2\n"


@pytest.fixture(autouse=True)
def second_kind(monkeypatch, tmp_path_factory):
    targets_kind.register(monkeypatch, tmp_path_factory.mktemp("site"))
    Path("box.targets").write_text(BOX)


def snapshot_of(text):
    record = run_job(Job(Action.RUN, "case.targets", text))
    assert record.status in ("converged", "finished"), record.diagnostics
    return Run(1, 1, record.path, record.result.method, result=record.result).snapshot()


def rows_of(page):
    return list(csv.reader(io.StringIO(as_csv(page))))


def test_the_command_solves_it_by_name_and_writes_no_file_unasked():
    document = strict_json(ufo("run", "BOX.TARGETS", "--json").stdout)
    assert (document["status"], document["x"]) == ("converged", approx([2, 1]))
    assert document["names"] == {"x": ["width", "height"], "constraints": ["girth"], "states": []}
    assert [each.name for each in Path().iterdir()] == ["box.targets"]


def test_the_screen_and_the_report_use_its_names():
    done = ufo("run", "box.targets", "--set", "NOUT=1", "--set", "KOUT=1", "--set", "LOUT=2")
    assert "X   width  = .2000000000D+01" in done.stdout
    assert "CF  girth = .3000000000D+01" in Path("P.OUT").read_text()


def test_an_error_has_its_place_and_its_line():
    Path("bad.targets").write_text("want a 1\nwont b 2\n")
    done = ufo("run", "bad.targets")
    assert done.returncode == 2
    assert "bad.targets:2:1: error: expected want, limit or decay\n    wont b 2" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["generate"], "is a list of targets, which `ufo generate` does not take"),
        (["compile"], "is a list of targets, which `ufo compile` does not take"),
        (["run", "--debug"], "there is no debugger"),
        (["run", "--set", "TOLGG=1"], "TOLGG is not an option; did you mean TOLG?"),
        (["run", "--set", "TEST=YES"], "option TEST compares derivative blocks"),
        (["run", "--set", "TRACE=YES"], "option TRACE lists variables of blocks"),
    ],
)
def test_what_the_kind_lacks_is_refused(arguments, cause):
    done = ufo(*arguments, "box.targets")
    assert done.returncode == 2
    assert cause in done.stderr


def test_python_runs_it_and_solves_it_again():
    assert ufo_ide.run("box.targets", CLASS="VM").x == approx([2, 1])
    model = ufo_ide.compile_model("box.targets")
    assert [model.solve(start).x for start in ([9, 9], [-5, 0])] == [approx([2, 1])] * 2


def test_a_folder_of_both_kinds_is_compared():
    Path("bowl.ufo").write_text(whole(BOWL))
    done = ufo("compare", ".", "--method", "CLASS=VM", "--method", "CLASS=MN", "--csv", "all.csv")
    rows = csv.DictReader(io.StringIO(Path("all.csv").read_text()))
    found = sorted((row["problem"], row["status"], round(float(row["f"]), 6)) for row in rows)
    assert found == [("bowl", "converged", 0)] * 2 + [("box", "converged", 1)] * 2, done.stdout


async def test_the_worker_tells_the_names_before_the_result():
    worker = Worker(checks_only=True)
    try:
        events = [each async for each in worker.run(Job(Action.RUN, "typed.targets", BOX))]
    finally:
        await worker.close()
    started = next(each for each in events if isinstance(each, MethodStarted))
    assert started.names.x == ["width", "height"]
    assert events[-1].record.result.x == approx([2, 1])


def test_each_kind_is_imported_only_for_its_own_files():
    Path("bowl.ufo").write_text(whole(BOWL))
    script = """
import sys
from ufo_ide.cli.main import main
assert main(["run", sys.argv[1]]) == 0
assert not [name for name in sys.modules if name.startswith(sys.argv[2])]
"""
    for case in (("box.targets", "ufo_ide.inputs.ufo"), ("bowl.ufo", "support")):
        subprocess.run([sys.executable, "-c", script, *case], check=True)


def test_pages_and_pictures_of_an_optimization_use_its_names():
    snapshot = snapshot_of(BOX)
    for page, names in (
        (table_pages.variables, ["width", "height"]),
        (table_pages.approximation, ["width goal", "height goal"]),
        (table_pages.constraints, ["girth"]),
    ):
        assert [row[1] for row in rows_of(page(snapshot))] == ["name", *names]
    facts = summary_pages.function(snapshot).sections["Variables"]
    assert [fact.label for fact in facts] == ["width", "height"]
    assert default_span(snapshot.run, snapshot.result, 1).name == "height"


def test_pages_and_pictures_of_an_integration_use_its_names():
    snapshot = snapshot_of(DECAY)
    result = snapshot.result
    assert result.x == approx([math.exp(-1), math.exp(-2)], rel=1e-4)
    assert rows_of(table_pages.approximation(snapshot))[0] == ["KA", "T", "radon", "lead"]
    assert [row[1] for row in rows_of(table_pages.variables(snapshot))[1:]] == ["radon", "lead"]
    [chart] = convergence.overview(snapshot).charts
    assert [each.label for each in chart.series] == ["radon", "lead"]
    [chart] = orbits.plane_orbit(result.trajectory, [1, 0], True, result.names).charts
    assert (chart.x.label, chart.y.label) == ("lead", "radon")
    Path("a.targets").write_text(DECAY)
    names = strict_json(ufo("run", "a.targets", "--json").stdout)["names"]
    assert names == {"x": ["radon", "lead"], "constraints": [], "states": ["radon", "lead"]}


def test_a_name_stays_text_on_the_screen_and_in_a_spreadsheet():
    page = table_pages.variables(snapshot_of("want \x1b[2J 1\nwant =A1 2\n"))
    assert page.columns[1].cell(0, "") == "\ufffd[2J"
    assert rows_of(page)[2][1] == "'=A1"
    assert rows_of(table_pages.approximation(snapshot_of("decay =A1 1\n")))[0][2] == "'=A1"
