"""Small problems, each as an input file and as NumPy functions with exact derivatives.

The values also take an array of CasADi's symbols, from which CasADi gets its second derivatives.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from measure import input_text, loop
from scipy import optimize

Formula = Callable[[Any], Any]


class Problem(NamedTuple):
    name: str
    text: str
    start: list[float]
    value: Formula  # the objective, or the residuals of a fit
    derivative: Formula  # its gradient, or their Jacobian
    constraints: tuple[str, Formula, Formula] | None = None  # "eq" for = 0, or "ineq" for >= 0
    lower_bound: float | None = None  # of each variable


def scipy_arguments(problem: Problem) -> dict[str, Any]:
    arguments = {"fun": problem.value, "x0": np.array(problem.start), "jac": problem.derivative}
    if problem.constraints:
        arguments["constraints"] = dict(
            zip(("type", "fun", "jac"), problem.constraints, strict=True)
        )
    if problem.lower_bound is not None:
        arguments["bounds"] = optimize.Bounds(
            np.full(len(problem.start), problem.lower_bound), np.inf
        )
    return arguments


def valley(n: int) -> Problem:
    def value(x: Any) -> Any:
        across, along = x[1:] - x[:-1] ** 2, 1 - x[:-1]
        return 100 * (across @ across) + along @ along

    def derivative(x: Any) -> Any:
        across, gradient = 200 * (x[1:] - x[:-1] ** 2), np.zeros(n)
        gradient[1:] = across
        gradient[:-1] += 2 * (x[:-1] * (1 - across) - 1)
        return gradient

    code = "FF=0\n" + loop("FF=FF+100*(X(I)-X(I-1)**2)**2+(1-X(I-1))**2", "I=2,NF")
    start = [-1.2, 1.0] if n == 2 else [0.0] * n
    return Problem(
        "Rosenbrock's valley", input_text(f"$NF={n}", FMODELF=code), start, value, derivative
    )


def table_text(m: int, n: int) -> dict[str, str]:
    return {"INPUT": loop(loop("A(J,I)=SIN(DBLE(I*I*J+J))", f"J=1,{n}"), f"I=1,{m}")}


def table_of(m: int, n: int) -> Any:
    i, j = np.ogrid[1 : m + 1, 1 : n + 1]
    return np.sin(i * i * j + j)


def classifier(m: int = 60, n: int = 6) -> Problem:
    a = table_of(m, n)
    code = "FF=0\n" + loop(
        "S=0\n" + loop("S=S+A(J,I)*X(J)", "J=1,NF") + "FF=FF+LOG(1+EXP(S))", f"I=1,{m}"
    )
    return Problem(
        "Logistic regression",
        input_text(f"$NF={n}\n$FLOAT A({n},{m}),S", FMODELF=code, **table_text(m, n)),
        [1.0] * n,
        lambda x: np.log(1 + np.exp(a @ x)).sum(),
        lambda x: (1 / (1 + np.exp(-(a @ x)))) @ a,
    )


def cable(n: int = 20) -> Problem:
    def value(x: Any) -> Any:
        rises = np.diff(np.concatenate(([0], x, [2])))
        return np.sqrt(1 + rises * rises).sum() + 0.05 * x.sum()

    def derivative(x: Any) -> Any:
        rises = np.diff(np.concatenate(([0], x, [2])))
        return 0.05 - np.diff(rises / np.sqrt(1 + rises * rises))

    code = "FF=SQRT(1+X(1)**2)+SQRT(1+(2-X(NF))**2)+0.05D0*X(1)\n"
    code += loop("FF=FF+SQRT(1+(X(I)-X(I-1))**2)+0.05D0*X(I)", "I=2,NF")
    return Problem(
        "A loaded cable", input_text(f"$NF={n}", FMODELF=code), [0.0] * n, value, derivative
    )


def fit_text(n: int, m: int, code: str, observed: str) -> str:
    data = loop(f"T(I)=I/1.0D1; AM(I)={observed}+0.01D0*SIN(DBLE(I*I))", "I=1,NA")
    return input_text(
        f"$MODEL='AQ'; $KBA=1; $NF={n}; $NA={m}\n$FLOAT T({m})", INPUT=data, FMODELA=code
    )


def mesh(m: int) -> tuple[Any, Any]:
    """Times, and noise."""
    return np.arange(1, m + 1) / 10, 0.01 * np.sin(np.arange(1, m + 1) ** 2)


def decay(m: int = 30) -> Problem:
    t, noise = mesh(m)
    observed, ones = 3 * np.exp(-0.7 * t) + 1 + noise, np.ones(m)

    def derivative(x: Any) -> Any:
        wave = np.exp(-t * x[1])
        return np.array([wave, -x[0] * t * wave, ones]).T

    return Problem(
        "A fit of a decay",
        fit_text(3, m, "FA=X(1)*EXP(-X(2)*T(KA))+X(3)", "3*EXP(-0.7D0*T(I))+1"),
        [1.0, 1.0, 0.0],
        lambda x: np.exp(-t * x[1:2]) * x[:1] + x[2:] - observed,
        derivative,
    )


def peak(m: int = 60) -> Problem:
    t, noise = mesh(m)
    observed, ones = 2 * np.exp(-(((t - 3.2) / 0.6) ** 2)) + 0.5 + 0.1 * t + noise, np.ones(m)

    def derivative(x: Any) -> Any:
        offset = (t - x[1]) / x[2]
        bell = np.exp(-offset * offset)
        shift = 2 * x[0] / x[2] * offset * bell
        return np.array([bell, shift, shift * offset, ones, t]).T

    code = "FA=X(1)*EXP(-((T(KA)-X(2))/X(3))**2)+X(4)+X(5)*T(KA)"
    return Problem(
        "A fit of a peak",
        fit_text(5, m, code, "2*EXP(-((T(I)-3.2D0)/0.6D0)**2)+0.5D0+T(I)/10"),
        [1.0, 2.7, 1.0, 0.0, 0.0],
        lambda x: x[:1] * np.exp(-(((t - x[1:2]) / x[2:3]) ** 2)) + x[3:4] + x[4:] * t - observed,
        derivative,
    )


def kinetics(m: int = 25) -> Problem:
    t, noise = mesh(m)
    observed = 4 * t / (0.5 + t + 0.8 * t * t) + noise

    def derivative(x: Any) -> Any:
        below = x[1] + t + x[2] * t * t
        rate = -x[0] * t / (below * below)
        return np.array([t / below, rate, rate * t * t]).T

    code = "FA=X(1)*T(KA)/(X(2)+T(KA)+X(3)*T(KA)**2)"
    return Problem(
        "A fit of a rate law",
        fit_text(3, m, code, "4*T(I)/(0.5D0+T(I)+0.8D0*T(I)**2)"),
        [1.0, 1.0, 0.1],
        lambda x: x[:1] * t / (x[1:2] + t + x[2:] * t * t) - observed,
        derivative,
    )


def ignition(n: int = 10) -> Problem:
    second = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    code = "FA=2*X(KA)-0.025D0*EXP(X(KA))\nIF (KA.GT.1) FA=FA-X(KA-1)\nIF (KA.LT.NF) FA=FA-X(KA+1)"
    return Problem(
        "Equations of ignition",
        input_text(f"$MODEL='AQ'; $NF={n}; $NA={n}", FMODELA=code),
        [0.0] * n,
        lambda x: second @ x - 0.025 * np.exp(x),
        lambda x: second - np.diag(0.025 * np.exp(x)),
    )


def constrained_text(n: int, m: int, kind: str, lower_bound: float | None, **blocks: str) -> str:
    data = loop(f"IC(I)={5 if kind == 'eq' else 1}; CL(I)=0", "I=1,NC")
    if lower_bound is not None:
        data += loop(f"IX(I)=1; XL(I)={lower_bound}")
    sizes = f"$NF={n}; $NC={m}; $KBC=1; $KBF={int(lower_bound is not None)}"
    return input_text(sizes, INPUT=data, **blocks)


def tank() -> Problem:
    blocks = {"FMODELF": "FF=X(1)*X(2)+2*X(3)*(X(1)+1.5D0*X(2))", "FMODELC": "FC=X(1)*X(2)*X(3)-8"}
    return Problem(
        "A tank of given volume",
        constrained_text(3, 1, "eq", 0.1, **blocks),
        [1.0, 1.0, 1.0],
        lambda x: x[0] * x[1] + 2 * x[2] * (x[0] + 1.5 * x[1]),
        lambda x: np.array([x[1] + 2 * x[2], x[0] + 3 * x[2], 2 * x[0] + 3 * x[1]]),
        (
            "eq",
            lambda x: np.array([x[0] * x[1] * x[2] - 8]),
            lambda x: np.array([[x[1] * x[2], x[0] * x[2], x[0] * x[1]]]),
        ),
        0.1,
    )


def entropy(n: int = 10) -> Problem:
    moments = (np.arange(1, n + 1) / n) ** np.arange(3)[:, None]
    wanted = 1 / np.arange(1, 4) ** 1.2
    blocks = {
        "FMODELF": "FF=0\n" + loop("FF=FF+X(I)*LOG(X(I))"),
        "FMODELC": "FC=-1/KC**1.2D0\n" + loop("FC=FC+X(I)*(DBLE(I)/NF)**(KC-1)"),
    }
    return Problem(
        "Entropy with given moments",
        constrained_text(n, 3, "eq", 1e-6, **blocks),
        [0.3] * n,
        lambda x: x @ np.log(x),
        lambda x: 1 + np.log(x),
        ("eq", lambda x: moments @ x - wanted, lambda x: moments),
        1e-6,
    )


def balls(m: int = 8, n: int = 5) -> Problem:
    centres, prices = table_of(m, n), np.arange(1.0, n + 1)
    blocks = {
        "FMODELF": "FF=0\n" + loop("FF=FF+I*X(I)"),
        "FMODELC": "FC=6\n" + loop("FC=FC-(X(J)-SIN(DBLE(KC*KC*J+J)))**2", "J=1,NF"),
    }
    return Problem(
        "The lowest point in eight balls",
        constrained_text(n, m, "ineq", None, **blocks),
        [1.0] * n,
        lambda x: prices @ x,
        lambda x: prices,
        ("ineq", lambda x: 6 - ((x - centres) ** 2).sum(axis=1), lambda x: 2 * (centres - x)),
    )


def cantilever(n: int = 8) -> Problem:
    loads = np.diff(np.arange(n + 1.0) ** 3)
    blocks = {
        "FMODELF": "FF=0\n" + loop("FF=FF+X(I)"),
        "FMODELC": "FC=1\n" + loop("FC=FC-(I**3-(I-1)**3)/X(I)**3"),
    }
    ones = np.ones(n)
    return Problem(
        "The lightest cantilever",
        constrained_text(n, 1, "ineq", 0.5, **blocks),
        [10.0] * n,
        lambda x: x.sum(),
        lambda x: ones,
        ("ineq", lambda x: np.array([1 - loads @ x**-3]), lambda x: (3 * loads * x**-4)[None]),
        0.5,
    )


SMOOTH = [valley(2), valley(10), classifier(), cable()]
FITS = [decay(), peak(), kinetics(), ignition()]
CONSTRAINED = [tank(), entropy(), balls(), cantilever()]
