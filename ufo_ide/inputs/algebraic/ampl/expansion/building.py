"""Builds the algebraic model from the entities, and says where each of their members went."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from solvers.result import Domain
from solvers_cy.algebraic.operators import Op
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.ampl.expansion.atoms import Positions, first_true, spread
from ufo_ide.inputs.algebraic.ampl.expansion.complements import Pairs, pairs_of
from ufo_ide.inputs.algebraic.ampl.expansion.context import State
from ufo_ide.inputs.algebraic.ampl.expansion.entities import IS_LEFT_OUT, VALUE, Entity, otherwise
from ufo_ide.inputs.algebraic.ampl.expansion.generator import Generator, size_of
from ufo_ide.inputs.algebraic.ampl.expansion.members import Listed
from ufo_ide.inputs.algebraic.ampl.expansion.memos import Where
from ufo_ide.inputs.algebraic.ampl.expansion.names import Group, MemberNames
from ufo_ide.inputs.algebraic.ampl.expansion.rows import Rows, Stack
from ufo_ide.inputs.algebraic.ampl.expansion.suffixes import shifted
from ufo_ide.inputs.algebraic.ampl.expansion.sums import Sum, Terms, sum_of
from ufo_ide.inputs.algebraic.ampl.expansion.variables import Variable
from ufo_ide.inputs.algebraic.ampl.tree import ConstraintDeclaration, ObjectiveDeclaration
from ufo_ide.inputs.algebraic.ampl.words import SOLVER_SUFFIXES
from ufo_ide.inputs.algebraic.model import (
    AlgebraicModel,
    Array,
    Coefficients,
    Constraints,
    Indices,
    Objectives,
    Suffix,
    Variables,
)

_OWN_SUFFIXES = (VALUE, IS_LEFT_OUT, "rc", "relax", *SOLVER_SUFFIXES)


class Builder:
    def __init__(self, state: State, relax_integrality: bool) -> None:
        self._state, self._generator = state, Generator(state)
        self._relaxes = relax_integrality
        self._variables = Stack(float, float, float, np.int8, float)  # as _add_variable fills it
        self._rows, self._goals = Rows(self._generator.graph), Rows(self._generator.graph)
        self._constraints = Stack(float, float, float, np.int32)  # bounds, multiplier, line
        self._objectives = Stack(bool, np.int32)  # whether it is maximized, and its line
        self._pairs: list[tuple[Group, int, Pairs]] = []  # with the line
        self._choices: list[tuple[Group, int, Positions, Array]] = []  # also with the line
        self._suffixes: list[Suffix] = []
        self.variables: list[Group] = []
        self.constraints: list[Group] = []
        self.objectives: list[Group] = []

    def build(self) -> AlgebraicModel:
        entities = list(self._state.entities.values())
        try:
            for entity in entities:
                if type(entity) is Variable and entity.declaration.value is None:
                    self._add_variable(entity)
            for entity in entities:
                self._state.pulse()
                if isinstance(entity.declaration, ConstraintDeclaration):
                    self._add_constraint(entity)
                elif isinstance(entity.declaration, ObjectiveDeclaration):
                    self._add_objective(entity)
                elif type(entity) is Variable and entity.declaration.value is not None:
                    self._define(entity)
        finally:
            self._generator.close()
        for each in self._choices:
            self._add_choices(*each)
        complements = self._complements() if self._pairs else None
        lower, upper, start, domains, rates = self._variables.arrays()
        return AlgebraicModel(
            self._generator.graph,
            Variables(MemberNames(self.variables), lower, upper, start, domains),
            self._finished_objectives(),
            self._finished_constraints(complements),
            0 if self._goals.size else None,
            _given(rates),
            self._suffixes,
        )

    def _group(self, entity: Entity[Any], where: Where, first: int, owner: str) -> Group:
        size = size_of(where)
        for name in entity.assigned_suffixes():
            if name not in _OWN_SUFFIXES:
                values = spread(entity.assigned(name, where), size)
                rows = np.flatnonzero(~np.isnan(values)).astype(np.int32)
                self._suffixes.append(Suffix(name, owner, rows + first, values[rows]))
        members, atoms = entity.index.members(), self._state.atoms
        return Group(entity.declaration.name, first, size, members, where, atoms)

    def _define(self, variable: Variable) -> None:
        """In their order, so that a long chain of scalar definitions is no deep recursion."""
        declaration = variable.declaration
        if declaration.lower or declaration.upper or declaration.type or declaration.within:
            message = f"{declaration.name} is defined by =, so state its limits as a constraint"
            raise self._generator.error(message, declaration.at)
        if declaration.indexing is None:
            with suppress(InputError):  # it matters only if the variable is used
                self._generator.member_value(variable, 0, "", declaration.at)

    def _add_variable(self, variable: Variable) -> None:
        first, where = self._generator.place(variable), variable.index.everywhere()
        if not (size := size_of(where)):
            return
        lower, upper, kind = variable.limits(where)
        domain: Any = kind & ~Domain.INTEGER if self._relaxes else int(kind)
        start, rates = variable.start(where), variable.assigned("rc", where)
        assigned = variable.assigned_suffixes()
        if "relax" in assigned:
            domain = np.where(
                variable.assigned("relax", where) > 0, domain & ~Domain.INTEGER, domain
            )
        if IS_LEFT_OUT in assigned:
            is_fixed, value = variable.assigned(IS_LEFT_OUT, where) == 1, variable.value(where)
            lower, upper = np.where(is_fixed, value, lower), np.where(is_fixed, value, upper)
            domain = np.where(is_fixed, Domain.REAL, domain)
        self._variables.add(size, lower, upper, start, domain, rates)
        self.variables.append(group := self._group(variable, where, first, "variables"))
        if variable.declaration.within and (choices := variable.choices(where)):
            self._choices.append((group, self._line(variable), *choices))

    def _add_choices(self, group: Group, line: int, owners: Positions, values: Array) -> None:
        """A variable in a finite set is the sum of its values, each times a binary variable."""
        count, size, first = len(values), group.size, self._variables.size
        domain = Domain.REAL if self._relaxes else Domain.INTEGER
        self._variables.add(count, 0.0, 1.0, math.nan, domain, math.nan)
        members = Listed([*(each[owners] for each in group.columns()), values])
        where, binaries = np.arange(count), np.arange(first, first + count)
        self.variables.append(Group(f"{group.name}.is", first, count, members, where, group.atoms))
        own = Terms(None, np.arange(group.first, group.first + size), -1.0, True)
        for name, parts, bound in (
            ("value", [own, Terms(owners, binaries, values, True)], 0.0),
            ("choice", [Terms(owners, binaries, 1.0, True)], 1.0),
        ):
            added = group._replace(name=f"{group.name}.{name}", first=self._rows.size)
            self.constraints.append(added)
            self._rows.add(Sum(0.0, parts), size)
            self._constraints.add(size, bound, bound, math.nan, line)

    def _kept(self, entity: Entity[Any]) -> Where:
        where = entity.index.everywhere()
        if IS_LEFT_OUT not in entity.assigned_suffixes():
            return where
        kept = np.flatnonzero(spread(entity.assigned(IS_LEFT_OUT, where), size_of(where)) != 1)
        return where if len(kept) == size_of(where) else kept

    def _line(self, entity: Entity[Any]) -> int:
        return self._state.texts.place(entity.declaration.at).line

    def _add_objective(self, entity: Entity[ObjectiveDeclaration]) -> None:
        if size := size_of(where := self._kept(entity)):
            self.objectives.append(self._group(entity, where, self._goals.size, "objectives"))
            self._goals.add(self._generator.objective(entity, where), size)
            self._objectives.add(size, entity.declaration.maximize, self._line(entity))

    def _add_constraint(self, entity: Entity[ConstraintDeclaration]) -> None:
        declaration, where = entity.declaration, self._kept(entity)
        if not (size := size_of(where)):
            return
        group, line = self._group(entity, where, self._rows.size, "constraints"), self._line(entity)
        self.constraints.append(group)
        if declaration.complement:
            pairs = pairs_of(self._generator, entity, where)
            self._pairs.append((group, line, pairs))
            self._rows.add(pairs.free, size)
            self._constraints.add(size, -math.inf, math.inf, math.nan, line)
            return
        lower, body, upper = self._generator.bounded(declaration.relation, entity, where)
        multipliers = otherwise(
            entity.assigned(VALUE, where),
            where,
            lambda rest: entity.attribute("start", declaration.start, rest, entity.default),
        )
        self._rows.add(body, size)
        self._constraints.add(size, lower, upper, multipliers, line)

    def _complements(self) -> Indices:
        """A bounded side that is not a variable of its own gets one, and an equation."""
        graph, columns = self._generator.graph, self._variables.arrays()
        lower, upper, _, domains, _ = columns
        self._variables = Stack(*(each.dtype for each in columns))
        self._variables.add(len(lower), *columns)  # whose bounds are narrowed below
        is_taken, found = domains != Domain.REAL, []
        for group, line, pairs in self._pairs:
            is_own = graph.operators(pairs.bounded) == Op.VARIABLE
            variables = np.where(is_own, graph.operand_table(pairs.bounded)[:, 0], -1)
            own = Listed([variables * 1.0]).table.firsts
            own = own[is_own[own]]
            chosen = variables[own]
            fits = (lower[chosen] <= pairs.lower[own]) & (upper[chosen] >= pairs.upper[own])
            own = own[fits & ~is_taken[chosen]]
            chosen, others = variables[own], np.delete(np.arange(group.size), own)
            is_taken[chosen] = True
            lower[chosen], upper[chosen] = pairs.lower[own], pairs.upper[own]
            if size := len(others):
                variables[others] = self._variables.size + np.arange(size)
                where = np.atleast_1d(group.where)[others]
                added = group._replace(name=f"{group.name}.side", size=size, where=where)
                self.variables.append(added._replace(first=self._variables.size))
                self.constraints.append(added._replace(first=self._rows.size))
                self._variables.add(
                    size, pairs.lower[others], pairs.upper[others], np.nan, 0, np.nan
                )
                sides = sum_of(pairs.bounded[others]), sum_of(variables[others], True)
                self._rows.add(self._generator.algebra.operated("-", *sides, size), size)
                self._constraints.add(size, 0.0, 0.0, math.nan, line)
            found.append((group.first, variables))
        complements = np.full(self._rows.size, -1, np.int32)
        for first, variables in found:
            complements[first : first + len(variables)] = variables
        return complements

    def _require_finite(self, names: MemberNames, linear: Coefficients, *numbers: Array) -> None:
        row = first_true(np.isnan(numbers).any(axis=0))
        if (entry := first_true(~np.isfinite(linear.values))) is not None:
            row = linear.rows[entry]
        if row is not None:
            name = names[row]
            entity = self._state.entities[name.partition("[")[0].partition(".")[0]]
            message = f"{name} has a coefficient or a constant that is infinite or undefined"
            raise self._generator.error(message, entity.declaration.at)

    def _with_constants(self, nodes: Indices, constants: Array) -> Indices:
        graph = self._generator.graph
        return graph.apply_each(Op.ADD, nodes, graph.constants(constants))

    def _finished_objectives(self) -> Objectives:
        constants, linear, nodes = self._goals.split()
        names, (maximize, lines) = MemberNames(self.objectives), self._objectives.arrays()
        self._require_finite(names, linear, constants * 0)
        return Objectives(names, self._with_constants(nodes, constants), linear, lines, maximize)

    def _finished_constraints(self, complements: Indices | None) -> Constraints:
        constants, linear, nodes = self._rows.split()
        lower, upper, multipliers, lines = self._constraints.arrays()
        lower, upper = shifted(lower, constants), shifted(upper, constants)
        names = MemberNames(self.constraints)
        self._require_finite(names, linear, lower, upper)
        if complements is not None:
            nodes = self._with_constants(nodes, np.where(complements >= 0, constants, 0))
        return Constraints(
            names, nodes, linear, lines, lower, upper, _given(multipliers), complements
        )


def _given(multipliers: Array) -> Array | None:
    return None if np.isnan(multipliers).all() else np.nan_to_num(multipliers)
