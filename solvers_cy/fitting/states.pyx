"""The model of a response that uses the states of differential equations."""

cimport cython
from libc.math cimport INFINITY, NAN, fabs

from solvers_cy.algebraic.graph cimport Graph
from solvers_cy.core.function cimport Tally
from solvers_cy.core.memory cimport Workspace, doubles_of, integers_of
from solvers_cy.core.vectors cimport copy
from solvers_cy.dynamics.interfaces cimport STEP_LIMIT
from solvers_cy.dynamics.sampler cimport Sampler
from solvers_cy.fitting.predictor cimport FormulaPredictor

import numpy as np

# Of an unknown onset and its distance from the first row. The integration starts so much earlier,
# since the derivative by the onset arises where it is crossed.
cdef const double ONSET_LEAD = 1e-9
cdef const double RUN_COST = 2000  # roughly in nanoseconds, besides the evaluations of the rates
cdef const double SENSITIVITY_COST = 0.5, IMPLICIT_COST = 1.7  # in such evaluations


@cython.final
cdef class Accuracy:
    """How the series are integrated. It may be changed between passes over the rows."""

    cdef public double tolerance
    cdef public long max_steps
    cdef public double error  # the norm of its effect on the weighted residuals, once measured
    cdef public long n_runs, n_cut_short  # by `max_steps`
    cdef public long most_steps  # that a run has taken

    def __init__(self, double tolerance, long max_steps):
        self.tolerance, self.max_steps = tolerance, max_steps


cdef struct Series:
    Py_ssize_t first, n_times  # of its samples
    Py_ssize_t n_early, n_reached  # the samples between these two have values
    Py_ssize_t stride  # of a sample; wider with derivatives
    double* arguments  # of the sampler, in the last run
    double tolerance  # of that run; 0 before the first
    long max_steps


@cython.final
cdef class Samples:
    """The states at the times of some rows. Each series is kept until its parameters change, so
    all responses share one integration.

    The sampler's arguments are the fit's `parameters`, and then the series' row of `constants`.
    `start` is a number, or a predictor of those arguments; if it `is_onset`, the rates are 0 before
    it. `order` sorts the rows by their `codes` of series, which may be None, and their `times`.
    """

    cdef Sampler sampler
    cdef Accuracy accuracy
    cdef Tally tally
    cdef FormulaPredictor start_of
    cdef double start, evaluation_cost
    cdef bint is_onset
    cdef Workspace memory
    cdef Py_ssize_t n_parameters, widest
    cdef int* parameters
    cdef Series* series
    cdef int* series_of  # by row
    cdef int* sample_of
    cdef double* times  # by sample
    cdef double* values

    def __init__(self, Sampler sampler not None, Accuracy accuracy not None, Tally tally,
                 parameters, constants, start, bint is_onset, double evaluation_cost, codes, times,
                 order):
        cdef Py_ssize_t i, row, code, last_code = -1, n_rows = len(times), n_samples = 0
        cdef Py_ssize_t n_constants = sampler.n_parameters - len(parameters), n_series = 0
        self.sampler, self.accuracy, self.tally = sampler, accuracy, tally
        self.is_onset, self.evaluation_cost = is_onset, evaluation_cost
        if isinstance(start, FormulaPredictor):
            self.start_of = start
        else:
            self.start = start
        self.memory = memory = Workspace()
        self.n_parameters, self.parameters = len(parameters), memory.integers(len(parameters))
        for i in range(self.n_parameters):
            self.parameters[i] = parameters[i]
        self.series = <Series*>memory.take(min(len(constants), n_rows), sizeof(Series))
        self.series_of, self.sample_of = memory.integers(n_rows), memory.integers(n_rows)
        self.times = memory.doubles(n_rows)
        cdef const double* table = doubles_of(constants, len(constants) * n_constants)
        cdef const double* row_times = doubles_of(times, n_rows)
        cdef const int* row_codes = NULL if codes is None else integers_of(codes, n_rows)
        cdef const int* rows = integers_of(order, n_rows)
        cdef Series* series = NULL
        for i in range(n_rows):
            row = rows[i]
            code = 0 if row_codes == NULL else row_codes[row]
            if code != last_code:
                series, last_code, n_series = self.series + n_series, code, n_series + 1
                series.first, series.arguments = n_samples, memory.doubles(sampler.n_parameters)
                copy(n_constants, table + code * n_constants, series.arguments + self.n_parameters)
            if series.n_times == 0 or row_times[row] != self.times[n_samples - 1]:
                self.times[n_samples] = row_times[row]
                n_samples += 1
                series.n_times += 1
            self.series_of[row], self.sample_of[row] = n_series - 1, series.n_times - 1
        self.widest = sampler.n_states * (1 + sampler.n_varied)
        self.values = memory.doubles(n_samples * self.widest)

    cdef double update(self, Series* series, const double* x, bint with_derivatives) except -1:
        """Returns the work that it took."""
        cdef Sampler sampler = self.sampler
        cdef Accuracy accuracy = self.accuracy
        cdef Py_ssize_t k, stride = self.widest if with_derivatives else sampler.n_states
        cdef bint is_current = (series.stride >= stride and series.tolerance == accuracy.tolerance
                                and series.max_steps == accuracy.max_steps)
        for k in range(self.n_parameters):
            is_current &= series.arguments[k] == x[self.parameters[k]]
            series.arguments[k] = x[self.parameters[k]]
        if is_current:
            return 0
        series.tolerance = 0  # in case the run is stopped
        cdef const double* times = self.times + series.first
        cdef double start = self.start_for(series)
        cdef long before = sampler.work
        cdef Py_ssize_t end = series.n_times
        while end and not times[end - 1] < INFINITY:
            end -= 1
        k = 0
        while k < end and not times[k] >= start:
            k += 1
        series.n_early = series.n_reached = k
        series.stride = stride
        if k < end:
            sampler.set_tolerance(accuracy.tolerance)
            sampler.stop_tally, sampler.max_steps = self.tally, accuracy.max_steps
            series.n_reached += sampler.run(
                series.arguments, start, times + k, end - k, stride > sampler.n_states,
                self.values + series.first * self.widest + k * stride)
            accuracy.n_runs += 1
            accuracy.most_steps = max(accuracy.most_steps, sampler.integrator.n_steps)
            if series.n_reached < end:
                accuracy.n_cut_short += sampler.integrator.end == STEP_LIMIT
        series.tolerance, series.max_steps = accuracy.tolerance, accuracy.max_steps
        return RUN_COST + (sampler.work - before) * self.evaluation_cost * (
            (1 + SENSITIVITY_COST * sampler.n_varied * with_derivatives)
            * (IMPLICIT_COST if sampler.integrator.has_switched else 1))

    cdef double start_for(self, const Series* series) except? -1:
        cdef const double* times = self.times + series.first
        cdef double start = self.start
        if self.start_of is not None:
            self.start_of.begin(series.arguments, 1)
            self.start_of.run(0)
            start = self.start_of.outputs[0][0]
        if self.is_onset:
            start = min(start - ONSET_LEAD * (fabs(times[0] - start) + fabs(start)), times[0])
        return start


@cython.final
cdef class StatePredictor(FormulaPredictor):
    """The rows are those of `samples` from `first_row` on, and a segment lies in one series.

    `roots` are the model, its derivatives with the states held, and its slopes along the `states`
    that it uses. State i is the column after all `columns`, plus i. `places` has for each
    derivative its place among the sampler's, or -1.
    """

    cdef Samples samples
    cdef Series* series
    cdef Py_ssize_t first_row, end, n_columns, n_used
    cdef const double** columns
    cdef int* states
    cdef int* places
    cdef double* state_values  # by used state and row of the chunk
    cdef double* totals  # by output and row of the chunk

    def __init__(self, Graph graph, roots, n_parameters, columns, Py_ssize_t n_rows,
                 Samples samples not None, Py_ssize_t first_row, states, places):
        cdef Py_ssize_t j
        unread = [np.empty(n_rows)] * (max(states) + 1)
        super().__init__(graph, roots, n_parameters, [*columns, *unread], n_rows)
        memory = self.memory
        self.samples, self.first_row = samples, first_row
        self.n_columns, self.n_used, self.n_derivatives = len(columns), len(states), len(places)
        self.row_cost += 2 * self.n_used * (1 + self.n_derivatives)
        self.columns = <const double**>memory.take(self.n_columns, sizeof(double*))
        for j in range(self.n_columns):
            self.columns[j] = self.kernel.instances.data[j]
        self.states, self.places = memory.integers(self.n_used), memory.integers(len(places))
        self.state_values = memory.doubles(self.n_used * self.kernel.width)
        for j in range(self.n_used):
            self.states[j] = states[j]
            self.kernel.instances.data[self.n_columns + self.states[j]] = (
                self.state_values + j * self.kernel.width)
        self.totals = memory.doubles((1 + self.n_derivatives) * self.kernel.width)
        for j in range(1 + self.n_derivatives):
            self.outputs[j] = self.totals + j * self.kernel.width
        for j in range(self.n_derivatives):
            self.places[j] = places[j]

    cdef int begin(self, const double* parameters, Py_ssize_t end) except -1:
        cdef Py_ssize_t j
        cdef bint with_derivatives = False
        for j in range(self.n_derivatives if self.is_differentiated else 0):
            with_derivatives |= self.places[j] >= 0
        self.end = end
        self.series = self.samples.series + self.samples.series_of[self.first_row + end - 1]
        self.other_work += self.samples.update(self.series, parameters, with_derivatives)
        self.kernel.begin(parameters, NULL, NULL)
        return 0

    cdef Py_ssize_t run(self, Py_ssize_t first) except -1:
        cdef Py_ssize_t width = self.kernel.width, count = min(width, self.end - first)
        cdef Py_ssize_t i, j, k, offset
        cdef Py_ssize_t n_states = self.samples.sampler.n_states, stride = self.series.stride
        cdef const int* sample_of = self.samples.sample_of + self.first_row + first
        cdef const double* values = self.samples.values + self.series.first * self.samples.widest
        cdef const double* slopes
        cdef double* total
        cdef double change
        for k in range(self.n_used):
            for i in range(count):
                self.state_values[k * width + i] = values[sample_of[i] * stride + self.states[k]]
        for k in range(self.n_columns):
            self.kernel.instances.data[k] = self.columns[k] + first
        self.kernel.instances.count = count
        self.kernel.run(0)
        for j in range(1 + self.n_derivatives * self.is_differentiated):
            total = self.totals + j * width
            copy(count, self.kernel.output(j), total)
            for k in range(self.n_used if j and self.places[j - 1] >= 0 else 0):
                slopes = self.kernel.output(1 + self.n_derivatives + k)
                offset = (1 + self.places[j - 1]) * n_states + self.states[k]
                for i in range(count):
                    change = values[sample_of[i] * stride + offset]
                    if change != 0:  # the slope may be infinite at a state that cannot change
                        total[i] += slopes[i] * change
        for i in range(count):  # a comparison or a maximum would hide that a state has no value
            if not self.series.n_early <= sample_of[i] < self.series.n_reached:
                self.totals[i] = NAN
        return count
