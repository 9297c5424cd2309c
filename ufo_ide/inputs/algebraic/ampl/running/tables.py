"""Reads a `table` from a text table or a workbook, and writes one as CSV."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable
from itertools import compress
from pathlib import Path

from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.running.layout import Key
from ufo_ide.inputs.algebraic.ampl.running.output import keys_of
from ufo_ide.inputs.algebraic.ampl.running.problems import Scope
from ufo_ide.inputs.algebraic.ampl.running.state import State
from ufo_ide.inputs.algebraic.ampl.running.streams import Streams
from ufo_ide.inputs.algebraic.ampl.strings import SIGNED_NUMBER, number_of, text_of
from ufo_ide.inputs.algebraic.ampl.tree import Atom
from ufo_ide.tables import extensions
from ufo_ide.tables.reading import read_table
from ufo_ide.tables.table import Table

_HANDLERS = {"csv": ".csv", "amplcsv": ".csv", "amplxl": ".xlsx"}  # each with its extension
_ROW_NUMBER = "RECNO"  # MathProg's name for it


def _file_and_sheet(state: State, table: commands.Table, scope: Scope) -> tuple[str, str | None]:
    strings = [state.text(each, scope) for each in table.strings]
    extension = ".csv"
    if strings and strings[0].lower() in _HANDLERS:
        extension = _HANDLERS[strings.pop(0).lower()]
    name, *rest = strings or [table.name + extension]
    if rest and not Path(name).suffix:
        message = f"the handler '{name}' is not supported: use CSV or a workbook"
        raise state.texts.error(message, table.strings[0].at)
    if unknown := rest[name.lower().endswith(extensions.BINARY) :]:
        message = f"the table's option '{unknown[0]}' is not supported"
        raise state.texts.error(message, table.strings[-len(unknown)].at)
    if name.lower().endswith((".tab", ".bit")):
        message = "AMPL's .tab and .bit tables are not supported: use CSV or a workbook"
        raise state.texts.error(message, table.at)
    return name, rest[0] if rest else None


def read(state: State, streams: Streams, table: commands.Table, scope: Scope) -> None:
    name, sheet = _file_and_sheet(state, table, scope)
    path, place = state.script.parser.found(name, table.at), state.texts.place(table.at)
    streams.protect(path)
    keys = [each for each in table.keys if each != _ROW_NUMBER]
    keys = keys or [each.header for each in table.columns[:1]]
    found = read_table(path, sheet, place, keys)
    if sheet is None and table.name in found.sheets and table.name != found.sheet:
        found = read_table(path, table.name, place, keys)
    try:
        statements = list(_data(state, table, found))
    finally:
        state.warnings += [each for each in found.notes if each not in state.warnings]
    for each in statements:
        state.store.take(each)


def _data(
    state: State, table: commands.Table, found: Table
) -> Iterable[tree.SetData | tree.ParameterData]:
    keys: list[list[Atom]] = []
    for header in table.keys:
        cells = _cells(state, found, header, table.at, is_symbolic=True)
        if None in cells:
            message = f"{found.row_name(cells.index(None))} has no value for the key {header}"
            raise state.texts.error(message, table.at)
        keys.append([each for each in cells if each is not None])
    if table.key_set:
        yield tree.SetData(table.key_set.at, table.key_set.name, (), keys, [])
    for header, target, is_read, _ in table.columns:
        if is_read and isinstance(target, tree.Reference):
            is_symbolic = getattr(state.store.declarations[target.name], "type", "") == "symbolic"
            cells = _cells(state, found, header, target.at, is_symbolic)
            present = [each is not None for each in cells]
            kept = [list(compress(each, present)) for each in keys]
            values = [each for each in cells if each is not None]
            yield tree.ParameterData(target.at, target.name, kept, values, [])


def _cells(
    state: State, table: Table, header: str, at: int, is_symbolic: bool
) -> list[Atom | None]:
    place = state.texts.place(at)
    if (column := table.find(header, place)) is None:
        if header == _ROW_NUMBER:
            return [float(row) for row in range(1, table.n_rows + 1)]
        headers = [each.header for each in table.columns]
        hint = suggestion(header, headers) or f"; it has {', '.join(headers[:10])}"
        raise state.texts.error(f"{table.short_name} has no column {header}{hint}", at)
    if not is_symbolic and table.kind(column) != "empty":
        return [None if math.isnan(each) else each for each in table.numbers(column).tolist()]
    names, codes = table.labels(column)
    atoms = [number_of(each) if SIGNED_NUMBER.fullmatch(each) else each for each in names]
    return [atoms[code] if code >= 0 else None for code in codes.tolist()]


def write(state: State, streams: Streams, table: commands.Table, scope: Scope) -> None:
    name, _ = _file_and_sheet(state, table, scope)
    if name.lower().endswith(extensions.BINARY):
        raise state.texts.error(f"a table is written as CSV, so name it .csv, not {name}", table.at)
    columns = [each for each in table.columns if each.is_written]
    found = [_by_key(state, table, each, scope) for each in columns]
    keys: Iterable[Key] = dict.fromkeys(key for each in found for key in each)
    if table.indexing and table.keys:
        keys = state.store.members(table.indexing, scope)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*table.keys, *(each.header for each in columns)])
    for key in keys:
        cells = [*key[: len(table.keys)], *(each.get(key, "") for each in found)]
        writer.writerow(map(text_of, cells))
    streams.write_whole(name, text.getvalue(), table.at)


def _by_key(
    state: State, table: commands.Table, column: commands.TableColumn, scope: Scope
) -> dict[Key, Atom]:
    node, store = column.value, state.store
    if (
        isinstance(node, tree.Reference)
        and len(node.subscripts) < store.declarations[node.name].arity
    ):
        keys, values = store.entity(node.name, node.suffix, node.at)
    elif table.indexing:
        keys, [values] = store.values(table.indexing, [node], scope)
    else:
        keys, values = [], [state.value(node, scope)]
    return dict(zip(keys_of(keys, len(values)), values, strict=True))
