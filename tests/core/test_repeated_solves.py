"""A solver that keeps its method gives what a new one gives, whatever it has solved before."""

from dataclasses import replace

import numpy as np
import pytest

from solvers.dense import custom
from solvers.dense.schemes import COMBINATIONS, schemes_of
from solvers.options import OptionError, method
from solvers.problem import Objective
from solvers.run import Journal, Run, gate_to
from solvers.solve import Solver, solve
from solvers_cy.core.function import Tally
from support.problems import chain, options_of, problem_of

STARTS = [np.array(each) for each in ([-1.2, 0.4, 0.1], [30.0, -2, 0.01], [0.2, 0.1, 0.0])]
SCHEMES = [
    dict(zip(("CLASS", "TYPE", "DECOMP", "NUMBER"), scheme, strict=True))
    for family in COMBINATIONS
    for scheme in schemes_of(family)
]
VARIANTS = [
    {},
    {"MIT": 3},
    {"MFV": 5},
    {"MOS": 2},
    {"CLASS": "VM", "UPDATE": "D"},
    {"CLASS": "VM", "KTERS": -3},
    {"CLASS": "MN", "KTERS": -3, "XDEL": 0.1},
    {"CLASS": "QN", "MET": 8},
    *({"CLASS": "GN", "UPDATE": update} for update in "SFBN"),
]


def facts(result):
    arrays = (result.x, result.gradient, result.terms, result.multipliers)
    return (
        (result.status, result.termination, result.method, result.counts, result.notes),
        (result.options, [None if each is None else each.tobytes() for each in arrays]),
    )


def assert_repeats(problem, options, starts=STARTS):
    solver = Solver(problem, options_of(**options), repeats=True)
    for start in [*starts, starts[0]]:
        anew = solve(replace(problem, start=start), options_of(**options))
        assert facts(solver.solve(start)) == facts(anew)


@pytest.mark.parametrize("options", SCHEMES + VARIANTS, ids=lambda each: str([*each.values()]))
def test_dense_methods_owe_nothing_to_the_last_solve(options):
    assert_repeats(chain(), options)
    if options.get("DECOMP") != "E":
        assert_repeats(chain(0.5, offset=2.0), options)


def test_sign_weights_and_scale_are_restored_each_time():
    hill = problem_of(lambda x: -((x[0] - 1) ** 4) - (x[1] - x[0]) ** 2 - x[2] ** 2, STARTS[0])
    assert_repeats(replace(hill, maximize=True, scale=np.array([1, 10, 0.1])), {})
    assert_repeats(replace(chain(), weights=np.arange(1.0, 4), observations=np.ones(3)), {})


def test_a_failure_leaves_no_trace_in_the_next_solve():
    def terms(x):
        if x[0] > 100:
            raise ZeroDivisionError
        return [x[0] ** 2 - 2, x[1] - x[0]]

    problem = problem_of(terms, [3, 0], objective=Objective.SQUARES)
    solver = Solver(problem, options_of(), repeats=True)
    with pytest.raises(ZeroDivisionError):
        solver.solve(np.array([200.0, 0]))
    assert facts(solver.solve(problem.start)) == facts(solve(problem, options_of()))


def test_a_refusal_is_repeated():
    solver = Solver(chain(0.5), options_of(CLASS="BD"), repeats=True)
    for _ in range(2):
        with pytest.raises(OptionError, match="takes no bounds"):
            solver.solve(STARTS[0])


def test_a_step_rule_of_the_user_is_made_for_each_solve():
    made = []
    custom.register("step rule", "counted", lambda: made.append(1) or (lambda *_: 1e-3))
    solver = Solver(chain(), options_of(STEPRULE="counted", MIT=2), repeats=True)
    for start in STARTS:
        solver.solve(start)
    assert len(made) == len(STARTS)


def test_a_plan_is_made_once_and_its_options_and_notes_count_each_time():
    def plan(run):
        run.note("planned")
        return [run.options.get(method.MEMORY_STEPS, 7)]

    run = Run(chain(), gate_to(chain(), Tally()), options_of(), Journal())
    assert run.planned(plan) is not run.planned(plan)
    run.keep_plans()
    first = run.planned(plan)
    run.options.effective.clear()
    run.journal.notes.clear()
    assert run.planned(plan) is first
    assert run.options.effective == {"MF": 7}
    assert [note.message for note in run.journal.notes] == ["planned"]
    assert replace(run).planned(plan) is not first
