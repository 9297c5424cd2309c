"""`ufo compare`: its progress bar, tables and performance profiles."""

from __future__ import annotations

import argparse
import json
import os
import shutil
import signal
import sys
import time
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ufo_ide.cli.exit_status import ERROR, INTERRUPTED, SUCCESS
from ufo_ide.cli.streams import say, say_in_place
from ufo_ide.collections import catalogue
from ufo_ide.comparison.coordinator import compare
from ufo_ide.comparison.request import DEFAULT_TIMEOUT, Request
from ufo_ide.diagnostics import InputError, error
from ufo_ide.files import cause, write_output_file
from ufo_ide.reports import comparison_tables as tables
from ufo_ide.reports.comparison import Comparison, Cost, Ranking
from ufo_ide.reports.json_report import record_as_json
from ufo_ide.reports.messages import diagnostic_line, one_line
from ufo_ide.reports.numbers import progress_bar
from ufo_ide.reports.pages.table import Table
from ufo_ide.reports.record import Record

_MOST_REMARKS = 12
_CHART_SIZE = 110, 20
_REDRAW_SECONDS = 0.05


def execute(arguments: argparse.Namespace) -> int:
    try:
        return _list_collections(arguments) if arguments.target is None else _compare(arguments)
    except InputError as failure:
        if arguments.json:
            print(record_as_json(Record("", "error", diagnostics=list(failure.diagnostics))))
        say(diagnostic_line(failure.diagnostics[0], "ufo"))
        return ERROR


def _list_collections(arguments: argparse.Namespace) -> int:
    flags = ("method", "set", "csv", "timeout", "jobs", "scheduler")
    if given := [flag for flag in flags if getattr(arguments, flag) not in (None, [])]:
        raise error(f"--{given[0]} needs a TARGET: a collection, an input file or a folder")
    collections = catalogue().values()
    if arguments.json:
        listed = [
            {"name": each.name, "title": each.title, "problems": [p.name for p in each.problems]}
            for each in collections
        ]
        print(json.dumps({"format": 1, "status": "finished", "collections": listed}))
        return SUCCESS
    for each in collections:
        print(f"{each.name}  {len(each.problems):2} problems  {each.title}")
    print("\nTry: ufo compare TEST02 --method CLASS=GN --method CLASS=VM,TYPE=L")
    return SUCCESS


def _compare(arguments: argparse.Namespace) -> int:
    request = Request(
        arguments.target,
        tuple(arguments.method),
        dict(arguments.set),
        DEFAULT_TIMEOUT if arguments.timeout is None else arguments.timeout,
        arguments.jobs,
        arguments.scheduler,
    )
    csv = None if arguments.csv is None else _writable(Path(arguments.csv))
    comparison = _collected(request)
    ranking, by = Ranking(comparison), Cost(arguments.by)
    status = SUCCESS if len(comparison.rows) == comparison.n_jobs else INTERRUPTED
    if csv and comparison.rows:
        try:
            write_output_file(csv, tables.comparison_as_csv(ranking).encode(errors="replace"))
        except OSError as failure:  # what was found is still printed
            say(f"ufo: error: cannot write {csv}: {cause(failure)}")
            status = ERROR
    if arguments.json:
        print(tables.comparison_as_json(ranking, by))
    else:
        _print_report(ranking, by)
    return status


def _writable(path: Path) -> Path:
    """Asked before the jobs, which may take hours."""
    try:
        is_usable = not path.is_dir() and os.access(path if path.exists() else path.parent, os.W_OK)
    except OSError as failure:
        raise error(f"cannot write {path}: {cause(failure)}") from None
    if not is_usable:
        raise error(f"cannot write {path}: it is a folder, or its folder is missing or read-only")
    return path


def _collected(request: Request) -> Comparison:
    """After Ctrl-C, with the rows that there are."""
    comparison = None
    bar = _ProgressBar()
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(compare(request)) as updates:
            for each in updates:
                if isinstance(each, Comparison):
                    comparison = each
                elif comparison:
                    comparison.rows.append(each)
                assert comparison
                bar.show(len(comparison.rows), comparison.n_jobs)
    except KeyboardInterrupt:
        pass
    finally:
        signal.signal(signal.SIGTERM, previous)
        bar.clear()
    if comparison is None:
        raise KeyboardInterrupt
    return comparison


class _ProgressBar:
    """On standard error, if that is a terminal."""

    def __init__(self) -> None:
        self._is_seen = sys.stderr.isatty()
        self._next = 0.0

    def show(self, done: int, total: int) -> None:
        if self._is_seen and (now := time.monotonic()) >= self._next:
            self._next = now + _REDRAW_SECONDS
            count = f" {done:{len(str(total))}}/{total} jobs"
            width = max(min(shutil.get_terminal_size().columns - len(count) - 1, 50), 0)
            say_in_place(progress_bar(done / total, width) + count)

    def clear(self) -> None:
        if self._is_seen:
            say_in_place("")


def _print_report(ranking: Ranking, by: Cost) -> None:
    comparison, width = ranking.comparison, shutil.get_terminal_size().columns
    if ranking.by_problem:
        _print_table(tables.problem_table(ranking, by, width))
    found = list(tables.remarks(ranking))
    for jobs, message in found[:_MOST_REMARKS]:
        print(one_line(f"{jobs}: {message}"))
    if found[_MOST_REMARKS:]:
        print(f"… and {len(found) - _MOST_REMARKS} more; --csv and --json have them all")
    print(end="\n" if found else "")
    if ranking.by_problem:
        _print_table(tables.method_table(ranking, by))
    if len(comparison.methods) > 1 and any(map(ranking.is_solved, ranking.rows)):
        _print_profiles(ranking, by, min(width - 1, _CHART_SIZE[0]))
    if len(comparison.rows) < comparison.n_jobs:
        print(f"Stopped after {len(comparison.rows)} of {comparison.n_jobs} jobs.")


def _print_table(table: Table) -> None:
    print(*map(one_line, tables.lines_of(table)), table.remark, "", sep="\n")


def _print_profiles(ranking: Ranking, by: Cost, width: int) -> None:
    from ufo_ide.reports.pictures import terminal
    from ufo_ide.reports.pictures.palette import PAPER
    from ufo_ide.reports.pictures.profiles import performance_profiles

    is_coloured = sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    palette = replace(PAPER, few_colours=not is_coloured)
    # The terminal's own colours suit its background, whatever that is.
    codes = dict(zip(palette.series, (34, 33, 32, 31, 35, 36), strict=False))
    canvas = terminal.draw(performance_profiles(ranking, by), width, _CHART_SIZE[1], palette)
    for runs in canvas.runs():
        pieces = (
            f"\x1b[{codes[ink]}m{text}\x1b[0m" if is_coloured and ink in codes else text
            for text, ink, _ in runs
        )
        print("".join(pieces).rstrip())
