"""How soon `ufo-ide` shows its first screen, and a key, against bare Textual programs.

All run in a pseudo-terminal of 160 by 50. The peer of the start is an empty Textual application,
and that of a key is Textual's own TextArea on the same 5,000 lines, with no highlighting.
"""

import os
import pty
import select
import statistics
import subprocess
import sys
import tempfile
import termios
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

REPEATS = 7
IDE = [str(Path(sys.executable).with_name("ufo-ide"))]
PEER = """
from textual.app import App
from textual.widgets import {0}
class Peer(App):
    def compose(self):
        yield {1}
Peer().run()
"""
EMPTY = [sys.executable, "-c", PEER.format("Static", "Static('FMODELF')")]
TEXT_AREA = [
    sys.executable,
    "-c",
    PEER.format("TextArea", "TextArea.code_editor(open('long.ufo').read())"),
]


@contextmanager
def terminal(command: list[str]) -> Iterator[int]:
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (50, 160))
    process = subprocess.Popen(command, stdin=slave, stdout=slave, stderr=slave)
    os.close(slave)
    try:
        yield master
    finally:
        process.kill()
        process.wait()
        os.close(master)


def wait_for(master: int, text: str) -> None:
    seen = b""
    while text.encode() not in seen:
        seen += os.read(master, 1 << 16)


def wait_for_quiet(master: int, seconds: float) -> None:
    while select.select([master], [], [], seconds)[0]:
        os.read(master, 1 << 16)


def start_seconds(command: list[str]) -> float:
    began = time.perf_counter()
    with terminal(command) as master:
        wait_for(master, "FMODELF")
        return time.perf_counter() - began


def key_seconds(command: list[str], before: str) -> float:
    """The median time until a letter shows, when it is sent right after the keys `before`."""
    times = []
    with terminal(command) as master:
        wait_for(master, "FMODELF")
        time.sleep(5)  # the workers start meanwhile
        for letter in "αβγδεζηθικλμνξοπρστυφ":
            wait_for_quiet(master, 0.15)
            began = time.perf_counter()
            os.write(master, (before + letter).encode())
            wait_for(master, letter)
            times.append(time.perf_counter() - began)
    return statistics.median(times)


def report(what: str, ours: float, peer: float) -> None:
    print(f"{what:28}{ours * 1e3:7.0f} ms{peer * 1e3:7.0f} ms{ours / peer:8.2f}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ |= {f"XDG_{name}_HOME": folder for name in ("CONFIG", "STATE")}
        os.environ["TERM"] = "xterm-256color"
        lines = "".join(f"  FF=FF+(X(1)-SIN({k}.0D0))**2\n" for k in range(5000))
        Path("long.ufo").write_text(f"$SET(FMODELF)\n{lines}$ENDSET\n$NF=1\n$BATCH\n$STANDARD\n")
        print(f"{'':28}{'ufo-ide':>10}{'peer':>10}{'ratio':>8}")
        sample = [*IDE, "--sample", "rosenbrock"]
        pairs = [(start_seconds(sample), start_seconds(EMPTY)) for _ in range(REPEATS)]
        report("start, with a sample", *map(min, zip(*pairs, strict=True)))
        for what, before in (("a letter, 5,000 lines", ""), ("Enter and a letter", "\r")):
            os.environ["XDG_STATE_HOME"] = tempfile.mkdtemp(dir=folder)  # nothing to recover
            report(what, key_seconds([*IDE, "long.ufo"], before), key_seconds(TEXT_AREA, before))


if __name__ == "__main__":
    main()
