"""Methods with different names take different paths, so no name runs another's code unnoticed.

A path is known by its counts and the bits of its last point. Methods that reach the same step by
different linear algebra therefore differ too, by their rounding. The models are written in NumPy,
because the rounding of a compiled model's derivatives depends on what was asked of it before.
"""

from collections import defaultdict
from itertools import product

import numpy as np
import pytest
from sparse_methods.texts import text_of

import ufo_ide
from solvers.dense.schemes import COMBINATIONS, schemes_of
from solvers.options import OptionError
from solvers.options.special import INTEGRATOR
from solvers.problem import Objective, Problem
from solvers_cy.core.python_function import PythonFunction
from support.constrained import program, sparse
from support.multimodal import boxed, camel, rastrigin
from support.problems import solved

N, STEPS, SEEDS = 6, 25, range(3)


def wavy(seed, objective, n_terms, n_rows=0, linear=False):
    """Each function is a plane, a parabola and a wave. The waves make the methods backtrack."""
    rng, m = np.random.default_rng(seed), n_terms + n_rows
    planes, waves = rng.normal(size=(2, m, N)) * (rng.random((2, m, N)) < 0.5)
    parabolas = np.eye(N)[np.arange(m) % N] * 10 ** rng.uniform(-1, 1, (m, 1))
    waves *= 3
    if linear:
        parabolas[n_terms:] = waves[n_terms:] = 0
    function = PythonFunction(
        N,
        m,
        lambda x: planes @ x + parabolas @ x**2 + np.sin(waves @ x) - (np.arange(m) < n_terms),
        lambda x: planes + 2 * parabolas * x + np.cos(waves @ x)[:, None] * waves,
        lambda x, y: np.diag(2 * y @ parabolas) - waves.T * (y * np.sin(waves @ x)) @ waves,
    )
    return Problem(
        function,
        2 * rng.normal(size=N),
        np.full(N, -np.inf),
        np.full(N, np.inf),
        objective,
        constraint_lower=np.full(n_rows, -np.inf if linear else 0.5),
        constraint_upper=np.full(n_rows, 0.5),
        linear_constraints=sparse(planes[n_terms:]) if linear else None,
    )


def random_program(seed, curvature):
    rng = np.random.default_rng(seed)
    hessian = np.diag(rng.uniform(0.1, 1, N)) if curvature else None
    return program(9 * rng.normal(size=N), hessian, rng.normal(size=(4 * N, N)), -1, 1)


def fits_and_sums(**rows):
    kinds = (Objective.SQUARES, Objective.SUM)
    return [wavy(seed, kind, 2 * N, **rows) for seed in SEEDS for kind in kinds]


SMOOTH = fits_and_sums() + [wavy(seed, Objective.SQUARES, N) for seed in SEEDS]
LINEAR, NONLINEAR = fits_and_sums(n_rows=3, linear=True), fits_and_sums(n_rows=3)
MINIMAX = [wavy(seed, Objective.MAXIMUM, 2 * N) for seed in range(6)]
GLOBAL = [boxed(camel, 2, -2, 2), boxed(rastrigin, 2, -4, 5)]
LINEAR_PROGRAMS = [random_program(seed, 0) for seed in SEEDS]
QUADRATIC_PROGRAMS = [random_program(seed, 1) for seed in SEEDS]


def each(**values):
    """All combinations. A string stands for its words."""
    lists = [given.split() if isinstance(given, str) else given for given in values.values()]
    return [dict(zip(values, chosen, strict=True)) for chosen in product(*lists)]


def dense_schemes(*families):
    keys = ("CLASS", "TYPE", "DECOMP", "NUMBER")
    return [dict(zip(keys, one, strict=True)) for family in families for one in schemes_of(family)]


def sparse_schemes(families, **more):
    return each(CLASS=families, TYPE="L G T M", DECOMP="M G A E C V", NUMBER=range(1, 7), **more)


SEQUENTIAL = {"CLASS": "VM MN LP", "TYPE": "L G C", "NUMBER": (1, 2, 3)}
BUNDLES = each(CLASS="BM", NUMBER=(1, 2))
SPARSE_PROGRAMMING = [*each(CLASS="LP QP", JACC="S"), {"FORM": "SI"}]
# For each group: its problems, and options of which those that are refused do not count.
GROUPS = {
    "dense": (SMOOTH, dense_schemes(*COMBINATIONS)),
    "dense updates": (SMOOTH, each(CLASS="VM", UPDATE="B D", MET=range(1, 13))),
    "dense hybrids": (SMOOTH, each(CLASS="GN", UPDATE="NO S F B N")),
    "quasi-Newton": (SMOOTH, each(CLASS="QN", TYPE="G", DECOMP="Q", NUMBER=[1], MET=range(1, 9))),
    "conjugate gradients": (SMOOTH, each(CLASS="CD", MET=range(4))),
    "dense line searches": (SMOOTH, each(CLASS="VM", MES=range(1, 6), KDS=(0, 1))),
    "sparse": (SMOOTH, sparse_schemes("VM MN GN QN", JACA="S")),
    "updates of sparse factors": (SMOOTH, each(CLASS="VM", JACA="S", DECOMP="G", MET=(1, 2, 3))),
    "sparse updates": (SMOOTH, each(CLASS="VM GN", JACA="S", UPDATE="NO M G T B S D F V R")),
    "dense linear constraints": (LINEAR, dense_schemes("CD", "VM", "MN")),
    "sparse linear constraints": (LINEAR, sparse_schemes("CD VM MN GN", JACC="S")),
    "sparse updates with constraints": (LINEAR, each(CLASS="VM", JACC="S", UPDATE="M G T B")),
    "nonlinear constraints": (
        NONLINEAR,
        each(FORM="SQ SM", **SEQUENTIAL)
        + BUNDLES
        + each(FORM="SI", CLASS="VM MN GN")
        + each(FORM="SE", CLASS="VM MN", TYPE="L G", DECOMP="K G", NUMBER=(3, 4)),
    ),
    "line searches with constraints": (NONLINEAR, each(FORM="SQ SM", MES=range(1, 6))),
    "minimax": (
        MINIMAX,
        each(**SEQUENTIAL) + BUNDLES + each(FORM="SI", CLASS="VM MN"),
    ),
    "line searches for minimax": (MINIMAX, each(MES=range(1, 6))),
    "linear programs": (LINEAR_PROGRAMS, each(CLASS="LP", NUMBER=(1, 2)) + SPARSE_PROGRAMMING),
    "quadratic programs": (
        QUADRATIC_PROGRAMS,
        each(CLASS="QP", NUMBER=(1, 2, 3)) + SPARSE_PROGRAMMING,
    ),
    "global search": (GLOBAL, each(EXTREM="G", GCLASS=range(1, 5), GTYPE=range(1, 5), MIT=[9999])),
}
# These differ only in how they modify a matrix that is not positive definite. The dense matrices of
# VM always are, and J'J is unless it is singular, which a test below tries. Conjugate gradients
# make the same products with J'J from M and A.
EQUAL_BY_DESIGN = [
    *(
        {f"GN {kind} {end}" for end in ends}
        for kind in "LGT"
        for ends in (("M 1", "M 2", "G 1", "S 1", "B 1"), ("M 5", "M 6", "G 5", "S 5"))
    ),
    *({f"VM {kind} M 1", f"VM {kind} M 2", f"VM {kind} B 1"} for kind in "LG"),
    {"VM G M 5", "VM G M 6"},
    *({f"GN {kind} M 3", f"GN {kind} A 3"} for kind in "LG"),
]


def name_of(options):
    return " ".join(str(value) for name, value in options.items() if name not in ("JACA", "JACC"))


def path_of(problem, options):
    """None if the options name no method for this problem."""
    try:
        result = solved(problem, **{"MIT": STEPS} | options)
    except OptionError:
        return None
    if any(note.option in options for note in result.notes):
        return None
    return result.counts[:4], result.x.tobytes()


@pytest.mark.parametrize("group", GROUPS)
def test_no_two_names_share_a_path(group):
    problems, choices = GROUPS[group]
    names_by_path = defaultdict(list)
    for options in choices:
        paths = tuple(path_of(problem, options) for problem in problems)
        if any(paths):
            names_by_path[paths].append(name_of(options))
            assert path_of(problems[0], options) == paths[0], "a path must be repeatable"
    assert len(names_by_path) >= 3
    twins = [names for names in names_by_path.values() if len(names) > 1]
    assert [names for names in twins if not any(set(names) <= s for s in EQUAL_BY_DESIGN)] == []


@pytest.mark.parametrize(
    ("storage", "forms"), [("D", "M1 M2 G1 S1 B1"), ("S", "M1 M2 G1")], ids=["dense", "sparse"]
)
def test_the_factorizations_of_a_singular_normal_matrix_differ(storage, forms):
    problems = [wavy(seed, Objective.SQUARES, N - 2) for seed in range(6)]
    choices = [{"DECOMP": form, "NUMBER": int(number)} for form, number in forms.split()]
    named = {"CLASS": "GN", "TYPE": "G", "JACA": storage}
    paths = {tuple(path_of(problem, named | each) for problem in problems) for each in choices}
    assert len(paths) == len(choices)


def test_no_two_integrators_share_a_path():
    text = text_of(
        "$MODEL='NO'; $NE=2",
        INPUT="  TAMAX=5; YA(1)=1",
        FMODELE="  FE=(2-KE)*YA(2)-(KE-1)*SIN(YA(1))",
    )
    results = [ufo_ide.run(text=text, SOLVER=name) for name in INTEGRATOR.values]
    assert {result.status for result in results} == {"finished"}
    assert len({(result.nit, result.nfv) for result in results}) == len(INTEGRATOR.values)
