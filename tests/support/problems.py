"""Problems from formulas in Python, with exact derivatives."""

import numpy as np

from solvers.options import TABLE, Options
from solvers.problem import Problem
from solvers.solve import solve
from solvers_cy.core.python_function import PythonFunction
from support.jets import jets_of


def function_of(formulas, point):
    """A Function from `formulas(x)`, which gives a list; `point` is any point of its domain."""
    quiet = np.errstate(all="ignore")

    @quiet
    def values(x):
        return np.array(formulas(x), float)

    @quiet
    def jacobian(x):
        return np.array([jet.gradient for jet in jets_of(formulas, x)])

    @quiet
    def hessian(x, weights):
        return sum(w * jet.hessian for w, jet in zip(weights, jets_of(formulas, x), strict=True))

    point = np.array(point, float)
    return PythonFunction(len(point), len(values(point)), values, jacobian, hessian)


def problem_of(terms, start, lower=-np.inf, upper=np.inf, constraints=(), **fields):
    """`terms(x)` gives a number or a list; a constraint is (lower, formula, upper)."""

    def formulas(x):
        return [*np.ravel(terms(x)), *(formula(x) for _, formula, _ in constraints)]

    start = np.array(start, float)
    return Problem(
        function_of(formulas, start),
        start,
        np.broadcast_to(lower, start.shape).astype(float),
        np.broadcast_to(upper, start.shape).astype(float),
        constraint_lower=np.array([each[0] for each in constraints], float),
        constraint_upper=np.array([each[2] for each in constraints], float),
        **fields,
    )


def options_of(**given):
    return Options({name: TABLE[name].parse(value) for name, value in given.items()})


def solved(problem, listener=None, **given):
    return solve(problem, options_of(**given), listener)
