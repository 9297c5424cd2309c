"""A parameter that a model uses only by its modulus, such as a width of a Voigt profile."""

from dataclasses import replace

import numpy as np

from solvers.fitting.model import FitModel
from solvers_cy.algebraic.operators import Op
from solvers_cy.algebraic.walks import reachable, substitute


def with_bounds_for_moduli(model: FitModel) -> FitModel:
    """The same fit with such a parameter bounded by 0. Its best value is often just that, and a
    bound there is easy where the corner of a modulus is hard."""
    graph = model.graph
    nodes = reachable(graph, [each.model for each in model.responses])
    ops, operands = graph.operators(nodes), graph.operand_table(nodes)
    others = operands[(ops != Op.ABS) & (ops > Op.DIRECTION)]
    elsewhere = [each.body for each in model.constraints]
    constrained = reachable(graph, elsewhere + (model.kinetics.roots if model.kinetics else []))
    parameters, moduli, plain = list(model.parameters), [], []
    for node, operand in zip(nodes[ops == Op.ABS], operands[ops == Op.ABS, 0], strict=True):
        if graph.operator(operand) is not Op.VARIABLE or operand in np.append(others, constrained):
            continue
        each = parameters[graph.index(operand)]
        if each.upper >= -each.lower:  # then the positive values give all that the negative do
            start = each.start and abs(each.start)
            parameters[graph.index(operand)] = each._replace(lower=max(each.lower, 0), start=start)
            moduli.append(node)
            plain.append(operand)
    roots = substitute(graph, [each.model for each in model.responses], moduli, plain).tolist()
    responses = [each._replace(model=r) for each, r in zip(model.responses, roots, strict=True)]
    return replace(model, parameters=parameters, responses=responses)
