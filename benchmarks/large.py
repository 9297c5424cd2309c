"""Large sparse problems against SciPy, Ipopt and HiGHS, each side in a process of its own.

Ours is timed whole, from the text to the answer, and its solve alone. A peer is timed for its
solve alone, on derivatives that it is given or has prepared beforehand. Times are CPU seconds on
one thread. Ipopt comes with the `casadi` package; without it those rows have no peer.

    python benchmarks/large.py [--shrink FACTOR] [--growth] [NAME ...]
"""

import argparse
import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from typing import Any, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np

Solve = Callable[[], float]


class Case(NamedTuple):
    size: int
    text: Callable[[int], str]
    peer_name: str
    peer: Callable[[int], Solve]  # prepares, and gives the solve
    banded: bool = False


def program(settings: str, **blocks: str) -> str:
    parts = [f"$SET({name})\n  {code.strip()}\n$ENDSET" for name, code in blocks.items()]
    return "\n".join([*parts, settings, "$BATCH", "$STANDARD", ""])


def each(code: str, indices: str = "I=1,NF") -> str:
    return f"DO {indices}\n  {code}\n  ENDDO\n  "


def ipopt(x: Any, f: Any, g: Any, **data: Any) -> Solve:
    import casadi

    quiet = {"ipopt.print_level": 0, "ipopt.sb": "yes", "print_time": False}
    solver = casadi.nlpsol("peer", "ipopt", {"x": x, "f": f, "g": g}, quiet)
    return lambda: float(solver(**data)["f"])


def valleys_text(n: int) -> str:
    return program(
        f"$NF={n // 2 * 2}",
        INPUT=each("X(I)=-1-0.2*COS(DBLE(I)); X(I+1)=1", "I=1,NF,2"),
        FMODELF="FF=0\n  " + each("FF=FF+80*(X(I+1)-X(I)**2)**2+(1-X(I))**2", "I=1,NF,2"),
    )


def valleys_peer(n: int) -> Solve:
    from scipy.optimize import minimize

    def objective(x: Any) -> tuple[float, Any]:
        across, along = x[1::2] - x[::2] ** 2, 1 - x[::2]
        gradient = np.empty_like(x)
        gradient[::2], gradient[1::2] = -320 * across * x[::2] - 2 * along, 160 * across
        return 80 * across @ across + along @ along, gradient

    start = np.ones(n // 2 * 2)
    start[::2] = -1 - 0.2 * np.cos(np.arange(1, len(start), 2))
    return lambda: float(minimize(objective, start, jac=True, method="L-BFGS-B").fun)


def reactors_text(n: int) -> str:
    code = """FA=(4+X(KA))*X(KA)-2
  IF (KA.GT.1) FA=FA-1.5*X(KA-1)
  IF (KA.LT.NF) FA=FA-X(KA+1)"""
    return program(f"$MODEL='AQ'; $NF={n}; $NA={n}", INPUT=each("X(I)=1.5"), FMODELA=code)


def reactors_peer(n: int) -> Solve:
    from scipy.optimize import newton_krylov

    def residuals(x: Any) -> Any:
        values = (4 + x) * x - 2
        values[1:] -= 1.5 * x[:-1]
        values[:-1] -= x[1:]
        return values

    start = np.full(n, 1.5)
    return lambda: float(np.sum(residuals(newton_krylov(residuals, start, f_tol=1e-8)) ** 2) / 2)


def filter_text(n: int) -> str:
    return program(
        f"$NF={n}; $NC={n // 2 - 1}; $KBC=1",
        INPUT=each("X(I)=2") + each("IC(I)=5; CL(I)=3", "I=1,NC"),
        FMODELF="FF=0\n  " + each("FF=FF+(X(I)**2-X(I-1)+0.5*X(I+1)-SIN(DBLE(I)))**2", "I=2,NF-1"),
        FMODELC="K=2*KC; FC=X(K)**3+2*X(K)+X(K-1)*X(K+1)-0.5*X(K+2)",
    )


def filter_peer(n: int) -> Solve:
    import casadi

    x = casadi.SX.sym("x", n)
    f = casadi.sumsqr(x[1:-1] ** 2 - x[:-2] + 0.5 * x[2:] - np.sin(np.arange(2, n)))
    k = 2 * np.arange(1, n // 2) - 1
    g = x[k] ** 3 + 2 * x[k] + x[k - 1] * x[k + 1] - 0.5 * x[k + 2]
    return ipopt(x, f, g, x0=2, lbg=3, ubg=3)


def membrane_text(n: int) -> str:
    k = round(n**0.5)
    code = f"""FF=FF+X(I)*(2*X(I)+{8 / (k + 1) ** 2!r})
  IF (MOD(I,{k}).NE.0) FF=FF-X(I)*X(I+1)
  IF (I.GT.{k}) FF=FF-X(I)*X(I-{k})"""
    floor = f"IX(I)=1; XL(I)=-0.3+0.1*SIN(9.0*MOD(I-1,{k})/{k})*SIN(7.0*((I-1)/{k})/{k})"
    return program(f"$NF={k * k}; $KBF=1", INPUT=each(floor), FMODELF="FF=0\n  " + each(code))


def membrane_peer(n: int) -> Solve:
    import casadi

    k = round(n**0.5)
    u, places = casadi.SX.sym("u", k, k), np.arange(k) / k
    f = 2 * casadi.sumsqr(u) + 8 / (k + 1) ** 2 * casadi.sum1(casadi.vec(u))
    f -= casadi.dot(u[1:, :], u[:-1, :]) + casadi.dot(u[:, 1:], u[:, :-1])
    floor = -0.3 + 0.1 * np.outer(np.sin(7 * places), np.sin(9 * places)).ravel()
    return ipopt(casadi.vec(u), f, casadi.SX(), x0=0, lbx=floor)


def pendulum_text(n: int) -> str:
    stages = n // 3
    step = 8 / stages
    return program(
        f"$NF={3 * stages}; $NC={3 * stages}; $KBF=2; $KBC=1",
        INPUT=each(
            "IX(I)=3; XL(I)=-0.4; XU(I)=0.4; IC(I-2)=5; IC(I-1)=5; IC(I)=2; CL(I)=0.5", "I=3,NF,3"
        ),
        FMODELF="FF=0\n  " + each(f"FF=FF+{step!r}*X(I)**2"),
        FMODELC=f"""I=3*((KC+2)/3); ANGLE=1.2; SPEED=0
  IF (I.GT.3) ANGLE=X(I-5)
  IF (I.GT.3) SPEED=X(I-4)
  IF (KC.EQ.I-2) FC=X(I-2)-ANGLE-{step!r}*SPEED
  IF (KC.EQ.I-1) FC=X(I-1)-SPEED-{step!r}*(X(I)-SIN(ANGLE))
  IF (KC.EQ.I) FC=X(I-1)**2""",
    )


def pendulum_peer(n: int) -> Solve:
    import casadi

    stages = n // 3
    x, step = casadi.SX.sym("x", 3, stages), 8 / stages
    angle, speed = casadi.horzcat(1.2, x[0, :-1]), casadi.horzcat(0, x[1, :-1])
    g = casadi.vertcat(
        x[0, :] - angle - step * speed,
        x[1, :] - speed - step * (x[2, :] - casadi.sin(angle)),
        x[1, :] ** 2,
    )
    limit = np.tile([np.inf, np.inf, 0.4], stages)
    rows = {"lbg": [0, 0, -np.inf] * stages, "ubg": [0, 0, 0.5] * stages}
    f = step * casadi.sumsqr(x)
    return ipopt(casadi.vec(x), f, casadi.vec(g), x0=0, lbx=-limit, ubx=limit, **rows)


def shipping_text(n: int) -> str:
    k = round(n**0.5)
    link = "CALL UKMCI1({},I,1.0,ICG,JCG,CG)"
    code = each("IX(I)=1; GF(I)=500+499*SIN(0.001*I*I)\n  " + link.format(f"(I-1)/{k}+1"))
    code += each(each(link.format(f"{k}+J"), f"I=J,NF,{k}"), f"J=1,{k}")
    code += each(f"IC(I)=2; CL(I)=30+MOD(I,7); IC({k}+I)=1; CL({k}+I)=25+MOD(I,9)", f"I=1,{k}")
    sizes = f"$NF={k * k}; $NC={2 * k}; $NCL={2 * k}; $MC={2 * k * k}"
    return program(f"$MODEL='FL'; $JACC='S'; $KBF=1; $KBC=1; {sizes}", INPUT=code)


def shipping_peer(n: int) -> Solve:
    from scipy import sparse
    from scipy.optimize import linprog

    k = round(n**0.5)
    links, places = np.arange(1, k * k + 1), np.arange(1, k + 1)
    ones, identity = np.ones((1, k)), sparse.eye(k)
    matrix = sparse.vstack([sparse.kron(identity, ones), -sparse.kron(ones, identity)], "csc")
    limits = np.concatenate([30 + places % 7, -25 - places % 9])
    return lambda: float(linprog(500 + 499 * np.sin(0.001 * links * links), matrix, limits).fun)


CASES = {
    "valleys": Case(1_000_000, valleys_text, "SciPy L-BFGS-B", valleys_peer, banded=True),
    "reactors": Case(1_000_000, reactors_text, "SciPy Newton-Krylov", reactors_peer, banded=True),
    "filter": Case(50_000, filter_text, "Ipopt", filter_peer, banded=True),
    "membrane": Case(40_000, membrane_text, "Ipopt", membrane_peer),
    "pendulum": Case(30_000, pendulum_text, "Ipopt", pendulum_peer, banded=True),
    "shipping": Case(90_000, shipping_text, "HiGHS", shipping_peer),
}


class Measure(NamedTuple):
    f: float
    solve: float
    whole: float
    iterations: int
    megabytes: float


def measure_ours(name: str, size: int) -> Measure:
    began = time.process_time()
    import ufo_ide

    model = ufo_ide.compile_model(text=CASES[name].text(size))
    compiled = time.process_time()
    result = model.solve()
    ended = time.process_time()
    if result.status != "converged":
        raise RuntimeError(f"{name}: {result.message}")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Measure(result.f, ended - compiled, ended - began, result.nit, megabytes)


def measure_peer(name: str, size: int) -> tuple[float, float]:
    try:
        solve = CASES[name].peer(size)
    except ImportError:
        return np.nan, np.nan
    began = time.process_time()
    return solve(), time.process_time() - began


def apart(function: Callable[[str, int], Any], name: str, size: int) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, (name, size))


def compare(names: list[str], shrink: float) -> None:
    print("| Problem | Variables | Peer | Peer s | Solve s | Whole s | Peer / solve | Peer / whole "
          "| MB | f | Peer's f |\n" + "| --- " * 11 + "|")  # fmt: skip
    for name in names:
        case = CASES[name]
        size = round(case.size / shrink)
        ours, (f, seconds) = apart(measure_ours, name, size), apart(measure_peer, name, size)
        print(
            f"| {name} | {size:,} | {case.peer_name} | {seconds:.2f} | {ours.solve:.2f} | "
            f"{ours.whole:.2f} | {seconds / ours.solve:.1f} | {seconds / ours.whole:.1f} | "
            f"{ours.megabytes:.0f} | {ours.f:.9g} | {f:.9g} |",
            flush=True,
        )


def grow(names: list[str], shrink: float) -> None:
    print("| Problem | Variables | Time of an iteration | Memory |\n" + "| --- " * 4 + "|")
    for name in (name for name in names if CASES[name].banded):
        size = round(min(CASES[name].size, 100_000) / shrink)
        base, small, large = (apart(measure_ours, name, n) for n in (300, size, 10 * size))
        slower = (large.solve / large.iterations) / (small.solve / small.iterations)
        larger = (large.megabytes - base.megabytes) / max(small.megabytes - base.megabytes, 1)
        print(f"| {name} | {size:,} to {10 * size:,} | {slower:.1f} x | {larger:.1f} x |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CASES), metavar="NAME")
    parser.add_argument("--shrink", type=float, default=1, help="divide the sizes by this")
    parser.add_argument("--growth", action="store_true", help="compare with ten times the size")
    arguments = parser.parse_args()
    (grow if arguments.growth else compare)(arguments.names, arguments.shrink)


if __name__ == "__main__":
    main()
