"""Parses a model, with its data, its commands and the files that they name."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ufo_ide.decoding import with_line_feeds
from ufo_ide.diagnostics import Diagnostic, InputError, Place, suggestion
from ufo_ide.files import find_file, read_text_file
from ufo_ide.inputs.algebraic.ampl import commands, tree, words
from ufo_ide.inputs.algebraic.ampl.order import with_data_in_time
from ufo_ide.inputs.algebraic.ampl.parsing.catalogue import CatalogueParser
from ufo_ide.inputs.algebraic.ampl.parsing.data import DataReader
from ufo_ide.inputs.algebraic.ampl.symbols import COUNTS
from ufo_ide.inputs.algebraic.ampl.tokens import File, Texts
from ufo_ide.inputs.algebraic.expressions.tokens import END, is_string
from ufo_ide.inputs.algebraic.expressions.tree import String

MAX_ERRORS = 20
MAX_FILE_NESTING = 16
MAX_FILES = 1_000  # read by the parser, so that files that include each other twice end soon

_Rule = Callable[[int], tree.Statement | list[tree.Statement]]
_Reader = Callable[[Path, Place | None], str]
_COMPOUND = ("for", "repeat", "if", "include")  # these need no semicolon
_FILE_COMMANDS = ("model", "data", "include", "commands")  # may end with their line
_INDEXED = ("check", "display", "print", "printf")  # a colon after these begins no constraint


@dataclass(slots=True)
class Script:
    statements: list[tree.Statement]
    texts: Texts
    symbols: dict[str, tree.Declaration]
    errors: list[Diagnostic]
    parser: Parser  # for the data files that commands read


def parse(
    text: str,
    file: str,
    folders: tuple[Path, ...] = (),
    data: Iterable[tuple[str, str]] = (),
) -> Script:
    """`data` has the name and the text of each data file. Errors are gathered, not raised."""
    parser = Parser(folders or (Path(file).parent, Path()))
    statements = parser.read(file, text)
    given = [each for name, content in data for each in parser.read(name, content, is_data=True)]
    statements = with_data_in_time(statements, given)
    return Script(statements, parser.texts, parser.symbols, parser.errors, parser)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The garbage collector would walk a large tree again and again while it grows."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class Parser(CatalogueParser):
    def __init__(self, folders: tuple[Path, ...], text_of: _Reader = read_text_file) -> None:
        super().__init__(Texts())
        self.folders, self.text_of = folders, text_of
        self.errors: list[Diagnostic] = []
        self.read_paths: list[Path] = []  # of the files that statements have named
        self._open_files: list[str] = []
        self._has_ended = False  # the file, by `end`
        self._may_have_written = False
        self._is_after_data = False  # so that `include` goes on with data
        self._declarations: dict[str, Callable[[], tree.Declaration]] = {
            "set": self.set_declaration,
            "param": self.parameter_declaration,
            "var": self.variable_declaration,
            "arc": partial(self.variable_declaration, is_arc=True),
            "minimize": partial(self.objective_declaration, maximize=False),
            "maximize": partial(self.objective_declaration, maximize=True),
            "node": partial(self.constraint_declaration, is_node=True),
            **dict.fromkeys(("subject", "subj", "s.t."), self.constraint_declaration),
        }
        self._commands: dict[str, _Rule] = {
            **dict.fromkeys(_FILE_COMMANDS, self._file_command),
            **dict.fromkeys(("fix", "unfix", "drop", "restore", "objective"), self.change),
            **dict.fromkeys(("display", "print", "printf", "expand"), self.output),
            **dict.fromkeys(("break", "continue", "quit", "exit"), self.jump),
            **dict.fromkeys(("option", "options"), self.option),
            **dict.fromkeys(("reset", "update"), self.reset),
            "solve": self.solve,
            "let": self.let,
            "for": self.for_loop,
            "repeat": self.repeat_loop,
            "if": self.branch,
            "check": self.check,
            "close": self.close,
            "read": self.read_values,
            "write": self.write,
            "show": self.show,
            **dict.fromkeys(("delete", "purge"), self.delete),
            "suffix": self.suffix,
            "table": self.table,
            "problem": self.problem,
            "end": self._end,
            "function": self.imported_function,
        }

    def read(self, name: str, text: str, is_data: bool = False) -> list[tree.Statement]:
        """The statements of one file. Its faults are added to `errors`."""
        with _collector_paused():
            return self._read(name, text, is_data)

    def _read(self, name: str, text: str, is_data: bool) -> list[tree.Statement]:
        file, resume = File(name, with_line_feeds(text)), self.at
        self.texts.files[name] = file.text
        self._open_files.append(name)
        statements: list[tree.Statement] = []
        while file.offset < len(file.text) and not self._is_over():
            if is_data and (first := self.texts.scan_data(file)) is not None:
                statements += self._data_statement(first)
                continue
            self.at = self.texts.scan_model(file)
            self._is_after_data, is_data = is_data, True
            while self.items[self.at] != END and not self._is_over():
                statements += self._recovered_statement()
        self._open_files.pop()
        self.at, self._has_ended = resume, False
        return statements

    def _is_over(self) -> bool:
        return self._has_ended or len(self.errors) >= MAX_ERRORS

    def _data_statement(self, first: int) -> list[tree.Statement]:
        while self.items[first] == ";":
            first += 1
        word, following = self.items[first : first + 2]
        try:
            if word == "end" or (word == "data" and following == ";"):
                self._has_ended = word == "end"
                return []
            if word == "data":
                return self._included(String(first + 1, following.strip("\"'")), is_data=True)
            return DataReader(self, first).statement()
        except InputError as failure:
            self.errors += failure.diagnostics
            return []
        finally:
            if word != "data":
                self.texts.release(first)

    def _recovered_statement(self) -> list[tree.Statement]:
        first, state = self.at, (self.depth, self.n_blocks, list(self.loops))
        try:
            return self.statement()
        except InputError as failure:
            self.errors += failure.diagnostics
        except RecursionError:
            self.errors += self.fault("this statement is nested too deeply", first).diagnostics
        if self.declaring:
            self.symbols.pop(self.declaring.name, None)
            self.faulty.add(self.declaring.name)
        self.declaring, self.column_mark = None, None
        self.depth, self.n_blocks, self.loops = state
        self._skip_statement(first)
        return []

    def _skip_statement(self, first: int) -> None:
        """Go on after the faulty statement, or at a declaration that it ran into."""
        items, fault, depth = self.items, max(self.at, first + 1), 0
        is_compound = items[first] in _COMPOUND
        is_in_term = False  # a piecewise-linear one, which has a semicolon of its own
        self.at = first
        while (token := items[self.at]) != END:
            is_declaration = token in self._declarations and items[self.at + 1].isidentifier()
            if is_declaration and self.at >= fault and not is_compound:
                return
            self.at += 1
            depth += (token == "{") - (token == "}")
            ends = token == ";" or (token == "}" and items[self.at - 2] in (";", "}"))
            goes_on = is_compound and (depth > 0 or items[self.at] in ("else", "while", "until"))
            if ends and self.at >= fault and not (goes_on or is_in_term):
                return
            is_in_term = token == "<<" or (is_in_term and not ends)

    # statement = (declaration | command) ";" | compound-command
    def statement(self) -> list[tree.Statement]:
        at, word = self.at, self.items[self.at]
        if self.accept(";"):
            return []
        self._is_after_data &= word == "include"
        if not (word.isidentifier() or word == "s.t."):
            raise self.unexpected("a declaration or a command")
        following = self.items[at + 1]
        is_label = following == ":" and word not in (*_INDEXED, *self._declarations)
        is_transfer = word in ("read", "write") and following == "table"
        rule: _Rule | None = self.transfer if is_transfer else self._commands.get(word)
        outer, self.mentioned = self.mentioned, set()
        with self.scope():
            if rule and not is_label:
                self.at += 1
                found = rule(at)
            else:
                found = self._declaration(is_label)
        if isinstance(found, commands.Output) and found.redirection:
            self._may_have_written = True
        self.enter(found, at)
        lists_members = not self.mentioned.isdisjoint(COUNTS)
        self.mentioned = outer
        is_last = (self.n_blocks and self.items[self.at] == "}") or self._has_ended
        if word in _FILE_COMMANDS and self._begins_line():
            is_last = True
        if word not in _COMPOUND and not is_last:
            self.expect(";", "an operator or ';'" if word in self._declarations else "';'")
        statements = found if isinstance(found, list) else [found]
        is_command = not isinstance(found, tree.Declaration | tree.Check)
        return [commands.ListMembers(at)] * (lists_members and is_command) + statements

    def _begins_line(self) -> bool:
        here, before = (self.texts.place(self.at - back).line for back in (0, 1))
        return self.items[self.at] == END or (self.items[self.at] != ";" and here > before)

    def _declaration(self, is_label: bool) -> tree.Declaration:
        at, word = self.at, self.items[self.at]
        following = self.items[at + 1]
        if word in self._declarations:
            self.at += 1
            if word in ("subject", "subj"):
                self.expect("to")
        elif word in words.REFUSED_COMMANDS and not is_label:
            advice = words.REFUSED_COMMANDS[word]
            raise self.fault(f"{word} is not supported{': ' * bool(advice)}{advice}")
        elif following not in (":", "{") and not is_string(following):
            raise self.fault(self._unknown_statement(word, following))
        if self.n_blocks:
            raise self.fault("a declaration cannot stand in a loop or a branch", at)
        declaration = self._declarations.get(word, self.constraint_declaration)()
        if self.column_mark and not isinstance(
            declaration, tree.ConstraintDeclaration | tree.ObjectiveDeclaration
        ):
            raise self.fault(
                "this can stand only in a constraint or an objective", self.column_mark.at
            )
        self.declaring, self.column_mark = None, None
        return declaration

    def _unknown_statement(self, word: str, following: str) -> str:
        if word in self.symbols:
            if following == ":=":
                return f"to change {word}, write: let {word} := ...;"
            return "a constraint needs a name and a colon, as in subject to limit: ..."
        known = (*words.DECLARATIONS, *words.COMMANDS)
        near = "; did you mean s.t.?" if word in ("st", "s") else suggestion(word.lower(), known)
        return f"{word} begins no declaration or command{near}"

    def _end(self, at: int) -> list[tree.Statement]:
        if self.n_blocks:
            raise self.fault("end cannot stand in a loop or a branch: use break or quit", at)
        self._has_ended = True
        return []

    # file-command = ("model" | "data" | "include" | "commands") [file]
    def _file_command(self, at: int) -> list[tree.Statement]:
        word = self.items[at]
        if self.items[self.at] == ";" and word in ("model", "data"):
            if word == "data" and self.n_blocks:
                raise self.fault("in a loop or a branch, data needs the name of a file", at)
            if word == "data" and self.items[self.at + 1] != END:
                raise self.fault("a ';' is missing after this", at - 1)
            return []
        name = self.file_name()
        if word == "data" and (self._may_have_written or not isinstance(name, String)):
            return [commands.ReadData(at, name)]
        if not isinstance(name, String):
            raise self.fault(f"{word} needs the name of a file, not an expression", name.at)
        is_after_data = self._is_after_data
        statements = self._included(name, is_data=word == "data" or is_after_data)
        self._is_after_data = is_after_data
        return statements

    def _included(self, name: String, is_data: bool) -> list[tree.Statement]:
        path = self.found(name.value, name.at)
        if str(path) in self._open_files:
            raise self.fault(f"{name.value} includes itself", name.at)
        if len(self._open_files) >= MAX_FILE_NESTING or len(self.read_paths) >= MAX_FILES:
            limits = f"{MAX_FILES:,} files, nested {MAX_FILE_NESTING} deep"
            raise self.fault(f"a model can include at most {limits}", name.at)
        self.read_paths.append(path)
        return self.read(str(path), self.text_of(path, self.texts.place(name.at)), is_data)

    def found(self, name: str, at: int) -> Path:
        """The file beside the one that names it, or else in the job's folders."""
        beside = Path(self.texts.place(at).file).parent
        if (path := find_file(name, (beside, *self.folders))) is None:
            raise self.fault(f"{name} does not exist", at)
        if not path.is_file():  # a check must not wait for a pipe or a terminal
            raise self.fault(f"{name} is not a regular file", at)
        return path
