"""The real Pyomo calls the installed `ufo`. Each solve is a process, so few cases show much."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.common import Executable
from pyomo.common.errors import ApplicationError
from pyomo.mpec import Complementarity, complements
from pytest import approx

from support.programs import UFO

ENDING = pyo.TerminationCondition


@pytest.fixture(autouse=True)
def on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(UFO).parent}{os.pathsep}{os.environ['PATH']}")
    Executable("ufo").rehash()


def solve(model, name="ufo", **keywords):
    return pyo.SolverFactory(name).solve(model, **keywords).solver


def hs71(sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.x = x = pyo.Var(range(4), bounds=(1, 5), initialize=dict(enumerate([1, 5, 5, 1])))
    sign = 1 if sense == pyo.minimize else -1
    m.cost = pyo.Objective(expr=sign * (x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]), sense=sense)
    m.product = pyo.Constraint(expr=x[0] * x[1] * x[2] * x[3] >= 25)
    m.sphere = pyo.Constraint(expr=sum(each**2 for each in x.values()) == 40)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT_EXPORT)
    for name in ("ipopt_zL_out", "ipopt_zU_out", "rc"):
        m.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    return m


@pytest.mark.parametrize(
    ("name", "sense", "sign"), [("asl:ufo", pyo.minimize, 1), ("ufo", pyo.maximize, -1)]
)
def test_values_duals_and_bound_multipliers(name, sense, sign):
    m = hs71(sense)
    assert solve(m, name, options={"tol": 1e-8}).termination_condition == ENDING.optimal
    assert [each.value for each in m.x.values()] == approx([1, 4.7429996, 3.8211500, 1.3794083])
    duals = [m.dual[m.product], m.dual[m.sphere]]
    assert duals == approx([sign * 0.55229366, sign * -0.16146856], rel=1e-5)
    assert m.ipopt_zL_out[m.x[0]] == m.rc[m.x[0]] == approx(sign * 1.08787123, rel=1e-5)
    assert m.ipopt_zU_out[m.x[0]] == m.ipopt_zL_out[m.x[1]] == 0


def test_a_limit_leaves_a_point_and_a_solution_makes_a_warm_start():
    m = hs71()
    solver = pyo.SolverFactory("ufo")
    assert solver.available() and solver.version()[:2] >= (0, 1)
    ending = solve(m, options={"max_iter": 1})
    assert (ending.termination_condition, ending.id) == (ENDING.maxIterations, 400)
    assert [each.value for each in m.x.values()] != [1, 5, 5, 1]
    solve(m)
    for side in "LU":
        m.add_component(f"ipopt_z{side}_in", given := pyo.Suffix(direction=pyo.Suffix.EXPORT))
        given.update(m.component(f"ipopt_z{side}_out"))
    ending = solve(m, options={"warm_start_init_point": "yes"})
    assert ending.termination_condition == ENDING.optimal
    assert " 0 iterations" in ending.message and "warning" not in ending.message


def production(domain=pyo.NonNegativeReals):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(domain=domain, bounds=(0, 3.5)), pyo.Var(domain=domain)
    m.profit = pyo.Objective(expr=5 * m.x + 4 * m.y + 1, sense=pyo.maximize)
    m.wood = pyo.Constraint(expr=6 * m.x + 5 * m.y <= 27)
    return m


def test_a_linear_program_at_an_upper_bound():
    m = production()
    m.dual, m.ipopt_zU_out = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    assert solve(m).termination_condition == ENDING.optimal
    assert (m.x.value, m.y.value, m.dual[m.wood]) == approx((3.5, 1.2, 0.8))
    assert m.ipopt_zU_out[m.x] == approx(0.2)


def test_an_integer_linear_program():
    m = production(pyo.NonNegativeIntegers)
    m.extra = pyo.Var(domain=pyo.Binary)
    m.wood.set_value(6 * m.x + 5 * m.y + 2 * m.extra <= 27)
    m.profit.expr += m.extra
    assert solve(m, "asl:ufo").termination_condition == ENDING.optimal
    assert (m.x.value, m.y.value, m.extra.value) == (2, 3, 0)


def test_an_infeasible_model_names_its_conflict():
    m = production()
    m.order = pyo.Constraint(expr=m.x**2 + m.y**2 >= 100)
    ending = solve(m, symbolic_solver_labels=True)
    assert ending.termination_condition == ENDING.infeasible
    assert "order" in ending.message


def test_an_unbounded_model():
    m = production()
    m.wood.set_value(m.x - m.y <= 1)
    assert solve(m).termination_condition == ENDING.unbounded


def test_complementarity():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=0.5)
    m.cost = pyo.Objective(expr=(m.x - 2) ** 2 + (m.y - 1) ** 2)
    m.either = Complementarity(expr=complements(m.x >= 0, m.y >= 0))
    assert solve(m).termination_condition == ENDING.optimal
    assert (m.x.value, m.y.value) == approx((2, 0), abs=1e-6)


def test_named_expressions_conditions_and_absolute_values():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(initialize=3), pyo.Var(initialize=1)
    m.shared = pyo.Expression(expr=pyo.exp(m.x) + 2 * m.y)
    huber = pyo.Expr_if(IF=abs(m.x) <= 1, THEN=m.x**2, ELSE=2 * abs(m.x) - 1)
    m.cost = pyo.Objective(expr=huber + (m.shared - 5) ** 2)
    m.cap = pyo.Constraint(expr=m.shared**2 <= 9)
    assert solve(m).termination_condition == ENDING.optimal
    assert (m.x.value, m.y.value) == approx((0, 1), abs=1e-5)


def test_a_refusal_reaches_the_user(caplog):
    m = production()
    m.both = pyo.Var([1, 2], bounds=(0, 1))
    m.wood.set_value(m.wood.body - sum(m.both.values()) <= 27)
    m.one = pyo.SOSConstraint(var=m.both, sos=1)
    with pytest.raises(ApplicationError):
        solve(m, "asl:ufo")
    assert "special ordered set" in caplog.text


def test_an_import_finds_the_command_off_the_path(monkeypatch):
    monkeypatch.setenv("PATH", os.defpath)
    Executable("ufo").rehash()
    assert not Executable("ufo")
    import ufo_ide.pyomo  # noqa: F401

    try:
        assert pyo.SolverFactory("asl:ufo").available()
        m = hs71()
        assert solve(m, timelimit=1e-9).id == 401
        ending = solve(m)
        assert ending.termination_condition == ENDING.optimal and ": converged" in ending.message
    finally:
        pyo.SolverFactory.unregister("ufo")
        Executable("ufo").set_path(None)


INTERRUPTED_SCRIPT = """
import pyomo.environ as pyo, ufo_ide.pyomo
m = pyo.ConcreteModel()
m.x = pyo.Var(bounds=(-9, 9), initialize=2.9)
m.cost = pyo.Objective(expr=-pyo.cos(m.x - 3))
endless = dict(extrem="G", gclass=1, gtype=2, mnrnd=10**6, mit=2e9, mfv=2e9, print_level=5)
results = pyo.SolverFactory("ufo").solve(m, options=endless, tee=True)
print("ended", results.solver.id, round(pyo.value(m.cost), 6))
"""


def test_ctrl_c_returns_the_best_point_to_the_script():
    command = [sys.executable, "-u", "-c", INTERRUPTED_SCRIPT]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as script:
        assert any(b"NIT=" in line for line in script.stdout)
        os.killpg(script.pid, signal.SIGINT)  # as a terminal does
        assert script.communicate(timeout=60)[0].endswith(b"ended 410 -1.0\n")
