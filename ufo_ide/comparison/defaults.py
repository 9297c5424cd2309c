"""The methods that are compared when none is named."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ufo_ide.comparison.request import AUTOMATIC

_SMOOTH = ("CLASS=VM", "CLASS=MN")  # every kind of optimization has these two


def default_methods(files: Iterable[Mapping[str, str]]) -> list[str]:
    """The automatic choice, and the methods that suit the options of all files."""
    kinds = [_suited(defined) for defined in files if defined]
    optimizing = [each for each in kinds if not each[0].startswith("SOLVER")]
    kinds = optimizing or kinds or [_SMOOTH]
    shared = [method for method in kinds[0] if all(method in each for each in kinds)]
    return [AUTOMATIC, *(shared if len(shared) > 1 else _SMOOTH)]


def _suited(defined: Mapping[str, str]) -> tuple[str, ...]:
    model = defined.get("MODEL", "FF")
    n_constraints = defined.get("NC", "0")
    if model == "NO":
        explicit = () if defined.get("ALGEBRAIC") == "YES" else ("SOLVER=DP5", "SOLVER=EX1")
        return *explicit, "SOLVER=RD5", "SOLVER=RS4"
    if defined.get("EXTREM") == "G":
        return "GCLASS=1", "GCLASS=2", "GCLASS=3", "GCLASS=4"
    if n_constraints != defined.get("NCL", "0"):
        return *_SMOOTH, "FORM=SM", "FORM=SI"
    if model == "FL":
        return "CLASS=LP,NUMBER=1", "CLASS=LP,NUMBER=2", "FORM=SI"
    if model == "FQ":
        return "CLASS=QP,NUMBER=1", "CLASS=QP,NUMBER=2", "CLASS=QP,NUMBER=3", "FORM=SI"
    if "3" in (defined.get("KSF"), defined.get("KSA")):
        return "CLASS=BM,MEX=0", "CLASS=VM"
    if model == "AM":
        return *_SMOOTH, "CLASS=LP"
    if n_constraints != "0":
        return *_SMOOTH, "FORM=SI"
    if model in ("AQ", "AP", "DA"):
        return "CLASS=GN", "CLASS=QN", *_SMOOTH
    return ("CLASS=GN", *_SMOOTH) if model == "DQ" else (*_SMOOTH, "CLASS=CD")
