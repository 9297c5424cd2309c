"""The kinds of declared names, and the parameters that a run sets itself."""

from __future__ import annotations

from ufo_ide.inputs.algebraic.ampl import tree, words
from ufo_ide.inputs.algebraic.expressions.tree import Number

COUNTS = ("_nvars", "_ncons", "_nobjs", "_nccons")
# Each with the built-in parameter that counts its members, if it is indexed.
BUILT_IN = {
    **dict.fromkeys(("solve_result", "solve_result_num", "solve_message", "solve_exitcode"), ""),
    **dict.fromkeys(("_solve_time", "_solve_elapsed_time", "_solve_user_time"), ""),
    **dict.fromkeys(("_total_solve_time", "_total_solve_elapsed_time"), ""),
    **dict.fromkeys(("_ampl_time", "_ampl_elapsed_time"), ""),
    **dict.fromkeys(COUNTS, ""),
    **dict.fromkeys(("_varname", "_var"), "_nvars"),
    **dict.fromkeys(("_conname", "_con"), "_ncons"),
    **dict.fromkeys(("_objname", "_obj"), "_nobjs"),
    **dict.fromkeys(("_cconname", "_ccon"), "_nccons"),
}
# AMPL's names for what its solver gets. Ours gets the whole model.
SYNONYMS = {f"_s{name[1:]}": name for name, count in BUILT_IN.items() if count or name in COUNTS}
# These take the suffixes of what they list. `_var.rc` is a parameter of its own.
LISTED_KINDS = {"_var": tree.VariableDeclaration, "_con": tree.ConstraintDeclaration}
_SYMBOLIC = ("solve_result", "solve_message")

KIND_NAMES: dict[type[tree.Declaration], str] = {
    tree.SetDeclaration: "a set",
    tree.ParameterDeclaration: "a parameter",
    tree.VariableDeclaration: "a variable",
    tree.ObjectiveDeclaration: "an objective",
    tree.ConstraintDeclaration: "a constraint",
}
SUFFIXES: dict[type[tree.Declaration], tuple[str, ...]] = {
    tree.VariableDeclaration: words.VARIABLE_SUFFIXES,
    tree.ObjectiveDeclaration: words.OBJECTIVE_SUFFIXES,
    tree.ConstraintDeclaration: words.CONSTRAINT_SUFFIXES,
}


def built_in(name: str, at: int) -> tree.ParameterDeclaration:
    """That of a name in BUILT_IN, or of `$NAME`, which is the value of an option."""
    is_symbolic = name.endswith((*_SYMBOLIC, "name")) or name.startswith("$") or "." in name
    declaration = tree.ParameterDeclaration(at, name, type="symbolic" if is_symbolic else "")
    if count := BUILT_IN.get(name.partition(".")[0]):
        numbers = tree.Range(at, 1, Number(at, 1.0), tree.Reference(at, count, []), None)
        declaration.indexing = tree.Indexing(at, 1, [tree.IndexTerm([""], numbers)])
    return declaration


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number != 1)}"
