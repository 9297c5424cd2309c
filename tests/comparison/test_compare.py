"""`ufo compare` on this machine."""

import csv
import os
import signal
import sys
import threading
from pathlib import Path

import pytest

from support.processes import descendants, eventually
from support.programs import BOWL, VALLEY, strict_json, whole
from support.terminal import Terminal, is_alive
from ufo_ide.cli.main import main
from ufo_ide.comparison.plan import Plan
from ufo_ide.comparison.request import Request

# Each problem reads its own line, so a restart must not lose its place in the file.
TROUBLES = """
    $SET(INPUT)
      IF(NEXT.EQ.1) OPEN(7,FILE='centres.dat')
      IF(NEXT.EQ.2) STOP
      READ(7,*) WC
      IF(NEXT.EQ.3) IERR=1
      IF(IERR.NE.0) GO TO $$ENDTEST
      NRUNS=NRUNS+1
    $ENDSET
    $SET(FMODELF)
    10 IF(NEXT.EQ.4) GO TO 10
      FF=(X(1+NEXT/5*(6-NEXT))-1)**2+WC+100*NRUNS
    $ENDSET
    $SET(OUTPUT)
      OPEN(8,FILE='out/log.txt'); WRITE(8,*) 1/NFV; CLOSE(8)
      OPEN(8,FILE='../above.txt'); WRITE(8,*) F; CLOSE(8)
    $ENDSET
    $NF=1; $COLLECTION='YES'; $NEXT=6; $CLASS='MN'; $TYPE='G'; $DECOMP='M'; $NUMBER=5
"""


def endless(marker):
    """Says when it has begun."""
    return whole(f"""
        $SET(FMODELF)
          OPEN(8,FILE='{marker}'); WRITE(8,*) 1; CLOSE(8)
        10 GO TO 10
          FF=X(1)
        $ENDSET
        $NF=1
    """)


def compared(capsys, *arguments, status=0):
    assert main(["compare", *arguments, "--json"]) == status
    return strict_json(capsys.readouterr().out)


def test_a_collection_gives_a_table_profiles_and_csv(capsys):
    methods = ["--method", "class=qp, number=2", "--method", "MIT=1,FORM=SI", "--method", "auto"]
    assert main(["compare", "test05", *methods, "--by", "iterations", "--csv", "a.csv"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    first, limited, last = rows[-3:]
    assert (len(rows), first["method"].split()[0], first["optimum"]) == (18, "QP", "664.82045")
    assert [row["solved"] for row in (first, limited, last)] == ["True", "False", "True"]
    assert f"6 HS118 {first['nit']} limit {last['nit']}" in [e.replace("*", "") for e in lines]
    assert any(line.startswith("1 CLASS=QP,NUMBER=2 6/6") for line in lines)
    assert any("% solved" in line for line in lines)


def test_each_trouble_costs_one_row_and_nothing_is_written(capsys, monkeypatch):
    Path("here/out").mkdir(parents=True)
    Path("own.ufo").write_text(whole(TROUBLES))
    Path("CENTRES.DAT").write_text("1\n3\n4\n5\n6\n")
    before = set(Path().rglob("*"))
    with monkeypatch.context() as inside:
        inside.chdir("here")
        methods = ("--method", "auto", "--method", "CLASS=CD")
        found = compared(capsys, "../own", *methods, "--timeout", "3", "--jobs", "3")
    assert set(Path().rglob("*")) == before
    expected = ["converged", "error", "skipped", "timeout", "error", "converged"]
    for rows, name in zip((found["rows"][::2], found["rows"][1::2]), ("MN", "CD"), strict=True):
        assert [row["status"] for row in rows] == expected
        assert [rows[0]["f"], rows[5]["f"]] == pytest.approx([101, 406])
        assert rows[0]["method"].startswith(name) and rows[4]["message"].startswith("own.ufo:11:")
    assert found["problems"] == 5 and found["methods"][0]["solved"] == 2


def test_a_folder_with_a_bad_file_a_crash_and_methods_that_change_the_model(capsys, tmp_path):
    marker = tmp_path / "begun"
    Path("=a.ufo").write_text(whole(BOWL.replace("FF=", "FF=$SHIFT+")))
    Path("b.UFO").write_text(whole(VALLEY.replace("FF=", "FF=(")))
    Path("c.ufo").write_text(f"$IF(SHIFT=1)\n{endless(marker)}$ENDIF\n{whole(BOWL)}")

    def crash_the_job():
        eventually(marker.exists)
        os.kill(descendants(os.getpid())[-1], signal.SIGKILL)

    killer = threading.Thread(target=crash_the_job)
    killer.start()
    methods = ("--method", "SHIFT=0", "--method", "SHIFT=1")
    rows = compared(capsys, ".", *methods, "--jobs", "1", "--csv", "r.csv")["rows"]
    killer.join()
    assert [(row["status"], row["solved"]) for row in rows] == [
        *(("converged", True), ("converged", False)),
        *(("error", False), ("error", False)),
        *(("converged", True), ("crashed", False)),
    ]
    assert rows[2]["message"].startswith("b.UFO:5:")
    assert Path("r.csv").read_text().splitlines()[1].startswith("'=a,'=a.ufo,")


def test_ctrl_c_reports_the_rows_so_far_and_leaves_nothing_behind(tmp_path):
    Path("a.ufo").write_text(whole(BOWL))
    Path("b.ufo").write_text(endless(tmp_path / "begun"))
    Path("scratch").mkdir()
    arguments = ("compare", ".", "--method", "auto", "--jobs", "1")
    with Terminal("ufo", *arguments, environment={"TMPDIR": str(tmp_path / "scratch")}) as terminal:
        terminal.wait_for("░ 1/2 jobs")
        terminal.wait_until(Path("begun").exists)
        helpers = descendants(terminal.process.pid)
        terminal.send("\x03")
        assert terminal.wait_for_exit() == 130
        assert "Stopped after 1 of 2 jobs" in terminal.text and "░" not in terminal.text
    assert len(helpers) == 2 and not any(map(is_alive, helpers))
    assert not list(Path("scratch").iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("TEST99", "no file, folder or collection"),
        (".", "holds no .UFO file"),
        ("--method auto", "needs a TARGET"),
        ("TEST01 --method VM", "neither auto nor"),
        ("TEST01 --method CLASS=XX", "option CLASS cannot be"),
        ("TEST01 --method CLAS=VM", "did you mean CLASS?"),
        ("TEST01 --method CLASS=VM,CLASS=MN", "twice"),
        ("TEST01 --method CLASS=VM --method class='vm'", "the same"),
        ("TEST01 --method NEXT=2", "--set"),
        ("TEST01 --set NEXT=16", "from 1 to 15"),
        ("TEST01 --timeout 0", "above 0"),
        ("TEST01 --jobs 0", "1 or more"),
        ("TEST01 --jobs 2 --scheduler 127.0.0.1:1", "--jobs counts local"),
        ("TEST01 --csv missing/a.csv", "cannot write"),
        ("TEST01 --scheduler 127.0.0.1:1", "ufo-ide[cluster]"),
    ],
)
def test_a_wrong_request_is_refused(capsys, monkeypatch, arguments, words):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert words in compared(capsys, *arguments.split(), status=2)["diagnostics"][0]["message"]


def test_the_collections_are_listed(capsys):
    listed = {each["name"]: each["problems"] for each in compared(capsys)["collections"]}
    assert listed["TEST02"][9] == "Meyer"


def test_methods_share_a_program_unless_they_shape_it_and_pieces_fill_the_slots():
    plan = Plan(Request("TEST02", ("CLASS=GN", "CLASS=VM,TYPE=G", "NF=8")))
    shared, apart = (batch for _, batch in plan.batches)
    assert (list(shared.methods), shared.settings, apart.settings) == ([0, 1], {}, {"NF": "8"})
    pieces = plan.pieces(shared, 4)
    assert sorted(task for piece in pieces for task in piece.tasks) == list(shared.tasks)
    assert [sum(task.method for task in piece.tasks) for piece in pieces] == [15, 15]
