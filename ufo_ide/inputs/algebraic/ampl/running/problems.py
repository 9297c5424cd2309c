"""Which variables are fixed and which constraints dropped, for each named problem."""

from __future__ import annotations

from dataclasses import dataclass, field

from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.expansion.store import Store
from ufo_ide.inputs.algebraic.ampl.parser import Script
from ufo_ide.inputs.algebraic.ampl.settings import Settings
from ufo_ide.inputs.algebraic.ampl.strings import quoted
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.inputs.algebraic.expressions.tree import Node, Number, String

Scope = dict[str, Atom]
_INITIAL = "Initial"
_PARTS = (tree.VariableDeclaration, tree.ConstraintDeclaration, tree.ObjectiveDeclaration)


@dataclass(slots=True)
class _Problem:
    parts: list[tuple[tree.Indexing | None, tree.Reference, Scope]] = field(default_factory=list)
    # The last verb for each member or whole entity, in the order in which they were given.
    changes: dict[tuple[str, tuple[Atom, ...]], tuple[str, int]] = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)


class Problems:
    """The store holds one selection, which is made again whenever the problem changes."""

    def __init__(self, store: Store, script: Script, settings: Settings) -> None:
        self._store, self._texts = store, script.texts
        self.are_used = script.parser.has_problems
        self._current = _Problem(settings=settings)
        self._all: dict[tuple[str, tuple[Atom, ...]], _Problem] = {(_INITIAL, ()): self._current}

    def declared(self, declaration: tree.Declaration) -> None:
        """What is declared belongs to the current problem."""
        if isinstance(declaration, _PARTS) and getattr(declaration, "value", None) is None:
            whole = tree.Reference(declaration.at, declaration.name, [])
            self._current.parts.append((None, whole, {}))

    def deleted(self, name: str) -> None:
        for each in self._all.values():
            each.parts = [part for part in each.parts if part[1].name != name]
            each.changes = {key: value for key, value in each.changes.items() if key[0] != name}

    @property
    def name(self) -> str:
        """Of the current problem."""
        return next((name for (name, _), each in self._all.items() if each is self._current), "")

    @property
    def settings(self) -> Settings:
        return self._current.settings

    def declare(self, command: commands.Problem, scope: Scope) -> None:
        """Each problem has its own options, which begin as a copy of the current ones."""
        members: list[tuple[Atom, ...]] = [()]
        scopes = [scope]
        if command.indexing:
            members = self._store.members(command.indexing, scope)
            scopes = list(self._store.bindings(command.indexing, scope))
        for member, inner in zip(members, scopes, strict=True):
            parts = [(indexing, each, scope | inner) for indexing, each in command.parts]
            settings = Settings(dict(self.settings.given))
            self._all[command.name, member] = _Problem(parts, {}, settings)
        if not command.indexing:
            self._current = self._all[command.name, ()]

    def _named(self, name: commands.Select, scope: Scope) -> _Problem:
        member = tuple(self._store.value(each, scope) for each in name.subscripts)
        if (found := self._all.get((name.problem, member))) is None:
            subscripts = f"[{','.join(map(quoted, member))}]" if member else ""
            raise self._texts.error(f"there is no problem {name.problem}{subscripts}", name.at)
        return found

    def select(self, name: commands.Select, scope: Scope) -> None:
        self._current = self._named(name, scope)

    def settings_of(self, name: commands.Select | None, scope: Scope) -> Settings:
        return self._named(name, scope).settings if name else self.settings

    def change(self, command: commands.Change, scope: Scope) -> None:
        indexing, target = command.indexing, command.target
        if command.value is not None:
            self._store.let(indexing, target, command.value, scope)
        if not self.are_used:
            self._change(command.verb, indexing, target, scope)
            return
        for inner in self._store.bindings(indexing, scope) if indexing else [scope]:
            subscripts = tuple(self._store.value(each, scope | inner) for each in target.subscripts)
            self._current.changes.pop((target.name, subscripts), None)
            self._current.changes[target.name, subscripts] = command.verb, target.at

    def _change(
        self, verb: str, indexing: tree.Indexing | None, target: tree.Reference, scope: Scope
    ) -> None:
        store = self._store
        if verb == "objective":
            for each in store.declarations.values():
                if isinstance(each, tree.ObjectiveDeclaration):
                    store.drop(None, tree.Reference(each.at, each.name, []))
            store.choose_objective(target, scope)
        else:
            verbs = {"fix": store.fix, "unfix": store.unfix, "drop": store.drop}
            verbs.get(verb, store.restore)(indexing, target, scope)

    def apply(self) -> None:
        """Before each solve, since the sets may have grown since the problem was selected."""
        if not self.are_used:
            return
        declarations = self._store.declarations
        for each in declarations.values():
            if isinstance(each, _PARTS) and getattr(each, "value", None) is None:
                verb = "fix" if isinstance(each, tree.VariableDeclaration) else "drop"
                self._change(verb, None, tree.Reference(each.at, each.name, []), {})
        has_objective = False
        for indexing, target, scope in self._current.parts:
            declaration = declarations[target.name]
            if not isinstance(declaration, tree.VariableDeclaration):
                self._change("restore", indexing, target, scope)
            elif declaration.value is None:
                self._change("unfix", indexing, target, scope)
            is_single = indexing is None and len(target.subscripts) == declaration.arity
            if (
                isinstance(declaration, tree.ObjectiveDeclaration)
                and is_single
                and not has_objective
            ):
                self._change("objective", None, target, scope)
                has_objective = True
        for (name, subscripts), (verb, at) in self._current.changes.items():
            nodes: list[Node] = [
                String(at, each) if isinstance(each, str) else Number(at, each)
                for each in subscripts
            ]
            self._change(verb, None, tree.Reference(at, name, nodes), {})
