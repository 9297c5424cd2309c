"""A declared variable: its bounds, its domain and its current value."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solvers.result import Domain
from ufo_ide.inputs.algebraic.ampl.expansion.atoms import Column, Positions, is_string
from ufo_ide.inputs.algebraic.ampl.expansion.entities import VALUE, Entity, otherwise
from ufo_ide.inputs.algebraic.ampl.expansion.frames import ROOT, Frame
from ufo_ide.inputs.algebraic.ampl.expansion.memos import Where
from ufo_ide.inputs.algebraic.ampl.expansion.named_sets import is_infinite
from ufo_ide.inputs.algebraic.ampl.expansion.sets import SetEvaluator
from ufo_ide.inputs.algebraic.ampl.tree import (
    Interval,
    Range,
    SetLiteral,
    SetNode,
    SetOperation,
    SetReference,
    VariableDeclaration,
)
from ufo_ide.inputs.algebraic.expressions.tree import Number
from ufo_ide.inputs.algebraic.model import Array

Limits = tuple[Column, Column, Domain]

_OTHER_SET = (
    "a variable can be in a finite set, in an interval, or in {0} union an interval. For "
    "several intervals, add a binary variable for each"
)


class Variable(Entity[VariableDeclaration]):
    __slots__ = ()

    def let(self, where: Where, values: Column, at: int) -> None:
        self._check_type(values, where, lambda _: at)
        self.assign(VALUE, where, values)

    def start(self, where: Where) -> Column:
        """The current value, or NaN if it has none."""
        return otherwise(self.assigned(VALUE, where), where, self.initial)

    def initial(self, where: Where) -> Column:
        if not math.isnan(self.default):
            return self.default
        return self.attribute("start", self.declaration.start, where, math.nan)

    def value(self, where: Where) -> Column:
        if self.declaration.value is not None:
            return self.attribute("definition", self.declaration.value, where, 0.0)
        return otherwise(self.start(where), where, lambda _: 0.0)

    def limits(self, where: Where) -> Limits:
        declaration = self.declaration
        lower = self.attribute("lower", declaration.lower, where, -math.inf)
        upper = self.attribute("upper", declaration.upper, where, math.inf)
        domain = Domain.INTEGER if declaration.type else Domain.REAL
        if declaration.type == "binary":
            lower, upper = _narrowed(lower, upper, 0.0, 1.0)
        if declaration.within is not None:
            low, high, kind = self._limits_of(declaration.within, self.index.frame(where))
            if kind & Domain.SEMICONTINUOUS:  # its bounds would not exclude 0
                message = "0 is outside this variable's bounds: leave it out of the set"
                is_excluded = (lower > 0) | (upper < 0)
                self.context.refuse(is_excluded, message, declaration.at, self.index.frame(where))
            lower, upper = _narrowed(lower, upper, low, high)
            domain = Domain(domain | kind)
        return lower, upper, domain

    def _limits_of(self, node: SetNode, frame: Frame) -> Limits:
        context = self.context
        if isinstance(node, Interval):
            lower, upper = context.number(node.lower, frame), context.number(node.upper, frame)
            if not node.is_integer:
                return lower, upper, Domain.REAL
            low: Any = np.floor(lower) + 1 if node.is_lower_open else np.ceil(lower)
            high: Any = np.ceil(upper) - 1 if node.is_upper_open else np.floor(upper)
            return low, high, Domain.INTEGER
        if isinstance(node, Range) and _is_run(node):
            last: Any = np.floor(context.number(node.last, frame))
            return context.number(node.first, frame), last, Domain.INTEGER
        if other := _beside_zero(node):
            lower, upper, domain = self._limits_of(other, frame)
            return lower, upper, Domain(domain | Domain.SEMICONTINUOUS)
        if is_infinite(context, node):
            if not isinstance(node, SetReference) or node.subscripts:
                raise context.error(_OTHER_SET, node.at)
            return self._limits_of(context.state.entities[node.name].declaration.value, ROOT)
        owners, values = self._members_of(node, frame)
        counts = np.bincount(owners, minlength=frame.size)
        context.refuse(
            counts == 0, "this set is empty, so the variable has no value", node.at, frame
        )
        firsts = counts.cumsum() - counts
        low, high = np.minimum.reduceat(values, firsts), np.maximum.reduceat(values, firsts)
        domain = Domain.REAL if (values % 1).any() else Domain.INTEGER
        return (low.item(), high.item(), domain) if frame.size == 1 else (low, high, domain)

    def _members_of(self, node: SetNode, frame: Frame) -> tuple[Positions, Array]:
        context = self.context
        assert isinstance(context, SetEvaluator)
        owners, (values,) = context.pairs(context.set_value(node, frame), frame.size, node)
        message = f"{self.declaration.name} is a number, and this set has a string"
        context.refuse(is_string(values), message, node.at, frame.taken(owners))
        return owners, values

    def choices(self, where: Where) -> tuple[Positions, Array] | None:
        """Each row with each of its values, if bounds and a domain cannot describe its set."""
        node, frame = self.declaration.within, self.index.frame(where)
        if node is None or is_infinite(self.context, node) or _is_run(node) or _beside_zero(node):
            return None
        lower, upper, domain = self._limits_of(node, frame)
        owners, values = self._members_of(node, frame)
        is_run = domain == Domain.INTEGER and (np.bincount(owners) == upper - lower + 1).all()
        return None if is_run else (owners, values)


def _is_run(node: SetNode) -> bool:
    """Of consecutive integers."""
    if not isinstance(node, Range) or node.step is not None:
        return False
    return isinstance(node.first, Number) and node.first.value.is_integer()


def _beside_zero(node: SetNode) -> SetNode | None:
    """The interval or the run in `{0} union ...`."""
    if isinstance(node, SetOperation) and node.operator == "union":
        for zero, other in ((node.left, node.right), (node.right, node.left)):
            if _is_zero(zero) and (isinstance(other, Interval) or _is_run(other)):
                return other
    return None


def _is_zero(node: SetNode) -> bool:
    members = node.members if isinstance(node, SetLiteral) else []
    return len(members) == 1 and isinstance(members[0], Number) and members[0].value == 0


def _narrowed(lower: Column, upper: Column, low: Column, high: Column) -> tuple[Any, Any]:
    both = np.maximum(lower, low), np.minimum(upper, high)
    first, second = (each if each.ndim else float(each) for each in both)
    return first, second
