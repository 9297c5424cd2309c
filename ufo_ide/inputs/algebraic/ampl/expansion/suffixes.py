"""Evaluates at the variables' current values, and gives suffixes such as `.dual` and `.slack`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from solvers_cy.algebraic.walks import values_at
from ufo_ide.inputs.algebraic.ampl.expansion.atoms import Column, first_true, spread
from ufo_ide.inputs.algebraic.ampl.expansion.complements import sides_of
from ufo_ide.inputs.algebraic.ampl.expansion.entities import IS_LEFT_OUT, VALUE, Entity, otherwise
from ufo_ide.inputs.algebraic.ampl.expansion.evaluator import Evaluator
from ufo_ide.inputs.algebraic.ampl.expansion.generator import Generator, size_of
from ufo_ide.inputs.algebraic.ampl.expansion.memos import Where
from ufo_ide.inputs.algebraic.ampl.expansion.rows import Rows
from ufo_ide.inputs.algebraic.ampl.expansion.variables import Variable
from ufo_ide.inputs.algebraic.ampl.tree import ConstraintDeclaration, ObjectiveDeclaration
from ufo_ide.inputs.algebraic.ampl.words import SOLVER_SUFFIXES
from ufo_ide.inputs.algebraic.model import Array

_LOWER = ("lb", "lb0", "lb1", "lb2", "lbs", "lbs1", "lbs2")
_UPPER = ("ub", "ub0", "ub1", "ub2", "ubs", "ubs1", "ubs2")
_SLACKS = ("slack", "lslack", "uslack")
_AT_BOUND = 1e-6  # relative; the methods' default tolerance for a constraint


def key_of(entity: Entity[Any], suffix: str) -> str:
    """Under which an assigned suffix is held. A constraint's own value is its multiplier."""
    if type(entity) is Variable:
        return {"val": VALUE, "init": VALUE, "dual": "rc"}.get(suffix, suffix)
    return VALUE if suffix in ("dual", "dinit") else suffix


def is_computed(suffix: str) -> bool:
    others = ("body", "init0", "dinit0", "ldual", "udual", "lrc", "urc", "astatus", "status")
    return suffix in (*_LOWER, *_UPPER, *_SLACKS, *others)


def shifted(bound: Column, constants: Array) -> Array:
    """Of a body, when its constant is moved to the other side."""
    return np.where(np.isinf(bound), bound, bound - constants)


def _where(condition: Any, if_true: Column, if_false: Column) -> Column:
    chosen = np.where(condition, if_true, if_false)
    return chosen if chosen.ndim else float(chosen)


class CurrentValues(Evaluator):
    maximizes = False  # in the last model, which tells the sign of a multiplier
    awaited: set[str]  # the suffixes that a solve is to set, and has not

    def member_value(self, entity: Entity[Any], where: Where, suffix: str, at: int) -> Column:
        key, declaration = key_of(entity, suffix), entity.declaration
        if type(entity) is Variable and key == VALUE:
            return entity.value(where)
        if suffix in SOLVER_SUFFIXES and suffix in self.awaited:
            raise self.error(f".{suffix} has no value: it needs {SOLVER_SUFFIXES[suffix]}", at)
        if suffix == "astatus":
            word = "fix" if type(entity) is Variable else "drop"
            is_out = entity.assigned(IS_LEFT_OUT, where) == 1
            return _where(is_out, self.atoms.code(word), self.atoms.code("in"))
        if isinstance(declaration, ObjectiveDeclaration):
            if suffix in ("", "val"):
                return self._row_part(entity, where, "body", at)
        elif getattr(declaration, "complement", None) and suffix in ("", "slack"):
            return entity.memo("slack", lambda x, _: self._complementarity(entity, x)).get(
                where, at
            )
        elif suffix in ("init0", "dinit0"):
            return entity.attribute("start", declaration.start, where, 0.0)
        elif key == VALUE:
            return otherwise(entity.assigned(VALUE, where), where, self._first_multiplier(entity))
        elif is_computed(suffix) or suffix in ("sstatus", "val"):
            return self._positional(entity, where, suffix, at)
        return otherwise(entity.assigned(key, where), where, lambda _: 0.0)

    def _first_multiplier(self, entity: Entity[Any]) -> Callable[[Where], Column]:
        if not np.isnan(entity.default):
            return lambda _: entity.default
        return lambda where: entity.attribute("start", entity.declaration.start, where, 0.0)

    def _complementarity(self, entity: Entity[Any], where: Where) -> Column:
        """It is 0 where the condition holds, and negative where an inequality is violated."""
        frame = entity.index.frame(where)
        first, second = sides_of(entity.declaration)
        values, others = (
            [self.number(x, frame) for x in each.operands] for each in (first, second)
        )
        if ">=" in first.operators:
            values.reverse()
        if ">=" in second.operators:
            others.reverse()
        if second.operators:
            slacks = values[1] - values[0], others[1] - others[0]
            return _where(slacks[0] < slacks[1], *slacks)
        above, below, free = values[1] - values[0], values[-1] - values[1], others[0]
        if first.operators == ["=="]:
            return _where(above < 0, above, -above)
        at_upper = _where(below <= 0, np.minimum(below, -free), -np.abs(free))
        return _where(above <= 0, np.minimum(above, free), at_upper)

    def _positional(self, entity: Entity[Any], where: Where, suffix: str, at: int) -> Column:
        """The suffixes that say where a variable or a constraint's body lies within its bounds."""

        def part(name: str) -> Column:
            if type(entity) is not Variable:
                return self._row_part(entity, where, name, at)
            if name == "body":
                return entity.value(where)
            lower, upper, _ = entity.limits(where)
            return lower if name == "lb" else upper

        if suffix in (*_LOWER, *_UPPER):
            return part(suffix[:2])
        if suffix in ("body", "val"):
            return part("body")
        body = part("body")
        above, below = body - part("lb"), part("ub") - body
        if suffix in _SLACKS:
            return {"lslack": above, "uslack": below}.get(
                suffix, _where(above < below, above, below)
            )
        if suffix.endswith("status"):
            tolerance, code = _AT_BOUND * (1 + np.abs(body)), self.atoms.code
            at_lower = _where(below <= tolerance, code("equ"), code("low"))
            inside = _where(below <= tolerance, code("upp"), code("bas"))
            return _where(above <= tolerance, at_lower, inside)
        multiplier = self.member_value(entity, where, "dual", at)
        is_equation = part("lb") == part("ub")
        is_lower = np.where(is_equation, (multiplier > 0) != self.maximizes, above < below)
        return _where(is_lower == (suffix[0] == "l"), multiplier, 0.0)

    def _row_part(self, entity: Entity[Any], where: Where, name: str, at: int) -> Column:
        declaration = entity.declaration
        if isinstance(declaration, ObjectiveDeclaration):
            if declaration.name not in self.state.columns:
                return entity.attribute(name, declaration.expression, where, 0.0)
        elif declaration.complement:
            raise self.error(f"{declaration.name} has two parts, so it has no one .{name}", at)
        memo = entity.memo(name, lambda where, at: self._generated(entity, where, name, at))
        return memo.get(where, at)

    def _generated(self, entity: Entity[Any], where: Where, name: str, at: int) -> Array:
        """A constraint's constant counts with its bounds, so its terms must be told apart."""
        generator, size, declaration = Generator(self.state), size_of(where), entity.declaration
        rows = Rows(generator.graph)
        try:
            if isinstance(declaration, ConstraintDeclaration):
                lower, body, upper = generator.bounded(declaration.relation, entity, where)
            else:
                lower, body, upper = 0.0, generator.objective(entity, where), 0.0
        finally:
            generator.close()
        rows.add(body, size)
        constants, linear, nodes = rows.split()
        if name != "body":
            return shifted(lower if name == "lb" else upper, constants)
        x = np.empty(generator.n_variables)
        for variable, first in generator.firsts.items():
            members = variable.index.everywhere()
            x[first : first + size_of(members)] = spread(variable.value(members), size_of(members))
        values = values_at(generator.graph, nodes, x)
        values += np.bincount(linear.rows, linear.values * x[linear.columns], size)
        if (row := first_true(np.isnan(values))) is not None:
            message = f"{entity.index.name(where, row)} is undefined at the variables' values"
            raise self.error(message, at)
        return values if isinstance(declaration, ConstraintDeclaration) else values + constants
