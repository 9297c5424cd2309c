"""`fit`, which fits a formula to a table, and the `Fit` that it gives."""

from __future__ import annotations

import os
import threading
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property, lru_cache
from numbers import Real
from pathlib import Path
from typing import Any, Literal

import numpy as np

from solvers import result as solved
from solvers.options import TABLE, Options, Value
from solvers.options.declaration import Depth
from solvers.regression import Curve, Estimate, Regression
from solvers.result import Array
from solvers.solve import Solver
from ufo_ide.api.arguments import parsed_options
from ufo_ide.diagnostics import Place, error
from ufo_ide.files import write_output_file
from ufo_ide.inputs.algebraic.sheet.building import BuiltFit
from ufo_ide.inputs.algebraic.sheet.checks import checked_symbols, require_formula
from ufo_ide.inputs.algebraic.sheet.loaded import SheetFit
from ufo_ide.inputs.algebraic.sheet.options import REFUSED_OPTIONS
from ufo_ide.inputs.algebraic.sheet.parser import parse_sheet
from ufo_ide.inputs.algebraic.sheet.prediction import NewRows
from ufo_ide.inputs.algebraic.sheet.rows import Mask
from ufo_ide.inputs.algebraic.sheet.source import sheet_table
from ufo_ide.inputs.algebraic.sheet.statements import Sheet
from ufo_ide.reports.fits.findings import explain_fit
from ufo_ide.reports.json_report import fit_measures
from ufo_ide.reports.messages import diagnostic_line
from ufo_ide.reports.solutions import curves_by_name
from ufo_ide.reports.verdicts import explain
from ufo_ide.tables.reading import read_table, table_from_columns
from ufo_ide.tables.table import Table

_TEXT = "<text>"
_TEXTS_KEPT = 8
_REFUSED_KEYWORDS = REFUSED_OPTIONS | {
    name for name, each in TABLE.items() if each.depth is Depth.OUTPUT or name.startswith("KOUT")
}


def fit(text: str, data: Any = None, **options: object) -> Fit:
    """Fit the formulas of a sheet to a table: a path, a dict of arrays, or a data frame.

    Without `data`, the text names its own table. Raises InputError for a fault in either.
    """
    if not isinstance(text, str) or (text.endswith(".eqn") and "~" not in text[1:]):
        message = "the first argument is the text of a sheet, such as 'y ~ a + b*x'"
        raise TypeError(f"{message}; for a file, use ufo_ide.run(file).fit")
    fixed = parsed_options(options, _REFUSED_KEYWORDS) if options else {}
    sheet = _parsed(text)
    symbols, warnings = checked_symbols(sheet, _table_of(sheet, data))
    sheet_fit = SheetFit(symbols, warnings)
    given = sheet_fit.options | fixed
    result = (None if given else sheet_fit.fitter.solve_directly()) or _solved(sheet_fit, given)
    lines = [diagnostic_line(each, _TEXT) for each in warnings]
    lines += [result.message] if result.message else []
    return Fit(sheet_fit, result, lines + [note.message for note in result.notes])


def _solved(sheet_fit: SheetFit, given: Mapping[str, Value]) -> solved.Result:
    """The engine's steps, without its screen and its report file."""
    options = Options(given)
    problem = sheet_fit.pose(options, None)
    result = explain(Solver(problem, options).solve(problem.start))
    sheet_fit.complete(result)
    explain_fit(result)
    return result


@lru_cache(_TEXTS_KEPT)
def _parsed(text: str) -> Sheet:
    """A loop fits one text to many tables. Nothing changes a sheet once it is parsed."""
    sheet = parse_sheet(text.replace("\r\n", "\n").replace("\r", "\n"), _TEXT)
    if sheet.simulates:
        message = "the sheet has no formula, COLUMN ~ STATE; ufo_ide.run(text=...) simulates it"
        raise error(message, Place(_TEXT, 1))
    require_formula(sheet)
    return sheet


def _table_of(sheet: Sheet, data: Any) -> Table:
    """`data` takes the place of the table that the sheet names."""
    if data is None:
        return sheet_table(sheet, (Path(),))
    return _table(data, sheet.worksheet.value if sheet.worksheet else None)


def _table(data: Any, worksheet: str | None = None) -> Table:
    if isinstance(data, str | os.PathLike):
        return read_table(Path(data), worksheet)
    return table_from_columns(data)


def _as_rows(data: Any, built: BuiltFit, response: int) -> Any:
    """Completes the short forms of the data of a prediction."""
    predictors = list(built.symbols.models[response].columns)
    if isinstance(data, Real | list | tuple | range | np.ndarray) and len(predictors) == 1:
        values = np.atleast_1d(data)  # type: ignore[arg-type]
        if values.ndim == 1 and values.dtype.kind in "iufM":
            return {predictors[0].strip("`"): values}
    if isinstance(data, dict):
        single = {key for key, each in data.items() if np.ndim(each) == 0}
        n_rows = max((len(each) for key, each in data.items() if key not in single), default=1)
        return {key: np.full(n_rows, each) if key in single else each for key, each in data.items()}
    return data


class Fit:
    """A fitted formula. `print` shows its report.

    `values`, `errors` and `intervals` are by the name of a parameter or a derived quantity.
    """

    def __init__(
        self,
        sheet_fit: SheetFit,
        result: solved.Result,
        warnings: list[str],
        lock: AbstractContextManager[object] | None = None,
    ) -> None:
        self._sheet_fit: SheetFit | None = sheet_fit
        self._result = result
        self._lock = lock or threading.RLock()  # the fitter has work arrays
        self.status, self.message = str(result.status), result.message or result.termination
        self._warnings = warnings
        assert result.fit
        self.names = list(result.names.x)
        self.x, self.stderr = result.x.copy(), result.fit.standard_errors.copy()
        self.correlations = result.fit.correlations

    @property
    def success(self) -> bool:
        return self.status == "converged"

    @property
    def warnings(self) -> list[str]:
        self._regression()
        return self._warnings

    def _regression(self) -> Regression:
        """A small fit leaves its statistics and the tests of its residuals until now."""
        with self._lock:
            if self._sheet_fit and self._result.regression is None:
                self._sheet_fit.complete(self._result)
                explain_fit(self._result)
                self._warnings += [note.message for note in self._result.notes]
        assert self._result.regression
        return self._result.regression

    def _derived(self) -> list[Estimate]:
        is_none = self._sheet_fit and not self._sheet_fit.built.model.derived
        return [] if is_none else self._regression().derived

    @cached_property
    def values(self) -> dict[str, float]:
        derived = {each.name: float(each.value) for each in self._derived()}
        return dict(zip(self.names, self.x.tolist(), strict=True)) | derived

    @cached_property
    def errors(self) -> dict[str, float]:
        """Standard errors. NaN marks what the data do not determine."""
        derived = {each.name: float(each.standard_error) for each in self._derived()}
        return dict(zip(self.names, self.stderr.tolist(), strict=True)) | derived

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """95% intervals, computed on first use. An open end is infinite."""
        self._detailed()
        ends = self._regression().intervals
        ends = np.full((len(self.x), 2), np.nan) if ends is None else ends
        found = {
            name: (low, high) for name, (low, high) in zip(self.names, ends.tolist(), strict=True)
        }
        return found | {e.name: (float(e.low), float(e.high)) for e in self._derived()}

    @cached_property
    def statistics(self) -> dict[str, Any]:
        """As the key `fit` of the JSON: rows, dof, rss, r2 and more. None does not apply."""
        return fit_measures(self._regression())

    def _detailed(self) -> solved.Result:
        with self._lock:
            if self._sheet_fit and not self._regression().series:
                self._sheet_fit.fitter.add_details(self._result)
        return self._result

    def predict(self, data: Any = None, *, response: str | None = None) -> Array:
        """The model for each row of `data`, or else of the table that was fitted.

        A single value in a dict holds for every row, and a model of one column takes its array.
        `response` is the left side of a formula, if there are several.
        """
        curve, is_complete = self._curve(data, response, with_bands=False)
        return np.where(is_complete, curve.y, np.nan)

    def band(
        self,
        data: Any = None,
        kind: Literal["confidence", "prediction"] = "confidence",
        *,
        response: str | None = None,
    ) -> tuple[Array, Array]:
        """The two ends of the 95% band: of the model, or of a new observation."""
        if kind not in ("confidence", "prediction"):
            raise ValueError(f"the kind of band is 'confidence' or 'prediction', not {kind!r}")
        curve, is_complete = self._curve(data, response, with_bands=True)
        low, high = getattr(curve, f"{kind}_low"), getattr(curve, f"{kind}_high")
        return np.where(is_complete, low, np.nan), np.where(is_complete, high, np.nan)

    def _curve(self, data: Any, response: str | None, with_bands: bool) -> tuple[Curve, Mask]:
        if self._sheet_fit is None:
            raise ValueError("a Fit that was pickled has its figures, but not its model")
        built, fitter = self._sheet_fit.built, self._sheet_fit.fitter
        names = [each.name for each in built.model.responses]
        if response not in names and (response is not None or len(names) > 1):
            raise ValueError(f"response must be one of {', '.join(map(repr, names))}")
        index = 0 if response is None else names.index(response)
        table = built.symbols.table if data is None else _table(_as_rows(data, built, index))
        with self._lock:
            rows = NewRows(built, index, table)
            curve = fitter.predict(
                self._result, index, rows.columns, rows.codes, table.n_rows, with_bands
            )
        return curve, rows.is_complete

    @cached_property
    def solutions(self) -> dict[str, dict[str, Array]]:
        """Of differential equations: the time, every state and its helpers, for each series.

        The key is the series' group, which is empty if there is only one.
        """
        made = self._detailed().regression
        return {each.group: curves_by_name(made, each) for each in made.solutions} if made else {}

    @cached_property
    def events(self) -> dict[str, list[tuple[float, int]]]:
        """For each series, as in `solutions`: the time and the line of each event that happened."""
        self._detailed()
        return {each.group: list(each.events) for each in self._regression().solutions}

    def save_plot(self, file: str | os.PathLike[str], *, states: bool = False) -> None:
        """Write the data, the curve and the residuals as PNG, SVG or PDF. It needs matplotlib.

        `states` draws those of differential equations instead, observed or not.
        """
        # Most fits are never drawn.
        from ufo_ide.reports.pictures import image_file
        from ufo_ide.reports.pictures.fits import FitView, fit_picture

        file_format = image_file.format_of(Path(file))
        if not image_file.is_available():
            raise ImportError(image_file.NEEDS_MATPLOTLIB)
        if states and not self.solutions:
            raise ValueError("only a fit of differential equations has states")
        picture = fit_picture(self._detailed(), FitView(states=() if states else None))
        write_output_file(Path(file), image_file.render(picture, file_format))

    def __getstate__(self) -> dict[str, Any]:
        """The compiled model cannot be pickled, so all that depends on it alone is computed."""
        self._detailed()
        return vars(self) | {"_sheet_fit": None, "_lock": nullcontext()}

    def __str__(self) -> str:
        from ufo_ide.reports.fits.report import report_lines  # most fits are never printed

        return "\n".join([*report_lines(self._detailed()), *self.warnings])

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.6g}" for name, value in self.values.items())
        return f"<Fit {self.status}: {values}>"
