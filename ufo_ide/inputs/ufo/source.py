"""The readers of a control program, and of an input file that generates one."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from solvers.options import TABLE, OptionError, Value
from ufo_ide.diagnostics import Diagnostic, InputError, Place, error
from ufo_ide.inputs.source import Outline, Source
from ufo_ide.inputs.ufo import named_files, program_file
from ufo_ide.inputs.ufo.control.generator import generate
from ufo_ide.inputs.ufo.control.ineffective import ineffective_assignments
from ufo_ide.inputs.ufo.control.lint import lint_blocks
from ufo_ide.inputs.ufo.control.listing import Listing
from ufo_ide.inputs.ufo.control.names import BLOCKS, HOST_ROUTINES, SHAPING_OPTIONS
from ufo_ide.inputs.ufo.control.shape import Shape
from ufo_ide.inputs.ufo.fortran.check import CheckedProgram, check
from ufo_ide.inputs.ufo.fortran.limits import compiling
from ufo_ide.inputs.ufo.macro.expansion import Expander, Expansion, Step
from ufo_ide.inputs.ufo.macro.expressions import unquoted
from ufo_ide.inputs.ufo.macro.parser import NAME
from ufo_ide.inputs.ufo.macro.text import Text, lines_of
from ufo_ide.inputs.ufo.macro.variables import Macro, Variables, Vocabulary
from ufo_ide.job import Action, Job

if TYPE_CHECKING:
    from ufo_ide.inputs.loaded import Host, LoadedInput

_DEFAULTS = {name: option.default for name, option in TABLE.items()}
_VOCABULARY = Vocabulary(
    {*TABLE, *BLOCKS}, {name: str(each) for name, each in _DEFAULTS.items() if each is not None}
)


class ProgramSource(Source):
    """A control program, as it was generated or edited."""

    def __init__(self, job: Job, folders: tuple[Path, ...] = ()) -> None:
        super().__init__(job, folders)
        self._program = ""
        self._program_name = job.path  # in the places of its statements
        self._checked: CheckedProgram | None = None
        self._expanded: list[str] = []  # blocks and Fortran, with values in place of macro names

    def parse(self) -> None:
        self._program = self.read()
        if self.path.upper().endswith(".UFO") and re.search(r"(?m)^\$", self._program):
            raise error(f"{self.path} is an input file, not a control program: use `ufo run`")
        program_file.check_format(self._program, self.path)

    def check(self) -> None:
        self._checked = check(self._program, self._program_name, HOST_ROUTINES)
        self.warnings += self._checked.warnings

    def load(self, host: Host) -> LoadedInput:
        # A check must not wait for NumPy, LLVM and the solvers to load.
        from ufo_ide.inputs.ufo.debugger import SourceDebugger
        from ufo_ide.inputs.ufo.execution import Execution

        assert self._checked
        debugger = None
        if self.job.debug:
            n_lines = self._program.count("\n") + 1
            debugger = SourceDebugger(self._locate, n_lines, self.job.breakpoints, host.halted)
        return Execution(host, self._checked, self.folders, debugger)

    def fixed_options(self) -> dict[str, Value]:
        macros = self._fixed_macros()
        for name in macros:
            if name not in TABLE or name in SHAPING_OPTIONS:
                raise error(f"${name} cannot be set for a control program: set it when generating")
        return _read_options(macros)

    def _fixed_macros(self) -> dict[str, Macro]:
        fixed = {name.upper().lstrip("$"): value for name, value in self.job.settings.items()}
        return {name: self._fixed_macro(name, value) for name, value in fixed.items()}

    def _fixed_macro(self, name: str, value: str) -> Macro:
        if not re.fullmatch(NAME, name):
            hint = "; it is set in the block INPUT" if "(" in name else ""
            raise error(f"'{name}' is not the name of a macrovariable{hint}")
        file = f"<{name}>"
        self.texts[file] = value
        if name in BLOCKS or "\n" in value:
            lines = lines_of(value, file)
            for line in lines:
                line.unresolved = "$" in line.string
            return Macro(tuple(lines), None, is_block=True)
        value = value.strip()
        if len(value) > 1 and value[0] == value[-1] and value[0] in "'\"":
            value = unquoted(value)
        text = Text.at(value, Place(file, 1))
        text.unresolved = "$" in value
        return Macro((text,), None)

    def _locate(self, place: Place) -> Place | None:
        """The user's place for one in the control program; None in a generated line."""
        return place

    def located(self, diagnostic: Diagnostic) -> Diagnostic | None:
        if diagnostic.place is None:
            return diagnostic
        if place := self._locate(diagnostic.place):
            return replace(diagnostic, place=place)
        if diagnostic.severity == "note":
            return None  # such as a call from generated code
        where = f" (line {diagnostic.place.line} of {self._program_name})"
        return Diagnostic(diagnostic.severity, diagnostic.message + where)

    def place_of(self, name: str | None) -> Place | None:
        """The name may be that of a block, or of an element such as XL(2), too."""
        if not name:
            return None
        spelling = r"[ \t]*".join(map(re.escape, re.findall(r"\w+|\S", name)))
        setting = re.compile(
            rf"(?<![\w$]){spelling}[ \t]*=|(?<=UFSET\('){spelling}'", re.IGNORECASE
        )
        for file, text in self.texts.items():
            if found := setting.search(text):
                line_start = text.rfind("\n", 0, found.start())
                return Place(
                    file, text.count("\n", 0, found.start()) + 1, found.start() - line_start
                )
        return self.place_of("INPUT") if "(" in name else None

    def attributed(self, diagnostics: Sequence[Diagnostic]) -> Sequence[Diagnostic]:
        fault, *calls = diagnostics
        if fault.place and self._locate(fault.place):
            return diagnostics
        for index, call in enumerate(calls):
            if call.severity == "note" and call.place and self._locate(call.place):
                return [replace(fault, place=call.place), *calls[index + 1 :]]
        return diagnostics

    def outline(self) -> Outline:
        try:
            self.read()
        except InputError as failure:
            return Outline(True, {}, failure.diagnostics)
        return super().outline()

    def data_files(self) -> Iterable[Path]:
        folders = dict.fromkeys((*self.folders, *(Path(name).parent for name in self.texts)))
        included = [Path(name) for name in self.texts if not name.startswith("<")]
        text = "\n".join((*self.texts.values(), *self._expanded))
        return [*included, *named_files.readable(text, folders)]

    def output_folders(self) -> Iterable[str]:
        return named_files.folders(self._program)


class MacroSource(ProgramSource):
    """A .UFO file, whose macros generate the control program."""

    code_settings = frozenset(BLOCKS)

    def __init__(self, job: Job, folders: tuple[Path, ...] = ()) -> None:
        super().__init__(job, folders)
        self._program_name = program_file.NAME
        self._macros: Mapping[str, Macro] = {}
        self._listing = Listing()
        self._faults: list[Diagnostic] = []  # that the generator found, but could write past
        self._shapes: list[Shape] = []

    def expand(self) -> Expansion:
        text = self.read()
        expander = Expander(_VOCABULARY, self._fixed_macros(), self.folders, self.texts)
        return expander.expand(text, self.path)

    def parse(self) -> None:
        with compiling():
            expansion = self.expand()
            self._macros = expansion.macros
            is_being_typed = self.job.action is Action.CHECK and self.job.text is not None
            if expansion.is_empty and not is_being_typed:
                raise error("the input states no problem; `ufo samples` lists some to start from")
            self._generate(expansion)

    def _generate(self, expansion: Expansion) -> None:
        listing = Listing()
        listing.comment()  # gives way to the header
        listing.comment(f"Generated from {Path(self.path).name}. `ufo compile` runs it, edits too.")
        home = os.path.relpath(Path(self.path).parent)
        generated = generate(
            expansion, _read_options, _DEFAULTS, listing, None if home == "." else home
        )
        body = "\n".join(listing.lines[1:]) + "\n"
        self.listing = self._program = f"{program_file.header(body)}\n{body}"
        self.warnings, self._faults = generated.warnings, generated.faults
        self._listing, self._shapes = listing, generated.shapes

    def check(self) -> None:
        try:
            super().check()
        except InputError as failure:
            raise InputError(*failure.diagnostics, *self._faults) from None
        if self._faults:
            raise InputError(*self._faults)
        assert self._checked
        with compiling():
            self.warnings += lint_blocks(self._checked, self._shapes)
            if any(shape.number("NE") for shape in self._shapes):
                from ufo_ide.inputs.ufo.control.state_changes import state_changes  # rarely needed

                self.warnings += state_changes(self._checked, self._shapes)
            if self._shapes:
                self.warnings += ineffective_assignments(
                    self._checked, self._shapes, TABLE, lambda place: bool(self._locate(place))
                )

    def fixed_options(self) -> dict[str, Value]:
        return {}  # the macros have written them into the control program

    def _locate(self, place: Place) -> Place | None:
        is_generated = self.listing is not None and place.file == self._program_name
        return self._listing.locate(place) if is_generated else place

    def place_of(self, name: str | None) -> Place | None:
        macro = self._macros.get(name or "")
        return macro.place if macro else super().place_of(name)

    def outline(self) -> Outline:
        try:
            with compiling():
                expansion = self.expand()
        except InputError as failure:
            return Outline(True, {}, tuple(self.presented(failure.diagnostics)))
        defined = {name: macro.string for name, macro in expansion.macros.items()}
        statements = [each.string for each in expansion.items if not isinstance(each, Step)]
        self._expanded = [*defined.values(), *statements]
        is_own_program = len(statements) < len(expansion.items) and not expansion.standard
        n_problems = 0 if is_own_program else _collection_size(defined)
        warnings = tuple(self.presented(expansion.warnings))
        return Outline(expansion.batch, defined, warnings, n_problems)

    def uses_setting(self, name: str) -> bool:
        assignment = re.compile(rf"(?:^|;)[ \t]*\${name}[ \t]*=", re.I | re.M)
        use = re.compile(rf"\$.*\b{name}\b", re.I)
        return any(use.search(assignment.sub(" ", text)) for text in self.texts.values())


def _collection_size(defined: Mapping[str, str]) -> int:
    if defined.get("COLLECTION", "").strip().upper() != "YES":
        return 0
    try:
        return max(int(defined.get("NEXT", 1)), 0)
    except ValueError:  # the run reports it, with its line
        return 0


def _read_options(macros: Mapping[str, Macro]) -> dict[str, Value]:
    values, errors = {}, []
    for name, macro in macros.items():
        if option := TABLE.get(name):
            try:
                values[name] = option.parse(
                    _worked_out(macro) if option.kind is int else macro.string
                )
            except OptionError as failure:
                errors.append(Diagnostic("error", str(failure), macro.place))
    if errors:
        raise InputError(*errors)
    return values


def _worked_out(macro: Macro) -> str:
    """A size such as '2*5+1', which in 1994 the Fortran compiler worked out."""
    if not re.fullmatch(r"[\d\s()+*/-]*\d[\s)]*[+*/-][\d\s()+*/-]+", macro.string[:200]):
        return macro.string
    return str(Variables(_VOCABULARY, {}).expression(macro.lines[0]).integers()[0])
