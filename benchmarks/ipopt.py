"""`ufo run` beside Ipopt and Uno on a folder of .nl files, as whole processes by the wall clock.

It needs Ipopt's program for AMPL (conda-forge's `ipopt`). Uno needs `unopy` and Debian's
libamplsolver-dev.
"""

import argparse
import json
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the calls of the library

import table
from measure import UFO, Row, Target, mean_row
from run import compile_to_bytecode

from solvers.threads import ONE_THREAD
from support import ampl_library
from ufo_ide.inputs.algebraic.model_files import read_model_bytes

OURS, IPOPT, UNO = "UFO IDE", "Ipopt", "Uno"
LONG_SECONDS = 1  # a problem that takes neither solver so long measures only their starts
REPEATED_SECONDS = 5  # a longer run varies little
SAME_OBJECTIVE = 1e-4  # relative; an interior point ends short of its many bounds
IPOPT_SUCCESSES = ("Optimal Solution", "Solved To Acceptable", "Feasible point")
FACTORS = (1, 2, 4, 8, 16, 32, math.inf)  # of the best time, in the profile's table


class Outcome(NamedTuple):
    is_solved: bool  # by the solver's own word
    verdict: str
    f: float = math.nan
    seconds: float = math.nan


class Solver(NamedTuple):
    command: Sequence[str | Path]  # the file's name follows
    read: Callable[[str], Outcome]


Results = Mapping[str, Mapping[str, Outcome]]  # by problem, smallest first, and then by solver


def read_ours(output: str) -> Outcome:
    result = json.loads(output) if output else {"status": "crashed", "f": None}
    f = math.nan if result["f"] is None else result["f"]
    return Outcome(result["status"] == "converged", result["status"], f)


def read_ipopt(output: str) -> Outcome:
    verdict = re.search(r"^EXIT: (.*)", output, re.MULTILINE)
    f = re.search(r"^Objective\.+: +\S+ +(\S+)", output, re.MULTILINE)
    if not (verdict and f):
        return Outcome(False, verdict[1] if verdict else "no verdict")
    is_solved = verdict[1].startswith(
        ("Optimal Solution", "Solved To Acceptable", "Feasible point")
    )
    return Outcome(is_solved, verdict[1], float(f[1]))


def read_uno(output: str) -> Outcome:
    if not (found := re.search(r"^([A-Z_]+) (\S+)\n\Z", output, re.MULTILINE)):
        return Outcome(False, "no verdict")
    return Outcome(found[1] == "FEASIBLE_KKT_POINT", found[1], float(found[2]))


def run_once(solver: Solver, path: Path, limit: float) -> Outcome:
    began = time.perf_counter()
    try:
        ended = subprocess.run(
            [*solver.command, path],
            cwd=path.parent,
            env=os.environ | ONE_THREAD,  # of BLAS, whose threads slow the peers
            capture_output=True,
            text=True,
            timeout=limit,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return Outcome(False, "time limit", seconds=limit)
    seconds = time.perf_counter() - began
    return solver.read(ended.stdout)._replace(seconds=seconds)


def run_all(
    solvers: Mapping[str, Solver], path: Path, limit: float, repeats: int
) -> dict[str, Outcome]:
    """The best time of each. They take turns, so that a busy spell of the machine slows all."""
    best = {name: run_once(solver, path, limit) for name, solver in solvers.items()}
    for name in list(solvers) * (repeats - 1):
        if best[name].seconds < REPEATED_SECONDS:
            again = run_once(solvers[name], path, limit)
            best[name] = min(best[name], again, key=lambda each: each.seconds)
    return best


def rows(results: Results, peer: str, n_largest: int) -> Iterator[Row]:
    """Times are compared only on the problems that both solve."""
    solved = [
        Row(name, each[OURS].seconds, peer, each[peer].seconds)
        for name, each in results.items()
        if each[OURS].is_solved and each[peer].is_solved
    ]
    long = [row for row in solved if max(row.ours, row.theirs) >= LONG_SECONDS]

    def target(aim: Target) -> Target | None:
        return aim if peer == IPOPT else None

    if solved:
        yield mean_row("All that both solve", peer, solved)
    if solved and n_largest:
        yield mean_row("The largest", peer, solved[-n_largest:], target(Target("faster", 10)))
    if long:
        yield mean_row("Those that take either a second", peer, long, target(Target("faster", 3)))
        worst = max(long, key=lambda row: row.ours / row.theirs)
        work = f"The worst of those, {worst.work}"
        yield worst._replace(work=work, target=target(Target("within", 2)))


def ratios_to_best(results: Results, solver: str) -> list[float]:
    """Of the problems that it solves, for Dolan and Moré's performance profile."""
    return sorted(
        each[solver].seconds / min(other.seconds for other in each.values() if other.is_solved)
        for each in results.values()
        if each[solver].is_solved
    )


def profile_lines(results: Results, solvers: Sequence[str]) -> Iterator[str]:
    heads = ["Fastest", *(f"Within {factor} ×" for factor in FACTORS[1:-1]), "Solved"]
    yield f"| Of {len(results)} problems | {' | '.join(heads)} |"
    yield "| --- " * (len(heads) + 1) + "|"
    for solver in solvers:
        ratios = ratios_to_best(results, solver)
        counts = (str(sum(ratio <= factor for ratio in ratios)) for factor in FACTORS)
        yield f"| {solver} | {' | '.join(counts)} |"


def save_profile(results: Results, solvers: Sequence[str], path: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.5), layout="constrained")
    axes = figure.subplots()
    ratios = {solver: ratios_to_best(results, solver) for solver in solvers}
    end = 2 * max((ratio for each in ratios.values() for ratio in each), default=1)
    for solver, own in ratios.items():
        shares = [count / len(results) for count in (*range(len(own) + 1), len(own))]
        axes.step([1, *own, end], shares, where="post", label=solver)
    axes.set_xscale("log", base=2)
    axes.set(xlim=(1, end), ylim=(0, 1.02))
    axes.set(xlabel="Multiple of the best time", ylabel="Share of the problems solved")
    axes.legend(loc="lower right")
    figure.savefig(path)


def differences(results: Results) -> Iterator[str]:
    """What we do not solve, and where a peer ends at another objective."""
    for name, each in results.items():
        ours = each[OURS]
        if not ours.is_solved:
            yield f"{name}: " + "; ".join(f"{key}: {got.verdict}" for key, got in each.items())
        elif any(
            other.is_solved and abs(ours.f - other.f) > SAME_OBJECTIVE * max(1, abs(other.f))
            for other in each.values()
        ):
            found = (f"{key}: {got.f:.7g}" for key, got in each.items() if got.is_solved)
            yield f"{name}: " + "; ".join(found)


def parse_arguments() -> tuple[argparse.Namespace, list[Path]]:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="of .nl and .nl.gz files")
    add("--ipopt", default="ipopt", metavar="PROGRAM", help="if it is not on the path")
    add("--no-uno", action="store_true", help="leave that peer out")
    add("--limit", type=float, default=60, metavar="SECONDS", help="for each run (default: 60)")
    add("--repeats", type=int, default=1, metavar="N", help="of each run under five seconds")
    add("--largest", type=int, default=0, metavar="N", help="give the mean of the N largest files")
    add("--plot", metavar="FILE", help="save the performance profile as a picture")
    arguments = parser.parse_args()
    paths = [*arguments.folder.glob("*.nl"), *arguments.folder.glob("*.nl.gz")]
    if not paths:
        parser.error("there is no .nl file in that folder")
    if not shutil.which(arguments.ipopt):
        parser.error(f"there is no program {arguments.ipopt}: install conda-forge's ipopt")
    if not (arguments.no_uno or (find_spec("unopy") and ampl_library.IS_INSTALLED)):
        parser.error("Uno needs `pip install unopy` and `apt-get install libamplsolver-dev`")
    if arguments.plot and not find_spec("matplotlib"):
        parser.error("the picture needs `pip install matplotlib`")
    return arguments, sorted(paths, key=lambda path: (len(read_model_bytes(path)), path))


def main() -> None:
    arguments, paths = parse_arguments()
    compile_to_bytecode()
    solvers = {
        OURS: Solver([UFO, "run", "--json"], read_ours),
        IPOPT: Solver([os.path.abspath(shutil.which(arguments.ipopt) or "")], read_ipopt),
    }
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        if not arguments.no_uno:
            ampl_library.build(library := Path(folder, "ampl_library.so"))
            script = Path(__file__).resolve().with_name("uno_script.py")
            solvers[UNO] = Solver([sys.executable, script, library], read_uno)
        plain = Path(folder, "model.nl")  # the peers read no gzip
        for path in paths:
            plain.write_bytes(read_model_bytes(path))
            name = path.name.removesuffix(".gz").removesuffix(".nl")
            results[name] = run_all(solvers, plain, arguments.limit, arguments.repeats)
            cells = (
                f"{key} {got.seconds:7.2f} s {'' if got.is_solved else 'unsolved':8}"
                for key, got in results[name].items()
            )
            print(f"{name:24}", *cells, flush=True)
    print("", table.machine(), "", table.HEADING, sep="\n")
    for peer in list(solvers)[1:]:
        for row in rows(results, peer, arguments.largest):
            print(table.line(row))
    print("", *profile_lines(results, list(solvers)), "", *differences(results), sep="\n")
    if arguments.plot:
        save_profile(results, list(solvers), arguments.plot)


if __name__ == "__main__":
    main()
