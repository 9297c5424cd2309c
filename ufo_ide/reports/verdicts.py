"""Puts the end of a solve into words: why it ended so, what to try, and what else was found."""

import math
from collections.abc import Callable, Iterator, Sequence

from solvers.reasons import NO_EVIDENCE, Fallback, Reason, Remedy, Status
from solvers.result import Note, Result, Search
from ufo_ide.reports.messages import listed

_STALLED = "no step improves the objective, but the point does not pass the test for an optimum"
_SEARCH_ENDINGS = {
    Reason.STOPPED: "the search was stopped",
    Reason.TIME: "no optimum was proved within the time limit: raise $TIMELIMIT",
}
_CUT_SHORT = (Status.LIMIT, Status.STOPPED, Status.FAILED)
_CONVERGED = Status.CONVERGED  # a member is slow to look up


class GeneralRemark(Note):
    """For the fit of a formula, the fitter's own findings take its place."""

    __slots__ = ()


def explain(result: Result) -> Result:
    """Fills in the result's message and adds to its notes. Call it once, after a solve."""
    if result.reason is None:
        return result
    if result.status is not _CONVERGED:
        message = _MESSAGES[result.reason]
        result.message = message if isinstance(message, str) else message(result)
    if search := result.search:
        if result.status in _CUT_SHORT and result.message:
            cause = _SEARCH_ENDINGS.get(result.reason, result.message)
            result.message = f"{cause}; {_search_state(search)}"
        elif result.reason is Reason.BEST_FOUND:
            result.notes.append(Note("note", _best_found_note(search)))
        elif result.status is _CONVERGED and search.gap:
            result.notes.append(Note("note", _gap_note(search)))
    if result.fallbacks:
        result.notes += dict.fromkeys(Note("note", each) for each in _fallback_notes(result))
    if result.status is _CONVERGED and (result.evidence is not NO_EVIDENCE or result.fit):
        result.notes += _remarks(result)
    return result


def _variables(result: Result, indices: Sequence[int]) -> str:
    return listed([result.names.variable(i) for i in indices])


def _runaways(result: Result) -> str:
    moves = [
        f"{result.names.variable(i)} {'rises' if sign > 0 else 'falls'}"
        for i, sign in result.evidence.runaways
    ]
    return listed(moves) or "the variables run off"


def _constraints(result: Result) -> str:
    rows = result.evidence.constraints
    if result.names.constraints or len(rows) == 1:
        return listed([result.names.constraint(j) for j in rows])
    return f"constraints {listed([str(j + 1) for j in rows])}".strip()


def _conflict(result: Result) -> str:
    rows, bounds, text = result.evidence.constraints, result.evidence.bounds, _constraints(result)
    text += " cannot hold" if len(rows) == 1 else " cannot hold together"
    return text + (f" within the bounds of {_variables(result, bounds)}" if bounds else "")


def _empty_bounds(result: Result) -> str:
    rows, variables = result.evidence.constraints, result.evidence.bounds
    names = [*map(result.names.variable, variables), *map(result.names.constraint, rows)]
    return f"no value lies between the lower and the upper bound of {listed(names)}: correct them"


def _smoothness_option(result: Result) -> str:
    return "KSA" if len(result.terms) else "KSF"


def _no_progress(result: Result) -> str:
    family, smoothness = result.method.name.partition(" ")[0], _smoothness_option(result)
    if family == "BM":
        advice = "check that the model is continuous, raise $TOLG, or try another start"
    elif family == "MILP":
        return (
            "the answer of HiGHS does not pass our test, as happens with very large or very small "
            "coefficients: scale the model, and keep big-M constants as small as they can be"
        )
    elif family == "LP":
        advice = "scale the rows and the variables, or try $FORM='SI'"
    elif smoothness in result.given and result.options.get(smoothness, 3) == 3:
        advice = f"class {family} is for smooth objectives, so use $CLASS='BM'"
    elif result.evidence.has_own_derivatives:
        advice = "check the derivatives that you supplied ($TEST='YES'), or leave them out"
    elif family in ("BD", "QN"):
        advice = "the equations may have no solution near here, so try $CLASS='GN' or another start"
    else:
        advice = (
            f"if the model has kinks (ABS, MAX, IF), set ${smoothness}=3; if it is noisy or jumps, "
            "raise $TOLG; otherwise try another start, another $CLASS, or scaled variables "
            "($NORMF=1)"
        )
    return f"{_STALLED}: {advice}"


def _wrong_derivatives(result: Result) -> str:
    row = result.evidence.wrong_function or 0
    n_terms = max(len(result.terms), 1)
    if row >= n_terms:
        culprit = result.names.constraint(row - n_terms)
    else:
        culprit = "the objective" if n_terms == 1 else result.names.term(row)
    return (
        f"the gradient that you supplied for {culprit} disagrees with its values at the last "
        "point: correct it, or leave it out and it will be computed ($TEST='YES' compares the two)"
    )


def _gap_note(search: Search) -> str:
    return (
        f"a solution up to {100 * search.gap:.2g}% better may exist, as far as the bound "
        f"{search.bound:.10g}; $MIPGAP=0 goes on to the optimum"
    )


def _best_found_note(search: Search) -> str:
    limit = f", as far as the bound {search.bound:.10g}" if math.isfinite(search.bound) else ""
    return (
        "this is the best integer solution found, and a better one may exist"
        f"{limit}, since the model is not proved convex"
    )


def _no_integer_point(result: Result) -> str:
    if result.evidence.bounds:
        names = _variables(result, result.evidence.bounds)
        return f"no whole number lies within the bounds of {names}"
    culprits = _constraints(result) if result.evidence.constraints else "the constraints"
    return (
        f"{culprits} can hold, but not with the values that the integer or semi-continuous "
        "variables may take; this point is a solution without that demand, rounded"
    )


def _search_state(search: Search) -> str:
    """What a search that was cut short has found."""
    bound = f"{search.bound:.10g}"
    if not search.has_solution:
        return "no integer solution was found yet"
    if math.isinf(search.bound) or search.is_estimate:
        return "this is the best integer solution found, and a better one may exist"
    return f"this is the best integer solution found, and none can be better than {bound}"


def _limit(what: str, option: str) -> Callable[[Result], str]:
    return lambda result: (
        f"no optimum within {result.evidence.limit} {what}: raise ${option}, or go on from this "
        "point"
    )


_MESSAGES: dict[Reason, str | Callable[[Result], str]] = {
    Reason.TARGET_WITHOUT_OPTIMUM: (
        "the objective fell to $TOLB before an optimum was found: lower $TOLB"
    ),
    Reason.UNBOUNDED: lambda result: (
        f"the objective improves without limit as {_runaways(result)}: "
        "add a bound or a constraint, or check the model's signs and whether it should be maximized"
    ),
    Reason.POLE: (
        "the objective improves without limit near this point: look for a pole in the model, "
        "such as a division by zero, and keep away from it by bounds"
    ),
    Reason.INFEASIBLE: lambda result: (
        f"{_conflict(result)}; this point violates the constraints least, by "
        f"{result.violation:.3g}: correct or relax them"
    ),
    Reason.LOCALLY_INFEASIBLE: lambda result: (
        f"{_conflict(result)} near this point, which violates the constraints by "
        f"{result.violation:.3g}, the least that was found. That is a local verdict, and a "
        "feasible point may lie elsewhere: try another start, or correct or relax the constraints"
    ),
    Reason.EMPTY_BOUNDS: _empty_bounds,
    Reason.NOT_COMPLEMENTARY: lambda result: (
        "the relaxations led to no optimum at which the complementarity conditions hold; this "
        f"point violates the constraints by {result.violation:.3g}: try another start"
    ),
    Reason.ASYMPTOTE: lambda result: (
        f"the objective levels off with no optimum as {_runaways(result)} without limit: "
        "try another start, add bounds, or simplify the model"
    ),
    Reason.FLAT_FIT: (
        "near this point no variable has any effect on the residuals, as when a peak has left "
        "the data: try another start, or keep the variables from here by bounds"
    ),
    Reason.LOWER_POINT: (
        "the method kept returning to a plateau or a saddle, and this point beside it is lower but "
        "no optimum: limit the steps with $XMAX, set bounds, or try another start"
    ),
    Reason.NO_PROGRESS: _no_progress,
    Reason.SLOW: _no_progress,
    Reason.NOT_FEASIBLE: lambda result: (
        f"no step reduces the violation of the constraints, which is {result.violation:.3g}: "
        "check that they are smooth and defined around this point, or try another start"
    ),
    Reason.DOMAIN_EDGE: (
        f"{_STALLED}: the model is undefined close by, so keep the variables from there by bounds"
    ),
    Reason.NOISY: (
        "the objective's values are too noisy for finite differences to find an optimum: "
        "compute them more precisely, or supply the gradient"
    ),
    Reason.WRONG_GRADIENT: _wrong_derivatives,
    Reason.WRONG_JACOBIAN: _wrong_derivatives,
    Reason.UNDEFINED_START: (
        "the model or one of its derivatives is undefined at the start: give starting values, or "
        "bounds, at which it can be evaluated; starting values that are not set are 0"
    ),
    Reason.UNDEFINED_REGION: (
        "the model is undefined at the start and at every point sampled: "
        "give bounds within which it has values"
    ),
    Reason.PENALTY_CHANGES: "the penalty function changed more often than $MIC allows: raise $MIC",
    Reason.ITERATIONS: _limit("iterations", "MIT"),
    Reason.EVALUATIONS: _limit("evaluations", "MFV"),
    Reason.TIME: "no optimum within the time limit: raise $TIMELIMIT, or go on from this point",
    Reason.STOPPED: (
        "the run was stopped before it reached an optimum; it can go on from this point"
    ),
    Reason.PAUSED: "",
    Reason.NO_INTEGER_POINT: _no_integer_point,
    Reason.NO_POINT: (
        "at no values that the integer variables may take is the model defined and feasible: "
        "correct or relax the constraints or the bounds"
    ),
    Reason.NO_POINT_FOUND: (
        "the constraints could not be met with any values of the integer variables that the search "
        "reached. The model is not proved convex, so that is a local verdict: try another start, "
        "or correct or relax the constraints"
    ),
    Reason.SEARCH_FAILED: (
        "the search ended without deciding whether the model is feasible: give a feasible start, "
        "or tighter bounds within which the model is defined"
    ),
    Reason.NODES: lambda result: (
        f"no optimum was proved within {result.evidence.limit} nodes: raise $MAXNODES"
    ),
}

_TROUBLES = {
    Reason.SLOW: "was slow",
    Reason.NO_PROGRESS: "stalled",
    Reason.DOMAIN_EDGE: "stalled",
    Reason.NOT_FEASIBLE: "stalled at an infeasible point",
    Reason.LOCALLY_INFEASIBLE: "found no feasible point",
    Reason.ASYMPTOTE: "followed an asymptote",
}
_REMEDIES = {
    Remedy.ROUND_REGION: "{} did better from the start in a round trust region",
    Remedy.OTHER_METHODS: "{} went on from its best point",
    Remedy.OTHER_METHODS_FROM_START: "{} did better from the start",
    Remedy.OTHER_STARTS: "{} did better from another start",
    Remedy.SHORT_STEPS: "{} did better from the start with short steps",
    Remedy.INFEASIBLE_START: "{} found a lower point beyond the constraints that held it",
    Remedy.MORE_ITERATIONS: "{} went on, since no other method did better",
}


def _trouble(fallback: Fallback) -> str:
    trouble = _TROUBLES.get(fallback.cause, "came to rest on a plateau")
    if fallback.remedy is Remedy.INFEASIBLE_START:
        trouble = "came to rest"
    return f"method {fallback.earlier_method} {trouble}"


def _fallback_notes(result: Result) -> Iterator[str]:
    for each in result.fallbacks:
        if each.helped and each.remedy is Remedy.BUNDLE_METHOD:
            yield (
                "the objective has a kink, so a bundle method went on from it; "
                f"${_smoothness_option(result)}=3 chooses one at once"
            )
        elif each.helped:
            method = each.method
            if method == each.earlier_method:
                is_changed = each.remedy is Remedy.OTHER_METHODS and each.cause is not Reason.SLOW
                method = "with safer settings it" if is_changed else "it"
            yield f"{_trouble(each)}, and {_REMEDIES[each.remedy].format(method)}"
    last = result.fallbacks[-1]
    if not last.helped and result.status is not _CONVERGED:
        is_swapped = any(each.method != each.earlier_method for each in result.fallbacks)
        others = "other methods or starts" if is_swapped else "other starts or settings"
        yield f"{_trouble(last)}; {others} were tried too, and the run kept the best point of all"


def _remarks(result: Result) -> Iterator[Note]:
    evidence, fit = result.evidence, result.fit
    if evidence.misses_root:
        yield GeneralRemark(
            "warning",
            "the residuals do not vanish here: if they are equations, this is only a local "
            "minimum of their squares, and another start may find a solution",
        )
    elif fit and fit.degrees_of_freedom and fit.unidentifiable:
        yield GeneralRemark(
            "warning",
            f"the data do not determine {_variables(result, fit.unidentifiable)}: to first order "
            "other values fit as well, so fix a parameter, simplify the model or try another start",
        )
    elif evidence.flat_variables:
        yield GeneralRemark(
            "note",
            f"the objective does not depend on {_variables(result, evidence.flat_variables)} near "
            "this point, so the optimum is not unique; if that is not meant, bounds or another "
            "start may give a better one",
        )
    elif evidence.runaways:
        yield Note(
            "warning",
            f"the objective stays level as {_runaways(result)}, so the optimum is not unique or is "
            "only approached; if that is not meant, add bounds",
        )
    if evidence.noise:
        yield Note(
            "note",
            f"the objective's values have a noise of about {evidence.noise:.1g}, which limits the "
            "accuracy of this optimum",
        )
    if evidence.lacks_second_order:
        yield Note(
            "note",
            "second-order conditions were not fully tested, since the Hessian would have cost too "
            "many evaluations: this point may be a saddle",
        )
