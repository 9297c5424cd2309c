"""Finds where a smooth pulse would peak: at the zero of W in EXP(-W**2), 1/(1+W*W) or COSH(W)."""

from collections.abc import Iterator
from itertools import pairwise

from ufo_ide.inputs.ufo.fortran import tree
from ufo_ide.inputs.ufo.fortran.walk import within


def centres(node: tree.Argument) -> Iterator[tree.Expression]:
    """The expressions at whose zeros this operation may have a narrow peak."""
    match node:
        case tree.Operation(type=tree.REAL, operator="COSH", operands=[argument]):
            yield argument
        case tree.Operation(type=tree.REAL, operator="EXP", operands=operands):
            yield from _squared(operands)
        case tree.Chain(type=tree.REAL, operands=operands, operators=operators) if "/" in operators:
            pairs = zip(operators, operands[1:], strict=True)
            sums = (each for sign, each in pairs if sign == "/" and isinstance(each, tree.Chain))
            yield from _squared([each for each in sums if "+" in each.operators])


def _squared(roots: list[tree.Expression]) -> Iterator[tree.Expression]:
    for node in within(roots):
        match node:
            case tree.Operation(tree.REAL, "POW" | "POWI", [base, tree.Constant() as power]):
                if power.number > 0 and power.number % 2 == 0:
                    yield base
            case tree.Chain(type=tree.REAL, operands=operands, operators=operators):
                for operator, (one, other) in zip(operators, pairwise(operands), strict=True):
                    if operator == "*" and _is_same_scalar(one, other):
                        yield one


def _is_same_scalar(one: tree.Expression, other: tree.Expression) -> bool:
    return (
        isinstance(one, tree.Reference)
        and isinstance(other, tree.Reference)
        and one.variable is other.variable
        and not one.subscripts
    )
