"""The clock here moves only when a test moves it."""

import pickle
import subprocess
import sys
from types import SimpleNamespace

import pytest

from solvers import clock
from ufo_ide.cli.main import main
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import run_job
from ufo_ide.inputs.ufo.codegen.builder import Build
from ufo_ide.resources import data_folder

TEXT = "$SET(FMODELF)\nFF=(X(1)-1)**2\n$ENDSET\n$NF=1\n$BATCH\n$STANDARD\n"


@pytest.fixture
def wall(monkeypatch):
    wall = SimpleNamespace(seconds=0.0, perf_counter=lambda: wall.seconds)
    monkeypatch.setattr(clock, "time", wall)
    monkeypatch.setattr(clock._pauses, "seconds", 0.0)
    return wall


def test_nested_untimed_calls_are_left_out_once(wall):
    @clock.untimed
    def load(depth):
        wall.seconds += 5
        if depth:
            load(depth - 1)

    load(2)
    wall.seconds += 1
    assert clock.now() == 1


def test_blocks_compiled_during_a_solve_count_as_compilation(wall, monkeypatch):
    build, builds, screen = Build.__init__, [], []

    def slow_build(*arguments, **keywords):
        wall.seconds += 100
        builds.append(build(*arguments, **keywords))

    class Slow(JobObserver):
        sees_screen = True
        printed = staticmethod(screen.append)

        def method_started(self, method, solve):
            wall.seconds += 2

    monkeypatch.setattr(Build, "__init__", slow_build)
    record = run_job(Job(Action.RUN, "timed.ufo", TEXT, writes_files=False), Slow())
    assert len(builds) > 1
    assert record.seconds == {"generate": 0, "compile": 100 * len(builds), "solve": 2}
    assert record.result.seconds == 2
    assert "TIME= 0:00:02.00" in "".join(screen)


@pytest.mark.parametrize(
    "command", ["run a.ufo", "run a.nl", "generate a.mod", "convert a.nl b.lp"]
)
def test_a_command_works_without_scipy_linalg_and_can_still_load_it(tmp_path, command):
    (tmp_path / "a.ufo").write_text(TEXT)
    (tmp_path / "a.mod").write_text("var x >= 1; minimize f: x;")
    assert main(["convert", "a.mod", "a.nl"]) == 0
    script = """
import sys
from ufo_ide.cli.main import main
from ufo_ide.resources import data_folder
assert main() == 0 and "scipy.linalg" not in sys.modules
from scipy.linalg import cython_blas, det
assert det([[2.0]]) == 2
"""
    subprocess.run([sys.executable, "-c", script, *command.split()], cwd=tmp_path, check=True)


def test_loading_modules_counts_in_the_time_of_the_job(wall):
    class Slow(JobObserver):
        def loading(self):
            wall.seconds += 5

    record = run_job(Job(Action.RUN, "timed.ufo", TEXT, writes_files=False), Slow())
    assert record.seconds == {"generate": 0, "compile": 5, "solve": 0}


def test_a_command_leaves_the_import_system_alone():
    script = """
import sys
from ufo_ide.engine import startup
before = list(sys.path_hooks), list(sys.meta_path)
startup.take_over_process()
assert (sys.path_hooks, sys.meta_path) == before
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_editor_receives_results_without_waiting_for_scipy():
    names = ("rosenbrock.ufo", "lorenz.ufo", "transport.mod", "tea.eqn", "ball.eqn", "epidemic.eqn")
    jobs = [Job(Action.RUN, str(data_folder("samples") / n), writes_files=False) for n in names]
    records = [run_job(each) for each in jobs]
    assert all(each.result for each in records)
    script = "import pickle, sys; pickle.load(sys.stdin.buffer); assert 'scipy' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(records), check=True)
