"""Measures UFO IDE and its peers side by side, and writes the tables of docs/performance.md."""

import argparse
import compileall
import os
import sys
from importlib import import_module
from importlib.util import find_spec

import table
from measure import Disagreement, Row, apart

GROUPS = {  # the module and the title of each
    "small": ("small", "Small problems"),
    "dense": ("dense_methods", "Dense methods"),
    "large": ("large", "Large sparse problems"),
    "growth": ("growth", "Growth on meshes"),
    "integration": ("integration", "Integration"),
    "fits": ("fits", "Fits of formulas"),
    "kinetics": ("kinetics", "Fits of differential equations"),
    "compiler": ("compiled_model", "Compiled Fortran"),
    "derivatives": ("derivative_cost", "Derivatives"),
    "nl": ("nl", "`.nl` files"),
    "ampl": ("ampl", "AMPL models"),
    "linear": ("linear", "Linear programs"),
    "tables": ("tables", "Tables"),
    "command": ("command", "The command"),
    "environment": ("environment", "The editor"),
}
_AS_USERS_RUN_THEM = ("command", "environment")  # the others have one BLAS thread on both sides


def rows_of(group: str) -> list[Row]:
    if group not in _AS_USERS_RUN_THEM:
        os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    return list(import_module(GROUPS[group][0]).rows())


def compile_to_bytecode() -> None:
    """As an installation does, and as was done for the peers."""
    for package in ("solvers", "solvers_cy", "ufo_ide"):
        for folder in import_module(package).__path__:
            compileall.compile_dir(folder, quiet=1)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}")
    parser.add_argument("--write", action="store_true", help="write the figures into the docs")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(GROUPS):
        parser.error(f"there is no group {min(unknown)}: use {', '.join(GROUPS)}")
    if not (find_spec("casadi") and find_spec("lmfit") and find_spec("nlopt")):
        parser.error("the peers are missing: pip install --group benchmarks")
    compile_to_bytecode()
    print(table.machine(), flush=True)
    measured, status = {}, 0
    for group in arguments.groups or GROUPS:
        try:
            rows = apart(rows_of, group)
        except Disagreement as failure:
            print(f"{group}: {failure}", file=sys.stderr)
            status = 1
            continue
        print(f"\n{group}\n\n{table.HEADING}", *map(table.line, rows), sep="\n", flush=True)
        measured[group] = [table.line(row) for row in table.summary(rows)]
    if arguments.write:
        table.write(measured, {group: title for group, (_, title) in GROUPS.items()})
    return status


if __name__ == "__main__":
    sys.exit(main())
