"""The variable metric update that the options ask for."""

from solvers.options import Options, method
from solvers_cy.dense.updates import MetricUpdate

FORMULAS = {
    1: "BFGS",
    2: "DFP",
    3: "Hoshino's",
    4: "safeguarded rank-one",
    5: "optimally conditioned",
    6: "preconvex rank-one",
    7: "least-change",
    8: "heuristic",
    9: "equal-pivot",
    10: "least-angle",
    11: "least-length",
    12: "least-deviation",
}
_RULES = range(1, 6)


def metric_update(options: Options, n: int, scaling: int = 3, correction: int = 1) -> MetricUpdate:
    """`scaling` and `correction` are the defaults of $MET1 and $MET2."""
    name = "a variable metric"
    projected = options.choose(method.UPDATE, ("B", "D"), "B", name) == "D"
    return MetricUpdate(
        n,
        options.choose(method.FORMULA, FORMULAS, 1, name),
        options.choose(method.SCALING_RULE, _RULES, scaling, name),
        options.choose(method.CORRECTION_RULE, _RULES, correction, name),
        projected,
    )


def describe(update: MetricUpdate) -> str:
    family = " in Davidon's family" if update.projected else ""
    return f"the {FORMULAS[update.formula]} update{family}"
