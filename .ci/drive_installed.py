"""Solves a sample in the `ufo-ide` that is installed beside this Python, through a terminal."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))

from support.terminal import Terminal, alt

with Terminal("ufo-ide", "--sample", "rosenbrock") as terminal:
    terminal.wait_for("FMODELF")
    terminal.send(alt("1"))
    terminal.wait_for("GRAD TOL")
    terminal.send(alt("5"))
    sys.exit(terminal.wait_for_exit())
