"""Parses `table` statements, as AMPL and MathProg write them."""

from __future__ import annotations

from ufo_ide.diagnostics import suggestion
from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.parsing.commands import CommandParser
from ufo_ide.inputs.algebraic.ampl.parsing.names import VALUE
from ufo_ide.inputs.algebraic.ampl.symbols import counted
from ufo_ide.inputs.algebraic.ampl.tokens import Texts
from ufo_ide.inputs.algebraic.expressions.tokens import is_string, unquoted
from ufo_ide.inputs.algebraic.expressions.tree import Node, String

_DIRECTIONS = ("IN", "OUT", "INOUT")
_DATABASES = frozenset({"odbc", "iodbc", "mysql", "xbase", "eodbc"})
_READ = (tree.ParameterDeclaration, tree.VariableDeclaration)


class TableParser(CommandParser):
    def __init__(self, texts: Texts) -> None:
        super().__init__(texts)
        self.tables: dict[str, commands.Table] = {}

    # table = name [alias] [indexing] [direction] {string} ":" [keys] {"," column}
    def table(self, at: int) -> commands.Table:
        table = commands.Table(at, self.word(), [], [], [])
        if is_string(self.items[self.at]) and self.items[self.at + 1] in ("{", *_DIRECTIONS):
            self.at += 1
        table.indexing = self.optional_indexing()
        direction = self._direction("INOUT")
        while not self.accept(":"):
            table.strings.append(self._string())
            self.accept(",")
        if has_keys := self._has_keys():
            if table.indexing:
                raise self.fault("indexed collections of tables are not supported", at)
            self._keys(table, direction)
        elif direction != "OUT":
            raise self.unexpected("the key columns, as in S <- [name]")
        while (not has_keys and not table.columns) or self.accept(","):
            table.columns.append(self._column(table, direction, has_keys))
        self.tables[table.name] = table
        return table

    def _direction(self, otherwise: str) -> str:
        if (token := self.items[self.at]) not in _DIRECTIONS:
            return otherwise
        self.at += 1
        return token

    def _string(self) -> Node:
        at = self.at
        if is_string(token := self.items[at]) and self.items[at + 1] != "&":
            if unquoted(token).lower() in _DATABASES:
                raise self.fault(f"the handler {token} is not supported: use CSV or a workbook")
            self.at += 1
            return String(at, unquoted(token))
        return self.scalar(VALUE)

    def _has_keys(self) -> bool:
        token = self.items[self.at]
        return token in ("[", "{") or isinstance(self.symbols.get(token), tree.SetDeclaration) or (
            token.isidentifier() and self.items[self.at + 1] == "<"
        )  # fmt: skip

    # keys = [set ("<-" | "->" | "<->")] "[" [dummy "~"] header {"," [dummy "~"] header} "]"
    def _keys(self, table: commands.Table, direction: str) -> None:
        at = self.at
        members: tree.SetNode | None = None
        if self.items[at] == "{":
            members = table.indexing = self.indexing()
        elif self.items[at] != "[":
            members = self.as_set(self.entity())
        if members:
            is_read = self.accept("<")
            self.expect("-", "<- or ->")
            if not (self.accept(">") or is_read):
                raise self.unexpected("<- or ->")
            if is_read and direction != "OUT":
                if not isinstance(members, tree.SetReference) or members.subscripts:
                    raise self.fault("only a set without subscripts can take a table's keys", at)
                table.key_set = members
        self.expect("[")
        indices: list[str | Node] = []
        while not table.keys or self.accept(","):
            index = header = self._header()
            if self.accept("~"):
                header = self._header()
            table.keys.append(header)
            indices.append(index)
        self.expect("]", "',' or ']'")
        if members and members.dimension != len(table.keys):
            has = counted(members.dimension, "component")
            raise self.fault(f"the members of this set have {has}, not {len(table.keys)}", at)
        if members and not table.indexing:
            if direction != "IN":
                indices = [self.bind(str(each), None) for each in indices]
            table.indexing = tree.Indexing(at, len(indices), [tree.IndexTerm(indices, members)])

    def _header(self) -> str:
        token = self.items[self.at]
        if not (token.isidentifier() or is_string(token)):
            raise self.unexpected("the name of a column")
        self.at += 1
        return unquoted(token) if is_string(token) else token

    # column = (name | expression) ["~" header] [direction]
    def _column(
        self, table: commands.Table, direction: str, has_keys: bool
    ) -> commands.TableColumn:
        at, items = self.at, self.items
        if items[at] == "{":
            raise self.fault("indexed columns of a table are not supported")
        is_whole = has_keys and items[at].isidentifier() and items[at] not in self.dummies
        if is_whole:
            has_suffix = items[at + 1] == "." and bool(items[at + 2])
            is_whole = items[at + 1 + 2 * has_suffix] in ("~", ",", ";", *_DIRECTIONS)
        value = self.as_scalar(self.entity(may_be_whole=True)) if is_whole else self.scalar(VALUE)
        header = self.texts.spelling(at, self.at)
        if self.accept("~"):
            header = self._header()
        direction = self._direction(direction)
        is_read = False
        if is_whole and isinstance(value, tree.Reference):
            declaration = self.declaration_of(value.name, at)
            if declaration.arity != len(table.keys):
                needs = counted(declaration.arity, "subscript")
                has = counted(len(table.keys), "key column")
                raise self.fault(f"{value.name} takes {needs}, but the table has {has}", at)
            is_read = isinstance(declaration, _READ) and not value.suffix
            is_read &= getattr(declaration, "value", None) is None
        elif has_keys and not table.indexing and direction != "IN":
            raise self.fault("to write an expression, give the rows, as in {i in S} -> [name]", at)
        if direction == "IN" and not is_read:
            raise self.fault("a column is read into a parameter that takes data, by its name", at)
        return commands.TableColumn(
            header, value, is_read and direction != "OUT", direction != "IN"
        )

    # transfer = ("read" | "write") "table" name
    def transfer(self, at: int) -> commands.TableTransfer:
        self.expect("table")
        if (name := self.word("the name of a table")) not in self.tables:
            message = f"{name} is not a declared table{suggestion(name, self.tables)}"
            raise self.fault(message, self.at - 1)
        self.tables[name].is_transferred = True
        return commands.TableTransfer(at, self.tables[name], self.items[at] == "write")
