"""What a running script holds: its store, its options and the built-in parameters."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from solvers.problem import Domain
from solvers.result import Result
from ufo_ide.diagnostics import Diagnostic, Severity
from ufo_ide.inputs.algebraic.ampl import commands, tree, words
from ufo_ide.inputs.algebraic.ampl.expansion.store import Store
from ufo_ide.inputs.algebraic.ampl.parser import Script
from ufo_ide.inputs.algebraic.ampl.running import solver_suffixes
from ufo_ide.inputs.algebraic.ampl.running.listing import listed
from ufo_ide.inputs.algebraic.ampl.running.problems import Problems, Scope
from ufo_ide.inputs.algebraic.ampl.settings import Settings
from ufo_ide.inputs.algebraic.ampl.strings import SIGNED_NUMBER, number_of, text_of
from ufo_ide.inputs.algebraic.ampl.symbols import COUNTS
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.inputs.algebraic.expressions.tree import Node, Number, String
from ufo_ide.inputs.algebraic.model import AlgebraicModel, Array
from ufo_ide.inputs.algebraic.nl.solution import solution_of

# AMPL's solve_result, by the hundreds of solve_result_num.
_RESULT_WORDS = ("solved", "solved?", "infeasible", "unbounded", "limit", "failure")
_SOLVE_TIMES = ("_solve_time", "_solve_elapsed_time", "_solve_user_time")
_TOTAL_TIMES = ("_total_solve_time", "_total_solve_elapsed_time")
_OWN_TIMES = ("_ampl_time", "_ampl_elapsed_time")
_BEFORE_SOLVING: dict[str, Atom] = {
    **dict.fromkeys((*_SOLVE_TIMES, *_TOTAL_TIMES, *_OWN_TIMES), 0.0),
    **dict.fromkeys(("solve_result_num", "solve_exitcode"), -1.0),
    "solve_result": "?",
    "solve_message": "",
}
_DATA = (tree.SetDeclaration, tree.ParameterDeclaration)
_WITHOUT_EFFECT = (
    commands.Output, commands.If, commands.For, commands.Repeat, commands.Jump, commands.Option,
    commands.ListMembers, commands.CheckNow, commands.Close, *_DATA,
)  # fmt: skip


class State:
    def __init__(
        self, script: Script, warnings: list[Diagnostic], pulse: Callable[[], None]
    ) -> None:
        self.script, self.texts, self.warnings, self.pulse = script, script.texts, warnings, pulse
        self._built_in = script.parser.built_in
        self._began, self._seconds_solving = time.perf_counter(), 0.0
        self.reset(Settings())

    @property
    def settings(self) -> Settings:
        return self.problems.settings

    def reset(self, settings: Settings) -> None:
        """Begin with an empty model."""
        self.store = Store(self.texts, pulse=self.pulse)
        self.problems = Problems(self.store, self.script, settings)
        self._infinite: dict[int, float] = {}  # values of variables outside the current problem
        self._values: dict[str, Atom | Sequence[Atom]] = dict(_BEFORE_SOLVING)
        self._is_listed = False
        self.store.expect_suffixes(self.script.parser.solver_suffixes)
        for name, declaration in self._built_in.items():
            self.store.declare(declaration)
            if (suffix := name.partition(".")[2]) in words.RESULT_SUFFIXES:
                self._values[name] = _BEFORE_SOLVING[f"solve_{suffix}"]
        self.publish()

    def publish(self) -> None:
        """Give the built-in parameters that the script uses their present values."""
        if self._built_in:
            self.store.reset_data(list(self._built_in))
        for name, declaration in self._built_in.items():
            value = self._option(name[1:]) if name.startswith("$") else self._values.get(name)
            if value is None:
                continue
            values = [value] if isinstance(value, float | str) else list(value)
            numbers: list[Atom] = list(map(float, range(1, len(values) + 1)))
            keys = [numbers] * declaration.arity
            self.store.take(tree.ParameterData(declaration.at, name, keys, values, []))

    def _option(self, name: str) -> Atom:
        text = self.settings.text(name)
        return number_of(text) if SIGNED_NUMBER.fullmatch(text) else text

    def value(self, node: Node, scope: Scope) -> Atom:
        if isinstance(node, String | Number):
            return node.value
        if isinstance(node, tree.Dummy):
            return scope[node.name]
        return self.store.value(node, scope)

    def text(self, node: Node, scope: Scope) -> str:
        return text_of(self.value(node, scope))

    def holds(self, condition: Node, scope: Scope) -> bool:
        if isinstance(value := self.value(condition, scope), str):
            raise self.texts.error("this is a string, where a condition is needed", condition.at)
        return value != 0

    def bindings(self, indexing: tree.Indexing | None, scope: Scope) -> Iterable[Scope]:
        if indexing is None:
            return [scope]
        return self.store.bindings(indexing, scope)

    def warn(self, severity: Severity, message: str, at: int) -> None:
        if (found := Diagnostic(severity, message, self.texts.place(at))) not in self.warnings:
            self.warnings.append(found)

    def build(self) -> AlgebraicModel:
        self.problems.apply()
        model = self.store.build(relax_integrality=bool(self.settings.number("relax_integrality")))
        model.wants_ranges = not self.script.parser.solver_suffixes.isdisjoint(words.RANGE_SUFFIXES)
        if self.problems.are_used:  # what is outside the problem may be fractional or infinite
            variables = model.variables
            is_fixed = variables.lower == variables.upper
            variables.domains = np.where(is_fixed, np.int8(Domain.REAL), variables.domains)
            infinite = np.flatnonzero(is_fixed & np.isinf(variables.lower))
            self._infinite = {j: variables.lower[j] for j in infinite.tolist()}
            variables.lower[infinite] = variables.upper[infinite] = variables.start[infinite] = 0
        return model

    def take_result(self, result: Result, model: AlgebraicModel) -> None:
        message = f"{result.status} ({result.termination}) by {result.method.name}"
        solution = solution_of(result, model, message)
        if len(solution.x):
            duals = solution.duals if len(solution.duals) else None
            x = solution.x.copy()
            if places := self.settings.text("solution_round"):
                x = x.round(int(number_of(places)))
            x[list(self._infinite)] = list(self._infinite.values())
            self.store.take_result(x, duals, result.bound_multipliers)
        self._seconds_solving += result.seconds
        own_seconds = time.perf_counter() - self._began - self._seconds_solving
        self._values |= {
            **dict.fromkeys(_SOLVE_TIMES, float(result.seconds)),
            **dict.fromkeys(_TOTAL_TIMES, float(self._seconds_solving)),
            **dict.fromkeys(_OWN_TIMES, float(own_seconds)),
            "solve_result": _RESULT_WORDS[solution.code // 100],
            "solve_result_num": float(solution.code),
            "solve_exitcode": 0.0,
            "solve_message": message,
        }
        objective = "" if model.objective is None else model.objectives.names[model.objective]
        for suffix in words.RESULT_SUFFIXES:
            for owner in (self.problems.name, objective):
                self._values[f"{owner}.{suffix}"] = self._values[f"solve_{suffix}"]
        for suffix in self.script.parser.solver_suffixes:
            self.store.take_suffix(suffix, solver_suffixes.values_of(suffix, result, model))
        if self._built_in.keys() & COUNTS:
            self._list(model, result.x, solution.duals if len(solution.duals) else None)
        self.publish()

    def notice(self, statement: tree.Statement) -> None:
        """Before it runs: whether it may change what `_nvars`, `_var` and the like list."""
        if not self._is_listed or isinstance(statement, _WITHOUT_EFFECT):
            return
        if isinstance(statement, commands.Let):
            name = statement.target.name
            is_data = isinstance(self.store.declarations[name], _DATA)
            self._is_listed = is_data and name not in self.script.parser.in_model
        else:
            self._is_listed = False

    def list_members(self) -> None:
        """At the variables' present values, unless the lists of the last solve still hold."""
        if not self._is_listed:
            model = self.build()
            self._list(model, np.nan_to_num(model.variables.start), model.constraints.multipliers)
            self.publish()

    def _list(self, model: AlgebraicModel, x: Array, duals: Array | None) -> None:
        self._values |= listed(self.store, model, x, duals, self._built_in)
        self._is_listed = True
