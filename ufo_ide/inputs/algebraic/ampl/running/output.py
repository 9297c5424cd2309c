"""The text of `display`, `print`, `printf` and `expand`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.running.layout import (
    Key,
    Members,
    Values,
    displayed,
    member_text,
    rounded,
)
from ufo_ide.inputs.algebraic.ampl.running.problems import Scope
from ufo_ide.inputs.algebraic.ampl.running.state import State
from ufo_ide.inputs.algebraic.ampl.strings import formatted, quoted, text_of
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.inputs.algebraic.expressions.tree import Node
from ufo_ide.inputs.algebraic.writers.statements import Statements

_MANY = (tree.Repeated, tree.SetNode, tree.Tuple)  # items that stand for several values


def output_of(state: State, command: commands.Output, scope: Scope) -> str:
    if command.verb == "display":
        return _display(state, command, scope)
    if command.verb == "expand":
        return _expand(state, command, scope)
    rows = _rows(state, command.indexing, command.items, scope)
    if command.verb == "print":
        separator = state.settings.text("print_separator")
        return "".join(
            separator.join(rounded(each, state.settings, "print") for each in row) + "\n"
            for row in rows
        )
    try:
        return "".join(formatted(row[0], row[1:]) for row in rows if row)
    except ValueError as failure:
        raise state.texts.error(str(failure), command.items[0].at) from None


def _rows(
    state: State, indexing: tree.Indexing | None, items: list[Node], scope: Scope
) -> Iterable[Sequence[Atom]]:
    """The values of the items, for each member of the indexing."""
    if indexing and items and not any(isinstance(each, _MANY) for each in items):
        return zip(*state.store.values(indexing, items, scope)[1], strict=True)
    return [list(_flat(state, items, inner)) for inner in state.bindings(indexing, scope)]


def _flat(state: State, items: list[Node], scope: Scope) -> Iterator[Atom]:
    for item in items:
        if isinstance(item, tree.Repeated):
            for row in _rows(state, item.indexing, item.items, scope):
                yield from row
        elif isinstance(item, tree.SetNode):
            for member in state.store.members(item, scope):
                yield from member
        elif isinstance(item, tree.Tuple):
            yield from _flat(state, item.items, scope)
        else:
            yield state.value(item, scope)


def keys_of(columns: Sequence[Sequence[Atom]], count: int) -> Iterable[Key]:
    return zip(*columns, strict=True) if columns else [()] * count


def _display(state: State, command: commands.Output, scope: Scope) -> str:
    indexing, items = command.indexing, command.items
    if indexing and all(_is_column(state, each) for each in items):
        items, indexing = [tree.Repeated(command.at, indexing, items)], None
    return "".join(
        displayed(list(_shown(state, items, command.labels, inner)), state.settings)
        for inner in state.bindings(indexing, scope)
    )


def _is_whole(state: State, item: Node) -> bool:
    if not isinstance(item, tree.Reference | tree.SetReference):
        return False
    return len(item.subscripts) < state.store.declarations[item.name].arity


def _is_column(state: State, item: Node) -> bool:
    return not isinstance(item, _MANY) and not _is_whole(state, item)


def _shown(
    state: State, items: list[Node], labels: dict[int, str], scope: Scope
) -> Iterator[Values | Members]:
    store = state.store
    for item in items:
        if isinstance(item, tree.Repeated):
            yield from _shown_over(state, item, labels, scope)
        elif isinstance(item, tree.SetReference) and _is_whole(state, item):
            for subscripts, members in store.sets(item.name):
                yield Members(_subscripted(item.name, subscripts), members)
        elif isinstance(item, tree.Reference) and _is_whole(state, item):
            columns, values = store.entity(item.name, item.suffix, item.at)
            by_key = dict(zip(keys_of(columns, len(values)), values, strict=True))
            yield Values(labels[id(item)], store.declarations[item.name].arity, by_key)
        elif isinstance(item, tree.SetNode):
            yield Members(_label(state, item, labels, scope), store.members(item, scope))
        elif isinstance(item, tree.Tuple):
            member = member_text(tuple(_flat(state, item.items, scope)))
            yield Values(labels[id(item)], 0, {(): member})
        else:
            yield Values(_label(state, item, labels, scope), 0, {(): state.value(item, scope)})


def _shown_over(
    state: State, item: tree.Repeated, labels: dict[int, str], scope: Scope
) -> Iterator[Values | Members]:
    if item.indexing.dimension and all(_is_column(state, each) for each in item.items):
        columns, found = state.store.values(item.indexing, item.items, scope)
        for node, values in zip(item.items, found, strict=True):
            by_key = dict(zip(keys_of(columns, len(values)), values, strict=True))
            yield Values(labels[id(node)], item.indexing.dimension, by_key)
    else:
        for inner in state.bindings(item.indexing, scope):
            yield from _shown(state, item.items, labels, inner)


def _subscripted(name: str, subscripts: Iterable[Atom]) -> str:
    return f"{name}[{','.join(map(quoted, subscripts))}]"


def _label(state: State, item: Node, labels: dict[int, str], scope: Scope) -> str:
    """A member is named by the values of its subscripts."""
    if not isinstance(item, tree.Reference | tree.SetReference) or not item.subscripts:
        return labels[id(item)]
    suffix = f".{item.suffix}" if isinstance(item, tree.Reference) and item.suffix else ""
    return _subscripted(item.name, _flat(state, item.subscripts, scope)) + suffix


def _expand(state: State, command: commands.Output, scope: Scope) -> str:
    """A variable is shown with its bounds. What is dropped is left out."""
    model = state.build()
    variables, objectives, constraints = model.variables, model.objectives, model.constraints
    statements = Statements(model, variables.names, len(constraints))
    lines = list(statements.definitions(variables.names))
    wanted = {
        name
        for inner in state.bindings(command.indexing, scope)
        for name in _member_names(state, command.items, inner)
    }

    def chosen(names: Sequence[str], by_default: bool) -> Iterator[tuple[int, str]]:
        for index, name in enumerate(names):
            if {name, name.partition("[")[0]} & wanted if command.items else by_default:
                yield index, name

    lines += [statements.variable(j, with_start=False) for j, _ in chosen(variables.names, False)]
    for index, name in chosen(objectives.names, True):
        lines += statements.objective(index, name)
    for index, name in chosen(constraints.names, True):
        lines += statements.constraint(index, name)
    return "".join(f"{each}\n" for each in [*lines, ""])


def _member_names(state: State, items: list[Node], scope: Scope) -> Iterator[str]:
    for item in items:
        if isinstance(item, tree.Repeated):
            for inner in state.bindings(item.indexing, scope):
                yield from _member_names(state, item.items, inner)
        elif isinstance(item, tree.Reference) and item.subscripts:
            state.value(item, scope)  # refuses subscripts that are out of range
            yield f"{item.name}[{','.join(map(text_of, _flat(state, item.subscripts, scope)))}]"
        elif isinstance(item, tree.Reference):
            yield item.name
