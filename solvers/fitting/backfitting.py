"""One term of a model against the rest, which is evaluated once and then read as data."""

from collections.abc import Collection
from dataclasses import replace

from solvers.fitting.design import Design
from solvers.fitting.rows import Rows
from solvers.fitting.structure import Structure
from solvers.result import Array
from solvers_cy.algebraic.block import column_values
from solvers_cy.algebraic.walks import substitute


def with_rest_frozen(
    design: Design, structure: Structure, x: Array, term: Collection[int]
) -> Design:
    """For a design without groups. The linear parameters and those of `term` may still change."""
    moving = frozenset([*term, *structure.linear])
    return design.with_parts([_frozen(design, structure, rows, x, moving) for rows in design.parts])


def _frozen(
    design: Design, structure: Structure, rows: Rows, x: Array, moving: frozenset[int]
) -> Rows:
    graph, nodes = design.graph, structure.nodes
    fixed, pending, seen = [], [rows.node], set()
    while pending:
        node = pending.pop()
        _, operands, parameters, columns = nodes[node]
        if node not in seen and columns and operands:
            seen.add(node)
            if parameters & moving:
                pending += operands
            else:
                fixed.append(node)
    if not fixed:
        return rows
    values = column_values(graph, fixed, x, rows.columns, len(rows))
    data = [graph.datum(len(rows.columns) + k) for k in range(len(fixed))]
    node = int(substitute(graph, [rows.node], fixed, data)[0])
    return replace(rows, node=node, columns=[*rows.columns, *values])
