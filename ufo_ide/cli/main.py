"""The arguments of `ufo`. Each command's work is loaded only when it is asked for."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from ufo_ide._version import VERSION
from ufo_ide.cli.exit_status import ERROR, INTERRUPTED, UNFINISHED
from ufo_ide.cli.picture_flags import add_picture_arguments
from ufo_ide.cli.streams import OutputFailed, guarded_streams, say
from ufo_ide.diagnostics import Diagnostic
from ufo_ide.files import cause
from ufo_ide.inputs.table import is_problem_file
from ufo_ide.reports.messages import printable
from ufo_ide.tables.extensions import TABLES, WORKBOOKS

_COMPARE_FLAGS: tuple[tuple[str, str, dict[str, Any], str], ...] = (
    ("--method", "SETTINGS", {"action": "append", "default": []},
     "such as CLASS=VM,TYPE=L, or auto; may be repeated. Default: those that suit the problems"),
    ("--by", "COST", {"choices": ("evaluations", "iterations", "time"), "default": "evaluations"},
     "what the table and the profiles measure: evaluations (default), iterations or time"),
    ("--csv", "FILE", {}, "write a row for each job"),
    ("--timeout", "SECONDS", {"type": float}, "time limit of one job; default: 60"),
    ("--jobs", "N", {"type": int}, "jobs at a time; default: one for each core"),
    ("--scheduler", "ADDRESS", {}, "run on the Dask cluster at this address"),
)  # fmt: skip


class _Parser(argparse.ArgumentParser):
    wants_json = False

    def error(self, message: str) -> NoReturn:
        if _Parser.wants_json:
            from ufo_ide.reports.json_report import record_as_json
            from ufo_ide.reports.record import Record

            print(record_as_json(Record("", "error", diagnostics=[Diagnostic("error", message)])))
        super().error(printable(message))


def setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise argparse.ArgumentTypeError(f"'{text}' is not of the form NAME=VALUE")
    return name.strip(), value


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="ufo",
        description="Fit data, simulate and optimize. An input is a formula sheet (.eqn), an AMPL "
        "model (.mod), a UFO file (.ufo), or an MPS, LP or .nl file. To begin: ufo samples",
        epilog="Exit status: 0 converged or finished, 2 error, 130 interrupted, else 1. "
        "`ufo STUB -AMPL [name=value ...]` solves STUB.nl for Pyomo, JuMP or AMPL, and `ufo -=` "
        "lists its options. `ufo-ide` opens the full-screen environment.",
    )
    parser.add_argument("-v", "--version", action="version", version=f"ufo {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(module=module)
        if module not in ("samples", "convert"):
            sub.add_argument(
                "--set", action="append", type=setting, default=[], metavar="NAME=VALUE",
                help="set an option, over what the file says; may be repeated",
            )  # fmt: skip
            sub.add_argument("--json", action="store_true", help="print one JSON object")
        return sub

    file_help = "an input file; its extension may be left out"
    run = command("run", "jobs", "Solve the problem in a file.")
    run.add_argument("file", nargs="?", metavar="FILE", help=f"{file_help}. With none, a dialogue")
    add_picture_arguments(run)
    generate = command("generate", "jobs", "Write P.FOR, or show how a model was understood.")
    generate.add_argument("file", nargs="?", metavar="FILE", help=file_help)
    compile_ = command("compile", "jobs", "Run a control program, such as an edited P.FOR.")
    compile_.add_argument("file", nargs="?", default="P.FOR", metavar="FILE", help="default: P.FOR")
    for sub in (run, compile_):
        sub.add_argument("--out", metavar="NAME", help="write the report to NAME.OUT")
        sub.add_argument("--debug", action="store_true", help="run in the debugger")
    fit = command("fit", "fit", "Fit a formula to a table.")
    fit.epilog = 'Example: ufo fit tea.csv "celsius ~ room + excess*exp(-minutes/tau)"'
    fit.add_argument("table", metavar="TABLE", help="a text table or workbook; - is standard input")
    fit.add_argument("lines", nargs="*", metavar="LINE", help="a line of a sheet, in quotes")
    fit.add_argument("--save", metavar="FILE", help="write the sheet, as an .eqn file")
    add_picture_arguments(fit)
    check = command("check", "jobs", "List errors and warnings. Nothing is run or written.")
    check.add_argument("file", metavar="FILE", help=file_help)
    for sub in (run, generate, check):
        sub.add_argument("data", nargs="*", metavar="DATA", help="the .dat files of an AMPL model")
    convert = command("convert", "convert", "Write a model in another format.")
    convert.add_argument("file", metavar="FILE", help="a .mod, .mps, .lp, .nl or .eqn file")
    convert.add_argument("data", nargs="*", metavar="DATA", help="the .dat files of an AMPL model")
    convert.add_argument(
        "out", metavar="OUT", help="ends in .mps, .lp, .mod or .nl, and then perhaps .gz"
    )
    compare = command("compare", "compare", "Run several methods on a set of problems.")
    compare.add_argument(
        "target", nargs="?", metavar="TARGET",
        help="a collection such as TEST02, an input file, or a folder; with none, list collections",
    )  # fmt: skip
    for flag, metavar, keywords, text in _COMPARE_FLAGS:
        compare.add_argument(flag, metavar=metavar, help=text, **keywords)
    samples = command("samples", "samples", "List the samples, or copy one to this folder.")
    samples.add_argument("name", nargs="?", metavar="NAME")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        with guarded_streams():
            status = _execute(sys.argv[1:] if arguments is None else arguments, arguments is None)
        if arguments is None:
            from ufo_ide.engine.startup import exit_if_abandoned

            exit_if_abandoned(status)
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except OutputFailed as stop:
        if isinstance(stop.failure, BrokenPipeError):  # its reader, such as `head`, has enough
            return UNFINISHED
        with guarded_streams():
            say(f"ufo: error: cannot write the output: {cause(stop.failure)}")
        return ERROR


def _is_from_modelling_system(arguments: Sequence[str]) -> bool:
    """By hand, AMPL's solvers are also called as `solver STUB wantsol=1`."""
    is_by_hand = any(each.startswith("wantsol=") for each in arguments[1:2])
    return "-AMPL" in arguments or list(arguments) == ["-="] or is_by_hand


def _execute(arguments: Sequence[str], is_whole_process: bool) -> int:
    if _is_from_modelling_system(arguments):
        from ufo_ide.cli import ampl

        return ampl.execute(arguments, is_whole_process)
    _Parser.wants_json = "--json" in arguments
    parser = _parser()
    if not arguments:
        say(parser.format_help().rstrip())
        return ERROR
    if is_problem_file(arguments[0]):
        parser.error(f"a command is missing: `ufo run {arguments[0]}` solves it")
    if arguments[0].lower().endswith((*TABLES, *WORKBOOKS)):
        parser.error(f'a command is missing: `ufo fit {arguments[0]} "y ~ a + b*x"` fits a formula')
    parsed, rest = parser.parse_known_args(arguments)
    if parsed.command == "fit" and not any(each.startswith("--") for each in rest):
        parsed.lines += rest  # those after a flag, and those such as -1<=k
    elif hasattr(parsed, "data") and parsed.file and not any(each[:1] == "-" for each in rest):
        parsed.data += rest  # those after a flag
    elif rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    parsed.is_whole_process = is_whole_process
    try:
        os.getcwd()
    except OSError as failure:
        parser.error(f"the current folder cannot be used: {cause(failure)}")
    status: int = import_module(f"ufo_ide.cli.{parsed.module}").execute(parsed)
    return status
