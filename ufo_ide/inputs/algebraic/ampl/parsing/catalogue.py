"""Parses `show`, `delete` and `purge`, which concern the declarations themselves.

No declaration stands in a loop or a branch, so the parser knows all that these commands need.
"""

from __future__ import annotations

from typing import NamedTuple

from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.parsing.files import FileParser
from ufo_ide.inputs.algebraic.ampl.tokens import Texts
from ufo_ide.inputs.algebraic.expressions.tree import String

_KINDS: dict[type[tree.Declaration], str] = {
    tree.ParameterDeclaration: "parameter",
    tree.SetDeclaration: "set",
    tree.VariableDeclaration: "variable",
    tree.ConstraintDeclaration: "constraint",
    tree.ObjectiveDeclaration: "objective",
}
_SHORT_PLURALS = {"params": "parameters", "vars": "variables", "cons": "constraints"}


class _Entry(NamedTuple):
    statement: tree.Declaration | tree.Check | commands.Table
    tokens: range
    uses: set[str]


class CatalogueParser(FileParser):
    def __init__(self, texts: Texts) -> None:
        super().__init__(texts)
        self._entries: list[_Entry] = []
        self.in_model: set[str] = set()  # the names that some declaration uses

    def enter(self, statement: object, first: int) -> None:
        """Note a statement that has just been parsed, from the token `first`."""
        if isinstance(statement, tree.Declaration | tree.Check | commands.Table):
            self._entries.append(_Entry(statement, range(first, self.at), self.mentioned))
            self.in_model |= self.mentioned
        elif isinstance(statement, commands.Reset) and statement.what == "model":
            self._entries, self.tables = [], {}

    # show = [(name | kind) {"," (name | kind)}] [(">" | ">>") file]
    def show(self, at: int) -> commands.Output:
        lines: list[str] = []
        if not self.items[self.at].isidentifier():
            lines = list(filter(None, map(self._names_of, _KINDS)))
        while self.items[self.at].isidentifier():
            lines.append(self._shown())
            self.accept(",")
        text = String(at, "\n".join(filter(None, lines)))
        return commands.Output(at, "print", None, [text], self.redirection(), {})

    def _names_of(self, kind: type[tree.Declaration]) -> str:
        names = sorted(name for name, each in self.symbols.items() if isinstance(each, kind))
        heading = f"{_KINDS[kind]}{'s' * (len(names) > 1)}:"
        return "   ".join([heading, *names]) if names else ""

    def _shown(self) -> str:
        if (word := self.items[self.at]) not in self.symbols:
            for kind, noun in _KINDS.items():
                if _SHORT_PLURALS.get(word, word) == f"{noun}s":
                    self.at += 1
                    return self._names_of(kind)
        declaration = self._declared()
        tokens = next(each.tokens for each in self._entries if each.statement is declaration)
        return self.texts.spelling(tokens.start, tokens.stop) + ";"

    def _declared(self) -> tree.Declaration:
        at = self.at
        if (name := self.word()) in self.problems and name not in self.symbols:
            raise self.fault(f"{name} is a problem, which this command does not take", at)
        declaration = self.declaration_of(name, at)
        if name not in self.symbols:
            raise self.fault(f"{name} is built in, so it has no declaration", at)
        return declaration

    # delete = name {"," name}
    def delete(self, at: int) -> commands.Delete:
        """`purge` also removes what depends on the names, where `delete` refuses."""
        verb = self.items[at]
        if self.n_blocks:
            raise self.fault(f"{verb} cannot stand in a loop or a branch: use drop", at)
        names = {self._declared().name}
        while self.accept(","):
            names.add(self._declared().name)
        kept, gone = [], []
        for entry in self._entries:  # each comes after all that it uses
            statement = entry.statement
            name = statement.name if isinstance(statement, tree.Declaration) else ""
            needs = entry.uses & names
            if needs and name not in names and verb == "delete":
                user = getattr(statement, "name", "a check")
                message = f"{user} depends on {min(needs)}: use purge to delete both"
                raise self.fault(message, at)
            if needs or name in names:
                names |= {name} - {""}
                gone.append(statement)
            else:
                kept.append(entry)
        self._entries = kept
        for name in names:
            del self.symbols[name]
        for each in gone:
            if isinstance(each, commands.Table):
                self.tables.pop(each.name, None)
        return commands.Delete(at, gone)
