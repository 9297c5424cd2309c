"""The solution at given times, with its derivatives by the parameters, for a fit."""

from libc.math cimport NAN, fabs

from solvers_cy.core.function cimport Function, Tally
from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport doubles_of, to_matrix
from solvers_cy.core.vectors cimport clear, copy, move, scale
from solvers_cy.dynamics.equations cimport Equations, Sensitivities, share_tolerances
from solvers_cy.dynamics.integrator cimport Integrator
from solvers_cy.dynamics.interfaces cimport (
    REACHED, STOP_EVENT, Observer, Step, Stepper, interpolate, is_same_time,
)
from solvers_cy.dynamics.recorder cimport RowBuffer, new_row

import numpy as np


cdef class Sampler(Observer):
    """`make_integrator(system)` gives the integrator of a system."""

    def __init__(self, Equations equations, Function initial, Py_ssize_t n_varied, make_integrator):
        self.equations, self.initial, self.stop_tally = equations, initial, Tally()
        self.n_states, self.n_parameters = equations.n_states, equations.n_variables
        self.n_varied, self.events = n_varied, RowBuffer()
        self.sensitivities = Sensitivities(equations, n_varied)
        self.plain, self.forward = make_integrator(equations), make_integrator(self.sensitivities)
        self.integrator, self.max_steps = self.plain, self.plain.max_steps

    cpdef int set_tolerance(self, double relative) except -1:
        cdef Equations equations = self.equations
        cdef Py_ssize_t i
        cdef double factor = relative / equations.relative[0]
        cdef Integrator integrator
        for i in range(equations.size):
            equations.relative[i] = relative
            equations.absolute[i] *= factor
        share_tolerances(equations, self.sensitivities, equations.width)
        for integrator in (self.plain, self.forward):
            if integrator.sizes is not None:
                integrator.sizes.cap *= factor
        return 0

    cdef Py_ssize_t run(
        self, const double* parameters, double start, const double* times, Py_ssize_t n_times,
        bint with_derivatives, double* out
    ) except -1:
        cdef Integrator integrator = self.forward if with_derivatives else self.plain
        cdef Py_ssize_t i, j, n = self.n_states
        cdef long evaluations = self.equations.tally.values
        if not n_times:
            return 0
        self.integrator, self.size = integrator, integrator.system.size
        self.times, self.n_times, self.n_reached, self.out = times, n_times, 0, out
        self.events.size = 0
        if integrator.sizes is not None:
            for i in range(n_times - 1, -1, -1):
                if times[i] > start:
                    integrator.sizes.horizon = times[i] - start
        integrator.stop_tally, integrator.max_steps = self.stop_tally, self.max_steps
        copy(self.n_parameters, parameters, self.equations.x)
        load_start(self.initial, self.equations, self.sensitivities if with_derivatives else None,
                   integrator.y)
        integrator.run(start, times[n_times - 1], self)
        self.work += self.equations.tally.values - evaluations
        if integrator.end == REACHED or integrator.end == STOP_EVENT:
            for i in range(self.n_reached, n_times):
                move(self.size, integrator.y, out + i * self.size)
            self.n_reached = n_times
        for j in range(self.n_varied if with_derivatives else 0):
            for i in range(self.n_reached):
                scale(n, 1 / self.sensitivities.units[j], out + i * self.size + (j + 1) * n)
        for i in range(self.n_reached * self.size, n_times * self.size):
            out[i] = NAN
        return self.n_reached

    cdef bint samples(self, const Step* step) noexcept:
        return self.n_reached < self.n_times and self.times[self.n_reached] < step.t_new

    cdef int advance(self, const Step* step, Stepper stepper) except -1:
        """A time at the step's end waits for the next step, since an event may come first."""
        cdef double t
        cdef double* row
        while self.n_reached < self.n_times:
            t, row = self.times[self.n_reached], self.out + self.n_reached * self.size
            if t >= step.t_new or is_same_time(t, step.t_new, 0):
                break
            if t <= step.t:
                move(self.size, step.y, row)
            else:
                stepper.complete(step)
                interpolate(stepper.polynomial, stepper.degree, self.size, (t - step.t) / step.h,
                            self.size, row)
            self.n_reached += 1
        return 0

    cdef int jump(self, double t, const double* y, int line) except -1:
        cdef double* row = new_row(self.events, 2)
        row[0], row[1] = t, line
        return 0

    def event_rows(self):
        """The time and the line of each event in the last run."""
        return to_matrix(self.events.numbers, self.events.size // 2, 2)

    def sample(self, parameters, double start, times, bint with_derivatives=False):
        parameters = np.ascontiguousarray(parameters, np.float64)
        times = np.ascontiguousarray(times, np.float64)
        out = np.empty((len(times), 1 + self.n_varied * with_derivatives, self.n_states))
        self.run(doubles_of(parameters, self.n_parameters), start, doubles_of(times, 0), len(times),
                 with_derivatives, doubles_of(out, 0))
        return out


cdef int load_start(
    Function initial, Equations equations, Sensitivities sensitivities, double* y
) except -1:
    cdef Entries entries = equations.entries
    cdef Py_ssize_t j, k, n = equations.n_states
    initial.evaluate(equations.x, y, sensitivities is not None)
    if sensitivities is None:
        return 0
    for j in range(sensitivities.n_varied):
        sensitivities.units[j] = fabs(equations.x[j]) or 1
    clear(sensitivities.size - n, y + n)
    entries.size = 0
    initial.jacobian_entries(entries)
    for k in range(entries.size):
        j = entries.columns[k]
        if j < sensitivities.n_varied:
            y[(j + 1) * n + entries.rows[k]] += entries.values[k] * sensitivities.units[j]
    return 0
