"""What exact derivatives cost, in evaluations of the model alone.

Both sides go through the solvers' gate, and a gradient includes the evaluation that records the
tape. The models have no derivative blocks.
The code is optimized first, as it is in any long run, and that is not timed.
"""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from measure import Row, Target, input_text, least_seconds

from solvers.options import Options
from solvers_cy.common.gate import Model
from solvers_cy.core.function import Tally
from ufo_ide.engine.observer import JobObserver
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import Runner
from ufo_ide.inputs.ufo.binding.problem import Binding
from ufo_ide.inputs.ufo.derivatives.layout import model_layout

SIZES = (1_000, 1_000_000)
MODELS = {
    "Sum of polynomials": (
        "FF",
        "FF=0\nDO I=2,NF\nFF=FF+100*(X(I)-X(I-1)**2)**2+(1-X(I))**2\nEND DO",
    ),
    "Sum with a work variable": (
        "FF",
        "FF=0\nDO I=2,NF-1\nW=X(I)**3-X(I-1)*X(I+1)\nFF=FF+W*W\nEND DO",
    ),
    "Sum of exponentials and sines": (
        "FF",
        "FF=0\nDO I=2,NF\nFF=FF+EXP(X(I)-X(I-1))+SIN(X(I))*X(I-1)\nEND DO",
    ),
    "Recurrence through a subroutine": (
        "FF",
        "FF=0; P=1; Q=0\nDO I=1,NF\nCALL STAGE(P,Q,X(I))\nFF=FF+P**2+Q**2\nEND DO",
    ),
    "Tridiagonal residuals": (
        "AQ",
        "FA=X(KA)*(2+X(KA)**2)\nIF (KA.GT.1) FA=FA-X(KA-1)\nIF (KA.LT.NF) FA=FA-X(KA+1)",
    ),
}
STAGE = """      SUBROUTINE STAGE(P,Q,U)
      P=P+0.01D0*(Q-P)
      Q=Q+0.01D0*(U-Q-P**3)
      END"""


def gate_to(kind: str, block: str, n: int) -> Model:
    settings = f"$MODEL='{kind}'; $NF={n}; $NA={n if kind == 'AQ' else 0}"
    text = input_text(settings, **{f"FMODEL{kind[0]}": block}, SUBROUTINES=STAGE)
    runner = Runner(Job(Action.PREPARE, "cost.ufo", text, writes_files=False), JobObserver())
    record = runner.run()
    assert runner.session and runner.session.prepared, record.diagnostics
    program, options = runner.session.loaded.program, Options(runner.session.prepared)
    problem, layout = Binding(program, options).problem, model_layout(program, options)
    assert layout
    for code in program.compiled.variants(layout):
        code.optimize()
    nothing = problem.constraint_lower
    return Model(
        problem.function,
        Tally(),
        problem.objective,
        2,
        problem.lower,
        problem.upper,
        nothing,
        nothing,
    )


def gradient_row(name: str, gate: Model) -> Row:
    points = cycle([np.linspace(0.1, end, gate.n) for end in (0.8, 0.9)])  # the gate keeps one
    gradient, value = least_seconds(
        lambda: gate.gradient_at(next(points)), lambda: gate.value_at(next(points), False)
    )
    work = f"Gradient: {name.lower()}, n={gate.n:,}"
    return Row(work, gradient, "Ours, the value alone", value, Target("within", 5))


def rows() -> Iterator[Row]:
    for name, (kind, code) in MODELS.items():
        for n in SIZES:
            yield gradient_row(name, gate_to(kind, code, n))
