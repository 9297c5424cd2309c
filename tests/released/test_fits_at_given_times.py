"""Fits of differential equations in input files, and the warning for an assigned state."""

import math

import pytest

import ufo_ide
from ufo_ide.samples_list import samples

DECAY = """\
$SET(INPUT)
  X(1)=1; X(2)=1; TA=0
  AT(1)=2; AT(2)=1; AT(3)=3
  DO I=1,NA
    AM(I)=4*EXP(-0.5*AT(I))
  END DO
$ENDSET
$SET(FMODELY)
  FE=X(2)
$ENDSET
$SET(FMODELE)
  FE=-X(1)*YA(1)
$ENDSET
$SET(FMODELA)
  FA=YA(1)
$ENDSET
$MODEL='DA'; $NF=2; $NE=1; $NA=3; $KBA=1; $MED=2
$BATCH
$STANDARD
"""


def test_a_fit_at_given_times(tmp_path):
    (path := tmp_path / "decay.ufo").write_text(DECAY)
    result = ufo_ide.run(path)
    assert result.x == pytest.approx([0.5, 4], rel=1e-6)
    assert len(result.stderr) == 2
    assert list(result.t) == [0, 1, 2, 3]
    assert result.y[-1] == pytest.approx([4 * math.exp(-1.5)], rel=1e-6)


def test_an_assigned_state_is_only_a_warning(tmp_path):
    text = DECAY.replace("  FE=-X(1)", "  IF (YA(1).LT.0) YA(1)=0\n  FE=-X(1)")
    (path := tmp_path / "clipped.ufo").write_text(text)
    result = ufo_ide.run(path)
    assert result.status == "converged"
    assert any(":12:" in each and "YA is set" in each for each in result.warnings)


def test_the_sample():
    assert "infusions" in [each.name for each in samples()]
