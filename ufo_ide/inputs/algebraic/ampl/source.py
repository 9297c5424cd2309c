"""Reads a model with its data files, as the engine drives it."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.options import OptionError
from ufo_ide.diagnostics import Diagnostic, InputError, Place, error
from ufo_ide.files import find_file, read_text_file
from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.order import with_data_in_time
from ufo_ide.inputs.algebraic.ampl.parser import Parser, Script
from ufo_ide.inputs.algebraic.ampl.settings import Settings, solver_options_of, why_unused
from ufo_ide.inputs.algebraic.expressions.tree import String
from ufo_ide.inputs.algebraic.model_source import ModelSource
from ufo_ide.inputs.source import Outline
from ufo_ide.inputs.table import data_beside
from ufo_ide.job import Action, Job

if TYPE_CHECKING:
    from ufo_ide.inputs.algebraic.model import AlgebraicModel
    from ufo_ide.inputs.loaded import Host, LoadedInput

Data = tree.SetData | tree.ParameterData
_READS = (commands.ReadData, commands.Read)


class AmplSource(ModelSource):
    script: Script

    def __init__(self, job: Job, folders: tuple[Path, ...] = ()) -> None:
        super().__init__(job, folders or (Path(job.path).parent, Path()))
        self.given: list[Data] = []  # replaces what the files give for the same names
        self._parser = Parser(self.folders, self._text_of)
        self._statements: list[tree.Statement] = []
        self._option_tokens: dict[str, int] = {}
        self._defined: dict[str, str] = {}

    def _text_of(self, path: Path, place: Place | None = None) -> str:
        unsaved = self.job.unsaved.get(os.path.realpath(path))
        return read_text_file(path, place) if unsaved is None else unsaved

    def parse(self) -> None:
        parser, text = self._parser, self.read()
        self.texts = parser.texts.files
        own = parser.read(self.path, text)
        given = [each for name in self.job.data_files for each in self._read_data(name)]
        own = self._without_data(own, _names_in(given), is_noted=True)
        if not self.job.data_files and not parser.errors:
            given = self._companion_data(own)
        self._statements = with_data_in_time(own, given)
        self.script = Script(self._statements, parser.texts, parser.symbols, parser.errors, parser)
        self._check_commands()
        self._check_repeated_data()
        if parser.errors:
            raise InputError(*parser.errors)
        self.fixed_options()

    def _read_data(self, name: str) -> list[tree.Statement]:
        if (path := find_file(name, (Path(), *self.folders))) is None:
            raise error(f"{name} does not exist")
        self._parser.read_paths.append(path)
        return self._parser.read(str(path), self._text_of(path), is_data=True)

    def _companion_data(self, own: list[tree.Statement]) -> list[tree.Statement]:
        """That of the file of the model's name, unless the model says where its data is."""
        parser = self._parser
        path = data_beside(Path(self.path), self.job.unsaved)
        if path is None or path.resolve() in map(Path.resolve, parser.read_paths):
            return []
        if any(isinstance(each, commands.ReadData) for each in commands.walk(own)):
            return []
        text = self._text_of(path)
        if not parser.texts.begins_with_data(text):
            if ":=" in text:
                message = f"{path.name} is not used, as it does not begin with set, param or var"
                self.warnings.append(Diagnostic("warning", message, Place(str(path), 1)))
            return []  # a table, or a program's data
        parser.read_paths.append(path)
        given = parser.read(str(path), text, is_data=True)
        if shared := _names_in(own) & _names_in(given):
            parser.errors.clear()
            self._note(f"{path.name} is not used, as the model has its own data for {min(shared)}")
            return []
        if self.job.action is not Action.CHECK:
            self._note(f"the data is read from {path.name}")
        return given

    def _without_data(
        self, statements: list[tree.Statement], names: set[str], is_noted: bool = False
    ) -> list[tree.Statement]:
        if is_noted and (replaced := sorted(names & _names_in(statements))):
            self._note(f"the data file replaces the model's own data for {', '.join(replaced)}")
        return [each for each in statements if not (isinstance(each, Data) and each.name in names)]

    def _note(self, message: str, place: Place | None = None) -> None:
        self.warnings.append(Diagnostic("note", message, place))

    def _check_commands(self) -> None:
        texts = self._parser.texts
        for each in commands.walk(self._statements):
            if isinstance(each, commands.Skipped):
                self.warnings.append(Diagnostic("warning", each.message, texts.place(each.at)))
            if not isinstance(each, commands.Option) or each.value is None:
                continue
            self._option_tokens[each.name.upper()] = each.at
            text = each.value.value if isinstance(each.value, String) else "that"
            is_read = f"${each.name}" in self._parser.built_in and each.name != "solver"
            if (why := why_unused(each.name, text)) and not is_read:
                self._note(why, texts.place(each.at))
            if isinstance(each.value, String):
                try:
                    Settings().change(each.name, text)
                except OptionError as failure:
                    self._parser.errors += texts.error(str(failure), each.at).diagnostics
                    continue
                for name, value in solver_options_of(each.name, text).items():
                    self._option_tokens[name], self._defined[name] = each.at, str(value)

    def _check_repeated_data(self) -> None:
        """A list or a table may come in parts, but a single value or a set only once."""
        given: set[tuple[str, tuple[tree.Atom, ...]]] = set()
        for each in self._statements:
            if isinstance(each, commands.Reset | commands.Solve):
                given.clear()
            elif isinstance(each, tree.SetData) or (
                isinstance(each, tree.ParameterData) and each.values and not each.keys
            ):
                if (key := (each.name, getattr(each, "subscripts", ()))) in given:
                    message = f"this replaces the data that {each.name} already has"
                    place = self._parser.texts.place(each.at)
                    self.warnings.append(Diagnostic("warning", message, place))
                given.add(key)

    def _final_script(self) -> Script:
        if self.job.values:
            from ufo_ide.inputs.algebraic.ampl.python_data import data_of

            self.given = data_of(self.job.values, self.script)
        own = self._without_data(self._statements, _names_in(self.given))
        if self.given:
            self.script.statements = with_data_in_time(own, [*self.given])
        if not any(isinstance(each, tree.Declaration | commands.Command) for each in own):
            message = "the model is empty: declare variables with var, and then an objective"
            raise error(message, Place(self.path, 1))
        return self.script

    def load(self, host: Host) -> LoadedInput:
        from ufo_ide.inputs.algebraic.ampl.running.loaded import LoadedScript

        return LoadedScript(host, self._final_script(), self)

    def algebraic_model(self) -> AlgebraicModel:
        from ufo_ide.inputs.algebraic.ampl.running.loaded import first_model

        return first_model(self._final_script(), self.warnings)

    def place_of(self, name: str | None) -> Place | None:
        is_fixed = any(name == each.upper().lstrip("$") for each in self.job.settings)
        if name not in self._option_tokens or is_fixed:
            return None
        return self._parser.texts.place(self._option_tokens[name])

    def outline(self) -> Outline:
        try:
            self.parse()
        except InputError as failure:
            return Outline(True, {}, failure.diagnostics)
        except OptionError as failure:
            return Outline(True, {}, (Diagnostic("error", str(failure)),))
        return Outline(True, self._defined, ())

    def data_files(self) -> Iterable[Path]:
        yield from self._parser.read_paths
        for each in commands.walk(self._statements):
            names = each.strings if isinstance(each, commands.Table) else []
            for name in [each.file] if isinstance(each, _READS) else names:
                if isinstance(name, String):
                    with suppress(InputError):  # the job will say so
                        yield self._parser.found(name.value, name.at)


def _names_in(statements: Iterable[tree.Statement]) -> set[str]:
    return {each.name for each in statements if isinstance(each, Data)}
