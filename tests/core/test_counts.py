"""NRES, NREM and NADD, and the subproblems that $MOUT=3 and 4 show."""

import re

import numpy as np
import pytest
from sparse_methods.texts import circles, text_of

from support.constrained import INF, program, with_rows
from support.problems import problem_of, solved
from support.programs import ufo


def bowl(x):
    return (x[0] - 3) ** 2 + (x[1] - 0.5) ** 2 + (x[0] - x[1]) ** 2 / 10


def test_a_bound_that_is_met_on_the_way_is_added_and_deleted():
    """At the start the second variable presses on its bound, and in the end only the first."""
    problem = problem_of(lambda x: (x[0] - 3) ** 2 + (x[1] - x[0] / 2) ** 2, [-2, 0], [-9, 0], 1)
    counts = solved(problem, CLASS="VM").counts
    assert (counts.additions, counts.deletions) == (2, 1)


@pytest.mark.parametrize(
    "given", [{}, {"CLASS": "VM"}, {"CLASS": "MN"}, {"FORM": "SQ"}, {"FORM": "SM"}], ids=str
)
def test_additions_less_deletions_are_the_final_active_set(given):
    problem = with_rows(bowl, [0, 0], [[1, 1], [1, -1]], [-INF, -INF], [2, 5], lower=[0, 0.3])
    result = solved(problem, **given)
    assert result.x == pytest.approx([1.7, 0.3])
    assert result.counts.additions - result.counts.deletions == 2


@pytest.mark.parametrize("number", [1, 2])
def test_a_linear_program_counts_the_vertices_that_it_leaves(number):
    angles = np.linspace(0, np.pi / 2, 6)
    rows = np.column_stack([np.cos(angles), np.sin(angles)])
    result = solved(program([-0.1, -1], None, rows, -INF, 1, start=[1, -3]), NUMBER=number)
    assert result.counts.deletions > 0
    assert result.counts.additions - result.counts.deletions == 2


def test_conjugate_gradients_restart_and_steepest_descent_cannot():
    valley = problem_of(lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2, [-1.2, 1])
    counts = solved(valley, CLASS="CD").counts
    assert 0 < counts.restarts < counts.iterations
    assert solved(valley, CLASS="CD", MET=0, MIT=50).counts.restarts == 0


def test_the_report_and_the_trace_show_them(tmp_path):
    path = tmp_path / "bounded.ufo"
    settings = "$NF=2; $KBF=1; $KOUT=1; $TRACE='YES'; $IDEB='NRES,NREM,NADD'; $CLASS='VM'"
    bounds = "  IX(1)=1; X(1)=1; X(2)=1"
    path.write_text(text_of(settings, INPUT=bounds, FMODELF="  FF=(X(1)+1)**2+X(2)**2"))
    ufo("run", path, cwd=tmp_path)
    report = (tmp_path / "P.OUT").read_text()
    assert "NRES=0  NREM=0  NADD=1" in report
    assert "NRES=    0  NREM=    0  NADD=    1" in report


@pytest.mark.parametrize("form", ["SI", "SE"])
def test_each_screen_level_adds_lines_for_sparse_methods(tmp_path, form):
    path = tmp_path / "circles.ufo"
    path.write_text(circles(6, f"$FORM='{form}'"))
    found = []
    for level in (2, 3, 4):
        screen = ufo("run", path, "--set", f"MOUT={level}", cwd=tmp_path).stdout
        found.append(set(re.findall("subproblem(?: step)?", screen.lower())))
    assert found == [set(), {"subproblem"}, {"subproblem", "subproblem step"}]
