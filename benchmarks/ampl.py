"""From the text of an AMPL model to its function, beside Pyomo and glpsol.

Pyomo builds the same model and writes its .nl file, which is how it reaches a solver. glpsol
translates the linear ones with --check, as a whole process, and is timed by its processor time. It
is not given the network, which it does not finish in minutes.
"""

import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the store of a text

import numpy as np
import pyomo.environ as pyo
import table
from measure import NO_SLOWER, Row, Target, least_seconds, require_same, seconds

from solvers_cy.algebraic.evaluator import AlgebraicFunction
from support.ampl_store import store_of
from ufo_ide.inputs.algebraic.ampl.tree import ParameterData, SetData
from ufo_ide.inputs.algebraic.nl.reader import read_nl
from ufo_ide.inputs.algebraic.posing.functions import model_function

Prices = dict[tuple[str, str], int]

TRANSPORT = """
param n := %d;
set FROM := 1..n; set TO := 1..n;
param price {i in FROM, j in TO} := 1 + (7*i + 13*j) mod 29;
var send {FROM, TO} >= 0;
minimize cost: sum {i in FROM, j in TO} price[i,j]*send[i,j];
s.t. supply {i in FROM}: sum {j in TO} send[i,j] <= 2*n;
s.t. demand {j in TO}: sum {i in FROM} send[i,j] >= n;
"""
NETWORK = """
set NODE; set ARC within NODE cross NODE;
param price {ARC} >= 0;
var flow {ARC} >= 0, <= 10;
minimize cost: sum {(i,j) in ARC} price[i,j]*flow[i,j];
s.t. balance {k in NODE}: sum {(i,k) in ARC} flow[i,k] = sum {(k,j) in ARC} flow[k,j];
"""
BRATU = """
param n := %d; param h := 1/(n + 1);
var u {0..n+1, 0..n+1} := 0.1;
minimize size: sum {i in 1..n, j in 1..n} (u[i,j] - 1)^2;
s.t. grid {i in 1..n, j in 1..n}:
  4*u[i,j] - u[i-1,j] - u[i+1,j] - u[i,j-1] - u[i,j+1] = 6*h^2*exp(u[i,j]);
"""
# Each has a million nonzeros in its constraints.
N_TRANSPORT, N_NODES, N_BRATU = 707, 100_000, 447
_OFFSETS = (1, 7, 101, 1009, 10_007)  # from a node to its neighbours
_GROWTH = Target("within", 1.5)  # of linear growth; the larger model does not fit the caches


def ours(text: str, price: Prices | None = None) -> AlgebraicFunction:
    """Up to the function that a method evaluates."""
    store = store_of(text)
    if price:
        tails, heads = [arc[0] for arc in price], [arc[1] for arc in price]
        store.take(SetData(0, "NODE", (), [list(dict.fromkeys(tails))], ()))
        store.take(SetData(0, "ARC", (), [tails, heads], ()))
        store.take(ParameterData(0, "price", [tails, heads], list(price.values()), ()))
    return model_function(store.build())


def prices(n: int) -> Prices:
    return {(f"n{i}", f"n{(i + k) % n}"): 1 + (i + k) % 29 for i in range(n) for k in _OFFSETS}


def with_price_table(n: int) -> str:
    """The transportation problem, with named places and its prices as data."""
    model = re.sub(r" := 1(\.\.n| \+ .*29)", "", TRANSPORT % n)
    sources, sinks = (" ".join(f"{stem}{k}" for k in range(n)) for stem in ("mill", "shop"))
    lines = ["data;", f"set FROM := {sources};", f"set TO := {sinks};", f"param price: {sinks} :="]
    for i, row in enumerate(np.random.default_rng(0).uniform(1, 99, (n, n))):
        lines.append(f"mill{i} " + " ".join(f"{price:.2f}" for price in row))
    return "\n".join([model, *lines, ";", "end;", ""])


def pyomo_transport(n: int) -> Any:
    m, sites = pyo.ConcreteModel(), range(1, n + 1)
    m.send = pyo.Var(sites, sites, within=pyo.NonNegativeReals)
    m.cost = pyo.Objective(expr=sum((1 + (7 * i + 13 * j) % 29) * m.send[i, j] for i, j in m.send))
    m.supply = pyo.Constraint(sites, rule=lambda m, i: sum(m.send[i, j] for j in sites) <= 2 * n)
    m.demand = pyo.Constraint(sites, rule=lambda m, j: sum(m.send[i, j] for i in sites) >= n)
    return m


def pyomo_network(price: Prices) -> Any:
    m = pyo.ConcreteModel()
    m.flow = pyo.Var(list(price), bounds=(0, 10))
    m.cost = pyo.Objective(expr=sum(each * m.flow[arc] for arc, each in price.items()))
    entering: dict[str, list[Any]] = {}
    leaving: dict[str, list[Any]] = {}
    for (i, j), flow in m.flow.items():
        leaving.setdefault(i, []).append(flow)
        entering.setdefault(j, []).append(flow)
    m.balance = pyo.Constraint(list(leaving), rule=lambda _, k: sum(entering[k]) == sum(leaving[k]))
    return m


def pyomo_bratu(n: int) -> Any:
    m, inside, h = pyo.ConcreteModel(), range(1, n + 1), 1 / (n + 1)
    m.u = u = pyo.Var(range(n + 2), range(n + 2), initialize=0.1)
    m.size = pyo.Objective(expr=sum((u[i, j] - 1) ** 2 for i in inside for j in inside))

    def grid(_: Any, i: int, j: int) -> Any:
        around = u[i - 1, j] + u[i + 1, j] + u[i, j - 1] + u[i, j + 1]
        return 4 * u[i, j] - around == 6 * h**2 * pyo.exp(u[i, j])

    m.grid = pyo.Constraint(inside, inside, rule=grid)
    return m


def checksum(function: AlgebraicFunction) -> float:
    """It does not depend on the order of the variables or of the rows."""
    return float(np.abs(function.values_at(np.ones(function.n))).sum())


def beside_pyomo(name: str, own: Callable[[], AlgebraicFunction], peer: Callable[[], Any]) -> Row:
    (time,) = least_seconds(own, rounds=2)
    with tempfile.TemporaryDirectory() as folder:
        written = Path(folder, "model.nl")
        theirs = seconds(lambda: peer().write(str(written)))
        require_same(name, checksum(own()), checksum(model_function(read_nl(written))), 1e-9)
    return Row(f"A million nonzeros: {name}", time, "Pyomo", theirs, Target("faster", 10))


def beside_glpsol(name: str, text: str) -> Row:
    (time,) = least_seconds(lambda: ours(text), rounds=2)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.mod")).write_text(text)
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(["glpsol", "--check", "--math", path], capture_output=True, check=True)
        theirs = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])
    return Row(f"A million nonzeros: {name}", time, "glpsol", theirs, NO_SLOWER)


def peak_bytes(text: str) -> float:
    """Of Python and NumPy, which hold all of a linear model."""
    tracemalloc.start()
    try:
        ours(text)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def growth_rows() -> Iterator[Row]:
    peer = "4 times that for one million"
    for name, form, n in (("transportation", TRANSPORT, N_TRANSPORT), ("Bratu", BRATU, N_BRATU)):
        works = (lambda text=form % size: ours(text) for size in (n, 2 * n))
        small, large = least_seconds(*works, rounds=2)
        yield Row(f"Four million nonzeros: {name}", large, peer, 4 * small, _GROWTH)
    small, large = (peak_bytes(TRANSPORT % size) for size in (N_TRANSPORT, 2 * N_TRANSPORT))
    yield Row("Memory for four million nonzeros", large, peer, 4 * small, _GROWTH, "B")


def rows() -> Iterator[Row]:
    if not shutil.which("glpsol"):
        sys.exit("a peer is missing: apt-get install glpk-utils")
    small = TRANSPORT % 5
    yield Row("A small model", least_seconds(lambda: ours(small))[0], target=Target("under", 0.005))
    text, price = TRANSPORT % N_TRANSPORT, prices(N_NODES)
    yield beside_pyomo("transportation", lambda: ours(text), lambda: pyomo_transport(N_TRANSPORT))
    yield beside_glpsol("transportation", text)
    yield beside_glpsol("transportation, from a table", with_price_table(N_TRANSPORT))
    name = "a network, from a dict"
    yield beside_pyomo(name, lambda: ours(NETWORK, price), lambda: pyomo_network(price))
    yield beside_pyomo("Bratu", lambda: ours(BRATU % N_BRATU), lambda: pyomo_bratu(N_BRATU))
    yield from growth_rows()


if __name__ == "__main__":
    print(table.HEADING)
    for measured in rows():
        print(table.line(measured), flush=True)
