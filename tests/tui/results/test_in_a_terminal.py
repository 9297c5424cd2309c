"""`ufo run` with its own screen, through a pseudo-terminal and a real worker."""

from pathlib import Path

from support.terminal import ENTER, Terminal

VALLEY = """\
$SET(INPUT)
  X(1)=-1.2D0; X(2)=1.0D0
  OPEN(9,FILE='calls.txt')
$ENDSET
$SET(FMODELF)
  FF=100*(X(2)-X(1)**2)**2+(1-X(1))**2
  WRITE(9,*) FF
$ENDSET
$NF=2
$BATCH
$STANDARD
"""

ENDLESS = """\
$SET(INPUT)
  YA(1)=1.0D0; YA(2)=0.0D0; TA=0.0D0; TAMAX=1.0D12
$ENDSET
$SET(FMODELE)
  FE=YA(2)
  IF (KE.EQ.2) FE=-YA(1)
$ENDSET
$NE=2
$MODEL='NO'
$MIT=2000000000
$MFV=2000000000
$DISPLAY='YES'
$BATCH
$STANDARD
"""


def test_scanning_and_then_the_wished_map():
    Path("valley.ufo").write_text(VALLEY)
    with Terminal("ufo", "run", "valley", "--set", "SCAN=YES", "--set", "MAP=YES") as terminal:
        terminal.wait_for("PAUSED NIT 0", "24.2")
        terminal.send("v" + ENTER + ENTER)
        terminal.wait_for("PAUSED NIT 2", "X(I)")
        terminal.send(3 * ENTER + "m" + ENTER)
        terminal.wait_for("PAUSED NIT 6", "★ iterate 6")
        terminal.send("!")
        terminal.wait_for("CONVERGED", "★ solution")
        written = Path("calls.txt").read_text()
        terminal.send("ri")
        terminal.wait_until(lambda: "M Map" in terminal.text and "evaluating" not in terminal.text)
        terminal.send("qq")
        assert terminal.wait_for_exit() == 0
    assert written and Path("calls.txt").read_text() == written


def test_pausing_and_stopping_an_integration():
    Path("endless.ufo").write_text(ENDLESS)
    with Terminal("ufo", "run", "endless") as terminal:
        terminal.wait_for("RUNNING", "of 1e+12")
        terminal.send(" ")
        terminal.wait_for("PAUSED")
        terminal.send(" ")
        terminal.wait_for("RUNNING")
        terminal.send("!")
        terminal.wait_for("STOPPED", "time reached")
        terminal.send("q")
        assert terminal.wait_for_exit() == 1
