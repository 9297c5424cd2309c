"""The jumps of forward sensitivities at switches and events (the saltation matrix)."""

from libc.math cimport isfinite

from solvers_cy.core.matrices cimport Entries
from solvers_cy.core.memory cimport Workspace
from solvers_cy.core.vectors cimport axpy, clear, copy, dot
from solvers_cy.dynamics.algebraic_states cimport AlgebraicStates
from solvers_cy.dynamics.equations cimport Sensitivities
from solvers_cy.dynamics.events cimport Event, Events


cdef class SensitivityJumps:
    def __init__(self, Sensitivities sensitivities):
        self.sensitivities, self.equations = sensitivities, sensitivities.equations
        self.entries, self.memory = Entries(), Workspace()
        self.delays = self.memory.doubles(sensitivities.n_varied)
        self.change = self.memory.doubles(self.equations.function.n)

    cdef double* change_of(self, const double* y, Py_ssize_t j) noexcept:
        cdef Py_ssize_t n = self.equations.n_states, n_variables = self.equations.n_variables
        copy(n, y + (j + 1) * self.equations.width, self.change)
        clear(n_variables, self.change + n)
        self.change[n + j] = self.sensitivities.units[j]
        self.change[n + n_variables] = self.delays[j] if self.is_delayed else 0
        return self.change

    cdef void delay_by_surface(self, const double* y, const double* normal, double speed) noexcept:
        cdef Py_ssize_t j
        for j in range(self.sensitivities.n_varied):
            self.delays[j] = -dot(self.equations.function.n, normal, self.change_of(y, j)) / speed
            if not isfinite(self.delays[j]):  # it only touches the surface
                self.delays[j] = 0
        self.is_delayed = True

    cdef int delay_by_schedule(self, Events events, Event event) except -1:
        cdef Entries entries = events.slopes
        cdef Py_ssize_t j, k
        cdef int row
        clear(self.sensitivities.n_varied, self.delays)
        for k in range(events.first_slope(event.row), events.first_slope(event.row + 2)):
            row, j = entries.rows[k] - event.row, entries.columns[k] - self.equations.n_states
            if 0 <= j < self.sensitivities.n_varied:
                self.delays[j] += (entries.values[k] * self.sensitivities.units[j]
                                   * (event.watch.number if row else 1))
                self.is_delayed = True
        return 0

    cdef void shift(self, double* y, double sign, const double* slope) noexcept:
        cdef Py_ssize_t j, width = self.equations.width
        for j in range(self.sensitivities.n_varied if self.is_delayed else 0):
            if self.delays[j] != 0:
                axpy(width, sign * self.delays[j], slope, y + (j + 1) * width)

    cdef int apply_jump(self, double* y, Event event) except -1:
        cdef Entries entries = self.entries
        cdef Py_ssize_t j, k
        cdef double* change
        cdef double* block
        entries.size = 0
        event.jump.jacobian_entries(entries)
        for j in range(self.sensitivities.n_varied):
            change, block = self.change_of(y, j), y + (j + 1) * self.equations.width
            for k in range(event.jump.m):
                block[event.targets[k]] = 0
            for k in range(entries.size):
                if change[entries.columns[k]] != 0:
                    block[event.targets[entries.rows[k]]] += (
                        entries.values[k] * change[entries.columns[k]])
        return 0

    cdef void make_consistent(self, double* y, AlgebraicStates algebraic) noexcept:
        cdef Py_ssize_t j
        for j in range(self.sensitivities.n_varied):
            algebraic.complete(self.change_of(y, j))
            copy(self.equations.n_states, self.change, y + (j + 1) * self.equations.width)

    cdef void project(self, double* y, const double* normal, const double* direction) noexcept:
        """A solution that slides stays on its surface, whatever the variables."""
        cdef Py_ssize_t j, width = self.equations.width
        for j in range(self.sensitivities.n_varied):
            axpy(width, -dot(self.equations.function.n, normal, self.change_of(y, j)), direction,
                 y + (j + 1) * width)
