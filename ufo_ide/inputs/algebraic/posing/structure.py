"""Finds what kind of problem a program is, so that it gets the methods that suit it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.problem import Objective, Problem
from solvers_cy.algebraic.operators import Op
from solvers_cy.core.matrices import SparseMatrix
from ufo_ide.inputs.algebraic.model import Array, Indices
from ufo_ide.inputs.algebraic.posing.epigraphs import convex_kinks, pieces_of
from ufo_ide.inputs.algebraic.posing.functions import Rows, rows_of_nodes, stacked
from ufo_ide.inputs.algebraic.posing.presolve import Presolve
from ufo_ide.inputs.algebraic.posing.program import Program

_QUADRATIC = 2


class Form(NamedTuple):
    """The program's objective is `offset + sign * f`, where f is what the terms make."""

    terms: Rows
    objective: Objective = Objective.SUM
    degree: int | None = None
    sign: float = 1.0
    offset: float = 0.0


class Posed(NamedTuple):
    problem: Problem
    form: Form
    rows: Indices  # the program's row for each of the problem's constraints
    shifts: Array  # the constant that was moved from each of those to its bounds
    is_system: bool  # the terms are the program's equations, and it has no objective


def is_nonlinear_minimax(program: Program) -> bool:
    """Whether the objective is one maximum. With linear pieces, a linear program does better."""
    graph, objective = program.graph, program.objective
    nodes = objective.nonlinear.columns
    return (
        len(nodes) == 1
        and not program.domains.any()
        and not len(objective.linear.rows)
        and bool(convex_kinks(graph, objective, np.array([program.sign]))[0])
        and graph.degrees(pieces := pieces_of(graph, int(nodes[0]))).max() > 1
        and not convex_kinks(graph, _pieces(program, pieces), np.ones(len(pieces))).any()
    )


def _pieces(program: Program, pieces: list[int]) -> Rows:
    factor = program.sign * program.objective.nonlinear.values[0]
    return rows_of_nodes(program.graph, pieces).scaled(np.full(len(pieces), factor))


def _form(program: Program, prefers_quadratic: bool) -> Form:
    graph, objective, sign = program.graph, program.objective, program.sign
    _, nodes, factors = objective.nonlinear
    offset = float(objective.constants[0])
    if not len(nodes):
        return Form(objective, degree=1)
    if is_nonlinear_minimax(program):
        terms = _pieces(program, pieces_of(graph, int(nodes[0])))
        return Form(terms, Objective.MAXIMUM, None, sign, offset)
    is_quadratic = bool((graph.degrees(nodes) == _QUADRATIC).all())
    are_squares = (graph.operators(nodes) == Op.SQUARE) & (sign * factors > 0)
    # A search over integers measures its gap against the whole objective, offset included.
    if are_squares.all() and not (
        len(objective.linear.rows) or (is_quadratic and prefers_quadratic) or program.domains.any()
    ):
        residuals = rows_of_nodes(graph, graph.operand_table(nodes)[:, 0])
        terms = residuals.scaled(np.sqrt(2 * sign * factors))
        return Form(terms, Objective.SQUARES, None, sign, offset)
    return Form(objective, degree=_QUADRATIC if is_quadratic else None)


def _is_square_system(presolve: Presolve) -> bool:
    program, rows = presolve.program, presolve.rows
    return (
        len(rows) == len(presolve.variables)
        and not (program.is_linear or program.domains.any())
        and not (len(program.objective.linear.rows) or len(program.objective.nonlinear.rows))
        and np.array_equal(program.constraint_lower[rows], program.constraint_upper[rows])
    )


def posed(presolve: Presolve, named_class: str | None, seeks_root: bool) -> Posed:
    """With `seeks_root`, a square system of equations becomes a sum of squares."""
    program, variables, rows = presolve.program, presolve.variables, presolve.rows
    n, is_linear = len(variables), program.constraints.is_linear()[rows]
    if is_system := seeks_root and _is_square_system(presolve):
        terms = program.constraints.taken(rows)
        terms = terms._replace(constants=terms.constants - program.constraint_lower[rows])
        form, rows, n_linear = Form(terms, Objective.SQUARES), rows[:0], 0
    else:
        prefers_quadratic = named_class == "QP" or (len(rows) > 0 and named_class != "GN")
        form = _form(program, prefers_quadratic)
        rows, n_linear = np.r_[rows[is_linear], rows[~is_linear]], int(is_linear.sum())
    constraints = program.constraints.taken(rows)
    shifts = np.where(np.arange(len(rows)) < n_linear, constraints.constants, 0)
    constraints = constraints._replace(constants=constraints.constants - shifts)
    columns = np.zeros(program.n, np.int32)
    columns[variables] = np.arange(n)
    matrix = None
    if n_linear:
        first, among, values = constraints.taken(np.arange(n_linear)).linear
        matrix = SparseMatrix.from_entries(n_linear, n, first, columns[among], values)
    problem = Problem(
        stacked(form.terms, constraints).function(program.graph, n, columns),
        np.zeros(n),
        program.lower[variables],
        program.upper[variables],
        form.objective,
        degree=form.degree,
        constraint_lower=program.constraint_lower[rows] - shifts,
        constraint_upper=program.constraint_upper[rows] - shifts,
        linear_constraints=matrix,
        maximize=program.maximize and form.objective is Objective.SUM,
        domains=program.domains[variables] if program.domains.any() else None,
        prefers_simplex=True,
        wants_ranges=program.wants_ranges,
        is_fit=False,
    )
    if problem.domains is not None and not program.is_linear:
        from ufo_ide.inputs.algebraic.posing.formulas import Formulas

        problem.structure = Formulas(program)  # a discrete program keeps all its variables
    return Posed(problem, form, rows, shifts, is_system)
