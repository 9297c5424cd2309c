"""Executes the statements of a script, one after another."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import PurePath

from solvers.options import OptionError
from ufo_ide.diagnostics import InputError
from ufo_ide.inputs.algebraic.ampl import commands, tree
from ufo_ide.inputs.algebraic.ampl.running import changes
from ufo_ide.inputs.algebraic.ampl.running.output import output_of
from ufo_ide.inputs.algebraic.ampl.running.problems import Scope
from ufo_ide.inputs.algebraic.ampl.running.reading import read_values
from ufo_ide.inputs.algebraic.ampl.running.state import State
from ufo_ide.inputs.algebraic.ampl.running.streams import Streams
from ufo_ide.inputs.algebraic.ampl.strings import quoted

# It is told where one line on the result goes, or None for the whole summary on the screen.
Solver = Callable[[Callable[[str], None] | None], None]


class Interpreter:
    """A rule returns the `break`, `continue` or `quit` that is still to be obeyed."""

    def __init__(self, state: State, streams: Streams, solve: Solver) -> None:
        self._n_loops = 0
        self._state, self._streams, self._solve = state, streams, solve
        statements = commands.walk(state.script.statements)
        self._solves_at_end = not any(isinstance(each, commands.Solve) for each in statements)
        self._late_tables: list[tuple[commands.Table, Scope]] = []  # wait for that solve

    def run(self) -> None:
        try:
            if self._block(self._state.script.statements, {}) is None and self._solves_at_end:
                self._solve_now(None, {})
                for table, scope in self._late_tables:
                    self._transfer(table, scope, writes=True)
        finally:
            self._streams.close()

    def _block(self, statements: Iterable[tree.Statement], scope: Scope) -> commands.Jump | None:
        self._state.pulse()
        for each in statements:
            if jump := self._statement(each, scope):
                return jump
        return None

    def _statement(self, statement: tree.Statement, scope: Scope) -> commands.Jump | None:
        state = self._state
        state.notice(statement)
        match statement:
            case commands.Let():
                state.store.let(statement.indexing, statement.target, statement.value, scope)
            case commands.Output():
                self._output(statement, scope)
            case commands.If():
                holds = state.holds(statement.condition, scope)
                return self._block(statement.if_true if holds else statement.if_false, scope)
            case commands.For():
                return self._loop(statement, state.bindings(statement.indexing, scope))
            case commands.Repeat():
                return self._loop(statement, self._repetitions(statement, scope))
            case commands.Jump():
                return statement
            case commands.ReadData():
                return self._block(self._read_data(statement, scope), {})
            case commands.Command():
                self._command(statement, scope)
            case tree.SetData() | tree.ParameterData():
                changes.take(state.store, statement)
            case tree.Check():
                state.store.declare(statement)
            case tree.Declaration():
                state.store.declare(statement)
                state.problems.declared(statement)
        return None

    def _loop(
        self, loop: commands.For | commands.Repeat, scopes: Iterable[Scope]
    ) -> commands.Jump | None:
        for scope in scopes:
            self._n_loops += 1
            jump = self._block(loop.body, scope)
            self._n_loops -= 1
            if jump is None:
                continue
            if jump.verb == "quit" or jump.loop not in ("", loop.name):
                return jump
            if jump.verb == "break":
                break
        return None

    def _repetitions(self, loop: commands.Repeat, scope: Scope) -> Iterable[Scope]:
        while loop.before is None or self._state.holds(loop.before, scope):
            yield scope
            if loop.after is not None and not self._state.holds(loop.after, scope):
                return

    def _command(self, command: commands.Command, scope: Scope) -> None:
        state = self._state
        match command:
            case commands.Solve():
                self._solve_now(command, scope)
            case commands.Change():
                state.problems.change(command, scope)
            case commands.Problem():
                state.problems.declare(command, scope)
            case commands.Select():
                state.problems.select(command, scope)
                state.publish()
            case commands.Reset():
                self._reset(command)
            case commands.ListMembers():
                state.list_members()
            case commands.Delete():
                self._delete(command)
            case commands.Read():
                read_values(state, self._streams, command, scope)
            case commands.Write():
                self._write_model(command, scope)
            case commands.CheckNow():
                self._check(command.check, scope)
            case commands.Option():
                self._option(command, scope)
            case commands.Close():
                self._streams.close(state.text(command.file, scope) if command.file else None)
            case commands.Table() if not command.is_transferred:
                self._table_in_place(command, scope)
            case commands.TableTransfer():
                self._transfer(command.table, scope, command.writes)

    def _solve_now(self, command: commands.Solve | None, scope: Scope) -> None:
        state = self._state
        declarations = state.store.declarations.values()
        if any(isinstance(each, tree.VariableDeclaration) for each in declarations):
            redirection = command.redirection if command else None
            if redirection:
                self._solve(partial(self._write, redirection, scope))
            else:
                self._solve(self._streams.remark if self._n_loops else None)
            return
        state.store.run_checks()
        if command:
            state.warn(
                "note", "the model has no variables, so there is nothing to solve", command.at
            )

    def _write(self, redirection: commands.Redirection | None, scope: Scope, text: str) -> None:
        if redirection is None:
            self._streams.show(text)
        else:
            file, appends = redirection
            self._streams.write(self._state.text(file, scope), text, appends, file.at)

    def _output(self, command: commands.Output, scope: Scope) -> None:
        state = self._state
        text = output_of(state, command, scope)
        self._write(command.redirection, scope, text)
        for item in command.items if self._solves_at_end and command.verb != "expand" else ():
            declaration = state.store.declarations.get(getattr(item, "name", ""))
            if isinstance(declaration, tree.VariableDeclaration | tree.ObjectiveDeclaration):
                message = "this shows the values at the start: put `solve;` before it"
                state.warn("warning", message, command.at)

    def _read_data(self, command: commands.ReadData, scope: Scope) -> list[tree.Statement]:
        state, parser = self._state, self._state.script.parser
        path = parser.found(state.text(command.file, scope), command.file.at)
        self._streams.protect(path)
        parser.symbols = dict(state.store.declarations)
        text = parser.text_of(path, state.texts.place(command.at))
        statements = parser.read(str(path), text, is_data=True)
        errors, parser.errors = parser.errors, []
        if errors:
            raise InputError(*errors)
        if any(isinstance(each, commands.ReadData) for each in commands.walk(statements)):
            raise state.texts.error(f"{path.name} cannot read another data file here", command.at)
        return statements

    def _write_model(self, command: commands.Write, scope: Scope) -> None:
        from ufo_ide.inputs.algebraic.nl.writer import nl_files
        from ufo_ide.inputs.algebraic.writers.mps import mps_text

        state, name = self._state, self._state.text(command.name, scope)
        if not command.is_valid(name):
            state.warn("warning", command.USAGE, command.at)
            return
        form, stem, model = name[0], name[1:], state.build()
        notes: list[str] = []
        try:
            if form == "m":
                text, notes = mps_text(model, PurePath(stem).name)
                files = {".mps": text.encode()}
            else:
                files = nl_files(model, is_binary=form == "b")
        except InputError as failure:
            raise state.texts.error(failure.diagnostics[0].message, command.at) from None
        self._streams.write_files({stem + end: data for end, data in files.items()}, command.at)
        for each in notes:
            state.warn("note", each, command.at)

    def _delete(self, command: commands.Delete) -> None:
        for each in command.statements:
            if isinstance(each, commands.Table):
                self._late_tables = [late for late in self._late_tables if late[0] is not each]
            else:
                self._state.store.delete(each)
            if isinstance(each, tree.Declaration):
                self._state.problems.deleted(each.name)

    def _reset(self, command: commands.Reset) -> None:
        state = self._state
        if command.what == "model":
            state.reset(state.settings)
            self._late_tables = []
        elif command.what == "options":
            state.settings.given.clear()
        elif command.what == "data":
            state.store.reset_data(command.names or None)
        state.publish()

    def _check(self, check: tree.Check | None, scope: Scope) -> None:
        state = self._state
        if check is None:
            state.store.run_checks()
            return
        keys: list[list[tree.Atom]] = []
        if check.indexing:
            keys, [values] = state.store.values(check.indexing, [check.condition], scope)
        else:
            values = [float(state.holds(check.condition, scope))]
        if 0 in values:
            member = ",".join(quoted(each[values.index(0)]) for each in keys)
            raise state.texts.error(f"this check fails{f' for [{member}]' * bool(keys)}", check.at)

    def _option(self, command: commands.Option, scope: Scope) -> None:
        state, name = self._state, command.name
        settings = state.problems.settings_of(command.problem, scope)
        if command.value is None:
            text = settings.text(name)
            self._streams.show(f"option {name} {quoted(text, always=True)};\n")
            return
        try:
            settings.change(name, state.text(command.value, scope))
        except OptionError as failure:
            raise state.texts.error(str(failure), command.at) from None
        if name == "randseed":
            state.store.seed(int(settings.number(name)))
        state.publish()

    def _table_in_place(self, table: commands.Table, scope: Scope) -> None:
        """As MathProg has it, where no command reads or writes a table."""
        if table.key_set or any(each.is_read for each in table.columns):
            self._transfer(table, scope, writes=False)
        elif self._solves_at_end:
            self._late_tables.append((table, scope))
        else:
            self._transfer(table, scope, writes=True)

    def _transfer(self, table: commands.Table, scope: Scope, writes: bool) -> None:
        from ufo_ide.inputs.algebraic.ampl.running import tables  # the table reader is large

        (tables.write if writes else tables.read)(self._state, self._streams, table, scope)
