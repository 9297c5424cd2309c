import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from solvers.names import Names
from solvers.result import Counts, Extremum, Fit, Note, Progress
from support.regressions import fit_of, series_of
from support.results import helix, iterates_to, result_of, run_of
from ufo_ide.reports.pages import history, runs
from ufo_ide.reports.pages.catalogue import PAGES, PICTURES
from ufo_ide.reports.pages.contents import page_of
from ufo_ide.reports.pages.export import as_csv
from ufo_ide.reports.pages.table import Column, Flag, Kind, Table
from ufo_ide.reports.pictures.convergence import convergence

pytestmark = pytest.mark.filterwarnings("error")
INF = np.inf


def page(name, result, index=None, **fields):
    run = run_of(result, **fields)
    return page_of(name, run.snapshot(index), [run])


def columns(table, only=Flag.NONE):
    """As exported, by title."""
    return {
        title: cells
        for title, *cells in zip(*csv.reader(io.StringIO(as_csv(table, only))), strict=True)
    }


def facts(sheet):
    return {fact.label: fact for section in sheet.sections.values() for fact in section}


def test_the_work_lists_restarts_and_changes_of_the_active_set():
    result = replace(result_of(), counts=Counts(8, 10, 10, restarts=1, deletions=2, additions=3))
    shown = facts(page("F", result))
    assert [shown[label].value for label in ("NRES", "NREM", "NADD")] == [1, 2, 3]


def test_a_fit_lists_its_abscissa():
    result = result_of(terms=[1, 2], names=Names(abscissa=[0.5, 0.25]))
    assert columns(page("A", result))["AT(KA)"] == ["0.5", "0.25"]


def test_variables_with_bounds_slack_activity_and_multipliers():
    result = result_of(
        [0, 2, 1, 3, 7, 1e-9], [0, -INF, 0, 3, -INF, 0], [INF, 2, 4, 3, INF, INF],
        bound_multipliers=[1.5, -2, 0, 4, 0, 0],
    )  # fmt: skip
    table = page("V", result)
    shown = columns(table)
    assert shown["active"] == ["lower", "upper", "", "fixed", "", ""]
    assert shown["slack"] == ["0.0", "0.0", "1.0", "0.0", "", "1e-09"]
    assert shown["lower"][:2] == ["0.0", ""] and shown["multiplier"][:2] == ["1.5", "-2.0"]
    assert table.remark == "3 active"


def test_a_slack_of_rounding_error_leaves_the_others_in_plain_digits():
    table = page("V", result_of([4.5e-13, 34.42], 0))
    slack = next(each for each in table.columns if each.title == "slack")
    assert [slack.cell(row, slack.layout(8)[0]) for row in (0, 1)] == ["4.5e-13", "34.42"]


def test_the_trace_of_a_fit_tells_its_search_from_its_final_method():
    result = fit_of(series_of())
    counts = Counts(0, 70), Counts(1, 300), Counts(0, 1), Counts(1, 2)
    iterates = [Progress(each, 2.0, 1.0, 0.0, result.x) for each in counts]
    assert columns(page("T", result, iterates=iterates))["stage"] == ["search"] * 2 + ["final"] * 2
    [chart] = convergence(run_of(result, iterates).snapshot()).charts
    assert chart.series[0].x.tolist() == [0, 1, 2, 3]


def test_a_multiplier_marks_a_bound_that_an_interior_method_only_nears():
    result = result_of([1e-9, 1e-9], 0, bound_multipliers=[3, 0])
    assert columns(page("V", result))["active"] == ["lower", ""]


def test_constraints_can_be_filtered_and_sought():
    result = result_of(
        constraints=[1e-8, 0.5, -0.1, 2, np.nan, 9],
        constraint_lower=[0, 0, 0, 2, 0, -INF],
        constraint_upper=[INF, INF, INF, 2, INF, 8],
    )
    table = page("C", result)
    assert columns(table)["active"] == ["lower", "", "VIOLATED", "equal", "", "VIOLATED"]
    assert columns(table, Flag.ACTIVE)["KC"] == ["1", "4"]
    assert columns(table, Flag.VIOLATED)["slack"] == ["-0.1", "-1.0"]
    assert [table.position_of(number, Flag.VIOLATED) for number in (1, 3, 4, 99)] == [0, 0, 1, 1]


def test_a_fit_on_the_pages_v_f_a_and_s():
    correlations = np.array([[1, -0.99, np.nan], [-0.99, 1, np.nan], [np.nan] * 3])
    fit = Fit(np.array([0.5, 0.25, np.nan]), correlations, 0.125, 11, (2,))
    result = result_of([1, 2, 3], fit=fit, terms=[1, 2], observations=[1.5, 1], weights=[4, 1])
    shown = columns(page("V", result))
    assert shown["std. error"] == ["0.5", "0.25", ""]
    assert shown["correlation"] == ["X(2) -0.9900", "X(1) -0.9900", "not identifiable"]
    found = facts(page("F", result))
    assert (found["s"].value, found["DOF"].value, found["max r"].value) == (0.125, 11, -0.99)
    assert (found["X(1)"].remark, found["X(3)"].remark) == ("± 0.5", "± ?")
    terms = page("A", result)
    assert columns(terms)["residual"] == ["-0.5", "1.0"]
    assert columns(terms)["weighted"] == ["-2.0", "1.0"] and "KA=1" in terms.remark
    assert columns(page("S", result))["X(2)"] == ["-0.99", "1.0", ""]


@pytest.mark.parametrize(("sense", "active"), [(0, ["1", "3"]), (-1, ["3"]), (1, ["1"])])
def test_minimax_marks_the_functions_that_attain_the_maximum(sense, active):
    result = result_of(terms=[-2, 1, 2], options={"MODEL": "AM", "IEXT": sense})
    assert columns(page("A", result), Flag.ACTIVE)["KA"] == active


def test_the_mesh_and_the_distinct_minima():
    result = helix()
    shown = columns(page("A", result, iterates=[]))
    assert list(shown) == ["KA", "T", "Y(1)", "Y(2)", "Y(3)"]
    assert np.array(shown["Y(2)"], float).tolist() == result.trajectory.states[:, 1].tolist()
    found = [Extremum(-2.0, np.array([1.0, 2.0])), Extremum(-1.0, np.array([3.0, 4.0]))]
    assert columns(page("E", result_of(extrema=found)))["X(2)"] == ["2.0", "4.0"]


def test_data_and_options():
    options = {"CLASS": "VM", "TOLG": 1e-6, "MODEL": "FF"}
    result = result_of([1, 1], [0, -INF], options=options, given=frozenset({"CLASS"}))
    result.notes.append(Note("warning", "a word of warning"))
    data, method = facts(page("D", result)), facts(page("O", result))
    assert data["Variables"].remark == "1 free, 1 bounded below"
    assert "general function" in data["$MODEL"].remark and "$CLASS" not in data
    assert method["Why"].remark == result.method.reason
    assert method["Warning"].remark == "a word of warning"
    assert (method["$CLASS"].stressed, method["$TOLG"].stressed) == (True, False)


def test_what_a_run_has():
    def offered(result):
        return "".join(key for key, entry in (PAGES | PICTURES).items() if entry.exists(result))

    assert offered(result_of()) == "FVDOTRGMIH"
    assert offered(helix()) == "FVADOTRGP"
    assert offered(helix(2)) == "FVADOTRG"


def test_an_earlier_iterate_shows_nothing_of_the_last_one():
    result = result_of([8, 8], start=[0, 0], gradient=[0, 0], terms=[1, 2])
    shown = columns(page("V", result, 2))
    assert shown["X(I)"] == ["2.0", "2.0"] and "gradient" not in shown
    assert facts(page("F", result, 2))["F"].value == 0.01
    assert not page("A", result, 2) and "last iteration" in page("A", result, 2).remark


def test_users_text_stays_text_in_csv():
    run = run_of(result_of(f=-1 / 3), path='=HYPERLINK("x"),\n.ufo')
    shown = columns(page_of("R", run.snapshot(), [run]))
    assert shown["file"] == ['\'=HYPERLINK("x"),\n.ufo'] and float(shown["F"][0]) == -1 / 3
    assert "'=HYPERLINK" in as_csv(page_of("D", run.snapshot(), [run]))


@pytest.mark.parametrize(
    "values", [[1, -22.5], [1e-300, -1e300], [0.0], [np.nan, INF, -INF], [-9.9999999999, 1], [1e6]]
)
@pytest.mark.parametrize("kind", [Kind.VALUE, Kind.BOUND, Kind.SIZE])
def test_cells_fit_their_column_and_read_back(values, kind):
    column = Column("x", np.array(values, float), kind)
    [(spec, width)] = Table("", [column]).layouts(80, 2)
    for row, value in enumerate(values):
        cell = column.cell(row, spec)
        assert len(cell) <= width
        assert not np.isfinite(value) or float(cell) == pytest.approx(value, rel=5e-3)


@pytest.mark.parametrize("length", [2, 2000])
def test_history_is_bounded_and_keeps_both_ends(length):
    kept, x = history.History(), np.zeros(length)
    for first in range(0, 30_000, 100):
        kept.extend([Progress(Counts(k), 0, 0, 0, x) for k in range(first, first + 100)])
        assert len(kept.iterates) <= min(history.MOST_ITERATES, history.MOST_NUMBERS / length)
    steps = [each.counts.iterations for each in kept.iterates]
    assert steps[:50] == list(range(50)) and steps[-50:] == list(range(29_950, 30_000))
    assert np.diff(steps).min() > 0 and np.diff(steps).max() < 600


def test_the_oldest_runs_go_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(runs, "MOST_BYTES", 1_000_000)
    large = replace(result_of(), terms=np.zeros(50_000))
    session_runs = [run_of(large, iterates_to(large), job) for job in range(1, 6)]
    runs.forget_oldest(session_runs)
    assert [run.job for run in session_runs] == [4, 5]
