"""The optimization problem that a compiled program states."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from solvers.listener import Listener, Topic
from solvers.options import OptionError, Options
from solvers.options import problem as described
from solvers.problem import Objective, Problem
from solvers.result import Note, Result
from solvers_cy.core.composite import Rows, Sum
from solvers_cy.core.function import Function
from solvers_cy.core.matrices import SparseMatrix
from solvers_cy.core.polynomials import Linear, Quadratic
from ufo_ide.inputs.ufo import coefficients
from ufo_ide.inputs.ufo.binding import bounds
from ufo_ide.inputs.ufo.binding.functions import has_supplied_gradients, model_function
from ufo_ide.inputs.ufo.binding.labels import read_names
from ufo_ide.inputs.ufo.control.shape import APPROXIMATIONS
from ufo_ide.inputs.ufo.derivatives.compiled import DifferentiableProgram
from ufo_ide.inputs.ufo.derivatives.layout import Layout, model_layout
from ufo_ide.inputs.ufo.shared_data import SharedData, first
from ufo_ide.reports.text_file import termination_code

if TYPE_CHECKING:
    from ufo_ide.inputs.ufo.binding.dynamics import DynamicalObjective
    from ufo_ide.inputs.ufo.binding.timed_fits import TimedFit


class Binding:
    """Reads the program's variables as they now stand. Raises OptionError for wrong data."""

    def __init__(
        self, program: DifferentiableProgram, options: Options, listener: Listener | None = None
    ) -> None:
        self._program = program
        self._options = options
        self._data = data = SharedData(program)
        self._model = options[described.MODEL]
        self._dynamical: DynamicalObjective | TimedFit | None = None
        hears_differences = listener and listener.topics & Topic.DIFFERENCES
        self._on_detail = listener.detail if listener and hears_differences else None
        self._notes: list[Note] = []
        self.polynomials: list[tuple[int, Function]] = []  # given by coefficients, from that row
        self._n = n = self._size("NF", "X", least=1)
        self._n_terms = self._size("NA", "AF", least=1) if self._model in APPROXIMATIONS else 1
        start = data.finite("X", n)
        lower, upper = bounds.variable_bounds(data, start, options[described.BOUNDS])
        self.problem = problem = Problem(Function(n, 0), start, lower, upper)
        if options[described.BOUNDS]:
            problem.domains = bounds.variable_domains(data, n)
        self._add_functions()
        problem.supplied_gradients = has_supplied_gradients(program)
        self._add_objective()
        self._add_scale()
        n_terms = self._n_terms if self._model in APPROXIMATIONS else 0
        n_states = data.whole("NE") if self._dynamical else 0
        problem.names = read_names(data, n, problem.n_constraints, n_states, n_terms)
        if options[described.EXTENT] == "G":
            problem.region = bounds.search_region(data, lower, upper)
            if not options[described.BOUNDS]:  # the region is then all there is to keep to
                problem.lower, problem.upper = problem.region

    @cached_property
    def layout(self) -> Layout | None:
        """Of the coded functions. A compiled model asks for it at each change of options."""
        return model_layout(self._program, self._options)

    def complete(self, result: Result) -> None:
        if self._dynamical:
            self._dynamical.finish(result)
        if self._notes:
            result.notes[:0] = self._notes

    def write_back(self, result: Result) -> None:
        """Leave the result where the user's OUTPUT block looks for it."""
        result.notes += bounds.overstepped(self._data, result)
        values = {
            "X": result.x,
            "F": result.f,
            "GMAX": result.optimality,
            "CMAX": result.violation,
            "NIT": result.counts.iterations,
            "NFV": result.counts.values,
            "NFG": result.counts.gradients,
            "ITERM": termination_code(result),
            "AF": result.terms,
            "CF": result.constraints,
        }
        if self.problem.degree is None:  # else they are coefficients, which a later solve needs
            values |= {"FF": result.f, "GF": () if result.gradient is None else result.gradient}
        for name, value in values.items():
            self._data.put(name, value)

    def _size(self, name: str, array: str, least: int = 0) -> int:
        size, room = self._data.whole(name), self._data.get(array)
        most = 0 if room is None else len(room)
        if not least <= size <= most:
            raise OptionError(name, f"{name} is {size}, and must be from {least} to ${name}={most}")
        return size

    def _linear_count(self, name: str, n_rows: int) -> int:
        count = self._data.whole(name)
        if not 0 <= count <= n_rows:
            raise OptionError(name, f"{name} is {count}, and must be from 0 to {n_rows}")
        return count

    def _warn(self, message: str, name: str) -> None:
        self._notes.append(Note("warning", message, name))

    def _add_functions(self) -> None:
        data, problem, n, n_terms = self._data, self.problem, self._n, self._n_terms
        parts: list[tuple[int, Function]] = []
        coded_terms = 1 if self._model == "FF" else 0
        if self._model == "DA":
            from ufo_ide.inputs.ufo.binding.timed_fits import TimedFit

            self._dynamical = TimedFit(self._program, self._options, problem, n_terms)
            parts.append((0, self._dynamical.function))
        elif self._model in APPROXIMATIONS:
            n_linear = self._linear_count("NAL", n_terms)
            rows = coefficients.linear_rows(data, "A", n_terms, n_linear, n)
            parts += [(0, Linear(rows))] if n_linear else []
            coded_terms = n_terms - n_linear
        elif self._model in ("FL", "FQ"):
            problem.degree = 1 if self._model == "FL" else 2
            curvature = (
                coefficients.constant_hessian(data, n)
                if self._model == "FQ"
                else SparseMatrix(n, n)
            )
            constant = float(data.finite("FF", 1)[0])
            parts.append((0, Quadratic(constant, data.finite("GF", n), curvature)))
        elif self._model != "FF":
            from ufo_ide.inputs.ufo.binding.dynamics import dynamical_objective

            self._dynamical = dynamical_objective(self._program, self._options, problem)
            parts.append((0, self._dynamical.function))
        coefficients.hessian_pattern(data, n)

        if self._options.given(described.CONSTRAINT_COST) is not None:
            self._warn("$KCC has no effect: no choice of a method depends on it", "KCC")
        n_constraints, n_linear = self._size("NC", "CF"), 0
        if n_constraints and not (sides := self._options[described.CONSTRAINT_BOUNDS]):
            self._warn("the constraints have no effect with $KBC=0", "KBC")
            n_constraints = 0
        elif n_constraints:
            problem.constraint_lower, problem.constraint_upper = bounds.constraint_bounds(
                data, n_constraints, sides, self._warn
            )
            n_linear = self._linear_count("NCL", n_constraints)
            rows = coefficients.linear_rows(data, "C", n_constraints, n_linear, n)
            if n_linear:
                problem.linear_constraints = rows
                parts.append((n_terms, Linear(rows)))

        # The compiled blocks give the other terms and constraints, with no gap between them.
        m = n_terms + n_constraints
        places = np.r_[n_terms - coded_terms : n_terms, n_terms + n_linear : m].astype(np.int32)
        self.coded_rows, self.polynomials = places, [] if self._dynamical else parts.copy()
        if len(places):
            box = problem.lower, problem.upper
            coded = model_function(self._program, self._options, self._on_detail, box)
            if coded is None or coded.m < len(places):
                raise OptionError(None, "a block is missing: not all functions are linear ones")
            is_run = coded.m == len(places) == places[-1] - places[0] + 1
            parts.append((int(places[0]), coded) if is_run else (0, Rows(coded, m, places)))
        alone = len(parts) == 1 and parts[0][1].m == m
        problem.function = parts[0][1] if alone else Sum(n, m, parts)

    def _add_objective(self) -> None:
        problem, options, model = self.problem, self._options, self._model
        extremum = options[described.EXTREMUM]
        if model in ("AQ", "AP", "DA"):
            problem.exponent = options[described.EXPONENT] if model != "AQ" else 2.0
            if problem.exponent <= 1:
                raise OptionError("REXP", "$REXP must be above 1; for sums of moduli use $KSA=3")
            problem.objective = Objective.SQUARES if problem.exponent == 2 else Objective.POWERS
        if model in APPROXIMATIONS:
            self._add_observations()
        if model == "AM":
            problem.objective = Objective.MAXIMUM if extremum else Objective.MAXIMUM_MODULUS
            if extremum == 1:
                weights = problem.weights
                problem.weights = -(np.ones(self._n_terms) if weights is None else weights)
        elif extremum == -1 or (extremum == 1 and model in ("AQ", "AP", "DQ", "DA")):
            raise OptionError("IEXT", f"$IEXT={extremum} does not exist for $MODEL='{model}'")
        else:
            problem.maximize = extremum == 1

    def _add_observations(self) -> None:
        problem, count = self.problem, self._n_terms
        if self._options[described.OBSERVATIONS]:
            problem.observations = self._data.finite("AM", count)
        scaling = self._options[described.TERM_SCALING]
        if scaling == 2:
            problem.weights = self._data.finite("AW", count)
        elif scaling == 1:
            if problem.observations is None:
                raise OptionError("NORMA", "$NORMA=1 divides by the observations: set $KBA=1")
            problem.weights = 1 / np.where(problem.observations == 0, 1, abs(problem.observations))
            self._data.put("AW", problem.weights)

    def _add_scale(self) -> None:
        problem, scaling = self.problem, self._options[described.VARIABLE_SCALING]
        if scaling == 1:
            problem.scale = np.where(problem.start == 0, 1, abs(problem.start))
            self._data.put("XN", problem.scale)
        elif scaling == 2:
            problem.scale = abs(self._data.finite("XN", self._n))
            if (index := first(problem.scale == 0)) is not None:
                raise OptionError(f"XN({index + 1})", f"XN({index + 1}) is 0, which is no scale")
