"""Uses a program's graph: to make its convex kinks smooth, and to search over its integers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from solvers import domains
from solvers.listener import Listener
from solvers.options import Options
from solvers.options import problem as described
from solvers.problem import Objective, Problem
from solvers.result import EMPTY, Array, Note, Result, Status
from solvers.solve import Solver
from solvers.time_limit import Deadline
from solvers_cy.algebraic.graph import Graph
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import reachable, values_at
from solvers_cy.core.function import Function
from ufo_ide.inputs.algebraic.model import Indices
from ufo_ide.inputs.algebraic.posing.epigraphs import with_epigraphs
from ufo_ide.inputs.algebraic.posing.formulas import Formulas
from ufo_ide.inputs.algebraic.posing.functions import rows_of_nodes
from ufo_ide.inputs.algebraic.posing.program import Program
from ufo_ide.inputs.algebraic.posing.reformulation import Relay
from ufo_ide.inputs.algebraic.posing.solver import ModelSolver
from ufo_ide.inputs.ufo.binding.problem import Binding
from ufo_ide.inputs.ufo.derivatives.compiled import DifferentiableProgram
from ufo_ide.inputs.ufo.derivatives.layout import Layout
from ufo_ide.inputs.ufo.symbolic.interpreter import Interpreter
from ufo_ide.inputs.ufo.symbolic.operations import Untraceable

# A statement takes some microseconds. Code that needs many for each variable or function is a
# simulation, which the compiled code evaluates far better than a graph.
_FREE_STEPS, _STEPS_EACH, _MAX_STEPS = 20_000, 100, 5_000_000
_KINKS = (Op.ABS, Op.MAX, Op.MIN)
_JUMPS = (Op.REMAINDER, Op.TRUNC, Op.ROUND)
_AGREEMENT = 1e-9  # relative; the graph adds in another order than the code
_NOTE = Note("note", "ABS, MAX and MIN were replaced by smooth constraints with the same solutions")


def smooth_program(
    program: DifferentiableProgram, binding: Binding, layout: Layout, pulse: Callable[[], None]
) -> Program | None:
    """None unless the code has kinks, and all of them can be reformulated."""
    problem, graph = binding.problem, Graph()
    try:
        nodes = _traced(graph, program, binding, layout, pulse)
    except (Untraceable, RecursionError):
        return None
    if not _has(graph, nodes, _KINKS):
        return None
    stated = _program_of(graph, problem, nodes)
    lifted, _ = with_epigraphs(stated)
    left = np.r_[lifted.objective.nonlinear.columns, lifted.constraints.nonlinear.columns]
    return None if _has(graph, left, _KINKS + _JUMPS) else stated


def traced_structure(
    program: DifferentiableProgram, binding: Binding, layout: Layout, pulse: Callable[[], None]
) -> Formulas | None:
    """For a search over integers. None unless a graph gives the code's values at the start."""
    problem, graph = binding.problem, Graph()
    try:
        nodes = _traced(graph, program, binding, layout, pulse)
    except (Untraceable, RecursionError):
        return None
    x = domains.rounded(domains.tightened(problem), problem.start)
    values = problem.function.values_at(x, False)
    if not np.allclose(values_at(graph, nodes, x), values, _AGREEMENT, _AGREEMENT, equal_nan=True):
        return None
    return Formulas(_program_of(graph, problem, nodes))


def _program_of(graph: Graph, problem: Problem, nodes: Indices) -> Program:
    return Program(
        graph,
        rows_of_nodes(graph, [_objective(graph, problem, nodes[: problem.n_terms])]),
        problem.maximize,
        rows_of_nodes(graph, nodes[problem.n_terms :]),
        problem.constraint_lower,
        problem.constraint_upper,
        problem.lower,
        problem.upper,
        np.zeros(problem.n, np.int8) if problem.domains is None else problem.domains,
    )


def _has(graph: Graph, roots: Indices, operators: tuple[Op, ...]) -> bool:
    return bool(np.isin(graph.operators(reachable(graph, roots)), operators).any())


def _traced(
    graph: Graph,
    program: DifferentiableProgram,
    binding: Binding,
    layout: Layout,
    pulse: Callable[[], None],
) -> Indices:
    """The node of each term and each constraint."""
    function, compiled = binding.problem.function, program.compiled
    steps = min(_FREE_STEPS + _STEPS_EACH * (function.n + function.m), _MAX_STEPS)
    interpreter = Interpreter(graph, program.memory, steps, pulse)
    interpreter.assign(compiled.variable("X"), graph.variables(range(function.n)).tolist())
    interpreter.run(program.checked.routines[layout.driver])
    coded = [
        interpreter.element(compiled.variable(rows.output), rows.skipped + k)
        for rows in layout.rows
        for k in range(rows.size)
    ]
    nodes = np.zeros(function.m, np.int32)
    nodes[binding.coded_rows] = coded[: len(binding.coded_rows)]
    for first, polynomial in binding.polynomials:
        nodes[first : first + polynomial.m] = _polynomial_nodes(graph, polynomial)
    return nodes


def _polynomial_nodes(graph: Graph, function: Function) -> list[int]:
    """Of linear functions, or of a single quadratic one."""
    parts = [[each] for each in graph.constants(function.values_at(np.zeros(function.n))).tolist()]
    rows, columns, slopes = function.sparse_jacobian().arrays()
    products = graph.apply_each(Op.MULTIPLY, graph.constants(slopes), graph.variables(columns))
    for row, product in zip(rows.tolist(), products.tolist(), strict=True):
        parts[row].append(product)
    rows, columns, values = function.sparse_hessian(np.ones(function.m)).arrays()
    pairs = graph.apply_each(Op.MULTIPLY, graph.variables(rows), graph.variables(columns))
    factors = graph.constants(np.where(rows == columns, values / 2, values))
    parts[0] += graph.apply_each(Op.MULTIPLY, factors, pairs).tolist()
    return [graph.reduce(Op.ADD, each) for each in parts]


def _objective(graph: Graph, problem: Problem, terms: Indices) -> int:
    if problem.observations is not None:
        terms = graph.apply_each(Op.SUBTRACT, terms, graph.constants(problem.observations))
    if problem.weights is not None:
        terms = graph.apply_each(Op.MULTIPLY, graph.constants(problem.weights), terms)
    if problem.objective is Objective.MAXIMUM_MODULUS:
        terms = graph.apply_each(Op.ABS, terms)
    elif problem.is_sum_of_powers:
        exponents = graph.constants(np.full(len(terms), problem.exponent))
        if problem.objective is Objective.POWERS:
            terms = graph.apply_each(Op.ABS, terms)
        terms = graph.apply_each(Op.DIVIDE, graph.apply_each(Op.POWER, terms, exponents), exponents)
    return graph.reduce(Op.MAX if problem.is_minimax else Op.ADD, terms)


class SmoothSolver:
    """Where the graph's solve fails, or the code disagrees with it, the code itself is solved."""

    def __init__(
        self, program: Program, problem: Problem, options: Options, listener: Listener | None
    ) -> None:
        self._problem, self._options, self._listener = problem, options, listener
        stated = replace(
            problem, function=program.function(), objective=Objective.SUM, linear_constraints=None
        )
        relay = listener and Relay(listener, lambda progress: progress, self._snapshot)
        smooth = options.without(described.FUNCTION_SMOOTHNESS, described.TERM_SMOOTHNESS)
        self._solver = ModelSolver(program, stated, smooth, relay)

    def new_deadline(self) -> Deadline:
        return self._solver.new_deadline()

    def solve(
        self, start: Array, multipliers: Array | None = None, *, deadline: Deadline | None = None
    ) -> Result:
        problem = self._problem
        result = self._solver.solve(start, multipliers, deadline=deadline)
        if result.status is not Status.FAILED:
            values = problem.function.values_at(result.x, False)
            if self._agrees(result, values):
                result.given = self._options.given_names()
                result.notes.insert(0, _NOTE)
                return self._with_terms(result, values)
        solver = Solver(problem, self._options, self._listener)
        return solver.solve(start, multipliers, deadline=deadline)

    def _agrees(self, result: Result, values: Array) -> bool:
        problem = self._problem
        terms, constraints = values[: problem.n_terms], values[problem.n_terms :]
        if problem.observations is not None:
            terms = terms - problem.observations
        if problem.weights is not None:
            terms = terms * problem.weights
        if problem.objective is Objective.MAXIMUM_MODULUS:
            terms = np.abs(terms)
        f = terms.max() if problem.is_minimax else terms.sum()
        allowed = _AGREEMENT * max(np.abs(terms).sum(), 1)
        return math.isclose(f, result.f, abs_tol=allowed) and bool(
            np.allclose(constraints, result.constraints, _AGREEMENT, _AGREEMENT)
        )

    def _snapshot(self, result: Result) -> Result:
        return self._with_terms(result, self._problem.function.values_at(result.x, False))

    def _with_terms(self, result: Result, values: Array) -> Result:
        problem = self._problem
        has_terms = problem.n_terms > 1 or problem.is_minimax or problem.observations is not None
        return replace(
            result,
            terms=values[: problem.n_terms] if has_terms else EMPTY,
            observations=problem.observations,
            weights=problem.weights,
        )
