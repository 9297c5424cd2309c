"""A block that assigns to the state or the time is reported at its line."""

import math

import pytest

from support.programs import ran, said

PROGRAM = """\
$SET(FMODELE)
  FE=-YA(1)
  {statement}
$ENDSET
$SET(INPUT)
  REAL*8 LEVEL
  EQUIVALENCE (LEVEL,YA(1))
  CHARACTER*3 TEXT
  YA(1)=1; TAMAX=1; TEXT='2.0'; LEVEL=LEVEL
$ENDSET
$SET(SUBROUTINES)
      SUBROUTINE OUTER(A,B)
      CALL INNER(A,B)
      END
      SUBROUTINE INNER(A,B)
      A=B
      END
      FUNCTION CLIP(A)
      IF (A.LT.0) A=0
      CLIP=A
      END
$ENDSET
$MODEL='NO'; $NE=1
"""


@pytest.mark.parametrize(
    ("statement", "column", "words"),
    [
        ("IF (TA.GT.0.5) YA(1)=YA(1)+1", 18, "YA is set in FMODELE, which does not change"),
        ("TA=MOD(TA,0.5)", 3, "TA is set in FMODELE"),
        ("LEVEL=2", 3, "LEVEL, and with it YA, is set"),
        ("READ(TEXT,*) YA(1)", 16, "YA is set"),
        ("CALL OUTER(YA(1),TA)", 14, "YA may be set by OUTER in FMODELE"),
        ("W=CLIP(YA(1))", 10, "YA may be set by CLIP"),
    ],
)
def test_each_way_of_setting_is_reported_and_changes_nothing(statement, column, words):
    record = ran(PROGRAM.format(statement=statement))
    [(line, at, message)] = said(record, "warning")
    assert (line, at) == (3, column)
    assert message.startswith(words)
    assert record.result.x == pytest.approx([math.exp(-1)])


def test_a_state_that_a_routine_only_reads_is_not_reported():
    assert said(ran(PROGRAM.format(statement="CALL OUTER(W,YA(1))")), "warning") == []


def test_the_initial_block_is_told_to_set_fe():
    initial = "$SET(FMODELY)\n  FE=1; YA(1)=1\n$ENDSET\n"
    record = ran(initial + PROGRAM.format(statement="CONTINUE"))
    assert any(
        line == 2 and message.endswith("set FE to the initial value of state KE")
        for line, _, message in said(record, "warning")
    )
