"""Executes `read`, which assigns the words of a file or of the keyboard, one after another."""

from __future__ import annotations

from collections.abc import Iterable

from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.expansion.syntax import nodes_in
from ufo_ide.inputs.algebraic.ampl.parsing.data import atoms
from ufo_ide.inputs.algebraic.ampl.running.problems import Scope
from ufo_ide.inputs.algebraic.ampl.running.state import State
from ufo_ide.inputs.algebraic.ampl.running.streams import Streams
from ufo_ide.inputs.algebraic.expressions.tree import Node, Number, String

_NO_VALUE = "."


def read_values(state: State, streams: Streams, command: commands.Read, scope: Scope) -> None:
    name = state.text(command.file, scope)
    path = None if name == "-" else state.script.parser.found(name, command.file.at)
    words = streams.words_of(path, command.file.at)

    def next_words(count: int, target: tree.Reference) -> list[str]:
        if len(found := words.take(count)) < count:
            source = path.name if path else "the input"
            message = f"{source} ends after {words.n_taken:,} of its values, and this needs more"
            raise state.texts.error(message, target.at)
        return found

    def read_one(target: tree.Reference, scope: Scope) -> None:
        if (word := next_words(1, target)) != [_NO_VALUE]:
            [atom] = atoms(word)
            value = String(target.at, atom) if isinstance(atom, str) else Number(target.at, atom)
            state.store.let(None, target, value, scope)

    def read_all(item: tree.Repeated, targets: list[tree.Reference], scope: Scope) -> None:
        count = state.store.count(item.indexing, scope)
        found = next_words(count * len(targets), targets[0])
        for first, target in enumerate(targets):
            own = found[first :: len(targets)]
            rows = [row for row, word in enumerate(own) if word != _NO_VALUE]
            state.store.assign(item.indexing, target, rows, atoms([own[k] for k in rows]), scope)

    def read(items: Iterable[Node], scope: Scope) -> None:
        for item in items:
            if isinstance(item, tree.Reference):
                read_one(item, scope)
            elif isinstance(item, tree.Repeated) and (targets := _independent(item.items)):
                read_all(item, targets, scope)
            elif isinstance(item, tree.Repeated):
                for inner in state.bindings(item.indexing, scope):
                    state.pulse()
                    read(item.items, inner)

    read(command.items, scope)


def _independent(items: list[Node]) -> list[tree.Reference]:
    """The items, unless a subscript might depend on a value that is read, or two might coincide."""
    targets = [each for each in items if isinstance(each, tree.Reference)]
    parts = (node for each in targets for part in each.subscripts for node in nodes_in(part))
    is_plain = len({each.name for each in targets}) == len(items) and not any(
        isinstance(node, tree.Reference | tree.SetReference) for node in parts
    )
    return targets if is_plain and all(each.subscripts for each in targets) else []
