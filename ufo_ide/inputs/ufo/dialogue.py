"""The questions of the dialogue, chosen by what the file and the earlier answers say."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from solvers.options import TABLE, Option, OptionError, Value
from solvers.options.declaration import Depth, Known, spell
from ufo_ide.inputs.dialogue import Dialogue, Question
from ufo_ide.inputs.source import Outline
from ufo_ide.inputs.ufo.control.names import BLOCKS, blocks_giving

_DEPTH = Option(
    "SELECTION", int, 1, Depth.OUTPUT, "How much of the method you wish to choose.",
    {
        1: "nothing: the method is chosen automatically",
        2: "the method",
        3: "the method and its important parameters",
        4: "the method and all its parameters",
    },
)  # fmt: skip
_SIZES = ("NF", "NE", "NA", "NC")
_AMPLE_SIZE = "1000"
_PARTS_OF = {"NAL": "NA", "NCL": "NC"}
_EXAMPLES = {
    "INPUT": "X(1)=-1.2D0; X(2)=1.0D0",
    "FMODELF": "FF=(X(1)-1)**2+X(2)**2",
    "FMODELA": "FA=X(1)*EXP(-X(2)*KA)",
    "FMODELC": "FC=X(1)**2+X(2)**2",
    "FMODELE": "FE=-YA(KE)",
    "FMODELY": "FE=X(KE)",
    "OUTPUT": "WRITE(*,*) X(1),FF",
}
_EXAMPLE_AT_A_TIME = "For example: FA=YA(1), where YA is the state at the time AT(KA)"


class UfoDialogue(Dialogue):
    reason = "there is no $BATCH"

    def __init__(self, outline: Outline, earlier: Mapping[str, str] | None = None) -> None:
        super().__init__(earlier)
        self._defined = outline.defined
        self._batch = outline.batch
        deepest = max((TABLE[name].depth for name in self.proposals if name in TABLE), default=0)
        if deepest >= Depth.METHOD:
            self.proposals[_DEPTH.name] = str(int(deepest))

    @property
    def question(self) -> Question | None:
        questions = () if self._batch else self._questions(self._known())
        settled = self._defined.keys() | self._replies.keys()
        return next((each for each in questions if each.name not in settled), None)

    @property
    def answers(self) -> dict[str, str]:
        return {name: text for name, text in self._replies.items() if text and name != _DEPTH.name}

    def placeholders(self) -> dict[str, str]:
        self.take_defaults()
        while question := self.question:
            value = "YES" if question.choices else _AMPLE_SIZE
            self.answer("CONTINUE" if question.is_block else value)
        return self.answers

    def as_input_file(self, answers: Mapping[str, str], text: str = "") -> str:
        return as_input_file(answers, text)

    def _checked(self, name: str, text: str) -> str:
        value, known = TABLE.get(name, _DEPTH).parse(text.strip().strip("'\"")), self._known()
        is_mesh = name == "NA" and "NE" in known and known["MODEL"] != "DA"
        if name in _SIZES and int(value) < (least := 2 if is_mesh else 1):
            raise OptionError(name, f"${name} must be at least {least}")
        if name in _PARTS_OF and int(value) > int(whole := known.get(_PARTS_OF[name], value)):
            raise OptionError(name, f"${name} cannot be above ${_PARTS_OF[name]}={whole}")
        if value == "NO" and _is_only_part(name, known):
            raise OptionError(name, "without $MODELA, the objective needs $MODELF='YES'")
        return str(value)

    def _known(self) -> dict[str, Value]:
        options = TABLE | {_DEPTH.name: _DEPTH}
        known = {name: each.default for name, each in options.items() if each.default is not None}
        for name, text in (self._defined | self._replies).items():
            if name in options and text:
                with suppress(OptionError):  # the run reports it, with its line
                    known[name] = options[name].parse(text)
        return known

    def _questions(self, known: Known) -> Iterator[Question]:
        """All that apply, in order. Later ones may rest on answers that are still to come."""
        yield _block("INPUT")
        for option in _options(Depth.PROBLEM):
            if option.name == "KBF":
                yield from self._objective_blocks(known)
            if option.applies(known):
                yield _option(option, known)
            if option.name == "NCL" and option.applies(known) and _has_nonlinear(known, "NCL"):
                yield from self._blocks("C", "GH", needed=True)
        yield from (_option(each, known) for each in _options(Depth.OUTPUT) if each.applies(known))
        yield _option(_DEPTH, known)
        for depth in range(Depth.METHOD, int(known[_DEPTH.name]) + 1):
            yield from (_option(each, known) for each in _options(depth) if each.applies(known))
        yield _block("OUTPUT")

    def _objective_blocks(self, known: Known) -> Iterator[Question]:
        match known["MODEL"]:
            case "FF":
                yield from self._blocks("F", "GH", needed=True)
            case "AF" | "AQ" | "AP" | "AM" if _has_nonlinear(known, "NAL"):
                yield from self._blocks("A", "GH", needed=True)
            case "NO":
                yield from self._blocks("E", "", needed=True)
            case "DF" | "DQ" | "DA" as model:
                yield from self._blocks("E", "GD", needed=True)
                yield from self._blocks("Y", "G", needed=False)
                if model == "DF":
                    yield from self._blocks("F", "GD", needed=False)
                    yield from self._blocks("A", "GD", needed=not self._has("F", "F"))
                elif model == "DA":
                    yield from self._term_blocks()

    def _term_blocks(self) -> Iterator[Question]:
        for question in self._blocks("A", "GD", needed=True):
            is_value = question.name == "FMODELA"
            yield replace(question, note=_EXAMPLE_AT_A_TIME) if is_value else question

    def _blocks(self, family: str, derivatives: str, needed: bool) -> Iterator[Question]:
        if not self._has("F", family):
            yield _block(f"FMODEL{family}", None if needed else "none")
            return
        for part in derivatives:
            if not self._has(part, family):
                yield _block(f"{part}MODEL{family}", "automatic")

    def _has(self, part: str, family: str) -> bool:
        return any(
            name in self._defined or self._replies.get(name) for name in blocks_giving(part, family)
        )


def _options(depth: int) -> list[Option[Value]]:
    return [option for option in TABLE.values() if option.depth == depth]


def _has_nonlinear(known: Known, linear: str) -> bool:
    return int(known[linear]) < int(known.get(_PARTS_OF[linear], 1))


def _is_only_part(name: str, known: Known) -> bool:
    return name == "MODELF" and known["MODELA"] == "NO"


def _option(option: Option[Value], known: Known) -> Question:
    default: str | None = "automatic" if option.default is None else str(option.default) or "none"
    if option.name in _SIZES or _is_only_part(option.name, known):
        default = None
    choices = {str(value): meaning for value, meaning in option.values.items()}
    return Question(option.name, option.help, default, choices, note=wanted_value(option))


def _block(name: str, default: str | None = "none") -> Question:
    note = f"For example: {_EXAMPLES[name]}" if name in _EXAMPLES else ""
    if default == "automatic":
        note = "Without it, the derivatives are found from the code of the value."
    return Question(name, BLOCKS[name], default, is_block=True, note=note)


def wanted_value(option: Option[Value]) -> str:
    """Such as "A whole number, at least 0."; empty for an option that lists its values."""
    limits = [
        *(["above 0"] if option.positive else []),
        *([f"at least {option.low:g}"] if math.isfinite(option.low) else []),
        *([f"at most {option.high:g}"] if math.isfinite(option.high) else []),
    ]
    kind = {int: "A whole number", float: "A number", str: "Text"}[option.kind]
    return "" if option.values or option.name in _SIZES else ", ".join([kind, *limits]) + "."


def as_input_file(answers: Mapping[str, str], source: str = "") -> str:
    """A batch file that does what `source` did with these answers."""
    lines = []
    for name, text in answers.items():
        if name in BLOCKS:
            lines += [f"$SET({name})", *(f"  {line}" for line in text.split("\n")), "$ENDSET"]
    lines += [
        f"${name}={spell(TABLE[name].parse(text))}"
        for name, text in answers.items()
        if name not in BLOCKS
    ]
    heading = re.match(r"(?:[ \t]*\$REM\b.*\n)*", source, re.IGNORECASE)
    title = heading[0] if heading else ""
    rest = re.sub(r"(?im)(^|;)([ \t]*)\$DIALOGUE\b", r"\1\2$BATCH", source[len(title) :])
    return title + "\n".join([*lines, "$BATCH", rest if rest.strip() else "$STANDARD\n"])
