"""What exact derivatives cost, in evaluations of the model alone.

Each figure is the least time of several runs, over the least time of a value in the same run. All
go through the solvers' gate, and include the evaluation that records the tape. The models have no
derivative blocks. The code is optimized first, as it is in any long run, and that is not timed.
"""

import time
from collections.abc import Callable

import numpy as np

from solvers.options import Options
from solvers_cy.core.function import Tally
from solvers_cy.core.gate import Model
from ufo_ide.engine.audience import Audience
from ufo_ide.engine.binding import Binding
from ufo_ide.engine.derivatives.compiled import Compiled
from ufo_ide.engine.derivatives.layout import model_layout
from ufo_ide.engine.protocol import Action, Job
from ufo_ide.engine.runner import Runner

SIZES = (1_000, 30_000, 1_000_000)
SECONDS = 0.3  # for each figure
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
    text = (
        f"$MODEL='{kind}'; $NF={n}; $NA={n if kind == 'AQ' else 0}\n"
        f"$SET(FMODEL{kind[0]})\n{block}\n$ENDSET\n$SET(SUBROUTINES)\n{STAGE}\n$ENDSET\n"
        "$BATCH\n$STANDARD\n"
    )
    runner = Runner(Job(Action.PREPARE, "cost.ufo", text, writes_files=False), Audience())
    record = runner.run()
    assert runner.execution and runner.execution.prepared, record.diagnostics
    program, options = runner.execution.program, Options(runner.execution.prepared)
    problem, layout = Binding(program, options).problem, model_layout(program, options)
    assert layout
    for code in Compiled.of(program).variants(layout):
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


def least_seconds(work: Callable[[np.ndarray], object], n: int) -> float:
    points = [np.linspace(0.1, end, n) for end in (0.8, 0.9)]  # the gate remembers the last one
    times: list[float] = []
    while sum(times) < SECONDS or len(times) < 8:
        began = time.perf_counter()
        work(points[len(times) % 2])
        times.append(time.perf_counter() - began)
    return min(times)


def ratios(gate: Model) -> tuple[float, float]:
    """Of a gradient, and of a gradient with a Hessian-vector product."""
    n, weights = gate.n, np.ones(gate.function.m)

    def product(x: np.ndarray) -> None:
        gate.gradient_at(x)
        gate.function.hessian_times(weights, x)

    value = least_seconds(lambda x: gate.value_at(x, False), n)
    return least_seconds(gate.gradient_at, n) / value, least_seconds(product, n) / value


def main() -> None:
    sizes = " | ".join(f"Gradient, NF={n:,}" for n in SIZES)
    print(f"| Model | {sizes} | With a Hessian product, NF={SIZES[-1]:,} |")
    print("| --- " * (len(SIZES) + 2) + "|")
    for name, (kind, code) in MODELS.items():
        found = [ratios(gate_to(kind, code, n)) for n in SIZES]
        figures = [*(each[0] for each in found), found[-1][1]]
        print(f"| {name} | {' | '.join(f'{each:.1f}' for each in figures)} |")


if __name__ == "__main__":
    main()
