"""Parses the commands of a script, but for those that read other files."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ufo_ide.inputs.algebraic.ampl import commands, tree, words
from ufo_ide.inputs.algebraic.ampl.parsing.declarations import DeclarationParser
from ufo_ide.inputs.algebraic.ampl.parsing.names import VALUE
from ufo_ide.inputs.algebraic.ampl.symbols import KIND_NAMES, counted
from ufo_ide.inputs.algebraic.ampl.tokens import Texts
from ufo_ide.inputs.algebraic.expressions.tokens import END, is_string, unquoted
from ufo_ide.inputs.algebraic.expressions.tree import Chain, Node, String, Unary

_VARIABLES = (tree.VariableDeclaration,)
_ROWS = (tree.ConstraintDeclaration, tree.ObjectiveDeclaration)
_OF_SUFFIXES = ("integer", "binary", "symbolic", "IN", "OUT", "INOUT", "LOCAL")
_ENDS_OF_ITEM = (",", ";", ">", ">>", ")", "}")


class CommandParser(DeclarationParser, ABC):
    """Each rule begins after its keyword, which is the token `at`, and within a scope."""

    def __init__(self, texts: Texts) -> None:
        super().__init__(texts)
        self.loops: list[str] = []  # the names of those around the command; "" for none
        self.n_blocks = 0  # loops and branches around the command
        self.has_problems = False

    @abstractmethod
    def statement(self) -> list[tree.Statement]: ...

    # body = statement | "{" {statement} "}"
    def _body(self) -> list[tree.Statement]:
        at = self.at
        self.deepen()
        self.n_blocks += 1
        if self.accept("{"):
            body = []
            while not self.accept("}"):
                if self.items[self.at] == END:
                    raise self.fault("this { is not closed", at)
                body += self.statement()
        else:
            body = self.statement()
        self.n_blocks -= 1
        self.depth -= 1
        return body

    def _loop_body(self, name: str) -> list[tree.Statement]:
        self.loops.append(name)
        body = self._body()
        self.loops.pop()
        return body

    # for = [name] indexing [":"] body
    def for_loop(self, at: int) -> commands.For:
        name = "" if self.items[self.at] == "{" else self.word("an indexing expression")
        indexing = self.indexing()
        self.accept(":")
        return commands.For(at, name, indexing, self._loop_body(name))

    # repeat = [name] [test] "{" {statement} "}" [test]
    def repeat_loop(self, at: int) -> commands.Repeat:
        name = "" if self.items[self.at] in ("{", "while", "until") else self.word("'{'")
        before = self._test()
        if self.items[self.at] != "{":
            raise self.unexpected("'{'")
        body = self._loop_body(name)
        return commands.Repeat(at, name, before, body, self._test())

    # test = ("while" | "until") expression
    def _test(self) -> Node | None:
        at = self.at
        if self.accept("until"):
            return Unary(at, "not", self.scalar())
        return self.scalar() if self.accept("while") else None

    # if = expression "then" body ["else" body]
    def branch(self, at: int) -> commands.If:
        condition = self.scalar()
        self.expect("then", "an operator or 'then'")
        if_true = self._body()
        if self.items[self.at] == ";" and self.items[self.at + 1] == "else":
            self.at += 1
        return commands.If(at, condition, if_true, self._body() if self.accept("else") else [])

    def jump(self, at: int) -> commands.Jump:
        verb = self.items[at]
        if verb in ("quit", "exit"):
            self.accept("0")
            return commands.Jump(at, "quit")
        name = "" if self.items[self.at] in (";", "}") else self.word("';'")
        if not self.loops or (name and name not in self.loops):
            raise self.fault(f"{verb} stands in no loop{f' named {name}' if name else ''}", at)
        return commands.Jump(at, verb, name)

    # let = [indexing] reference ":=" expression
    def let(self, at: int) -> commands.Let | commands.Skipped:
        indexing = self.optional_indexing()
        if not self.items[self.at].isidentifier():
            raise self.unexpected("a name")
        target = self.entity()
        declaration = self.declaration_of(target.name, at)
        if (suffix := getattr(target, "suffix", "")) in ("sstatus", "relax", *self.own_suffixes):
            self.expect(":=")
            self.solver_suffixes.discard(suffix)
            assignment = commands.Let(at, indexing, target, self.scalar())
            message = "this is skipped: a solve starts from values, and not from a basis"
            return commands.Skipped(at, message) if suffix == "sstatus" else assignment
        self.require_changeable(target, "let")
        self.expect(":=")
        if isinstance(target, tree.SetReference):
            members = self.set_expression()
            self.common_dimension(target.dimension, members.dimension, members.at)
            return commands.Let(at, indexing, target, members)
        if target.suffix:
            if target.suffix != ("val" if isinstance(declaration, _VARIABLES) else "dual"):
                raise self.fault(f"let cannot change the suffix .{target.suffix}", target.at)
            target.suffix = ""
        return commands.Let(at, indexing, target, self.scalar())

    def require_changeable(self, target: tree.Reference | tree.SetReference, verb: str) -> None:
        name, declaration = target.name, self.declaration_of(target.name, target.at)
        if name not in self.symbols or isinstance(declaration, tree.ObjectiveDeclaration):
            kind = KIND_NAMES[type(declaration)] if name in self.symbols else "built in"
            raise self.fault(f"{name} is {kind}, so {verb} cannot change it", target.at)
        if getattr(declaration, "value", None) is not None:
            message = f"the model computes {name}, so {verb} cannot change it"
            raise self.fault(f"{message}: declare it with default in place of := or =", target.at)

    # change = [indexing] reference [":=" expression]
    def change(self, at: int) -> list[tree.Statement]:
        verb = self.items[at]
        indexing = None if verb == "objective" else self.optional_indexing()
        kinds = _VARIABLES if "fix" in verb else _ROWS[verb == "objective" :]
        changes: list[tree.Statement] = []
        while not changes or (verb != "objective" and self.accept(",")):
            target = self.entity_of(kinds, verb, may_be_whole=verb != "objective")
            if target.suffix:
                raise self.fault(f"{verb} takes no suffix", target.at)
            value = None
            if "fix" in verb and self.accept(":="):
                if len(target.subscripts) != self.symbols[target.name].arity:
                    raise self.fault(f"{target.name} needs its subscripts for a value", target.at)
                value = self.scalar()
            changes.append(commands.Change(at, verb, indexing, target, value))
        return changes

    # problem = selection | name [indexing] [":" [indexing] reference {"," [indexing] reference}]
    def problem(self, at: int) -> commands.Problem | commands.Select:
        if self.items[self.at] in self.problems and self.items[self.at + 1] not in (":", "{"):
            return self._selection()
        node = commands.Problem(
            at, self.word("the name of a problem"), self.optional_indexing(), []
        )
        self.problems[node.name] = node.indexing.dimension if node.indexing else 0
        self.has_problems = True
        while self.accept("," if node.parts else ":"):
            with self.scope():
                indexing = self.optional_indexing()
                node.parts.append((indexing, self.entity_of(_VARIABLES + _ROWS, "problem", True)))
        return node

    # selection = name ["[" expression {"," expression} "]"]
    def _selection(self) -> commands.Select:
        node = commands.Select(self.at, self.word(), self.subscripts() if self.accept("[") else [])
        if len(node.subscripts) != (arity := self.problems[node.problem]):
            raise self.fault(f"{node.problem} takes {counted(arity, 'subscript')}", node.at)
        return node

    # solve = [selection] [(">" | ">>") file]
    def solve(self, at: int) -> list[tree.Statement]:
        self.has_solved = True
        selected = [self._selection()] if self.items[self.at] in self.problems else []
        return [*selected, commands.Solve(at, self.redirection())]

    def redirection(self) -> commands.Redirection | None:
        if (token := self.items[self.at]) not in (">", ">>"):
            return None
        self.at += 1
        return commands.Redirection(self.file_name(), token == ">>")

    # reset = ["options" | "data" [name {"," name}]]
    def reset(self, at: int) -> commands.Reset:
        is_update = self.items[at] == "update"
        if self.accept("data"):
            names = []
            while self.items[self.at].isidentifier():
                names.append(self.declaration_of(self.items[self.at], self.at).name)
                self.at += 1
                self.accept(",")
            return commands.Reset(at, "update" if is_update else "data", names)
        if is_update:
            raise self.unexpected("'data'")
        if self.accept("options"):
            return commands.Reset(at, "options")
        if self.n_blocks:
            raise self.fault("reset cannot stand in a loop or a branch: use reset data", at)
        self.symbols, self.has_solved, self.problems = {}, False, {"Initial": 0}
        return commands.Reset(at, "model")

    # check = [[indexing] [":"] expression]
    def check(self, at: int) -> tree.Statement:
        if self.items[self.at] == ";":
            return commands.CheckNow(at, None)
        indexing = self.optional_indexing()
        self.accept(":")
        check = tree.Check(at, indexing, self.scalar())
        return commands.CheckNow(at, check) if self.n_blocks or self.has_solved else check

    # output = [indexing ":"] [list] [(">" | ">>") file]
    def output(self, at: int) -> commands.Output:
        verb = self.items[at]
        indexing = self.command_indexing(needs_colon=verb != "printf")
        labels: dict[int, str] = {}

        def item() -> Node:
            first = self.at
            node = self._item(verb)
            if verb == "display":
                labels[id(node)] = self.texts.spelling(first, self.at)
            return node

        is_empty = verb in ("print", "expand") and self.items[self.at] in _ENDS_OF_ITEM
        items = [] if is_empty else self.listed(item)
        if verb == "printf":
            self.all_scalar(items)
        return commands.Output(at, verb, indexing, items, self.redirection(), labels)

    def command_indexing(self, needs_colon: bool = True) -> tree.Indexing | None:
        """That of the whole command, and not of its first item."""
        indexing = None
        if self.items[self.at] == "{":
            end = self._closing(self.at, "{", "}")
            if not needs_colon or (self.items[end] and self.items[end + 1] == ":"):
                indexing = self.indexing()
        self.accept(":")
        return indexing

    def _item(self, verb: str) -> Node:
        if verb == "expand":
            return self.entity_of(_VARIABLES + _ROWS, verb, may_be_whole=True)
        items, at = self.items, self.at
        if verb == "display" and items[at].isidentifier() and items[at] not in self.dummies:
            has_suffix = items[at + 1] == "." and items[at + 2] != END
            if items[at + 1 + 2 * has_suffix] in _ENDS_OF_ITEM and items[at] != "Infinity":
                return self.entity(may_be_whole=True)
        return self.expression(VALUE - 1)

    def file_name(self) -> Node:
        """A string, an expression in brackets, or the characters up to a blank."""
        token = self.items[self.at]
        is_named = token in self.dummies or isinstance(
            self.symbols.get(token), tree.ParameterDeclaration
        )
        if token == "(" or is_string(token) or (is_named and self.items[self.at + 1] != "."):
            return self.scalar(VALUE)
        return self._bare_word("the name of a file")

    def _bare_word(self, wanted: str) -> String:
        at = self.at
        if self.items[at] in (END, ";", ","):
            raise self.unexpected(wanted)
        self.at += 1
        while self.items[self.at] not in (END, ";", ",") and self.texts.touches_previous(self.at):
            self.at += 1
        return String(at, self.texts.spelling(at, self.at))

    # suffix = name {"integer" | "symbolic" | "IN" | "OUT" | ... | comparison expression}
    def suffix(self, at: int) -> commands.Skipped | list[tree.Statement]:
        if (name := self.word()) in words.REFUSED_SUFFIXES:
            raise self.fault(f"the suffix {name} is not supported: use binary variables", at)
        self.own_suffixes.append(name)
        while (token := self.items[self.at]) in (",", "<=", ">=", *_OF_SUFFIXES):
            self.at += 1
            if token in ("<=", ">="):
                self.scalar(VALUE)
        if name in words.SOLVER_SUFFIXES:
            self.solver_suffixes.add(name)
            return []
        if name == "relax":
            return commands.Skipped(at, "the suffix relax is built in")
        return commands.Skipped(at, f"no solver reads or sets .{name}: it holds what let assigns")

    def close(self, at: int) -> commands.Close:
        return commands.Close(at, None if self.items[self.at] == ";" else self.file_name())

    # option = [selection "."] name {value} {"," ...}
    def option(self, at: int) -> list[tree.Statement]:
        options: list[tree.Statement] = []
        while not options or self.accept(","):
            problem = None
            if self.items[self.at] in self.problems:
                problem = self._selection()
                self.expect(".")
            at = self.at
            name = self.word("the name of an option")
            parts: list[Node] = []
            while (token := self.items[self.at]) not in (END, ";", ",", "}"):
                if parts and not (is_string(token) or token[0] in "($"):
                    raise self.unexpected("';'")
                if is_string(token):
                    parts.append(String(self.at, unquoted(token).replace("\\\n", " ")))
                    self.at += 1
                elif token[0] in "($":
                    parts.append(self.as_scalar(self.primary()))
                else:
                    parts.append(self._bare_word("a value"))
            value = parts[0] if parts else None
            if parts[1:]:
                value = Chain(at, parts[0], [("&", each) for each in parts[1:]])
            options.append(commands.Option(at, name, value, problem))
        return options
