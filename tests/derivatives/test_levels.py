"""Code is compiled better as it runs on, and gives the same results at every level."""

import numpy as np
import pytest

import ufo_ide
from solvers.options import Options
from solvers_cy.derivatives.jit import Level
from support.compiled_models import Prepared, assert_derivatives
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.ufo.derivatives import compiled
from ufo_ide.inputs.ufo.derivatives.layout import model_layout


def test_code_that_runs_long_is_optimized_on_the_way():
    n = 100_000
    model = Prepared(f"$NF={n}", FMODELF="FF=0\nDO I=1,NF\nFF=FF+X(I)**2\nEND DO")
    function, code = model.model(), model.program.compiled.code("UFVALS")
    assert function.values_at(np.ones(n), keep=False) == n
    assert code.level == Level.QUICK
    for _ in range(100_000):
        assert function.values_at(np.ones(n), keep=False) == n
        if code.level > Level.QUICK:
            break
    assert code.level == Level.OPTIMIZED


def test_a_model_that_is_solved_again_and_again_reaches_the_last_level():
    code = "FF=0\nDO K=1,500\nDO I=1,NF\nFF=FF+(X(I)-I)**2/K\nEND DO\nEND DO"
    model = ufo_ide.compile_model(text=f"$SET(FMODELF)\n{code}\n$ENDSET\n$NF=2\n$STANDARD")
    program = model._session.loaded.program
    codes = program.compiled.variants(model_layout(program, Options({"MODEL": "FF"})))
    for _ in range(200_000):
        assert abs(model.solve().x[1] - 2) < 1e-6
        if max(each.level for each in codes) == Level.SPECIALIZED:
            break
    assert max(each.level for each in codes) == Level.SPECIALIZED


LOOPS = """
FA=X(KA)
DO 2 I=NF-1,1,-1
IF (I.EQ.KA) GO TO 2
DO 1 J=1,2
IF (J.GT.1 .AND. X(I).GT.0.6D0) GO TO 2
1 FA=FA+SIN(X(I)*J)*TWICE(X(I+1))
2 CONTINUE
"""
TWICE = "      FUNCTION TWICE(T)\n      TWICE=2*T\n      END"


def test_short_loops_that_are_written_out_keep_their_jumps_and_calls():
    model = Prepared("$MODEL='AF'; $NF=3; $NA=2", FMODELA=LOOPS, SUBROUTINES=TWICE)
    x = np.array([0.3, 0.7, -0.4])
    quick = model.model().values_at(x)
    function = model.optimized_model()
    assert function.values_at(x).tolist() == quick.tolist()
    assert_derivatives(function, x)
    assert [model.variable(name) for name in ("I", "KA")] == [0, 2]


def test_code_for_other_sizes_gives_way_before_it_has_done_anything():
    code = "K=K+1\nFF=0\nDO I=1,NF\nFF=FF+I*X(I)**2\nEND DO"
    model = Prepared("$NF=4", INPUT="NF=2", FMODELF=code)
    assert model.optimized_model().values_at(np.ones(2)) == 3
    model.variable("NF")[0] = 3
    function = model.model()
    assert function.values_at(np.ones(3)) == 6
    assert function.weighted_gradient(np.ones(1)).tolist() == [2, 4, 6]
    assert model.variable("K") == 2


def test_a_fault_in_a_loop_that_is_written_out_is_named():
    model = Prepared("$NF=3", FMODELF="DO I=1,NF\nIF (I.GT.1) FF=X(I+1)\nEND DO")
    with pytest.raises(InputError, match="subscript of X is 4"):
        model.optimized_model().values_at(np.ones(3))


@pytest.mark.parametrize(
    "loop",
    ["DO I=1,NINT(X(2))\nFF=SIN(FF)\nEND DO", "I=0\n1 FF=SIN(FF); I=I+1\nIF (I.LT.X(2)) GO TO 1"],
)
def test_optimized_code_stays_within_the_tape(loop, monkeypatch):
    monkeypatch.setattr(compiled, "affordable_entries", lambda: 1000)
    function = Prepared("$NF=2", FMODELF=f"FF=X(1)\n{loop}").optimized_model()
    with pytest.raises(MemoryError, match="DERIVATIVES='NUMERIC'"):
        function.values_at(np.array([0.0, 3e7]))
    function.values_at(np.array([0.0, 900]))
    assert function.weighted_gradient(np.ones(1)).tolist() == [1, 0]
