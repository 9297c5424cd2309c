"""Reading .nl files, and their derivatives, beside the AMPL Solver Library and CasADi.

`python benchmarks/nl.py FOLDER` measures the files of a folder. As a group of run.py it measures
optimal power flow on made-up grids, which Pyomo writes.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import cycle
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the calls of the library

import numpy as np
import table
from measure import NO_SLOWER, Row, Target, against_fastest, least_seconds, require_same
from power_flow import write_power_flow

from solvers.result import Array
from solvers_cy.core.matrices import Entries
from support.ampl_library import IS_INSTALLED, LibraryModel
from ufo_ide.inputs.algebraic.model_files import read_model_bytes
from ufo_ide.inputs.algebraic.nl.reader import read_nl
from ufo_ide.inputs.algebraic.posing.functions import model_function

BUSES = (300, 5_000)
LIBRARY = "AMPL Solver Library"
# Merging common subexpressions saves CasADi a sixth, but takes it 0.15 GB for 1,000 variables.
_MAX_SIMPLIFIED = 5_000

# At a point and with weights: the values, the Jacobian and the Hessian of the Lagrangian. It
# returns how to sum the entries of the two matrices, which is not timed.
Derivatives = Callable[[Array, Array], Callable[[], float]]


def ours(path: Path) -> Derivatives:
    function, jacobian, hessian = model_function(read_nl(path)), Entries(), Entries()

    def evaluate(x: Array, weights: Array) -> Callable[[], float]:
        function.values_at(x)
        matrices = function.sparse_jacobian(jacobian), function.sparse_hessian(weights, hessian)
        return lambda: sum(each.arrays()[2].sum() for each in matrices)

    return evaluate


def of_library(model: LibraryModel) -> Derivatives:
    def evaluate(x: Array, weights: Array) -> Callable[[], float]:
        model.evaluate(x, weights[1:])
        return lambda: model.gradient.sum() + model.entries.sum() + model.hessian_entries.sum()

    return evaluate


def of_casadi(path: Path) -> Derivatives:
    """One scalar function for all outputs, called on buffers: its quickest with no compiler."""
    import casadi

    builder = casadi.NlpBuilder()
    builder.import_nl(str(path))
    stated = casadi.Function(
        "stated", [casadi.vertcat(*builder.x)], [casadi.vertcat(builder.f, *builder.g)]
    ).expand()
    x, y = casadi.SX.sym("x", len(builder.x)), casadi.SX.sym("y", 1 + len(builder.g))
    values = stated(x)
    # Apart, so that the objective's dense row does not spoil the colouring of the others.
    jacobian = casadi.vertcat(casadi.jacobian(values[0], x), casadi.jacobian(values[1:], x))
    outputs = [values, jacobian, casadi.tril(casadi.hessian(casadi.dot(y, values), x)[0])]
    options = {"cse": len(builder.x) <= _MAX_SIMPLIFIED}
    buffer, call = casadi.Function("all", [x, y], outputs, options).buffer()
    results = [np.zeros(each.nnz()) for each in outputs]
    for k, each in enumerate(results):
        buffer.set_res(k, memoryview(each))

    def evaluate(x: Array, weights: Array) -> Callable[[], float]:
        buffer.set_arg(0, memoryview(x))
        buffer.set_arg(1, memoryview(weights))
        call()
        return lambda: results[1].sum() + results[2].sum()

    return evaluate


def reading_rows(name: str, path: Path, x: Array, weights: Array) -> Iterator[Row]:
    def library_reads() -> None:
        with LibraryModel(path, second_order=False):
            pass

    def library_starts() -> None:
        with LibraryModel(path) as model:
            model.evaluate(x, weights[1:])

    times = least_seconds(lambda: read_nl(path), library_reads, rounds=3)
    yield Row(f"Read {name}", times[0], LIBRARY, times[1], NO_SLOWER)
    times = least_seconds(lambda: ours(path)(x, weights), library_starts, rounds=3)
    yield Row(f"Read {name}, up to its first Hessian", times[0], LIBRARY, times[1], NO_SLOWER)


def rows_of_file(name: str, path: Path) -> Iterator[Row]:
    model, random = read_nl(path), np.random.default_rng(0)
    start = np.nan_to_num(model.variables.start)
    points = [start + random.uniform(0, 0.01, len(start)) for _ in range(2)]
    weights = np.r_[1.0, random.uniform(-1, 1, len(model.constraints))]
    yield from reading_rows(name, path, points[0], weights)

    def work(evaluate: Derivatives) -> Callable[[], object]:
        in_turn = cycle(points)  # so that no side can reuse its last evaluation
        return lambda: evaluate(next(in_turn), weights)

    with LibraryModel(path) as theirs:
        own, peers = ours(path), {LIBRARY: of_library(theirs), "CasADi": of_casadi(path)}
        for peer in peers.values():
            require_same(name, own(points[1], weights)(), peer(points[1], weights)(), 1e-8)
        works = {peer: work(evaluate) for peer, evaluate in peers.items()}
        row = against_fastest(f"Values, Jacobian and Hessian of {name}", work(own), works, 7)
    yield row._replace(target=Target("faster", 3))


def rows(paths: Iterable[Path] = ()) -> Iterator[Row]:
    if not IS_INSTALLED:
        sys.exit("the peer is missing: apt-get install libamplsolver-dev")
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "model.nl")  # the peers read no gzip
        for path in paths:
            plain.write_bytes(read_model_bytes(path))
            yield from rows_of_file(path.name.partition(".")[0], plain)
        for n_buses in () if paths else BUSES:
            write_power_flow(n_buses, plain)
            yield from rows_of_file(f"a grid of {n_buses:,} buses", plain)


if __name__ == "__main__":
    files = [path for each in sys.argv[1:] for path in sorted(Path(each).glob("*.nl*"))]
    if sys.argv[1:] and not files:
        sys.exit("there is no .nl file in that folder")
    print(table.HEADING)
    for measured in rows(files):
        print(table.line(measured), flush=True)
