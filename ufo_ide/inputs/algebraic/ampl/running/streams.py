"""Where a script's output goes, and its input comes from: the terminal, or files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from ufo_ide.diagnostics import InputError
from ufo_ide.files import cause, open_output_file, read_text_file, write_output_file
from ufo_ide.inputs.algebraic.ampl.tokens import Texts, data_words
from ufo_ide.inputs.loaded import Host

_SCREEN = ("/dev/stdout", "/dev/stderr", "-")
_MAX_OPEN_FILES = 64  # more are closed, and opened again to append


class Words:
    """The values of a text, each of which is taken once."""

    def __init__(self, parts: Iterable[str]) -> None:
        self._words = (word for part in parts for word in data_words(part))
        self.n_taken = 0

    def take(self, count: int) -> list[str]:
        found = list(islice(self._words, count))
        self.n_taken += len(found)
        return found


class Streams:
    """Unless it `may_write`, what is meant for files is discarded. Without a host, all is."""

    def __init__(self, texts: Texts, host: Host | None = None, may_write: bool = False) -> None:
        self._host, self._texts, self._may_write = host, texts, may_write
        self._open: dict[str, BinaryIO] = {}
        self._begun: set[str] = set()  # as in AMPL, `>` empties a file only once until `close`
        self._written: set[str] = set()
        self._inputs = set(texts.files)  # never replaced
        self._read: dict[str, Words] = {}  # each keeps its place until `close`

    def show(self, text: str) -> None:
        if self._host:
            self._host.print(text)

    def remark(self, text: str) -> None:
        """Ours, which is no part of the script's output."""
        if self._host:
            self._host.show(text.splitlines())

    def protect(self, path: Path) -> None:
        """Keep a file that was read from being replaced, unless the script wrote it."""
        if os.path.abspath(path) not in self._written:
            self._inputs.add(str(path))

    def words_of(self, path: Path | None, at: int) -> Words:
        """None stands for the keyboard, which is read a line at a time."""
        key = os.path.abspath(path) if path else "-"
        if key not in self._read:
            if path:
                self.protect(path)
                self._read[key] = Words([read_text_file(path, self._texts.place(at))])
            elif self._may_write and self._host and self._host.keyboard:
                self._read[key] = Words(self._host.keyboard)
            else:
                message = "this run has no keyboard input: read from a file, as in < values.txt"
                raise self._texts.error(message, at)
        return self._read[key]

    def write(self, name: str, text: str, appends: bool, at: int) -> None:
        if name in _SCREEN:
            self.show(text)
        elif self._may_write:
            try:
                stream = self._stream(name, appends, at)
                stream.write(text.encode("utf-8", "replace"))
                stream.flush()  # the script may read the file next
            except (OSError, ValueError) as failure:
                raise self._cannot_write(name, cause(failure), at) from None

    def _stream(self, name: str, appends: bool, at: int) -> BinaryIO:
        if (stream := self._open.get(key := os.path.abspath(name))) is None:
            self._protect_inputs(name, at)
            if len(self._open) >= _MAX_OPEN_FILES:
                self._open.pop(next(iter(self._open))).close()
            keeps = appends or key in self._begun
            stream = Path(name).open("ab") if keeps else open_output_file(Path(name))  # noqa: SIM115
            self._open[key] = stream
            self._begun.add(key)
        return stream

    def write_whole(self, name: str, text: str, at: int) -> None:
        if name in _SCREEN:
            self.show(text)
        else:
            self.write_files({name: text.encode("utf-8", "replace")}, at)

    def write_files(self, contents: Mapping[str, bytes], at: int) -> None:
        for name, data in contents.items() if self._may_write else ():
            try:
                self._protect_inputs(name, at)
                write_output_file(Path(name), data)
            except (OSError, ValueError) as failure:
                raise self._cannot_write(name, cause(failure), at) from None

    def _protect_inputs(self, name: str, at: int) -> None:
        self._written.add(os.path.abspath(name))
        if not os.path.exists(name):
            return
        for each in self._inputs:
            if os.path.exists(each) and os.path.samefile(name, each):
                raise self._cannot_write(name, "it is an input of this run", at)

    def _cannot_write(self, name: str, why: str, at: int) -> InputError:
        return self._texts.error(f"cannot write {name}: {why}", at)

    def close(self, name: str | None = None) -> None:
        for key in list(self._read):
            if key != "-" and (name is None or Path(key).name == Path(name).name):
                del self._read[key]
        for key in list(self._begun) if name is None else [os.path.abspath(name)]:
            self._begun.discard(key)
            if stream := self._open.pop(key, None):
                with suppress(OSError):  # each write was flushed, and any failure reported then
                    stream.close()
