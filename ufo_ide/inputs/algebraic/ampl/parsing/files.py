"""Parses `read` and `write`, which take values from a file and put the model into one."""

from __future__ import annotations

from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.parsing.tables import TableParser
from ufo_ide.inputs.algebraic.expressions.tree import Node, String

_READ = (tree.ParameterDeclaration, tree.VariableDeclaration)


class FileParser(TableParser):
    # read = [indexing ":"] list "<" file
    def read_values(self, at: int) -> commands.Read:
        indexing = self.command_indexing()
        items = self.listed(self._target, has_operators=False)
        self.expect("<", "',' or the source, as in < values.txt, or <- for the keyboard")
        if indexing:
            items = [tree.Repeated(at, indexing, items)]
        return commands.Read(at, items, self.file_name())

    def _target(self) -> Node:
        target = self.entity_of(_READ, "read")
        self.require_changeable(target, "read")
        if target.suffix:
            raise self.fault("read takes no suffix", target.at)
        return target

    # write = file
    def write(self, at: int) -> commands.Write | commands.Skipped:
        name = String(at, "") if self.items[self.at] == ";" else self.file_name()
        if isinstance(name, String) and not commands.Write.is_valid(name.value):
            return commands.Skipped(at, commands.Write.USAGE)
        return commands.Write(at, name)
