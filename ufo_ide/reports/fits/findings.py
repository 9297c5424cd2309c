"""Puts into plain words what the user should know before trusting a fit."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from solvers.reasons import Reason
from solvers.regression import Concern, Finding, Regression
from solvers.result import Note, Result
from ufo_ide.reports.fits.rounding import bare, probability, significant
from ufo_ide.reports.messages import listed
from ufo_ide.reports.option_names import respell
from ufo_ide.reports.verdicts import GeneralRemark

_MOST_RIVAL_VALUES = 4
_STALLED = (
    "no step improves the fit, but it does not pass the test for a minimum: the data may not "
    "determine every parameter, so simplify the model, or give starts or bounds"
)
# Where the general advice is of no use in a sheet.
_ENDINGS: dict[Reason | None, str] = {
    Reason.NO_PROGRESS: _STALLED,
    Reason.SLOW: _STALLED,
    Reason.UNDEFINED_START: (
        "the model or its derivative is undefined at the start in some row: give other starts, "
        "or leave them out and they will be found"
    ),
}


def explain_fit(result: Result) -> None:
    """Call it once, after `explain`, when the result has its regression."""
    if regression := result.regression:
        kept = (each for each in result.notes if not isinstance(each, GeneralRemark))
        result.notes = list(dict.fromkeys((*kept, *_notes(result, regression))))
        if result.message:
            result.message = _ENDINGS.get(result.reason) or result.message
        respell(result)


def _notes(result: Result, regression: Regression) -> Iterator[Note]:
    for finding in regression.findings:
        yield Note("warning", _WORDS[finding.concern](finding, result, regression))


def _names(finding: Finding, result: Result) -> str:
    return listed([result.names.variable(index) for index in finding.parameters])


def _on_bound(finding: Finding, result: Result, regression: Regression) -> str:
    index = finding.parameters[0]
    is_lower = abs(finding.value - result.lower[index]) <= abs(finding.value - result.upper[index])
    side, wish = ("lower", "smaller") if is_lower else ("upper", "larger")
    return (
        f"{_names(finding, result)} is on its {side} bound of {bare(finding.value)}: the data "
        f"call for a {wish} value, and the standard errors treat it as fixed there"
    )


def _on_constraint(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"the fit lies on the constraint {result.names.constraint(finding.subject)}: the data call "
        "for values beyond it, and the standard errors treat it as an equality"
    )


def _inseparable(finding: Finding, result: Result, regression: Regression) -> str:
    names = _names(finding, result)
    if len(finding.parameters) < 2:
        return (
            f"the data do not determine {names}: other values fit as well, so give it a fixed "
            "value or simplify the model"
        )
    return (
        f"the data cannot separate {names}: only a combination of them is determined, so give "
        "one a fixed value or replace them by a single parameter"
    )


def _no_effect(finding: Finding, result: Result, regression: Regression) -> str:
    has, its, it = ("has", "its value means", "it")
    if len(finding.parameters) > 1:
        has, its, it = ("have", "their values mean", "them")
    return (
        f"{_names(finding, result)} {has} no effect on the fitted values here, so {its} nothing: "
        f"leave {it} out, or give a start or bounds"
    )


def _pattern(finding: Finding, result: Result, regression: Regression) -> str:
    of = f" of {regression.responses[finding.subject].name}" * (len(regression.responses) > 1)
    along = f" along {finding.column}" if finding.column else ""
    return (
        f"the residuals{of} follow a pattern{along} (p {probability(finding.value)}): the model "
        "may lack a term, or the noise is correlated, and the errors are probably too small"
    )


def _rival(finding: Finding, result: Result, regression: Regression) -> str:
    rival, best = regression.rivals[finding.subject], result.x
    changes = abs(rival.x - best) / (abs(rival.x) + abs(best)).clip(min=1e-300)
    chosen = sorted((-changes).argsort(kind="stable")[:_MOST_RIVAL_VALUES].tolist())
    values = []
    for index in chosen:
        value = float(rival.x[index])
        # Enough digits to tell it from the best fit's, as when both are times since 1970.
        texts = (d for d in range(4, 16) if significant(value, d) != significant(best[index], d))
        values.append(f"{result.names.variable(index)} = {significant(value, next(texts, 4))}")
    return (
        "a different fit is almost as good "
        f"(its chi-square is higher by {significant(rival.excess, 2)}), "
        f"with {', '.join(values)}: give a start or bounds to choose between them"
    )


def _no_freedom(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"the {regression.rows:,} rows are no more than the parameters, so nothing is left to "
        "estimate the errors from: add rows, or give sigma"
    )


def _sigma_mismatch(finding: Finding, result: Result, regression: Regression) -> str:
    factor = significant(max(finding.value, 1 / max(finding.value, 1e-300)) ** 0.5, 2)
    chi2 = f"reduced chi-square = {significant(finding.value, 3)}"
    if finding.value > 1:
        return (
            f"the data scatter {factor} times as much as sigma allows ({chi2}): the model does "
            "not fit, or sigma is too small and so are the errors; `weight` in place of `sigma` "
            "takes the errors from the scatter"
        )
    return (
        f"the data scatter much less than sigma says ({chi2}): sigma is probably too large, and "
        "so are the errors; `weight` in place of `sigma` takes the errors from the scatter"
    )


def _overdispersed(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"the data are overdispersed, with {significant(finding.value, 2)} times the variance "
        f"that the {regression.loss.value} loss assumes: the model lacks a term, or the errors "
        f"are too small by a factor of about {significant(finding.value**0.5, 2)}"
    )


def _unequal_scatter(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"the residuals of {regression.responses[finding.subject].name} are "
        f"{significant(finding.value, 2)} times as large as those of another response, so they "
        "dominate the fit and distort its errors: give each response a weight or a sigma"
    )


def _at_edge(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"the model of {regression.responses[finding.subject].name} reaches {bare(finding.value)} "
        f"in some rows, which the {regression.loss.value} loss does not let it pass: the standard "
        "errors treat it as fixed there, so quote the intervals"
    )


def _search_unsure(finding: Finding, result: Result, regression: Regression) -> str:
    return (
        f"only one of {finding.value:,.0f} starts led to this fit, so a better one may exist: "
        "give a start or bounds for the parameters that you can estimate"
    )


_WORDS: dict[Concern, Callable[[Finding, Result, Regression], str]] = {
    Concern.ON_BOUND: _on_bound,
    Concern.ON_CONSTRAINT: _on_constraint,
    Concern.INSEPARABLE: _inseparable,
    Concern.NO_EFFECT: _no_effect,
    Concern.PATTERN: _pattern,
    Concern.RIVAL: _rival,
    Concern.NO_FREEDOM: _no_freedom,
    Concern.SIGMA_MISMATCH: _sigma_mismatch,
    Concern.OVERDISPERSED: _overdispersed,
    Concern.UNEQUAL_SCATTER: _unequal_scatter,
    Concern.AT_EDGE: _at_edge,
    Concern.SEARCH_UNSURE: _search_unsure,
}
