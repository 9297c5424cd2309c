"""The problem that one $METHOD solves: its sizes and its blocks, checked against each other."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence

from ufo_ide.diagnostics import Diagnostic, Place
from ufo_ide.inputs.ufo.control.names import MODEL_BLOCKS, blocks_giving
from ufo_ide.inputs.ufo.macro.variables import Macro
from ufo_ide.inputs.ufo.records import record

Value = int | float | str

APPROXIMATIONS = ("AF", "AQ", "AP", "AM", "DA")
DYNAMICAL = ("DF", "DQ", "DA", "NO")
_FAMILIES = {"FF": "F", "FL": "", "FQ": "", "DF": "FAEY", "DQ": "EY", "DA": "AEY", "NO": "EY"}
_USUAL_MODELS = {"F": "'FF'", "A": "'AQ' for a fit", "E": "'NO' for an integration"}
# Options that describe only some models, with those models.
_MODELS_OF_OPTIONS = {
    "REXP": ("AP", "DA"),
    **dict.fromkeys(("KBA", "NORMA"), APPROXIMATIONS),
    **dict.fromkeys(("MODELA", "MODELF"), ("DQ",)),
    "MED": DYNAMICAL,
    **dict.fromkeys(
        ("IEXT", "KBF", "NORMF", "EXTREM"), ("FF", "FL", "FQ", *APPROXIMATIONS, "DF", "DQ")
    ),
}


def _hint(family: str, model: str, unused: list[str]) -> str:
    """For the message that a family's value block is missing."""
    if other := next((name for name in unused if name[-1] in _USUAL_MODELS), None):
        return f"; ${other} belongs to another $MODEL, such as {_USUAL_MODELS[other[-1]]}"
    if family == "C" and model in ("FL", "FQ"):
        return ", or set $NCL to the number of constraints whose coefficients are in CG"
    return ""


@record
class Shape:
    options: Mapping[str, Value]  # those given, parsed
    macros: Mapping[str, Macro]
    place: Place | None

    @property
    def model(self) -> str:
        return str(self.options.get("MODEL", "FF"))

    def number(self, name: str) -> int:
        return int(self.options.get(name, 0))

    @property
    def solves_nothing(self) -> bool:
        return self.model == "NO" and not self.number("NE") and not self.value_block("E")

    @property
    def families(self) -> str:
        """The last letters of the blocks that this problem can have."""
        constrained = self.number("NC") > 0 and self.model != "NO"
        return _FAMILIES.get(self.model, "A") + "C" * constrained

    @property
    def blocks(self) -> dict[str, Macro]:
        return {
            name: macro
            for name, macro in self.macros.items()
            if name in MODEL_BLOCKS and name[-1] in self.families and macro.string.strip()
        }

    def giving(self, part: str, family: str) -> list[str]:
        return [
            name
            for name in blocks_giving(part, family)
            if name in self.macros and self.macros[name].string.strip()
        ]

    def value_block(self, family: str) -> str | None:
        return next(iter(self.giving("F", family)), None)

    def diagnose(self) -> Iterator[Diagnostic]:
        yield from self._check_sizes()
        yield from self._check_blocks()

    def _error(self, message: str, name: str | None = None) -> Diagnostic:
        macro = self.macros.get(name or "")
        return Diagnostic("error", message, macro.place if macro else self.place)

    def _check_sizes(self) -> Iterator[Diagnostic]:
        model, number = self.model, self.number
        wanted = {
            "NF": (model != "NO", "variables"),
            "NA": (model in APPROXIMATIONS, "approximating functions"),
            "NE": (model in DYNAMICAL and not self.solves_nothing, "differential equations"),
            "NC": (number("KBC") > 0 and "NC" not in self.options, "constraints"),
        }
        for name, (needed, what) in wanted.items():
            if needed and number(name) < 1:
                yield self._error(f"set ${name}, the number of {what}, to 1 or more", name)
        if model == "DA":
            if number("NAL"):
                yield self._error("$MODEL='DA' has no linear functions: leave $NAL out", "NAL")
        elif model in DYNAMICAL and number("MED") == 2 and number("NA") < 2:
            yield self._error("$MED=2 needs $NA, the number of mesh points: 2 or more", "MED")
        for part, whole in (("NAL", "NA"), ("NCL", "NC")):
            if number(part) > number(whole):
                yield self._error(f"${part}={number(part)} is above ${whole}={number(whole)}", part)
        if number("NC") and model == "NO":
            yield self._error("$MODEL='NO' optimizes nothing, so it can have no constraints", "NC")
        elif number("NC") and "KBC" not in self.options:
            message = "constraints need $KBC: 1 if each has one bound, in CL, or 2 for CL and CU"
            yield self._error(message, "NC")

    def _check_blocks(self) -> Iterator[Diagnostic]:
        model, number, families = self.model, self.number, self.families
        needed = {
            "F": model == "FF",
            "A": model in APPROXIMATIONS and number("NAL") < max(number("NA"), 1),
            "C": "C" in families and number("KBC") > 0 and number("NCL") < number("NC"),
            "E": model in DYNAMICAL and not self.solves_nothing,
            "Y": False,
        }
        unused = [
            name
            for name, macro in self.macros.items()
            if name in MODEL_BLOCKS and name[-1] not in families and macro.string.strip()
        ]
        for family, is_needed in needed.items():
            derivatives = [name for part in "GHD" for name in self.giving(part, family)]
            if not self.value_block(family) and (is_needed or (derivatives and family in families)):
                hint = _hint(family, model, unused)
                yield self._error(
                    f"the block FMODEL{family} is missing, for $MODEL='{model}': "
                    f"write $SET(FMODEL{family}) ... $ENDSET{hint}"
                )
            for part in "FGHD" if family in families else "":
                if len(both := self.giving(part, family)) > 1:
                    message = f"{both[0]} and {both[1]} compute the same thing: keep one of them"
                    yield self._error(message, both[1])
        if model == "DF" and not (self.value_block("F") or self.value_block("A")):
            yield self._error("$MODEL='DF' needs an integrand FMODELA or a terminal part FMODELF")
        if model == "DQ" and "YES" not in map(self.options.get, ("MODELA", "MODELF")):
            yield self._error(
                "$MODEL='DQ' needs $MODELA='YES' for an integral, $MODELF='YES' for a terminal "
                "part, or both",
                "MODEL",
            )
        for name in unused:
            reason = "without $NC and $KBC" if name[-1] == "C" else f"with $MODEL='{model}'"
            message = f"the block {name} has no effect {reason}"
            if name[-1] == "E" and model in APPROXIMATIONS:
                message += "; $MODEL='DA' fits the solution of differential equations"
            yield Diagnostic("warning", message, self.macros[name].place)


def inapplicable_options(
    shapes: Sequence[Shape], defaults: Mapping[str, Value | None], read: Container[str]
) -> Iterator[Diagnostic]:
    """Warnings for options that fit the model of no solve, and that the input does not read."""
    for name, models in _MODELS_OF_OPTIONS.items():
        setters = [each for each in shapes if each.options.get(name) not in (None, defaults[name])]
        if setters and name not in read and not any(each.model in models for each in setters):
            message = f"${name} has no effect with $MODEL='{setters[0].model}'"
            if len(models) == 1 or name == "REXP":
                message += f"; it belongs to $MODEL='{models[0]}'"
            yield Diagnostic("warning", message, setters[0].macros[name].place)
